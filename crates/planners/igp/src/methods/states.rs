//! The routings that the search keeps up to date: with nothing failed, and under the failures that have mattered.
//!
//! Their cost is a smooth stand-in for the peak, the logarithm of a p-norm of the utilisations u:
//!
//! ```text
//! cost = ln(Σ uᵖ) / p,  over the failures, periods and arcs
//! ```
//!
//! Unlike the peak, it falls when any of several equally busy arcs is relieved.

use rand::RngExt;
use trunkline_run::order::Order;
use trunkline_run::{Rng, Stopped};

use super::Step;
use super::network::Network;
use super::routing::{Routing, Scratch};

/// Of distances and flows, in all routings together. Each takes up to 24 bytes, with its copies for undoing.
const MAX_CELLS: usize = 12_000_000;
/// So many failures, and so many periods, join at a time.
const MAX_JOINING: usize = 4;
/// A trial is given up once the routings still to be tried would have to shed this share of their sum.
const MAX_RELIEF: f64 = 0.15;

/// An arc with its new metric.
pub type Change = (usize, u32);

pub struct State<'a> {
    failure: Option<usize>,
    pub routing: Routing<'a>,
    measure: Measure,
    /// Of the trial in hand.
    tried: Measure,
}

#[derive(Clone, Copy, Default)]
struct Measure {
    /// Σ (u / reference)ᵖ.
    sum: f64,
    peak: f64,
}

/// The highest utilisation of any arc that metrics can relieve.
pub struct Peaks {
    /// By failure and then period. Nothing has failed in the first, and the rest follow [`Network::failures`].
    pub all: Vec<f64>,
    pub highest: f64,
}

pub struct States<'a> {
    pub network: &'a Network<'a>,
    /// By arc.
    pub metrics: Vec<u32>,
    /// Nothing has failed in the first.
    pub states: Vec<State<'a>>,
    periods: Vec<usize>,
    /// p is 2 to this power.
    squarings: u32,
    /// Near the peak, so that the powers stay finite.
    reference: f64,
    scratch: Scratch,
    work: u64,
}

impl Peaks {
    /// Routes all periods, under each failure in turn.
    pub async fn of(network: &Network<'_>, metrics: &[u32]) -> Result<Self, Stopped> {
        let (periods, scratch) = (Vec::from_iter(0..network.plan.periods), &mut Scratch::new(network));
        let mut routing = Routing::new(network, metrics, None, &periods, scratch).await?;
        let mut all = vec![0.0; (1 + network.failures.len()) * periods.len()];
        for (place, peaks) in all.chunks_mut(periods.len()).enumerate() {
            network.down_in(network.failure_at(place)).iter().for_each(|&link| routing.fail(link, scratch));
            for (loads, weight) in routing.loads.chunks(periods.len()).zip(&network.weights) {
                peaks
                    .iter_mut()
                    .zip(loads)
                    .for_each(|(peak, &load)| *peak = f64::max(*peak, load as f64 * weight));
            }
            routing.undo();
            network.search.run.spend(scratch.take_work() + routing.loads.len() as u64).await?;
        }
        Ok(Self { highest: all.iter().copied().fold(0.0, f64::max), all })
    }
}

impl<'a> States<'a> {
    /// With nothing failed, in the period with the most traffic. [`Self::heed`] adds to that.
    pub async fn new(network: &'a Network<'a>, metrics: Vec<u32>) -> Result<Self, Stopped> {
        let (periods, scratch) = (vec![network.plan.busiest_period], Scratch::new(network));
        let mut states = Self {
            network,
            metrics,
            states: Vec::new(),
            periods,
            squarings: 0,
            reference: 1.0,
            scratch,
            work: 0,
        };
        states.route(vec![None]).await?;
        Ok(states)
    }

    async fn route(&mut self, failures: Vec<Option<usize>>) -> Result<(), Stopped> {
        for failure in failures {
            let routing =
                Routing::new(self.network, &self.metrics, failure, &self.periods, &mut self.scratch).await?;
            self.states.push(State {
                failure,
                routing,
                measure: Measure::default(),
                tried: Measure::default(),
            });
        }
        self.set_power(self.squarings);
        Ok(())
    }

    /// Goes on from other metrics, with the same failures and periods.
    pub async fn restart(&mut self, metrics: &[u32]) -> Result<(), Stopped> {
        self.metrics.copy_from_slice(metrics);
        let failures = self.states.drain(..).map(|state| state.failure).collect();
        self.route(failures).await
    }

    /// Whether it has every failure and period.
    pub fn is_whole(&self) -> bool {
        self.states.len() > self.network.failures.len() && self.periods.len() == self.network.plan.periods
    }

    /// Takes on the failures and periods in which some metrics did worse than in any that it has.
    pub async fn heed(&mut self, peaks: &Peaks) -> Result<(), Stopped> {
        let (network, count) = (self.network, self.network.plan.periods);
        let place_of = |cell: usize| (network.failure_at(cell / count), cell % count);
        let has = |failure| self.states.iter().any(|state| state.failure == failure);
        let is_known = |&cell: &usize| self.periods.contains(&place_of(cell).1) && has(place_of(cell).0);
        let known = (0..peaks.all.len()).filter(is_known).map(|cell| peaks.all[cell]).fold(0.0, f64::max);
        let mut worse = Vec::from_iter((0..peaks.all.len()).filter(|&cell| peaks.all[cell] > known));
        worse.order_by(|&a, &b| peaks.all[b].total_cmp(&peaks.all[a]));
        let (mut joining, old_periods) = (Vec::new(), self.periods.len());
        for cell in worse {
            let (failure, period) = place_of(cell);
            let is_new = !has(failure) && !joining.contains(&failure) && joining.len() < MAX_JOINING;
            if let Some(failure) = failure.filter(|_| is_new) {
                joining.push(Some(failure));
                network.search.trace(|| Step::Heed { failure, peak: peaks.all[cell] });
            }
            // The worst period of each failure is enough.
            let is_worst = || peaks.all[cell - period..][..count].iter().all(|&peak| peak <= peaks.all[cell]);
            if self.periods.len() < old_periods + MAX_JOINING && !self.periods.contains(&period) && is_worst()
            {
                self.periods.push(period);
            }
        }
        let cells = network.destinations.len() * network.plan.nodes.len() * (1 + self.periods.len());
        let room = (MAX_CELLS / cells.max(1)).max(2);
        joining.truncate(room - 1);
        self.states[1..].order_by(|a, b| b.measure.peak.total_cmp(&a.measure.peak));
        self.states.truncate(room - joining.len());
        if self.periods.len() > old_periods {
            joining.splice(..0, self.states.drain(..).map(|state| state.failure));
        }
        self.route(joining).await
    }

    /// p becomes 2 to this power.
    pub fn set_power(&mut self, squarings: u32) {
        self.squarings = squarings;
        let peaks = self.states.iter().map(|state| self.measure(&state.routing).peak);
        self.reference = peaks.fold(f64::MIN_POSITIVE, f64::max);
        for index in 0..self.states.len() {
            self.states[index].measure = self.measure(&self.states[index].routing);
        }
    }

    #[inline]
    fn term(&self, ratio: f64) -> f64 {
        // The floor keeps the powers clear of subnormal numbers, which are slow, and the cap keeps them finite.
        (0..self.squarings).fold(ratio.clamp(0.1, 8.0), |power, _| power * power)
    }

    fn measure(&self, routing: &Routing) -> Measure {
        let (mut measure, scale) = (Measure::default(), 1.0 / self.reference);
        for (loads, weight) in routing.loads.chunks(routing.periods).zip(&self.network.weights) {
            for &load in loads {
                let utilisation = load as f64 * weight;
                measure.sum += self.term(utilisation * scale);
                if utilisation > measure.peak {
                    measure.peak = utilisation;
                }
            }
        }
        measure
    }

    fn sum(&self) -> f64 {
        self.states.iter().map(|state| state.measure.sum).sum()
    }

    fn cost_of(&self, sum: f64) -> f64 {
        libm::log(self.reference) + libm::log(sum) / f64::from(1 << self.squarings)
    }

    pub fn cost(&self) -> f64 {
        self.cost_of(self.sum())
    }

    pub fn peak(&self) -> f64 {
        self.states.iter().map(|state| state.measure.peak).fold(0.0, f64::max)
    }

    /// By arc, its part of the sum.
    pub fn pressures(&self) -> Vec<f64> {
        let mut pressures = vec![0.0; self.metrics.len()];
        for State { routing, .. } in &self.states {
            for ((sum, loads), weight) in
                pressures.iter_mut().zip(routing.loads.chunks(routing.periods)).zip(&self.network.weights)
            {
                *sum +=
                    loads.iter().map(|&load| self.term(load as f64 * weight / self.reference)).sum::<f64>();
            }
        }
        pressures
    }

    /// A state, an arc and the place of a period, each as likely as its share of the sum.
    pub fn draw_busy_arc(&mut self, rng: &mut Rng) -> (usize, usize, usize) {
        let sums = self.states.iter().map(|state| state.measure.sum);
        let index = draw(sums, self.sum(), rng);
        let (State { routing, measure, .. }, scale) = (&self.states[index], 1.0 / self.reference);
        let by_arc = routing.loads.chunks(routing.periods).zip(&self.network.weights);
        let ratios =
            by_arc.flat_map(|(loads, weight)| loads.iter().map(move |&load| load as f64 * weight * scale));
        let cell = draw(ratios.map(|ratio| self.term(ratio)), measure.sum, rng);
        self.work += 2 * routing.loads.len() as u64;
        (index, cell / routing.periods, cell % routing.periods)
    }

    /// Reroutes under the changes, in state `first` before the others. Returns the cost, unless that rises by more than
    /// `max_rise`. [`Self::commit`] or [`Self::undo`] must follow.
    pub fn attempt(&mut self, changes: &[Change], first: usize, max_rise: f64) -> Option<f64> {
        let (mut sum, mut untried) = (self.sum(), self.sum());
        let most = sum * libm::exp(max_rise * f64::from(1 << self.squarings));
        for index in (first..self.states.len()).chain(0..first) {
            let routing = &mut self.states[index].routing;
            changes
                .iter()
                .for_each(|&(arc, metric)| routing.set_metric(arc, metric.into(), &mut self.scratch));
            let State { routing, measure: old, .. } = &self.states[index];
            let (old, mut new) = (*old, *old);
            if routing.has_changed() {
                self.work += 4 * routing.loads.len() as u64;
                new = self.measure(routing);
            }
            self.states[index].tried = new;
            (sum, untried) = (sum + new.sum - old.sum, untried - old.sum);
            if sum - MAX_RELIEF * untried > most {
                return None;
            }
        }
        Some(self.cost_of(self.states.iter().map(|state| state.tried.sum).sum()))
    }

    pub fn commit(&mut self, changes: &[Change]) {
        changes.iter().for_each(|&(arc, metric)| self.metrics[arc] = metric);
        for state in &mut self.states {
            state.routing.commit();
            state.measure = state.tried;
        }
    }

    pub fn undo(&mut self) {
        self.states.iter_mut().for_each(|state| state.routing.undo());
    }

    /// Makes the changes, whatever they cost.
    pub fn force(&mut self, changes: &[Change]) {
        self.attempt(changes, 0, f64::INFINITY);
        self.commit(changes);
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) + self.scratch.take_work()
    }

    /// For a trace: the metrics, and the loads with nothing failed in the period with the most traffic.
    pub fn pieces(&self) -> Vec<(crate::Piece, f64)> {
        let routing = &self.states[0].routing;
        self.network.pieces(&self.metrics, routing.loads.iter().copied().step_by(routing.periods))
    }
}

/// The place of one of the weights, each as likely as its share of their total.
pub fn draw(weights: impl Iterator<Item = f64>, total: f64, rng: &mut Rng) -> usize {
    let (mut left, mut last) = (total * rng.random::<f64>(), 0);
    for (place, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        (left, last) = (left - weight, place);
        if left < 0.0 {
            break;
        }
    }
    last
}
