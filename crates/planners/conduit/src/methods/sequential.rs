//! The conventional way: hubs as if conduit were free, then a Steiner tree of conduit, then cable in it.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;

use super::topology::{Router, Topology};
use super::{Step, Tracer, limits};
use crate::network::Network;
use crate::{Conduit, Piece};

/// The choice of hubs ends after the pass in which it has compared `max_work` users with hubs.
pub async fn solve(
    network: &Network<'_>,
    max_work: u64,
    search: &Search<Conduit>,
    tracer: Tracer<'_>,
) -> Result<(), Stopped> {
    let mut topology =
        Topology { open: choose_hubs(network, max_work, search, tracer).await?, ..Topology::empty(network) };
    if let Some(homes) = &mut topology.homes {
        let open: Vec<_> = (0..topology.open.len()).filter(|&hub| topology.open[hub]).collect();
        limits::direct_homes(network, &open).into_iter().for_each(|direct| *homes = direct);
    }
    let mut router = Router::new(network);
    router.connect(&mut topology, |edge| network.conduit[edge], 0.0, tracer);
    router.complete(&mut topology, search, tracer);
    Ok(())
}

/// The best single addition, removal or swap, for as long as there is one that saves.
///
/// Under limits, few hubs would serve nobody. So it starts with all, and only removes them while that saves.
async fn choose_hubs(
    network: &Network<'_>,
    max_work: u64,
    search: &Search<Conduit>,
    tracer: Tracer<'_>,
) -> Result<Vec<bool>, Stopped> {
    let hubs = &network.hubs;
    let mut is_thinning = network.possible_homes.is_some();
    let mut open: Vec<usize> = (0..hubs.len()).filter(|&hub| is_thinning || hubs[hub].locked_in).collect();
    let mut work = 0;
    loop {
        let (mut best, mut least) = (None, cost_without_conduit(network, &open));
        for closing in open.iter().copied().filter(|&hub| !hubs[hub].locked_in).map(Some).chain([None]) {
            search.checkpoint().await?;
            for opening in
                (0..hubs.len()).filter(|hub| !is_thinning && !open.contains(hub)).map(Some).chain([None])
            {
                let mut trial: Vec<usize> =
                    open.iter().copied().filter(|&hub| Some(hub) != closing).chain(opening).collect();
                // One order for one set, or rounding could make a circle of swaps look like savings.
                trial.sort_unstable();
                let cost = cost_without_conduit(network, &trial);
                work += (trial.len() * network.users.len()) as u64;
                if cost < least {
                    (best, least) = (Some(trial), cost);
                }
            }
        }
        if best.is_none() && std::mem::take(&mut is_thinning) {
            continue;
        }
        if let Some(search) = tracer.filter(|_| least.is_finite()) {
            search.trace_state(|| {
                let after = best.as_ref().unwrap_or(&open);
                let only_in = |these: &[usize], those: &[usize]| {
                    these.iter().find(|hub| !those.contains(hub)).map(|&hub| hubs[hub].node)
                };
                let step = Step::Site {
                    closing: only_in(&open, after),
                    opening: only_in(after, &open),
                    cost: least,
                };
                (step, after.iter().map(|&hub| (Piece::Hub(hubs[hub].node), 1.0)).collect())
            });
        }
        match best {
            Some(better) if work < max_work => open = better,
            last => {
                return Ok((0..hubs.len())
                    .map(|hub| last.as_ref().unwrap_or(&open).contains(&hub))
                    .collect());
            }
        }
    }
}

/// The open hubs' costs, plus each user's and each pair's cable along its shortest path over all edges.
fn cost_without_conduit(network: &Network, open: &[usize]) -> f64 {
    let homing = |&(node, demand): &(usize, f64)| {
        open.iter().map(|&hub| demand * network.hubs[hub].distances[node]).fold(f64::INFINITY, f64::min)
    };
    let with_mesh = |&hub: &usize| {
        network.hubs[hub].cost
            + open.iter().map(|&other| network.least_pair_cost([hub, other]) / 2.0).sum::<f64>()
    };
    let homed = |(&(node, demand), hub): (&(usize, f64), usize)| demand * network.hubs[hub].distances[node];
    let cables: f64 = match network.possible_homes {
        None => network.users.iter().map(homing).sum(),
        Some(_) => limits::direct_homes(network, open)
            .map_or(f64::INFINITY, |homes| network.users.iter().zip(homes).map(homed).sum()),
    };
    cables + open.iter().map(with_mesh).sum::<f64>()
}
