//! A set of sites that is filled by value for money.

use super::{Terms, design_of};
use crate::contract::Search;
use crate::order::Order;
use crate::planners::coverage::methods::Step;
use crate::planners::coverage::methods::exchange::Cover;
use crate::planners::coverage::methods::instance::Instance;
use crate::planners::coverage::{Coverage, Design};

/// A gain below this share of all weight is the drift of the running sums.
const MIN_GAIN: f64 = 1e-13;

type Tracer<'a> = Option<&'a Search<Coverage>>;

pub struct Basket<'a> {
    instance: &'a Instance,
    terms: Terms,
    cover: Cover<'a>,
    covered: f64,
    least_gain: f64,
}

impl<'a> Basket<'a> {
    pub fn new(instance: &'a Instance, terms: Terms, sites: Vec<u32>) -> Self {
        let least_gain = MIN_GAIN * instance.weights.iter().sum::<f64>();
        Self {
            instance,
            terms,
            covered: instance.value(&sites),
            cover: Cover::new(instance, sites),
            least_gain,
        }
    }

    pub fn sites(&self) -> &[u32] {
        &self.cover.open
    }

    /// Infinite if it does not meet the terms.
    pub fn loss(&self) -> f64 {
        let cost = self.instance.cost(self.sites());
        if self.terms.are_met(self.covered, cost) {
            self.terms.loss(self.covered, cost)
        } else {
            f64::INFINITY
        }
    }

    pub fn design(&self) -> Option<Design> {
        design_of(self.instance, self.terms, self.sites())
    }

    pub fn offer(&self, search: &Search<Coverage>) {
        if search.objective().is_none_or(|best| self.loss() < self.terms.as_loss(best)) {
            self.design().into_iter().for_each(|design| _ = search.offer(design));
        }
    }

    pub fn add(&mut self, site: u32) {
        self.covered += self.cover.gains()[site as usize];
        self.cover.add(site);
    }

    pub fn remove(&mut self, site: u32) {
        self.covered -= self.cover.remove(site);
    }

    /// Makes it meet the terms, with nothing to spare. `favour` multiplies each site's value for money.
    pub fn complete(&mut self, favour: impl Fn(usize) -> f64, tracer: Tracer) {
        while let Terms::Budget(budget) = self.terms
            && self.instance.cost(self.sites()) > budget
            && let Some(site) = self.poorest_value()
        {
            self.remove(site);
        }
        loop {
            while let Some(site) = self.best_value(&favour) {
                let gain = self.cover.gains()[site as usize];
                self.add(site);
                tracer.iter().for_each(|search| {
                    let (site, spent) = (self.instance.row(site), self.instance.cost(self.sites()));
                    search.trace_change(|| {
                        (Step::Buy { site, gain, covered: self.covered, spent }, vec![(site, 1.0)])
                    });
                });
            }
            if !self.shed(tracer) {
                return;
            }
        }
    }

    fn poorest_value(&self) -> Option<u32> {
        let paid = self.sites().iter().filter(|&&site| self.instance.costs[site as usize] > 0.0);
        let values = paid.map(|&site| (self.cover.loss(site) / self.instance.costs[site as usize], site));
        values.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, site)| site)
    }

    /// Weight beyond the target is worth nothing.
    fn best_value(&self, favour: impl Fn(usize) -> f64) -> Option<u32> {
        let (money, wanted) = match self.terms {
            Terms::Budget(budget) => (budget - self.instance.cost(self.sites()), f64::INFINITY),
            Terms::Target(target) => (f64::INFINITY, target - self.covered),
        };
        let (mut best, mut best_value) = (None, 0.0);
        for (site, (&gain, &cost)) in self.cover.gains().iter().zip(&self.instance.costs).enumerate() {
            let worth = favour(site) * if gain < wanted { gain } else { wanted };
            if gain > self.least_gain
                && cost <= money
                && worth > 0.0
                && (best.is_none() || worth > best_value * cost)
            {
                (best, best_value) = (Some(site as u32), worth / cost);
            }
        }
        best
    }

    /// Closes the sites that the terms can do without, the dearest first. Returns whether there were any.
    fn shed(&mut self, tracer: Tracer) -> bool {
        let mut sites = self.sites().to_vec();
        sites.retain(|&site| self.is_spare(site));
        sites.order_by(|&a, &b| self.instance.costs[b as usize].total_cmp(&self.instance.costs[a as usize]));
        for &site in &sites {
            if self.is_spare(site) {
                self.remove(site);
                let site = self.instance.row(site);
                tracer
                    .iter()
                    .for_each(|search| search.trace_change(|| (Step::Shed { site }, vec![(site, 0.0)])));
            }
        }
        !sites.is_empty()
    }

    fn is_spare(&self, site: u32) -> bool {
        let loss = self.cover.loss(site);
        loss == 0.0 || matches!(self.terms, Terms::Target(target) if self.covered - loss >= target)
    }
}
