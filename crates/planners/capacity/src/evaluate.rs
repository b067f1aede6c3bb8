//! Checks and prices a design from the plan alone.

use trunkline_core::contract::{Lock, Violation, tidy};

use super::{Capacity, Design, Facility, Failure, LOCKED_CIRCUITS, NEW, Route, TIERS};

/// The share by which rounding may carry an amount past its limit.
const TOLERANCE: f64 = 1e-6;

pub fn evaluate(plan: &Capacity, design: &Design) -> Result<f64, Vec<Violation>> {
    if !is_well_formed(plan, design) {
        return Err(vec!["The design does not belong to this plan.".to_owned()]);
    }
    let mut violations: Vec<_> = design.routes.iter().filter_map(|route| check_route(plan, route)).collect();
    check_traffic(plan, design, design.routes.iter(), None, &mut violations);
    for (facility, held) in plan.facilities.iter().zip(&design.held) {
        check_facility(facility, held, &mut violations);
    }
    // What is wrong already would be named again for every failure.
    if violations.is_empty() {
        let failures = plan.failures.iter().zip(&design.detours);
        violations
            .extend(failures.filter_map(|(failure, detours)| check_failure(plan, design, failure, detours)));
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
    loads_of(plan, design.routes.iter())
}

/// The routes that are in force during a failure.
pub fn routes_during<'a>(
    plan: &Capacity,
    design: &'a Design,
    failure: &Failure,
    detours: &'a [Route],
) -> Vec<&'a Route> {
    let mut is_moved = vec![false; plan.demands.len() * plan.periods];
    let place = |route: &Route| route.demand * plan.periods + route.period;
    detours.iter().for_each(|detour| is_moved[place(detour)] = true);
    let is_whole =
        |route: &&Route| !route.facilities.iter().any(|facility| failure.facilities.contains(facility));
    design.routes.iter().filter(|route| !is_moved[place(route)]).chain(detours).filter(is_whole).collect()
}

pub fn loads_of<'a>(plan: &Capacity, routes: impl Iterator<Item = &'a Route>) -> Vec<Vec<f64>> {
    let mut loads = vec![vec![0.0; plan.periods]; plan.facilities.len()];
    for route in routes {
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
        && design.detours.len() == plan.failures.len()
        && design.routes.iter().chain(design.detours.iter().flatten()).all(fits)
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

/// The first rule that is broken.
fn check_failure(
    plan: &Capacity,
    design: &Design,
    failure: &Failure,
    detours: &[Route],
) -> Option<Violation> {
    let mut violations: Vec<_> = detours.iter().filter_map(|detour| check_route(plan, detour)).collect();
    let routes = routes_during(plan, design, failure, detours);
    check_traffic(plan, design, routes.iter().copied(), Some(failure), &mut violations);
    Some(format!("It does not survive the failure of {}. {}", failure.title(), violations.first()?))
}

/// That these routes carry every demand, within what is held.
fn check_traffic<'a>(
    plan: &Capacity,
    design: &Design,
    routes: impl Iterator<Item = &'a Route> + Clone,
    failure: Option<&Failure>,
    violations: &mut Vec<Violation>,
) {
    let mut carried = vec![vec![0.0; plan.periods]; plan.demands.len()];
    routes.clone().for_each(|route| carried[route.demand][route.period] += route.circuits);
    for (demand, carried) in plan.demands.iter().zip(carried) {
        let short = (0..plan.periods).find(|&at| exceeds(demand.circuits[at], carried[at]));
        if let Some(period) = short.filter(|_| !failure.is_some_and(|failure| failure.takes_end_of(demand))) {
            violations.push(format!(
                "In period {}, {} needs {} circuits, but its routes carry {}.",
                period + 1,
                plan.name_ends(demand.ends),
                tidy(demand.circuits[period]),
                tidy(carried[period])
            ));
        }
    }
    for ((facility, held), loads) in plan.facilities.iter().zip(&design.held).zip(loads_of(plan, routes)) {
        let capacity = facility.usable * held.iter().sum::<f64>();
        if let Some(period) = loads.iter().position(|&load| exceeds(load, capacity)) {
            let (id, load, capacity) = (&facility.id, tidy(loads[period]), tidy(capacity));
            let limit = if facility.usable < 1.0 { "may carry" } else { "holds" };
            violations.push(format!(
                "In period {}, {id} carries {load} circuits, but {limit} {capacity}.",
                period + 1
            ));
        }
    }
}

fn check_facility(facility: &Facility, held: &[f64; 3], violations: &mut Vec<Violation>) {
    let (id, total) = (&facility.id, held.iter().sum::<f64>());
    for ((name, tier), &circuits) in TIERS.iter().zip(&facility.tiers).zip(held) {
        if exceeds(circuits, tier.circuits) {
            violations.push(format!("{id} holds {circuits} {name} circuits, but has {}.", tier.circuits));
        }
    }
    let (module, modules) = (facility.module, held[NEW] / facility.module);
    if module > 0.0 && (modules - modules.round()).abs() > TOLERANCE * modules.min(1.0) {
        violations.push(format!("{id} holds {} new circuits, which come in modules of {module}.", held[NEW]));
    }
    match facility.lock {
        Lock::In if exceeds(LOCKED_CIRCUITS, total) => {
            violations.push(format!("{id} is locked in, but holds less than one circuit."));
        }
        Lock::Out if total > 0.0 => violations.push(format!("{id} is locked out, but holds capacity.")),
        _ => {}
    }
}
