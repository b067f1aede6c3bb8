//! What fewer or more homes would cost, along a design's own trenches and cabinets.

use super::methods::selection::{self, Estimate};
use super::methods::wiring::Wiring;
use super::network::Network;
use super::{Design, Fibre};

/// The curve has about so many points.
const POINTS: usize = 24;

/// The cost to build, and the share of all homes passed. The design's premises come first, the cheapest per home
/// first. Those left out follow, served from the exchange. Each point is a design, though perhaps not the best.
pub fn curve(plan: &Fibre, design: &Design) -> Vec<[f64; 2]> {
    let network = Network::new(plan);
    let forest = network.forest_with(design.trenches.iter().copied(), &network.trench);
    let (depths, mut cabinets) = (forest.depths(|edge| network.lengths[edge]), vec![None; plan.nodes.len()]);
    design.served.iter().for_each(|&[premises, cabinet]| cabinets[premises] = Some(cabinet));
    let in_reach =
        network.premises.iter().filter(|&&node| cabinets[node].is_some() || depths[node] <= network.reach);
    let (served, others): (Vec<_>, Vec<_>) = in_reach.partition(|&&node| cabinets[node].is_some());

    let estimate = Estimate { edges: &network.trench, own: &|_| 0.0 };
    let rank = |built: &[usize], rest| {
        selection::rank(&network, &forest, &selection::needed(&network, &forest, built), rest, &estimate)
    };
    let mut exchanges = Vec::from_iter(0..plan.nodes.len());
    forest.downward().for_each(|(node, up)| exchanges[node] = exchanges[up.node]);
    let order = [rank(&[], &served), rank(&served, &others)].concat();
    let order =
        Vec::from_iter(order.into_iter().map(|node| [node, cabinets[node].unwrap_or(exchanges[node])]));

    let mut counts =
        Vec::from_iter((0..=POINTS).map(|point| point * order.len() / POINTS).chain([served.len()]));
    counts.sort_unstable();
    counts.dedup();
    let homes: u32 = plan.nodes.iter().map(|node| node.homes).sum();
    let point = |count: usize| {
        let wiring = Wiring::new(&network, &forest, &order[..count]);
        [wiring.cost, f64::from(wiring.homes) / f64::from(homes.max(1))]
    };
    counts.into_iter().map(point).collect()
}

/// What dropping a premises that is served would save, or adding one that is not would cost, with all others as they
/// are. `None` for one that cannot be added that way.
pub fn marginal_cost(plan: &Fibre, design: &Design, premises: usize) -> Option<f64> {
    let network = Network::new(plan);
    network.premises.binary_search(&premises).ok()?;
    let forest = network.forest_with(design.trenches.iter().copied(), &network.trench);
    let mut wiring = Wiring::new(&network, &forest, &design.served);
    match wiring.cabinet_of(premises) {
        Some(_) => Some(-wiring.cost_of_moving(premises, None)),
        None => wiring.cheapest_cabinet(premises).map(|(_, cost)| cost),
    }
}
