//! What the evaluator and the reader reject.

use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_core::contract::Plan;
use trunkline_testing::{self as testing, options, price, problems, with_cell};

fn tables() -> Value {
    json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
        "links": [
            {"id": "AB", "from": "A", "to": "B", "circuits": [4, 6]},
            {"id": "BC", "from": "B", "to": "C", "circuits": [0, 0]},
            {"id": "AC", "from": "A", "to": "C", "kind": "high_usage", "circuits": [0, 3]},
        ],
        "systems": [{"id": "S", "capacity": 10, "unit_cost": 100, "circuit_cost": 2}, {"id": "T", "capacity": 5, "unit_cost": 90}],
    })
}

fn plan(tables: Value) -> Plan {
    testing::plan("expansion", json!({"years": [0, 1], "interest": 1}), tables)
}

fn design() -> Value {
    json!({
        "installs": [
            {"link": "AB", "system": "S", "period": 1, "units": 1, "circuits": 4},
            {"link": "AB", "system": "S", "period": 2, "circuits": 5},
            {"link": "BC", "system": "S", "period": 2, "units": 1, "circuits": 3},
        ],
        "reroutes": [{"link": "AC", "via": ["BC", "AB"], "period": 2, "circuits": 3}],
    })
}

#[test]
fn a_design_is_priced_at_present_value() {
    assert_eq!(price(&plan(tables()), design()), Ok(108.0 + (10.0 + 106.0) / 2.0));
}

#[test]
fn broken_designs_are_rejected() {
    for (pointer, cell, cause) in [
        ("/installs/1/circuits", json!(4), "link AB must carry 9 circuits, but has 8"),
        ("/installs/1/circuits", json!(7), "more circuits of system S than its 1 units hold"),
        ("/installs/1/period", json!(1), "listed twice"),
        ("/installs/2/period", json!(3), "no such period"),
        ("/installs/2/units", json!(0.5), "whole number"),
        ("/reroutes/0/circuits", json!(2), "link AC must carry 1 circuits"),
        ("/reroutes/0/via", json!(["AB"]), "no such route"),
    ] {
        let violations = price(&plan(tables()), with_cell(design(), pointer, cell)).unwrap_err();
        assert!(violations[0].contains(cause), "{violations:?}");
    }
}

#[test]
fn supplies_parity_and_locks_are_enforced() {
    for (pointer, cell, cause) in [
        ("/systems/0/total_units", json!(1), "In all, 2 units"),
        ("/systems/0/period_units", json!([2, 0]), "In period 2, 1 units"),
        ("/systems/0/total_circuits", json!(11), "In all, 12 circuits"),
        ("/systems/0/period_circuits", json!(7), "In period 2, 8 circuits"),
        ("/systems/1/parity", json!(0.1), "parity share of system T"),
        ("/links/1/lock", json!("out"), "BC is locked out"),
        ("/links/2/lock", json!("in"), "AC is locked in"),
    ] {
        let violations = price(&plan(with_cell(tables(), pointer, cell)), design()).unwrap_err();
        assert!(violations[0].contains(cause), "{violations:?}");
    }
}

#[test]
fn wrong_input_names_its_place() {
    for (pointer, cell, start) in [
        ("/links/0/circuits", json!([1]), "table links, row 1, column circuits: There are 2 periods"),
        ("/links/0/to", json!("A"), "table links, row 1, column to"),
        ("/systems/0/unit_cost_per_mile", json!(1), "table links, row 1, column length"),
        (
            "/alternates",
            json!([{"link": "AC", "via": ["AB"]}]),
            "table alternates, row 1, column via: These links are not",
        ),
        ("/alternates", json!([{"link": "AB", "via": ["BC"]}]), "table alternates, row 1, column link"),
        ("/costs", json!([{"system": "S", "period": 3}]), "table costs, row 1, column period"),
        (
            "/installed",
            json!([{"link": "AB", "system": "T", "units": 2, "circuits": 11}]),
            "table installed, row 1, column circuits: Its units hold only 10",
        ),
        (
            "/installed",
            json!([{"link": "AB", "system": "T", "units": 1e9}]),
            "table installed, row 1, column units",
        ),
        ("/systems", json!([]), "table systems: At least one"),
    ] {
        let found = problems(&plan(with_cell(tables(), pointer, cell)));
        assert!(found[0].starts_with(start), "{found:?}");
    }
}

#[test]
fn a_method_that_cannot_serve_says_why() {
    let refusal = |method, pointer, cell| {
        api::solve(&plan(with_cell(tables(), pointer, cell)), &options(method)).unwrap_err()
    };
    assert!(refusal("htcpq", "/systems/0/total_units", json!(9))[0].message.contains("supply"));
    assert!(refusal("no-hierarchy", "/links/2/lock", json!("out"))[0].message.contains("AC is locked out"));
}
