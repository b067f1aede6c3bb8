mod general;
mod methods;
mod optimality;
mod rules;

use serde_json::{Value, json};
use trunkline::unstable::api::Outcome;
use trunkline_core::contract::Plan;
use trunkline_testing as testing;

fn plan(settings: Value, tables: Value) -> Plan {
    testing::plan(super::NAME, settings, tables)
}

/// Greedy opens M first, and only an exchange reaches the optimum of L and R, which covers 14.
fn trap(open: usize, locks: [&str; 3]) -> Plan {
    let areas = [("a", 3), ("b", 4), ("c", 4), ("d", 3), ("far", 5)];
    let areas = areas.map(|(id, weight)| json!({"id": id, "weight": weight}));
    let sites = json!([
        {"id": "L", "covers": ["a", "b"], "lock": locks[0]},
        {"id": "M", "covers": ["b", "c"], "lock": locks[1]},
        {"id": "R", "covers": ["c", "d"], "lock": locks[2]},
    ]);
    plan(json!({"open": open}), json!({"areas": areas, "sites": sites}))
}

const UNLOCKED: [&str; 3] = [""; 3];

fn open_sites(outcome: &Outcome) -> Vec<String> {
    let open = &outcome.tables["open"];
    (0..open.len()).map(|row| open.cell(row, "site").to_string()).collect()
}
