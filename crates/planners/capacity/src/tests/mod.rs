mod backbone;
mod enumeration;
mod input;
mod large;
mod methods;
mod oracle;
mod protection;
mod rules;

use serde_json::{Value, json};
use trunkline::unstable::api::Outcome;
use trunkline_core::contract::Plan;
use trunkline_testing as testing;

/// Two demands from A that peak in turn. Alone, each is cheapest on its own facility, at 100.
/// Together they can share one way out of A, and the short facility from B to C, for 130.
fn triangle() -> Value {
    json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
        "facilities": [
            {"id": "AB", "from": "A", "to": "B", "new_cost": 10},
            {"id": "AC", "from": "A", "to": "C", "new_cost": 10},
            {"id": "BC", "from": "B", "to": "C", "new_cost": 6},
        ],
        "demands": [
            {"from": "A", "to": "B", "circuits": [10, 0]},
            {"from": "C", "to": "A", "circuits": [0, 10]},
        ],
    })
}

fn plan(tables: Value) -> Plan {
    testing::plan(super::NAME, json!({}), tables)
}

fn result_tables(outcome: &Outcome) -> Value {
    serde_json::to_value(&outcome.tables).unwrap()
}

fn number(cell: &Value) -> f64 {
    cell.as_f64().unwrap()
}

fn rows(table: &Value) -> &[Value] {
    table.as_array().unwrap()
}

fn numbers(list: &Value) -> Vec<f64> {
    rows(list).iter().map(number).collect()
}
