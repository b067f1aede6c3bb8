//! The paper's GRASP and our own method, and what they share.

mod anneal;
mod audit;
mod best;
mod cuts;
mod dominance;
mod exchange;
mod grasp;
mod instance;
mod lagrangian;
mod lists;
mod node;
mod reach;
mod region;
mod relaxation;
mod step;
mod tree;

use super::{Coverage, Design};
use crate::contract::{Lock, Reason, Search, listed};
use crate::run::Stopped;
use instance::Instance;

pub use reach::{Reach, areas_by_site, refusal};
pub use step::Step;

pub async fn solve(plan: &Coverage, method: &str, search: &Search<Coverage>) -> Result<(), Stopped> {
    if let Some(reason) = lock_conflict(plan) {
        return Err(search.refute(vec![reason]));
    }
    let areas_of = areas_by_site(plan).expect("a plan with too many pairs is refused");
    let instance = Instance::new(plan, areas_of.clone());
    let context = Context { plan, search };
    let iterations = search.goal.iterations.unwrap_or(grasp::DEFAULT_ITERATIONS);
    match method {
        "grasp" => grasp::solve(context, &instance, plan.alpha, iterations).await,
        "greedy" => grasp::solve(context, &instance, 1.0, 1).await,
        "random" => grasp::solve(context, &instance, 0.0, iterations).await,
        _ => best::solve(context, instance).await,
    }
}

fn lock_conflict(plan: &Coverage) -> Option<Reason> {
    let locked = |lock| (0..plan.sites.len()).filter(move |&row| plan.sites[row].lock == lock);
    let names = |lock| listed(locked(lock).map(|row| &plan.sites[row].id));
    let (open, forced) = (plan.open, locked(Lock::In).count());
    let allowed = plan.sites.len() - locked(Lock::Out).count();
    let (lock, fault, nearest) = if forced > open {
        (Lock::In, format!("locks in {forced}: {}", names(Lock::In)), forced)
    } else if allowed < open {
        (Lock::Out, format!("locking out {} leaves only {allowed}", names(Lock::Out)), allowed)
    } else {
        return None;
    };
    let text = format!(
        "The plan opens {open} of its sites, but {fault}. Release {} of these locks, or set open to {nearest}.",
        open.abs_diff(nearest)
    );
    Some(Reason::new(text).setting("open").rows("sites", locked(lock)))
}

/// The way from an [`Instance`]'s terms back to the plan's.
#[derive(Clone, Copy)]
struct Context<'a> {
    plan: &'a Coverage,
    search: &'a Search<Coverage>,
}

impl Context<'_> {
    /// Hands over the instance's `sites` if they beat the best design.
    fn offer(&self, instance: &Instance, sites: &[u32]) -> bool {
        let value = instance.value(sites);
        self.search.objective().is_none_or(|best| value > best)
            && self.search.offer(self.design(instance, sites))
    }

    /// Spare slots go to any sites allowed.
    fn design(&self, instance: &Instance, sites: &[u32]) -> Design {
        let mut open = instance.opened.clone();
        open.extend(sites.iter().map(|&site| instance.row(site)));
        open.sort_unstable();
        let is_spare =
            |row: &usize| self.plan.sites[*row].lock != Lock::Out && open.binary_search(row).is_err();
        let spare: Vec<_> =
            (0..self.plan.sites.len()).filter(is_spare).take(self.plan.open - open.len()).collect();
        open.extend(spare);
        open.sort_unstable();
        Design { open }
    }

    fn best_value(&self) -> f64 {
        self.search.objective().unwrap_or(0.0)
    }

    /// The best design in the instance's terms. Sites that the instance lacks are replaced greedily.
    fn best_sites(&self, instance: &Instance) -> Vec<u32> {
        let mut sites = self.search.best().map(|design| instance.sites_in(&design)).unwrap_or_default();
        sites.truncate(instance.slots);
        instance.complete_greedily(sites)
    }

    /// The most that a design can cover, given a bound that need not be a whole number of grains.
    fn round_down(&self, bound: f64) -> f64 {
        const SUMMING_ERROR: f64 = 1e-11;
        let whole = |grain: f64| (bound / grain * (1.0 + SUMMING_ERROR)).floor() * grain;
        self.plan.grain.map_or(bound, whole)
    }

    fn prove(&self, bound: f64) {
        self.search.prove(self.round_down(bound));
    }
}
