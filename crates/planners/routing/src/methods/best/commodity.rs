//! Circuits with the same size and terms are interchangeable, so the models only count them.

use std::collections::BTreeMap;

use crate::Path;
use crate::methods::network::{Network, Size};
use crate::methods::solution::PartialSolution;
use crate::methods::terms::Terms;

pub struct Commodity<'a> {
    /// Unless the direction matters, the lower node is its first end.
    pub terms: Terms<'a>,
    pub size: Size,
    /// What a unit of delay of one of its circuits adds to the objective.
    pub delay_cost: f64,
    pub circuits: Vec<usize>,
}

/// A path that circuits of a commodity may take.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Route {
    pub commodity: usize,
    pub path: Path,
}

impl<'a> Commodity<'a> {
    /// Of the circuits that have no route. Those that can share a tree of paths to their second end are adjacent.
    pub fn group(pinned: &PartialSolution<'a>) -> Vec<Self> {
        let network = pinned.network;
        let mut groups = BTreeMap::new();
        for circuit in pinned.unrouted() {
            let (mut terms, size) = (network.terms(circuit), network.sizes[circuit]);
            if !network.plan.duplex && terms.pin.is_none() {
                terms.ends.sort_unstable();
            }
            let Terms { ends: [from, to], max_delay, is_protected, pin } = terms;
            let key = (
                is_protected,
                to,
                [size.forward, size.reverse].map(f64::to_bits),
                from,
                max_delay.to_bits(),
                pin,
            );
            let delay_cost = network.plan.delay_weight * network.weights[circuit];
            groups
                .entry(key)
                .or_insert(Self { terms, size, delay_cost, circuits: Vec::new() })
                .circuits
                .push(circuit);
        }
        groups.into_values().collect()
    }

    pub fn demand(&self) -> f64 {
        self.circuits.len() as f64
    }

    /// Turns a route that runs on the terms `from` into the same for the terms `to`, whose ends may be the other way round.
    fn orient(network: &Network, route: &[usize], [from, to]: [Terms; 2]) -> Path {
        if from.ends == to.ends {
            return route.to_vec();
        }
        let [path, backup] =
            from.split(network, route).map(|path| Path::from_iter(path.iter().rev().copied()));
        to.join(network, [&path, &backup])
    }

    pub fn route_for(&self, network: &Network, circuit: usize, own: &[usize]) -> Path {
        Self::orient(network, own, [self.terms, network.terms(circuit)])
    }

    pub fn route_of(&self, solution: &PartialSolution, circuit: usize) -> Path {
        Self::orient(solution.network, solution.path(circuit), [solution.network.terms(circuit), self.terms])
    }
}

/// One route for each circuit that is not pinned.
pub fn routes_in(solution: &PartialSolution, commodities: &[Commodity]) -> Vec<Route> {
    let mut routes = Vec::new();
    for (index, commodity) in commodities.iter().enumerate() {
        let route =
            |&circuit: &usize| Route { commodity: index, path: commodity.route_of(solution, circuit) };
        routes.extend(commodity.circuits.iter().map(route));
    }
    routes
}

/// Puts as many unrouted circuits on each route as its flow says, rounded to the nearest, while they last.
pub fn assign<'r>(
    solution: &mut PartialSolution,
    commodities: &[Commodity],
    flows: impl Iterator<Item = (&'r Route, f64)>,
) {
    let mut waiting: Vec<_> =
        commodities.iter().map(|commodity| commodity.circuits.iter().copied()).collect();
    for (route, flow) in flows {
        for _ in 0..flow.round() as usize {
            if let Some(circuit) = waiting[route.commodity].find(|&circuit| solution.path(circuit).is_empty())
            {
                solution.place(
                    circuit,
                    commodities[route.commodity].route_for(solution.network, circuit, &route.path),
                );
            }
        }
    }
}
