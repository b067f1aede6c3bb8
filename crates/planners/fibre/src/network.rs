//! The plan as the methods see it, with its locks worked in.

use petgraph::unionfind::UnionFind;
use trunkline_core::contract::Lock;
use trunkline_core::graph::{Forest, Graph, ShortestPaths};

use super::{Fibre, Goal, NodeRole};

/// A length or a cost may pass its limit by this share, which is half of what the evaluator allows.
pub const LENIENCE: f64 = 1e-11;

pub struct Network<'a> {
    pub plan: &'a Fibre,
    pub graph: Graph,
    pub exchanges: Vec<usize>,
    /// By edge. It is infinite for one that is barred, and 0 for one that is locked in and so part of `sunk_cost`.
    pub trench: Vec<f64>,
    pub sunk_cost: f64,
    pub lengths: Vec<f64>,
    pub reach: f64,
    /// By node, the least length to an exchange.
    pub distances: Vec<f64>,
    /// Those that are within reach, and not locked out.
    pub premises: Vec<usize>,
    /// The homes of those premises.
    pub homes: u32,
    /// The most homes that a cabinet takes, up to all of them.
    pub capacity: u32,
    /// By number of fibres, the least price per length of cables that hold them.
    cable_prices: Vec<f64>,
}

impl<'a> Network<'a> {
    pub fn new(plan: &'a Fibre) -> Self {
        let (nodes, edges) = (0..plan.nodes.len(), || plan.edges.iter());
        let graph = Graph::new(nodes.len(), edges().map(|edge| edge.ends));
        let exchanges =
            Vec::from_iter(nodes.clone().filter(|&node| plan.nodes[node].role == NodeRole::Exchange));
        let trench = Vec::from_iter(edges().map(|edge| match edge.bar {
            Some(_) => f64::INFINITY,
            None if edge.is_locked_in => 0.0,
            None => edge.trench_cost,
        }));
        let (lengths, reach) =
            (Vec::from_iter(edges().map(|edge| edge.length)), plan.max_reach * (1.0 + LENIENCE));
        let mut paths = ShortestPaths::new(&graph);
        paths.grow_from_all(exchanges.iter().copied(), |hop| {
            if trench[hop.edge].is_finite() { lengths[hop.edge] } else { f64::INFINITY }
        });
        let distances = Vec::from_iter(nodes.clone().map(|node| paths.distance(node)));
        let is_wanted =
            |&node: &usize| plan.nodes[node].homes > 0 && plan.nodes[node].premises_lock != Lock::Out;
        let premises =
            Vec::from_iter(nodes.filter(is_wanted).filter(|&node| distances[node] <= reach.min(f64::MAX)));
        let homes = premises.iter().map(|&node| plan.nodes[node].homes).sum();
        Self {
            sunk_cost: edges().filter(|edge| edge.is_locked_in).map(|edge| edge.trench_cost).sum(),
            capacity: plan.sizes.iter().map(|size| size.homes).max().unwrap_or(0).min(homes),
            cable_prices: cable_prices(plan, homes.max(1) as usize),
            plan,
            graph,
            exchanges,
            trench,
            lengths,
            reach,
            distances,
            premises,
            homes,
        }
    }

    pub fn homes_of(&self, node: usize) -> u32 {
        self.plan.nodes[node].homes
    }

    pub fn cable_price(&self, fibres: u32) -> f64 {
        self.cable_prices[fibres as usize]
    }

    pub fn has_cable_cost(&self) -> bool {
        self.cable_price(1) > 0.0
    }

    /// Infinite if no size takes them.
    pub fn cabinet_price(&self, homes: u32) -> f64 {
        self.plan
            .sizes
            .iter()
            .filter(|size| size.homes >= homes)
            .map(|size| size.cost)
            .fold(f64::INFINITY, f64::min)
    }

    pub fn is_locked_open(&self, node: usize) -> bool {
        self.plan.nodes[node].cabinet_lock == Lock::In
    }

    /// Whether some optimal design may have a cabinet here. With free cable, the exchange does as well as any.
    pub fn may_open(&self, node: usize) -> bool {
        let own = &self.plan.nodes[node];
        let is_wanted =
            own.cabinet_lock == Lock::In || (own.cabinet_lock == Lock::Free && self.has_cable_cost());
        own.is_site && is_wanted && self.capacity > 0 && self.distances[node] <= self.reach.min(f64::MAX)
    }

    pub fn locked_cabinets(&self) -> impl Iterator<Item = usize> {
        (0..self.plan.nodes.len()).filter(|&node| self.is_locked_open(node))
    }

    pub fn locked_edges(&self) -> impl Iterator<Item = usize> {
        (0..self.plan.edges.len()).filter(|&edge| self.plan.edges[edge].is_locked_in)
    }

    /// Whether the trenches and the choice of premises decide the whole objective.
    pub fn is_steiner_problem(&self) -> bool {
        let Fibre { splitter_cost, max_reach, goal, .. } = *self.plan;
        let has_equipment =
            self.has_cable_cost() || splitter_cost > 0.0 || self.locked_cabinets().next().is_some();
        !has_equipment && max_reach.is_infinite() && goal == Goal::Profit
    }

    /// Splits edges into those that close no loop with the earlier ones and join no exchanges, and the rest.
    pub fn split_loops(&self, edges: impl IntoIterator<Item = usize>) -> (Vec<usize>, Vec<usize>) {
        let mut parts = UnionFind::new(self.graph.node_count());
        self.exchanges.iter().for_each(|&exchange| _ = parts.union(self.exchanges[0], exchange));
        edges.into_iter().partition(|&edge| parts.union(self.graph.ends(edge)[0], self.graph.ends(edge)[1]))
    }

    /// By edge: those that are locked in, and as many of `wanted` as a forest can have beside them.
    fn pinned(&self, wanted: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let allowed = wanted.into_iter().filter(|&edge| self.trench[edge].is_finite());
        let mut is_pinned = vec![false; self.trench.len()];
        self.split_loops(self.locked_edges().chain(allowed))
            .0
            .into_iter()
            .for_each(|edge| is_pinned[edge] = true);
        is_pinned
    }

    /// Has the edges that are locked in, and as many of `wanted` as it can. Other nodes join by their shortest paths to
    /// these, under `weights`.
    pub fn forest_with(&self, wanted: impl IntoIterator<Item = usize>, weights: &[f64]) -> Forest {
        let is_pinned = self.pinned(wanted);
        Forest::grow(
            &self.graph,
            &self.exchanges,
            |edge| is_pinned[edge],
            |edge| if is_pinned[edge] { 0.0 } else { weights[edge] },
        )
    }

    /// Shortest paths over the edges that are offered, but for the detours that `wanted` and the locks force.
    pub fn shortest_forest_with(&self, wanted: &[usize], is_offered: impl Fn(usize) -> bool) -> Forest {
        let measures = if self.plan.has_lengths { &self.lengths } else { &self.trench };
        let length = |edge: usize| {
            if is_offered(edge) && self.trench[edge].is_finite() { measures[edge] } else { f64::INFINITY }
        };
        let is_pinned = self.pinned(wanted.iter().copied());
        Forest::grow(&self.graph, &self.exchanges, |edge| is_pinned[edge], length)
    }
}

/// price(n) = min over the cables of its price + price(n − its fibres).
fn cable_prices(plan: &Fibre, most: usize) -> Vec<f64> {
    let mut prices = vec![if plan.cables.is_empty() { 0.0 } else { f64::INFINITY }; most + 1];
    prices[0] = 0.0;
    for cable in &plan.cables {
        for fibres in 1..=most {
            prices[fibres] = prices[fibres]
                .min(cable.cost_per_length + prices[fibres.saturating_sub(cable.fibres as usize)]);
        }
    }
    prices
}
