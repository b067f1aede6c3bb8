//! What a link's cheaper systems cannot hold is equipped in its dearer ones, outfit by outfit.
//!
//! On a final link, count only some of the routes over it. An outfit with room for all that they might bring gains
//! nothing by more, so it cannot make up for another outfit that lacks room.

use super::{Choice, Strong, chosen};
use crate::order::Order;
use crate::planners::expansion::model::{Amount, row};
use crate::solver::model::Constraint;

/// As a share of the most that the link may carry.
const MIN_VIOLATION: f64 = 1e-3;

/// An open route over a final link.
struct Rider {
    circuits: Amount,
    most: f64,
}

pub fn add_cuts(strong: &Strong, link: usize, period: usize, values: &[f64], cuts: &mut Vec<Constraint>) {
    let (plan, program, choices) = (strong.plan, &strong.program, &strong.choices[link][period]);
    let (least, most) = strong.load_range(link, period);
    let (own, relief, riders) = match plan.links[link].high_usage {
        true => (most, Vec::from_iter(program.relief(link, period)), Vec::new()),
        false => (least, Vec::new(), fullest_first(strong, link, period, values)),
    };
    let chosen = Vec::from_iter(chosen(choices, values));
    let price = |system: usize| plan.prices[plan.slot(link, system, period)].circuit;
    let systems = || 0..plan.systems.len();
    for dearest in systems() {
        let is_cheap = |&system: &usize| price(system) <= price(dearest);
        let cheap_room = |choice: &Choice| {
            let room = |system: usize| f64::from(choice.units[system]) * plan.systems[system].capacity;
            systems().filter(is_cheap).map(room).sum::<f64>()
        };
        let usable = |choice: &Choice, arriving: f64| (cheap_room(choice) - own).min(arriving);
        let dear = systems().filter(|system| !is_cheap(system));
        let mut terms = relief.clone();
        terms.extend(dear.map(|system| (program.circuits[plan.slot(link, system, period)], 1.0)));

        let mut excess: f64 = terms.iter().map(|(amount, times)| -times * amount.at(values)).sum();
        let (mut worst, mut best, mut arriving) = (MIN_VIOLATION * most, None, 0.0);
        for count in 0..=riders.len() {
            let held: f64 = chosen.iter().map(|(choice, share)| share * usable(choice, arriving)).sum();
            if excess - held > worst {
                (worst, best) = (excess - held, Some((count, arriving)));
            }
            if let Some(rider) = riders.get(count) {
                (excess, arriving) = (excess + rider.circuits.at(values), arriving + rider.most);
            }
        }
        if let Some((count, arriving)) = best {
            terms.extend(riders[..count].iter().map(|rider| (rider.circuits, -1.0)));
            terms.extend(
                choices
                    .iter()
                    .map(|choice| (Amount::Open(choice.variable), usable(choice, arriving) - arriving)),
            );
            cuts.push(row(-arriving, terms, f64::INFINITY));
        }
    }
}

/// The most violated set of routes is always the first few in this order.
fn fullest_first(strong: &Strong, link: usize, period: usize, values: &[f64]) -> Vec<Rider> {
    let plan = strong.plan;
    let rider = |&route: &usize| Rider {
        circuits: strong.program.reroutes[route][period],
        most: plan.links[plan.routes[route].link].circuits[period],
    };
    let is_open = |rider: &Rider| matches!(rider.circuits, Amount::Open(_)) && rider.most > 0.0;
    let mut riders = Vec::from_iter(plan.links[link].routes.iter().map(rider).filter(is_open));
    let fullness = |rider: &Rider| rider.circuits.at(values) / rider.most;
    riders.order_by(|a, b| fullness(b).total_cmp(&fullness(a)));
    riders
}
