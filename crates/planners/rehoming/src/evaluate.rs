//! Checks and prices a design from the plan alone.

use trunkline_core::contract::{Lock, Violation};
use trunkline_core::traffic::circuits_for_blocking;

use super::{Candidate, Design, Region, Rehoming, Technology};

/// What a region saves, and the facility that it needs.
pub struct Account<'a> {
    pub savings: f64,
    pub trunks: f64,
    /// `None` where there is no load, and so no facility.
    pub technology: Option<&'a Technology>,
    pub facility_cost: f64,
}

impl<'a> Account<'a> {
    pub fn new(plan: &'a Rehoming, region: &Region) -> Self {
        let candidate = &plan.candidates[region.candidate];
        let size = |load: &[f64]| {
            let busiest = load.iter().copied().reduce(f64::max).unwrap_or(0.0);
            plan.blocking.map_or(busiest, |blocking| circuits_for_blocking(busiest, blocking) as f64)
        };
        let trunks = if plan.switched {
            size(&summed_load(plan, &region.offices))
        } else {
            region.offices.iter().map(|&office| size(&plan.offices[office].load)).sum()
        };
        let (technology, facility_cost) = cheapest_facility(plan, candidate, trunks).unzip();
        let savings = region.offices.iter().map(|&office| candidate.savings[office]).sum();
        Self { savings, trunks, technology, facility_cost: facility_cost.unwrap_or(0.0) }
    }

    pub fn net_saving(&self) -> f64 {
        // Adding zero turns −0, which an empty sum gives, into 0.
        self.savings - self.facility_cost + 0.0
    }
}

/// With its cost. `None` for no trunks.
pub fn cheapest_facility<'a>(
    plan: &'a Rehoming,
    candidate: &Candidate,
    trunks: f64,
) -> Option<(&'a Technology, f64)> {
    let cost = |kind: &Technology| {
        kind.fixed
            + kind.per_trunk * trunks
            + candidate.miles * (kind.fixed_per_mile + kind.per_trunk_mile * trunks)
    };
    let priced = plan.technologies.iter().map(|kind| (kind, cost(kind)));
    priced.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| trunks > 0.0)
}

/// By hour.
pub fn summed_load(plan: &Rehoming, offices: &[usize]) -> Vec<f64> {
    let mut sums = vec![0.0; plan.hours];
    for &office in offices {
        sums.iter_mut().zip(&plan.offices[office].load).for_each(|(sum, load)| *sum += load);
    }
    sums
}

pub fn evaluate(plan: &Rehoming, design: &Design) -> Result<f64, Vec<Violation>> {
    let fits = |region: &Region| {
        region.candidate < plan.candidates.len()
            && region.offices.is_sorted_by(|a, b| a < b)
            && region.offices.last().is_none_or(|&last| last < plan.offices.len())
    };
    if !fits(&design.chosen) || !design.rivals.iter().all(fits) {
        return Err(vec!["The design is for another plan.".to_owned()]);
    }
    let mut violations = Vec::new();
    for (index, candidate) in plan.candidates.iter().enumerate() {
        match (candidate.lock, index == design.chosen.candidate) {
            (Lock::In, false) => {
                violations.push(format!("POP {} is locked in, but not chosen.", candidate.name()))
            }
            (Lock::Out, true) => {
                violations.push(format!("POP {} is locked out, but chosen.", candidate.name()))
            }
            _ => {}
        }
    }
    for (index, office) in plan.offices.iter().enumerate() {
        match (office.lock, design.chosen.offices.binary_search(&index).is_ok()) {
            (Lock::In, false) => violations.push(format!("Office {} is locked in, but stays.", office.id)),
            (Lock::Out, true) => violations.push(format!("Office {} is locked out, but moves.", office.id)),
            _ => {}
        }
    }
    if violations.is_empty() { Ok(Account::new(plan, &design.chosen).net_saving()) } else { Err(violations) }
}
