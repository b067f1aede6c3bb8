//! Reduction tests by the reduced costs of a dual ascent. All distances here are in reduced costs.

use trunkline_core::graph::ShortestPaths;

use super::ascent::Duals;
use super::nearest::{Label, nearest_terminals};
use super::reducer::{Reduced, Reducer};
use super::{Problem, arc};
use crate::tree::Cutoff;

/// Lower bounds on the cost of a tree that has a given edge, or forks at a given node.
/// They hold for trees whose leaves all have prizes, as some optimal one's do.
pub struct Bounds<'a> {
    problem: &'a Problem,
    duals: &'a Duals,
    /// By node: the duals' bound plus its distance from the root.
    from_root: Vec<f64>,
    /// By node, the two nearest with a prize that it leads to.
    onward: Vec<[Label; 2]>,
}

impl<'a> Bounds<'a> {
    pub fn new(problem: &'a Problem, duals: &'a Duals) -> Self {
        let (graph, mut paths) = (&problem.graph, ShortestPaths::new(&problem.graph));
        let reduced = |edge, tail, head| match head == duals.root {
            true => f64::INFINITY,
            false => duals.reduced_costs[arc(edge, tail, head)],
        };
        paths.grow(duals.root, |hop| duals.reduced_costs[problem.arc_of(hop)]);
        Self {
            problem,
            duals,
            from_root: problem.nodes().map(|node| duals.bound + paths.distance(node)).collect(),
            onward: nearest_terminals(
                graph,
                |node| problem.prizes[node] > 0.0,
                |edge, head, tail| reduced(edge, tail, head),
            ),
        }
    }

    /// bound + d(root, tail) + reduced cost + d(head, a prize), in the better of its two directions.
    pub fn with_edge(&self, edge: usize) -> f64 {
        let [a, b] = self.problem.graph.ends(edge);
        let directed = |tail: usize, head: usize| {
            // A path onward does not lead back to the tail.
            let onward = self.onward[head][usize::from(self.onward[head][0].terminal == tail)].distance;
            let through = self.from_root[tail] + self.duals.reduced_costs[arc(edge, tail, head)] + onward;
            if head == self.duals.root { f64::INFINITY } else { through }
        };
        directed(a, b).min(directed(b, a))
    }

    /// For a node with no prize and three or more edges: bound + d(root, node) + its distances to two prizes.
    fn with_fork(&self, node: usize) -> f64 {
        self.from_root[node] + self.onward[node][0].distance + self.onward[node][1].distance
    }

    /// Removes all that the cutoff excludes, and returns the least bound on that.
    pub fn fix(&self, reduced: &Reduced, cutoff: Cutoff) -> (Reduced, f64) {
        let (problem, mut reducer, mut least) = (self.problem, Reducer::new(reduced), f64::INFINITY);
        let mut excludes = |bound: f64| {
            let is_excluded = cutoff.excludes(bound);
            least = if is_excluded { least.min(bound) } else { least };
            is_excluded
        };
        problem
            .edges()
            .filter(|&edge| excludes(self.with_edge(edge)))
            .for_each(|edge| reducer.delete_edge(edge));
        for node in problem.nodes().filter(|&node| !problem.is_terminal(node)) {
            if problem.prizes[node] == 0.0 && excludes(self.with_fork(node)) {
                reducer.bypass(node);
            } else if problem.prizes[node] > 0.0
                && excludes(self.duals.bound + self.duals.residual_prizes[node])
            {
                reducer.require(node);
            }
        }
        (reducer.finish(), least)
    }
}
