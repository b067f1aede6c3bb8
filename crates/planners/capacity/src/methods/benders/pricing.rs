//! Shortest paths that keep each demand's terms: its sinks, its delay and its protection.

use std::rc::Rc;

use trunkline_core::graph::{ConstrainedPaths, DisjointPaths, Hop, Pair, PairRequest, ShortestPaths};
use trunkline_run::work;

use super::parameters::PARAMETERS;
use crate::network::{Commodity, Kind, Network, Source};

/// The channels from a demand's source to its sink. For a 1+1 demand, those of one route and then of the other. Most
/// states share most paths.
pub type Path = Rc<[u32]>;

#[inline]
pub fn length_of(path: &[u32], lengths: &[f64]) -> f64 {
    path.iter().map(|&channel| lengths[channel as usize]).sum()
}

pub struct Pricer<'a> {
    network: &'a Network<'a>,
    tree: ShortestPaths<'a>,
    constrained: ConstrainedPaths<'a>,
    disjoint: DisjointPaths<'a>,
    /// Of the last commodity.
    kind: Kind,
    pair: Pair,
    pub max_pair_nodes: usize,
}

impl<'a> Pricer<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let graph = &network.graph;
        Self {
            network,
            tree: ShortestPaths::new(graph),
            constrained: ConstrainedPaths::new(graph),
            disjoint: DisjointPaths::new(graph),
            kind: Kind::Free,
            pair: Pair { paths: None, length: 0.0, bound: 0.0 },
            max_pair_nodes: PARAMETERS.max_pair_nodes,
        }
    }

    /// Finds the paths of a commodity, and returns the work. `lengths` are by channel, and infinite where it is down.
    /// A 1+1 demand keeps a route that is down, at no cost.
    pub fn grow(&mut self, commodity: &Commodity, lengths: &[f64]) -> u64 {
        let (network, sinks) = (self.network, commodity.sinks());
        // These grow from the sinks, against the direction of travel.
        let backwards = |hop: Hop| lengths[network.channel(hop.edge, hop.node)];
        let max_delay = |source: &Source| network.plan.demands[source.demand].max_delay;
        self.kind = commodity.kind;
        match commodity.kind {
            Kind::Free => self.tree.grow_from_all(sinks, backwards),
            Kind::Limited => {
                let limit = commodity.sources.iter().map(max_delay).fold(0.0, f64::max);
                self.constrained.grow(&sinks, &backwards, (&network.delays, limit), &|_| false);
            }
            Kind::Paired => {
                let (source, risks) = (&commodity.sources[0], network.risks_of(commodity.sources[0].demand));
                let request = PairRequest {
                    source: source.node,
                    sinks: &sinks,
                    groups: &Vec::from_iter(risks.iter().map(Vec::as_slice)),
                    delays: &network.delays,
                    max_delay: max_delay(source),
                    max_nodes: self.max_pair_nodes,
                };
                let forwards = |hop: Hop| {
                    Some(lengths[network.channel(hop.edge, network.graph.tail(hop))])
                        .filter(|length| length.is_finite())
                };
                self.pair = self.disjoint.shortest(&request, &|hop| forwards(hop).unwrap_or(0.0));
            }
        }
        work::visits(network.facilities.len() * if commodity.kind == Kind::Free { 2 } else { 6 })
    }

    /// Of the path that was found. Infinite if there is none.
    #[inline]
    pub fn length(&self, source: &Source) -> f64 {
        match self.kind {
            Kind::Free => self.tree.distance(source.node),
            Kind::Limited => {
                self.constrained.distance(source.node, self.network.plan.demands[source.demand].max_delay)
            }
            Kind::Paired => self.pair.length,
        }
    }

    /// No path is shorter.
    pub fn least_length(&self, source: &Source) -> f64 {
        if self.kind == Kind::Paired { self.pair.bound } else { self.length(source) }
    }

    pub fn write_path(&self, source: &Source, path: &mut Vec<u32>) {
        let network = self.network;
        let channel = |hop: Hop| network.channel(hop.edge, network.graph.tail(hop)) as u32;
        path.clear();
        match self.kind {
            Kind::Free => path.extend(self.tree.path_from(source.node).map(channel)),
            Kind::Limited => {
                let limit = network.plan.demands[source.demand].max_delay;
                path.extend(self.constrained.path_from(source.node, limit).map(channel));
            }
            Kind::Paired => path.extend(self.pair.paths.iter().flatten().flatten().copied().map(channel)),
        }
    }

    pub fn path(&self, source: &Source) -> Path {
        let mut path = Vec::new();
        self.write_path(source, &mut path);
        path.into()
    }
}
