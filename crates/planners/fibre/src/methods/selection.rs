//! Chooses the premises that a given forest should serve.

use trunkline_core::graph::Forest;
use trunkline_search::steiner::{Customer, joining_order};

use crate::Goal;
use crate::network::Network;

/// What serving a premises is expected to cost.
pub struct Estimate<'a> {
    pub edges: &'a [f64],
    /// Beside the edges to it, and less its value if that is to count.
    pub own: &'a dyn Fn(usize) -> f64,
}

pub struct Selection {
    /// Those that must be served come first, and then the others by rising cost per home.
    pub order: Vec<usize>,
    /// So many of the first suit the goal best.
    pub count: usize,
}

impl Selection {
    pub fn chosen(&self) -> &[usize] {
        &self.order[..self.count]
    }
}

/// By node, whether its edge upward is needed by these nodes or by a lock.
pub fn needed(network: &Network, forest: &Forest, nodes: &[usize]) -> Vec<bool> {
    let locked =
        network.locked_edges().flat_map(|edge| network.graph.ends(edge)).chain(network.locked_cabinets());
    let mut is_needed = vec![false; forest.parents.len()];
    for node in nodes.iter().copied().chain(locked) {
        _ = forest.ancestors(node).all(|above| !std::mem::replace(&mut is_needed[above], true));
    }
    is_needed
}

/// The edges that [`needed`] stands for.
pub fn trenches(network: &Network, forest: &Forest, nodes: &[usize]) -> Vec<usize> {
    let is_needed = needed(network, forest, nodes);
    forest.downward().filter(|&(node, _)| is_needed[node]).map(|(_, up)| up.edge).collect()
}

/// The order in which `candidates` should join a forest whose edges to the nodes in `is_built` are there already.
pub fn rank(
    network: &Network,
    forest: &Forest,
    is_built: &[bool],
    candidates: &[usize],
    estimate: &Estimate,
) -> Vec<usize> {
    let mut costs = estimate.edges.to_vec();
    forest.downward().filter(|&(node, _)| is_built[node]).for_each(|(_, up)| costs[up.edge] = 0.0);
    let customer =
        |&node: &usize| Customer { node, cost: (estimate.own)(node), weight: network.homes_of(node).into() };
    let customers = Vec::from_iter(candidates.iter().map(customer));
    joining_order(forest, |edge| costs[edge], &customers).into_iter().map(|index| candidates[index]).collect()
}

/// The forest has all the candidates.
pub fn choose(network: &Network, forest: &Forest, candidates: &[usize], estimate: &Estimate) -> Selection {
    let (mut order, optional): (Vec<_>, Vec<_>) =
        candidates.iter().partition(|&&node| network.plan.nodes[node].must_be_served);
    let (mut is_built, required) = (needed(network, forest, &order), order.len());
    let of_edges =
        forest.downward().filter(|&(node, _)| is_built[node]).map(|(_, up)| estimate.edges[up.edge]);
    let mut cost =
        network.sunk_cost + of_edges.chain(order.iter().map(|&node| (estimate.own)(node))).sum::<f64>();
    let mut homes: u32 = order.iter().map(|&node| network.homes_of(node)).sum();
    order.extend(rank(network, forest, &is_built, &optional, estimate));

    let (mut count, mut least) = (required, f64::INFINITY);
    for taken in required..=order.len() {
        let suits = match network.plan.goal {
            Goal::Profit => cost < least,
            Goal::Homes(target) => homes >= target && cost < least,
            Goal::Budget(budget) => cost <= budget,
        };
        if suits {
            (count, least) = (taken, cost);
        }
        let Some(&next) = order.get(taken) else { break };
        let new = forest.ancestors(next).take_while(|&node| !std::mem::replace(&mut is_built[node], true));
        cost += new.filter_map(|node| Some(estimate.edges[forest.parents[node]?.edge])).sum::<f64>()
            + (estimate.own)(next);
        homes += network.homes_of(next);
    }
    Selection { order, count }
}
