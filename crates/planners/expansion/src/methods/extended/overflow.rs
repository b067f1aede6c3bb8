//! Overflow cuts: what a link's cheaper systems cannot hold is equipped in its more expensive ones.
//!
//! Take a set `R` of routes over a final link, whose flows `x_r` can sum to at most `D`. With `cheap_c` the
//! capacity of the cheaper systems in configuration `c`, and `own` the load that the link has anyway,
//! `Σ_{r ∈ R} x_r ≤ expensive circuits + Σ_c min(cheap_c − own, D) z_c`. The `min` keeps one configuration's
//! spare capacity from making up for another's lack. On a high-usage link `R` is empty, `own` is its
//! requirement, and what it reroutes joins the right-hand side.

use trunkline_run::order::Order;
use trunkline_solver::model::Constraint;

use super::{Choice, ExtendedFormulation, chosen};
use crate::model::{Amount, row};

/// As a share of the most that the link may carry.
const MIN_VIOLATION: f64 = 1e-3;

/// A free route over a final link.
struct Inflow {
    circuits: Amount,
    most: f64,
}

pub fn add_cuts(
    extended: &ExtendedFormulation,
    link: usize,
    period: usize,
    values: &[f64],
    cuts: &mut Vec<Constraint>,
) {
    let (plan, program, choices) = (extended.plan, &extended.program, &extended.choices[link][period]);
    let (least, most) = extended.load_range(link, period);
    let (own, relief, inflows) = match plan.links[link].high_usage {
        true => (most, Vec::from_iter(program.relief(link, period)), Vec::new()),
        false => (least, Vec::new(), fullest_first(extended, link, period, values)),
    };
    let chosen = Vec::from_iter(chosen(choices, values));
    let price = |system: usize| plan.prices[plan.slot(link, system, period)].circuit;
    let systems = || plan.links[link].systems.clone();
    for last_cheap in systems() {
        let is_cheap = |&system: &usize| price(system) <= price(last_cheap);
        let cheap_capacity = |choice: &Choice| {
            let capacity = |system: usize| f64::from(choice.units[system]) * plan.systems[system].capacity;
            systems().filter(is_cheap).map(capacity).sum::<f64>()
        };
        let usable = |choice: &Choice, arriving: f64| (cheap_capacity(choice) - own).min(arriving);
        let expensive = systems().filter(|system| !is_cheap(system));
        let mut terms = relief.clone();
        terms.extend(expensive.map(|system| (program.circuits[plan.slot(link, system, period)], 1.0)));

        let mut excess: f64 =
            terms.iter().map(|(amount, coefficient)| -coefficient * amount.at(values)).sum();
        let (mut worst, mut best, mut arriving) = (MIN_VIOLATION * most, None, 0.0);
        for count in 0..=inflows.len() {
            let held: f64 = chosen.iter().map(|(choice, share)| share * usable(choice, arriving)).sum();
            if excess - held > worst {
                (worst, best) = (excess - held, Some((count, arriving)));
            }
            if let Some(inflow) = inflows.get(count) {
                (excess, arriving) = (excess + inflow.circuits.at(values), arriving + inflow.most);
            }
        }
        if let Some((count, arriving)) = best {
            terms.extend(inflows[..count].iter().map(|inflow| (inflow.circuits, -1.0)));
            terms.extend(
                choices
                    .iter()
                    .map(|choice| (Amount::Free(choice.variable), usable(choice, arriving) - arriving)),
            );
            cuts.push(row(-arriving, terms, f64::INFINITY));
        }
    }
}

/// By falling `x_r / its upper bound`. The most violated set `R` is always the first few in this order.
fn fullest_first(extended: &ExtendedFormulation, link: usize, period: usize, values: &[f64]) -> Vec<Inflow> {
    let plan = extended.plan;
    let inflow = |&route: &usize| Inflow {
        circuits: extended.program.reroutes[route][period],
        most: plan.links[plan.routes[route].link].circuits[period],
    };
    let is_open = |inflow: &Inflow| matches!(inflow.circuits, Amount::Free(_)) && inflow.most > 0.0;
    let mut inflows = Vec::from_iter(plan.links[link].routes.iter().map(inflow).filter(is_open));
    let fullness = |inflow: &Inflow| inflow.circuits.at(values) / inflow.most;
    inflows.order_by(|a, b| fullness(b).total_cmp(&fullness(a)));
    inflows
}
