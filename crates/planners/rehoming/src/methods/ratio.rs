//! The order of Lavin's algorithm, and the running totals along it.

use trunkline_core::contract::Lock;
use trunkline_core::traffic::circuits_for_blocking;
use trunkline_run::order::Order;

use super::worthwhile;
use crate::model::prices;
use crate::{Candidate, Rehoming, peak};

/// The paper's lemma holds when the facility's size is a sum over the offices.
pub fn is_exact(plan: &Rehoming) -> bool {
    !plan.switched || (plan.hours == 1 && plan.blocking.is_none())
}

fn trunks_for(plan: &Rehoming, load: f64) -> f64 {
    plan.blocking.map_or(load, |blocking| circuits_for_blocking(load, blocking) as f64)
}

/// The paper's d: an office's own trunks at a cross-connect, and its busy-hour load at a switch.
pub fn own_peak(plan: &Rehoming, office: usize) -> f64 {
    let load = peak(&plan.offices[office].load);
    if plan.switched { load } else { trunks_for(plan, load) }
}

/// The offices that are locked in, then those that save anything, by falling saving ÷ own peak.
pub fn order(plan: &Rehoming, candidate: usize) -> Vec<usize> {
    let ratio = |office: usize| match plan.offices[office].lock {
        Lock::In => f64::INFINITY,
        _ => plan.candidates[candidate].savings[office] / own_peak(plan, office),
    };
    let mut ratios: Vec<_> =
        worthwhile(plan, candidate).into_iter().map(|office| (ratio(office), office)).collect();
    ratios.order_by(|a, b| b.0.total_cmp(&a.0));
    ratios.into_iter().map(|(_, office)| office).collect()
}

/// The totals of a growing set of offices.
pub struct Totals<'a> {
    plan: &'a Rehoming,
    candidate: &'a Candidate,
    pub savings: f64,
    own_peaks: f64,
    hourly_load: Vec<f64>,
}

impl<'a> Totals<'a> {
    pub fn new(plan: &'a Rehoming, candidate: usize) -> Self {
        let candidate = &plan.candidates[candidate];
        Self { plan, candidate, savings: 0.0, own_peaks: 0.0, hourly_load: vec![0.0; plan.hours] }
    }

    pub fn of(plan: &'a Rehoming, candidate: usize, offices: &[usize]) -> Self {
        let mut totals = Self::new(plan, candidate);
        offices.iter().for_each(|&office| totals.add(office));
        totals
    }

    pub fn add(&mut self, office: usize) {
        self.savings += self.candidate.savings[office];
        self.own_peaks += own_peak(self.plan, office);
        self.hourly_load.iter_mut().zip(&self.plan.offices[office].load).for_each(|(sum, load)| *sum += load);
    }

    pub fn trunks(&self) -> f64 {
        if self.plan.switched { trunks_for(self.plan, peak(&self.hourly_load)) } else { self.own_peaks }
    }

    /// The least, over the technologies, of fixed + per_trunk · trunks. Nothing without trunks.
    pub fn facility_cost(&self) -> f64 {
        let trunks = self.trunks();
        if trunks == 0.0 {
            return 0.0;
        }
        let prices = self.plan.technologies.iter().map(|kind| prices(kind, self.candidate.miles));
        prices.map(|[fixed, per_trunk]| fixed + per_trunk * trunks).fold(f64::INFINITY, f64::min)
    }
}
