//! A tree has no second path, so a failure takes out each home that lies beyond it, or whose cabinet does.

use std::cmp::Reverse;

use trunkline_core::contract::{Damage, Resilience, Row, Stake};
use trunkline_run::Run;
use trunkline_run::order::Order;

use super::describe::HOMES;
use super::evaluate::Takeoff;
use super::{Design, Fibre};

/// In a large town, a failure of more premises than this names their cabinets instead. All failures together would
/// name millions.
const MAX_NAMED_PREMISES: usize = 100;
/// In nodes.
const LARGE_TOWN: usize = 10_000;

pub struct Cuts<'a> {
    plan: &'a Fibre,
    takeoff: Takeoff,
    /// By node.
    cabinets: Vec<Option<usize>>,
    members: Vec<Vec<usize>>,
}

impl<'a> Cuts<'a> {
    pub fn new(plan: &'a Fibre, design: &Design) -> Self {
        let (mut cabinets, mut members) = (vec![None; plan.nodes.len()], vec![Vec::new(); plan.nodes.len()]);
        for &[premises, cabinet] in &design.served {
            cabinets[premises] = Some(cabinet);
            members[cabinet].push(premises);
        }
        Self { plan, takeoff: Takeoff::of_valid(plan, design), cabinets, members }
    }

    /// The first node that a failed row cuts off from its exchange.
    fn top(&self, row: &Row) -> Option<usize> {
        let hangs_from_it =
            |&end: &usize| self.takeoff.trees.above[end].is_some_and(|(edge, _)| edge == row.index);
        match row.table {
            "nodes" => (row.index < self.cabinets.len()).then_some(row.index),
            "edges" => self.plan.edges.get(row.index)?.ends.into_iter().find(hangs_from_it),
            _ => None,
        }
    }
}

impl Resilience for Cuts<'_> {
    fn stake(&self) -> Stake {
        let total = self.takeoff.homes_at.iter().sum::<u32>().into();
        Stake {
            label: "Homes",
            unit: HOMES,
            total,
            recovery: "The trenches form trees, so a home stays cut off until the repair.",
        }
    }

    /// Those with the most beyond them come first, in case time runs out.
    fn exposed(&self) -> Vec<Row> {
        let (trees, mut nodes) = (&self.takeoff.trees, self.takeoff.trees.order.clone());
        nodes.order_by_key(|&node| Reverse(trees.beyond(node).len()));
        let with_edge = |node: usize| {
            trees.above[node]
                .map(|(edge, _)| Row::new("edges", edge))
                .into_iter()
                .chain([Row::new("nodes", node)])
        };
        nodes.into_iter().flat_map(with_edge).collect()
    }

    fn damage(&self, down: &[Row], _thorough: Option<&Run>) -> Damage {
        let beyond =
            down.iter().filter_map(|row| self.top(row)).flat_map(|top| self.takeoff.trees.beyond(top));
        let affected =
            |&node: &usize| self.members[node].iter().copied().chain(self.cabinets[node].map(|_| node));
        let mut out = Vec::from_iter(beyond.flat_map(affected));
        out.sort_unstable();
        out.dedup();
        let homes = out.iter().map(|&node| f64::from(self.plan.nodes[node].homes)).sum();
        if out.len() > MAX_NAMED_PREMISES && self.cabinets.len() > LARGE_TOWN {
            out = out.into_iter().filter_map(|node| self.cabinets[node]).collect();
            out.sort_unstable();
            out.dedup();
        }
        Damage { cut_off: Row::all("nodes", out), ..Damage::certain(homes, homes) }
    }
}
