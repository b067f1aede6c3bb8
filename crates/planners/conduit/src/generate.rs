//! Synthetic plans as in the paper's §3. The seed also draws which of its variants a plan is.

use std::collections::BTreeSet;

use rand::RngExt;
use trunkline_core::contract::Plan;
use trunkline_core::table::{Table, row};
use trunkline_run::Rng;

use super::NAME;

const GRID: u32 = 100;
const USERS_PER_HUB: usize = 4;
const MAX_HUBS: usize = 40;
const EDGES_PER_NODE: f64 = 2.25;
const COST_RATIOS: [u32; 3] = [3, 5, 10];
const HUB_COSTS: [(u32, u32); 3] = [(1_000, 5_000), (5_000, 10_000), (20_000, 50_000)];
/// The paper's extra edges are arbitrary. Ours join near neighbours, as streets do.
const NEIGHBOURS: usize = 7;

pub fn generate(users: usize, rng: &mut Rng) -> Plan {
    let hubs = (users / USERS_PER_HUB).clamp(2, MAX_HUBS);
    let (ratio, (least, most), euclidean) =
        (COST_RATIOS[below(3, rng)], HUB_COSTS[below(3, rng)], rng.random_bool(0.5));
    let points: Vec<[f64; 2]> = (0..hubs + users)
        .map(|_| [(); 2].map(|()| f64::from(rng.random_range(0..=10 * GRID)) / 10.0))
        .collect();
    let name =
        |node: usize| if node < hubs { format!("H{}", node + 1) } else { format!("U{}", node - hubs + 1) };
    let distance = |a: usize, b: usize| libm::hypot(points[a][0] - points[b][0], points[a][1] - points[b][1]);

    let mut nodes = Table::new(&["id", "x", "y", "role", "demand", "hub_cost"]);
    for (node, &[x, y]) in points.iter().enumerate() {
        let (demand, hub_cost) = (
            (node >= hubs).then(|| rng.random_range(10..=50u32)),
            (node < hubs).then(|| rng.random_range(least..=most)),
        );
        nodes.push(row![name(node), x, y, if node < hubs { "hub" } else { "user" }, demand, hub_cost]);
    }
    let mut edges = Table::new(&["id", "from", "to", "length"]);
    for (index, [from, to]) in draw_edges(points.len(), distance, rng).into_iter().enumerate() {
        let length = distance(from, to) * if euclidean { 1.0 } else { rng.random_range(0.5..2.5) };
        edges.push(row![format!("E{}", index + 1), name(from), name(to), (100.0 * length).round() / 100.0]);
    }
    let mut pairs = Table::new(&["from", "to", "demand"]);
    for (from, to) in (0..hubs).flat_map(|from| (from + 1..hubs).map(move |to| (from, to))) {
        pairs.push(row![name(from), name(to), rng.random_range(10..=50u32)]);
    }

    let mut plan =
        Plan::new(NAME, format!("Conduit for {users} users")).with_setting("conduit_per_mile", ratio);
    let lengths = if euclidean { "Euclidean" } else { "Euclidean times a factor from 0.5 to 2.5" };
    plan.notes = format!(
        "All is synthetic. Conduit costs {ratio} times cable, hubs cost {least} to {most}, and lengths are {lengths}."
    );
    plan.with_table("nodes", nodes).with_table("edges", edges).with_table("hub_pairs", pairs)
}

fn below(count: usize, rng: &mut Rng) -> usize {
    rng.random_range(0..count as u32) as usize
}

/// A spanning tree, and then further edges up to the wanted number.
fn draw_edges(count: usize, distance: impl Fn(usize, usize) -> f64, rng: &mut Rng) -> BTreeSet<[usize; 2]> {
    let nearest = |node: usize, among: usize, rank: usize| {
        let mut others: Vec<usize> = (0..among).filter(|&other| other != node).collect();
        let other =
            *others.select_nth_unstable_by(rank, |&a, &b| distance(node, a).total_cmp(&distance(node, b))).1;
        [node.min(other), node.max(other)]
    };
    let mut edges: BTreeSet<[usize; 2]> = (1..count).map(|node| nearest(node, node, 0)).collect();
    let neighbours = NEIGHBOURS.min(count - 1);
    while edges.len() < ((EDGES_PER_NODE * count as f64) as usize).min(count * neighbours / 2) {
        edges.insert(nearest(below(count, rng), count, below(neighbours, rng)));
    }
    edges
}
