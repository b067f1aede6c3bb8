//! The open nodes, lowest bound first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::branching::Branching;
use super::domain::BoundChange;
use crate::lp::Basis;

/// Past this, nodes are stored without their bases, and past the second the search gives up.
const BYTES_WITH_BASES: usize = 100 << 20;
const MAX_BYTES: usize = 300 << 20;

#[derive(Debug, Clone)]
pub struct Node {
    /// In the order of their making. Only a trace needs it.
    pub number: u32,
    pub bound: f64,
    /// The decisions that lead here from the root.
    pub path: Vec<BoundChange>,
    /// The parent's, unless the LP is still at it.
    pub basis: Option<Basis>,
    /// The branching that made it, until its effect has been recorded.
    pub origin: Option<Branching>,
}

impl Node {
    fn size_in_bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(self.path.as_slice())
            + self.basis.as_ref().map_or(0, Basis::size_in_bytes)
    }
}

impl Ord for Node {
    /// Among equal bounds, the deeper node is nearer to a solution.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.path.len().cmp(&other.path.len()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

#[derive(Default)]
pub struct Queue {
    nodes: BinaryHeap<Node>,
    bytes: usize,
}

impl Queue {
    pub fn push(&mut self, mut node: Node) {
        node.basis.take_if(|_| self.bytes > BYTES_WITH_BASES);
        self.bytes += node.size_in_bytes();
        self.nodes.push(node);
    }

    pub fn pop(&mut self) -> Option<Node> {
        self.nodes.pop().inspect(|node| self.bytes -= node.size_in_bytes())
    }

    pub fn lowest_bound(&self) -> f64 {
        self.nodes.peek().map_or(f64::INFINITY, |node| node.bound)
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter()
    }

    pub fn prune(&mut self, cutoff: f64) {
        self.nodes.retain(|node| node.bound <= cutoff);
        self.bytes = self.nodes.iter().map(Node::size_in_bytes).sum();
    }

    pub fn is_full(&self) -> bool {
        self.bytes > MAX_BYTES
    }
}
