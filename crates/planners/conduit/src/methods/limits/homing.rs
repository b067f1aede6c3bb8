//! Gives the users of a topology their hubs, and digs where one is out of reach.

use trunkline_core::graph::{Hop, ShortestPaths};
use trunkline_run::order::Order;

use super::assignment::assign;
use crate::methods::topology::Topology;
use crate::network::{Network, is_within};

/// A shortcut is expected to need digging for this share of the way to the hub.
const SHARE_TO_DIG: f64 = 0.5;
/// Multipliers for the reach, as multiples of the mean price of digging per length. A shortcut is the shortest
/// path under digging + cable + multiplier · length, with the first multiplier that keeps it within reach.
const LENGTH_CHARGES: [f64; 4] = [0.1, 0.5, 2.0, 10.0];

/// The paths of users' cables in the conduit: the shortest if their reach is limited, and otherwise the cheapest.
pub fn grow_from_hub(network: &Network, topology: &Topology, hub: usize, paths: &mut ShortestPaths) {
    let by_edge = network.lengths.as_ref().unwrap_or(&network.cable);
    paths.grow(network.hubs[hub].node, |hop| {
        if topology.laid[hop.edge] { by_edge[hop.edge] } else { f64::INFINITY }
    });
}

/// Returns whether all limits are then kept. If it finds no better way, the users stay where they were.
pub fn home_users(network: &Network, topology: &mut Topology, paths: &mut ShortestPaths) -> bool {
    let (open, digging_price) = (Vec::from_iter(topology.open_hubs()), digging_price(network));
    let (mut costs, mut is_near) = (Vec::new(), vec![Vec::new(); network.hubs.len()]);
    for &index in &open {
        let hub = &network.hubs[index];
        grow_from_hub(network, topology, index, paths);
        let near = |&(node, _): &(usize, f64)| is_within(paths.distance(node), network.plan.max_reach);
        is_near[index] = network.users.iter().map(near).collect();
        let cost = |(&user @ (node, demand), &is_near): (&(usize, f64), &bool)| match &hub.lengths {
            _ if !network.can_serve(index, user) => f64::INFINITY,
            Some(_) if is_near => {
                demand * paths.path_from(node).map(|hop| network.cable[hop.edge]).sum::<f64>()
            }
            Some(lengths) => demand * hub.distances[node] + SHARE_TO_DIG * digging_price * lengths[node],
            None if is_near => demand * paths.distance(node),
            None => f64::INFINITY,
        };
        costs.push(network.users.iter().zip(&is_near[index]).map(cost).collect());
    }
    let earlier = || topology.homes.clone().filter(|homes| keep_limits(network, topology, homes));
    let Some(homes) = assign(network, &open, &costs).or_else(earlier) else { return false };
    if let Some(lengths) = &network.lengths {
        let mut far: Vec<_> = (0..homes.len()).filter(|&user| !is_near[homes[user]][user]).collect();
        // A shortcut for a far user often serves those on its way.
        let distance = |user: usize| network.hubs[homes[user]].distances[network.users[user].0];
        far.order_by(|&a, &b| distance(b).total_cmp(&distance(a)));
        let mut digger = Digger { network, lengths, price: digging_price, laid: &mut topology.laid, paths };
        far.into_iter()
            .for_each(|user| digger.bring_within_reach(network.users[user], network.hubs[homes[user]].node));
    }
    topology.homes = Some(homes);
    true
}

fn keep_limits(network: &Network, topology: &Topology, homes: &[usize]) -> bool {
    let mut loads = vec![0.0; network.hubs.len()];
    network.users.iter().zip(homes).all(|(&user, &hub)| {
        loads[hub] += user.1;
        topology.open[hub]
            && network.can_serve(hub, user)
            && is_within(loads[hub], network.hubs[hub].capacity)
    })
}

/// Per unit of length, on average.
fn digging_price(network: &Network) -> f64 {
    let length: f64 = network.lengths.iter().flatten().sum();
    if length > 0.0 { network.conduit.iter().sum::<f64>() / length } else { 0.0 }
}

struct Digger<'a, 'g> {
    network: &'a Network<'a>,
    lengths: &'a [f64],
    price: f64,
    laid: &'a mut [bool],
    paths: &'a mut ShortestPaths<'g>,
}

impl Digger<'_, '_> {
    /// The last resort is the shortest path of all, which is known to be within reach.
    fn bring_within_reach(&mut self, (node, demand): (usize, f64), hub: usize) {
        let (network, lengths) = (self.network, self.lengths);
        for charge in LENGTH_CHARGES.map(Some).into_iter().chain([None]) {
            let cost = |Hop { edge, .. }| {
                let digging = if self.laid[edge] { 0.0 } else { network.conduit[edge] };
                charge.map_or(lengths[edge], |charge| {
                    digging + demand * network.cable[edge] + charge * self.price * lengths[edge]
                })
            };
            self.paths.grow_until(node, cost, |reached, _| reached == hub);
            if is_within(self.paths.path_from(hub).map(|hop| lengths[hop.edge]).sum(), network.plan.max_reach)
            {
                break;
            }
        }
        self.paths.path_from(hub).for_each(|hop| self.laid[hop.edge] = true);
    }
}
