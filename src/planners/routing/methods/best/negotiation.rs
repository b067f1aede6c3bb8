//! Local search for the least delay under a given peak, by negotiated congestion.
//!
//! A circuit may overfill a trunk, for a fine. Fines rise until some circuit there gives way, perhaps by
//! overfilling another trunk, so chains of ejections arise by themselves.

use rand::RngExt;

use super::tolls::Tolls;
use crate::graph::ShortestPaths;
use crate::planners::routing::methods::Step;
use crate::planners::routing::methods::layout::{IMPROVEMENT, Layout};
use crate::planners::routing::methods::network::Network;
use crate::run::{Rng, Stopped};

/// The lowest fine, as a share of what an average circuit adds to D/D₀.
const MIN_FINE: f64 = 0.02;
/// Each hop costs this share too, so that paths stay short where trunks have no delay.
const HOP_COST: f64 = 1e-4;
/// After a design is found, fines fall to a share in this range, so that circuits contend again.
const RELIEF: std::ops::Range<f64> = 0.4..0.9;

/// How long to negotiate.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The most by which a sweep raises a fine, as a share.
    pub rise: f64,
    pub sweeps: usize,
    /// It ends sooner once it has found this many designs.
    pub designs: usize,
}

pub struct Negotiation<'a> {
    network: &'a Network<'a>,
    layout: Layout<'a>,
    tree: ShortestPaths<'a>,
    limits: Vec<f64>,
    /// By trunk, for each unit of size and each circuit too many.
    unit_fines: Vec<f64>,
    circuit_fines: Vec<f64>,
    least_unit_fine: f64,
    average_cost: f64,
}

impl<'a> Negotiation<'a> {
    pub fn new(layout: Layout<'a>, peak: f64) -> Self {
        let network = layout.network;
        network.search.trace(|| Step::Negotiate { target: peak.min(1.0) });
        let average_cost = 1.0 / network.sizes.len() as f64;
        let least_unit_fine = MIN_FINE / network.sizes.iter().sum::<f64>().max(1.0);
        Self {
            network,
            layout,
            tree: ShortestPaths::new(&network.graph),
            limits: network.trunks().map(|trunk| network.limit(trunk, peak.min(1.0))).collect(),
            unit_fines: vec![least_unit_fine; network.trunks().len()],
            circuit_fines: vec![MIN_FINE * average_cost; network.trunks().len()],
            least_unit_fine,
            average_cost,
        }
    }

    /// Starts from the linear program's prices, which are close to where the fines would settle.
    pub fn with_tolls(mut self, tolls: &Tolls) -> Self {
        let delay_weight = self.network.plan.delay_weight.max(MIN_FINE);
        for trunk in self.network.trunks() {
            self.unit_fines[trunk] += tolls.per_unit[trunk] / delay_weight;
            self.circuit_fines[trunk] += tolls.per_circuit[trunk] / delay_weight;
        }
        self
    }

    /// Routes the circuits that have no path yet, and offers each design that it then reaches.
    pub async fn run(mut self, pace: Pace, rng: &mut Rng) -> Result<(), Stopped> {
        for circuit in self.layout.unrouted() {
            self.reroute(circuit, 1.0).await?;
        }
        if !self.layout.unrouted().is_empty() {
            return Ok(());
        }
        let mut order: Vec<_> = (0..self.network.sizes.len()).collect();
        let mut designs = 0;
        for _ in 0..pace.sweeps {
            shuffle(&mut order, rng);
            self.network.spend(order.len() + self.limits.len()).await?;
            if self.raise_fines(pace.rise, rng) {
                for &circuit in &order {
                    if self.layout.path(circuit).iter().any(|&trunk| self.is_overfull(trunk)) {
                        self.reroute(circuit, 1.0).await?;
                    }
                }
                continue;
            }
            self.layout.offer();
            while self.sweep(&order, f64::INFINITY).await? {}
            self.layout.offer();
            designs += 1;
            if designs == pace.designs {
                break;
            }
            self.lower_fines(rng);
            self.sweep(&order, 1.0).await?;
        }
        self.layout.offer();
        Ok(())
    }

    fn is_overfull(&self, trunk: usize) -> bool {
        self.layout.loads[trunk] > self.limits[trunk] || self.layout.counts[trunk] > self.network.slots[trunk]
    }

    /// Returns whether any trunk is overfull.
    fn raise_fines(&mut self, rise: f64, rng: &mut Rng) -> bool {
        let mut any = false;
        for trunk in self.network.trunks() {
            if self.is_overfull(trunk) {
                let (too_wide, too_many) = (
                    self.layout.loads[trunk] > self.limits[trunk],
                    self.layout.counts[trunk] > self.network.slots[trunk],
                );
                let fines = if too_many && (!too_wide || rng.random()) {
                    &mut self.circuit_fines
                } else {
                    &mut self.unit_fines
                };
                fines[trunk] *= 1.0 + rise * rng.random_range(0.5..1.0);
                any = true;
            }
        }
        any
    }

    fn lower_fines(&mut self, rng: &mut Rng) {
        for (unit, circuit) in self.unit_fines.iter_mut().zip(&mut self.circuit_fines) {
            let relief = rng.random_range(RELIEF);
            *unit = (*unit * relief).max(self.least_unit_fine);
            *circuit = (*circuit * relief).max(MIN_FINE * self.average_cost);
        }
    }

    /// Returns whether any circuit moved.
    async fn sweep(&mut self, order: &[usize], severity: f64) -> Result<bool, Stopped> {
        let mut moved = false;
        for &circuit in order {
            moved |= self.reroute(circuit, severity).await?;
        }
        Ok(moved)
    }

    /// Moves a circuit if another path is cheaper, with fines multiplied by `severity`.
    async fn reroute(&mut self, circuit: usize, severity: f64) -> Result<bool, Stopped> {
        if !self.layout.may_move(circuit) {
            return Ok(false);
        }
        let network = self.network;
        let old = self.layout.lift(circuit);
        let (size, weight) = (network.sizes[circuit], network.weights[circuit]);
        let length = |trunk: usize| {
            let mut length = weight * network.delays[trunk] + HOP_COST * self.average_cost;
            let excess = (self.layout.loads[trunk] + size - self.limits[trunk]).min(size);
            if excess > 0.0 {
                length += severity * excess * self.unit_fines[trunk];
            }
            match network.slots[trunk] {
                0 => f64::INFINITY,
                slots if self.layout.counts[trunk] >= slots => length + severity * self.circuit_fines[trunk],
                _ => length,
            }
        };
        let total = |path: &[usize]| path.iter().map(|&trunk| length(trunk)).sum::<f64>();
        let shortest = network.shortest_path(&mut self.tree, circuit, length).await?;
        let better =
            shortest.filter(|path| old.is_empty() || total(path) < (1.0 - IMPROVEMENT) * total(&old));
        let moved = better.is_some();
        self.layout.place(circuit, better.unwrap_or(old));
        Ok(moved)
    }
}

/// Draws 32-bit numbers, so that every platform gives the same order.
fn shuffle(items: &mut [usize], rng: &mut Rng) {
    for last in 1..items.len() {
        items.swap(last, rng.random_range(0..=last as u32) as usize);
    }
}
