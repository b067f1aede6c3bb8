//! What the evaluator and the reader reject.

use serde_json::{Value, json};
use trunkline_core::contract::Plan;
use trunkline_testing::{self as testing, price, problems, solve, with_cell};

/// A line: the user U, the hub G, and the hub H.
fn tables() -> Value {
    json!({
        "nodes": [
            {"id": "U", "demand": 3, "x": 0, "y": 0},
            {"id": "G", "role": "hub", "hub_cost": 100, "x": 1609.344, "y": 0},
            {"id": "H", "role": "hub", "hub_cost": 200},
        ],
        "edges": [{"id": "UG", "from": "U", "to": "G"}, {"id": "GH", "from": "G", "to": "H", "conduit_cost": 7, "cable_cost": 2}],
    })
}

fn plan(tables: Value) -> Plan {
    testing::plan("conduit", json!({"units": "m"}), tables)
}

fn design() -> Value {
    json!({
        "hubs": [{"hub": "G"}, {"hub": "H"}],
        "conduits": [{"edge": "UG"}, {"edge": "GH"}],
        "cables": [{"from": "U", "to": "G", "edges": ["UG"]}, {"from": "H", "to": "G", "edges": ["GH"]}],
    })
}

#[test]
fn a_design_pays_for_hubs_conduit_and_cable() {
    assert_eq!(price(&plan(tables()), design()), Ok(300.0 + (10.0 + 7.0) + 3.0 + 30.0 * 2.0));
}

#[test]
fn broken_designs_are_rejected() {
    for (pointer, cell, cause) in [
        ("/hubs/1/hub", json!("G"), "listed twice"),
        ("/hubs/1/hub", json!("U"), "No hub may stand at U"),
        ("/hubs", json!([{"hub": "H"}]), "G, which is not an open hub"),
        ("/conduits", json!([{"edge": "UG"}]), "finds no conduit on GH"),
        ("/cables/0/edges", json!(["GH"]), "breaks at GH"),
        ("/cables/0/edges", json!(["UG", "GH"]), "stops at H"),
        ("/cables/1/from", json!("U"), "repeated"),
        ("/cables", json!([design()["cables"][0]]), "The hubs G and H have no cable"),
        ("/cables", json!([design()["cables"][1]]), "U has no cable"),
    ] {
        let violations = price(&plan(tables()), with_cell(design(), pointer, cell)).unwrap_err();
        assert!(violations[0].contains(cause), "{violations:?}");
    }
    for pointer in ["/nodes/2/lock", "/edges/1/lock"] {
        assert!(
            price(&plan(with_cell(tables(), pointer, json!("out"))), design()).unwrap_err()[0]
                .contains("is locked out")
        );
    }
}

#[test]
fn a_user_that_is_cut_off_is_named_with_the_lock() {
    let reasons = solve(&plan(with_cell(tables(), "/edges/0/lock", json!("out"))), "best").reasons;
    assert_eq!(
        reasons,
        ["These users can reach no hub that may open: U.", "The smallest fix: release the lock on edge UG."]
    );
}

#[test]
fn wrong_input_names_its_place() {
    for (pointer, cell, start) in [
        ("/edges/1/cable_cost", Value::Null, "table edges, row 2, column cable_cost"),
        ("/edges/0/to", json!("U"), "table edges, row 1, column to"),
        ("/nodes/0/lock", json!("in"), "table nodes, row 1, column lock"),
        ("/hub_pairs", json!([{"from": "U", "to": "G", "demand": 1}]), "table hub_pairs, row 1, column from"),
    ] {
        let found = problems(&plan(with_cell(tables(), pointer, cell)));
        assert!(found[0].starts_with(start), "{found:?}");
    }
}
