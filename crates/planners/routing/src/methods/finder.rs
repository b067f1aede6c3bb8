//! The shortest route that keeps a circuit's own terms: its limit on delay, its pin and its backup.

use trunkline_core::graph::{ConstrainedPaths, DisjointPaths, Hop, PairRequest, ShortestPaths};
use trunkline_run::Stopped;

use super::network::Network;
use super::terms::Terms;
use crate::Path;

/// Of the branch-and-bound for a pair of paths. The later limits are for a circuit that has no pair yet.
const MAX_NODES: [usize; 3] = [60, 1_000, 20_000];

pub struct Finder<'a> {
    network: &'a Network<'a>,
    pub tree: ShortestPaths<'a>,
    constrained: ConstrainedPaths<'a>,
    disjoint: DisjointPaths<'a>,
}

pub struct Found {
    pub route: Option<Path>,
    /// No route is shorter. It is infinite if there is none.
    pub bound: f64,
}

impl<'a> Finder<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let graph = &network.graph;
        Self {
            network,
            tree: ShortestPaths::new(graph),
            constrained: ConstrainedPaths::new(graph),
            disjoint: DisjointPaths::new(graph),
        }
    }

    /// `length` is by channel, and an infinite one bars it.
    pub async fn route(
        &mut self,
        circuit: usize,
        length: impl Fn(usize) -> f64,
    ) -> Result<Option<Path>, Stopped> {
        Ok(self.shortest(self.network.terms(circuit), length).await?.route)
    }

    pub async fn shortest(
        &mut self,
        terms: Terms<'_>,
        length: impl Fn(usize) -> f64,
    ) -> Result<Found, Stopped> {
        let found =
            if terms.is_protected { self.with_backup(terms, &length) } else { self.path(terms, length) };
        let graph = &self.network.graph;
        self.network
            .spend((graph.node_count() + graph.edge_count()) << (2 * u32::from(terms.is_protected)))
            .await?;
        Ok(found)
    }

    fn path(&mut self, terms: Terms, length: impl Fn(usize) -> f64) -> Found {
        let (network, [from, to]) = (self.network, terms.ends);
        // The searches grow from the far end, so the circuit runs against their hops.
        let backwards = |hop: Hop| length(network.leaving(hop));
        self.tree.grow_until(to, backwards, |node, _| node == from);
        let (mut path, mut bound) =
            (Path::from_iter(network.path_from(&self.tree, from)), self.tree.distance(from));
        if !terms.is_quick(network, &path) {
            self.constrained
                .grow(&[to], &backwards, (&network.trunk_delays, terms.max_delay), &|node| node == from);
            path =
                self.constrained.path_from(from, terms.max_delay).map(|hop| network.arriving(hop)).collect();
            bound = self.constrained.distance(from, terms.max_delay);
        }
        Found { route: bound.is_finite().then_some(path), bound }
    }

    fn with_backup(&mut self, terms: Terms, length: &dyn Fn(usize) -> f64) -> Found {
        let network = self.network;
        let Some(pin) = terms.pin else { return self.pair(terms, length) };
        let first = network.channels_along(terms.ends[0], pin);
        let is_barred = terms.shares_risk_with(network, &first);
        let backup =
            self.path(terms, |channel| if is_barred(channel) { f64::INFINITY } else { length(channel) });
        let own = if terms.is_quick(network, &first) {
            first.iter().copied().map(length).sum()
        } else {
            f64::INFINITY
        };
        let bound = own + backup.bound;
        Found {
            route: backup.route.filter(|_| bound.is_finite()).map(|backup| [&first[..], &backup].concat()),
            bound,
        }
    }

    fn pair(&mut self, terms: Terms, length: &dyn Fn(usize) -> f64) -> Found {
        let network = self.network;
        let groups = Vec::from_iter(network.plan.risks_between(terms.ends).map(|group| &group.trunks[..]));
        let mut found = Found { route: None, bound: 0.0 };
        for max_nodes in MAX_NODES {
            let request = PairRequest {
                source: terms.ends[0],
                sinks: &terms.ends[1..],
                groups: &groups,
                delays: &network.trunk_delays,
                max_delay: terms.max_delay,
                max_nodes,
            };
            let pair = self.disjoint.shortest(&request, &|hop| length(network.arriving(hop)));
            let channels = |hops: &Vec<Hop>| Path::from_iter(hops.iter().map(|&hop| network.arriving(hop)));
            let route = pair
                .paths
                .map(|[first, second]| terms.join(network, [&channels(&first), &channels(&second)]));
            found = Found { route, bound: pair.bound };
            if found.route.is_some() || found.bound.is_infinite() {
                break;
            }
        }
        found
    }
}
