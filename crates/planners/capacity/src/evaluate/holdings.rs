//! What is held on a facility, and what it costs.

use trunkline_core::contract::{Lock, Violation, tidy};

use super::{TOLERANCE, exceeds};
use crate::{Capacity, Design, Facility, Holding, LOCKED_CIRCUITS, NEW, TIERS};

/// What a facility gets in one year, and what that costs at the plan's prices.
pub struct Spending {
    pub added: Holding,
    pub tiers: [f64; 3],
    /// By offer.
    pub modules: Vec<f64>,
    /// By offer, at both ends together.
    pub ports: Vec<f64>,
    pub fixed: f64,
}

impl Spending {
    pub fn total(&self) -> f64 {
        self.tiers.iter().chain(&self.modules).chain(&self.ports).sum::<f64>() + self.fixed
    }
}

pub fn spending(plan: &Capacity, design: &Design, year: usize, index: usize) -> Spending {
    let (facility, mut added) = (&plan.facilities[index], design.holdings[year][index].clone());
    let mut is_opened = added.tiers[NEW] > 0.0;
    if let Some(before) = year.checked_sub(1).map(|before| &design.holdings[before][index]) {
        is_opened &= before.tiers[NEW] == 0.0;
        let amounts = added.tiers.iter_mut().chain(&mut added.modules);
        amounts.zip(before.tiers.iter().chain(&before.modules)).for_each(|(now, then)| *now -= then);
    }
    let bought = || facility.offers.iter().flatten().zip(&added.modules);
    Spending {
        tiers: std::array::from_fn(|tier| added.tiers[tier] * facility.tiers[tier].price),
        modules: bought().map(|(offer, count)| count * offer.cost).collect(),
        ports: bought().map(|(offer, count)| 2.0 * count * offer.port_cost).collect(),
        fixed: if is_opened { facility.fixed_cost } else { 0.0 },
        added,
    }
}

pub fn check(plan: &Capacity, design: &Design, index: usize, violations: &mut Vec<Violation>) {
    let (facility, known) = (&plan.facilities[index], violations.len());
    let (id, mut before) = (&facility.id, None::<&Holding>);
    for (year, holdings) in plan.years.iter().zip(&design.holdings) {
        let (holding, when) = (&holdings[index], year.calendar.map(|year| format!(" in {year}")));
        let mut breach =
            |what: String| violations.push(format!("{id}{} {what}.", when.as_deref().unwrap_or("")));
        check_holding(facility, holding, &mut breach);
        let amounts = |holding: &Holding| [&holding.tiers[..], &holding.modules].concat();
        if before.is_some_and(|before| {
            amounts(before).iter().zip(amounts(holding)).any(|(&then, now)| exceeds(then, now))
        }) {
            breach("gives up capacity that it had before".to_owned());
        }
        // The later years would only say the same again.
        if violations.len() > known {
            break;
        }
        before = Some(holding);
    }
    let total: f64 = design.holdings[plan.years.len() - 1][index].tiers.iter().sum();
    match facility.lock {
        Lock::In if exceeds(LOCKED_CIRCUITS, total) => {
            violations.push(format!("{id} is locked in, but holds less than one circuit."));
        }
        Lock::Out if total > 0.0 => violations.push(format!("{id} is locked out, but holds capacity.")),
        _ => {}
    }
}

fn check_holding(facility: &Facility, holding: &Holding, breach: &mut dyn FnMut(String)) {
    for ((name, tier), &circuits) in TIERS.iter().zip(&facility.tiers).zip(&holding.tiers) {
        if exceeds(circuits, tier.circuits) {
            breach(format!("holds {circuits} {name} circuits, but has {}", tier.circuits));
        }
    }
    let (Some(offers), new) = (&facility.offers, holding.tiers[NEW]) else { return };
    for (offer, count) in offers.iter().zip(&holding.modules) {
        if (count - count.round()).abs() > TOLERANCE * count.min(1.0) {
            breach(format!("holds {new} new circuits, which come in modules of {}", offer.capacity));
        }
    }
    let room: f64 = offers.iter().zip(&holding.modules).map(|(offer, count)| offer.capacity * count).sum();
    if exceeds(new, room) || exceeds(room, new) {
        breach(format!("holds {new} new circuits, but its modules give {}", tidy(room)));
    }
    let count: f64 = holding.modules.iter().sum();
    if exceeds(count, facility.max_modules) {
        breach(format!("has {} modules, but may have {}", tidy(count), facility.max_modules));
    }
}
