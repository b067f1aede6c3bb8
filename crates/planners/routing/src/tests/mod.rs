mod methods;
pub mod optimality;
mod reasons;
mod rules;
mod terms;

use serde_json::{Value, json};
use trunkline::unstable::api::Outcome;
use trunkline_core::contract::Plan;
use trunkline_testing as testing;

pub fn plan(settings: Value, tables: Value) -> Plan {
    testing::plan(super::NAME, settings, tables)
}

/// Two circuits from A to B, which a slow trunk joins directly, and two fast ones by way of C.
fn triangle() -> Value {
    json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
        "trunks": [
            {"id": "AB", "from": "A", "to": "B", "bandwidth": 10, "delay": 3},
            {"id": "AC", "from": "A", "to": "C", "bandwidth": 10, "delay": 1},
            {"id": "CB", "from": "C", "to": "B", "bandwidth": 10, "delay": 1},
        ],
        "circuits": [
            {"id": "small", "from": "A", "to": "B", "bandwidth": 4},
            {"id": "large", "from": "B", "to": "A", "bandwidth": 5},
        ],
    })
}

/// The triangle with some cells changed, each given by its table, row and column.
fn triangle_with(cells: &[(&str, usize, &str, Value)]) -> Plan {
    let mut tables = triangle();
    for (table, row, column, value) in cells {
        tables[table][row][column] = value.clone();
    }
    plan(json!({}), tables)
}

/// Each circuit's trunks.
fn paths(outcome: &Outcome) -> Vec<Value> {
    let routes = &outcome.tables["routes"];
    (0..routes.len()).map(|row| json!(routes.cell(row, "trunks"))).collect()
}
