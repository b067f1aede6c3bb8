//! One street worked out by hand, and what the evaluator and the reader reject.

use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_core::contract::{Plan, Row, Studied};
use trunkline_core::table::Cell;
use trunkline_testing::{
    self as testing, assert_proves, at_fault, options, price, problems, solve, with_cell,
};

use crate::{Design, Fibre};

/// The exchange X, then the premises A, the cabinet site C and the premises B in a row. F lies far off.
fn whole() -> Value {
    json!({
        "settings": {"units": "m", "trench_per_length": 10, "drop_per_length": 2, "split": 4, "splitter_cost": 7, "cabinet_cost": 100, "home_cost": 1},
        "tables": {
            "nodes": [
                {"id": "X", "role": "exchange"}, {"id": "A", "homes": 2}, {"id": "C", "role": "junction", "cabinet": true},
                {"id": "B", "homes": 3}, {"id": "F", "value": 50},
            ],
            "edges": [
                {"id": "XA", "from": "X", "to": "A", "length": 100, "class": "main"},
                {"id": "AC", "from": "A", "to": "C", "length": 10},
                {"id": "CB", "from": "C", "to": "B", "length": 5, "drop": true},
                {"id": "BF", "from": "B", "to": "F", "length": 30},
                {"id": "XF", "from": "X", "to": "F", "length": 900},
            ],
            "classes": [{"id": "main", "cost_per_length": 20}],
            "cables": [{"id": "2F", "fibres": 2, "cost_per_length": 1}, {"id": "4F", "fibres": 4, "cost_per_length": 1.5}],
        },
    })
}

fn plan(whole: Value) -> Plan {
    testing::plan("fibre", whole["settings"].clone(), whole["tables"].clone())
}

fn edited(pointer: &str, cell: Value) -> Plan {
    plan(with_cell(whole(), pointer, cell))
}

fn design() -> Value {
    json!({
        "trenches": [{"edge": "XA"}, {"edge": "AC"}, {"edge": "CB"}],
        "served": [{"premises": "A", "cabinet": "C"}, {"premises": "B", "cabinet": "C"}],
    })
}

#[test]
fn a_design_pays_for_trenches_both_tiers_its_equipment_and_what_it_leaves_out() {
    let (trenches, feeder, distribution) = (2_000.0 + 100.0 + 10.0, 110.0, 10.0 + 5.0 * 1.5);
    assert_eq!(
        price(&plan(whole()), design()),
        Ok(trenches + feeder + distribution + 100.0 + 2.0 * 7.0 + 5.0 + 50.0)
    );
}

#[test]
fn the_margin_and_the_failures_follow_the_fibres() {
    let fibre = testing::read::<Fibre>(&plan(whole()));
    let design = Design { trenches: vec![0, 1, 2], served: vec![[1, 2], [3, 2]] };
    let margin = |node| fibre.facts(&design, Row::new("nodes", node))[0].value;
    // B frees its drop and cable, its homes and a splitter. F needs its street and cable, and only fills the cable to C.
    assert_eq!([margin(3), margin(4)], [10.0 + 7.5 + 3.0 + 7.0, 300.0 + 30.0 + 1.0]);
    let lost = |edge| fibre.resilience(&design).unwrap().damage(&[Row::new("edges", edge)], None).lost;
    assert_eq!([0, 1, 2, 3].map(lost), [5.0, 5.0, 3.0, 0.0]);
}

#[test]
fn broken_designs_are_rejected() {
    let all = Value::from_iter(["XA", "AC", "CB", "BF", "XF"].map(|edge| json!({"edge": edge})));
    for (pointer, cell, cause) in [
        ("/trenches", all, "closes a loop"),
        ("/trenches/2/edge", json!("AC"), "listed twice"),
        ("/trenches/0/edge", json!("BF"), "does not lead to an exchange"),
        ("/trenches/2/edge", json!("XF"), "No trenches join B"),
        ("/served/1/premises", json!("A"), "served twice"),
        ("/served/1/premises", json!("C"), "no premises"),
        ("/served/1/cabinet", json!("A"), "No cabinet may stand at A"),
        ("/served", json!([design()["served"][0]]), "B must be served"),
    ] {
        let violations = price(&plan(whole()), with_cell(design(), pointer, cell)).unwrap_err();
        assert!(violations[0].contains(cause), "{violations:?}");
    }
    for (pointer, cell, cause) in [
        ("/settings/max_reach", json!(119), "The fibre path of A has a length of 120"),
        ("/settings/cabinet_homes", json!(4), "C serves 5 homes"),
        ("/settings/max_drop", json!(4), "CB is too long for a drop"),
        ("/tables/classes/0/barred", json!(true), "XA is of a barred class"),
    ] {
        let violations = price(&edited(pointer, cell), design()).unwrap_err();
        assert!(violations[0].contains(cause), "{violations:?}");
    }
}

#[test]
fn a_plan_with_no_design_says_why() {
    let reasons = |plan: Plan| solve(&plan, "best").reasons.join(" ");
    let unlinked = with_cell(whole(), "/tables/edges/3/lock", json!("out"));
    let outcome = solve(&plan(with_cell(unlinked, "/settings/max_drop", json!(4))), "best");
    assert!(outcome.reasons[0].starts_with("No street that may be dug joins these to an exchange: B."));
    assert!(
        at_fault(&outcome).contains(&"nodes 4".to_owned())
            && outcome.reasons[1].starts_with("The smallest fix")
    );
    assert!(
        reasons(edited("/tables/nodes/0/role", json!("junction"))).starts_with("The plan has no exchange.")
    );
    assert!(
        reasons(edited("/settings/max_reach", json!(105)))
            .ends_with("B. Add one near them, or set max_reach to 115.")
    );
    let within_budget = edited("/tables/nodes/1/lock", json!("in"))
        .with_setting("goal", "budget")
        .with_setting("budget", 500);
    assert!(reasons(within_budget).starts_with("What is locked in costs at least 2"));
    let most = edited("/tables/nodes/3/lock", json!("out")).with_setting("goal", "share");
    assert!(reasons(most).starts_with("The share to pass is 6 homes, but only 3"));
}

#[test]
fn wrong_input_names_its_place() {
    for (pointer, cell, start) in [
        ("/settings/trench_per_length", Value::Null, "setting trench_per_length: A price is needed"),
        ("/tables/edges/1/length", Value::Null, "table edges, row 2, column length"),
        ("/tables/edges/0/to", json!("X"), "table edges, row 1, column to"),
        ("/tables/nodes/0/lock", json!("in"), "table nodes, row 1, column lock"),
        ("/tables/nodes/1/homes", json!(0), "table nodes, row 2, column homes"),
        ("/settings/growth", json!(1e6), "table nodes: There are 6,000,000 homes"),
    ] {
        let found = problems(&edited(pointer, cell));
        assert!(found[0].starts_with(start), "{found:?}");
    }
}

/// The designs of `best` before its exact model takes over, which a large plan would never reach.
fn by_heuristics(
    settings: Value,
    nodes: Value,
    edges: &[(&str, &str, f64)],
    locked: Option<usize>,
) -> Option<f64> {
    let edge = |(index, &(from, to, length)): (usize, &(&str, &str, f64))| json!({"id": index, "from": from, "to": to, "length": length, "lock": (locked == Some(index)).then_some("in")});
    let tables = json!({"nodes": nodes, "edges": Value::from_iter(edges.iter().enumerate().map(edge))});
    let plan = testing::plan("fibre", with_cell(settings, "/trench_per_length", json!(1)), tables);
    let plan = ["splitter_cost", "cabinet_cost", "home_cost"]
        .into_iter()
        .fold(plan, |plan, name| plan.with_setting(name, 0));
    api::solve(&plan, &options! { iterations: Some(1), ..options("best") }).unwrap().objective
}

#[test]
fn a_locked_edge_is_entered_from_the_end_that_keeps_the_reach() {
    let nodes = json!([{"id": "X", "role": "exchange"}, {"id": "a", "role": "junction"}, {"id": "b"}]);
    let edges = [("X", "a", 10.0), ("X", "b", 20.0), ("a", "b", 100.0)];
    assert_eq!(by_heuristics(json!({"max_reach": 50}), nodes, &edges, Some(2)), Some(120.0));
}

#[test]
fn a_locked_cabinet_gets_a_premises_from_another_exchanges_tree() {
    let nodes = json!([
        {"id": "A", "role": "exchange"}, {"id": "B", "role": "exchange"},
        {"id": "C", "role": "junction", "cabinet": true, "lock": "in"}, {"id": "p"},
    ]);
    let edges = [("A", "p", 1.0), ("B", "C", 1.0), ("C", "p", 9.0)];
    assert_eq!(by_heuristics(json!({}), nodes, &edges, None), Some(10.0));
}

#[test]
fn a_huge_value_leaves_the_bound_true() {
    let mut town = api::generate("fibre", Some(200), 1)
        .unwrap()
        .with_setting("home_cost", 410.33)
        .with_setting("splitter_cost", 0);
    town.tables.shift_remove("cables");
    let [mut valued, mut required] = [town.clone(), town];
    for row in 0..valued.tables["nodes"].len() {
        valued.tables["nodes"].set(row, "value", 1e15.into());
        required.tables["nodes"].set(row, "value", Cell::Empty);
    }
    assert_proves(&solve(&valued, "best"), solve(&required, "best").objective);
}
