//! Duals of the channels' limits, and the Lagrangian bound that any such duals give.
//!
//! With `π_e ≥ 0` for a unit of size and `ν_e ≥ 0` for a circuit, a channel's length for commodity `k` is
//! `delay_cost_k × delay_e + size_k π_e + ν_e`. The bound is
//! `the pinned circuits' delay cost + Σ_k demand_k dist(k) − dual_rhs(1 − δ)`.

use trunkline_core::graph::ShortestPaths;
use trunkline_run::Stopped;

use super::commodity::Commodity;
use super::range::PeakRange;
use crate::Path;
use crate::methods::finder::Finder;
use crate::methods::network::Network;
use crate::methods::solution::PartialSolution;

/// A shortfall below this share is a rounding error.
const NEGLIGIBLE: f64 = 1e-7;

/// For the designs of one range.
pub struct Duals<'a> {
    pinned: &'a PartialSolution<'a>,
    range: PeakRange,
    /// `π` and `ν`, by channel. None is negative.
    pub per_unit: Vec<f64>,
    pub per_circuit: Vec<f64>,
    /// By channel, the largest size that it can still carry.
    widest: Vec<f64>,
    /// A design in the range scores at least this, plus the reduced costs of its paths.
    pub bound: f64,
}

impl<'a> Duals<'a> {
    /// `utilisation_duals` are `π_e × capacity_e`: the duals of the rows that count in utilisation.
    pub fn new(
        pinned: &'a PartialSolution<'a>,
        range: PeakRange,
        utilisation_duals: &[f64],
        per_circuit: Vec<f64>,
    ) -> Self {
        let network = pinned.network;
        let widest = |channel| match pinned.free_slots(channel) {
            0 => f64::NEG_INFINITY,
            _ => network.limit(channel, range.high) - pinned.loads[channel],
        };
        let per_unit = utilisation_duals
            .iter()
            .zip(&network.capacities)
            .map(|(dual, capacity)| dual / capacity)
            .collect();
        let widest = network.channels().map(widest).collect();
        Self { pinned, range, per_unit, per_circuit, widest, bound: f64::NEG_INFINITY }
    }

    #[inline]
    pub fn length(&self, commodity: &Commodity, channel: usize) -> f64 {
        commodity.delay_cost * self.pinned.network.delays[channel] + self.dual_length(commodity, channel)
    }

    /// By trunk.
    pub fn for_mean_circuit(&self) -> Vec<f64> {
        let (network, size) = (self.pinned.network, self.pinned.network.mean_size());
        let length = |channel: usize| size * self.per_unit[channel] + self.per_circuit[channel];
        network.trunks().map(|trunk| network.channels_of(trunk).map(length).sum()).collect()
    }

    #[inline]
    fn dual_length(&self, commodity: &Commodity, channel: usize) -> f64 {
        commodity.size.sum(channel, |channel, load| match load > self.widest[channel] {
            true => f64::INFINITY,
            false => load * self.per_unit[channel] + self.per_circuit[channel],
        })
    }

    /// Returns the bound. Shows `visit` each commodity that has a route, with the shortest.
    pub async fn price(
        &self,
        commodities: &[Commodity<'_>],
        visit: &mut Visitor<'_>,
    ) -> Result<f64, Stopped> {
        let network = self.pinned.network;
        let shortest =
            total_length(network, commodities, &|commodity, channel| self.length(commodity, channel), visit)
                .await?;
        Ok(self.bound_from(shortest))
    }

    /// `shortest` is at most `Σ_k demand_k dist(k)`.
    pub fn bound_from(&self, shortest: f64) -> f64 {
        let network = self.pinned.network;
        network.score(self.pinned.relative_delay, 0.0) + shortest - self.dual_rhs(network.score(0.0, 1.0))
    }

    /// Whether the duals are a Farkas certificate: with no delay in the lengths,
    /// `Σ_k demand_k dist(k) > dual_rhs(0)`. The circuits then cannot all fit.
    pub async fn prove_overload(&self, commodities: &[Commodity<'_>]) -> Result<bool, Stopped> {
        let dual_length = |commodity: &Commodity, channel| self.dual_length(commodity, channel);
        let shortest = total_length(self.pinned.network, commodities, &dual_length, &mut |_, _| {}).await?;
        Ok(self.is_overload(shortest))
    }

    pub fn is_overload(&self, shortest: f64) -> bool {
        shortest * (1.0 - NEGLIGIBLE) > self.dual_rhs(0.0).max(0.0)
    }

    /// `Σ_e (π_e c_e b_e + ν_e free_slots_e) + max_U (Σ_e π_e c_e − peak_cost) U`, with `U` in the range,
    /// capacities `c_e`, and `b_e` from `PeakRange::row_rhs`.
    fn dual_rhs(&self, peak_cost: f64) -> f64 {
        let (mut fixed, mut per_peak) = (0.0, -peak_cost);
        for (channel, capacity) in self.pinned.network.capacities.iter().enumerate() {
            let utilisation_dual = self.per_unit[channel] * capacity;
            fixed += utilisation_dual * self.range.row_rhs(self.pinned, channel);
            fixed += self.per_circuit[channel] * f64::from(self.pinned.free_slots(channel));
            per_peak += utilisation_dual;
        }
        fixed + (per_peak * self.range.low).max(per_peak * self.range.high)
    }
}

pub type Visitor<'v> = dyn FnMut(usize, &[usize]) + 'v;

/// `Σ_k demand_k dist(k)`.
async fn total_length(
    network: &Network<'_>,
    commodities: &[Commodity<'_>],
    length: &impl Fn(&Commodity, usize) -> f64,
    visit: &mut Visitor<'_>,
) -> Result<f64, Stopped> {
    let (mut tree, mut finder) = (ShortestPaths::new(&network.graph), Finder::new(network));
    let (mut total, mut grown_for, mut path) = (0.0, None, Path::new());
    for (index, commodity @ &Commodity { terms, size, .. }) in commodities.iter().enumerate() {
        let ([from, to], mut distance) = (terms.ends, 0.0);
        if !terms.is_protected {
            if grown_for.replace((to, size)) != Some((to, size)) {
                network.grow(&mut tree, to, |channel| length(commodity, channel)).await?;
            }
            path.clear();
            path.extend(network.path_from(&tree, from));
            distance = tree.distance(from);
        }
        if terms.is_protected || !terms.is_quick(network, &path) {
            let found = finder.shortest(terms, |channel| length(commodity, channel)).await?;
            (path, distance) = (found.route.unwrap_or_default(), found.bound);
        }
        total += commodity.demand() * distance;
        if !path.is_empty() {
            visit(index, &path);
        }
    }
    Ok(total)
}
