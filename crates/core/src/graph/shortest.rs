//! Dijkstra's algorithm, for callers that run it many thousands of times.

use super::{Frontier, Graph, Hop};

/// A tree of shortest paths from one source. Growing another reuses its memory.
pub struct ShortestPaths<'a> {
    graph: &'a Graph,
    distances: Vec<f64>,
    /// For each node reached, the hop back towards the source.
    parents: Vec<Option<Hop>>,
    /// So that a short search in a large graph is quickly forgotten.
    reached: Vec<usize>,
    frontier: Frontier<usize>,
}

impl<'a> ShortestPaths<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let nodes = graph.node_count();
        Self {
            graph,
            distances: vec![f64::INFINITY; nodes],
            parents: vec![None; nodes],
            reached: Vec::new(),
            frontier: Frontier::default(),
        }
    }

    /// Finds the paths to all nodes. No length is negative, and an infinite one bars its hop.
    pub fn grow(&mut self, source: usize, length: impl Fn(Hop) -> f64) {
        self.grow_until(source, length, |_, _| false);
    }

    /// Like [`Self::grow`], with each path leading to the nearest of several sources.
    pub fn grow_from_all(&mut self, sources: impl IntoIterator<Item = usize>, length: impl Fn(Hop) -> f64) {
        self.grow_from_offsets(sources.into_iter().map(|source| (source, 0.0)), length);
    }

    /// Like [`Self::grow_from_all`], with the distance that each source starts at.
    pub fn grow_from_offsets(
        &mut self,
        sources: impl IntoIterator<Item = (usize, f64)>,
        length: impl Fn(Hop) -> f64,
    ) {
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
        self.grow_from_all_until([source], length, done);
    }

    /// Like [`Self::grow_until`], from several sources.
    pub fn grow_from_all_until(
        &mut self,
        sources: impl IntoIterator<Item = usize>,
        length: impl Fn(Hop) -> f64,
        done: impl FnMut(usize, f64) -> bool,
    ) {
        self.start(sources.into_iter().map(|source| (source, 0.0)));
        self.settle(length, done);
    }

    fn start(&mut self, sources: impl IntoIterator<Item = (usize, f64)>) {
        for node in self.reached.drain(..) {
            (self.distances[node], self.parents[node]) = (f64::INFINITY, None);
        }
        self.frontier.clear();
        sources.into_iter().for_each(|(source, distance)| self.relax(source, distance, None));
    }

    #[inline]
    fn relax(&mut self, node: usize, distance: f64, parent: Option<Hop>) {
        if distance < self.distances[node] {
            if self.distances[node] == f64::INFINITY {
                self.reached.push(node);
            }
            (self.distances[node], self.parents[node]) = (distance, parent);
            self.frontier.push(distance, node);
        }
    }

    fn settle(&mut self, length: impl Fn(Hop) -> f64, mut done: impl FnMut(usize, f64) -> bool) {
        while let Some((distance, node)) = self.frontier.pop() {
            if distance > self.distances[node] {
                continue;
            }
            if done(node, distance) {
                return;
            }
            for &hop in self.graph.hops_from(node) {
                self.relax(hop.node, distance + length(hop), Some(Hop { edge: hop.edge, node }));
            }
        }
    }

    /// How many nodes the last search touched.
    pub fn reached_count(&self) -> usize {
        self.reached.len()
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
