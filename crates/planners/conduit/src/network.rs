//! The plan as the methods see it, with its locks worked in.

use trunkline_core::contract::{Id, Lock, Namer, Reason};
use trunkline_core::graph::{Graph, Hop, ShortestPaths};

use super::reasons::served_component;
use super::{Conduit, NodeRole};

/// A load or a length may pass its limit by this share: the solver's tolerance, and half the evaluator's.
const LENIENCE: f64 = 1e-6;

/// Whether a load or a length keeps its limit.
pub fn is_within(amount: f64, limit: f64) -> bool {
    amount <= limit * (1.0 + LENIENCE) && amount.is_finite()
}

pub struct Network<'a> {
    pub plan: &'a Conduit,
    /// Without the edges that are locked out.
    pub graph: Graph,
    /// For each edge of the graph: its row in the plan, its conduit cost, and its cable cost.
    /// A locked-in edge is paid for in `sunk_cost`, and so is free here.
    pub rows: Vec<usize>,
    pub conduit: Vec<f64>,
    pub cable: Vec<f64>,
    pub sunk_cost: f64,
    /// By edge, if the reach is limited.
    pub lengths: Option<Vec<f64>>,
    /// If the plan has limits: for each user a hub, such that all limits can be kept.
    pub possible_homes: Option<Vec<usize>>,
    /// Nodes and their demands.
    pub users: Vec<(usize, f64)>,
    /// Those that may open. Methods number hubs by their place here.
    pub hubs: Vec<Hub>,
    /// For the models of this network.
    pub namer: Namer,
}

pub struct Hub {
    pub node: usize,
    pub cost: f64,
    pub locked_in: bool,
    /// To each node, the least cable cost per unit of demand.
    pub distances: Vec<f64>,
    pub capacity: f64,
    /// To each node, the least length, if the reach is limited.
    pub lengths: Option<Vec<f64>>,
}

/// A cable that a design may need.
#[derive(Debug, Clone, Copy)]
pub struct Commodity {
    pub origin: usize,
    pub demand: f64,
    /// The two hubs of a pair. A user has none, and may go to any.
    pub pair: Option<[usize; 2]>,
}

impl<'a> Network<'a> {
    /// Fails with the reasons why no design exists.
    pub fn new(plan: &'a Conduit) -> Result<Self, Vec<Reason>> {
        Ok(Self::over(plan, served_component(plan)?))
    }

    /// With the users and hubs among `nodes`.
    pub fn over(plan: &'a Conduit, nodes: impl IntoIterator<Item = usize>) -> Self {
        let rows: Vec<usize> =
            (0..plan.edges.len()).filter(|&row| plan.edges[row].lock != Lock::Out).collect();
        let edges = || rows.iter().map(|&row| &plan.edges[row]);
        let graph = Graph::new(plan.nodes.len(), edges().map(|edge| edge.ends));
        let cable: Vec<f64> = edges().map(|edge| edge.cable_cost).collect();
        let lengths: Option<Vec<f64>> = edges().map(|edge| edge.length).collect();
        let lengths = lengths.filter(|_| plan.max_reach.is_finite());
        let (mut users, mut hubs, mut paths) = (Vec::new(), Vec::new(), ShortestPaths::new(&graph));
        for node in nodes {
            match plan.nodes[node].role {
                NodeRole::User { demand } => users.push((node, demand)),
                NodeRole::Hub { cost, capacity, lock } if lock != Lock::Out => {
                    let mut least = |by_edge: &[f64]| {
                        paths.grow(node, |hop| by_edge[hop.edge]);
                        (0..plan.nodes.len()).map(|other| paths.distance(other)).collect()
                    };
                    let (distances, lengths) = (least(&cable), lengths.as_deref().map(least));
                    hubs.push(Hub { node, cost, locked_in: lock == Lock::In, distances, capacity, lengths });
                }
                NodeRole::Hub { .. } | NodeRole::Junction => {}
            }
        }
        let conduit =
            edges().map(|edge| if edge.lock == Lock::In { 0.0 } else { edge.conduit_cost }).collect();
        let sunk_cost = edges().filter(|edge| edge.lock == Lock::In).map(|edge| edge.conduit_cost).sum();
        Self {
            plan,
            graph,
            rows,
            conduit,
            cable,
            sunk_cost,
            lengths,
            possible_homes: None,
            users,
            hubs,
            namer: Namer::NONE,
        }
    }

    pub fn node_id(&self, node: usize) -> &Id {
        &self.plan.nodes[node].id
    }

    pub fn edge_id(&self, edge: usize) -> &Id {
        &self.plan.edges[self.rows[edge]].id
    }

    /// Whether a hub could take a user, if it had no other.
    pub fn can_serve(&self, hub: usize, (node, demand): (usize, f64)) -> bool {
        let Hub { capacity, lengths, .. } = &self.hubs[hub];
        is_within(demand, *capacity)
            && lengths.as_ref().is_none_or(|lengths| is_within(lengths[node], self.plan.max_reach))
    }

    /// The plan's own locks, by hub.
    pub fn hub_locks(&self) -> Vec<Lock> {
        self.hubs.iter().map(|hub| if hub.locked_in { Lock::In } else { Lock::Free }).collect()
    }

    pub fn pair_demand(&self, pair: [usize; 2]) -> f64 {
        self.plan.pair_demand(pair.map(|hub| self.hubs[hub].node))
    }

    /// The least that the cable between two hubs can cost.
    pub fn least_pair_cost(&self, [a, b]: [usize; 2]) -> f64 {
        if a == b { 0.0 } else { self.pair_demand([a, b]) * self.hubs[a].distances[self.hubs[b].node] }
    }

    /// The users, and then the pairs of the hubs that `included` picks.
    pub fn commodities(&self, included: impl Fn(usize) -> bool) -> Vec<Commodity> {
        let hubs: Vec<usize> = (0..self.hubs.len()).filter(|&hub| included(hub)).collect();
        let pairs =
            hubs.iter().enumerate().flat_map(|(place, &a)| hubs[place + 1..].iter().map(move |&b| [a, b]));
        let of_pairs = pairs.map(|pair| Commodity {
            origin: self.hubs[pair[0]].node,
            demand: self.pair_demand(pair),
            pair: Some(pair),
        });
        self.users
            .iter()
            .map(|&(origin, demand)| Commodity { origin, demand, pair: None })
            .chain(of_pairs)
            .collect()
    }

    /// Arc 2e runs along edge e from its first end, and arc 2e + 1 back. This is the one that `hop` takes.
    pub fn arc(&self, hop: Hop) -> usize {
        2 * hop.edge + usize::from(self.graph.ends(hop.edge)[0] == hop.node)
    }

    /// An arc's tail and head.
    pub fn arc_ends(&self, arc: usize) -> [usize; 2] {
        let ends = self.graph.ends(arc / 2);
        [ends[arc % 2], ends[1 - arc % 2]]
    }
}
