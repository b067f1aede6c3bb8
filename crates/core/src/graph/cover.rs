use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Graph;

/// Few nodes that between them touch every edge, in rising order. None of them can be spared.
///
/// Takes the neighbour of a node with one edge left, which is always right, or else the node with most left.
pub fn vertex_cover(graph: &Graph) -> Vec<usize> {
    let nodes = 0..graph.node_count();
    let mut uncovered: Vec<_> = nodes.clone().map(|node| graph.hops_from(node).len()).collect();
    let mut leaves: Vec<_> = nodes.clone().filter(|&node| uncovered[node] == 1).collect();
    let mut busiest: BinaryHeap<_> = nodes.clone().map(|node| (uncovered[node], Reverse(node))).collect();
    let mut chosen = vec![false; graph.node_count()];
    loop {
        let next = if let Some(leaf) = leaves.pop() {
            let mut neighbours = graph.hops_from(leaf).iter().map(|hop| hop.node);
            neighbours.find(|&node| !chosen[leaf] && !chosen[node])
        } else if let Some((count, Reverse(node))) = busiest.pop() {
            (count > 0 && count == uncovered[node] && !chosen[node]).then_some(node)
        } else {
            break;
        };
        let Some(next) = next else { continue };
        chosen[next] = true;
        for hop in graph.hops_from(next).iter().filter(|hop| !chosen[hop.node]) {
            uncovered[hop.node] -= 1;
            busiest.push((uncovered[hop.node], Reverse(hop.node)));
            if uncovered[hop.node] == 1 {
                leaves.push(hop.node);
            }
        }
    }
    for node in nodes.clone() {
        chosen[node] &= graph.hops_from(node).iter().any(|hop| hop.node == node || !chosen[hop.node]);
    }
    nodes.filter(|&node| chosen[node]).collect()
}
