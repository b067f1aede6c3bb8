//! The Lagrangian bound under a budget or a target.
//!
//! Put a price on each area, at most its weight, and a rate on money. A site is worth the prices of its areas, less its
//! cost at that rate. No design covers more than what the areas keep, plus all positive worths, plus its own cost at
//! the rate. That holds for any prices and rate. The volume algorithm of Barahona and Anbil looks for good ones.

use super::Terms;
use crate::contract::Search;
use crate::order::Order;
use crate::planners::coverage::Coverage;
use crate::planners::coverage::methods::instance::Instance;
use crate::run::Stopped;

/// As a share of each area's weight.
const FIRST_STEP: f64 = 0.2;
const MIN_STEP: f64 = 1e-4;
/// What a step is multiplied by after one that helped, and after one that did not.
const STEP_FACTORS: (f64, f64) = (1.15, 0.96);
/// The share of the newest choice of sites in the running mean.
const FRESHNESS: f64 = 0.04;

pub struct Pricing<'a> {
    instance: &'a Instance,
    terms: Terms,
    prices: Vec<f64>,
    best: Appraisal,
    /// For each site, the running mean of how far the prices open it.
    pub openings: Vec<f64>,
    step: f64,
}

struct Appraisal {
    /// No design covers more than this, plus what its further sites cost times `rate`.
    ceiling: f64,
    rate: f64,
    /// By site, at that rate.
    worths: Vec<f64>,
    openings: Vec<f64>,
}

impl<'a> Pricing<'a> {
    pub fn new(instance: &'a Instance, terms: Terms) -> Self {
        let prices: Vec<_> = instance.weights.iter().map(|weight| weight / 2.0).collect();
        let best = appraise(instance, terms, &prices);
        Self { instance, terms, prices, openings: best.openings.clone(), best, step: FIRST_STEP }
    }

    pub fn bound(&self) -> f64 {
        let bound = self.bound_of(&self.best, 0.0);
        match self.terms {
            Terms::Budget(_) => bound.min(self.instance.banked + self.instance.weights.iter().sum::<f64>()),
            Terms::Target(_) => bound.max(self.instance.spent),
        }
    }

    /// For the designs that forgo this much of the ceiling.
    fn bound_of(&self, &Appraisal { ceiling, rate, .. }: &Appraisal, forgone: f64) -> f64 {
        match self.terms {
            Terms::Budget(budget) => ceiling - forgone + rate * (budget - self.instance.spent),
            Terms::Target(target) => self.instance.spent + (target - ceiling + forgone) / rate,
        }
    }

    /// Proves each better bound.
    pub async fn improve(&mut self, steps: u32, search: &Search<Coverage>) -> Result<(), Stopped> {
        let instance = self.instance;
        let outcome = async {
            for _ in 0..steps {
                search.checkpoint().await?;
                let moved = |(area, (price, weight)): (u32, (&f64, &f64))| {
                    let shortfall = (1.0 - instance.sites_of.sum(area, &self.openings)).max(-1.0);
                    (price + self.step * weight * shortfall).clamp(0.0, *weight)
                };
                let prices: Vec<_> =
                    (0..).zip(self.prices.iter().zip(&instance.weights)).map(moved).collect();
                let appraisal = appraise(instance, self.terms, &prices);
                self.openings
                    .iter_mut()
                    .zip(&appraisal.openings)
                    .for_each(|(mean, new)| *mean += FRESHNESS * (new - *mean));
                let loss = |appraisal| self.terms.as_loss(self.bound_of(appraisal, 0.0));
                let has_helped = loss(&appraisal) > loss(&self.best);
                self.step = (self.step * if has_helped { STEP_FACTORS.0 } else { STEP_FACTORS.1 })
                    .clamp(MIN_STEP, 1.0);
                if has_helped {
                    (self.prices, self.best) = (prices, appraisal);
                }
            }
            Ok(())
        }
        .await;
        search.prove(self.bound());
        outcome
    }

    /// The instance without the sites that no design better than `best` has, and with those open that all have.
    pub fn in_doubt(&self, best: f64, search: &Search<Coverage>) -> Instance {
        /// So that rounding never decides a site.
        const MARGIN: f64 = 1e-9;
        let (instance, mut free, mut open) = (self.instance, Vec::new(), Vec::new());
        for (site, &worth) in instance.sites().zip(&self.best.worths) {
            let against_the_prices = self.bound_of(&self.best, worth.abs());
            search.audit(against_the_prices, |optimum| {
                let sites = instance.sites_in(optimum);
                sites.len() + instance.opened.len() == optimum.open.len()
                    && sites.contains(&site) != (worth > 0.0)
            });
            if self.terms.as_loss(against_the_prices) <= self.terms.as_loss(best) + MARGIN * best {
                free.push(site);
            } else if worth > 0.0 {
                open.push(site);
            }
        }
        instance.restricted(&free, &open).0
    }
}

/// The best rate is that of the last site which is bought, in the order of value for money.
fn appraise(instance: &Instance, terms: Terms, prices: &[f64]) -> Appraisal {
    let mut worths: Vec<_> = instance.sites().map(|site| instance.areas_of.sum(site, prices)).collect();
    let kept = instance.banked
        + instance.weights.iter().zip(prices).map(|(weight, price)| weight - price).sum::<f64>();
    let value = |site: usize| (worths[site] / instance.costs[site], site);
    let mut ranked: Vec<_> = (0..worths.len()).filter(|&site| worths[site] > 0.0).map(value).collect();
    ranked.order_by(|a, b| b.0.total_cmp(&a.0));

    let (mut left, amounts, mut rate) = match terms {
        Terms::Budget(budget) => (budget - instance.spent, &instance.costs, 0.0),
        Terms::Target(target) => (target - kept, &worths, 1.0),
    };
    let mut openings = vec![0.0; worths.len()];
    for (value, site) in ranked {
        let is_last = value.is_finite() && amounts[site] >= left;
        openings[site] = if is_last { (left / amounts[site]).max(0.0) } else { 1.0 };
        left -= amounts[site];
        if is_last {
            rate = value;
            break;
        }
    }
    worths.iter_mut().zip(&instance.costs).for_each(|(worth, cost)| *worth -= rate * cost);
    Appraisal {
        ceiling: kept + worths.iter().map(|worth| worth.max(0.0)).sum::<f64>(),
        rate,
        worths,
        openings,
    }
}
