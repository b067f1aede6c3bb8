//! What the limits add to a bound that ignores them, and which arcs they rule out.

use trunkline_core::contract::Lock;
use trunkline_core::graph::ShortestPaths;
use trunkline_run::order::Order;

use crate::network::{Commodity, Network, is_within};

/// A bound on the reduced costs of the free hubs that the limits force a design to open, which adds to the
/// ascent's bound. Infinite if no choice will do.
pub fn extra_hub_bound(network: &Network, locks: &[Lock], reduced_costs: &[f64]) -> f64 {
    match network.possible_homes {
        Some(_) => {
            covering_bound(network, locks, reduced_costs).max(capacity_bound(network, locks, reduced_costs))
        }
        None => 0.0,
    }
}

/// Σ uᵢ for a greedy dual solution of the set covering problem. Each user i that no open hub can serve takes uᵢ
/// = the least slack among the hubs that can, and uᵢ is subtracted from those slacks.
fn covering_bound(network: &Network, locks: &[Lock], reduced_costs: &[f64]) -> f64 {
    let options = |&user| {
        Vec::from_iter(
            (0..locks.len()).filter(|&hub| locks[hub] != Lock::Out && network.can_serve(hub, user)),
        )
    };
    let mut unserved: Vec<_> = network
        .users
        .iter()
        .map(options)
        .filter(|hubs| hubs.iter().all(|&hub| locks[hub] == Lock::Free))
        .collect();
    unserved.order_by_key(Vec::len);
    let (mut slacks, mut total) = (reduced_costs.to_vec(), 0.0);
    for hubs in unserved {
        let dual = hubs.iter().map(|&hub| slacks[hub]).fold(f64::INFINITY, f64::min);
        hubs.iter().for_each(|&hub| slacks[hub] -= dual);
        total += dual;
    }
    total
}

/// The sum of the n least reduced costs, where n is the fewest free hubs that make up the capacity for all
/// demand.
fn capacity_bound(network: &Network, locks: &[Lock], reduced_costs: &[f64]) -> f64 {
    let with = |wanted| (0..locks.len()).filter(move |&hub| locks[hub] == wanted);
    let demand: f64 = network.users.iter().map(|(_, demand)| demand).sum();
    let mut capacity: f64 = with(Lock::In).map(|hub| network.hubs[hub].capacity).sum();
    let mut capacities: Vec<_> = with(Lock::Free).map(|hub| network.hubs[hub].capacity).collect();
    let mut reduced_costs: Vec<_> = with(Lock::Free).map(|hub| reduced_costs[hub]).collect();
    capacities.order_by(|a, b| b.total_cmp(a));
    reduced_costs.order_by(f64::total_cmp);
    let mut total = 0.0;
    for (added, reduced_cost) in capacities.into_iter().zip(reduced_costs) {
        if !is_within(demand, capacity) {
            (capacity, total) = (capacity + added, total + reduced_cost);
        }
    }
    if is_within(demand, capacity) { total } else { f64::INFINITY }
}

/// Those on some path from a user to an open hub that is short enough. A pair's cable may take any.
pub fn arcs_in_reach(network: &Network, locks: &[Lock], commodity: Commodity) -> Vec<usize> {
    let mut arcs: Vec<_> = (0..2 * network.rows.len()).collect();
    if let (Some(lengths), None) = (&network.lengths, commodity.pair) {
        let (mut from_user, mut to_hub) =
            (ShortestPaths::new(&network.graph), ShortestPaths::new(&network.graph));
        from_user.grow(commodity.origin, |hop| lengths[hop.edge]);
        let open = network.hubs.iter().zip(locks).filter(|(_, lock)| **lock == Lock::In);
        to_hub.grow_from_all(open.map(|(hub, _)| hub.node), |hop| lengths[hop.edge]);
        arcs.retain(|&arc| {
            let [tail, head] = network.arc_ends(arc);
            is_within(
                from_user.distance(tail) + lengths[arc / 2] + to_hub.distance(head),
                network.plan.max_reach,
            )
        });
    }
    arcs
}
