//! Add/drop: change one edge or one hub at a time, for as long as that saves anything.

use super::layout::{Layout, Router};
use crate::contract::Search;
use crate::planners::conduit::Conduit;
use crate::run::Stopped;

/// A smaller share of the cost is rounding noise.
const LEAST_SAVING: f64 = 1e-10;

/// Offers each better design, and returns the last cost.
pub async fn improve(
    layout: &mut Layout,
    router: &mut Router<'_>,
    search: &Search<Conduit>,
) -> Result<f64, Stopped> {
    let network = router.network;
    let mut cost = router.settle(layout);
    layout.trace_change(&Layout::empty(network), cost, network, &search.run);
    router.offer(layout, cost, search);
    let moves = layout.laid.len() + layout.open.len();
    let mut untried = moves;
    for index in (0..moves).cycle() {
        if untried == 0 {
            break;
        }
        untried -= 1;
        search.checkpoint().await?;
        let mut trial = layout.clone();
        match index.checked_sub(layout.laid.len()) {
            None => trial.laid[index] ^= true,
            Some(hub) if network.hubs[hub].locked_in => continue,
            Some(hub) => trial.open[hub] ^= true,
        }
        // A dropped edge may leave a gap, which is then bridged some other way if there is one.
        router.connect(
            &mut trial,
            |edge| network.conduit[edge] + if edge == index { cost } else { 0.0 },
            1.0,
        );
        let trial_cost = router.settle(&mut trial);
        if trial_cost < cost * (1.0 - LEAST_SAVING) {
            trial.trace_change(layout, trial_cost, network, &search.run);
            (*layout, cost, untried) = (trial, trial_cost, moves);
            router.offer(layout, cost, search);
        }
    }
    Ok(cost)
}
