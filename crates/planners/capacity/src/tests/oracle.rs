//! Random plans, and their optima from a separate model and solver: one commodity per row of demand.

use std::ops::Range;

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rand::RngExt;
use serde_json::{Value, json};
use trunkline_testing::rng;

use super::{number, rows};

/// Has parallel facilities, repeated pairs, locks, free capacity, and tiers in any order of price.
pub fn random_tables(seed: u64, nodes: u32, facilities: u32, demands: u32, periods: u32) -> Value {
    let mut rng = rng(seed);
    let mut below = |limit: u32| rng.random_range(0..limit);
    let mut tables = json!({"nodes": (0..nodes).map(|id| json!({"id": id})).collect::<Value>()});
    let facility = |id| {
        let from = id % nodes;
        let lock = ["in", "out"].get(below(12) as usize);
        json!({
            "id": id, "from": from, "to": (from + 1 + below(nodes - 1)) % nodes, "lock": lock,
            "owned": f64::from(below(3) * below(9)) / 2.0, "owned_cost": below(2) * below(9),
            "joint": below(2) * below(9), "joint_cost": below(15), "new_cost": below(25),
        })
    };
    tables["facilities"] = (0..facilities).map(facility).collect();
    let demand = |_| {
        let from = below(nodes);
        json!({
            "from": from, "to": (from + 1 + below(nodes - 1)) % nodes, "dedicated": below(2),
            "circuits": (0..periods).map(|_| below(3) * below(12)).collect::<Value>(),
        })
    };
    tables["demands"] = (0..demands).map(demand).collect();
    tables
}

/// The least cost of serving `periods`, or `None` if they cannot be served.
pub fn optimum(tables: &Value, periods: Range<usize>) -> Option<f64> {
    optimum_with(&json!({}), tables, periods)
}

pub fn optimum_with(settings: &Value, tables: &Value, periods: Range<usize>) -> Option<f64> {
    let mut lp = Problem::new(OptimizationDirection::Minimize);
    let (facilities, usable) =
        (rows(&tables["facilities"]), settings["max_utilisation"].as_f64().unwrap_or(1.0));
    let mut held = Vec::new();
    for facility in facilities {
        let most = |column: &str| {
            if facility["lock"] == "out" { 0.0 } else { facility[column].as_f64().unwrap_or(1e4) }
        };
        let price = |tier: &str| number(&facility[format!("{tier}_cost")]);
        let mut tiers =
            ["owned", "joint"].map(|tier| (lp.add_var(price(tier), (0.0, most(tier))), 1.0)).to_vec();
        tiers.push(match settings["module"].as_f64().filter(|&module| module > 0.0) {
            Some(module) => {
                (lp.add_integer_var(module * price("new"), (0.0, (most("max_new") / module).floor())), module)
            }
            None => (lp.add_var(price("new"), (0.0, most("max_new"))), 1.0),
        });
        lp.add_constraint(tiers.clone(), ComparisonOp::Ge, f64::from(facility["lock"] == "in"));
        held.push(Vec::from_iter(tiers.into_iter().map(|(tier, circuits)| (tier, usable * circuits))));
    }
    for (period, outage) in
        periods.flat_map(|period| outages(settings, tables).into_iter().map(move |outage| (period, outage)))
    {
        let mut spare = held.clone();
        for demand in rows(&tables["demands"]).iter().filter(|demand| !outage.touches(demand)) {
            let mut outflows = vec![Vec::new(); rows(&tables["nodes"]).len()];
            for (facility, spare) in facilities.iter().zip(&mut spare) {
                let is_down = outage.touches(facility) || outage.facilities.contains(&facility["id"]);
                for (tail, head) in [("from", "to"), ("to", "from")] {
                    let flow = lp.add_var(0.0, (0.0, if is_down { 0.0 } else { f64::INFINITY }));
                    outflows[number(&facility[tail]) as usize].push((flow, 1.0));
                    outflows[number(&facility[head]) as usize].push((flow, -1.0));
                    spare.push((flow, -1.0));
                }
            }
            let circuits = number(&demand["circuits"][period]) + number(&demand["dedicated"]);
            for (node, outflow) in outflows.into_iter().enumerate() {
                let sign = f64::from(demand["from"] == node) - f64::from(demand["to"] == node);
                lp.add_constraint(outflow, ComparisonOp::Eq, sign * circuits);
            }
        }
        spare.into_iter().for_each(|terms| _ = lp.add_constraint(terms, ComparisonOp::Ge, 0.0));
    }
    match lp.solve() {
        Err(microlp::Error::Infeasible) => None,
        solved => Some(solved.unwrap().into_solution().unwrap().objective()),
    }
}

/// The ids of what is down.
#[derive(Default)]
struct Outage {
    facilities: Vec<Value>,
    nodes: Vec<Value>,
}

impl Outage {
    fn touches(&self, row: &Value) -> bool {
        self.nodes.contains(&row["from"]) || self.nodes.contains(&row["to"])
    }
}

/// The first is none. There is one shared-risk group at most.
fn outages(settings: &Value, tables: &Value) -> Vec<Outage> {
    let ids = |table: &str, is_taken: &dyn Fn(&Value) -> bool| {
        Vec::from_iter(rows(&tables[table]).iter().filter(|row| is_taken(row)).map(|row| row["id"].clone()))
    };
    let mut outages = vec![Outage::default()];
    if settings["survive"] == "links" || settings["survive"] == "groups" {
        let alone = ids("facilities", &|row| row["protected"] != false);
        outages.extend(alone.into_iter().map(|id| Outage { facilities: vec![id], nodes: Vec::new() }));
    }
    if settings["survive"] == "groups" {
        let [facilities, nodes] =
            ["facilities", "nodes"].map(|table| ids(table, &|row| row["risk_groups"].is_array()));
        outages.push(Outage { facilities, nodes });
    }
    outages
}
