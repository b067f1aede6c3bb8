//! Prices on the trunks, and the bound that any such prices give.

use super::band::Band;
use super::commodity::Commodity;
use crate::graph::ShortestPaths;
use crate::planners::routing::methods::layout::Layout;
use crate::planners::routing::methods::network::Network;
use crate::run::Stopped;

/// A shortfall below this share is a rounding error.
const NEGLIGIBLE: f64 = 1e-7;

/// For the designs of one band.
pub struct Tolls<'a> {
    pinned: &'a Layout<'a>,
    band: Band,
    /// By trunk, for a unit of size and for a circuit. None is negative.
    pub per_unit: Vec<f64>,
    pub per_circuit: Vec<f64>,
    /// By trunk, the largest size that it has room for.
    widest: Vec<f64>,
    /// A design of the band scores at least this, plus the excess of its paths' lengths over the shortest.
    pub bound: f64,
}

impl<'a> Tolls<'a> {
    /// `when_full` is what each trunk would collect by size at a utilisation of 1.
    pub fn new(pinned: &'a Layout<'a>, band: Band, when_full: &[f64], per_circuit: Vec<f64>) -> Self {
        let network = pinned.network;
        let widest = |trunk| match pinned.free_slots(trunk) {
            0 => f64::NEG_INFINITY,
            _ => network.limit(trunk, band.high) - pinned.loads[trunk],
        };
        let per_unit =
            when_full.iter().zip(&network.capacities).map(|(toll, capacity)| toll / capacity).collect();
        let widest = network.trunks().map(widest).collect();
        Self { pinned, band, per_unit, per_circuit, widest, bound: f64::NEG_INFINITY }
    }

    pub fn length(&self, commodity: &Commodity, trunk: usize) -> f64 {
        commodity.delay_cost * self.pinned.network.delays[trunk] + self.charge(commodity, trunk)
    }

    /// By trunk.
    pub fn for_mean_circuit(&self) -> Vec<f64> {
        let size = self.pinned.network.mean_size();
        self.per_unit.iter().zip(&self.per_circuit).map(|(per_unit, each)| size * per_unit + each).collect()
    }

    fn charge(&self, commodity: &Commodity, trunk: usize) -> f64 {
        if commodity.size > self.widest[trunk] {
            return f64::INFINITY;
        }
        commodity.size * self.per_unit[trunk] + self.per_circuit[trunk]
    }

    /// Sets the bound. Shows `visit` each commodity, with the tree of shortest paths to its second end.
    pub async fn price(&mut self, commodities: &[Commodity], visit: &mut Visitor<'_>) -> Result<(), Stopped> {
        let network = self.pinned.network;
        let payments =
            total_length(network, commodities, &|commodity, trunk| self.length(commodity, trunk), visit)
                .await?;
        self.bound =
            network.score(self.pinned.relative_delay, 0.0) + payments - self.refund(network.score(0.0, 1.0));
        Ok(())
    }

    /// Whether the circuits must pay more than the trunks can collect, so that they cannot all fit.
    pub async fn prove_overload(&self, commodities: &[Commodity]) -> Result<bool, Stopped> {
        let charge = |commodity: &Commodity, trunk| self.charge(commodity, trunk);
        let payments = total_length(self.pinned.network, commodities, &charge, &mut |_, _| {}).await?;
        Ok(payments * (1.0 - NEGLIGIBLE) > self.refund(0.0).max(0.0))
    }

    /// The most by which the tolls that a design of the band pays can exceed the cost of its peak.
    fn refund(&self, peak_cost: f64) -> f64 {
        let (mut fixed, mut per_peak) = (0.0, -peak_cost);
        for (trunk, capacity) in self.pinned.network.capacities.iter().enumerate() {
            let when_full = self.per_unit[trunk] * capacity;
            fixed += when_full * self.band.allowance(self.pinned, trunk);
            fixed += self.per_circuit[trunk] * f64::from(self.pinned.free_slots(trunk));
            per_peak += when_full;
        }
        fixed + (per_peak * self.band.low).max(per_peak * self.band.high)
    }
}

pub type Visitor<'v> = dyn FnMut(usize, &ShortestPaths) + 'v;

/// Of all circuits on their shortest paths.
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
