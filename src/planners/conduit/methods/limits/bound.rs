//! What the limits add to a bound that ignores them, and which arcs they rule out.

use crate::contract::Lock;
use crate::graph::ShortestPaths;
use crate::order::Order;
use crate::planners::conduit::network::{Commodity, Network, is_within};

/// The least that the limits force a design to spend on free hubs, at these prices. Infinite if no choice will do.
pub fn least_for_more_hubs(network: &Network, locks: &[Lock], prices: &[f64]) -> f64 {
    match network.possible_homes {
        Some(_) => to_reach_all(network, locks, prices).max(to_hold_all(network, locks, prices)),
        None => 0.0,
    }
}

/// Each user that no open hub can serve bids for those that can, until one is paid for.
fn to_reach_all(network: &Network, locks: &[Lock], prices: &[f64]) -> f64 {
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
    let (mut unpaid, mut total) = (prices.to_vec(), 0.0);
    for hubs in unserved {
        let bid = hubs.iter().map(|&hub| unpaid[hub]).fold(f64::INFINITY, f64::min);
        hubs.iter().for_each(|&hub| unpaid[hub] -= bid);
        total += bid;
    }
    total
}

/// Enough capacity takes at least as many hubs as the largest would need, and those cost at least the cheapest's prices.
fn to_hold_all(network: &Network, locks: &[Lock], prices: &[f64]) -> f64 {
    let with = |wanted| (0..locks.len()).filter(move |&hub| locks[hub] == wanted);
    let demand: f64 = network.users.iter().map(|(_, demand)| demand).sum();
    let mut capacity: f64 = with(Lock::In).map(|hub| network.hubs[hub].capacity).sum();
    let mut offers: Vec<_> = with(Lock::Free).map(|hub| network.hubs[hub].capacity).collect();
    let mut prices: Vec<_> = with(Lock::Free).map(|hub| prices[hub]).collect();
    offers.order_by(|a, b| b.total_cmp(a));
    prices.order_by(f64::total_cmp);
    let mut total = 0.0;
    for (offer, price) in offers.into_iter().zip(prices) {
        if !is_within(demand, capacity) {
            (capacity, total) = (capacity + offer, total + price);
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
