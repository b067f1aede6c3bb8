//! Checks and prices a design from the plan alone.

use super::{Capacity, Design, Facility, LOCKED_CIRCUITS, Route, TIERS};
use crate::contract::{Lock, Violation, tidy};

/// The share by which rounding may carry an amount past its limit.
const TOLERANCE: f64 = 1e-6;

pub fn evaluate(plan: &Capacity, design: &Design) -> Result<f64, Vec<Violation>> {
    if !is_well_formed(plan, design) {
        return Err(vec!["The design does not belong to this plan.".to_owned()]);
    }
    let mut violations: Vec<_> = design.routes.iter().filter_map(|route| check_route(plan, route)).collect();
    check_demands(plan, design, &mut violations);
    for ((facility, held), loads) in plan.facilities.iter().zip(&design.held).zip(loads(plan, design)) {
        check_facility(facility, held, &loads, &mut violations);
    }
    if !violations.is_empty() {
        return Err(violations);
    }
    Ok(plan.facilities.iter().zip(&design.held).flat_map(|(facility, held)| costs(facility, held)).sum())
}

/// By tier.
pub fn costs(facility: &Facility, held: &[f64; 3]) -> [f64; 3] {
    std::array::from_fn(|tier| held[tier] * facility.tiers[tier].price)
}

/// For each facility, the circuits in use in each period.
pub fn loads(plan: &Capacity, design: &Design) -> Vec<Vec<f64>> {
    let mut loads = vec![vec![0.0; plan.periods]; plan.facilities.len()];
    for route in &design.routes {
        for &facility in &route.facilities {
            loads[facility][route.period] += route.circuits;
        }
    }
    loads
}

fn exceeds(amount: f64, limit: f64) -> bool {
    amount > limit * (1.0 + TOLERANCE)
}

fn is_well_formed(plan: &Capacity, design: &Design) -> bool {
    let is_amount = |circuits: &f64| circuits.is_finite() && *circuits >= 0.0;
    let fits = |route: &Route| {
        route.period < plan.periods
            && route.demand < plan.demands.len()
            && is_amount(&route.circuits)
            && route.facilities.iter().all(|&facility| facility < plan.facilities.len())
    };
    design.held.len() == plan.facilities.len()
        && design.held.iter().flatten().all(is_amount)
        && design.routes.iter().all(fits)
}

fn check_route(plan: &Capacity, route: &Route) -> Option<Violation> {
    let ends = plan.demands[route.demand].ends;
    let fault =
        |what| Some(format!("In period {}, a route from {} {what}.", route.period + 1, plan.name_ends(ends)));
    let mut at = ends[0];
    for &facility in &route.facilities {
        at = match plan.facilities[facility].ends {
            [near, far] | [far, near] if near == at => far,
            _ => return fault(format!("breaks at {}", plan.facilities[facility].id)),
        };
    }
    if at == ends[1] { None } else { fault(format!("ends at {}", plan.nodes[at])) }
}

fn check_demands(plan: &Capacity, design: &Design, violations: &mut Vec<Violation>) {
    let mut carried = vec![vec![0.0; plan.periods]; plan.demands.len()];
    for route in &design.routes {
        carried[route.demand][route.period] += route.circuits;
    }
    for (demand, carried) in plan.demands.iter().zip(carried) {
        if let Some(period) = (0..plan.periods).find(|&at| exceeds(demand.circuits[at], carried[at])) {
            violations.push(format!(
                "In period {}, {} needs {} circuits, but its routes carry {}.",
                period + 1,
                plan.name_ends(demand.ends),
                tidy(demand.circuits[period]),
                tidy(carried[period])
            ));
        }
    }
}

fn check_facility(facility: &Facility, held: &[f64; 3], loads: &[f64], violations: &mut Vec<Violation>) {
    let (id, total) = (&facility.id, held.iter().sum::<f64>());
    for ((name, tier), &circuits) in TIERS.iter().zip(&facility.tiers).zip(held) {
        if exceeds(circuits, tier.circuits) {
            violations.push(format!("{id} holds {circuits} {name} circuits, but has {}.", tier.circuits));
        }
    }
    if let Some(period) = loads.iter().position(|&load| exceeds(load, total)) {
        let (load, total) = (tidy(loads[period]), tidy(total));
        violations
            .push(format!("In period {}, {id} carries {load} circuits, but holds {total}.", period + 1));
    }
    match facility.lock {
        Lock::In if exceeds(LOCKED_CIRCUITS, total) => {
            violations.push(format!("{id} is locked in, but holds less than one circuit."));
        }
        Lock::Out if total > 0.0 => violations.push(format!("{id} is locked out, but holds capacity.")),
        _ => {}
    }
}
