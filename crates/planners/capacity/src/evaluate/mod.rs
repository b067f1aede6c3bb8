//! Checks and prices a design from the plan alone.

mod holdings;
mod traffic;

pub use holdings::spending;
pub use traffic::{Load, Traffic};
use trunkline_core::contract::Violation;

use super::{Capacity, Design, Holding, Route};

/// The share by which rounding may carry an amount past its limit.
const TOLERANCE: f64 = 1e-6;

pub fn evaluate(plan: &Capacity, design: &Design) -> Result<f64, Vec<Violation>> {
    if !is_well_formed(plan, design) {
        return Err(vec!["The design does not belong to this plan.".to_owned()]);
    }
    let (mut violations, mut cost) = (Vec::new(), 0.0);
    for traffic in Traffic::of_all(plan, design) {
        traffic.check(&mut violations);
        cost += plan.years[traffic.year].value * traffic.routing_costs().iter().sum::<f64>();
    }
    (0..plan.facilities.len()).for_each(|facility| holdings::check(plan, design, facility, &mut violations));
    // What is wrong already would be named again for every failure.
    if violations.is_empty() && !plan.failures.is_empty() {
        let mut firsts = vec![None; plan.failures.len()];
        for traffic in Traffic::of_all(plan, design) {
            for (failure, first) in firsts.iter_mut().enumerate().filter(|(_, first)| first.is_none()) {
                *first = traffic.check_failure(failure);
            }
        }
        violations.extend(firsts.into_iter().flatten());
    }
    if !violations.is_empty() {
        return Err(violations);
    }
    for (year, terms) in plan.years.iter().enumerate() {
        let spent = (0..plan.facilities.len()).map(|facility| spending(plan, design, year, facility).total());
        cost += terms.value * spent.sum::<f64>();
    }
    Ok(cost)
}

fn exceeds(amount: f64, limit: f64) -> bool {
    amount > limit * (1.0 + TOLERANCE)
}

fn is_well_formed(plan: &Capacity, design: &Design) -> bool {
    let is_amount = |amount: &f64| amount.is_finite() && *amount >= 0.0;
    let are_holdings = |holdings: &Vec<Holding>| {
        holdings.len() == plan.facilities.len()
            && holdings.iter().zip(&plan.facilities).all(|(holding, facility)| {
                holding.modules.len() == facility.offers.iter().flatten().count()
                    && holding.tiers.iter().chain(&holding.modules).all(is_amount)
            })
    };
    let are_routes = |routes: &Vec<Route>| {
        routes.is_sorted_by_key(|route| route.demand)
            && routes.iter().all(|route| {
                route.demand < plan.demands.len()
                    && is_amount(&route.share)
                    && route.facilities.iter().all(|&facility| facility < plan.facilities.len())
            })
    };
    let are_places = |places: &Vec<usize>| {
        places.len() == plan.periods && places.iter().all(|&place| place < design.route_sets.len())
    };
    [design.holdings.len(), design.route_set_of.len()] == [plan.years.len(); 2]
        && design.holdings.iter().all(are_holdings)
        && design.route_set_of.iter().all(are_places)
        && are_routes(&design.common)
        && design.route_sets.iter().all(|set| {
            set.detours.len() == plan.failures.len()
                && set.detours.iter().chain([&set.routes]).all(are_routes)
        })
}
