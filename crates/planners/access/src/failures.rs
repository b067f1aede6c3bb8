//! When a hub or a leased line fails, its offices overflow to their other DS1s and to the tandem.

use std::collections::{BTreeMap, BTreeSet};

use trunkline_core::contract::{Damage, LeasedLink, Resilience, Row, Stake};
use trunkline_run::Run;

use super::describe::MINUTES;
use super::evaluate::{Bill, Office, circuits_of, trunks_at};
use super::{Access, Design, Homing};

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

    /// Adds what happens to the offices whose DS1s are cut.
    fn overflow<'h>(
        &self,
        mut damage: Damage,
        cut: impl IntoIterator<Item = &'h Homing>,
        down: &BTreeSet<usize>,
    ) -> Damage {
        let cut: BTreeSet<_> =
            cut.into_iter().filter(|homing| self.offices[homing.site].minutes > 0.0).collect();
        let mut failed_circuits = BTreeMap::new();
        cut.iter().for_each(|homing| {
            *failed_circuits.entry(homing.site).or_insert(0) += circuits_of(self.plan, homing)
        });
        let mut extra_cost = 0.0;
        for (&site, &failed) in &failed_circuits {
            let before = &self.offices[site];
            // An office's circuits form one group, so each carries the same part of its direct minutes.
            damage.hit += (before.minutes - before.tandem_minutes) * failed as f64 / before.circuits as f64;
            extra_cost +=
                Office::new(self.plan, site, before.circuits - failed).tandem_cost - before.tandem_cost;
        }
        let is_relief =
            |homing: &&Homing| failed_circuits.contains_key(&homing.site) && !cut.contains(homing);
        let other_hubs = self.design.homings.iter().filter(is_relief).map(|homing| homing.hub);
        let relief: BTreeSet<_> = other_hubs.chain((!cut.is_empty()).then_some(self.plan.pop)).collect();
        Damage { extra_cost: Some(extra_cost), relief: Row::all("sites", &relief - down), ..damage }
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
            recovery: match self.plan.catalogued() {
                [true, _] => "Calls overflow to an office's other lines, and then to the tandem.",
                [false, _] => "Calls overflow to an office's other DS1s, and then to the tandem.",
            },
        }
    }

    fn exposed(&self) -> Vec<Row> {
        let is_used = |&site: &usize| {
            site == self.plan.pop
                || !trunks_at(self.design, site).is_empty()
                || self.offices[site].minutes > 0.0
        };
        Row::all("sites", (0..self.offices.len()).filter(is_used))
    }

    fn damage(&self, down: &[Row], _thorough: Option<&Run>) -> Damage {
        let down = Row::indexes_in(down, "sites", self.offices.len());
        if down.contains(&self.plan.pop) {
            return self.lose(0..self.offices.len());
        }
        let is_cut = |homing: &&Homing| down.contains(&homing.hub) && !down.contains(&homing.site);
        self.overflow(self.lose(down.iter().copied()), self.design.homings.iter().filter(is_cut), &down)
    }

    fn leased_links(&self) -> Vec<LeasedLink> {
        let (homings, pop, [lines, trunks]) = (&self.design.homings, self.plan.pop, self.plan.terms());
        let line = |kind: &str, ends: [usize; 2], damage| {
            let [from, to] = ends.map(|site| &self.plan.sites[site].id);
            LeasedLink {
                name: format!("{kind} {from} → {to}"),
                ends: ends.map(|site| Row::new("sites", site)),
                damage,
            }
        };
        let ds3s = self.design.hubs().filter(|&hub| hub != pop).map(|hub| {
            let cut = homings.iter().filter(|homing| homing.hub == hub);
            line(trunks.heading, [hub, pop], self.overflow(Damage::default(), cut, &BTreeSet::new()))
        });
        let pairs = homings.chunk_by(|a, b| (a.site, a.hub) == (b.site, b.hub));
        let ds1s = pairs.filter(|pair| pair[0].site != pair[0].hub).map(|pair| {
            line(
                lines.heading,
                [pair[0].site, pair[0].hub],
                self.overflow(Damage::default(), pair, &BTreeSet::new()),
            )
        });
        ds3s.chain(ds1s).collect()
    }
}
