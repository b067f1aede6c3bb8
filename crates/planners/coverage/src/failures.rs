//! When a site fails, what it served falls back on the other open sites in reach, as far as they have room.

use std::collections::BTreeSet;
use std::rc::Rc;

use trunkline_core::contract::{Damage, Resilience, Row, Stake, Unit};
use trunkline_core::graph::Transport;
use trunkline_run::Run;

use super::evaluate::{Service, source};
use super::{Assignment, Coverage, Design};

/// Of an area's weight. A smaller loss is rounding.
const NOISE: f64 = 1e-9;

/// Of the last year.
pub struct Cover<'a> {
    plan: &'a Coverage,
    assignment: Rc<Assignment>,
    /// The open sites that reach each area that is served, and the areas of each open site.
    sites_of: Vec<Vec<usize>>,
    areas_of: Vec<Vec<usize>>,
    /// Where sites fill up or distance is the goal. Its sources are the areas, with only what is served of them, so
    /// that no new customer makes up for a lost one.
    transport: Option<Transport>,
}

impl<'a> Cover<'a> {
    pub fn new(plan: &'a Coverage, design: &Design) -> Self {
        let (service, assignment) = (Service::new(plan, &design.open), Assignment::at_end(plan, design));
        let mut cover =
            Self { plan, assignment, sites_of: Vec::new(), areas_of: Vec::new(), transport: None };
        if plan.has_capacities || plan.is_median {
            let sources = (0..plan.areas.len())
                .map(|area| source(cover.served(area), &service.by_distance(area), &design.open));
            let capacities = design.open.iter().map(|&site| plan.sites[site].capacity);
            cover.transport = Some(Transport::solve(sources.collect(), capacities.collect()));
            return cover;
        }
        let sites = |area| service.sites_covering(area).filter(|_| service.counts(area)).collect();
        (cover.sites_of, cover.areas_of) =
            ((0..plan.areas.len()).map(sites).collect(), vec![Vec::new(); plan.sites.len()]);
        for (area, sites) in cover.sites_of.iter().enumerate() {
            sites.iter().for_each(|&site| cover.areas_of[site].push(area));
        }
        cover
    }

    fn served(&self, area: usize) -> f64 {
        self.plan.areas[area].weight - self.assignment.unserved[area]
    }

    fn without_limits(&self, down: &BTreeSet<usize>) -> Damage {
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

    fn shared_out(&self, before: &Transport, down: &BTreeSet<usize>) -> Damage {
        let (open, mut after) = (&self.assignment.open, before.clone());
        after.close(down.iter().filter_map(|site| open.binary_search(site).ok()));
        let (mut losses, mut gains) = (vec![0.0; self.plan.areas.len()], vec![0.0; open.len()]);
        for (transport, sign) in [(before, -1.0), (&after, 1.0)] {
            for shipment in transport.shipments() {
                losses[shipment.source] -= sign * shipment.amount;
                gains[shipment.sink] += sign * shipment.amount;
            }
        }
        let cut_off = Vec::from_iter(
            (0..losses.len()).filter(|&area| losses[area] > NOISE * self.plan.areas[area].weight),
        );
        let hit: f64 = down.iter().map(|&site| self.assignment.loads[site]).sum();
        let lost = cut_off.iter().fold(0.0, |sum, &area| sum + losses[area]).min(hit);
        let relief = open.iter().zip(gains).filter(|&(_, gain)| gain > NOISE * hit).map(|(&site, _)| site);
        Damage {
            cut_off: Row::all("areas", cut_off),
            relief: Row::all("sites", relief),
            ..Damage::certain(hit + 0.0, lost + 0.0)
        }
    }
}

impl Resilience for Cover<'_> {
    fn stake(&self) -> Stake {
        Stake {
            label: "Covered weight",
            unit: Unit::NONE,
            total: self.assignment.served,
            recovery: match self.plan.has_capacities {
                true => {
                    "What was served is shared out afresh among the other open sites in reach, within their capacities."
                }
                false => "An area falls back on any other open site that covers it.",
            },
        }
    }

    fn exposed(&self) -> Vec<Row> {
        Row::all("sites", self.assignment.open.iter().copied())
    }

    fn damage(&self, down: &[Row], _thorough: Option<&Run>) -> Damage {
        let down = Row::indexes_in(down, "sites", self.plan.sites.len());
        match &self.transport {
            Some(transport) => self.shared_out(transport, &down),
            None => self.without_limits(&down),
        }
    }
}
