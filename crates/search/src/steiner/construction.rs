//! Builds trees.

use petgraph::unionfind::UnionFind;
use trunkline_core::graph::{Forest, Frontier, Hop};
use trunkline_run::order::Order;

use super::{Problem, Solution};

/// The shortest-path heuristic (Takahashi and Matsuyama 1980): from `start`, the nearest wanted node is joined again and
/// again. Returns the tree's nodes.
pub fn connect(
    problem: &Problem,
    start: usize,
    is_wanted: impl Fn(usize) -> bool,
    length: impl Fn(Hop) -> f64,
) -> Vec<bool> {
    let count = problem.prizes.len();
    let (mut is_in, mut distances, mut parents) =
        (vec![false; count], vec![f64::INFINITY; count], vec![start; count]);
    let (mut frontier, mut missing) =
        (Frontier::default(), problem.nodes().filter(|&node| is_wanted(node) && node != start).count());
    (is_in[start], distances[start]) = (true, 0.0);
    frontier.push(0.0, start);
    while let Some((distance, node)) = frontier.pop().filter(|_| missing > 0) {
        if distance > distances[node] {
            continue;
        }
        if !is_in[node] && is_wanted(node) {
            let mut next = node;
            while !std::mem::replace(&mut is_in[next], true) {
                missing -= usize::from(is_wanted(next));
                distances[next] = 0.0;
                frontier.push(0.0, next);
                next = parents[next];
            }
            continue;
        }
        for &hop in problem.graph.hops_from(node) {
            let further = distance + length(hop);
            if further < distances[hop.node] {
                (distances[hop.node], parents[hop.node]) = (further, node);
                frontier.push(further, hop.node);
            }
        }
    }
    is_in
}

/// A minimum spanning tree of these nodes, with shortest paths to any prizes outside it, and then strong pruning
/// (Johnson, Minkoff and Phillips 2000). That keeps a branch only if its worth is more than its edge's cost:
///
/// ```text
/// worth(node) = prize + Σ max(0, worth(child) − cost of its edge)
/// ```
pub fn span(problem: &Problem, is_in: &[bool]) -> Solution {
    let Problem { graph, costs, prizes, .. } = problem;
    let is_inside = |&edge: &usize| costs[edge].is_finite() && graph.ends(edge).iter().all(|&end| is_in[end]);
    let (mut spanning, mut parts) =
        (Vec::from_iter(problem.edges().filter(is_inside)), UnionFind::new(prizes.len()));
    spanning.order_by(|&a, &b| costs[a].total_cmp(&costs[b]));
    spanning.retain(|&edge| parts.union(graph.ends(edge)[0], graph.ends(edge)[1]));
    let is_spanning = problem.edges_among(&spanning);
    let extends = problem.nodes().any(|node| prizes[node] > 0.0 && !parts.equiv(node, problem.root));
    let length = |edge: usize| match is_spanning[edge] {
        true => 0.0,
        false if extends => costs[edge],
        false => f64::INFINITY,
    };
    let forest = Forest::grow(graph, &[problem.root], |edge| is_spanning[edge], length);

    let mut worths = prizes.clone();
    for (node, up) in forest.downward().rev() {
        worths[up.node] += (worths[node] - costs[up.edge]).max(0.0);
    }
    let (mut is_kept, mut edges) = (problem.nodes_of(&[]), Vec::new());
    for (node, up) in forest.downward() {
        is_kept[node] = is_kept[up.node] && worths[node] > costs[up.edge];
        edges.extend(is_kept[node].then_some(up.edge));
    }
    let lost: f64 = problem.nodes().filter(|&node| !is_kept[node]).map(|node| prizes[node]).sum();
    Solution { cost: problem.offset + lost + edges.iter().map(|&edge| costs[edge]).sum::<f64>(), edges }
}
