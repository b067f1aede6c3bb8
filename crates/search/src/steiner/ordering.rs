//! The order in which a tree should take on its customers.

use petgraph::unionfind::UnionFind;
use trunkline_core::graph::{Forest, Frontier};

#[derive(Debug, Clone, Copy)]
pub struct Customer {
    pub node: usize,
    /// Of serving it, beside the edges to it. It may be negative.
    pub cost: f64,
    /// Positive.
    pub weight: f64,
}

/// The customers' indexes, by rising cost per weight, where the cost of each includes the edges that it is the first to
/// need. For any price λ, the set with the least cost − λ · weight is a prefix of this order.
///
/// This is Horn's (1972) algorithm: the group with the least ratio is put right behind the group of its parent.
pub fn joining_order(
    forest: &Forest,
    edge_cost: impl Fn(usize) -> f64,
    customers: &[Customer],
) -> Vec<usize> {
    // The items are the nodes, then the customers, and last one above all roots.
    let nodes = forest.parents.len();
    let top = nodes + customers.len();
    let mut groups = Vec::from_iter((0..=top).map(|item| Group {
        first: item,
        last: item,
        parent: top,
        cost: 0.0,
        weight: 0.0,
    }));
    for (node, up) in forest.downward() {
        (groups[node].parent, groups[node].cost) = (up.node, edge_cost(up.edge));
    }
    let mut queue = Frontier::default();
    for (item, &Customer { node, cost, weight }) in (nodes..).zip(customers) {
        groups[item] = Group { parent: node, cost, weight, ..groups[item] };
        queue.push(cost / weight, item);
    }
    let (mut sets, mut next) = (UnionFind::new(top + 1), vec![None; top + 1]);
    while let Some((ratio, item)) = queue.pop() {
        let own = groups[item];
        if sets.find_mut(item) != item || sets.find_mut(top) == item || own.cost / own.weight != ratio {
            continue;
        }
        let above = groups[sets.find_mut(own.parent)];
        next[above.last] = Some(own.first);
        sets.union(item, own.parent);
        let (both, cost, weight) = (sets.find_mut(item), above.cost + own.cost, above.weight + own.weight);
        groups[both] = Group { last: own.last, cost, weight, ..above };
        queue.push(cost / weight, both);
    }
    std::iter::successors(next[top], |&item| next[item]).filter_map(|item| item.checked_sub(nodes)).collect()
}

/// Items that follow each other in the order.
#[derive(Clone, Copy)]
struct Group {
    first: usize,
    last: usize,
    /// Of the first.
    parent: usize,
    cost: f64,
    weight: f64,
}
