//! A synthetic long-haul network: towns on a bent grid, with traffic that falls off with distance.

use std::collections::BTreeMap;

use rand::RngExt;
use trunkline_core::contract::Plan;
use trunkline_core::table::{Table, row};
use trunkline_run::Rng;

use super::{NAME, unordered};

const GRID_MILES: f64 = 70.0;
/// How far a town may lie from its grid point, as a share of the grid's step.
const JITTER: f64 = 0.3;
/// The share of the grid's cells that have a diagonal link.
const DIAGONALS: f64 = 0.3;
const DEMANDS_PER_NODE: usize = 3;
const MAX_DS3: f64 = 30.0;

pub fn generate(size: usize, rng: &mut Rng) -> Plan {
    let name = |node: usize| format!("N{}", node + 1);
    let width = (size as f64).sqrt().ceil() as usize;
    let mut near = |step: usize| (GRID_MILES * (step as f64 + rng.random_range(-JITTER..JITTER))).round();
    let points: Vec<_> = (0..size).map(|node| (near(node % width), near(node / width))).collect();
    let mut nodes = Table::new(&["id", "x", "y"]);
    points.iter().enumerate().for_each(|(node, &(x, y))| nodes.push(row![name(node), x, y]));

    let mut links = Table::new(&["id", "from", "to"]);
    for node in 0..size {
        let (has_left, below) = (node % width > 0, node.checked_sub(width));
        let diagonal = below.filter(|_| has_left && rng.random_bool(DIAGONALS)).map(|below| below - 1);
        // A town alone in its row needs a second link, to lie on a ring. So does a corner with none above it.
        let closing =
            below.filter(|_| node + 1 == size && (!has_left || size < 2 * width)).map(|below| below + 1);
        for other in [has_left.then(|| node - 1), below, diagonal, closing].into_iter().flatten() {
            links.push(row![format!("L{}", links.len() + 1), name(other), name(node)]);
        }
    }

    let mut traffic = BTreeMap::new();
    while traffic.len() < (DEMANDS_PER_NODE * size).min(size * (size - 1) / 2) {
        let [a, b] = [(); 2].map(|()| rng.random_range(0..size as u32) as usize);
        let steps = libm::hypot(points[a].0 - points[b].0, points[a].1 - points[b].1) / GRID_MILES;
        if a != b && rng.random_bool(1.0 / (1.0 + steps * steps)) {
            traffic.insert(unordered([a, b]), libm::pow(MAX_DS3, rng.random_range(0.0..1.0)).round());
        }
    }
    let mut demands = Table::new(&["from", "to", "ds3"]);
    traffic.into_iter().for_each(|([from, to], ds3)| demands.push(row![name(from), name(to), ds3]));

    let mut plan = Plan::new(NAME, format!("Rings for {size} towns"))
        .with_table("nodes", nodes)
        .with_table("links", links)
        .with_table("demands", demands);
    plan.notes =
        "Synthetic: the towns, links and traffic are drawn at random. The prices are the paper's.".to_owned();
    plan
}
