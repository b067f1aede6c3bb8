//! Splits a flow into paths.

use super::{Graph, Hop, ShortestPaths};

#[derive(Debug, Clone, PartialEq)]
pub struct PathFlow {
    /// In the direction of the flow.
    pub edges: Vec<usize>,
    pub amount: f64,
}

/// A flow from any number of sources to a sink, from which paths are taken. Cycles stay behind.
pub struct Flow<'a> {
    graph: &'a Graph,
    sinks: Vec<usize>,
    amounts: Vec<f64>,
    tree: ShortestPaths<'a>,
}

impl<'a> Flow<'a> {
    /// An edge's amount is positive from its first end to its second, and negative the other way.
    pub fn new(graph: &'a Graph, sink: usize, amounts: Vec<f64>) -> Self {
        Self::to_any(graph, vec![sink], amounts)
    }

    /// Each path ends at the first of the sinks that it meets.
    pub fn to_any(graph: &'a Graph, sinks: Vec<usize>, amounts: Vec<f64>) -> Self {
        Self { graph, sinks, amounts, tree: ShortestPaths::new(graph) }
    }

    /// Removes up to `supply` along paths from `source`, those of fewest edges first.
    /// Amounts up to `negligible` count as none.
    pub fn take_paths(&mut self, source: usize, mut supply: f64, negligible: f64) -> Vec<PathFlow> {
        let graph = self.graph;
        let direction = |hop: Hop| if graph.ends(hop.edge)[1] == hop.node { 1.0 } else { -1.0 };
        let mut paths = Vec::new();
        while supply > negligible {
            // The tree grows from the sink, against the flow.
            let upstream = |hop| -direction(hop) * self.amounts[hop.edge] > negligible;
            let length = |hop| if upstream(hop) { 1.0 } else { f64::INFINITY };
            self.tree.grow_from_all_until(self.sinks.iter().copied(), length, |node, _| node == source);
            if self.tree.distance(source).is_infinite() {
                break;
            }
            let hops = || self.tree.path_from(source);
            let amount = hops().map(|hop| self.amounts[hop.edge].abs()).fold(supply, f64::min);
            for hop in hops() {
                self.amounts[hop.edge] -= direction(hop) * amount;
            }
            supply -= amount;
            paths.push(PathFlow { edges: hops().map(|hop| hop.edge).collect(), amount });
        }
        paths
    }
}
