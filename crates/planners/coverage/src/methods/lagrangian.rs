//! The Lagrangian bound.
//!
//! Area i has the weight wᵢ and the row yᵢ ≤ Σ xⱼ over its sites. Those rows are relaxed with multipliers
//! λᵢ ≥ 0, and the triangle cuts with μₜ ≥ 0. A site's profit pⱼ is the sum of the multipliers of its rows, and an
//! area's reduced weight is w̄ᵢ = wᵢ − λᵢ − Σ μₜ over its cuts. Then no design covers more than
//!
//! ```text
//! L(λ, μ) = fixed_weight + Σ max(0, w̄ᵢ) + Σ μₜ + the sum of the `slots` largest pⱼ
//! ```
//!
//! That holds for any multipliers, so no bound depends on how well they have converged.

use super::cuts::Cut;
use super::instance::Instance;
use super::lists::Lists;

/// The rows that are relaxed: one for each area, and then one for each cut.
pub struct Rows<'a> {
    pub instance: &'a Instance,
    /// Areas that a design must cover. Their yᵢ is 1, so w̄ᵢ counts even if it is negative.
    pub required: Vec<bool>,
    pub cuts: Vec<Cut>,
    /// For each site, its rows, each as often as the site counts in it. Without cuts, those are its areas.
    with_cuts: Option<Lists>,
}

impl<'a> Rows<'a> {
    pub fn new(instance: &'a Instance, required: Vec<bool>, cuts: Vec<Cut>) -> Self {
        let with_cuts = (!cuts.is_empty()).then(|| {
            let (mut sites_of_cuts, mut rows) = (Lists::new(), Lists::new());
            cuts.iter().for_each(|cut| sites_of_cuts.push(cut.sites(instance)));
            let cuts_of = sites_of_cuts.transposed(instance.sites().len());
            for site in instance.sites() {
                let cut_rows = cuts_of.get(site).iter().map(|cut| cut + instance.weights.len() as u32);
                rows.push(instance.areas_of.get(site).iter().copied().chain(cut_rows));
            }
            rows
        });
        Self { instance, required, cuts, with_cuts }
    }

    pub fn of_sites(&self) -> &Lists {
        self.with_cuts.as_ref().unwrap_or(&self.instance.areas_of)
    }

    /// Each cut with its row.
    pub fn cuts(&self) -> impl Iterator<Item = (usize, &Cut)> {
        (self.instance.weights.len()..).zip(&self.cuts)
    }

    /// For each row, the sum of its sites' openings.
    pub fn activities(&self, openings: &[f64]) -> Vec<f64> {
        let mut activities = vec![0.0; self.instance.weights.len() + self.cuts.len()];
        for (site, &opening) in (0..).zip(openings).filter(|&(_, &opening)| opening > 0.0) {
            self.of_sites().indices(site).for_each(|row| activities[row] += opening);
        }
        activities
    }

    /// Solves the Lagrangian subproblem, by selecting the most profitable sites.
    pub fn solve_subproblem(&self, multipliers: &[f64]) -> SubproblemSolution {
        let instance = self.instance;
        let profits: Vec<_> = instance.sites().map(|site| self.of_sites().sum(site, multipliers)).collect();
        let mut ranked = profits.clone();
        ranked.push(0.0);
        let (best, &mut first_out, _) = ranked.select_nth_unstable_by(instance.slots, |a, b| b.total_cmp(a));
        let mut bound = instance.fixed_weight + best.iter().sum::<f64>();
        let mut reduced_weights: Vec<_> = instance
            .weights
            .iter()
            .zip(multipliers)
            .map(|(weight, multiplier)| weight - multiplier)
            .collect();
        for (row, cut) in self.cuts() {
            bound += multipliers[row];
            cut.areas.iter().for_each(|&area| reduced_weights[area as usize] -= multipliers[row]);
        }
        for (&reduced, &required) in reduced_weights.iter().zip(&self.required) {
            bound += if required { reduced } else { reduced.max(0.0) };
        }
        SubproblemSolution {
            bound,
            profits,
            last_in: best.iter().copied().fold(f64::INFINITY, f64::min),
            first_out,
        }
    }
}

/// L(λ, μ), and the profits from which sites are fixed.
pub struct SubproblemSolution {
    pub bound: f64,
    pub profits: Vec<f64>,
    /// The profits of the last site that gets a slot and of the first that does not.
    pub last_in: f64,
    pub first_out: f64,
}

impl SubproblemSolution {
    /// L − max(0, last_in − pⱼ).
    pub fn bound_if_open(&self, site: u32) -> f64 {
        self.bound - (self.last_in - self.profits[site as usize]).max(0.0)
    }

    /// L − max(0, pⱼ − first_out).
    pub fn bound_if_closed(&self, site: u32) -> f64 {
        self.bound - (self.profits[site as usize] - self.first_out).max(0.0)
    }
}
