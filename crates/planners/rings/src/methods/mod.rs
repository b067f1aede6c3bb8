//! What both methods start with, and the choice between them.

mod admm;
mod anneal;
mod best;
mod cut_rows;
mod cuts;
mod cutsets;
mod grasp;
mod greedy;
mod lagrangian;
mod loading;
mod local_cuts;
mod moves;
mod neighbourhood;
mod pacing;
mod paths;
mod reasons;
mod relaxation;
mod router;
mod separators;
mod step;
#[cfg(test)]
mod tests;

mod tree;

pub use grasp::MIN_XI;
pub use step::Step;
use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_search::exact::{self, Scope};
use trunkline_solver::mip::{MipOptions, MipResult, MipStatus};

use super::Rings;
use super::model::{ArcFlows, Limits, locked_limits};
use super::network::{Detail, Network};

/// A larger integer program over arcs would not fit a browser's memory.
const MAX_ARC_FLOWS: usize = 400_000;

pub async fn solve(plan: &Rings, method: &str, search: &Search<Rings>) -> Result<(), Stopped> {
    if !plan.slot_interchange {
        search.relaxation.set(Some("The bound allows interchanges of time slots, so it cannot prove a design that is larger for having none."));
    }
    if plan.rings_are_generated {
        search.warn("The candidate rings were generated. The design and the bound are the best among them.");
    }
    reasons::locks::check(plan).map_err(|reasons| search.refute(reasons))?;
    let network = Network::new(plan, Detail::Full);
    reasons::reach::check(&network, search).await?;
    if method == "grasp" { grasp::solve(&network, search).await } else { best::solve(&network, search).await }
}

/// Solves the integer program over arcs within some limits, unless it is too large.
async fn solve_arc_model(
    network: &Network<'_>,
    limits: &[Limits],
    options: MipOptions,
    search: &Search<Rings>,
) -> Result<Option<MipResult>, Stopped> {
    let mut flows = ArcFlows::new(network, limits);
    if flows.flow_count() > MAX_ARC_FLOWS {
        return Ok(None);
    }
    let model = flows.model(limits);
    let priorities = Some((0..model.variables.len()).map(|index| u8::from(index < limits.len())).collect());
    exact::solve(&model, &mut flows, Scope::Restricted, &MipOptions { priorities, ..options }, search)
        .await
        .map(Some)
}

/// Every demand has a path and rings can grow, so only a full mesh can leave a method without a design.
/// The integer program then finds one, or proves that there is none.
async fn ensure_design(network: &Network<'_>, search: &Search<Rings>) -> Result<(), Stopped> {
    if search.best().is_some() {
        return Ok(());
    }
    let first_will_do = MipOptions { gap: 1.0, ..MipOptions::default() };
    let result = solve_arc_model(network, &locked_limits(network), first_will_do, search).await?;
    if result.is_some_and(|result| result.status == MipStatus::Infeasible) {
        return reasons::mesh::refute(network.plan, search).await;
    }
    Ok(())
}
