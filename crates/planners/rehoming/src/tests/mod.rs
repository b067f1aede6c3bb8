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

/// At a switch, `day` and `night` share trunks for a net 50. The ratio order puts `flat` between them.
fn day_and_night(pop: &str, locks: [&str; 3]) -> Plan {
    let offices = json!([
        {"id": "day", "saving": 90, "load": [10, 0], "lock": locks[0]},
        {"id": "flat", "saving": 80, "load": [10, 10], "lock": locks[1]},
        {"id": "night", "saving": 70, "load": [0, 10], "lock": locks[2]},
    ]);
    let technologies = json!([{"id": "cable", "fixed": 10, "per_trunk": 10}]);
    plan(json!({"pop": pop}), json!({"offices": offices, "technologies": technologies}))
}

/// Offices at 4, 6 and 20 miles along a road from the old POP, with candidates at 10 and 20.
fn road(pop_locks: [&str; 2]) -> Plan {
    let office = |x: u32| json!({"id": format!("at{x}"), "x": x, "y": 0, "minutes": 1000, "load": [1]});
    let pops = json!([
        {"id": "old", "x": 0, "y": 0},
        {"id": "near", "x": 10, "y": 0, "lock": pop_locks[0]},
        {"id": "far", "x": 20, "y": 0, "lock": pop_locks[1]},
    ]);
    let technologies = json!([{"id": "cable", "per_trunk": 3, "fixed_per_mile": 0.1}]);
    plan(
        json!({"old_pop": "old", "access_per_mile": 0.001, "months": 1, "interest": 0}),
        json!({"offices": ([4, 6, 20].map(office)), "pops": pops, "technologies": technologies}),
    )
}

fn column(outcome: &Outcome, table: &str, name: &str) -> Vec<String> {
    let table = &outcome.tables[table];
    (0..table.len()).map(|row| table.cell(row, name).to_string()).collect()
}
