//! Checks and prices a design from the plan alone.

use trunkline_core::contract::{Lock, Violation, tidy};

use super::{Design, Expansion, Install, Link, Supply};

/// How far rounding may carry a number of circuits past its limit: absolutely, and as a share of it.
const TOLERANCE: (f64, f64) = (1e-5, 1e-8);

pub fn evaluate(plan: &Expansion, design: &Design) -> Result<f64, Vec<Violation>> {
    let is_amount = |circuits: &f64| circuits.is_finite() && *circuits >= 0.0;
    let well_formed = design.installs.len() == plan.prices.len()
        && design.installs.iter().all(|install| is_amount(&install.circuits))
        && design.installs.iter().enumerate().all(|(slot, install)| {
            let (link, system, _) = plan.locate(slot);
            plan.links[link].systems.contains(&system) || *install == Install::default()
        })
        && design.reroutes.len() == plan.routes.len()
        && design
            .reroutes
            .iter()
            .all(|amounts| amounts.len() == plan.years.len() && amounts.iter().all(is_amount));
    if !well_formed {
        return Err(vec!["The design does not belong to this plan.".to_owned()]);
    }
    let mut violations = Vec::new();
    for (link, loads) in loads(plan, design).iter().enumerate() {
        violations.extend(check_link(plan, design, link, loads).err());
    }
    for (index, system) in plan.systems.iter().enumerate() {
        let check = |supply, what, amount| check_supply(plan, design, index, supply, what, amount).err();
        violations.extend(check(&system.units, "units", |install| install.units.into()));
        violations.extend(check(&system.circuits, "circuits", |install| install.circuits));
    }
    if violations.is_empty() {
        Ok(present_value(plan, design, 0..plan.prices.len()))
    } else {
        Err(violations)
    }
}

/// What one slot's install costs when it is paid.
pub fn cost(plan: &Expansion, design: &Design, slot: usize) -> f64 {
    let (install, prices) = (design.installs[slot], plan.prices[slot]);
    f64::from(install.units) * prices.unit + install.circuits * prices.circuit
}

pub fn present_value(plan: &Expansion, design: &Design, slots: impl IntoIterator<Item = usize>) -> f64 {
    slots.into_iter().map(|slot| cost(plan, design, slot) * plan.discounts[plan.locate(slot).2]).sum()
}

/// The part of a slot's present value that is paid for multiplexers.
pub fn multiplexing(plan: &Expansion, design: &Design, slot: usize) -> f64 {
    let (install, prices) = (design.installs[slot], plan.multiplexing[slot]);
    (f64::from(install.units) * prices.unit + install.circuits * prices.circuit)
        * plan.discounts[plan.locate(slot).2]
}

/// For each link and tandem, the circuits that it must carry in each period.
pub fn loads(plan: &Expansion, design: &Design) -> Vec<Vec<f64>> {
    let mut loads: Vec<Vec<f64>> = plan.links.iter().map(|link| link.circuits.clone()).collect();
    for (route, amounts) in plan.routes.iter().zip(&design.reroutes) {
        for (period, amount) in amounts.iter().enumerate() {
            loads[route.link][period] -= amount;
            route.via.iter().for_each(|&link| loads[link][period] += amount);
        }
    }
    loads
}

fn exceeds(amount: f64, limit: f64) -> bool {
    amount > limit + TOLERANCE.0 + TOLERANCE.1 * limit.abs()
}

/// The paper's constraints (2), (3), (4) and (9), and the lock.
fn check_link(plan: &Expansion, design: &Design, link: usize, loads: &[f64]) -> Result<(), Violation> {
    let (Link { id, systems, .. }, noun) = (&plan.links[link], plan.links[link].noun());
    let (mut units, mut circuits): (Vec<_>, Vec<_>) =
        plan.installed_on(link).map(|held| (f64::from(held.units), held.circuits)).unzip();
    for (period, &load) in loads.iter().enumerate() {
        let fault = |what: String| Err(format!("In period {}, {noun} {id} {what}.", period + 1));
        for system in 0..plan.systems.len() {
            let install = design.installs[plan.slot(link, system, period)];
            units[system] += f64::from(install.units);
            circuits[system] += install.circuits;
        }
        let total: f64 = circuits.iter().sum();
        if exceeds(load, total) {
            return fault(format!("must carry {} circuits, but has {}", tidy(load), tidy(total)));
        }
        for (system, (&units, &circuits)) in
            plan.systems.iter().zip(units.iter().zip(&circuits)).take(systems.end).skip(systems.start)
        {
            if exceeds(circuits, units * system.capacity) {
                return fault(format!(
                    "has more circuits of system {} than its {units} units hold",
                    system.id
                ));
            }
            if exceeds(system.parity * total, circuits) {
                return fault(format!("has less than the parity share of system {}", system.id));
            }
        }
    }
    match (plan.links[link].lock, units.iter().any(|&units| units > 0.0)) {
        (Lock::In, false) => Err(format!("The {noun} {id} is locked in, but has no unit.")),
        (Lock::Out, true) => Err(format!("The {noun} {id} is locked out, but has a unit.")),
        _ => Ok(()),
    }
}

/// Constraints (5) and (6), or (7) and (8).
fn check_supply(
    plan: &Expansion,
    design: &Design,
    system: usize,
    supply: &Supply,
    what: &str,
    amount: fn(Install) -> f64,
) -> Result<(), Violation> {
    let (id, mut total) = (&plan.systems[system].id, 0.0);
    for (period, &limit) in supply.by_period.iter().enumerate() {
        let used: f64 =
            (0..plan.links.len()).map(|link| amount(design.installs[plan.slot(link, system, period)])).sum();
        if exceeds(used, limit) {
            return Err(format!(
                "In period {}, {used} {what} of system {id} are added, but {limit} can be had.",
                period + 1
            ));
        }
        total += used;
    }
    match exceeds(total, supply.total) {
        true => {
            Err(format!("In all, {total} {what} of system {id} are added, but {} can be had.", supply.total))
        }
        false => Ok(()),
    }
}
