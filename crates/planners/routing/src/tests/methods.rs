//! How the methods behave: their rules, steps, starting designs and short runs.

use serde_json::json;
use trunkline::unstable::api::{self, Options, Status};
use trunkline_core::contract::Plan;
use trunkline_testing::{assert_close, assert_proves, narrate, options, solve};

use super::{paths, plan, triangle, triangle_with};

const METHODS: [&str; 3] = ["best", "grasp", "min-hop"];

fn brief(method: &str) -> Options {
    options! { iterations: Some(2), ..options(method) }
}

fn backbone(circuits: usize) -> Plan {
    api::generate("routing", Some(circuits), 3).unwrap()
}

#[test]
fn delta_trades_delay_for_balance() {
    let figures = |delta: f64, by: &str| {
        let outcome = solve(&plan(json!({"delay_weight": delta, "delay_by": by}), triangle()), "best");
        assert_eq!(outcome.status, Status::Optimal);
        (outcome.figures["extra_delay"], outcome.figures["peak_utilisation"])
    };
    assert_eq!(figures(0.9, "circuit"), (0.0, 0.9));
    assert_eq!(figures(0.5, "circuit"), (0.25, 0.5));
    assert_eq!(figures(0.5, "bandwidth"), (4.0 / 18.0, 0.5));
}

#[test]
fn min_hop_takes_the_fewest_trunks_with_room_in_input_order() {
    assert_eq!(paths(&solve(&triangle_with(&[]), "min-hop")), [json!(["AB"]), json!(["AB"])]);
    let one_port = triangle_with(&[("trunks", 0, "max_circuits", json!(1))]);
    assert_eq!(paths(&solve(&one_port, "min-hop")), [json!(["AB"]), json!(["CB", "AC"])]);

    let narrow = triangle_with(&[("trunks", 0, "bandwidth", json!(5)), ("trunks", 1, "bandwidth", json!(4))]);
    let stuck = solve(&narrow, "min-hop");
    assert_eq!(stuck.status, Status::Unknown);
    assert!(stuck.warnings[0].contains("circuit large"));
    assert_proves(&solve(&narrow, "best"), Some(0.5 * 1.25 + 0.5));
}

#[test]
fn the_two_edge_lengths_follow_their_formulas() {
    // On empty trunks, the direct one measures 3^(1−β) against 2, or β + 1.8(1−β) against 2β + 1.2(1−β).
    for (form, beta, direct) in [
        ("multiplicative", 0.36, false),
        ("multiplicative", 0.372, true),
        ("additive", 0.372, false),
        ("additive", 0.38, true),
    ] {
        let plan = plan(json!({"edge_length": form, "beta": beta}), triangle());
        let (_, trace) = narrate(&plan, &brief("grasp"));
        assert_eq!(trace.steps[1].data["trunks"] == json!([0]), direct, "{form} {beta}");
    }
}

#[test]
fn alpha_sets_the_candidate_list() {
    for (alpha, candidates) in [(0, 1), (1, 2)] {
        let (_, trace) = narrate(&plan(json!({"alpha": alpha}), triangle()), &brief("grasp"));
        assert_eq!(trace.steps[1].data["candidates"], candidates);
    }
}

#[test]
fn grasp_discards_a_construction_that_strands_a_circuit() {
    let narrow = triangle_with(&[("trunks", 0, "bandwidth", json!(5)), ("trunks", 1, "bandwidth", json!(4))])
        .with_setting("beta", 1);
    let (greedy, trace) = narrate(&narrow.clone().with_setting("alpha", 0), &brief("grasp"));
    assert_eq!((greedy.status, &*trace.steps[2].kind), (Status::Unknown, "strand"));
    assert_eq!(trace.steps[2].data, json!({"circuit": 1, "full": [0, 1]}));
    assert_eq!(solve(&narrow.with_setting("alpha", 1), "grasp").status, Status::Feasible);
}

#[test]
fn every_method_keeps_locks_and_pins() {
    let cases = [
        (("trunks", 0, "lock", json!("out")), 0, json!(["AC", "CB"])),
        (("trunks", 2, "lock", json!("in")), 0, json!(["AC", "CB"])),
        (("circuits", 1, "path", json!(["CB", "AC"])), 1, json!(["CB", "AC"])),
    ];
    for (cell, circuit, path) in cases {
        let plan = triangle_with(&[cell]).with_setting("delay_by", "bandwidth");
        assert_eq!(paths(&solve(&plan, "min-hop"))[circuit], path);
        // The evaluator passes every design that is returned.
        assert!(METHODS.iter().all(|method| solve(&plan, method).objective.is_some()));
    }
}

#[test]
fn a_seed_repeats_its_design_traced_or_not() {
    let plan = backbone(260).with_setting("delay_weight", 0.2);
    for method in METHODS {
        let (traced, _) = narrate(&plan, &brief(method));
        let plain = api::solve(&plan, &brief(method)).unwrap();
        assert!(traced.objective.is_some());
        assert_eq!((traced.tables, traced.bound), (plain.tables, plain.bound));
    }
}

#[test]
fn a_kept_design_has_the_score_that_its_last_move_told() {
    for (method, last_move) in [("grasp", "reroute"), ("min-hop", "route")] {
        let steps = narrate(&backbone(200), &brief(method)).1.steps;
        let kept = steps.iter().position(|step| step.kind == "keep").unwrap();
        assert_eq!(steps[kept - 2].kind, last_move);
        assert_close(steps[kept - 2].value.unwrap(), steps[kept].value.unwrap());
    }
}

#[test]
fn grasp_improves_a_starting_design_first() {
    let plan = triangle_with(&[]);
    let start = Some(solve(&plan, "min-hop").tables);
    let (_, trace) = narrate(&plan, &options! { start, ..brief("grasp") });
    let kinds: Vec<_> = trace.steps.iter().take(3).map(|step| &step.kind).collect();
    assert_eq!(kinds, ["keep", "inherit", "reroute"]);
}

#[test]
fn no_time_still_gives_a_design_and_a_bound() {
    let outcome =
        api::solve(&backbone(200), &options! { time_limit: Some(1e-9), ..options("best") }).unwrap();
    assert!(outcome.status == Status::Feasible && outcome.bound.is_some());
}

#[test]
fn units_do_not_change_the_score() {
    let mut tables = triangle();
    for (table, column, factor) in
        [("trunks", "bandwidth", 1e-4), ("circuits", "bandwidth", 1e-4), ("trunks", "delay", 1e7)]
    {
        for row in tables[table].as_array_mut().unwrap() {
            row[column] = json!(row[column].as_f64().unwrap() * factor);
        }
    }
    assert_proves(&solve(&plan(json!({}), tables), "best"), Some(0.875));
}

#[test]
fn empty_plans_have_the_obvious_answer() {
    let lone = plan(json!({}), json!({"nodes": [{"id": "A"}], "trunks": [], "circuits": []}));
    assert_proves(&solve(&lone, "best"), Some(0.0));
    assert!(METHODS.iter().all(|method| solve(&lone, method).objective == Some(0.0)));
    let idle = solve(&triangle_with(&[]).with_setting("growth", 0), "best");
    assert_proves(&idle, Some(0.5));
    assert_close(idle.figures["mean_delay"], 2.0);
}
