//! Paths that a tree may need for the sake of the plan's locks.

use trunkline_core::graph::{Forest, Hop, ShortestPaths};
use trunkline_run::order::Order;

use crate::network::Network;

/// Each try grows a whole forest.
const MAX_TRIES: usize = 16;

fn length_of(network: &Network, hop: Hop) -> f64 {
    if network.trench[hop.edge].is_finite() { network.lengths[hop.edge] } else { f64::INFINITY }
}

fn paths_from_exchanges<'a>(network: &'a Network) -> ShortestPaths<'a> {
    let mut paths = ShortestPaths::new(&network.graph);
    paths.grow_from_all(network.exchanges.iter().copied(), |hop| length_of(network, hop));
    paths
}

/// The forest of shortest paths, and the premises that it has within reach.
///
/// It enters a run of edges that are locked in at its nearest end, which may take a premises at the other end out of
/// reach. Such a premises gets its own shortest path instead, if that brings more of them within reach.
pub fn shortest_forest(network: &Network) -> (Forest, Vec<usize>) {
    let grow = |entries: &[usize]| {
        let forest = network.shortest_forest_with(entries, |_| true);
        let depths = forest.depths(|edge| network.lengths[edge]);
        let (near, far): (Vec<_>, Vec<_>) =
            network.premises.iter().partition(|&&node| depths[node] <= network.reach);
        (forest, near, far)
    };
    let is_required = |node: usize| network.plan.nodes[node].must_be_served;
    let loss = |far: &[usize]| (far.iter().filter(|&&node| is_required(node)).count(), far.len());
    let (mut entries, mut tried, mut best) = (Vec::new(), Vec::new(), grow(&[]));
    let paths = (!best.2.is_empty()).then(|| paths_from_exchanges(network));
    while let Some(paths) = paths.as_ref().filter(|_| tried.len() < MAX_TRIES) {
        best.2.order_by_key(|&node| !is_required(node));
        let Some(&node) = best.2.iter().find(|node| !tried.contains(*node)) else { break };
        tried.push(node);
        let more = Vec::from_iter(paths.path_from(node).map(|hop| hop.edge).chain(entries.iter().copied()));
        let trial = grow(&more);
        if loss(&trial.2) < loss(&best.2) {
            (entries, best) = (more, trial);
        }
    }
    (best.0, best.1)
}

/// For each cabinet that is locked in, the edges of its shortest paths to an exchange and to a premises of its own.
pub fn paths_for_cabinets(network: &Network) -> Vec<usize> {
    let (to_exchanges, mut around) = (paths_from_exchanges(network), ShortestPaths::new(&network.graph));
    let (mut is_free, mut edges) = (vec![false; network.graph.node_count()], Vec::new());
    network.premises.iter().for_each(|&node| is_free[node] = network.homes_of(node) <= network.capacity);
    for cabinet in network.locked_cabinets() {
        edges.extend(to_exchanges.path_from(cabinet).map(|hop| hop.edge));
        let mut nearest = cabinet;
        around.grow_until(
            cabinet,
            |hop| length_of(network, hop),
            |node, _| {
                nearest = node;
                std::mem::take(&mut is_free[node])
            },
        );
        edges.extend(around.path_from(nearest).map(|hop| hop.edge));
    }
    edges
}
