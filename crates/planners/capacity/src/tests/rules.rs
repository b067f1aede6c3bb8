//! The evaluator, on designs written out.

use serde_json::{Value, json};
use trunkline_testing::price;

use super::{plan, triangle};

fn design() -> Value {
    json!({
        "capacities": [{"facility": "AB", "new": 10}, {"facility": "BC", "new": 10}],
        "routes": [
            {"period": 1, "from": "A", "to": "B", "circuits": 10, "facilities": ["AB"]},
            {"period": 2, "from": "A", "to": "C", "circuits": 10, "facilities": ["AB", "BC"]},
        ],
    })
}

#[test]
fn a_route_may_be_written_from_either_end() {
    assert_eq!(price(&plan(triangle()), design()), Ok(160.0));
}

#[test]
fn each_kind_of_broken_design_is_rejected() {
    let breaches = [
        ("/capacities/1/new", json!(9), "In period 2, BC carries 10 circuits, but holds 9."),
        ("/capacities/1", json!({"facility": "BC", "joint": 10}), "BC holds 10 joint circuits, but has 0."),
        ("/capacities/1/facility", json!("AB"), "AB has more than one row of capacities."),
        ("/routes/0/circuits", json!(9), "In period 1, A to B needs 10 circuits, but its routes carry 9."),
        ("/routes/0/facilities", json!(["BC"]), "In period 1, a route from A to B breaks at BC."),
        ("/routes/0/facilities", json!(["AB", "BC"]), "In period 1, a route from A to B ends at C."),
        ("/routes/0/period", json!(3), "In period 3, there is no demand from A to B."),
        ("/routes/0/from", json!("C"), "In period 1, there is no demand from C to B."),
        ("/routes/1", design()["routes"][0].clone(), "In period 1, a route from A to B is repeated."),
    ];
    for (place, value, violation) in breaches {
        let mut design = design();
        *design.pointer_mut(place).unwrap() = value;
        assert_eq!(price(&plan(triangle()), design).unwrap_err(), [violation]);
    }
}

#[test]
fn locks_are_checked() {
    let mut tables = triangle();
    tables["facilities"][0]["lock"] = json!("out");
    tables["facilities"][1]["lock"] = json!("in");
    assert_eq!(
        price(&plan(tables), design()).unwrap_err(),
        ["AB is locked out, but holds capacity.", "AC is locked in, but holds less than one circuit."]
    );
}
