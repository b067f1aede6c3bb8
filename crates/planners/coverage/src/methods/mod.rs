//! The paper's GRASP and our own method, and what they share.

mod anneal;
mod audit;
mod best;
mod cuts;
mod dominance;
mod exchange;
mod general;
mod grasp;
mod instance;
mod lagrangian;
mod lists;
mod node;
mod priced;
mod reach;
mod reasons;
mod region;
mod relaxation;
mod similar;
mod step;
mod tree;

pub use general::break_ties;
use instance::Instance;
pub use reach::{Reach, areas_by_site, distances_to, first_measured_pair, too_many_pairs};
pub use step::Step;
use trunkline_core::contract::{Lock, Search};
use trunkline_run::Stopped;
use trunkline_search::tree::round_to_step;

use reach::too_large;

use super::input::Aim;
use super::{Coverage, Design};

pub fn refusal(plan: &Coverage, method: &str) -> Option<String> {
    if ["grasp", "random"].contains(&method) && !matches!(plan.aim, Aim::Count(_)) {
        return Some("It opens a number of sites, and knows nothing of their costs.".to_owned());
    }
    if ["grasp", "random"].contains(&method) && !plan.is_plain() {
        return Some(
            "It covers the most weight once, and knows nothing of capacities, further covers or distances."
                .to_owned(),
        );
    }
    too_large(plan)
}

pub async fn solve(plan: &Coverage, method: &str, search: &Search<Coverage>) -> Result<(), Stopped> {
    if let Some(reason) = reasons::find(plan) {
        return Err(search.refute(vec![reason]));
    }
    if !plan.is_plain() {
        return general::solve(plan, method, search).await;
    }
    let areas_of = areas_by_site(plan).expect("a plan with too many pairs is refused");
    let instance = Instance::new(plan, areas_of.clone());
    if let Some(constraint) = priced::SideConstraint::of(plan) {
        return priced::solve(instance, constraint, method, search).await;
    }
    let context = Context { plan, search };
    let iterations = search.goal.iterations.unwrap_or(grasp::DEFAULT_ITERATIONS);
    match method {
        "grasp" => grasp::solve(context, &instance, plan.alpha, iterations).await,
        "greedy" => grasp::solve(context, &instance, 1.0, 1).await,
        "random" => grasp::solve(context, &instance, 0.0, iterations).await,
        _ => best::solve(context, instance).await,
    }
}

/// With the sites that exist.
fn most_open(plan: &Coverage) -> usize {
    match plan.aim {
        Aim::Count(count) => count + plan.sites.iter().filter(|site| site.existing).count(),
        Aim::Budget(_) | Aim::Target(_) => plan.sites.len(),
    }
}

/// The way from an [`Instance`]'s terms back to the plan's.
#[derive(Clone, Copy)]
struct Context<'a> {
    plan: &'a Coverage,
    search: &'a Search<Coverage>,
}

impl Context<'_> {
    /// Hands over the instance's `sites` if they beat the incumbent.
    fn offer(&self, instance: &Instance, sites: &[u32]) -> bool {
        let value = instance.value(sites);
        self.search.objective().is_none_or(|best| value > best)
            && self.search.offer(self.design(instance, sites))
    }

    /// Spare slots go to any sites allowed.
    fn design(&self, instance: &Instance, sites: &[u32]) -> Design {
        let mut open = instance.rows_with(sites);
        let is_spare =
            |row: &usize| self.plan.sites[*row].lock != Lock::Out && open.binary_search(row).is_err();
        let spare: Vec<_> =
            (0..self.plan.sites.len()).filter(is_spare).take(most_open(self.plan) - open.len()).collect();
        open.extend(spare);
        open.sort_unstable();
        open.into()
    }

    fn incumbent_value(&self) -> f64 {
        self.search.objective().unwrap_or(0.0)
    }

    /// The incumbent in the instance's terms. Sites that the instance lacks are replaced greedily.
    fn incumbent_sites(&self, instance: &Instance) -> Vec<u32> {
        let mut sites = self.search.best().map(|design| instance.sites_in(&design)).unwrap_or_default();
        sites.truncate(instance.slots);
        instance.complete_greedily(sites)
    }

    fn prove(&self, bound: f64) {
        self.search.prove(round_to_step(bound, self.plan.grain, self.search.sense()));
    }
}
