//! Van Roy and Wolsey's path inequalities, which for lot sizing are the (l, S) inequalities.
//!
//! Each longer sum along a path of rows needs more inflow, up to D. Inflow j joins the sums when they need Dⱼ,
//! and is zero unless its switch yⱼ is on. For any set S of the inflows,
//!
//! ```text
//! Σ outside S of weightⱼ · inflowⱼ + Σ over S of (D − Dⱼ) yⱼ ≥ D
//! ```
//!
//! since the inflows before the first switch that is on must meet the need up to there.

use super::knapsack::{Item, Knapsack, Need};

struct Inflow {
    /// With its largest weight in any of the sums.
    item: Item,
    /// An integer that is above its lower bound whenever the inflow is.
    switch: Option<Item>,
    /// What the sums needed before it joined them.
    earlier_need: f64,
}

#[derive(Default)]
pub struct Path {
    inflows: Vec<Inflow>,
    need: f64,
}

impl Path {
    /// Takes the next sum.
    pub fn extend(&mut self, Need { inflows, need }: Need) {
        let known = self.inflows.len();
        for (item, switch) in inflows {
            match self.inflows[..known].iter_mut().find(|inflow| inflow.item.is_same(&item)) {
                Some(inflow) => inflow.item.weight = inflow.item.weight.max(item.weight),
                None => self.inflows.push(Inflow { item, switch, earlier_need: self.need }),
            }
        }
        self.need = self.need.max(need);
    }

    /// Each inflow counts as itself or as its switch, whichever gives less. `None` unless the LP violates that.
    pub fn inequality(&self) -> Option<Knapsack> {
        let lesser = |inflow: &Inflow| {
            let switch = inflow.switch.map(|switch| switch.weighing(self.need - inflow.earlier_need));
            let amount = |item: &Item| item.weight * item.value;
            let is_less =
                |switch: &Item| (amount(switch), switch.weight) < (amount(&inflow.item), inflow.item.weight);
            let item = switch.filter(is_less).unwrap_or(inflow.item);
            item.weighing(-item.weight)
        };
        let continuous = self.inflows.iter().map(lesser).collect();
        let inequality = Knapsack { integers: Vec::new(), continuous, capacity: -self.need };
        (inequality.efficacy() > 0.0).then_some(inequality)
    }
}
