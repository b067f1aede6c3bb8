//! A partial solution, which is completed greedily by gain per cost.

use trunkline_core::contract::Search;
use trunkline_run::order::Order;

use super::{SideConstraint, design_of};
use crate::methods::Step;
use crate::methods::exchange::Cover;
use crate::methods::instance::Instance;
use crate::{Coverage, Design};

/// A gain below this share of all weight is the drift of the running sums.
const MIN_GAIN: f64 = 1e-13;

type Tracer<'a> = Option<&'a Search<Coverage>>;

pub struct PartialSolution<'a> {
    instance: &'a Instance,
    constraint: SideConstraint,
    cover: Cover<'a>,
    covered: f64,
    min_gain: f64,
}

impl<'a> PartialSolution<'a> {
    pub fn new(instance: &'a Instance, constraint: SideConstraint, sites: Vec<u32>) -> Self {
        let min_gain = MIN_GAIN * instance.weights.iter().sum::<f64>();
        Self {
            instance,
            constraint,
            covered: instance.value(&sites),
            cover: Cover::new(instance, sites),
            min_gain,
        }
    }

    pub fn sites(&self) -> &[u32] {
        &self.cover.open
    }

    /// Infinite if it does not meet the constraint.
    pub fn loss(&self) -> f64 {
        let cost = self.instance.cost(self.sites());
        if self.constraint.is_met(self.covered, cost) {
            self.constraint.loss(self.covered, cost)
        } else {
            f64::INFINITY
        }
    }

    pub fn design(&self) -> Option<Design> {
        design_of(self.instance, self.constraint, self.sites())
    }

    pub fn offer(&self, search: &Search<Coverage>) {
        if search.objective().is_none_or(|best| self.loss() < self.constraint.as_loss(best)) {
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

    /// Makes it meet the constraint, with nothing to spare. `favour` multiplies each site's gain per cost.
    pub fn complete(&mut self, favour: impl Fn(usize) -> f64, tracer: Tracer) {
        while let SideConstraint::Budget(budget) = self.constraint
            && self.instance.cost(self.sites()) > budget
            && let Some(site) = self.worst_ratio()
        {
            self.remove(site);
        }
        loop {
            while let Some(site) = self.best_ratio(&favour) {
                let gain = self.cover.gains()[site as usize];
                self.add(site);
                tracer.iter().for_each(|search| {
                    let (site, spent) = (self.instance.row(site), self.instance.cost(self.sites()));
                    search.trace_change(|| {
                        (Step::Buy { site, gain, covered: self.covered, spent }, vec![(site, 1.0)])
                    });
                });
            }
            if !self.drop_redundant(tracer) {
                return;
            }
        }
    }

    fn worst_ratio(&self) -> Option<u32> {
        let paid = self.sites().iter().filter(|&&site| self.instance.costs[site as usize] > 0.0);
        let values = paid.map(|&site| (self.cover.loss(site) / self.instance.costs[site as usize], site));
        values.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, site)| site)
    }

    /// The affordable site with the largest favour · gain / cost. Gain beyond the target does not count.
    fn best_ratio(&self, favour: impl Fn(usize) -> f64) -> Option<u32> {
        let (money, wanted) = match self.constraint {
            SideConstraint::Budget(budget) => (budget - self.instance.cost(self.sites()), f64::INFINITY),
            SideConstraint::Target(target) => (f64::INFINITY, target - self.covered),
        };
        let (mut best, mut best_ratio) = (None, 0.0);
        for (site, (&gain, &cost)) in self.cover.gains().iter().zip(&self.instance.costs).enumerate() {
            let profit = favour(site) * if gain < wanted { gain } else { wanted };
            if gain > self.min_gain
                && cost <= money
                && profit > 0.0
                && (best.is_none() || profit > best_ratio * cost)
            {
                (best, best_ratio) = (Some(site as u32), profit / cost);
            }
        }
        best
    }

    /// Closes the sites that are not needed, the most expensive first. Returns whether there were any.
    fn drop_redundant(&mut self, tracer: Tracer) -> bool {
        let mut sites = self.sites().to_vec();
        sites.retain(|&site| self.is_redundant(site));
        sites.order_by(|&a, &b| self.instance.costs[b as usize].total_cmp(&self.instance.costs[a as usize]));
        for &site in &sites {
            if self.is_redundant(site) {
                self.remove(site);
                let site = self.instance.row(site);
                tracer
                    .iter()
                    .for_each(|search| search.trace_change(|| (Step::Shed { site }, vec![(site, 0.0)])));
            }
        }
        !sites.is_empty()
    }

    fn is_redundant(&self, site: u32) -> bool {
        let loss = self.cover.loss(site);
        loss == 0.0
            || matches!(self.constraint, SideConstraint::Target(target) if self.covered - loss >= target)
    }
}
