//! The equipment that is in place before the first period.

use std::ops::Range;

use trunkline_core::contract::{Input, Lock, Problem, Record, over_limit};

use super::input::MAX_UNITS;
use super::{Expansion, Install};

/// So that a product or a sum that should meet a limit exactly is not rounded past it.
const ROUNDING: f64 = 1e-9;

/// Rows of the same link and system are summed.
pub fn read(plan: &mut Expansion, input: &Input, problems: &mut Vec<Problem>) {
    let rows = input.rows("installed");
    for row in &rows {
        add(plan, row.reference("link"), row.reference("system"), row, problems);
    }
    if plan.systems.iter().all(|system| system.parity == 0.0) {
        return;
    }
    let smallest =
        plan.systems[..plan.system_count].iter().map(|system| system.capacity).fold(f64::INFINITY, f64::min);
    for row in rows.iter().filter(|row| row.number("circuits") > 0.0) {
        let installed = &plan.links[row.reference("link")].installed;
        if plan.least_with_parity(0..plan.system_count, installed) / smallest > MAX_UNITS {
            let message =
                "The parity shares of the other systems leave no room for the circuits on this link.";
            problems.push(row.problem("circuits", message));
        }
    }
}

/// A row's `units` and `circuits`.
pub fn add(plan: &mut Expansion, link: usize, system: usize, row: &Record, problems: &mut Vec<Problem>) {
    let (units, circuits) = (row.count("units"), row.number("circuits"));
    let (capacity, held) =
        (f64::from(units) * plan.systems[system].capacity, &mut plan.links[link].installed[system]);
    if circuits > capacity * (1.0 + ROUNDING) {
        problems.push(row.problem("circuits", format!("Its units hold only {capacity} circuits.")));
    } else if f64::from(held.units + units) > MAX_UNITS {
        let remedy = "Count them as fewer units of a larger system.";
        let message = over_limit(f64::from(held.units + units), "units here", MAX_UNITS, remedy);
        problems.push(row.problem("units", message));
    } else {
        *held = Install { units: held.units + units, circuits: held.circuits + circuits.min(capacity) };
    }
}

impl Expansion {
    /// What a design starts from. A link that is locked out gives up its equipment.
    pub(super) fn installed(&self, link: usize, system: usize) -> Install {
        let link = &self.links[link];
        if link.lock == Lock::Out { Install::default() } else { link.installed[system] }
    }

    /// By system.
    pub(super) fn installed_on(&self, link: usize) -> impl Iterator<Item = Install> {
        (0..self.systems.len()).map(move |system| self.installed(link, system))
    }

    /// The circuits that a link's units hold at the start.
    pub(super) fn installed_capacity(&self, link: usize) -> f64 {
        self.installed_on(link)
            .zip(&self.systems)
            .map(|(held, system)| f64::from(held.units) * system.capacity)
            .sum()
    }

    /// The circuits that a link has in every design: those in place, and what parity asks beside them.
    pub(super) fn least_circuits(&self, link: usize) -> f64 {
        self.least_with_parity(self.links[link].systems.clone(), &Vec::from_iter(self.installed_on(link)))
    }

    /// Infinite if the other systems' shares leave nothing for a system that has circuits.
    fn least_with_parity(&self, systems: Range<usize>, installed: &[Install]) -> f64 {
        let (systems, installed) = (&self.systems[systems.clone()], &installed[systems]);
        let mut total: f64 = installed.iter().map(|held| held.circuits).sum();
        // Each round tops up at least one more system to its share.
        for _ in systems {
            let (mut topped_shares, mut others) = (0.0, 0.0);
            for (system, held) in systems.iter().zip(installed) {
                if system.parity * total > held.circuits * (1.0 + ROUNDING) {
                    topped_shares += system.parity;
                } else {
                    others += held.circuits;
                }
            }
            if topped_shares >= 1.0 {
                return f64::INFINITY;
            }
            total = others / (1.0 - topped_shares);
        }
        total
    }
}
