//! Pairs of nodes that no open path joins, and the fewest changes that join them.

use petgraph::unionfind::UnionFind;
use trunkline_core::contract::Reason;
use trunkline_core::graph::{Graph, ShortestPaths};

pub struct Severance {
    /// The indexes of the pairs that have no path.
    pub stranded: Vec<usize>,
    /// Together these give every pair a path. An edge is only added where opening others cannot.
    pub to_open: Vec<usize>,
    pub to_add: Vec<[usize; 2]>,
    pub is_fewest: bool,
}

impl Severance {
    /// `None` if every pair has a path. The fewest edges are a Steiner forest, so they are chosen greedily.
    pub fn find(graph: &Graph, is_closed: impl Fn(usize) -> bool, pairs: &[[usize; 2]]) -> Option<Self> {
        let mut is_open: Vec<_> = (0..graph.edge_count()).map(|edge| !is_closed(edge)).collect();
        let mut joined = UnionFind::new(graph.node_count());
        for [a, b] in (0..graph.edge_count()).filter(|&edge| is_open[edge]).map(|edge| graph.ends(edge)) {
            joined.union(a, b);
        }
        let stranded: Vec<_> =
            (0..pairs.len()).filter(|&pair| !joined.equiv(pairs[pair][0], pairs[pair][1])).collect();
        let ends = || stranded.iter().map(|&pair| pairs[pair]);
        // A change merges two parts at most.
        let mut parts = joined.clone();
        let merges = ends().filter(|&[a, b]| parts.union(a, b)).count();

        let (mut tree, mut to_open, mut to_add) = (ShortestPaths::new(graph), Vec::new(), Vec::new());
        let (components, mut first_path) = (graph.components(), None);
        for [from, to] in ends() {
            if joined.equiv(from, to) {
                continue;
            } else if components[from] != components[to] {
                joined.union(from, to);
                to_add.push([from, to]);
                continue;
            }
            tree.grow_until(to, |hop| f64::from(!is_open[hop.edge]), |node, _| node == from);
            for hop in tree.path_from(from) {
                let [a, b] = graph.ends(hop.edge);
                if joined.union(a, b) {
                    is_open[hop.edge] = true;
                    to_open.push(hop.edge);
                }
            }
            first_path.get_or_insert(to_open.len());
        }
        let is_fewest = to_open.len() + to_add.len() == merges
            || (to_add.is_empty() && first_path == Some(to_open.len()));
        (!stranded.is_empty()).then_some(Self { stranded, to_open, to_add, is_fewest })
    }

    /// The changes in a planner's words.
    pub fn changes(&self, open: impl Fn(usize) -> Reason, add: impl Fn([usize; 2]) -> String) -> Vec<Reason> {
        let added = self.to_add.iter().map(|&ends| Reason::new(add(ends)).rows("nodes", ends));
        self.to_open.iter().map(|&edge| open(edge)).chain(added).collect()
    }
}
