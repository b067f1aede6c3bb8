//! A synthetic frame relay backbone, with trunks sized for a routing that is sound but not the best.

use rand::RngExt;
use trunkline_core::contract::Plan;
use trunkline_core::graph::{Graph, ShortestPaths};
use trunkline_core::table::{Table, row};
use trunkline_run::Rng;

use super::NAME;

const REGION_MILES: [u32; 2] = [2400, 1400];
const RATES: [u32; 6] = [64, 128, 256, 384, 768, 1536];
/// Trunks come in multiples of a T1's payload.
const T1: u32 = 1536;
const NEIGHBOURS: usize = 3;
const HOP_DELAY: f64 = 0.5;
const DELAY_PER_MILE: f64 = 0.008;

pub fn generate(size: usize, rng: &mut Rng) -> Plan {
    let node_count = (3 * size.isqrt() / 2).max(4);
    let points: Vec<_> =
        (0..node_count).map(|_| REGION_MILES.map(|miles| f64::from(rng.random_range(0..miles)))).collect();
    let graph = backbone(&points);
    let delay =
        |trunk| HOP_DELAY + (100.0 * DELAY_PER_MILE * distance(&points, graph.ends(trunk))).round() / 100.0;

    let mut nodes = Table::new(&["id", "x", "y"]);
    for (node, &[x, y]) in points.iter().enumerate() {
        nodes.push(row![name(node), x, y]);
    }
    let mut circuits = Table::new(&["id", "from", "to", "bandwidth"]);
    let mut carried = vec![(0, 0); graph.edge_count()];
    let mut paths = ShortestPaths::new(&graph);
    for index in 1..=size {
        let mut pick = |count: usize| rng.random_range(0..count as u32) as usize;
        let from = pick(node_count);
        let (to, rate) = ((from + 1 + pick(node_count - 1)) % node_count, RATES[pick(RATES.len())]);
        circuits.push(row![format!("C{index}"), name(from), name(to), rate]);
        paths.grow(from, |_| 1.0);
        for hop in paths.path_from(to) {
            let (load, count) = &mut carried[hop.edge];
            (*load, *count) = (*load + rate, *count + 1);
        }
    }
    let mut trunks = Table::new(&["id", "from", "to", "bandwidth", "max_circuits", "delay"]);
    for (trunk, (load, count)) in carried.into_iter().enumerate() {
        let mut with_residual =
            |used: u32, least: usize| (f64::from(used) * rng.random_range(1.15..1.6)) as u32 + least as u32;
        let bandwidth = with_residual(load, 20 * size).div_ceil(T1) * T1;
        let [from, to] = graph.ends(trunk).map(name);
        trunks.push(row![
            format!("T{}", trunk + 1),
            from,
            to,
            bandwidth,
            with_residual(count, 2 + size / 50),
            delay(trunk)
        ]);
    }
    let mut plan = Plan::new(NAME, format!("{size} circuits on {node_count} switches"))
        .with_setting("capacity_unit", "kbit/s")
        .with_table("nodes", nodes)
        .with_table("trunks", trunks)
        .with_table("circuits", circuits);
    plan.notes = "Synthetic: the places, trunks and circuits are all drawn at random.".to_owned();
    plan
}

fn name(node: usize) -> String {
    format!("N{}", node + 1)
}

fn distance(points: &[[f64; 2]], ends: [usize; 2]) -> f64 {
    let [[x, y], [x2, y2]] = ends.map(|node| points[node]);
    libm::hypot(x - x2, y - y2)
}

/// Joins each node to its nearest few, and any two with no third in the circle between them, which connects all.
fn backbone(points: &[[f64; 2]]) -> Graph {
    let squared = |ends| distance(points, ends).powi(2).round();
    let nodes = || 0..points.len();
    let is_near = |from, to| {
        nodes().filter(|&other| squared([from, other]) < squared([from, to])).count() <= NEIGHBOURS
    };
    let is_clear =
        |from, to| nodes().all(|other| squared([from, other]) + squared([other, to]) >= squared([from, to]));
    let pairs = nodes().flat_map(|to| (0..to).map(move |from| [from, to]));
    Graph::new(points.len(), pairs.filter(|&[a, b]| is_clear(a, b) || is_near(a, b) || is_near(b, a)))
}
