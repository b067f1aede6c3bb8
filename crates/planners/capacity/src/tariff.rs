//! What it costs to hold capacity on one facility.

use trunkline_core::contract::Lock;
use trunkline_run::order::Order;

use super::{Facility, LOCKED_CIRCUITS, NEW, Tier};

/// A linear piece of a tariff: a range of load at one price per circuit.
#[derive(Debug, Clone, Copy)]
pub struct Segment {
    pub start: f64,
    pub end: f64,
    pub price: f64,
}

/// A facility's cost as a convex function of its highest load, beyond what its lock costs anyway.
/// It knows nothing of modules.
#[derive(Debug, Clone)]
pub struct Tariff {
    /// From no load up, by rising price. The last has no end, unless new capacity is limited.
    pub segments: Vec<Segment>,
}

impl Tariff {
    pub fn new(facility: &Facility) -> Self {
        let prepaid = least_held(facility);
        let mut segments = Vec::new();
        if prepaid > 0.0 {
            segments.push(Segment { start: 0.0, end: prepaid, price: 0.0 });
        }
        let (mut start, mut end) = (prepaid, 0.0);
        for tier in cheapest_first(&facility.tiers).map(|tier| facility.tiers[tier]) {
            end += tier.circuits;
            if end > start {
                segments.push(Segment { start, end, price: tier.price });
                start = end;
            }
        }
        let usable = facility.usable;
        let as_load = |segment: Segment| Segment {
            start: usable * segment.start,
            end: usable * segment.end,
            price: segment.price / usable,
        };
        Self { segments: segments.into_iter().map(as_load).collect() }
    }

    pub fn lowest_price(&self) -> f64 {
        self.segments.first().map_or(0.0, |segment| segment.price)
    }

    pub fn highest_price(&self) -> f64 {
        self.segments[self.segments.len() - 1].price
    }

    pub fn cost(&self, load: f64) -> f64 {
        self.segments
            .iter()
            .map(|segment| segment.price * (load.clamp(segment.start, segment.end) - segment.start))
            .sum()
    }

    /// The convex conjugate of the cost: `cost*(r) = max_y (r y − cost(y)) = Σ max(0, r − price) × width`,
    /// over the segments. It is finite only if `r` is at most the highest price.
    pub fn profit(&self, dual_sum: f64) -> f64 {
        let limited = &self.segments[..self.segments.len() - 1];
        limited
            .iter()
            .map(|segment| (dual_sum - segment.price).max(0.0) * (segment.end - segment.start))
            .sum()
    }
}

/// The circuits of each tier that carry `load` and meet the lock at least cost.
pub fn hold(facility: &Facility, load: f64) -> [f64; 3] {
    /// A module is not bought for a shortfall of this share, which is within the evaluator's tolerance.
    const SHORTFALL: f64 = 5e-7;
    let wanted = (load / facility.usable).max(least_held(facility));
    let fractional = fill(&facility.tiers, wanted, 0.0);
    if facility.module == 0.0 {
        return fractional;
    }
    let with_modules = |count: f64| {
        let (mut on_hand, new) = (facility.tiers, count * facility.module);
        on_hand[NEW].circuits = 0.0;
        let mut held = fill(&on_hand, wanted, new);
        held[NEW] = new;
        held
    };
    // The cost is convex in the new circuits, so the best whole number is next to the best fraction.
    let modules =
        (fractional[NEW] / facility.module).min((facility.tiers[NEW].circuits / facility.module).round());
    let [fewer, more] = [modules.floor(), modules.ceil()].map(with_modules);
    let is_enough = fewer.iter().sum::<f64>() >= wanted * (1.0 - SHORTFALL);
    if is_enough && cost_of(facility, fewer) <= cost_of(facility, more) { fewer } else { more }
}

pub fn cost_of(facility: &Facility, held: [f64; 3]) -> f64 {
    held.iter().zip(&facility.tiers).map(|(circuits, tier)| circuits * tier.price).sum()
}

/// What the facility costs with no load, modules apart.
pub fn lock_cost(facility: &Facility) -> f64 {
    cost_of(facility, fill(&facility.tiers, least_held(facility), 0.0))
}

pub fn least_held(facility: &Facility) -> f64 {
    if facility.lock == Lock::In { LOCKED_CIRCUITS } else { 0.0 }
}

fn fill(tiers: &[Tier; 3], wanted: f64, bought: f64) -> [f64; 3] {
    /// A remainder this much smaller than what is wanted is the solver's rounding, and opens no further tier.
    const ROUNDING: f64 = 1e-9;
    let (mut held, mut left) = ([0.0; 3], wanted - bought);
    for tier in cheapest_first(tiers) {
        if left > ROUNDING * wanted.abs() {
            held[tier] = left.min(tiers[tier].circuits);
            left -= held[tier];
        }
    }
    held
}

fn cheapest_first(tiers: &[Tier; 3]) -> [usize; 3] {
    let mut order = [0, 1, 2];
    order.order_by(|&a, &b| tiers[a].price.total_cmp(&tiers[b].price));
    order
}
