//! Plans with more than two facilities.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_core::contract::{Plan, Planner, Row, Studied};
use trunkline_testing::{
    self as testing, assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees, narrate,
    options, price, problems, solve, with_cell,
};

use super::oracle::{optimum, random_plan, with_catalogue};
use super::{cost, generated, read, sites};
use crate::{Design, Homing, NAME, Trunks};

fn tables() -> Value {
    json!({
        "sites": [{"id": "POP", "x": 0, "y": 0}, {"id": "A", "x": 6, "y": 8, "erlangs": vec![20; 24]}],
        "catalogue": [
            {"id": "T1", "leg": "office", "circuits": 24, "fixed": 80, "per_mile": 20},
            {"id": "E1", "leg": "office", "circuits": 30, "slots": 32, "fixed": 90, "per_mile": 25, "multiplexer": 5},
            {"id": "T3", "leg": "hub", "circuits": 672, "fixed": 500, "per_mile": 100, "multiplexer": 600},
            {"id": "OC-3", "leg": "hub", "circuits": 2016, "fixed": 900, "per_mile": 150, "multiplexer": 300, "carries": "T3"},
        ],
    })
}

fn plan(tables: Value) -> Plan {
    testing::plan(NAME, json!({"pop": "POP"}), tables)
}

/// Two T3s in an OC-3, filled to the last slot.
fn design() -> Value {
    json!({
        "trunks": [{"hub": "A", "facility": "T3", "count": 0, "multiplexers": 2}, {"hub": "A", "facility": "OC-3", "count": 1}],
        "lines": [{"site": "A", "hub": "A", "facility": "T1", "count": 28}, {"site": "A", "hub": "A", "facility": "E1", "count": 21}],
    })
}

const DESIGN_COST: f64 = 2.0 * 600.0 + (900.0 + 1500.0 + 300.0) + 28.0 * 80.0 + 21.0 * 95.0;

#[test]
fn best_matches_exhaustive_search() {
    let (mut used, mut mixed, mut nested) = (BTreeSet::new(), 0, 0);
    for seed in 0..150 {
        let plan = with_catalogue(random_plan(seed, 3 + u32::from(seed % 5 == 0)), seed);
        let optimum = optimum(&plan);
        let outcome = assert_best_proves(&plan, optimum);
        assert_model_agrees(&plan, optimum);
        assert_fallback_proves::<crate::Access>(&plan, optimum);
        let Some(optimum) = optimum else { continue };
        assert_close(price(&plan, &outcome.tables).unwrap(), optimum);
        assert!(cost(&plan, "all-tandem") >= optimum - 1e-6);
        let tables = json!(outcome.tables);
        let [lines, trunks] =
            ["lines", "trunks"].map(|name| tables[name].as_array().cloned().unwrap_or_default());
        used.extend(trunks.iter().map(|row| row["facility"].to_string()));
        mixed += lines
            .windows(2)
            .filter(|rows| rows[0]["site"] == rows[1]["site"] && rows[0]["facility"] != rows[1]["facility"])
            .count();
        nested += trunks.iter().filter(|row| row["count"] != row["multiplexers"]).count();
    }
    assert!(used.len() == 3 && mixed > 5 && nested > 0, "{used:?} {mixed} {nested}");
}

#[test]
fn a_line_that_is_not_leased_changes_nothing() {
    // A trunk holds one T1, though two of them have the slots of three.
    let with = |unused: Option<u32>| {
        let mut rows = vec![
            json!({"id": "T1", "leg": "office", "circuits": 24, "fixed": 20}),
            json!({"id": "trunk", "leg": "hub", "circuits": 36, "fixed": 0, "multiplexer": 60}),
        ];
        rows.extend(
            unused.map(|size| json!({"id": "unused", "leg": "office", "circuits": size, "fixed": 1e6})),
        );
        plan(json!({"sites": [{"id": "POP", "x": 0, "y": 0, "erlangs": vec![55; 24]}], "catalogue": rows}))
    };
    let alone = solve(&with(None), "best");
    assert_eq!(alone.tables["trunks"].cell(0, "count").as_number(), Some(3.0));
    let split = json!({
        "lines": [{"site": "POP", "hub": "POP", "facility": "T1", "count": 3}],
        "trunks": [{"hub": "POP", "facility": "trunk", "count": 2}],
    });
    for plan in [12, 25, 60].map(|size| with(Some(size))) {
        assert_eq!(assert_best_proves(&plan, alone.objective).tables["trunks"], alone.tables["trunks"]);
        assert_model_agrees(&plan, alone.objective);
        let violations = price(&plan, split.clone()).unwrap_err();
        assert_eq!(violations, ["The lines to hub POP take 72 slots, but its trunks hold 48."]);
    }
}

#[test]
fn no_line_is_split_between_multiplexers() {
    let small_trunks = plan(with_cell(tables(), "/catalogue/2/circuits", json!(40)));
    let design = json!({
        "trunks": [{"hub": "A", "facility": "T3", "count": 2}],
        "lines": [{"site": "A", "hub": "A", "facility": "T1", "count": 2}, {"site": "A", "hub": "A", "facility": "E1", "count": 1}],
    });
    let violations = price(&small_trunks, design).unwrap_err();
    assert_eq!(violations, ["The lines to hub A do not fit its trunks unless one is split."]);
}

#[test]
fn the_settings_are_the_short_way_to_say_two() {
    let short = generated(15, 2);
    let catalogue = json!([
        {"id": "small", "leg": "office", "circuits": 24, "fixed": 85, "per_mile": 20},
        {"id": "large", "leg": "hub", "circuits": 672, "fixed": 500, "per_mile": 100, "multiplexer": 623},
    ]);
    let long = Plan::from_json(&with_cell(json!(short), "/tables/catalogue", catalogue).to_string()).unwrap();
    let (before, after) = (solve(&short, "best"), solve(&long, "best"));
    assert_eq!(after.objective, before.objective);
    assert_eq!(price(&long, &before.tables).ok(), before.objective);
    assert!(before.warnings[0].contains("ds3_fixed") && !after.warnings[0].contains("ds3_fixed"));
    let ignored = solve(&long.with_setting("multiplexer", 1), "best");
    assert!(
        ignored.objective == after.objective && ignored.warnings.iter().any(|it| it.contains("no effect"))
    );
}

#[test]
fn a_design_pays_for_each_layer_of_multiplexers() {
    assert_close(price(&plan(tables()), design()).unwrap(), DESIGN_COST);
}

#[test]
fn each_broken_rule_is_named() {
    for (pointer, cell, violation) in [
        ("/lines/1/count", json!(22), "The lines to hub A take 1376 slots, but its trunks hold 1344."),
        ("/trunks/0/multiplexers", json!(4), "Hub A has 4 multiplexers of T3, but its trunks carry only 3."),
        ("/trunks/0/count", json!(3), "Hub A leases 3 of T3, but has multiplexers for 2."),
        ("/trunks/0/facility", json!("OC-3"), "Hub A is listed more than once with OC-3."),
        ("/lines/0/facility", json!("E1"), "The E1s from A to A are listed more than once."),
        ("/lines/0/facility", json!("T3"), "It belongs to the other leg."),
    ] {
        let violations = price(&plan(tables()), with_cell(design(), pointer, cell)).unwrap_err();
        assert!(violations[0].ends_with(violation), "{violations:?}");
    }
    let usual = json!({"hubs": [{"hub": "A", "ds3": 1}]});
    let violations = price(&plan(tables()).with_setting("ds1_per_ds3", 16), usual).unwrap_err();
    assert!(violations[0].ends_with("The catalogue has no facility of this size."), "{violations:?}");
    let empty_trunk = json!({"trunks": [{"hub": "A", "facility": "OC-3", "count": 1}]});
    let locked = plan(with_cell(tables(), "/sites/1/lock", json!("in")));
    assert_eq!(price(&locked, empty_trunk).unwrap_err(), ["Site A is locked in, but has no trunk."]);
}

#[test]
fn wrong_input_names_its_place() {
    for (pointer, cell, start) in [
        ("/catalogue/1/slots", json!(29), "table catalogue, row 2, column slots: Its 30 circuits"),
        ("/catalogue/1/slots", json!(61), "table catalogue, row 2, column slots: Its 30 circuits"),
        ("/catalogue/2/slots", json!(700), "table catalogue, row 3, column slots: Only a line"),
        ("/catalogue/1/carries", json!("T1"), "table catalogue, row 2, column carries: Only a trunk"),
        ("/catalogue/2/carries", json!("T1"), "table catalogue, row 3, column carries: Name a trunk"),
        ("/catalogue/2/carries", json!("OC-3"), "table catalogue, row 3, column carries: Name a trunk"),
        ("/catalogue/2/circuits", json!(20), "table catalogue, row 3, column circuits: T3 holds 20 circuits"),
        ("/catalogue/3/circuits", json!(1e6), "ways to fill the trunks"),
        ("/sites/1/erlangs", json!(vec![50_000; 24]), "mixes of lines"),
    ] {
        let found = problems(&plan(with_cell(tables(), pointer, cell)));
        assert!(found[0].contains(start) && found[0].starts_with("table catalogue"), "{found:?}");
    }
}

#[test]
fn the_limits_count_the_lines_that_pay_whatever_the_peak() {
    let refusals = |sizes: &[u32], trunks: &[u32], offices: u32, erlangs: f64, fixed: f64| {
        let office = |id: u32| json!({"id": id.to_string(), "x": id, "y": 0, "erlangs": vec![erlangs; 8]});
        let row = |leg, size| json!({"id": format!("F{size}"), "leg": leg, "circuits": size, "fixed": fixed});
        let rows =
            sizes.iter().map(|size| row("office", size)).chain(trunks.iter().map(|size| row("hub", size)));
        let tables =
            json!({"sites": Value::from_iter((0..offices).map(office)), "catalogue": Value::from_iter(rows)});
        let problems = api::load(testing::plan(NAME, json!({"pop": "0"}), tables)).err();
        problems.map(|problems| problems[0].message.clone()).unwrap_or_default()
    };
    assert!(refusals(&[1, 2, 3, 4], &[], 200, 10.0, 1e-20).contains("mixes of lines"));
    assert!(refusals(&[1], &[30, 31], 1_000, 1.0, 1e-20).contains("sizes of hub"));
    assert_eq!(refusals(&[1, 2, 3, 4], &[], 2, 1_000.0, 1e6), "");
}

#[test]
fn the_papers_methods_refuse_a_catalogue() {
    for method in ["no-hubs", "one-pass", "h1", "h2", "linearised"] {
        assert!(api::solve(&plan(tables()), &options(method)).unwrap_err()[0].message.contains("catalogue"));
    }
}

#[test]
fn the_studies_name_each_facility() {
    let planner = read(&plan(tables()));
    let homings = [(0, 28), (1, 21)].map(|(line, ds1)| Homing { site: 1, hub: 1, line, ds1 });
    let trunks = [(0, 0, 2), (1, 1, 1)].map(|(trunk, leased, multiplexers)| Trunks {
        hub: 1,
        trunk,
        leased,
        multiplexers,
    });
    let design = Design { sites: 2, homings: homings.into(), trunks: trunks.into() };
    assert_close(planner.evaluate(&design).unwrap(), DESIGN_COST);
    let items = Vec::from_iter(
        planner.inventory(&design).into_iter().filter(|stock| stock.decided).flat_map(|stock| stock.items),
    );
    let bill = Vec::from_iter(items.iter().map(|item| (&*item.type_name, item.amount, item.cost.unwrap())));
    assert_eq!(
        bill,
        [("OC-3", 1.0, 2700.0), ("T3", 2.0, 1200.0), ("T1", 28.0, 2240.0), ("E1", 21.0, 1995.0)]
    );
    assert!(
        planner
            .recommendation(&design)
            .starts_with("Lease 49 lines (28 × T1, 21 × E1) and 1 trunk (1 × OC-3)")
    );
    let facts = planner.facts(&design, Row::new("sites", 1));
    assert!(facts.iter().any(|fact| fact.label == "Fill of its trunks" && fact.value == 1.0), "{facts:?}");
    let resilience = planner.resilience(&design).unwrap();
    let [cut] = &resilience.leased_links()[..] else { panic!("only the trunks leave the site") };
    assert_eq!(cut.name, "Trunks A → POP");
    assert_close(cut.damage.hit, resilience.stake().total);
}

#[test]
fn a_run_is_told_without_the_names_of_the_settings() {
    let (_, trace) = narrate(&plan(with_cell(tables(), "/sites", sites())), &options("best"));
    assert!(trace.steps.iter().any(|step| step.kind == "relax"));
    assert!(trace.steps.iter().all(|step| !step.text.contains("DS")));
}

#[test]
fn free_facilities_and_vast_tandem_prices_are_proved() {
    let mut free = with_cell(tables(), "/sites", sites());
    let vast = solve(&plan(free.clone()).with_setting("tandem_fixed", 1e9), "best");
    assert!(vast.status == api::Status::Optimal && vast.figures["direct_share"] > 0.999_999);
    for row in free["catalogue"].as_array_mut().unwrap() {
        ["fixed", "per_mile", "multiplexer"].into_iter().for_each(|price| row[price] = json!(0));
    }
    assert_close(cost(&plan(free), "best"), 0.0);
}
