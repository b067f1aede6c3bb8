//! What a design carries and costs. The evaluator works these out again, by code of its own.

use std::ops::Range;

use crate::{Design, Expansion};

/// Σ discount × (units × unit price + circuits × circuit price), over whole links' slots.
pub fn present_value(plan: &Expansion, design: &Design, slots: Range<usize>) -> f64 {
    let priced = design.installs[slots.clone()].iter().zip(&plan.prices[slots]);
    let paid =
        priced.map(|(added, price)| f64::from(added.units) * price.unit + added.circuits * price.circuit);
    paid.zip(plan.discounts.iter().cycle()).map(|(paid, discount)| paid * discount).sum()
}

/// By period: a link's own circuits, less those that it reroutes or plus those rerouted over it.
pub fn link_loads(plan: &Expansion, design: &Design, link: usize) -> Vec<f64> {
    let link = &plan.links[link];
    let sign = if link.high_usage { -1.0 } else { 1.0 };
    let load = |(period, &own): (usize, &f64)| {
        link.routes.iter().fold(own, |load, &route| load + sign * design.reroutes[route][period])
    };
    link.circuits.iter().enumerate().map(load).collect()
}
