//! Add/drop: change one edge or one hub at a time, for as long as that saves anything.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;

use super::topology::{Router, Topology};
use super::{Change, Step, Tracer};
use crate::Conduit;
use crate::network::Network;

/// A smaller share of the cost is rounding noise.
const MIN_SAVING: f64 = 1e-10;

/// Offers each better design, and returns the last cost.
pub async fn improve(
    topology: &mut Topology,
    router: &mut Router<'_>,
    search: &Search<Conduit>,
    tracer: Tracer<'_>,
) -> Result<f64, Stopped> {
    let network = router.network;
    let mut cost = router.complete(topology, search, tracer);
    let moves = topology.laid.len() + topology.open.len();
    let mut untried = moves;
    for index in (0..moves).cycle() {
        if untried == 0 {
            break;
        }
        untried -= 1;
        search.checkpoint().await?;
        let mut trial = topology.clone();
        match index.checked_sub(topology.laid.len()) {
            None => trial.laid[index] ^= true,
            Some(hub) if network.hubs[hub].locked_in => continue,
            Some(hub) => trial.open[hub] ^= true,
        }
        // A dropped edge may leave a gap, which is then bridged some other way if there is one.
        router.connect(
            &mut trial,
            |edge| network.conduit[edge] + if edge == index { cost } else { 0.0 },
            1.0,
            None,
        );
        let trial_cost = router.route(&mut trial);
        let taken = trial_cost < cost * (1.0 - MIN_SAVING);
        let step = || {
            let (laid, lifted) =
                (trial.laid_beyond(topology, network), topology.laid_beyond(&trial, network));
            Step::Try {
                change: change(topology, index, network),
                laid,
                lifted,
                before: cost,
                cost: trial_cost,
                taken,
            }
        };
        match tracer {
            Some(search) if taken => search.trace_state(|| (step(), router.pieces(&trial))),
            // An edge that no cable takes, or that cannot be done without, leaves nothing to tell.
            Some(search) if trial != *topology => search.trace(step),
            _ => {}
        }
        if taken {
            (*topology, cost, untried) = (trial, trial_cost, moves);
            router.offer(topology, cost, search);
        }
    }
    if let Some(search) = tracer {
        search.trace(|| Step::Finish { cost });
    }
    Ok(cost)
}

/// The moves are numbered through the edges, and then the hubs.
fn change(topology: &Topology, index: usize, network: &Network) -> Change {
    match index.checked_sub(topology.laid.len()) {
        None if topology.laid[index] => Change::Drop(network.rows[index]),
        None => Change::Add(network.rows[index]),
        Some(hub) if topology.open[hub] => Change::Close(network.hubs[hub].node),
        Some(hub) => Change::Open(network.hubs[hub].node),
    }
}
