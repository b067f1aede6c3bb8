//! The methods, and the locks that all of them must meet.

mod anneal;
mod best;
mod cuts;
mod flow;
mod hub_problem;
mod lagrangian;
mod mixing;
mod packing;
mod paper;
mod paths;
mod relocation;
mod step;
mod subproblem;
#[cfg(test)]
mod tests;

pub use packing::Variant;
use paper::Heuristic;
pub use step::Step;
use trunkline_core::contract::{Lock, Reason, Search, listed};
use trunkline_run::Stopped;
use trunkline_search::exact::{self, Scope};
use trunkline_solver::mip::{MipOptions, MipResult, MipStatus};

use super::Access;
use super::equipment::all_tandem;
use super::instance::Instance;
use super::model::{Columns, Core};

/// The paper's model has two rows and two variables for each pair of an office and a hub.
const MAX_LINEARISED_PAIRS: usize = 100_000;

pub fn refusal(plan: &Access, method: &str) -> Option<String> {
    if plan.catalogued() != [false; 2] && !matches!(method, "best" | "all-tandem") {
        return Some(
            "It knows only the two facilities of the settings, and the plan has a catalogue. Use best."
                .to_owned(),
        );
    }
    let offices = plan.sites.iter().filter(|site| site.peak() > 0.0).count();
    let pairs = offices * plan.sites.iter().filter(|site| site.may_be_hub).count();
    (method == "linearised" && pairs > MAX_LINEARISED_PAIRS).then(|| {
        format!(
            "It has {pairs} pairs of an office and a hub, but the limit is {MAX_LINEARISED_PAIRS}. Use best."
        )
    })
}

pub async fn solve(plan: &Access, method: &str, search: &Search<Access>) -> Result<(), Stopped> {
    check_locks(plan).map_err(|reasons| search.refute(reasons))?;
    let all_tandem = all_tandem(plan);
    search.trace_state(|| (Step::AllTandem, all_tandem.pieces()));
    // A baseline must give its own design, even where leasing nothing is cheaper.
    if matches!(method, "all-tandem" | "best" | "linearised") {
        search.offer(all_tandem.clone());
    }
    match method {
        "all-tandem" => return Ok(()),
        "best" | "linearised" => search.prove(0.0),
        _ => {}
    }
    let instance = Instance::new(plan, &search.run).await?;
    match method {
        "best" => best::solve(&instance, search).await,
        "linearised" => linearised(&instance, search).await,
        "no-hubs" => paper::no_hubs(&instance, search),
        "one-pass" => paper::iterate(&instance, Heuristic::OnePass, search).await,
        "h1" => paper::iterate(&instance, Heuristic::H1, search).await,
        "h2" => paper::iterate(&instance, Heuristic::H2, search).await,
        _ => unreachable!("the method is described"),
    }
}

/// The tandem carries anything, so only a lock can leave a plan without a design.
fn check_locks(plan: &Access) -> Result<(), Vec<Reason>> {
    let clashes =
        || plan.sites.iter().enumerate().filter(|(_, site)| site.lock == Lock::In && !site.may_be_hub);
    if clashes().next().is_none() {
        return Ok(());
    }
    let names = listed(clashes().map(|(_, site)| &site.id));
    let text =
        format!("These sites are locked in, but may not be hubs: {names}. Release each, or let it be a hub.");
    Err(vec![Reason::new(text).rows("sites", clashes().map(|(row, _)| row))])
}

async fn linearised(instance: &Instance, search: &Search<Access>) -> Result<(), Stopped> {
    search.offer(paper::straight_to_pop(instance));
    let (mut columns, model) = Columns::linked(instance, &Core::whole(instance));
    search.trace(|| Step::Model { variables: model.variables.len(), constraints: model.constraints.len() });
    let options = MipOptions {
        node_limit: search.goal.iterations.unwrap_or(u64::MAX),
        priorities: Some(columns.priorities()),
        ..MipOptions::default()
    };
    let result = exact::solve(&model, &mut columns, Scope::WholePlan, &options, search).await?;
    conclude(&result, search);
    Ok(())
}

/// After a finished tree over the whole plan, the bound differs from the incumbent only by rounding.
fn conclude(result: &MipResult, search: &Search<Access>) {
    if let (MipStatus::Optimal, Some(objective)) = (result.status, search.objective()) {
        search.prove(objective);
    }
}
