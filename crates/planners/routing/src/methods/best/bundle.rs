//! Commodities with one sink and about the same size share two trees of shortest paths.
//!
//! A channel's length is affine in a commodity's size and delay cost, so the distance is concave in them. If a
//! commodity is at least `(1 − t) × low + t × high` in each, then `dist ≥ (1 − t) dist_low + t dist_high`.

use super::commodity::Commodity;
use crate::methods::network::Size;

/// The largest size of a bundle is at most this times its smallest.
const SPREAD: f64 = 4.0;

/// What the length of a channel depends on.
#[derive(Clone, Copy)]
pub struct Probe {
    pub size: Size,
    pub delay_cost: f64,
}

pub struct Bundle<'a> {
    /// By rising forward size.
    pub commodities: &'a [Commodity<'a>],
    /// `low` and `high`.
    pub probes: [Probe; 2],
}

impl<'a> Bundle<'a> {
    /// `commodities` are in the order of [`Commodity::group`].
    pub fn all(mut commodities: &'a [Commodity<'a>]) -> Vec<Self> {
        let mut bundles = Vec::new();
        while let Some(first) = commodities.first() {
            let kind = |commodity: &Commodity| (commodity.terms.is_protected, commodity.terms.ends[1]);
            let is_alike = |other: &&Commodity| {
                kind(other) == kind(first) && other.size.forward <= SPREAD * first.size.forward
            };
            let (alike, rest) = commodities.split_at(commodities.iter().take_while(is_alike).count());
            bundles.push(Self::new(alike));
            commodities = rest;
        }
        bundles
    }

    fn new(commodities: &'a [Commodity<'a>]) -> Self {
        let forward = [0, commodities.len() - 1].map(|index| commodities[index].size.forward);
        // The steepest line from the least value that no commodity lies under.
        let line = |value: fn(&Commodity) -> f64| {
            let low = commodities.iter().map(value).fold(f64::INFINITY, f64::min);
            let rise = |commodity: &Commodity| {
                Some(share(forward, commodity)).filter(|&t| t > 0.0).map(|t| (value(commodity) - low) / t)
            };
            [low, low + commodities.iter().filter_map(rise).reduce(f64::min).unwrap_or(0.0)]
        };
        let (reverse, delay_costs) =
            (line(|commodity| commodity.size.reverse), line(|commodity| commodity.delay_cost));
        let probe = |end: usize| Probe {
            size: Size { forward: forward[end], reverse: reverse[end] },
            delay_cost: delay_costs[end],
        };
        Self { commodities, probes: [0, 1].map(probe) }
    }

    pub fn sink(&self) -> usize {
        self.commodities[0].terms.ends[1]
    }

    /// A lower bound on a commodity's distance, from those of the probes.
    pub fn interpolate(&self, commodity: &Commodity, [low, high]: [f64; 2]) -> f64 {
        low + share(self.probes.map(|probe| probe.size.forward), commodity) * (high - low)
    }
}

/// `t`.
fn share([low, high]: [f64; 2], commodity: &Commodity) -> f64 {
    if high > low { (commodity.size.forward - low) / (high - low) } else { 0.0 }
}
