//! Simulated annealing on the metrics.

use trunkline_run::{Rng, Stopped};
use trunkline_search::annealing::{Metropolis, Moves, Parameters, StageLength};

use super::Step;
use super::bound::Bound;
use super::moves::draw_move;
use super::states::{Peaks, States};

const STAGES: u64 = 20;
/// In each stage, p is 2 to a power that rises from the first of these to the last.
const SQUARINGS: [u64; 2] = [4, 7];
/// A move is the smallest of so many, since a small change moves little traffic.
const CHOICES: usize = 2;

/// One cooling. The cost is a logarithm, so a temperature is a share of the peak.
pub struct Cooling {
    pub moves: u64,
    pub temperatures: [f64; 2],
}

struct Walk<'a, 'b> {
    states: &'b mut States<'a>,
    rng: &'b mut Rng,
    /// Since the last check against all failures and periods: the lowest peak, its metrics, and the work.
    best: Option<(f64, Vec<u32>)>,
    work: u64,
    /// The lowest peak that has passed such a check, or that has been traced.
    lowest: f64,
}

impl Cooling {
    pub async fn run(
        &self,
        states: &mut States<'_>,
        bound: &mut Bound<'_>,
        rng: &mut Rng,
    ) -> Result<(), Stopped> {
        let (network, [first_temperature, last_temperature]) = (states.network, self.temperatures);
        let (search, stage_length) = (network.search, StageLength::Moves(self.moves.div_ceil(STAGES)));
        let schedule = Parameters {
            scale: 1.0,
            first_temperature,
            last_temperature,
            stages: STAGES,
            stage_length,
            max_work: None,
        };
        let peak = states.peak();
        search.trace_state(|| (Step::Cool { moves: self.moves, peak }, states.pieces()));
        let mut walk = Walk { states, rng, best: None, work: 0, lowest: peak };
        for stage in 0..STAGES {
            let [first, last] = SQUARINGS;
            walk.states.set_power((first + stage * (last + 1 - first) / STAGES) as u32);
            schedule.run_stages([stage], &mut walk, &search.run).await?;
            if walk.work >= network.scan_work() || stage + 1 == STAGES {
                walk.check(bound).await?;
            }
        }
        Ok(())
    }
}

impl Walk<'_, '_> {
    /// Tries the best metrics under every failure and in every period, and offers them if they hold up.
    async fn check(&mut self, bound: &mut Bound<'_>) -> Result<(), Stopped> {
        let (network, Some((mut peak, metrics))) = (self.states.network, self.best.take()) else {
            return Ok(());
        };
        self.work = 0;
        if !self.states.is_whole() {
            let peaks = Peaks::of(network, &metrics).await?;
            bound.cap(&peaks);
            self.states.heed(&peaks).await?;
            peak = peaks.highest;
        }
        self.lowest = self.lowest.min(peak);
        network.offer_if_lower(peak, metrics);
        network.search.checkpoint().await
    }
}

impl Moves for Walk<'_, '_> {
    fn cost(&self) -> f64 {
        self.states.cost()
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        let states = &mut *self.states;
        if let Some(step) = draw_move(states, CHOICES, self.rng) {
            if states.attempt(&step.changes, step.state, metropolis.threshold(self.rng)).is_some() {
                let (arc, metric) = step.changes[0];
                let metrics = [states.metrics[arc], metric];
                states.commit(&step.changes);
                let peak = states.peak();
                if self.best.as_ref().is_none_or(|(lowest, _)| peak < *lowest) {
                    self.best = Some((peak, states.metrics.clone()));
                }
                if let Some(search) = states.network.search.if_recorded().filter(|_| peak < self.lowest) {
                    let (kind, busy, destination) = (step.kind, step.busy, step.destination);
                    search.trace_state(|| {
                        (Step::Move { kind, busy, destination, arc, metrics, peak }, states.pieces())
                    });
                    self.lowest = peak;
                }
            } else {
                states.undo();
            }
        }
        let work = states.take_work();
        self.work += work;
        Ok(Some(work))
    }
}
