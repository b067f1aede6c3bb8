//! The search under `max_changes`: ruin and recreate, for each of a rising series of limits.
//!
//! A step gives a few changed arcs today's metrics again. It then makes the best of a sample of moves, again and again,
//! for as long as that helps and the limit allows.

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_run::{Rng, Stopped};
use trunkline_search::annealing::{Metropolis, Moves, Parameters, StageLength};

use super::Step;
use super::bound::Bound;
use super::moves::draw_move;
use super::network::Network;
use super::states::{Change, Peaks, States};
use crate::Design;
use crate::presets::changes_in;

/// Of the moves among which the best is made.
const SAMPLE: u64 = 24;
const MAX_RUINED: usize = 3;
/// p is 2 to this power.
const SQUARINGS: u32 = 5;
const STAGES: u64 = 4;
const TEMPERATURES: [f64; 2] = [0.02, 0.001];
/// A change must lower the cost, or the peak, by this share to be worth making.
const MIN_GAIN: f64 = 1e-5;
/// Up to here every limit is tried, and from here on each is half as high again as the last.
const DENSE_LIMITS: usize = 6;

/// The best designs so far. Each has more changes than the one before it, and a lower peak.
pub struct Curve(Vec<Point>);

struct Point {
    changes: usize,
    peak: f64,
    metrics: Vec<u32>,
}

impl Curve {
    pub fn new(network: &Network, start: Vec<u32>, peak: f64) -> Self {
        Self(vec![Point { changes: changes_in(network.plan, &start), peak, metrics: start }])
    }

    /// Returns whether it betters the curve.
    pub fn add(&mut self, network: &Network, metrics: Vec<u32>, peak: f64) -> bool {
        let changes = changes_in(network.plan, &metrics);
        if self.0.iter().any(|point| point.changes <= changes && point.peak * (1.0 - MIN_GAIN) <= peak) {
            return false;
        }
        self.0.retain(|point| point.changes < changes || point.peak < peak * (1.0 - MIN_GAIN));
        self.0.insert(
            self.0.partition_point(|point| point.changes < changes),
            Point { changes, peak, metrics },
        );
        true
    }

    fn best_within(&self, limit: usize) -> &Point {
        self.0.iter().rfind(|point| point.changes <= limit).unwrap_or(&self.0[0])
    }

    /// Hands the search its last point, with those of the lower limits.
    fn offer(&self, network: &Network, limits: &[usize]) {
        let (today, best) = (&network.plan.today, self.best_within(usize::MAX));
        let mut points = Vec::from_iter(limits.iter().map(|&limit| self.best_within(limit)));
        points.dedup_by_key(|point| point.changes);
        points.retain(|point| (1..best.changes).contains(&point.changes));
        let differing = |point: &Point| {
            point.metrics.iter().copied().enumerate().filter(|&(arc, metric)| metric != today[arc]).collect()
        };
        let fewer = points.into_iter().map(differing).collect();
        network.search.revise(Design { metrics: best.metrics.clone(), fewer });
    }

    /// One cooling for each limit, with about so many moves in all.
    pub async fn improve(
        &mut self,
        most: usize,
        moves: u64,
        states: &mut States<'_>,
        bound: &mut Bound<'_>,
        rng: &mut Rng,
    ) -> Result<(), Stopped> {
        let (network, search) = (states.network, states.network.search);
        let next = |&limit: &usize| {
            (limit < most).then(|| most.min(limit + 1.max(limit / DENSE_LIMITS * DENSE_LIMITS / 2)))
        };
        let limits = Vec::from_iter(std::iter::successors(Some(self.0[0].changes.max(1)), next));
        let steps = moves.div_ceil(STAGES * SAMPLE * 2 * limits.len() as u64);
        let ([first_temperature, last_temperature], stage_length) = (TEMPERATURES, StageLength::Moves(steps));
        let schedule = Parameters {
            scale: 1.0,
            first_temperature,
            last_temperature,
            stages: STAGES,
            stage_length,
            max_work: None,
        };
        for &limit in &limits {
            states.restart(&self.best_within(limit).metrics).await?;
            states.set_power(SQUARINGS);
            let best = (states.peak(), states.metrics.clone());
            let mut walk = Walk { states, rng, limit, best };
            schedule.cool(&mut walk, &search.run).await?;
            let metrics = walk.pruned_best().await?;
            let peaks = Peaks::of(network, &metrics).await?;
            bound.cap(&peaks);
            states.heed(&peaks).await?;
            let (changes, peak) =
                (changes_in(network.plan, &metrics), peaks.highest.max(network.bridge_peak));
            if self.add(network, metrics, peak) {
                search.trace_state(|| (Step::Few { changes, peak }, states.pieces()));
                self.offer(network, &limits);
            }
        }
        Ok(())
    }
}

struct Walk<'a, 'b> {
    states: &'b mut States<'a>,
    rng: &'b mut Rng,
    limit: usize,
    /// The lowest peak, and its metrics.
    best: (f64, Vec<u32>),
}

impl Walk<'_, '_> {
    /// For each change that may be taken back, what does so.
    fn reversals(&self) -> Vec<Vec<Change>> {
        let (network, today) = (self.states.network, &self.states.network.plan.today);
        let may_revert =
            |arc: usize| !network.plan.symmetric || (arc.is_multiple_of(2) && today[arc] == today[arc + 1]);
        let changed =
            (0..today.len()).filter(|&arc| self.states.metrics[arc] != today[arc] && may_revert(arc));
        changed.map(|arc| network.changes_for(arc, today[arc])).collect()
    }

    /// Makes the best of a sample of moves, and returns whether there was one that helps.
    async fn add_best(&mut self) -> Result<bool, Stopped> {
        let (network, states) = (self.states.network, &mut *self.states);
        let (cost, today) = (states.cost(), &network.plan.today);
        let is_full = changes_in(network.plan, &states.metrics) >= self.limit;
        let (mut lowest, mut best) = (cost - MIN_GAIN, None);
        for _ in 0..SAMPLE {
            let Some(step) = draw_move(states, 1, self.rng) else { continue };
            if is_full && step.changes.iter().all(|&(arc, _)| states.metrics[arc] == today[arc]) {
                continue;
            }
            if let Some(cost) = states.attempt(&step.changes, step.state, lowest - cost) {
                (lowest, best) = (cost, Some(step.changes));
            }
            states.undo();
            network.search.run.spend(states.take_work()).await?;
        }
        best.iter().for_each(|changes| states.force(changes));
        if states.peak() < self.best.0 {
            self.best = (states.peak(), states.metrics.clone());
        }
        Ok(best.is_some())
    }

    /// The best metrics, less the changes that their peak can do without. The states are left at them.
    async fn pruned_best(&mut self) -> Result<Vec<u32>, Stopped> {
        self.states.restart(&self.best.1).await?;
        let most = self.best.0.max(self.states.network.bridge_peak) * (1.0 + MIN_GAIN / 2.0);
        for reversal in self.reversals() {
            let redo = Vec::from_iter(reversal.iter().map(|&(arc, _)| (arc, self.states.metrics[arc])));
            self.states.force(&reversal);
            if self.states.peak() > most {
                self.states.force(&redo);
            }
            self.states.network.search.run.spend(self.states.take_work()).await?;
        }
        Ok(self.states.metrics.clone())
    }
}

impl Moves for Walk<'_, '_> {
    fn cost(&self) -> f64 {
        self.states.cost()
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        let (before, most) = (self.states.metrics.clone(), self.cost() + metropolis.threshold(self.rng));
        let (reversals, count) = (self.reversals(), self.rng.random_range(0..=MAX_RUINED as u32) as usize);
        self.states.force(&Vec::from_iter(reversals.sample(self.rng, count).flatten().copied()));
        while self.add_best().await? {}
        if self.cost() > most {
            let differing =
                before.into_iter().enumerate().filter(|&(arc, metric)| metric != self.states.metrics[arc]);
            self.states.force(&Vec::from_iter(differing));
        }
        Ok(Some(self.states.take_work()))
    }
}
