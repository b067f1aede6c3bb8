//! Which site serves how much of each area: as much as the capacities allow, over the least distance.

use std::rc::Rc;

use trunkline_core::graph::{Source, Transport};

use super::Service;
use crate::{Assignment, Coverage, Design, Share};

/// The share by which rounding may carry a load past a capacity, or a sum of shares past or short of a weight.
pub const ROUNDING: f64 = 1e-9;

impl Assignment {
    /// One for each year. A result's objective, figures, tables and map all rest on the same ones.
    pub fn by_year(plan: &Coverage, design: &Design) -> Vec<Rc<Self>> {
        let mut years: Vec<Rc<Self>> = Vec::new();
        for year in 0..plan.budgets.len().max(1) {
            let is_built = |&place: &usize| design.years.get(place).is_none_or(|&built| built <= year);
            let open =
                Vec::from_iter((0..design.open.len()).filter(is_built).map(|place| design.open[place]));
            let known =
                plan.assignments.borrow().iter().chain(&years).find(|known| known.open == open).cloned();
            years.push(known.unwrap_or_else(|| Rc::new(Self::new(plan, open, plan.min_cover))));
        }
        plan.assignments.replace(years.clone());
        years
    }

    pub fn at_end(plan: &Coverage, design: &Design) -> Rc<Self> {
        Self::by_year(plan, design).pop().expect("a plan has a year")
    }

    pub fn new(plan: &Coverage, open: Vec<usize>, min_cover: usize) -> Self {
        let service = Service::new(plan, &open);
        let counted = (0..plan.areas.len())
            .filter(|&area| plan.areas[area].weight > 0.0)
            .map(|area| (area, service.by_distance(area)))
            .filter(|(_, sites)| sites.len() >= min_cover);
        let shares = if open.iter().any(|&site| plan.sites[site].capacity.is_finite()) {
            within_capacities(plan, &open, counted.collect())
        } else {
            let nearest = |(area, sites): (usize, Vec<(usize, Option<f64>)>)| Share {
                area,
                site: sites[0].0,
                weight: plan.areas[area].weight,
                distance: sites[0].1,
            };
            counted.map(nearest).collect()
        };
        let mut unserved = Vec::from_iter(plan.areas.iter().map(|area| area.weight));
        let (mut loads, mut served) = (vec![0.0; plan.sites.len()], 0.0);
        for &Share { area, site, weight, .. } in &shares {
            unserved[area] -= weight;
            loads[site] += weight;
            served += weight;
        }
        for (left, area) in unserved.iter_mut().zip(&plan.areas) {
            *left = if left.abs() <= ROUNDING * area.weight { 0.0 } else { *left };
        }
        Self { open, shares, unserved, loads, served }
    }

    /// Weight times distance. `None` unless every distance is known.
    pub fn total_distance(&self) -> Option<f64> {
        self.shares.iter().try_fold(0.0, |sum, share| Some(sum + share.weight * share.distance?))
    }
}

/// A source for the transportation problem whose sinks are `open`. An unknown distance counts as the last known one.
pub fn source(supply: f64, sites: &[(usize, Option<f64>)], open: &[usize]) -> Source {
    let mut cost = 0.0;
    let sink = |&(site, distance): &(usize, Option<f64>)| {
        cost = distance.unwrap_or(cost);
        (open.partition_point(|&other| other < site), cost)
    };
    Source { supply, sinks: sites.iter().map(sink).collect() }
}

type Counted = (usize, Vec<(usize, Option<f64>)>);

fn within_capacities(plan: &Coverage, open: &[usize], counted: Vec<Counted>) -> Vec<Share> {
    let sources = counted.iter().map(|(area, sites)| source(plan.areas[*area].weight, sites, open));
    let transport =
        Transport::solve(sources.collect(), open.iter().map(|&site| plan.sites[site].capacity).collect());
    let shares = transport.shipments().filter_map(|shipment| {
        let ((area, sites), site) = (&counted[shipment.source], open[shipment.sink]);
        let &(_, distance) = sites.iter().find(|&&(other, _)| other == site)?;
        Some(Share { area: *area, site, weight: shipment.amount, distance })
    });
    // A sliver that rounding left behind is no service.
    shares.filter(|share| share.weight > f64::EPSILON * 16.0 * plan.areas[share.area].weight).collect()
}
