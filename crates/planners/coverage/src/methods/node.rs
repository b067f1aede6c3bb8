//! A part of the tree that waits to be solved. Its sites and areas are those of the tree's root.

use serde::{Deserialize, Serialize};
use trunkline_search::tree;

use super::cuts::Cut;
use super::instance::{AreaStatus, Instance};
use super::lagrangian::Rows;
use super::relaxation::Relaxation;

#[derive(Clone, Serialize, Deserialize)]
pub struct Node {
    pub free: Vec<u32>,
    pub open: Vec<u32>,
    pub required: Vec<usize>,
    /// Its bound when cuts were last sought, and how many rounds of them have done little.
    pub bound_before_cuts: f64,
    pub idle_rounds: u32,
    pub depth: u32,
    /// Where its relaxation starts: an opening for each free site, and a multiplier for each area.
    pub openings: Vec<f64>,
    multipliers: Vec<f64>,
    cuts: Vec<Cut>,
}

impl Node {
    /// With its bound.
    pub fn root(instance: &Instance) -> (Self, f64) {
        let relaxation = Relaxation::cold(instance);
        let bound = relaxation.bound();
        let root = Self {
            free: instance.sites().collect(),
            open: Vec::new(),
            required: Vec::new(),
            bound_before_cuts: f64::INFINITY,
            idle_rounds: 0,
            depth: 0,
            openings: relaxation.openings,
            multipliers: relaxation.multipliers,
            cuts: Vec::new(),
        };
        (root, bound)
    }

    /// `keep` is given each free site's place among them, and the site.
    pub fn retain_free(&mut self, mut keep: impl FnMut(u32, u32) -> bool) {
        let sites = (0..).zip(self.free.iter().zip(&self.openings));
        (self.free, self.openings) =
            sites.filter(|&(index, (&site, _))| keep(index, site)).map(|(_, (&site, &x))| (site, x)).unzip();
    }
}

impl tree::Node for Node {
    fn heap_bytes(&self) -> usize {
        size_of::<u32>() * (self.free.len() + self.open.len())
            + size_of::<f64>() * (self.openings.len() + self.multipliers.len())
            + size_of_val(self.required.as_slice())
            + size_of_val(self.cuts.as_slice())
    }
}

/// A node's own instance, and how the root's areas map to it.
pub struct NodeProblem<'a> {
    root: &'a Instance,
    pub instance: Instance,
    statuses: Vec<AreaStatus>,
    /// For each of its areas, one of the root's that is part of it.
    pub representatives: Vec<u32>,
}

impl<'a> NodeProblem<'a> {
    /// `None` if no site is left for a required area.
    pub fn new(root: &'a Instance, node: &Node) -> Option<Self> {
        let (instance, statuses) = root.restricted(&node.free, &node.open);
        let mut representatives = vec![0; instance.weights.len()];
        for (area, status) in (0..).zip(&statuses) {
            if let &AreaStatus::PartOf(merged) = status {
                representatives[merged as usize] = area;
            }
        }
        let possible = node.required.iter().all(|&area| statuses[area] != AreaStatus::OutOfReach);
        possible.then_some(Self { root, instance, statuses, representatives })
    }

    fn merged(&self, area: usize) -> Option<usize> {
        if let AreaStatus::PartOf(merged) = self.statuses[area] { Some(merged as usize) } else { None }
    }

    pub fn relax(&self, node: &Node) -> Relaxation<'_> {
        let areas = self.instance.weights.len();
        let (mut multipliers, mut required) = (vec![0.0; areas], vec![false; areas]);
        for (area, multiplier) in node.multipliers.iter().enumerate() {
            if let Some(merged) = self.merged(area) {
                multipliers[merged] += multiplier;
            }
        }
        node.required.iter().filter_map(|&area| self.merged(area)).for_each(|area| required[area] = true);
        // A cut that has lost a corner says nothing that the areas' own rows do not.
        let cuts = node.cuts.iter().filter_map(|cut| {
            let [a, b, c] = cut.areas.map(|area| self.merged(area as usize).map(|merged| merged as u32));
            (a != b && b != c && a != c).then_some(Cut { areas: [a?, b?, c?], multiplier: cut.multiplier })
        });
        Relaxation::warm(
            Rows::new(&self.instance, required, cuts.collect()),
            node.openings.clone(),
            multipliers,
        )
    }

    /// Warm-starts the node from where `relaxation` ended. It keeps the cuts whose multiplier is positive, and
    /// gets the new ones.
    pub fn store(&self, node: &mut Node, relaxation: &Relaxation, new_cuts: Vec<Cut>) {
        for (area, multiplier) in node.multipliers.iter_mut().enumerate() {
            if let Some(merged) = self.merged(area) {
                *multiplier =
                    relaxation.multipliers[merged] * self.root.weights[area] / self.instance.weights[merged];
            }
        }
        node.openings.clone_from(&relaxation.openings);
        let old_cuts =
            relaxation.rows.cuts().map(|(row, &cut)| Cut { multiplier: relaxation.multipliers[row], ..cut });
        let in_root =
            |cut: Cut| Cut { areas: cut.areas.map(|area| self.representatives[area as usize]), ..cut };
        node.cuts = old_cuts.filter(|cut| cut.multiplier > 0.0).chain(new_cuts).map(in_root).collect();
    }
}
