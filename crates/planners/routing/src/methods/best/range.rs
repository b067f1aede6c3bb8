//! Ranges of the peak utilisation, on which `best` branches.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::methods::network::{Network, ROUNDING};
use crate::methods::solution::PartialSolution;

/// The linear program's peak may pass a level by this much and still mean it.
const LEVEL_TOLERANCE: f64 = 1e-7;

/// Beyond either of these, the levels lie too close to be worth taking one by one.
const MAX_LEVELS: f64 = 20_000.0;
const LARGEST_MEAN_SIZE: f64 = 40.0;

/// Whether to split ranges down to single levels.
pub fn has_few_levels(network: &Network) -> bool {
    let capacities: BTreeSet<u64> = network.capacities.iter().map(|capacity| capacity.to_bits()).collect();
    network.whole_sizes
        && capacities.into_iter().map(f64::from_bits).sum::<f64>() <= MAX_LEVELS
        && network.total_size() <= LARGEST_MEAN_SIZE * network.sizes.len() as f64
}

/// The designs whose peak utilisation lies from `low` to `high`.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct PeakRange {
    pub low: f64,
    pub high: f64,
}

impl PeakRange {
    /// Holds every design. Where the peak costs nothing, each may as well be said to have a peak of 1.
    pub fn whole(pinned: &PartialSolution) -> Self {
        let low = if pinned.network.plan.delay_weight == 1.0 { 1.0 } else { pinned.peak().min(1.0) };
        Self { low, high: 1.0 }
    }

    /// At a single level each channel has a fixed limit, which whole sizes let us round down.
    pub fn is_level(self) -> bool {
        self.low >= self.high
    }

    /// The right-hand side `b_e` of a channel's row, `unpinned load / capacity − U ≤ b_e`. It is minus the
    /// pinned utilisation, less what rounding the limit down removes at a single level.
    pub fn row_rhs(self, pinned: &PartialSolution, channel: usize) -> f64 {
        let (network, capacity) = (pinned.network, pinned.network.capacities[channel]);
        let rounding =
            if self.is_level() { network.limit(channel, self.high) / capacity - self.high } else { 0.0 };
        rounding - pinned.loads[channel] / capacity
    }

    /// With whole sizes, the peak is a whole load divided by some channel's capacity. Returns the first such
    /// level from `peak` up, and the ranges that hold all the others.
    pub fn split(self, network: &Network, peak: f64) -> Vec<Self> {
        let capacities = || network.capacities.iter().copied();
        let first_from =
            |peak: f64| capacities().map(|c| (peak * c).ceil() / c).fold(f64::INFINITY, f64::min);
        let last_to =
            |peak: f64| capacities().map(|c| (peak * c).floor() / c).fold(f64::NEG_INFINITY, f64::max);
        let level = first_from(peak - LEVEL_TOLERANCE).max(self.low).min(self.high);
        let below = Self { high: last_to(level - ROUNDING), ..self };
        let above = Self { low: first_from(level + ROUNDING), ..self };
        let parts = [Self { low: level, high: level }, below, above];
        parts.into_iter().filter(|range| range.low <= range.high + ROUNDING / 2.0).collect()
    }
}
