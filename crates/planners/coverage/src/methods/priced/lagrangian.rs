//! The Lagrangian bound under a budget or a target, improved by the volume algorithm (Barahona and Anbil 2000).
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
use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::SideConstraint;
use crate::Coverage;
use crate::methods::instance::Instance;

/// Of the volume algorithm. From the best λ so far it tries λᵢ + step · wᵢ · max(−1, 1 − Σ x̄ⱼ), clipped to λᵢ's
/// range. The sum is over the area's sites.
struct Parameters {
    /// Where `step` starts.
    first_step: f64,
    /// It stays between this and 1.
    min_step: f64,
    /// What it is multiplied by after a step that improves the bound, and after one that does not.
    step_factors: (f64, f64),
    /// α in x̄ ← x̄ + α (x − x̄), where x solves the newest subproblem.
    averaging: f64,
}

const PARAMETERS: Parameters =
    Parameters { first_step: 0.2, min_step: 1e-4, step_factors: (1.15, 0.96), averaging: 0.04 };

pub struct Volume<'a> {
    instance: &'a Instance,
    constraint: SideConstraint,
    multipliers: Vec<f64>,
    best: KnapsackSolution,
    /// x̄: for each site, the running mean of the subproblems' solutions.
    pub openings: Vec<f64>,
    step: f64,
}

/// The solution of one Lagrangian subproblem.
struct KnapsackSolution {
    /// K.
    intercept: f64,
    /// ν.
    cost_multiplier: f64,
    /// By site, pⱼ.
    profits: Vec<f64>,
    openings: Vec<f64>,
}

impl<'a> Volume<'a> {
    pub fn new(instance: &'a Instance, constraint: SideConstraint) -> Self {
        let multipliers: Vec<_> = instance.weights.iter().map(|weight| weight / 2.0).collect();
        let best = solve_subproblem(instance, constraint, &multipliers);
        Self {
            instance,
            constraint,
            multipliers,
            openings: best.openings.clone(),
            best,
            step: PARAMETERS.first_step,
        }
    }

    pub fn bound(&self) -> f64 {
        let bound = self.bound_of(&self.best, 0.0);
        match self.constraint {
            SideConstraint::Budget(_) => {
                bound.min(self.instance.fixed_weight + self.instance.weights.iter().sum::<f64>())
            }
            SideConstraint::Target(_) => bound.max(self.instance.spent),
        }
    }

    /// K − penalty + ν (budget − spent), or spent + (target − K + penalty) / ν.
    fn bound_of(
        &self,
        &KnapsackSolution { intercept, cost_multiplier, .. }: &KnapsackSolution,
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

    /// Proves each better bound.
    pub async fn improve(&mut self, steps: u32, search: &Search<Coverage>) -> Result<(), Stopped> {
        let instance = self.instance;
        let outcome = async {
            for _ in 0..steps {
                search.checkpoint().await?;
                let moved = |(area, (multiplier, weight)): (u32, (&f64, &f64))| {
                    let shortfall = (1.0 - instance.sites_of.sum(area, &self.openings)).max(-1.0);
                    (multiplier + self.step * weight * shortfall).clamp(0.0, *weight)
                };
                let multipliers: Vec<_> =
                    (0..).zip(self.multipliers.iter().zip(&instance.weights)).map(moved).collect();
                let solution = solve_subproblem(instance, self.constraint, &multipliers);
                self.openings
                    .iter_mut()
                    .zip(&solution.openings)
                    .for_each(|(mean, new)| *mean += PARAMETERS.averaging * (new - *mean));
                let loss = |solution| self.constraint.as_loss(self.bound_of(solution, 0.0));
                let is_better = loss(&solution) > loss(&self.best);
                self.step = (self.step
                    * if is_better { PARAMETERS.step_factors.0 } else { PARAMETERS.step_factors.1 })
                .clamp(PARAMETERS.min_step, 1.0);
                if is_better {
                    (self.multipliers, self.best) = (multipliers, solution);
                }
            }
            Ok(())
        }
        .await;
        search.prove(self.bound());
        outcome
    }

    /// To decide a site against the sign of pⱼ has the penalty |pⱼ|. Returns the instance with each site fixed
    /// for which that makes the bound worse than `best`.
    pub fn fix_by_reduced_costs(&self, best: f64, search: &Search<Coverage>) -> Instance {
        /// So that rounding never decides a site.
        const MARGIN: f64 = 1e-9;
        let (instance, mut free, mut open) = (self.instance, Vec::new(), Vec::new());
        for (site, &profit) in instance.sites().zip(&self.best.profits) {
            let bound_if_flipped = self.bound_of(&self.best, profit.abs());
            search.audit(bound_if_flipped, |optimum| {
                let sites = instance.sites_in(optimum);
                sites.len() + instance.opened.len() == optimum.open.len()
                    && sites.contains(&site) != (profit > 0.0)
            });
            if self.constraint.as_loss(bound_if_flipped) <= self.constraint.as_loss(best) + MARGIN * best {
                free.push(site);
            } else if profit > 0.0 {
                open.push(site);
            }
        }
        instance.restricted(&free, &open).0
    }
}

/// A continuous knapsack, solved in the order of profit per cost. The best ν is the critical site's ratio.
fn solve_subproblem(
    instance: &Instance,
    constraint: SideConstraint,
    multipliers: &[f64],
) -> KnapsackSolution {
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
    let mut openings = vec![0.0; profits.len()];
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
    KnapsackSolution {
        intercept: kept + profits.iter().map(|profit| profit.max(0.0)).sum::<f64>(),
        cost_multiplier,
        profits,
        openings,
    }
}
