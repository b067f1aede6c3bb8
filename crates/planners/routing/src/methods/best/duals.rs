//! Duals of the trunks' limits, and the Lagrangian bound that any such duals give.
//!
//! With `π_e ≥ 0` for a unit of size and `ν_e ≥ 0` for a circuit, a trunk's length for commodity `k` is
//! `delay_cost_k × delay_e + size_k π_e + ν_e`. The bound is
//! `the pinned circuits' delay cost + Σ_k demand_k dist(k) − dual_rhs(1 − δ)`.

use trunkline_core::graph::ShortestPaths;
use trunkline_run::Stopped;

use super::commodity::Commodity;
use super::range::PeakRange;
use crate::methods::network::Network;
use crate::methods::solution::PartialSolution;

/// A shortfall below this share is a rounding error.
const NEGLIGIBLE: f64 = 1e-7;

/// For the designs of one range.
pub struct Duals<'a> {
    pinned: &'a PartialSolution<'a>,
    range: PeakRange,
    /// `π` and `ν`, by trunk. None is negative.
    pub per_unit: Vec<f64>,
    pub per_circuit: Vec<f64>,
    /// By trunk, the largest size that it can still carry.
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
        let widest = |trunk| match pinned.free_slots(trunk) {
            0 => f64::NEG_INFINITY,
            _ => network.limit(trunk, range.high) - pinned.loads[trunk],
        };
        let per_unit = utilisation_duals
            .iter()
            .zip(&network.capacities)
            .map(|(dual, capacity)| dual / capacity)
            .collect();
        let widest = network.trunks().map(widest).collect();
        Self { pinned, range, per_unit, per_circuit, widest, bound: f64::NEG_INFINITY }
    }

    pub fn length(&self, commodity: &Commodity, trunk: usize) -> f64 {
        commodity.delay_cost * self.pinned.network.delays[trunk] + self.dual_length(commodity, trunk)
    }

    /// By trunk.
    pub fn for_mean_circuit(&self) -> Vec<f64> {
        let size = self.pinned.network.mean_size();
        self.per_unit.iter().zip(&self.per_circuit).map(|(per_unit, each)| size * per_unit + each).collect()
    }

    fn dual_length(&self, commodity: &Commodity, trunk: usize) -> f64 {
        if commodity.size > self.widest[trunk] {
            return f64::INFINITY;
        }
        commodity.size * self.per_unit[trunk] + self.per_circuit[trunk]
    }

    /// Sets the bound. Shows `visit` each commodity, with the tree of shortest paths to its second end.
    pub async fn price(&mut self, commodities: &[Commodity], visit: &mut Visitor<'_>) -> Result<(), Stopped> {
        let network = self.pinned.network;
        let shortest =
            total_length(network, commodities, &|commodity, trunk| self.length(commodity, trunk), visit)
                .await?;
        self.bound = network.score(self.pinned.relative_delay, 0.0) + shortest
            - self.dual_rhs(network.score(0.0, 1.0));
        Ok(())
    }

    /// Whether the duals are a Farkas certificate: with no delay in the lengths,
    /// `Σ_k demand_k dist(k) > dual_rhs(0)`. The circuits then cannot all fit.
    pub async fn prove_overload(&self, commodities: &[Commodity]) -> Result<bool, Stopped> {
        let dual_length = |commodity: &Commodity, trunk| self.dual_length(commodity, trunk);
        let shortest = total_length(self.pinned.network, commodities, &dual_length, &mut |_, _| {}).await?;
        Ok(shortest * (1.0 - NEGLIGIBLE) > self.dual_rhs(0.0).max(0.0))
    }

    /// `Σ_e (π_e c_e b_e + ν_e free_slots_e) + max_U (Σ_e π_e c_e − peak_cost) U`, with `U` in the range,
    /// capacities `c_e`, and `b_e` from `PeakRange::row_rhs`.
    fn dual_rhs(&self, peak_cost: f64) -> f64 {
        let (mut fixed, mut per_peak) = (0.0, -peak_cost);
        for (trunk, capacity) in self.pinned.network.capacities.iter().enumerate() {
            let utilisation_dual = self.per_unit[trunk] * capacity;
            fixed += utilisation_dual * self.range.row_rhs(self.pinned, trunk);
            fixed += self.per_circuit[trunk] * f64::from(self.pinned.free_slots(trunk));
            per_peak += utilisation_dual;
        }
        fixed + (per_peak * self.range.low).max(per_peak * self.range.high)
    }
}

pub type Visitor<'v> = dyn FnMut(usize, &ShortestPaths) + 'v;

/// `Σ_k demand_k dist(k)`.
async fn total_length(
    network: &Network<'_>,
    commodities: &[Commodity],
    length: &impl Fn(&Commodity, usize) -> f64,
    visit: &mut Visitor<'_>,
) -> Result<f64, Stopped> {
    let mut tree = ShortestPaths::new(&network.graph);
    let (mut total, mut grown_for) = (0.0, None);
    for (index, commodity) in commodities.iter().enumerate() {
        let [from, to] = commodity.ends;
        if grown_for.replace((to, commodity.size)) != Some((to, commodity.size)) {
            network.grow(&mut tree, to, |trunk| length(commodity, trunk)).await?;
        }
        total += commodity.demand() * tree.distance(from);
        visit(index, &tree);
    }
    Ok(total)
}
