//! Checks a design and prices it, from the plan alone.

use trunkline_core::contract::{Lock, Violation};
use trunkline_core::traffic::erlang_b;

use super::input::Tariff;
use super::{Access, Design, Homing};

pub fn evaluate(plan: &Access, design: &Design) -> Result<f64, Vec<Violation>> {
    let violations = violations(plan, design);
    if violations.is_empty() { Ok(Bill::new(plan, design).total()) } else { Err(violations) }
}

fn violations(plan: &Access, design: &Design) -> Vec<Violation> {
    let sites = plan.sites.len();
    let well_formed = design.ds3.len() == sites
        && design.homings.iter().all(|homing| homing.site < sites && homing.hub < sites && homing.ds1 > 0)
        && design.homings.is_sorted_by(|a, b| (a.site, a.hub) < (b.site, b.hub));
    if !well_formed {
        return vec!["The design does not belong to this plan.".to_owned()];
    }
    let mut violations = Vec::new();
    for ((site, &ds3), load) in
        plan.sites.iter().zip(&design.ds3).zip(ds1_at(plan, design, |homing| homing.hub))
    {
        let (id, room) = (&site.id, u64::from(ds3) * u64::from(plan.ds1_per_ds3));
        if ds3 > 0 && !site.may_be_hub {
            violations.push(format!("Site {id} may not be a hub."));
        }
        if load > room {
            violations.push(format!("Hub {id} takes {load} DS1s, but its DS3s hold {room}."));
        }
        match (site.lock, ds3) {
            (Lock::In, 0) => violations.push(format!("Site {id} is locked in, but has no DS3.")),
            (Lock::Out, 1..) => violations.push(format!("Site {id} is locked out, but has a DS3.")),
            _ => {}
        }
    }
    for homings in design.by_site().filter(|homings| homings.len() > plan.max_homings) {
        let (id, hubs, most) = (&plan.sites[homings[0].site].id, homings.len(), plan.max_homings);
        violations.push(format!("Office {id} homes to {hubs} hubs, but the limit is {most}."));
    }
    violations
}

/// A valid design's monthly costs, and the traffic behind them.
pub struct Bill {
    pub ds1: f64,
    pub ds3: f64,
    pub tandem: f64,
    /// By site.
    pub offices: Vec<Office>,
}

pub struct Office {
    pub ds1: u64,
    pub minutes: f64,
    pub tandem_minutes: f64,
    pub tandem_cost: f64,
    /// Erlangs by period.
    pub overflow: Vec<f64>,
}

impl Bill {
    pub fn new(plan: &Access, design: &Design) -> Self {
        let office = |(site, ds1)| Office::new(plan, site, ds1);
        let offices: Vec<_> =
            ds1_at(plan, design, |homing| homing.site).into_iter().enumerate().map(office).collect();
        Self {
            ds1: design.homings.iter().map(|homing| homing_cost(plan, homing)).sum(),
            ds3: design.hubs().map(|hub| hub_cost(plan, hub, design.ds3[hub])).sum(),
            tandem: offices.iter().map(|office| office.tandem_cost).sum(),
            offices,
        }
    }

    pub fn total(&self) -> f64 {
        self.ds1 + self.ds3 + self.tandem
    }
}

impl Office {
    pub fn new(plan: &Access, site: usize, ds1: u64) -> Self {
        let (loads, circuits) = (&plan.sites[site].erlangs, ds1 * u64::from(plan.circuits_per_ds1));
        let overflow: Vec<_> = loads.iter().map(|&load| load * erlang_b(circuits, load)).collect();
        let minutes = |erlangs: &[f64]| plan.minutes_per_erlang * erlangs.iter().sum::<f64>();
        let tandem_minutes = minutes(&overflow);
        let tandem_cost = tandem_minutes * price(plan, plan.tandem, [site, plan.pop]);
        Self { ds1, minutes: minutes(loads), tandem_minutes, tandem_cost, overflow }
    }
}

pub fn homing_cost(plan: &Access, homing: &Homing) -> f64 {
    f64::from(homing.ds1) * price(plan, plan.ds1, [homing.site, homing.hub])
}

pub fn hub_cost(plan: &Access, hub: usize, ds3: u32) -> f64 {
    let line = if hub == plan.pop { 0.0 } else { price(plan, plan.ds3, [hub, plan.pop]) };
    f64::from(ds3) * (plan.multiplexer + line)
}

fn price(plan: &Access, tariff: Tariff, [from, to]: [usize; 2]) -> f64 {
    tariff.fixed + tariff.per_mile * plan.miles(from, to)
}

/// By site, the DS1s that have this end there.
fn ds1_at(plan: &Access, design: &Design, end: fn(&Homing) -> usize) -> Vec<u64> {
    let mut counts = vec![0; plan.sites.len()];
    for homing in &design.homings {
        counts[end(homing)] += u64::from(homing.ds1);
    }
    counts
}
