//! The open nodes of a branch-and-bound tree, lowest bound first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// What a [`NodeQueue`] needs to know of a node. None of it may change while the node is queued.
pub trait OpenNode {
    /// Of an objective that is minimised.
    fn bound(&self) -> f64;

    /// Among equal bounds, the highest goes first.
    fn priority(&self) -> u64;

    fn size_in_bytes(&self) -> usize;
}

/// A priority queue of nodes that counts their memory.
pub struct NodeQueue<N> {
    nodes: BinaryHeap<Ranked<N>>,
    bytes: usize,
}

impl<N: OpenNode> Default for NodeQueue<N> {
    fn default() -> Self {
        Self { nodes: BinaryHeap::new(), bytes: 0 }
    }
}

impl<N: OpenNode> NodeQueue<N> {
    pub fn push(&mut self, node: N) {
        self.bytes += node.size_in_bytes();
        self.nodes.push(Ranked(node));
    }

    pub fn pop(&mut self) -> Option<N> {
        self.nodes.pop().map(|Ranked(node)| node).inspect(|node| self.bytes -= node.size_in_bytes())
    }

    /// See [`Frontier::split_off`](trunkline_run::team::Frontier::split_off).
    pub fn split_off(&mut self, highest_bound: f64, kept: usize, most: usize) -> Vec<N> {
        let (mut staying, mut leaving) = (Vec::new(), Vec::new());
        while leaving.len() < most
            && self.lowest_bound() <= highest_bound
            && let Some(node) = self.pop()
        {
            if staying.len() < kept + leaving.len() { staying.push(node) } else { leaving.push(node) }
        }
        staying.into_iter().for_each(|node| self.push(node));
        leaving
    }

    /// Infinite if the queue is empty.
    pub fn lowest_bound(&self) -> f64 {
        self.nodes.peek().map_or(f64::INFINITY, |Ranked(node)| node.bound())
    }

    /// In no particular order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &N> {
        self.nodes.iter().map(|Ranked(node)| node)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&N) -> bool) {
        self.nodes.retain(|Ranked(node)| keep(node));
        self.bytes = self.nodes().map(N::size_in_bytes).sum();
    }

    pub fn size_in_bytes(&self) -> usize {
        self.bytes
    }
}

struct Ranked<N>(N);

impl<N: OpenNode> Ord for Ranked<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.bound().total_cmp(&self.0.bound()).then(self.0.priority().cmp(&other.0.priority()))
    }
}

impl<N: OpenNode> PartialOrd for Ranked<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N: OpenNode> PartialEq for Ranked<N> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<N: OpenNode> Eq for Ranked<N> {}
