//! Gradient projection (Bertsekas and Gafni 1983): moves each demand towards its shortest path, where a channel's
//! length rises with its load. It is far quicker than the simplex method, but never exact.
//!
//! It minimises `Σ_c base_c load_c + slope_c (load_c − target_c)₊² / 2`.

use trunkline_run::{Stopped, work};

use super::flow::{DemandFlow, Router, StateFlow};
use super::parameters::PARAMETERS;
use super::pricing::{Path, length_of};
use crate::network::{Kind, Source, typical};

/// A path must be shorter by this share to gain flow.
const MIN_GAIN: f64 = 1e-4;
/// The steps in which a share may move. They leave no crumbs, and are short to write.
const SHARE_STEPS: [f64; 6] = [1.0, 0.5, 0.25, 0.05, 0.01, 0.001];

/// By channel. `base` is infinite for one that is down.
pub struct Penalty {
    pub base: Vec<f64>,
    pub slopes: Vec<f64>,
    pub targets: Vec<f64>,
    /// A demand moves in the largest step that is no more than this, or all would end up split.
    pub quantum: f64,
    /// A path must also be shorter by this length.
    pub min_gain: f64,
}

impl Penalty {
    #[inline]
    pub fn excess_price(&self, channel: usize, load: f64) -> f64 {
        self.slopes[channel] * (load - self.targets[channel]).max(0.0)
    }

    #[inline]
    fn length(&self, channel: usize, load: f64) -> f64 {
        self.base[channel] + self.excess_price(channel, load)
    }
}

/// The loads of a state while its flow moves.
struct Mover<'a> {
    penalty: &'a Penalty,
    loads: &'a mut [f64],
    lengths: Vec<f64>,
    /// How many times each channel is on the new path, less on the old.
    marks: Vec<i8>,
    changes: Vec<(usize, f64)>,
}

impl Router<'_> {
    /// Reroutes a state until it fits `capacities`, or stops getting closer. Returns whether it fits.
    pub async fn squeeze(&mut self, flow: &mut StateFlow, capacities: &[f64]) -> Result<bool, Stopped> {
        let network = self.network;
        let (usual, limits) =
            (typical(capacities.iter().copied()), flow.by_channel(network, capacities, f64::INFINITY));
        let margin = PARAMETERS.margin * usual;
        let base = |(&price, &capacity): (&f64, &f64)| match capacity > 0.0 {
            true => PARAMETERS.base_length * margin * (1.0 + price / self.price_unit).min(10.0),
            false => usual,
        };
        let mut penalty = Penalty {
            base: flow.by_channel(
                network,
                &Vec::from_iter(self.prices.iter().zip(capacities).map(base)),
                f64::INFINITY,
            ),
            quantum: margin,
            min_gain: 0.0,
            slopes: vec![1.0; limits.len()],
            targets: limits.iter().map(|limit| limit - margin).collect(),
        };
        let (mut least, mut stalls) = (f64::INFINITY, 0);
        for _ in 0..PARAMETERS.max_sweeps {
            self.sweep(flow, &penalty, Some(&limits)).await?;
            self.measure_loads(flow).await?;
            let excess: f64 =
                flow.loads.iter().zip(&limits).map(|(load, limit)| (load - limit).max(0.0)).sum();
            stalls = if excess < PARAMETERS.least_progress * least { 0 } else { stalls + 1 };
            least = least.min(excess);
            if excess == 0.0 || stalls >= PARAMETERS.max_stalls {
                break;
            }
            // As in the method of multipliers, a channel that stays too full aims lower.
            for ((target, load), limit) in penalty
                .targets
                .iter_mut()
                .zip(&flow.loads)
                .zip(&limits)
                .filter(|(_, limit)| limit.is_finite())
            {
                *target =
                    (*target - PARAMETERS.multiplier_step * (load - limit + margin)).min(limit - margin);
            }
        }
        Ok(flow.fits(network, capacities))
    }

    /// Visits each demand once. With `limits`, it ends as soon as all loads are within them.
    pub async fn sweep(
        &mut self,
        flow: &mut StateFlow,
        penalty: &Penalty,
        limits: Option<&[f64]>,
    ) -> Result<(), Stopped> {
        let (circuits, count) = (&self.circuits[flow.state.period], flow.loads.len());
        let lengths = (0..count).map(|channel| penalty.length(channel, flow.loads[channel])).collect();
        let mut mover =
            Mover { penalty, loads: &mut flow.loads, lengths, marks: vec![0; count], changes: Vec::new() };
        let mut shortest = Vec::new();
        // The pairs of a failure may lie on a channel that is down, which has no length to compare.
        let moves_pairs = self.splits_pairs && flow.state.failure.is_none();
        for commodity in
            self.network.commodities.iter().filter(|each| each.kind != Kind::Paired || moves_pairs)
        {
            if let Some(limits) = limits {
                let is_congested = |source: &Source| {
                    let mut channels = flow.demands[source.demand]
                        .paths()
                        .flat_map(|(path, _)| path.iter().map(|&channel| channel as usize));
                    channels.any(|channel| mover.loads[channel] > penalty.targets[channel])
                };
                if mover.loads.iter().zip(limits).all(|(load, limit)| load <= limit) {
                    break;
                } else if !commodity.sources.iter().any(is_congested) {
                    continue;
                }
            }
            let work =
                self.pricer.grow(commodity, &mover.lengths) + work::visits(2 * commodity.sources.len());
            self.run.spend(work).await?;
            for source in commodity.sources.iter().filter(|source| circuits[source.demand] > 0.0) {
                let demand = &mut flow.demands[source.demand];
                if demand.longest(&mover.lengths)
                    > self.pricer.length(source) * (1.0 + MIN_GAIN) + penalty.min_gain
                {
                    self.pricer.write_path(source, &mut shortest);
                    mover.move_to(demand, &shortest, circuits[source.demand]);
                }
            }
        }
        Ok(())
    }
}

impl Mover<'_> {
    fn move_to(&mut self, demand: &mut DemandFlow, shortest: &[u32], circuits: f64) {
        if demand.others().is_empty() {
            let share = self.shift(&demand.key, shortest, 1.0, circuits);
            if share == 1.0 {
                demand.key = shortest.into();
            } else if share > 0.0 {
                *demand = DemandFlow::shared(vec![
                    (Path::clone(&demand.key), 1.0 - share),
                    (shortest.into(), share),
                ]);
            }
            return;
        }
        let (mut paths, mut gained) =
            (Vec::from_iter(demand.paths().map(|(path, share)| (Path::clone(path), share))), 0.0);
        for (path, share) in &mut paths {
            let moved = self.shift(path, shortest, *share, circuits);
            (*share, gained) = (*share - moved, gained + moved);
        }
        if gained > 0.0 {
            match paths.iter_mut().find(|(path, _)| **path == *shortest) {
                Some((_, share)) => *share += gained,
                None => paths.push((shortest.into(), gained)),
            }
            *demand = DemandFlow::shared(paths);
        }
    }

    /// Moves up to the share `most` of a demand, until both paths are as long. Returns the share.
    fn shift(&mut self, from: &[u32], to: &[u32], most: f64, circuits: f64) -> f64 {
        let first = length_of(to, &self.lengths) - length_of(from, &self.lengths);
        if first >= 0.0 {
            return 0.0;
        }
        for (path, sign) in [(to, 1), (from, -1)] {
            path.iter().for_each(|&channel| self.marks[channel as usize] += sign);
        }
        self.changes.clear();
        for channel in to.iter().chain(from).map(|&channel| channel as usize) {
            let mark = std::mem::take(&mut self.marks[channel]);
            self.changes.extend((mark != 0).then_some((channel, f64::from(mark))));
        }
        let difference = |share: f64| {
            let lengths = self.changes.iter().map(|&(channel, sign)| {
                sign * self.penalty.length(channel, self.loads[channel] + sign * share * circuits)
            });
            lengths.sum::<f64>()
        };
        // The difference of the lengths is piecewise linear in the share, so a few steps of regula falsi come close.
        let (mut low, mut high, mut share) = ((0.0, first), (most, difference(most)), most);
        for _ in 0..if high.1 > 0.0 { 3 } else { 0 } {
            share = low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1);
            let point = (share, difference(share));
            *if point.1 < 0.0 { &mut low } else { &mut high } = point;
        }
        let step = SHARE_STEPS
            .into_iter()
            .find(|step| step * circuits <= self.penalty.quantum)
            .unwrap_or(SHARE_STEPS[SHARE_STEPS.len() - 1]);
        let share = if most - share < step.min(most) / 2.0 {
            most
        } else {
            ((share / step).round() * step).min(most)
        };
        for &(channel, sign) in &self.changes {
            self.loads[channel] += sign * share * circuits;
            self.lengths[channel] = self.penalty.length(channel, self.loads[channel]);
        }
        share
    }
}
