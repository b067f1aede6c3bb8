//! Sites that have costs: the most weight for a budget, or the least cost for a target.

mod lagrangian;
mod partial_solution;
mod program;
mod ruin_recreate;

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_search::exact::Scope;

use self::lagrangian::Lagrangian;
use self::partial_solution::PartialSolution;
use self::ruin_recreate::RuinAndRecreate;
use super::instance::Instance;
use super::{Step, dominance};
use crate::input::Aim;
use crate::{Coverage, Design};

/// The share by which a sum may pass a budget or miss a target: a little less than the evaluator allows.
pub const SUM_TOLERANCE: f64 = 5e-13;

/// Of the rounds. Round n, from 0, has growth^n times the first one's moves and pivots.
struct Parameters {
    /// Moves of ruin and recreate, for each open site.
    first_moves_per_site: u64,
    /// For each of a round's two integer programs.
    first_pivots: u64,
    /// From one round to the next.
    growth: u64,
    /// Of the volume algorithm, in every round.
    volume_steps: usize,
    /// The restricted program has the incumbent's sites, and those whose mean opening is above this.
    promising_opening: f64,
}

const PARAMETERS: Parameters = Parameters {
    first_moves_per_site: 20,
    first_pivots: 5_000,
    growth: 3,
    volume_steps: 300,
    promising_opening: 0.02,
};

/// The budget or the target, with the tolerance worked in.
#[derive(Clone, Copy)]
pub enum SideConstraint {
    Budget(f64),
    /// A weight.
    Target(f64),
}

impl SideConstraint {
    pub fn of(plan: &Coverage) -> Option<Self> {
        match plan.aim {
            Aim::Count(_) => None,
            Aim::Budget(budget) => Some(Self::Budget(budget * (1.0 + SUM_TOLERANCE))),
            Aim::Target(share) => Some(Self::Target(share * plan.total_weight() * (1.0 - SUM_TOLERANCE))),
        }
    }

    fn is_met(self, covered: f64, cost: f64) -> bool {
        match self {
            Self::Budget(budget) => cost <= budget,
            Self::Target(target) => covered >= target,
        }
    }

    /// Turns an objective into one that is better the lower it is, and back.
    fn as_loss(self, objective: f64) -> f64 {
        if matches!(self, Self::Budget(_)) { -objective } else { objective }
    }

    fn loss(self, covered: f64, cost: f64) -> f64 {
        if matches!(self, Self::Budget(_)) { -covered } else { cost }
    }
}

pub async fn solve(
    whole: Instance,
    constraint: SideConstraint,
    method: &str,
    search: &Search<Coverage>,
) -> Result<(), Stopped> {
    let mut greedy = PartialSolution::new(&whole, constraint, Vec::new());
    let tracer = search.if_recorded().filter(|_| method == "greedy");
    if let Some(search) = tracer {
        search.trace_state(|| (Step::Begin { iteration: 1, covered: whole.fixed_weight }, whole.pieces(&[])));
    }
    greedy.complete(|_| 1.0, tracer);
    greedy.offer(search);
    if let Some(draft) = search.take_remains() {
        let mut repaired = PartialSolution::new(&whole, constraint, whole.sites_in(&draft));
        repaired.complete(|_| 1.0, None);
        repaired.design().into_iter().for_each(|design| search.offer_repaired(design));
    }
    search.prove(Lagrangian::new(&whole, constraint).bound());
    search.checkpoint().await?;

    let instance = dominance::reduce(&whole, &search.run).await?;
    let mut lagrangian = Lagrangian::new(&instance, constraint);
    if method == "greedy" {
        return lagrangian.improve(PARAMETERS.volume_steps, search).await;
    }
    search.trace(|| Step::Reduce { sites: instance.sites().len(), areas: instance.weights.len() });
    let mut improver = RuinAndRecreate::new(&instance, constraint, search.run.rng(0));
    let mut effort = 1_u64;
    for _ in 0..search.goal.iterations.unwrap_or(u64::MAX) {
        lagrangian.improve(PARAMETERS.volume_steps, search).await?;
        let opened_above =
            |least| Vec::from_iter(instance.sites().filter(|&site| lagrangian.mean_opening(site) > least));
        improver
            .run(opened_above(0.5), effort.saturating_mul(PARAMETERS.first_moves_per_site), search)
            .await?;

        let pivots = effort.saturating_mul(PARAMETERS.first_pivots);
        let incumbent_sites = search.best().map(|design| instance.sites_in(&design)).unwrap_or_default();
        let mut core = [opened_above(PARAMETERS.promising_opening), incumbent_sites].concat();
        core.sort_unstable();
        core.dedup();
        program::solve(&instance.restricted(&core, &[]).0, constraint, Scope::Restricted, pivots, search)
            .await?;

        let Some(best) = search.objective() else { break };
        if program::solve(
            &lagrangian.fix_by_reduced_costs(best, search),
            constraint,
            Scope::UpTo(best),
            pivots,
            search,
        )
        .await?
        {
            break;
        }
        effort = effort.saturating_mul(PARAMETERS.growth);
    }
    Ok(())
}

/// `None` unless it meets the constraint by exact sums.
fn design_of(instance: &Instance, constraint: SideConstraint, sites: &[u32]) -> Option<Design> {
    constraint.is_met(instance.value(sites), instance.cost(sites)).then(|| instance.rows_with(sites).into())
}
