//! Sites that have costs: the most weight for a budget, or the least cost for a target.

mod basket;
mod prices;
mod program;
mod rework;

use self::basket::Basket;
use self::prices::Pricing;
use self::rework::Reworker;
use super::instance::Instance;
use super::{Step, dominance};
use crate::contract::Search;
use crate::planners::coverage::input::Aim;
use crate::planners::coverage::{Coverage, Design};
use crate::run::Stopped;
use crate::search::exact::Scope;

/// The share by which a sum may pass a budget or miss a target: a little less than the evaluator allows.
pub const LENIENCE: f64 = 5e-13;
/// The first round's effort. Each later one has `GROWTH` times more.
const FIRST_MOVES_PER_SITE: u64 = 20;
const FIRST_PIVOTS: u64 = 5_000;
const GROWTH: u64 = 3;
const PRICING_STEPS: u32 = 300;
/// A site that the relaxation opens less than this is not promising.
const PROMISING_OPENING: f64 = 0.02;

/// What a design must keep to, with the lenience worked in.
#[derive(Clone, Copy)]
pub enum Terms {
    Budget(f64),
    /// A weight.
    Target(f64),
}

impl Terms {
    pub fn of(plan: &Coverage) -> Option<Self> {
        match plan.aim {
            Aim::Count(_) => None,
            Aim::Budget(budget) => Some(Self::Budget(budget * (1.0 + LENIENCE))),
            Aim::Target(share) => Some(Self::Target(share * plan.total_weight() * (1.0 - LENIENCE))),
        }
    }

    fn are_met(self, covered: f64, cost: f64) -> bool {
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
    terms: Terms,
    method: &str,
    search: &Search<Coverage>,
) -> Result<(), Stopped> {
    let mut greedy = Basket::new(&whole, terms, Vec::new());
    let tracer = search.if_recorded().filter(|_| method == "greedy");
    if let Some(search) = tracer {
        search.trace_state(|| (Step::Begin { iteration: 1, covered: whole.banked }, whole.pieces(&[])));
    }
    greedy.complete(|_| 1.0, tracer);
    greedy.offer(search);
    if let Some(draft) = search.take_draft() {
        let mut repaired = Basket::new(&whole, terms, whole.sites_in(&draft));
        repaired.complete(|_| 1.0, None);
        repaired.design().into_iter().for_each(|design| search.offer_repaired(design));
    }
    search.prove(Pricing::new(&whole, terms).bound());
    search.checkpoint().await?;

    let instance = dominance::reduce(&whole, &search.run).await?;
    let mut pricing = Pricing::new(&instance, terms);
    if method == "greedy" {
        return pricing.improve(PRICING_STEPS, search).await;
    }
    search.trace(|| Step::Reduce { sites: instance.sites().len(), areas: instance.weights.len() });
    let mut reworker = Reworker::new(&instance, terms, search.run.rng(0));
    let mut effort = 1_u64;
    for _ in 0..search.goal.iterations.unwrap_or(u64::MAX) {
        pricing.improve(PRICING_STEPS, search).await?;
        let opened_above =
            |least| Vec::from_iter(instance.sites().filter(|&site| pricing.openings[site as usize] > least));
        reworker.run(opened_above(0.5), effort.saturating_mul(FIRST_MOVES_PER_SITE), search).await?;

        let pivots = effort.saturating_mul(FIRST_PIVOTS);
        let best_sites = search.best().map(|design| instance.sites_in(&design)).unwrap_or_default();
        let mut core = [opened_above(PROMISING_OPENING), best_sites].concat();
        core.sort_unstable();
        core.dedup();
        program::solve(&instance.restricted(&core, &[]).0, terms, Scope::Restricted, pivots, search).await?;

        let Some(best) = search.objective() else { break };
        if program::solve(&pricing.in_doubt(best, search), terms, Scope::UpTo(best), pivots, search).await? {
            break;
        }
        effort = effort.saturating_mul(GROWTH);
    }
    Ok(())
}

/// `None` unless it meets the terms by exact sums.
fn design_of(instance: &Instance, terms: Terms, sites: &[u32]) -> Option<Design> {
    terms
        .are_met(instance.value(sites), instance.cost(sites))
        .then(|| Design { open: instance.rows_with(sites) })
}
