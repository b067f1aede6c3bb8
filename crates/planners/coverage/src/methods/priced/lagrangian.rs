//! The Lagrangian bound under a budget or a target, improved by the volume algorithm.
//!
//! Area i's row has the multiplier 0 ≤ λᵢ ≤ wᵢ, and cost has the multiplier ν. Site j, of cost cⱼ, has the
//! reduced profit pⱼ = Σ λᵢ over its areas − ν cⱼ. For any λ and ν, every design has
//!
//! ```text
//! covered ≤ K + ν (cost − spent),  where K = fixed_weight + Σ (wᵢ − λᵢ) + Σ max(0, pⱼ)
//! ```
//!
//! That bounds the weight under a budget, and the cost under a target.

use trunkline_core::contract::Search;
use trunkline_run::order::Order;
use trunkline_run::{Stopped, work};
use trunkline_search::lagrangian::volume::{self, StepRule, Volume};
use trunkline_search::lagrangian::{Domain, Evaluation, Subproblem};

use super::SideConstraint;
use crate::Coverage;
use crate::methods::instance::Instance;

const VOLUME: volume::Parameters = volume::Parameters {
    averaging: 0.04,
    first_step_size: 0.2,
    min_step_size: 1e-4,
    max_step_size: 1.0,
    step_growth: 1.15,
    step_decay: 0.96,
    patience: 1,
};

pub struct Lagrangian<'a> {
    volume: Volume,
    knapsack: Knapsack<'a>,
}

/// The Lagrangian subproblem. A solution has each site's opening, and its bound is a loss.
struct Knapsack<'a> {
    instance: &'a Instance,
    constraint: SideConstraint,
    newest: KnapsackDuals,
    best: KnapsackDuals,
}

/// What one subproblem gives beside its solution.
#[derive(Default)]
struct KnapsackDuals {
    /// K.
    intercept: f64,
    /// ν.
    cost_multiplier: f64,
    /// By site, pⱼ.
    profits: Vec<f64>,
}

impl<'a> Lagrangian<'a> {
    pub fn new(instance: &'a Instance, constraint: SideConstraint) -> Self {
        let domains = instance.weights.iter().map(|&weight| Domain::UpTo(weight)).collect();
        let multipliers: Vec<_> = instance.weights.iter().map(|weight| weight / 2.0).collect();
        let mut openings = vec![0.0; instance.sites().len()];
        let best = solve_knapsack(instance, constraint, &multipliers, &mut openings);
        let knapsack = Knapsack { instance, constraint, newest: KnapsackDuals::default(), best };
        let bound = constraint.as_loss(knapsack.bound_of(&knapsack.best, 0.0));
        Self { volume: Volume::new(VOLUME, domains, multipliers, bound, openings), knapsack }
    }

    /// The running mean of a site's openings in the subproblems.
    pub fn mean_opening(&self, site: u32) -> f64 {
        self.volume.mean_solution[site as usize]
    }

    pub fn bound(&self) -> f64 {
        let Knapsack { instance, constraint, .. } = self.knapsack;
        let bound = constraint.as_loss(self.volume.bound);
        match constraint {
            SideConstraint::Budget(_) => {
                bound.min(instance.fixed_weight + instance.weights.iter().sum::<f64>())
            }
            SideConstraint::Target(_) => bound.max(instance.spent),
        }
    }

    /// Proves the bound that it reaches, even if it is stopped.
    pub async fn improve(&mut self, steps: usize, search: &Search<Coverage>) -> Result<(), Stopped> {
        let outcome =
            self.volume.ascend(&mut self.knapsack, StepRule::Plain, steps, u64::MAX, &search.run).await;
        search.prove(self.bound());
        outcome
    }

    /// To decide a site against the sign of pⱼ has the penalty |pⱼ|. Returns the instance with each site fixed
    /// for which that makes the bound worse than `best`.
    pub fn fix_by_reduced_costs(&self, best: f64, search: &Search<Coverage>) -> Instance {
        /// So that rounding never decides a site.
        const MARGIN: f64 = 1e-9;
        let Knapsack { instance, constraint, best: ref duals, .. } = self.knapsack;
        let (mut free, mut open) = (Vec::new(), Vec::new());
        for (site, &profit) in instance.sites().zip(&duals.profits) {
            let bound_if_flipped = self.knapsack.bound_of(duals, profit.abs());
            search.audit(bound_if_flipped, |optimum| {
                let sites = instance.sites_in(optimum);
                sites.len() + instance.opened.len() == optimum.open.len()
                    && sites.contains(&site) != (profit > 0.0)
            });
            if constraint.as_loss(bound_if_flipped) <= constraint.as_loss(best) + MARGIN * best {
                free.push(site);
            } else if profit > 0.0 {
                open.push(site);
            }
        }
        instance.restricted(&free, &open).0
    }
}

impl Knapsack<'_> {
    /// K − penalty + ν (budget − spent), or spent + (target − K + penalty) / ν.
    fn bound_of(
        &self,
        &KnapsackDuals { intercept, cost_multiplier, .. }: &KnapsackDuals,
        penalty: f64,
    ) -> f64 {
        match self.constraint {
            SideConstraint::Budget(budget) => {
                intercept - penalty + cost_multiplier * (budget - self.instance.spent)
            }
            SideConstraint::Target(target) => {
                self.instance.spent + (target - intercept + penalty) / cost_multiplier
            }
        }
    }
}

impl Subproblem for Knapsack<'_> {
    async fn solve(&mut self, multipliers: &[f64], openings: &mut [f64]) -> Result<Evaluation, Stopped> {
        self.newest = solve_knapsack(self.instance, self.constraint, multipliers, openings);
        let bound = self.constraint.as_loss(self.bound_of(&self.newest, 0.0));
        // The profits and the subgradient each read the whole instance.
        Ok(Evaluation { bound, work: 2 * self.instance.size() + work::visits(openings.len()) })
    }

    /// wᵢ · max(−1, 1 − Σ xⱼ over the area's sites), so that a step size of 1 can cross λᵢ's whole range.
    fn subgradient(&self, openings: &[f64], direction: &mut [f64]) {
        for (area, (direction, weight)) in (0..).zip(direction.iter_mut().zip(&self.instance.weights)) {
            *direction = weight * (1.0 - self.instance.sites_of.sum(area, openings)).max(-1.0);
        }
    }

    fn keep_best(&mut self) {
        std::mem::swap(&mut self.best, &mut self.newest);
    }
}

/// A continuous knapsack, solved in the order of profit per cost. The best ν is the critical site's ratio.
fn solve_knapsack(
    instance: &Instance,
    constraint: SideConstraint,
    multipliers: &[f64],
    openings: &mut [f64],
) -> KnapsackDuals {
    let mut profits: Vec<_> = instance.sites().map(|site| instance.areas_of.sum(site, multipliers)).collect();
    let kept = instance.fixed_weight
        + instance
            .weights
            .iter()
            .zip(multipliers)
            .map(|(weight, multiplier)| weight - multiplier)
            .sum::<f64>();
    let value = |site: usize| (profits[site] / instance.costs[site], site);
    let mut ranked: Vec<_> = (0..profits.len()).filter(|&site| profits[site] > 0.0).map(value).collect();
    ranked.order_by(|a, b| b.0.total_cmp(&a.0));

    let (mut left, amounts, mut cost_multiplier) = match constraint {
        SideConstraint::Budget(budget) => (budget - instance.spent, &instance.costs, 0.0),
        SideConstraint::Target(target) => (target - kept, &profits, 1.0),
    };
    for (value, site) in ranked {
        let is_last = value.is_finite() && amounts[site] >= left;
        openings[site] = if is_last { (left / amounts[site]).max(0.0) } else { 1.0 };
        left -= amounts[site];
        if is_last {
            cost_multiplier = value;
            break;
        }
    }
    profits.iter_mut().zip(&instance.costs).for_each(|(profit, cost)| *profit -= cost_multiplier * cost);
    KnapsackDuals {
        intercept: kept + profits.iter().map(|profit| profit.max(0.0)).sum::<f64>(),
        cost_multiplier,
        profits,
    }
}
