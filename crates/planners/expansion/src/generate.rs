//! Synthetic plans in the manner of the paper's networks N2 to N4.

use rand::RngExt;
use trunkline_core::contract::Plan;
use trunkline_core::table::{Cell, Table, row};
use trunkline_run::Rng;
use trunkline_run::order::Order;

use super::NAME;

const MILES_BETWEEN_NODES: f64 = 70.0;
const HIGH_USAGE_PER_NODE: f64 = 1.3;
/// A high-usage link joins a node to one of this many that are nearest.
const NEIGHBOURS: usize = 6;
/// Table 6 of the paper: capacity, unit cost and circuit cost.
const PAPER_SYSTEMS: [(u32, u32, u32); 3] = [(30, 530_000, 3100), (90, 870_000, 1070), (270, 1_400_000, 277)];

pub fn generate(size: usize, rng: &mut Rng) -> Plan {
    let side = MILES_BETWEEN_NODES * (size as f64).sqrt();
    let mut points: Vec<[f64; 2]> =
        (0..size).map(|_| [(); 2].map(|()| rng.random_range(0.0..side).round())).collect();
    // From the middle outward, so that joining each to its nearest forerunner makes a branching tree.
    points.order_by(|&a, &b| distance(a, [side / 2.0; 2]).total_cmp(&distance(b, [side / 2.0; 2])));
    let nearest = |node: usize, among: usize| {
        let mut others: Vec<usize> = (0..among).filter(|&other| other != node).collect();
        others.order_by(|&a, &b| {
            distance(points[a], points[node]).total_cmp(&distance(points[b], points[node]))
        });
        others
    };
    let mut pairs: Vec<[usize; 2]> = (1..size).map(|node| [nearest(node, node)[0], node]).collect();
    for _ in 0..(2.0 * HIGH_USAGE_PER_NODE * size as f64) as usize {
        let node = rng.random_range(0..size as u32) as usize;
        let other = nearest(node, size)[rng.random_range(0..NEIGHBOURS.min(size - 1) as u32) as usize];
        let pair = [node.min(other), node.max(other)];
        if !pairs.contains(&pair) {
            pairs.push(pair);
        }
    }

    let name = |node: usize| format!("N{}", node + 1);
    let mut nodes = Table::new(&["id", "x", "y"]);
    points.iter().enumerate().for_each(|(node, &[x, y])| nodes.push(row![name(node), x, y]));
    let mut links = Table::new(&["id", "from", "to", "kind", "circuits"]);
    for (index, &[from, to]) in pairs.iter().enumerate() {
        let (kind, first) = if index + 1 < size { ("final", 20.0..280.0) } else { ("high_usage", 3.0..70.0) };
        let first: f64 = rng.random_range(first);
        let growing =
            std::iter::successors(Some(first), |circuits| Some(circuits * rng.random_range(1.0..1.7)));
        links.push(row![
            format!("L{}", index + 1),
            name(from),
            name(to),
            kind,
            growing.take(3).map(f64::round).collect::<Cell>()
        ]);
    }
    let mut plan = Plan::new(NAME, format!("Expansion over {size} nodes"));
    plan.notes = "The network and its requirements are synthetic. The systems are those of Baybars and Kortanek (1982).".to_owned();
    plan.with_table("nodes", nodes).with_table("links", links).with_table("systems", paper_systems())
}

pub fn paper_systems() -> Table {
    let mut systems = Table::new(&["id", "capacity", "unit_cost", "circuit_cost"]);
    for ((capacity, unit_cost, circuit_cost), id) in
        PAPER_SYSTEMS.into_iter().zip(["Small", "Medium", "Large"])
    {
        systems.push(row![id, capacity, unit_cost, circuit_cost]);
    }
    systems
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}
