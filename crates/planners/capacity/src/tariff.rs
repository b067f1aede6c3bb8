//! What it costs to hold capacity on one facility.

use trunkline_core::contract::Lock;
use trunkline_run::order::Order;

use super::purchase::Supplier;
use super::{Facility, LOCKED_CIRCUITS, NEW, Tier};

/// A linear piece of a tariff: a range of load at one price per circuit.
#[derive(Debug, Clone, Copy)]
pub struct Segment {
    pub start: f64,
    pub end: f64,
    pub price: f64,
}

/// A facility's cost as a convex function of its highest load, beyond what its lock costs anyway.
/// With modules or a fixed cost, the true cost is higher.
#[derive(Debug, Clone)]
pub struct Tariff {
    /// From no load up, by rising price. The last has no end, unless new capacity is limited.
    pub segments: Vec<Segment>,
}

impl Tariff {
    pub fn new(facility: &Facility) -> Self {
        let (prepaid, tiers) = (least_held(facility), relaxed_tiers(facility));
        let mut segments = Vec::new();
        if prepaid > 0.0 {
            segments.push(Segment { start: 0.0, end: prepaid, price: 0.0 });
        }
        let (mut start, mut end) = (prepaid, 0.0);
        for tier in cheapest_first(&tiers).map(|tier| tiers[tier]) {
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

/// In the paper's model: the circuits of each tier that carry `load` and meet the lock at least cost.
pub fn hold(facility: &Facility, load: f64) -> [f64; 3] {
    /// A remainder this much smaller than what is wanted is the solver's rounding.
    const ROUNDING: f64 = 1e-9;
    top_up(&facility.tiers, [0.0; 3], (load / facility.usable).max(least_held(facility)), ROUNDING)
}

/// What the facility costs at least, with no load.
pub fn lock_cost(facility: &Facility) -> f64 {
    let tiers = relaxed_tiers(facility);
    let held = top_up(&tiers, [0.0; 3], least_held(facility), 0.0);
    held.iter().zip(&tiers).map(|(circuits, tier)| circuits * tier.price).sum()
}

/// New capacity has the lowest price per circuit that any purchase of it can have.
fn relaxed_tiers(facility: &Facility) -> [Tier; 3] {
    let (supplier, mut tiers) = (Supplier::new(facility), facility.tiers);
    let prices = facility.offers.iter().flatten().map(|offer| supplier.price_of(offer) / offer.capacity);
    let price = prices.reduce(f64::min).unwrap_or(tiers[NEW].price);
    let fixed = if supplier.new_limit > 0.0 { facility.fixed_cost / supplier.new_limit } else { 0.0 };
    tiers[NEW] = Tier { circuits: supplier.most_new, price: price + fixed };
    tiers
}

pub fn least_held(facility: &Facility) -> f64 {
    if facility.lock == Lock::In { LOCKED_CIRCUITS } else { 0.0 }
}

/// Adds to `held`, cheapest tier first. A `negligible` share of what is wanted opens no further tier.
pub fn top_up(tiers: &[Tier; 3], mut held: [f64; 3], wanted: f64, negligible: f64) -> [f64; 3] {
    let mut left = wanted - held.iter().sum::<f64>();
    for tier in cheapest_first(tiers) {
        if left > negligible * wanted {
            let added = left.min(tiers[tier].circuits - held[tier]);
            held[tier] += added;
            left -= added;
        }
    }
    held
}

fn cheapest_first(tiers: &[Tier; 3]) -> [usize; 3] {
    let mut order = [0, 1, 2];
    order.order_by(|&a, &b| tiers[a].price.total_cmp(&tiers[b].price));
    order
}
