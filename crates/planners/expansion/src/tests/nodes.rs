//! Multiplexers, tandem switches and generated alternates.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_core::contract::{Plan, Planner, Row, Studied};
use trunkline_testing::fixes::Tally;
use trunkline_testing::{
    self as testing, assert_best_proves, assert_close, assert_model_agrees, narrate, options, price,
    problems, read, solve, with_cell,
};

use super::{has_design, oracle, random_case};
use crate::{Expansion, tables};

fn with_nodes(seed: u64) -> (Value, Value) {
    let ((settings, mut tables), mut rng) = (random_case(seed), testing::rng(!seed));
    let mut whole = |most: u32| rng.random_range(0..=most);
    let switch = |(id, capacity)| json!({"id": id, "capacity": capacity, "unit_cost": whole(capacity), "circuit_cost": whole(1)});
    tables["switches"] = [("small", 6), ("big", 15)].map(switch).into();
    let tandem = |node: &str| {
        let mut row = json!({"id": node, "node": node, "lock": (["in", "out"].get(whole(7) as usize))});
        if whole(3) == 0 {
            (row["switch"], row["units"], row["circuits"]) = (json!("small"), json!(1), json!(whole(6)));
        }
        row
    };
    tables["tandems"] = ["A", "B"].map(tandem).into();
    let scopes = [(None, None), (Some("A"), None), (None, Some("large")), (Some("A"), Some("small"))];
    let multiplexer = |(node, system): (Option<&str>, Option<&str>)| {
        (whole(1) == 0).then(
            || json!({"node": node, "system": system, "unit_cost": whole(20), "circuit_cost": whole(1)}),
        )
    };
    tables["multiplexers"] = scopes.into_iter().filter_map(multiplexer).collect();
    (settings, tables)
}

#[test]
fn best_agrees_with_an_independent_model() {
    let (mut switched, mut tally) = (0, Tally::default());
    for (settings, tables) in (0..60).map(with_nodes) {
        let optimum = oracle::optimum(&settings, &tables);
        let plan = testing::plan("expansion", settings.clone(), tables.clone());
        let outcome = assert_best_proves(&plan, optimum);
        assert_model_agrees(&plan, optimum);
        tally.check(&tables, &outcome, |tables, only_routes| has_design(&settings, tables, only_routes));
        let Some(optimum) = optimum else { continue };
        assert_close(price(&plan, &outcome.tables).unwrap(), optimum);
        switched += usize::from(outcome.figures["switching_cost"] > 0.0);
        if let Ok(baseline) = api::solve(&plan, &options("no-hierarchy")) {
            assert!(baseline.objective.is_none_or(|cost| cost >= optimum - 1e-6));
        }
    }
    assert!(switched > 15, "{switched}");
}

/// A square of final links with room to spare, and a diagonal that can go round by B or by D.
fn square() -> Value {
    let side = |id: &str| json!({"id": id, "from": id[..1], "to": id[1..], "circuits": [4, 4]});
    let diagonal = json!({"id": "AC", "from": "A", "to": "C", "kind": "high_usage", "circuits": [0, 10]});
    json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "D"}],
        "links": [side("AB"), side("BC"), side("CD"), side("DA"), diagonal],
        "systems": [{"id": "S", "capacity": 10, "unit_cost": 100}],
        "switches": [{"id": "X", "capacity": 6, "unit_cost": 8, "circuit_cost": 1}],
        "multiplexers": [{"node": "A", "unit_cost": 3}],
    })
}

fn plan(tables: Value) -> Plan {
    testing::plan("expansion", json!({"years": [0, 1], "interest": 1, "max_alternates": 3}), tables)
}

#[test]
fn a_second_alternate_spares_a_unit_and_both_pay_for_switches() {
    let (outcome, trace) = narrate(&plan(square()), &options("best"));
    assert_close(outcome.objective.unwrap(), 400.0 + 6.0 + (2.0 * 8.0 + 10.0) / 2.0);
    assert_eq!((outcome.figures["multiplexing_cost"], outcome.figures["switching_cost"]), (6.0, 13.0));
    assert_eq!((outcome.tables["reroutes"].len(), outcome.tables["switching"].len()), (2, 2));
    assert!(!trace.steps.is_empty());
    let alone = solve(&plan(square()).with_setting("max_alternates", 1), "best");
    assert_close(alone.objective.unwrap(), 406.0 + 103.0 / 2.0);
}

#[test]
fn generated_tandems_can_be_written_in_and_locked() {
    let mut written = plan(square());
    written.tables.extend(read::<Expansion>(&written).generated());
    assert_eq!(solve(&written, "best").objective, solve(&plan(square()), "best").objective);
    assert_eq!((written.tables["tandems"].len(), read::<Expansion>(&written).generated().len()), (2, 0));
    written.tables["tandems"].set(0, "lock", "out".into());
    assert_close(solve(&written, "best").objective.unwrap(), 406.0 + 103.0 / 2.0);
}

#[test]
fn the_locks_that_close_a_links_alternates_are_named() {
    let mut tables = with_cell(square(), "/links/4/lock", json!("out"));
    tables["tandems"] =
        json!([{"id": "TC", "node": "C", "lock": "out"}, {"id": "TB", "node": "B", "lock": "out"}]);
    (tables["links"][2]["circuits"], tables["links"][2]["lock"]) = (json!([0, 0]), json!("out"));
    let outcome = solve(&plan(tables), "best");
    assert_eq!(
        outcome.reasons[1..3],
        [
            "Their alternate routes pass these links, which are locked out too: CD.",
            "Their alternate routes pass these tandems, which are locked out too: TB.",
        ]
    );
    assert_eq!(testing::at_fault(&outcome), ["links 5", "links 3", "tandems 2"]);
}

#[test]
fn the_studies_show_the_nodes() {
    let planner = read::<Expansion>(&plan(square()));
    let mut design = planner.empty_design();
    for link in 0..4 {
        design.installs[planner.slot(link, 0, 0)] = crate::Install { units: 1, circuits: 9.0 };
    }
    for tandem in planner.tandems() {
        design.installs[planner.slot(tandem, 1, 1)] = crate::Install { units: 1, circuits: 5.0 };
    }
    design.reroutes.fill(vec![0.0, 5.0]);
    let bill = planner
        .inventory(&design)
        .into_iter()
        .map(|stock| (stock.kind, stock.items.iter().filter_map(|item| item.cost).sum()));
    let paid = Vec::<(&str, f64)>::from_iter(bill.filter(|part: &(_, f64)| part.1 > 0.0));
    assert_eq!(
        paid,
        [("Units", 400.0), ("Switch units", 8.0), ("Switched circuits", 5.0), ("Multiplexing", 6.0)]
    );
    assert_eq!(planner.evaluate(&design), Ok(419.0));
    assert_eq!(
        planner.recommendation(&design),
        "Install 4 units on 4 links and 2 switch units at 2 tandems, starting in year 0."
    );
    assert_eq!(planner.choices(Some(&design))[1].taken, [Some(true); 2]);
    assert_eq!(planner.facts(&design, Row::new("tandems", 1))[0].value, 5.0);
    assert_eq!(tables::tabulate(&planner, &design)["loads"].len(), 5);
    // B's own 8 circuits are lost. Of the 5 that passed through it, the other side has room for 1.
    assert_close(planner.resilience(&design).unwrap().damage(&[Row::new("nodes", 1)], None).lost, 12.0);
}

#[test]
fn broken_switching_is_rejected() {
    let design = json!(solve(&plan(square()), "best").tables);
    for (pointer, cell, cause) in [
        ("/switching/0/circuits", json!(1), "tandem B must carry"),
        ("/switching/0/units", json!(0), "tandem B has more circuits of system X"),
        ("/switching/0/node", json!("A"), "This node has no tandem."),
        ("/switching/0/node", json!("D"), "This node, switch and period are listed twice."),
    ] {
        let violations = price(&plan(square()), with_cell(design.clone(), pointer, cell)).unwrap_err();
        assert!(violations[0].contains(cause), "{violations:?}");
    }
}

#[test]
fn wrong_input_names_its_place() {
    let tandems = |second: Value| with_cell(square(), "/tandems", json!([{"id": "1", "node": "B"}, second]));
    let twice = json!([{"system": "S", "unit_cost": 1}, {"system": "S", "unit_cost": 2}]);
    for (tables, start) in [
        (
            tandems(json!({"id": "2", "node": "B"})),
            "table tandems, row 2, column node: This node has a tandem",
        ),
        (
            tandems(json!({"id": "2", "node": "D", "units": 1})),
            "table tandems, row 2, column switch: Say which",
        ),
        (
            tandems(json!({"id": "2", "node": "D", "switch": "X", "units": 1, "circuits": 7})),
            "table tandems, row 2, column circuits: Its units hold only 6",
        ),
        (
            with_cell(tandems(json!({"id": "2", "node": "D"})), "/switches", json!([])),
            "table switches: A tandem needs",
        ),
        (
            with_cell(square(), "/multiplexers", twice),
            "table multiplexers, row 2, column node: An earlier row",
        ),
    ] {
        let found = problems(&plan(tables));
        assert!(found[0].starts_with(start), "{found:?}");
    }
    let listed = with_cell(square(), "/alternates", json!([{"link": "AC", "via": ["AB", "BC"]}]));
    assert!(solve(&plan(listed), "best").warnings[0].contains("lists its own alternates"));
}

#[test]
fn htcpq_prices_multiplexers_but_refuses_switches_and_alternates() {
    let refusal = |plan: &Plan| api::solve(plan, &options("htcpq")).unwrap_err()[0].message.clone();
    assert!(refusal(&plan(square())).contains("link AC has several"));
    assert!(refusal(&plan(square()).with_setting("max_alternates", 1)).contains("no switches"));
    let plain = plan(with_cell(square(), "/switches", json!([]))).with_setting("max_alternates", 1);
    assert!(solve(&plain, "htcpq").figures["multiplexing_cost"] >= 6.0);
}
