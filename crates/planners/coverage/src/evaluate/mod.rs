//! Checks a design and finds what it covers, from the plan alone.

mod assignment;
mod service;

pub use assignment::source;
pub use service::Service;
use trunkline_core::contract::{Lock, Violation, listed, percent, share, tidy};

use super::input::Aim;
use super::{Assignment, Coverage, Design};

/// The share by which rounding may carry a sum past a budget, or short of a target.
const TOLERANCE: f64 = 1e-12;

pub fn evaluate(plan: &Coverage, design: &Design) -> Result<f64, Vec<Violation>> {
    let Design { open, years } = design;
    if !open.is_sorted_by(|a, b| a < b) || open.last().is_some_and(|&site| site >= plan.sites.len()) {
        return Err(vec!["The design repeats a site, or has one that the plan lacks.".to_owned()]);
    }
    if years.len() != if plan.budgets.is_empty() { 0 } else { open.len() } {
        return Err(vec!["The design's years are not those of its sites.".to_owned()]);
    }
    let (mut violations, cost) = (broken_locks(plan, design), cost(plan, design));
    let (covered, distance) = if plan.is_median || plan.has_capacities || !years.is_empty() {
        served(plan, design, &mut violations)
    } else {
        (covered_weight(plan, design), 0.0)
    };
    let total: f64 = plan.areas.iter().map(|area| area.weight).sum();
    let new = open.iter().filter(|&&site| !plan.sites[site].existing).count();
    let missed = match plan.aim {
        Aim::Count(count) => {
            (new != count).then(|| format!("The plan asks for {count} open sites, but the design has {new}."))
        }
        Aim::Budget(_) if !plan.budgets.is_empty() => broken_schedule(plan, design),
        Aim::Budget(budget) => (cost > budget * (1.0 + TOLERANCE))
            .then(|| format!("The sites cost {}, but the budget is {budget}.", tidy(cost))),
        Aim::Target(target) => (covered < target * total * (1.0 - TOLERANCE)).then(|| {
            format!("The sites cover {}, but the target is {}.", percent(covered / total), share(target))
        }),
    };
    violations.splice(..0, missed);
    if !violations.is_empty() {
        return Err(violations);
    }
    Ok(match plan.aim {
        Aim::Target(_) => cost,
        _ if plan.is_median => distance,
        _ => covered,
    })
}

pub fn cost(plan: &Coverage, design: &Design) -> f64 {
    design.open.iter().fold(0.0, |sum, &site| sum + plan.sites[site].cost)
}

/// Of the sites that are built in a year, counted from 0.
pub fn spent_in(plan: &Coverage, design: &Design, year: usize) -> f64 {
    let built = design.open.iter().zip(&design.years).filter(|&(_, &built)| built == year);
    built.fold(0.0, |sum, (&site, _)| sum + plan.sites[site].cost)
}

fn covered_weight(plan: &Coverage, design: &Design) -> f64 {
    let service = Service::new(plan, &design.open);
    let covered = (0..plan.areas.len()).filter(|&area| service.counts(area));
    covered.fold(0.0, |sum, area| sum + plan.areas[area].weight)
}

/// The weight served and its distance, each summed over the years. The shares are checked, and not taken on trust.
fn served(plan: &Coverage, design: &Design, violations: &mut Vec<Violation>) -> (f64, f64) {
    let (mut weight, mut distance) = (0.0, 0.0);
    for year in Assignment::by_year(plan, design) {
        let is_overloaded =
            |&site: &usize| year.loads[site] > plan.sites[site].capacity * (1.0 + assignment::ROUNDING);
        if year.open.iter().any(is_overloaded) || year.unserved.iter().any(|&left| left < 0.0) {
            violations.push("The areas could not be shared out within the capacities.".to_owned());
        }
        let mut short = plan.areas.iter().zip(&year.unserved).filter(|&(_, &left)| left > 0.0).peekable();
        if plan.is_median && short.peek().is_some() {
            let names = listed(short.map(|(area, _)| &area.id));
            violations.push(format!(
                "Every area must be served, but the sites lack the reach or the capacity for {names}."
            ));
        }
        weight += year.served;
        distance += year.total_distance().unwrap_or_default();
    }
    (weight, distance)
}

fn broken_locks(plan: &Coverage, design: &Design) -> Vec<Violation> {
    let broken = plan.sites.iter().enumerate().filter(|(_, site)| site.lock != Lock::Free).filter_map(
        |(row, site)| match (site.lock, design.open.binary_search(&row).is_ok()) {
            (Lock::In, false) => Some(format!("Site {} is locked in, but is closed.", site.id)),
            (Lock::Out, true) => Some(format!("Site {} is locked out, but is open.", site.id)),
            _ => None,
        },
    );
    broken.collect()
}

fn broken_schedule(plan: &Coverage, design: &Design) -> Option<Violation> {
    let last = plan.budgets.len();
    if let Some((&site, year)) = design.open.iter().zip(&design.years).find(|&(_, &year)| year >= last) {
        return Some(format!(
            "Site {} opens in year {}, but the last budget is for year {last}.",
            plan.sites[site].id,
            year + 1
        ));
    }
    let (mut spent, mut granted) = (0.0, 0.0);
    plan.budgets.iter().enumerate().find_map(|(year, budget)| {
        (spent, granted) = (spent + spent_in(plan, design, year), granted + budget);
        (spent > granted * (1.0 + TOLERANCE)).then(|| {
            format!(
                "The sites cost {} by year {}, but the budgets come to {}.",
                tidy(spent),
                year + 1,
                tidy(granted)
            )
        })
    })
}
