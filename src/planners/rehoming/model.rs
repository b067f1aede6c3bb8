//! The program for a switch at one candidate, in one technology, with a facility in a range of sizes.

use super::{Rehoming, Technology};
use crate::contract::Lock;
use crate::order::Order;
use crate::solver::model::{Constraint, Model, Sense, Variable};
use crate::traffic::erlang_b;

const MAX_HOURS_COMPARED: usize = 24;
const MAX_NEWTON_STEPS: usize = 60;
/// The relative error left in a group's capacity, by which it is then overstated so that bounds hold.
const CAPACITY_ERROR: f64 = 1e-10;

/// The facilities of one technology whose size lies in a range.
#[derive(Debug, Clone, Copy)]
pub struct Facilities {
    pub technology: usize,
    pub fewest_trunks: f64,
    pub most_trunks: f64,
}

/// The fixed cost and the cost of a trunk, over a given distance.
pub fn prices(kind: &Technology, miles: f64) -> [f64; 2] {
    [kind.fixed + kind.fixed_per_mile * miles, kind.per_trunk + kind.per_trunk_mile * miles]
}

/// The hours in which a set of offices can have its peak: not those that a busier hour beats at every office.
pub fn critical_hours(plan: &Rehoming) -> Vec<usize> {
    let total = |hour: usize| plan.offices.iter().map(|office| office.load[hour]).sum::<f64>();
    let mut by_load: Vec<_> = (0..plan.hours).map(|hour| (total(hour), hour)).collect();
    by_load.order_by(|a, b| b.0.total_cmp(&a.0));
    let mut critical: Vec<usize> = Vec::new();
    for (_, hour) in by_load {
        let beats =
            |&busier: &usize| plan.offices.iter().all(|office| office.load[busier] >= office.load[hour]);
        if !critical.iter().take(MAX_HOURS_COMPARED).any(beats) {
            critical.push(hour);
        }
    }
    critical
}

/// Has a binary for each of `offices`, then the number of trunks, and a row for each of `hours`.
///
/// A larger group carries more Erlangs per trunk, so crediting every size with the efficiency of the largest
/// gives a relaxation. It is exact for a range of one size, and for any range without Erlang B.
pub fn switch_model(
    plan: &Rehoming,
    candidate: usize,
    offices: &[usize],
    hours: &[usize],
    range: Facilities,
) -> Model {
    let candidate = &plan.candidates[candidate];
    let [fixed, per_trunk] = prices(&plan.technologies[range.technology], candidate.miles);
    let mut model = Model { offset: -fixed, ..Model::new(Sense::Maximise) };
    for &office in offices {
        let least = f64::from(plan.offices[office].lock == Lock::In);
        model.add_variable(Variable::binary(candidate.savings[office]).within(least, 1.0));
    }
    let trunks =
        model.add_variable(Variable::continuous(-per_trunk).within(range.fewest_trunks, range.most_trunks));
    let efficiency =
        plan.blocking.map_or(1.0, |blocking| capacity(range.most_trunks, blocking) / range.most_trunks);
    for &hour in hours {
        let loads = offices.iter().map(|&office| plan.offices[office].load[hour] / efficiency).enumerate();
        model.add_constraint(Constraint::at_most(loads.chain([(trunks, -1.0)]), 0.0));
    }
    model
}

/// The most Erlangs that may be offered to `trunks`. Newton's method converges from any start, because
/// log blocking is concave in log load: its slope is the number of idle trunks.
pub fn capacity(trunks: f64, blocking: f64) -> f64 {
    let mut erlangs = trunks;
    for _ in 0..MAX_NEWTON_STEPS {
        let blocked = erlang_b(trunks as u64, erlangs);
        let step = libm::log(blocking / blocked) / (trunks - erlangs * (1.0 - blocked));
        erlangs *= libm::exp(step);
        if step.abs() < CAPACITY_ERROR {
            break;
        }
    }
    erlangs * (1.0 + CAPACITY_ERROR)
}
