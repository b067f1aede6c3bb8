//! Open hubs and laid conduit. The cables follow from these, by shortest paths.

use petgraph::unionfind::UnionFind;
use trunkline_core::contract::{Lock, Planner, Search};
use trunkline_core::graph::{Hop, ShortestPaths};

use super::{Step, Tracer, limits};
use crate::network::Network;
use crate::{Cable, Conduit, Design, Piece};

/// A join that weighs its cable searches all the way to a hub. After so many, the rest only weigh their digging.
const MAX_WEIGHED_JOINS: usize = 500;

#[derive(Debug, Clone, PartialEq)]
pub struct Topology {
    /// By hub, and by edge of the network.
    pub open: Vec<bool>,
    pub laid: Vec<bool>,
    /// If the plan has limits, each user's hub. Otherwise that is the nearest.
    pub homes: Option<Vec<usize>>,
}

impl Topology {
    pub fn empty(network: &Network) -> Self {
        let homes = network.possible_homes.clone();
        Self { open: vec![false; network.hubs.len()], laid: vec![false; network.rows.len()], homes }
    }

    pub fn of(design: &Design, network: &Network) -> Self {
        let mut topology = Self::empty(network);
        network
            .hubs
            .iter()
            .zip(&mut topology.open)
            .for_each(|(hub, open)| *open = design.hubs.contains(&hub.node));
        design
            .conduits
            .iter()
            .filter_map(|row| network.rows.binary_search(row).ok())
            .for_each(|edge| topology.laid[edge] = true);
        for (home, &(user, _)) in topology.homes.iter_mut().flatten().zip(&network.users) {
            let end = design.cables.iter().find(|cable| cable.ends[0] == user).map(|cable| cable.ends[1]);
            *home = network.hubs.iter().position(|hub| Some(hub.node) == end).unwrap_or(*home);
        }
        topology
    }

    pub fn open_hubs(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.open.len()).filter(|&hub| self.open[hub])
    }

    /// The rows of the edges that this has and `other` lacks.
    pub fn laid_beyond(&self, other: &Self, network: &Network) -> Vec<usize> {
        let edges = (0..self.laid.len()).filter(|&edge| self.laid[edge] && !other.laid[edge]);
        edges.map(|edge| network.rows[edge]).collect()
    }

    /// Without cables.
    pub fn pieces(&self, network: &Network) -> Vec<(Piece, f64)> {
        let (hubs, conduits) = (self.open_nodes(network), self.laid_beyond(&Self::empty(network), network));
        network.plan.pieces(&Design { hubs, conduits, cables: Vec::new() })
    }

    /// The design that has conduit where these cables run, and where it is locked in.
    pub fn with_cables(&self, cables: Vec<Cable>, network: &Network) -> Design {
        let mut has_conduit: Vec<bool> =
            network.plan.edges.iter().map(|edge| edge.lock == Lock::In).collect();
        cables.iter().flat_map(|cable| &cable.edges).for_each(|&row| has_conduit[row] = true);
        let conduits = (0..has_conduit.len()).filter(|&row| has_conduit[row]).collect();
        Design { hubs: self.open_nodes(network), conduits, cables }
    }

    pub fn open_nodes(&self, network: &Network) -> Vec<usize> {
        self.open_hubs().map(|hub| network.hubs[hub].node).collect()
    }
}

/// Routes cables in topologies, and reconnects those that have come apart.
pub struct Router<'a> {
    pub network: &'a Network<'a>,
    paths: ShortestPaths<'a>,
    used: Vec<bool>,
}

impl<'a> Router<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        Self { network, paths: ShortestPaths::new(&network.graph), used: Vec::new() }
    }

    /// Routes the cables, drops the conduit that none uses, and returns the cost. Infinite if one has no path.
    ///
    /// Under limits it first gives each user a hub, and digs where that is out of reach. Infinite if it cannot.
    pub fn route(&mut self, topology: &mut Topology) -> f64 {
        let network = self.network;
        if topology.homes.is_some() && !limits::home_users(network, topology, &mut self.paths) {
            return f64::INFINITY;
        }
        let mut used = std::mem::take(&mut self.used);
        used.clear();
        used.resize(topology.laid.len(), false);
        let mut cost =
            network.sunk_cost + topology.open_hubs().map(|hub| network.hubs[hub].cost).sum::<f64>();
        self.for_each_cable(topology, |paths, origin, demand| {
            let mut price = 0.0;
            for Hop { edge, .. } in paths.path_from(origin) {
                (used[edge], price) = (true, price + network.cable[edge]);
            }
            cost += if paths.distance(origin).is_finite() { demand * price } else { f64::INFINITY };
        });
        cost +=
            used.iter().zip(&network.conduit).filter(|(used, _)| **used).map(|(_, cost)| cost).sum::<f64>();
        self.used = if cost.is_finite() { std::mem::replace(&mut topology.laid, used) } else { used };
        cost
    }

    /// Shows `visit` each cable's origin and demand, with paths that lead from there to its hub.
    fn for_each_cable(&mut self, topology: &Topology, mut visit: impl FnMut(&ShortestPaths, usize, f64)) {
        let network = self.network;
        let length = |hop: Hop| if topology.laid[hop.edge] { network.cable[hop.edge] } else { f64::INFINITY };
        if let Some(homes) = &topology.homes {
            for hub in topology.open_hubs().filter(|hub| homes.contains(hub)) {
                limits::grow_from_hub(network, topology, hub, &mut self.paths);
                let users = network.users.iter().zip(homes).filter(|&(_, &home)| home == hub);
                users.for_each(|(&(node, demand), _)| visit(&self.paths, node, demand));
            }
        } else {
            self.paths.grow_from_all(topology.open_hubs().map(|hub| network.hubs[hub].node), length);
            network.users.iter().for_each(|&(node, demand)| visit(&self.paths, node, demand));
        }
        for hub in topology.open_hubs().skip(1) {
            self.paths.grow(network.hubs[hub].node, length);
            for other in topology.open_hubs().take_while(|&other| other < hub) {
                visit(&self.paths, network.hubs[other].node, network.pair_demand([other, hub]));
            }
        }
    }

    /// The topology must be connected.
    pub fn design(&mut self, topology: &Topology) -> Design {
        topology.with_cables(self.cables(topology), self.network)
    }

    pub fn cables(&mut self, topology: &Topology) -> Vec<Cable> {
        let (network, mut cables) = (self.network, Vec::new());
        self.for_each_cable(topology, |paths, origin, _| {
            let edges = paths.path_from(origin).map(|hop| network.rows[hop.edge]).collect();
            cables.push(Cable {
                ends: [origin, paths.path_from(origin).last().map_or(origin, |hop| hop.node)],
                edges,
            });
        });
        cables
    }

    /// With its cables. The topology must be connected.
    pub fn pieces(&mut self, topology: &Topology) -> Vec<(Piece, f64)> {
        self.network.plan.pieces(&self.design(topology))
    }

    /// Routes a connected topology, offers it, and returns its cost.
    pub fn complete(&mut self, topology: &mut Topology, search: &Search<Conduit>, tracer: Tracer) -> f64 {
        let (network, dug) = (self.network, tracer.map(|_| topology.clone()));
        let cost = self.route(topology);
        if let Some(dug) = dug.filter(|_| cost.is_finite()) {
            search.trace_state(|| {
                let mut lifted = dug.laid_beyond(topology, network);
                lifted.retain(|&row| network.plan.edges[row].lock != Lock::In);
                (Step::Settle { lifted, cost }, self.pieces(topology))
            });
        }
        self.offer(topology, cost, search);
        cost
    }

    /// Offers a routed topology if it beats the incumbent.
    pub fn offer(&mut self, topology: &Topology, cost: f64, search: &Search<Conduit>) {
        if cost < search.objective().unwrap_or(f64::INFINITY) {
            search.offer(self.design(topology));
        }
    }

    /// The shortest-path heuristic for Steiner trees: joins each component that has a user or an open hub to
    /// that of the first open hub, by its cheapest path to an open hub there.
    ///
    /// Laid conduit is free, and `digging` prices the rest. Cables count `cable_weight` times their cost.
    pub fn connect(
        &mut self,
        topology: &mut Topology,
        digging: impl Fn(usize) -> f64,
        mut cable_weight: f64,
        tracer: Tracer,
    ) {
        let network = self.network;
        let Some(root) = topology.open_hubs().next().map(|hub| network.hubs[hub].node) else { return };
        let mut parts = UnionFind::new(network.graph.node_count());
        let join = |parts: &mut UnionFind<usize>, edge: usize| {
            parts.union(network.graph.ends(edge)[0], network.graph.ends(edge)[1])
        };
        (0..topology.laid.len())
            .filter(|&edge| topology.laid[edge])
            .for_each(|edge| _ = join(&mut parts, edge));
        let hubs = topology.open_nodes(network);
        let terminals =
            hubs.iter().map(|&node| (node, network.plan.hub_demand)).chain(network.users.iter().copied());
        let mut joins = 0;
        for (node, _) in terminals.clone() {
            if parts.find_mut(node) == parts.find_mut(root) {
                continue;
            }
            joins += 1;
            cable_weight = if joins > MAX_WEIGHED_JOINS { 0.0 } else { cable_weight };
            let together = terminals.clone().filter(|&(other, _)| parts.equiv(other, node));
            let demand: f64 = if cable_weight > 0.0 { together.map(|(_, demand)| demand).sum() } else { 0.0 };
            let length = |Hop { edge, .. }| {
                cable_weight * demand * network.cable[edge]
                    + if topology.laid[edge] { 0.0 } else { digging(edge) }
            };
            let mut reached = root;
            self.paths.grow_until(node, length, |other, _| {
                reached = other;
                // If cable is free, so is the rest of the way.
                (cable_weight == 0.0 || hubs.contains(&other)) && parts.equiv(other, root)
            });
            if let Some(search) = tracer {
                search.trace_change(|| self.joining(topology, node, reached));
            }
            for hop in self.paths.path_from(reached) {
                topology.laid[hop.edge] = true;
                join(&mut parts, hop.edge);
            }
        }
    }

    /// The step in which `node` is joined by the path that has `reached` the rest.
    fn joining(&self, topology: &Topology, node: usize, reached: usize) -> (Step, Vec<(Piece, f64)>) {
        let (mut edges, mut pieces, mut cost) = (Vec::new(), Vec::new(), 0.0);
        for Hop { edge, .. } in self.paths.path_from(reached).filter(|hop| !topology.laid[hop.edge]) {
            edges.push(self.network.rows[edge]);
            pieces.push((Piece::Conduit(self.network.rows[edge]), 1.0));
            cost += self.network.conduit[edge];
        }
        (Step::Join { node, edges, cost }, pieces)
    }
}
