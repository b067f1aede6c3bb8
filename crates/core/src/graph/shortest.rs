//! Dijkstra's algorithm, for callers that run it many thousands of times.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Graph, Hop};

/// A tree of shortest paths from one source. Growing another reuses its memory.
pub struct ShortestPaths<'a> {
    graph: &'a Graph,
    distances: Vec<f64>,
    /// For each node reached, the hop back towards the source.
    parents: Vec<Option<Hop>>,
    /// Floats that are not negative sort as their bits do.
    frontier: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> ShortestPaths<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let nodes = graph.node_count();
        Self {
            graph,
            distances: vec![f64::INFINITY; nodes],
            parents: vec![None; nodes],
            frontier: BinaryHeap::new(),
        }
    }

    /// Finds the paths to all nodes. No length is negative, and an infinite one bars its hop.
    pub fn grow(&mut self, source: usize, length: impl Fn(Hop) -> f64) {
        self.grow_until(source, length, |_, _| false);
    }

    /// Like [`Self::grow`], with each path leading to the nearest of several sources.
    pub fn grow_from_all(&mut self, sources: impl IntoIterator<Item = usize>, length: impl Fn(Hop) -> f64) {
        self.start(sources);
        self.settle(length, |_, _| false);
    }

    /// Shows `done` each node and its distance, nearest first, and stops when it returns true.
    /// The paths to the nodes not yet shown may then be missing, or longer than the shortest.
    pub fn grow_until(
        &mut self,
        source: usize,
        length: impl Fn(Hop) -> f64,
        done: impl FnMut(usize, f64) -> bool,
    ) {
        self.start([source]);
        self.settle(length, done);
    }

    fn start(&mut self, sources: impl IntoIterator<Item = usize>) {
        self.distances.fill(f64::INFINITY);
        self.parents.fill(None);
        self.frontier.clear();
        for source in sources {
            self.distances[source] = 0.0;
            self.frontier.push(Reverse((0, source)));
        }
    }

    fn settle(&mut self, length: impl Fn(Hop) -> f64, mut done: impl FnMut(usize, f64) -> bool) {
        while let Some(Reverse((bits, node))) = self.frontier.pop() {
            let distance = f64::from_bits(bits);
            if distance > self.distances[node] {
                continue;
            }
            if done(node, distance) {
                return;
            }
            for &hop in self.graph.hops_from(node) {
                let further = distance + length(hop);
                if further < self.distances[hop.node] {
                    self.distances[hop.node] = further;
                    self.parents[hop.node] = Some(Hop { edge: hop.edge, node });
                    self.frontier.push(Reverse((further.to_bits(), hop.node)));
                }
            }
        }
    }

    /// Infinite for a node that was not reached.
    pub fn distance(&self, node: usize) -> f64 {
        self.distances[node]
    }

    /// The hops from `node` back to the source; none if it was not reached.
    pub fn path_from(&self, node: usize) -> impl Iterator<Item = Hop> {
        std::iter::successors(self.parents[node], |hop| self.parents[hop.node])
    }
}
