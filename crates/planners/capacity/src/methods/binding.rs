//! The periods that decide the capacity.

use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};

use crate::Capacity;

/// A period in which no demand is higher than in some other period can borrow that period's routes. Where
/// routing has a cost it may have cheaper ones, unless its demands are the same.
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
        let is_priced = plan.has_routing_costs();
        for (_, period) in busiest_first {
            run.checkpoint().await?;
            let covers = |&other: &usize| {
                let pairs = plan.demands.iter().map(|each| (each.circuits[period], each.circuits[other]));
                pairs.into_iter().all(|(own, other)| own == other || (own < other && !is_priced))
            };
            slots[period] = binding.iter().position(covers).unwrap_or_else(|| {
                binding.push(period);
                binding.len() - 1
            });
        }
        Ok(Self { periods: binding, slots })
    }
}
