//! The Steiner tree problem, and its rooted prize-collecting form.
//!
//! ```text
//! min  offset + Σ costs of the tree's edges + Σ prizes of the nodes outside it,  over the trees that hold the root
//! ```
//!
//! A terminal is a node whose prize is infinite. [`Solver`] shrinks the graph by reduction tests, bounds it by dual
//! ascent and, once it is small, by an LP. It finds trees by local search and by pruning, and branches on nodes. Its memory
//! grows with the graph alone.
//! [`swaps`] improves a tree whose edges cost more with their load, and [`joining_order`] ranks what a tree can serve.

mod ancestry;
mod ascent;
mod bound_tests;
mod brancher;
mod construction;
mod cutting_planes;
mod distance_tests;
mod local_search;
mod nearest;
mod ordering;
mod primal;
mod reducer;
mod solver;
pub mod swaps;
#[cfg(test)]
mod tests;

pub use brancher::Progress;
pub use ordering::{Customer, joining_order};
pub use solver::Solver;
use trunkline_core::graph::{Graph, Hop};
use trunkline_run::work;

#[derive(Debug, Clone)]
pub struct Problem {
    pub graph: Graph,
    /// By edge. None is negative, and an infinite one bars its edge.
    pub costs: Vec<f64>,
    /// By node. None is negative, and the root's is infinite.
    pub prizes: Vec<f64>,
    pub root: usize,
    pub offset: f64,
}

#[derive(Debug, Clone)]
pub struct Solution {
    pub edges: Vec<usize>,
    /// Infinite if a terminal is left out.
    pub cost: f64,
}

impl Problem {
    fn nodes(&self) -> std::ops::Range<usize> {
        0..self.prizes.len()
    }

    fn edges(&self) -> std::ops::Range<usize> {
        0..self.costs.len()
    }

    fn is_terminal(&self, node: usize) -> bool {
        self.prizes[node] == f64::INFINITY
    }

    fn terminals(&self) -> impl Iterator<Item = usize> {
        self.nodes().filter(|&node| self.is_terminal(node))
    }

    fn arc_of(&self, Hop { edge, node }: Hop) -> usize {
        arc(edge, self.graph.ends(edge).iter().sum::<usize>() - node, node)
    }

    /// By node, whether it is the root or an end of one of these edges.
    fn nodes_of(&self, edges: &[usize]) -> Vec<bool> {
        let mut is_in = vec![false; self.prizes.len()];
        edges.iter().flat_map(|&edge| self.graph.ends(edge)).for_each(|node| is_in[node] = true);
        is_in[self.root] = true;
        is_in
    }

    /// By edge, whether it is one of these.
    fn edges_among(&self, edges: &[usize]) -> Vec<bool> {
        let mut is_in = vec![false; self.costs.len()];
        edges.iter().for_each(|&edge| is_in[edge] = true);
        is_in
    }

    /// Of one search through the whole graph.
    fn sweep_work(&self) -> u64 {
        work::visits(4 * self.prizes.len() + 2 * self.costs.len())
    }
}

/// The number of the arc that runs along `edge` from `tail` to `head`.
#[inline]
fn arc(edge: usize, tail: usize, head: usize) -> usize {
    2 * edge + usize::from(tail > head)
}
