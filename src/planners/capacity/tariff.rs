//! What it costs to hold capacity on one facility.

use super::{Facility, LOCKED_CIRCUITS};
use crate::contract::Lock;
use crate::order::Order;

/// A range of capacity at one price per circuit.
#[derive(Debug, Clone, Copy)]
pub struct Band {
    pub start: f64,
    pub end: f64,
    pub price: f64,
}

/// A facility's cost as a convex function of its highest load, beyond what its lock costs anyway.
#[derive(Debug, Clone)]
pub struct Tariff {
    /// From no load up, by rising price. The last has no end.
    pub bands: Vec<Band>,
}

impl Tariff {
    pub fn new(facility: &Facility) -> Self {
        let prepaid = least_held(facility);
        let mut bands = Vec::new();
        if prepaid > 0.0 {
            bands.push(Band { start: 0.0, end: prepaid, price: 0.0 });
        }
        let (mut start, mut end) = (prepaid, 0.0);
        for tier in cheapest_first(facility).map(|tier| facility.tiers[tier]) {
            end += tier.circuits;
            if end > start {
                bands.push(Band { start, end, price: tier.price });
                start = end;
            }
        }
        Self { bands }
    }

    pub fn lowest_price(&self) -> f64 {
        self.bands[0].price
    }

    pub fn highest_price(&self) -> f64 {
        self.bands[self.bands.len() - 1].price
    }

    pub fn cost(&self, load: f64) -> f64 {
        self.bands.iter().map(|band| band.price * (load.clamp(band.start, band.end) - band.start)).sum()
    }

    /// The most that could be earned by letting circuits at `rent`, which is at most the highest price.
    pub fn profit(&self, rent: f64) -> f64 {
        let limited = &self.bands[..self.bands.len() - 1];
        limited.iter().map(|band| (rent - band.price).max(0.0) * (band.end - band.start)).sum()
    }
}

/// The circuits of each tier that carry `load` and meet the lock at least cost.
pub fn hold(facility: &Facility, load: f64) -> [f64; 3] {
    /// A remainder this much smaller than the load is rounding, and opens no further tier.
    const ROUNDING: f64 = 1e-12;
    let (mut held, mut wanted) = ([0.0; 3], load.max(least_held(facility)));
    for tier in cheapest_first(facility) {
        if wanted > ROUNDING * load {
            held[tier] = wanted.min(facility.tiers[tier].circuits);
            wanted -= held[tier];
        }
    }
    held
}

/// What the facility costs with no load.
pub fn lock_cost(facility: &Facility) -> f64 {
    hold(facility, 0.0).iter().zip(&facility.tiers).map(|(circuits, tier)| circuits * tier.price).sum()
}

fn least_held(facility: &Facility) -> f64 {
    if facility.lock == Lock::In { LOCKED_CIRCUITS } else { 0.0 }
}

fn cheapest_first(facility: &Facility) -> [usize; 3] {
    let mut order = [0, 1, 2];
    order.order_by(|&a, &b| facility.tiers[a].price.total_cmp(&facility.tiers[b].price));
    order
}
