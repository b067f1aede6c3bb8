//! Hubs, conduit and cable in one model (Yoon, Baek and Tcha 2000).

mod candidates;
mod describe;
mod evaluate;
mod failures;
mod generate;
mod input;
mod methods;
mod model;
mod narration;
mod network;
mod reasons;
mod study;
mod tables;
#[cfg(test)]
mod tests;
mod view;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Description, DesignInput, Figures, Formulation, Id, Input, Lock, Plan, Planner, Problem, Search, View,
    Violation,
};
use trunkline_core::graph::Graph;
use trunkline_core::table::Tables;
use trunkline_run::{Pending, Rng};
use trunkline_search::fallback;

const NAME: &str = "conduit";

#[derive(Clone)]
pub struct Conduit {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    edges_are_generated: bool,
    /// Generated, or made up by an import.
    has_assumed_edges: bool,
    /// The longest cable that a user may have. It may be infinite, as may a hub's capacity.
    max_reach: f64,
    /// After growth, by the two nodes in rising order.
    pair_demands: BTreeMap<[usize; 2], f64>,
    /// For the pairs that are not listed.
    hub_demand: f64,
}

#[derive(Clone)]
struct Node {
    id: Id,
    role: NodeRole,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum NodeRole {
    User { demand: f64 },
    Hub { cost: f64, capacity: f64, lock: Lock },
    Junction,
}

#[derive(Clone)]
struct Edge {
    id: Id,
    ends: [usize; 2],
    /// Every edge has one if the reach is limited.
    length: Option<f64>,
    existing: bool,
    conduit_cost: f64,
    /// Per unit of demand.
    cable_cost: f64,
    lock: Lock,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    /// Nodes.
    hubs: Vec<usize>,
    /// Edges.
    conduits: Vec<usize>,
    cables: Vec<Cable>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Cable {
    /// A user or a hub, and a hub.
    ends: [usize; 2],
    /// In order from the first end.
    edges: Vec<usize>,
}

/// A hub or a conduit has an amount below 1 while the duals cover only a share of its cost, or an LP takes only
/// a share of it.
#[derive(Serialize, Deserialize)]
pub enum Piece {
    /// A node.
    Hub(usize),
    /// An edge.
    Conduit(usize),
    Cable(Cable),
}

impl Conduit {
    fn graph(&self) -> Graph {
        Graph::new(self.nodes.len(), self.edges.iter().map(|edge| edge.ends))
    }

    fn pair_demand(&self, [a, b]: [usize; 2]) -> f64 {
        self.pair_demands.get(&[a.min(b), a.max(b)]).copied().unwrap_or(self.hub_demand)
    }

    fn has_capacities(&self) -> bool {
        self.nodes
            .iter()
            .any(|node| matches!(node.role, NodeRole::Hub { capacity, .. } if capacity.is_finite()))
    }

    /// Without any, each user's cable simply takes the cheapest way to any open hub.
    fn has_limits(&self) -> bool {
        self.max_reach.is_finite() || self.has_capacities()
    }

    fn without_limits(&self) -> Self {
        let mut plan = Self { max_reach: f64::INFINITY, ..self.clone() };
        for node in &mut plan.nodes {
            if let NodeRole::Hub { capacity, .. } = &mut node.role {
                *capacity = f64::INFINITY;
            }
        }
        plan
    }

    fn is_user(&self, node: usize) -> bool {
        matches!(self.nodes[node].role, NodeRole::User { .. })
    }

    fn is_hub_site(&self, node: usize) -> bool {
        matches!(self.nodes[node].role, NodeRole::Hub { .. })
    }
}

impl Planner for Conduit {
    type Design = Design;
    type Step = methods::Step;
    type Piece = Piece;

    fn describe() -> Description {
        describe::description()
    }

    fn read(input: &Input) -> Result<Self, Vec<Problem>> {
        input::read(input)
    }

    fn refusal(&self, method: &str) -> Option<String> {
        match method {
            "flow-model" => methods::flow_model::refusal(self),
            "dual-ascent" => methods::dual_ascent::refusal(self),
            _ => None,
        }
    }

    fn generated(&self) -> Tables {
        self.edges_are_generated.then(|| ("edges".to_owned(), candidates::table(self))).into_iter().collect()
    }

    fn solve<'a>(&'a self, method: &'a str, search: &'a Search<Self>) -> Pending<'a> {
        Box::pin(async move {
            if self.has_assumed_edges {
                search.warn("Edges were assumed, as straight lines times the detour. The design and the bound are the best among the plan's edges.");
            }
            let mut network = network::Network::new(self).map_err(|reasons| search.refute(reasons))?;
            if self.has_limits() {
                network.possible_homes = Some(methods::possible_homes(&network, search).await?);
            }
            let ending = match method {
                "flow-model" => methods::flow_model::solve(&network, search).await,
                "dual-ascent" => methods::dual_ascent::solve(&network, search).await,
                "sequential" => {
                    methods::sequential::solve(&network, u64::MAX, search, search.if_recorded()).await
                }
                _ => methods::best::solve(&network, search).await,
            };
            if method == "best" {
                fallback::finish(self, search).await?;
            }
            ending
        })
    }

    fn pieces(&self, design: &Design) -> Vec<(Piece, f64)> {
        let hubs = design.hubs.iter().copied().map(Piece::Hub);
        let conduits = design.conduits.iter().copied().map(Piece::Conduit);
        let cables = design.cables.iter().cloned().map(Piece::Cable);
        hubs.chain(conduits).chain(cables).map(|piece| (piece, 1.0)).collect()
    }

    fn model(&self) -> Result<Formulation, String> {
        model::formulate(self)
    }

    fn evaluate(&self, design: &Design) -> Result<f64, Vec<Violation>> {
        evaluate::evaluate(self, design)
    }

    fn read_design(&self, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
        let (design, violations) = tables::read_design(self, tables);
        if violations.is_empty() { Ok(design) } else { Err(violations) }
    }

    fn read_remains(&self, tables: &DesignInput) -> Option<Design> {
        Some(tables::read_design(self, tables).0)
    }

    fn tabulate(&self, design: &Design) -> Tables {
        tables::tabulate(self, design)
    }

    fn figures(&self, design: &Design) -> Figures {
        view::figures(self, design)
    }

    fn view(&self, design: Option<&Design>) -> View {
        view::view(self, design)
    }

    fn generate(size: usize, rng: &mut Rng) -> Plan {
        generate::generate(size, rng)
    }
}
