//! The nodes that wait, with their bounds on an objective that is minimised.

use trunkline_solver::mip::{NodeQueue, OpenNode};

use super::Node;

/// Of a node without its heap. The true size differs between platforms, on which a run must be the same.
pub const ENTRY_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// Lowest bound first, and newest first among equals.
    Queue,
    /// Newest first, and before any of the queue: a plunge, or a depth-first search.
    Stack,
    /// A second queue, which is only served on request.
    Deferred,
}

struct Entry<N> {
    node: N,
    bound: f64,
    number: u64,
}

impl<N: Node> OpenNode for Entry<N> {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn priority(&self) -> u64 {
        self.number
    }

    fn size_in_bytes(&self) -> usize {
        ENTRY_BYTES + self.node.heap_bytes()
    }
}

pub struct OpenNodes<N> {
    queue: NodeQueue<Entry<N>>,
    /// It is no longer than the tree is deep, times the children of a node.
    stack: Vec<Entry<N>>,
    deferred: NodeQueue<Entry<N>>,
    pushed: u64,
}

impl<N: Node> Default for OpenNodes<N> {
    fn default() -> Self {
        Self { queue: NodeQueue::default(), stack: Vec::new(), deferred: NodeQueue::default(), pushed: 0 }
    }
}

impl<N: Node> OpenNodes<N> {
    pub fn push(&mut self, node: N, bound: f64, place: Place) {
        self.pushed += 1;
        let entry = Entry { node, bound, number: self.pushed };
        match place {
            Place::Queue => self.queue.push(entry),
            Place::Stack => self.stack.push(entry),
            Place::Deferred => self.deferred.push(entry),
        }
    }

    pub fn pop(&mut self) -> Option<(N, f64)> {
        self.stack.pop().or_else(|| self.queue.pop()).map(|entry| (entry.node, entry.bound))
    }

    /// From the queue, or else from the deferred nodes, which it then says. See [`NodeQueue::split_off`].
    pub fn split_off(&mut self, highest_bound: f64, kept: usize, most: usize) -> (Vec<(N, f64)>, bool) {
        let queued = self.queue.split_off(highest_bound, kept, most);
        let are_deferred = queued.is_empty();
        let entries = if are_deferred { self.deferred.split_off(highest_bound, kept, most) } else { queued };
        (entries.into_iter().map(|entry| (entry.node, entry.bound)).collect(), are_deferred)
    }

    /// Only if its bound is below all the others'.
    pub fn pop_deferred(&mut self) -> Option<(N, f64)> {
        if self.deferred.lowest_bound() >= self.lowest_not_deferred() {
            return None;
        }
        self.deferred.pop().map(|entry| (entry.node, entry.bound))
    }

    pub fn resume_deferred(&mut self) {
        while let Some(entry) = self.deferred.pop() {
            self.queue.push(entry);
        }
    }

    pub fn retain(&mut self, keep: &mut dyn FnMut(&N, f64) -> bool) {
        let mut keep = |entry: &Entry<N>| keep(&entry.node, entry.bound);
        self.stack.retain(&mut keep);
        self.queue.retain(&mut keep);
        self.deferred.retain(&mut keep);
    }

    pub fn lowest_bound(&self) -> f64 {
        self.lowest_not_deferred().min(self.deferred.lowest_bound())
    }

    pub fn count(&self) -> usize {
        self.queue.nodes().len() + self.stack.len() + self.deferred.nodes().len()
    }

    pub fn size_in_bytes(&self) -> usize {
        let stacked: usize = self.stack.iter().map(Entry::size_in_bytes).sum();
        self.queue.size_in_bytes() + stacked + self.deferred.size_in_bytes()
    }

    fn lowest_not_deferred(&self) -> f64 {
        self.stack.iter().map(|entry| entry.bound).fold(self.queue.lowest_bound(), f64::min)
    }
}
