//! Local search for the least delay under a given peak, by negotiated congestion, as in PathFinder (McMurchie
//! and Ebeling 1995).
//!
//! A circuit may overfill a channel, for a penalty. Penalties rise until some circuit there gives way, perhaps
//! by overfilling another channel, so ejection chains arise by themselves.

use rand::RngExt;
use trunkline_run::{Rng, Stopped};

use super::duals::Duals;
use crate::methods::Step;
use crate::methods::finder::Finder;
use crate::methods::network::Network;
use crate::methods::solution::{IMPROVEMENT, PartialSolution};

/// Costs are shares of what an average circuit adds to D/D₀.
struct Parameters {
    /// The first and lowest penalty.
    min_penalty: f64,
    /// Added to each channel's length, so that paths stay short where channels have no delay.
    hop_cost: f64,
    /// After a design is found, each channel's penalties are multiplied by a draw from this range, so that
    /// circuits contend again.
    decay: std::ops::Range<f64>,
}

const PARAMETERS: Parameters = Parameters { min_penalty: 0.02, hop_cost: 1e-4, decay: 0.4..0.9 };

/// How long to negotiate.
#[derive(Clone, Copy)]
pub struct Pace {
    /// A sweep multiplies an overfull channel's penalty by `1 + rise × u`, with `u` uniform from 0.5 to 1.
    pub rise: f64,
    pub sweeps: usize,
    /// It ends sooner once it has found this many designs.
    pub designs: usize,
}

pub struct Negotiation<'a> {
    network: &'a Network<'a>,
    solution: PartialSolution<'a>,
    finder: Finder<'a>,
    limits: Vec<f64>,
    /// By channel, for each unit of size and each circuit too many.
    unit_penalties: Vec<f64>,
    circuit_penalties: Vec<f64>,
    least_unit_penalty: f64,
    average_cost: f64,
}

impl<'a> Negotiation<'a> {
    pub fn new(solution: PartialSolution<'a>, peak: f64) -> Self {
        let network = solution.network;
        network.search.trace(|| Step::Negotiate { target: peak.min(1.0) });
        let average_cost = 1.0 / network.sizes.len() as f64;
        let least_unit_penalty = PARAMETERS.min_penalty / network.total_size().max(1.0);
        Self {
            network,
            solution,
            finder: Finder::new(network),
            limits: network.channels().map(|channel| network.limit(channel, peak.min(1.0))).collect(),
            unit_penalties: vec![least_unit_penalty; network.channels().len()],
            circuit_penalties: vec![PARAMETERS.min_penalty * average_cost; network.channels().len()],
            least_unit_penalty,
            average_cost,
        }
    }

    /// Starts from the linear program's duals, which are close to where the penalties would settle.
    pub fn with_duals(mut self, duals: &Duals) -> Self {
        let delay_weight = self.network.plan.delay_weight.max(PARAMETERS.min_penalty);
        for channel in self.network.channels() {
            self.unit_penalties[channel] += duals.per_unit[channel] / delay_weight;
            self.circuit_penalties[channel] += duals.per_circuit[channel] / delay_weight;
        }
        self
    }

    /// Routes the circuits that have no path yet, and offers each design that it then reaches.
    pub async fn run(mut self, pace: Pace, rng: &mut Rng) -> Result<(), Stopped> {
        for circuit in self.solution.unrouted() {
            self.reroute(circuit, 1.0).await?;
        }
        if !self.solution.unrouted().is_empty() {
            return Ok(());
        }
        let mut order: Vec<_> = (0..self.network.sizes.len()).collect();
        let mut designs = 0;
        for _ in 0..pace.sweeps {
            shuffle(&mut order, rng);
            self.network.spend(order.len() + self.limits.len()).await?;
            if self.raise_penalties(pace.rise, rng) {
                for &circuit in &order {
                    if self.is_on_overfull(circuit) {
                        self.reroute(circuit, 1.0).await?;
                    }
                }
                continue;
            }
            self.solution.offer();
            while self.sweep(&order, f64::INFINITY).await? {}
            self.solution.offer();
            designs += 1;
            if designs == pace.designs {
                break;
            }
            self.lower_penalties(rng);
            self.sweep(&order, 1.0).await?;
        }
        self.solution.offer();
        Ok(())
    }

    fn is_overfull(&self, channel: usize) -> bool {
        self.solution.loads[channel] > self.limits[channel]
            || self.solution.counts[channel] > self.network.slots[channel]
    }

    fn is_on_overfull(&self, circuit: usize) -> bool {
        self.network.sizes[circuit]
            .along(self.solution.path(circuit))
            .any(|(channel, _)| self.is_overfull(channel))
    }

    /// Returns whether any channel is overfull.
    fn raise_penalties(&mut self, rise: f64, rng: &mut Rng) -> bool {
        let mut any = false;
        for channel in self.network.channels() {
            if self.is_overfull(channel) {
                let (too_wide, too_many) = (
                    self.solution.loads[channel] > self.limits[channel],
                    self.solution.counts[channel] > self.network.slots[channel],
                );
                let penalties = if too_many && (!too_wide || rng.random()) {
                    &mut self.circuit_penalties
                } else {
                    &mut self.unit_penalties
                };
                penalties[channel] *= 1.0 + rise * rng.random_range(0.5..1.0);
                any = true;
            }
        }
        any
    }

    fn lower_penalties(&mut self, rng: &mut Rng) {
        for (unit, circuit) in self.unit_penalties.iter_mut().zip(&mut self.circuit_penalties) {
            let decay = rng.random_range(PARAMETERS.decay);
            *unit = (*unit * decay).max(self.least_unit_penalty);
            *circuit = (*circuit * decay).max(PARAMETERS.min_penalty * self.average_cost);
        }
    }

    /// Returns whether any circuit moved.
    async fn sweep(&mut self, order: &[usize], penalty_factor: f64) -> Result<bool, Stopped> {
        let mut moved = false;
        for &circuit in order {
            moved |= self.reroute(circuit, penalty_factor).await?;
        }
        Ok(moved)
    }

    /// Moves a circuit if another path is shorter. A channel's length is
    /// `weight × delay + hop cost + penalty_factor × (excess size × unit penalty + circuit penalty if no slot is free)`.
    async fn reroute(&mut self, circuit: usize, penalty_factor: f64) -> Result<bool, Stopped> {
        if !self.solution.may_move(circuit) {
            return Ok(false);
        }
        let network = self.network;
        let old = self.solution.unroute(circuit);
        let (size, weight) = (network.sizes[circuit], network.weights[circuit]);
        let penalty = |channel: usize, load: f64| {
            let excess = (self.solution.loads[channel] + load - self.limits[channel]).min(load);
            let for_size =
                if excess > 0.0 { penalty_factor * excess * self.unit_penalties[channel] } else { 0.0 };
            match network.slots[channel] {
                0 => f64::INFINITY,
                slots if self.solution.counts[channel] >= slots => {
                    for_size + penalty_factor * self.circuit_penalties[channel]
                }
                _ => for_size,
            }
        };
        let length = |channel: usize| {
            weight * network.delays[channel]
                + PARAMETERS.hop_cost * self.average_cost
                + size.sum(channel, penalty)
        };
        let total = |path: &[usize]| path.iter().map(|&channel| length(channel)).sum::<f64>();
        let shortest = self.finder.route(circuit, length).await?;
        let better =
            shortest.filter(|path| old.is_empty() || total(path) < (1.0 - IMPROVEMENT) * total(&old));
        let moved = better.is_some();
        self.solution.place(circuit, better.unwrap_or(old));
        Ok(moved)
    }
}

/// Draws 32-bit numbers, so that every platform gives the same order.
fn shuffle(items: &mut [usize], rng: &mut Rng) {
    for last in 1..items.len() {
        items.swap(last, rng.random_range(0..=last as u32) as usize);
    }
}
