//! The problem as the methods see it: what is left to choose once some sites are decided.

use std::collections::BinaryHeap;
use std::ops::Range;

use trunkline_core::contract::Lock;

use super::lists::Lists;
use super::most_open;
use crate::input::Aim;
use crate::{Coverage, Design};

/// Sites and areas have their own numbers here. Areas that the same sites cover are one area.
pub struct Instance {
    /// All above zero.
    pub weights: Vec<f64>,
    pub areas_of: Lists,
    pub sites_of: Lists,
    /// How many more sites to open: never more than there are.
    pub slots: usize,
    /// The plan's rows of the sites that are already open.
    pub opened: Vec<usize>,
    /// The weight that those cover. Their areas are gone from the instance.
    pub fixed_weight: f64,
    /// Of each site, and of those that are open. Where the goal is a count, nothing costs anything.
    pub costs: Vec<f64>,
    pub spent: f64,
    /// The plan's row of each site, rising.
    rows: Vec<usize>,
}

/// What became of an area when its instance was restricted.
#[derive(Clone, Copy, PartialEq)]
pub enum AreaStatus {
    Covered,
    OutOfReach,
    PartOf(u32),
}

impl Instance {
    /// The whole plan, with its locks applied.
    pub fn new(plan: &Coverage, areas_of: Lists) -> Self {
        let unlocked = Self::unlocked(plan, areas_of);
        let with_lock = |lock| -> Vec<u32> {
            unlocked.sites().filter(|&site| plan.sites[site as usize].lock == lock).collect()
        };
        unlocked.restricted(&with_lock(Lock::Free), &with_lock(Lock::In)).0
    }

    /// Only good for restricting.
    pub fn unlocked(plan: &Coverage, areas_of: Lists) -> Self {
        Self {
            weights: plan.areas.iter().map(|area| area.weight).collect(),
            areas_of,
            sites_of: Lists::new(),
            slots: most_open(plan),
            opened: Vec::new(),
            fixed_weight: 0.0,
            costs: plan
                .sites
                .iter()
                .map(|site| if matches!(plan.aim, Aim::Count(_)) { 0.0 } else { site.cost })
                .collect(),
            spent: 0.0,
            rows: (0..plan.sites.len()).collect(),
        }
    }

    pub fn sites(&self) -> Range<u32> {
        0..self.rows.len() as u32
    }

    pub fn row(&self, site: u32) -> usize {
        self.rows[site as usize]
    }

    /// The work of one pass over the instance.
    pub fn size(&self) -> u64 {
        (self.areas_of.item_count() + self.rows.len() + self.weights.len()) as u64
    }

    /// The sites of a design that are still to be decided here, as many as fit.
    pub fn sites_in(&self, design: &Design) -> Vec<u32> {
        let found = design.open.iter().filter_map(|row| self.rows.binary_search(row).ok());
        found.map(|site| site as u32).collect()
    }

    /// The weight covered in the whole plan if `sites` are opened too.
    pub fn value(&self, sites: &[u32]) -> f64 {
        let mut left = self.weights.clone();
        let areas = sites.iter().flat_map(|&site| self.areas_of.indices(site));
        areas.fold(self.fixed_weight, |sum, area| sum + std::mem::take(&mut left[area]))
    }

    /// Of all sites in the whole plan, if `sites` are opened too.
    pub fn cost(&self, sites: &[u32]) -> f64 {
        sites.iter().fold(self.spent, |sum, &site| sum + self.costs[site as usize])
    }

    /// The plan's rows of the sites that are open, if `sites` are too.
    pub fn rows_with(&self, sites: &[u32]) -> Vec<usize> {
        let mut rows = self.opened.clone();
        rows.extend(sites.iter().map(|&site| self.row(site)));
        rows.sort_unstable();
        rows
    }

    pub fn pieces(&self, sites: &[u32]) -> Vec<(usize, f64)> {
        self.rows_with(sites).into_iter().map(|row| (row, 1.0)).collect()
    }

    /// Lazy greedy: fills the slots that `chosen` leaves, each time with the site that adds most.
    pub fn complete_greedily(&self, mut chosen: Vec<u32>) -> Vec<u32> {
        if chosen.len() == self.slots {
            return chosen;
        }
        let mut left = self.weights.clone();
        let mut is_chosen = vec![false; self.rows.len()];
        for &site in &chosen {
            is_chosen[site as usize] = true;
            self.areas_of.indices(site).for_each(|area| left[area] = 0.0);
        }
        // Gains only fall, so a stale one is an upper bound. Their bits sort as they do.
        let entry = |site, left: &[f64]| (self.areas_of.sum(site, left).to_bits(), site);
        let unchosen = self.sites().filter(|&site| !is_chosen[site as usize]);
        let mut queue: BinaryHeap<_> = unchosen.map(|site| entry(site, &left)).collect();
        while chosen.len() < self.slots
            && let Some(stale @ (_, site)) = queue.pop()
        {
            let fresh = entry(site, &left);
            if fresh == stale {
                chosen.push(site);
                self.areas_of.indices(site).for_each(|area| left[area] = 0.0);
            } else {
                queue.push(fresh);
            }
        }
        chosen
    }

    /// Opens `open`, and leaves only `free` to choose from: those rise, and are numbered in that order.
    pub fn restricted(&self, free: &[u32], open: &[u32]) -> (Self, Vec<AreaStatus>) {
        let (statuses, weights) = self.merge_areas(free, open);
        let mut areas_of = Lists::new();
        let mut last_site = vec![u32::MAX; weights.len()];
        for &site in free {
            areas_of.push(self.areas_of.indices(site).filter_map(|area| match statuses[area] {
                AreaStatus::PartOf(merged) => {
                    (std::mem::replace(&mut last_site[merged as usize], site) != site).then_some(merged)
                }
                _ => None,
            }));
        }
        let restricted = Self {
            sites_of: areas_of.transposed(weights.len()),
            areas_of,
            weights,
            slots: (self.slots - open.len()).min(free.len()),
            opened: self.opened.iter().copied().chain(open.iter().map(|&site| self.row(site))).collect(),
            fixed_weight: self.value(open),
            costs: free.iter().map(|&site| self.costs[site as usize]).collect(),
            spent: self.cost(open),
            rows: free.iter().map(|&site| self.row(site)).collect(),
        };
        (restricted, statuses)
    }

    /// The status of each area, and the weights of the merged ones.
    fn merge_areas(&self, free: &[u32], open: &[u32]) -> (Vec<AreaStatus>, Vec<f64>) {
        let mut statuses = vec![AreaStatus::OutOfReach; self.weights.len()];
        for area in open.iter().flat_map(|&site| self.areas_of.indices(site)) {
            statuses[area] = AreaStatus::Covered;
        }
        let (class_of, classes) = self.classify_areas(free);
        let mut merged_of = vec![None; classes];
        let mut weights = Vec::new();
        // Numbering by first use keeps each site's areas close together in memory.
        for area in free.iter().flat_map(|&site| self.areas_of.indices(site)) {
            if statuses[area] == AreaStatus::OutOfReach {
                let merged = *merged_of[class_of[area] as usize].get_or_insert_with(|| {
                    weights.push(0.0);
                    weights.len() as u32 - 1
                });
                weights[merged as usize] += self.weights[area];
                statuses[area] = AreaStatus::PartOf(merged);
            }
        }
        (statuses, weights)
    }

    /// Partition refinement: each site splits every class into the areas that it covers and the rest.
    /// Returns each area's class, and a number above all of them.
    fn classify_areas(&self, sites: &[u32]) -> (Vec<u32>, usize) {
        let mut class_of = vec![0; self.weights.len()];
        let mut last_offshoot = vec![0];
        for &site in sites {
            let first_new = last_offshoot.len() as u32;
            for area in self.areas_of.indices(site) {
                let class = class_of[area] as usize;
                if last_offshoot[class] < first_new {
                    last_offshoot[class] = last_offshoot.len() as u32;
                    last_offshoot.push(0);
                }
                class_of[area] = last_offshoot[class];
            }
        }
        (class_of, last_offshoot.len())
    }
}
