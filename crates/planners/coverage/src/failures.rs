//! When a site fails, its areas fall back on any other open site that covers them.

use std::collections::BTreeSet;

use trunkline_core::contract::{Damage, Resilience, Row, Stake, Unit};
use trunkline_run::Run;

use super::evaluate::Service;
use super::{Coverage, Design};

pub struct Cover<'a> {
    plan: &'a Coverage,
    design: &'a Design,
    /// The open sites that cover each area, and the areas that each open site covers.
    sites_of: Vec<Vec<usize>>,
    areas_of: Vec<Vec<usize>>,
}

impl<'a> Cover<'a> {
    pub fn new(plan: &'a Coverage, design: &'a Design) -> Self {
        let service = Service::new(plan, design);
        let sites_of: Vec<Vec<_>> =
            (0..plan.areas.len()).map(|area| service.sites_covering(area).collect()).collect();
        let mut areas_of = vec![Vec::new(); plan.sites.len()];
        for (area, sites) in sites_of.iter().enumerate() {
            sites.iter().for_each(|&site| areas_of[site].push(area));
        }
        Self { plan, design, sites_of, areas_of }
    }
}

impl Resilience for Cover<'_> {
    fn stake(&self) -> Stake {
        let covered = self.plan.areas.iter().zip(&self.sites_of).filter(|(_, sites)| !sites.is_empty());
        Stake {
            label: "Covered weight",
            unit: Unit::NONE,
            total: covered.fold(0.0, |sum, (area, _)| sum + area.weight),
            recovery: "An area falls back on any other open site that covers it.",
        }
    }

    fn exposed(&self) -> Vec<Row> {
        Row::all("sites", self.design.open.iter().copied())
    }

    fn damage(&self, down: &[Row], _thorough: Option<&Run>) -> Damage {
        let down = Row::indexes_in(down, "sites", self.plan.sites.len());
        let touched: BTreeSet<_> = down.iter().flat_map(|&site| &self.areas_of[site]).copied().collect();
        let (mut hit, mut lost, mut cut_off, mut relief) = (0.0, 0.0, Vec::new(), BTreeSet::new());
        for area in touched {
            let (sites, weight) = (&self.sites_of[area], self.plan.areas[area].weight);
            let standing = || sites.iter().copied().filter(|site| !down.contains(site));
            // As in the credited weight, an area is shared evenly among its sites.
            let failed_share = 1.0 - standing().count() as f64 / sites.len() as f64;
            hit += weight * failed_share;
            if standing().next().is_none() {
                lost += weight;
                cut_off.push(area);
            }
            relief.extend(standing());
        }
        Damage {
            cut_off: Row::all("areas", cut_off),
            relief: Row::all("sites", relief),
            ..Damage::certain(hit, lost)
        }
    }
}
