//! The periods that decide the capacity.

use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};

use crate::Capacity;

/// A period in which no demand is higher than in some other period can borrow that period's routes.
pub struct Binding {
    /// Those that need routes of their own.
    pub periods: Vec<usize>,
    /// For each period, the place in `periods` of the one whose routes it takes.
    pub slots: Vec<usize>,
}

impl Binding {
    pub async fn new(plan: &Capacity, run: &Run) -> Result<Self, Stopped> {
        let total = |period: usize| plan.demands.iter().map(|demand| demand.circuits[period]).sum::<f64>();
        let mut busiest_first: Vec<_> = (0..plan.periods).map(|period| (total(period), period)).collect();
        busiest_first.order_by(|a, b| b.0.total_cmp(&a.0));
        let (mut binding, mut slots) = (Vec::new(), vec![0; plan.periods]);
        for (_, period) in busiest_first {
            run.checkpoint().await?;
            let covers = |&other: &usize| {
                plan.demands.iter().all(|each| each.circuits[period] <= each.circuits[other])
            };
            slots[period] = binding.iter().position(covers).unwrap_or_else(|| {
                binding.push(period);
                binding.len() - 1
            });
        }
        Ok(Self { periods: binding, slots })
    }
}
