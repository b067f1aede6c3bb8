//! Circuits with the same ends and size are interchangeable, so the models only count them.

use std::collections::BTreeMap;

use crate::Path;
use crate::methods::network::Network;
use crate::methods::solution::PartialSolution;

pub struct Commodity {
    /// The lower node first. Its paths run in this direction.
    pub ends: [usize; 2],
    pub size: f64,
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

impl Commodity {
    /// Of the circuits that are not pinned. Those that can share a tree of paths to their second end are adjacent.
    pub fn group(pinned: &PartialSolution) -> Vec<Self> {
        let network = pinned.network;
        let mut groups = BTreeMap::new();
        for circuit in pinned.unrouted() {
            let ([a, b], size) = (network.ends(circuit), network.sizes[circuit]);
            let ends = [a.min(b), a.max(b)];
            let delay_cost = network.plan.delay_weight * network.weights[circuit];
            let empty = Self { ends, size, delay_cost, circuits: Vec::new() };
            groups.entry((ends[1], size.to_bits(), ends[0])).or_insert(empty).circuits.push(circuit);
        }
        groups.into_values().collect()
    }

    pub fn demand(&self) -> f64 {
        self.circuits.len() as f64
    }

    /// Turns the commodity's path into one of its circuit's, and back.
    pub fn orient(&self, network: &Network, circuit: usize, path: &[usize]) -> Path {
        let mut path = path.to_vec();
        if network.ends(circuit) != self.ends {
            path.reverse();
        }
        path
    }
}

/// One route for each circuit that is not pinned.
pub fn routes_in(solution: &PartialSolution, commodities: &[Commodity]) -> Vec<Route> {
    let mut routes = Vec::new();
    for (index, commodity) in commodities.iter().enumerate() {
        let route = |&circuit: &usize| Route {
            commodity: index,
            path: commodity.orient(solution.network, circuit, solution.path(circuit)),
        };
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
                    commodities[route.commodity].orient(solution.network, circuit, &route.path),
                );
            }
        }
    }
}
