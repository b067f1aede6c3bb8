//! The methods.

mod anneal;
mod best;
mod bound;
mod few_changes;
mod metrics;
mod moves;
mod network;
mod pressure;
mod routing;
mod simulation;
mod split_flow;
mod states;
mod step;

#[cfg(test)]
pub use self::{
    bound::Bound,
    states::{Peaks, States},
};
pub use network::Network;
pub use step::{MoveKind, Step};
use trunkline_core::contract::Search;
use trunkline_run::Stopped;

use crate::Igp;
use crate::presets::Preset;

pub async fn solve(plan: &Igp, method: &str, search: &Search<Igp>) -> Result<(), Stopped> {
    let Some(preset) = Preset::named(method) else {
        return best::solve(&Network::new(plan, search)).await;
    };
    let metrics = preset.metrics(plan);
    if search.run.is_recorded() {
        simulation::trace(&Network::new(plan, search), preset, &metrics).await?;
    }
    search.offer(metrics.into());
    Ok(())
}
