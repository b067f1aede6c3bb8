//! An undirected multigraph, and the algorithms on it that several planners need.
//!
//! Nodes and edges are indices, so they can be the rows of a plan. Lengths and flows stay with the caller.

mod alternates;
mod constrained;
mod cover;
mod disjoint;
mod fewest;
mod flow;
mod forest;
mod frontier;
mod layout;
mod shortest;
#[cfg(test)]
mod tests;
mod transport;

pub use alternates::alternates;
pub use constrained::ConstrainedPaths;
pub use cover::vertex_cover;
pub use disjoint::{DisjointPaths, Pair, PairRequest};
pub use fewest::FewestHops;
pub use flow::{Flow, PathFlow};
pub use forest::Forest;
pub use frontier::Frontier;
pub use layout::{Surface, lay_out};
use petgraph::unionfind::UnionFind;
pub use shortest::ShortestPaths;
pub use transport::{Shipment, Source, Transport};

/// A step along `edge` that arrives at `node`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Hop {
    pub edge: usize,
    pub node: usize,
}

#[derive(Debug, Clone)]
pub struct Graph {
    ends: Vec<[usize; 2]>,
    /// Node by node, in the order of the edges. Those of node n begin at `starts[n]`.
    hops: Vec<Hop>,
    starts: Vec<usize>,
}

impl Graph {
    /// Edges are numbered in the order given.
    pub fn new(node_count: usize, ends: impl IntoIterator<Item = [usize; 2]>) -> Self {
        let ends: Vec<_> = ends.into_iter().collect();
        let mut starts = vec![0; node_count + 1];
        ends.iter().flatten().for_each(|&node| starts[node] += 1);
        (0..node_count).for_each(|node| starts[node + 1] += starts[node]);
        let mut hops = vec![Hop { edge: 0, node: 0 }; 2 * ends.len()];
        for (edge, &[from, to]) in ends.iter().enumerate().rev() {
            for (near, node) in [(to, from), (from, to)] {
                starts[near] -= 1;
                hops[starts[near]] = Hop { edge, node };
            }
        }
        Self { ends, hops, starts }
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn ends(&self, edge: usize) -> [usize; 2] {
        self.ends[edge]
    }

    #[inline]
    pub fn hops_from(&self, node: usize) -> &[Hop] {
        &self.hops[self.starts[node]..self.starts[node + 1]]
    }

    /// The end of a hop's edge that it leaves.
    #[inline]
    pub fn tail(&self, hop: Hop) -> usize {
        let [from, to] = self.ends[hop.edge];
        if to == hop.node { from } else { to }
    }

    /// Whether another edge has the same ends.
    pub fn has_parallel(&self, edge: usize) -> bool {
        let [from, to] = self.ends[edge];
        self.hops_from(from).iter().any(|hop| hop.node == to && hop.edge != edge)
    }

    /// The nodes of a path, `start` first.
    pub fn nodes_along(&self, start: usize, edges: &[usize]) -> Vec<usize> {
        nodes_along(start, edges.iter().map(|&edge| self.ends[edge]))
    }

    /// Whether these edges lead from one node to the other, and meet no node twice.
    pub fn is_path(&self, [from, to]: [usize; 2], edges: &[usize]) -> bool {
        let nodes = self.nodes_along(from, edges);
        let is_step = |(place, &edge): (usize, &usize)| {
            self.ends[edge].contains(&nodes[place]) && !nodes[..=place].contains(&nodes[place + 1])
        };
        nodes.last() == Some(&to) && edges.iter().enumerate().all(is_step)
    }

    /// A label for each node. Two nodes have the same label exactly when a path joins them.
    pub fn components(&self) -> Vec<usize> {
        self.components_over(|_| true)
    }

    /// Like [`Self::components`], with only some of the edges.
    pub fn components_over(&self, is_open: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut sets = UnionFind::new(self.node_count());
        for [from, to] in (0..self.edge_count()).filter(|&edge| is_open(edge)).map(|edge| self.ends[edge]) {
            sets.union(from, to);
        }
        sets.into_labeling()
    }
}

/// The nodes of a walk over edges with these ends, whichever way each is written.
pub fn nodes_along(start: usize, edges: impl IntoIterator<Item = [usize; 2]>) -> Vec<usize> {
    let mut nodes = vec![start];
    for [from, to] in edges {
        nodes.push(if nodes.last() == Some(&from) { to } else { from });
    }
    nodes
}
