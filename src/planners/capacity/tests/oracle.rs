//! Random plans, and their optima from a separate model and solver: one commodity per row of demand.

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rand::RngExt;
use serde_json::{Value, json};

use super::{number, rows};
use crate::testing::rng;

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
pub fn optimum(tables: &Value, periods: std::ops::Range<usize>) -> Option<f64> {
    let mut lp = Problem::new(OptimizationDirection::Minimize);
    let facilities = rows(&tables["facilities"]);
    let mut held = Vec::new();
    for facility in facilities {
        let tiers = ["owned", "joint", "new"].map(|tier| {
            let most = if facility["lock"] == "out" { Some(0.0) } else { facility[tier].as_f64() };
            lp.add_var(number(&facility[format!("{tier}_cost")]), (0.0, most.unwrap_or(f64::INFINITY)))
        });
        lp.add_constraint(
            tiers.map(|tier| (tier, 1.0)),
            ComparisonOp::Ge,
            f64::from(facility["lock"] == "in"),
        );
        held.push(tiers.map(|tier| (tier, 1.0)).to_vec());
    }
    for period in periods {
        let mut spare = held.clone();
        for demand in rows(&tables["demands"]) {
            let mut outflows = vec![Vec::new(); rows(&tables["nodes"]).len()];
            for (facility, spare) in facilities.iter().zip(&mut spare) {
                for (tail, head) in [("from", "to"), ("to", "from")] {
                    let flow = lp.add_var(0.0, (0.0, f64::INFINITY));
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
