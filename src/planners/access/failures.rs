//! When a hub fails, its offices overflow to their other DS1s and to the tandem.

use std::collections::{BTreeMap, BTreeSet};

use super::describe::MINUTES;
use super::evaluate::{Bill, Office};
use super::{Access, Design, Homing};
use crate::contract::{Damage, Resilience, Row, Stake};
use crate::run::Run;

pub struct Overflow<'a> {
    plan: &'a Access,
    design: &'a Design,
    /// By site, while nothing has failed.
    offices: Vec<Office>,
}

impl<'a> Overflow<'a> {
    pub fn new(plan: &'a Access, design: &'a Design) -> Self {
        Self { plan, design, offices: Bill::new(plan, design).offices }
    }

    fn lose(&self, sites: impl Iterator<Item = usize>) -> Damage {
        let busy: Vec<_> = sites.filter(|&site| self.offices[site].minutes > 0.0).collect();
        let minutes = busy.iter().fold(0.0, |sum, &site| sum + self.offices[site].minutes);
        Damage { cut_off: Row::all("sites", busy), ..Damage::certain(minutes, minutes) }
    }
}

impl Resilience for Overflow<'_> {
    fn stake(&self) -> Stake {
        Stake {
            label: "Traffic",
            unit: MINUTES,
            total: self.offices.iter().fold(0.0, |sum, office| sum + office.minutes),
            recovery: "Calls overflow to an office's other DS1s, and then to the tandem.",
        }
    }

    fn exposed(&self) -> Vec<Row> {
        let is_used = |&site: &usize| {
            site == self.plan.pop || self.design.ds3[site] > 0 || self.offices[site].minutes > 0.0
        };
        Row::all("sites", (0..self.offices.len()).filter(is_used))
    }

    fn damage(&self, down: &[Row], _thorough: Option<&Run>) -> Damage {
        let down = Row::indexes_in(down, "sites", self.offices.len());
        if down.contains(&self.plan.pop) {
            return self.lose(0..self.offices.len());
        }
        let mut failed_ds1s = BTreeMap::new();
        for &Homing { site, hub, ds1 } in &self.design.homings {
            if down.contains(&hub) && !down.contains(&site) && self.offices[site].minutes > 0.0 {
                *failed_ds1s.entry(site).or_insert(0) += u64::from(ds1);
            }
        }
        let (mut damage, mut extra_cost) = (self.lose(down.iter().copied()), 0.0);
        for (&site, &failed) in &failed_ds1s {
            let before = &self.offices[site];
            // An office's DS1s form one group, so each carries the same part of its direct minutes.
            damage.hit += (before.minutes - before.tandem_minutes) * failed as f64 / before.ds1 as f64;
            extra_cost += Office::new(self.plan, site, before.ds1 - failed).tandem_cost - before.tandem_cost;
        }
        let homings = self.design.homings.iter().filter(|homing| failed_ds1s.contains_key(&homing.site));
        let relief: BTreeSet<_> = homings.flat_map(|homing| [homing.hub, self.plan.pop]).collect();
        Damage { extra_cost: Some(extra_cost), relief: Row::all("sites", &relief - &down), ..damage }
    }
}
