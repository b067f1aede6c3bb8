//! The trenches as trees, each hanging from its exchange.

use std::ops::Range;

use trunkline_core::contract::Violation;
use trunkline_core::graph::Graph;

use crate::{Fibre, NodeRole};

pub struct Trees {
    /// By node, the edge and the node on its way to the exchange.
    pub above: Vec<Option<(usize, usize)>>,
    /// By node, its length to the exchange.
    pub depths: Vec<f64>,
    /// The nodes that are reached, depth first.
    pub order: Vec<usize>,
    /// By node, the part of the order that it and those below it take up.
    runs: Vec<Range<usize>>,
}

impl Trees {
    pub fn new(plan: &Fibre, trenches: &[usize]) -> Result<Self, Violation> {
        let count = plan.nodes.len();
        let dug = Graph::new(count, trenches.iter().map(|&edge| plan.edges[edge].ends));
        let mut is_met = Vec::from_iter(plan.nodes.iter().map(|node| node.role == NodeRole::Exchange));
        let mut trees = Self {
            above: vec![None; count],
            depths: vec![0.0; count],
            order: Vec::new(),
            runs: vec![0..0; count],
        };
        let mut waiting =
            Vec::from_iter((0..count).filter(|&node| is_met[node]).map(|exchange| (exchange, None)));
        while let Some((node, arrival)) = waiting.pop() {
            trees.runs[node] = trees.order.len()..trees.order.len() + 1;
            trees.order.push(node);
            for hop in dug.hops_from(node).iter().filter(|hop| Some(hop.edge) != arrival) {
                let edge = &plan.edges[trenches[hop.edge]];
                if std::mem::replace(&mut is_met[hop.node], true) {
                    return Err(format!(
                        "The trench {} is listed twice, closes a loop or joins two exchanges.",
                        edge.id
                    ));
                }
                trees.above[hop.node] = Some((trenches[hop.edge], node));
                trees.depths[hop.node] = trees.depths[node] + edge.length;
                waiting.push((hop.node, Some(hop.edge)));
            }
        }
        if let Some(&stray) = trenches.iter().find(|&&edge| !is_met[plan.edges[edge].ends[0]]) {
            return Err(format!("The trench {} does not lead to an exchange.", plan.edges[stray].id));
        }
        for &node in trees.order.iter().rev() {
            if let Some((_, above)) = trees.above[node] {
                trees.runs[above].end += trees.runs[node].len();
            }
        }
        Ok(trees)
    }

    /// From a node up to its exchange.
    pub fn upward(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.above[node]?.1))
    }

    /// A node and all below it. None if no trench reaches it.
    pub fn beyond(&self, node: usize) -> &[usize] {
        &self.order[self.runs[node].clone()]
    }

    /// Where the ways of two nodes to their exchange join.
    pub fn fork(&self, first: usize, second: usize) -> Option<usize> {
        let place = self.runs[second].clone().next()?;
        self.upward(first).find(|&node| self.runs[node].contains(&place))
    }
}
