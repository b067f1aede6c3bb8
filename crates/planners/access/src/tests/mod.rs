mod catalogue;
mod input;
mod methods;
pub mod oracle;
mod rules;

use serde_json::{Value, json};
use trunkline_core::contract::{Plan, Planner};
use trunkline_testing as testing;

use super::{Access, Design, Homing, NAME, Trunks};

/// Two busy offices far from the POP and close to each other, and a quiet one.
fn sites() -> Value {
    json!([
        {"id": "POP", "x": 0, "y": 0},
        {"id": "A", "x": 30, "y": 0, "erlangs": vec![150; 10]},
        {"id": "B", "x": 30, "y": 4, "erlangs": vec![90; 10]},
        {"id": "C", "x": 0, "y": 50, "erlangs": vec![1; 10], "hub": false},
    ])
}

fn plan(mut settings: Value, sites: Value) -> Plan {
    settings["pop"] = sites[0]["id"].clone();
    testing::plan(NAME, settings, json!({"sites": sites}))
}

pub fn generated(size: usize, seed: u64) -> Plan {
    Access::generate(size, &mut testing::rng(seed))
}

pub fn read(plan: &Plan) -> Access {
    trunkline_testing::read(plan)
}

/// `ds3` has the leases of the first trunk, by site.
pub fn with_ds3(homings: impl IntoIterator<Item = Homing>, ds3: &[u32]) -> Design {
    let leases = ds3.iter().enumerate().filter(|&(_, &leased)| leased > 0);
    let trunks = leases.map(|(hub, &leased)| Trunks { hub, trunk: 0, leased, multiplexers: leased });
    Design { trunks: trunks.collect(), ..Design::new(ds3.len(), homings) }
}

fn cost(plan: &Plan, method: &str) -> f64 {
    testing::solve(plan, method).objective.unwrap()
}

fn number(cell: &Value) -> f64 {
    cell.as_f64().unwrap()
}

fn rows(table: &Value) -> &[Value] {
    table.as_array().unwrap()
}
