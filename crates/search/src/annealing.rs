//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), with the moves plugged in.

use rand::RngExt;
use trunkline_run::{Rng, Run, Stopped, work};

/// The work of drawing and judging any move, beside what the move reports.
const WORK_PER_MOVE: u64 = 8 * work::VISIT;
/// In temperatures. A greater rise would be accepted once in 3,000 tries, which is not worth a logarithm.
const MAX_RISE: f64 = 8.0;

/// A geometric cooling schedule. In stage s, counted from 0,
///
/// ```text
/// T = scale · first · (last / first)^progress,  where progress = max(s / stages, work so far / max_work)
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Parameters {
    /// The cost of a typical part of a solution, so that the temperatures suit any plan and currency.
    pub scale: f64,
    /// As a share of `scale`.
    pub first_temperature: f64,
    /// Likewise.
    pub last_temperature: f64,
    /// The temperature is constant within a stage.
    pub stages: u64,
    pub stage_length: StageLength,
    /// Where moves are slow, this hastens the cooling, which ends once progress passes 1.
    pub max_work: Option<u64>,
}

#[derive(Debug, Clone, Copy)]
pub enum StageLength {
    Moves(u64),
    /// In the unit of [`work`].
    Work(u64),
}

/// A current solution, and the moves from it.
pub trait Moves {
    /// Of the current solution, up to a constant. Lower is better.
    fn cost(&self) -> f64;

    /// Draws a move, and makes it if `metropolis` accepts it. Returns its [`work`], or `None` to end early.
    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped>;

    /// The current solution is the start, or cheaper than all before it.
    fn keep_best(&mut self) {}
}

/// Metropolis's rule at one temperature: a move that costs Δ more is accepted with probability
/// min(1, e^(−Δ/T)).
#[derive(Debug, Clone, Copy)]
pub struct Metropolis {
    temperature: f64,
}

impl Metropolis {
    /// The most that the next move may add to the cost: −T ln U, with U uniform between 0 and 1. Drawn before
    /// the move is priced, it lets the pricing give up early.
    #[inline]
    pub fn threshold(self, rng: &mut Rng) -> f64 {
        -self.temperature * libm::log(rng.random::<f64>().max(f64::MIN_POSITIVE))
    }

    /// For moves so quick to price that the draw counts. It is only made where the answer is in doubt.
    #[inline]
    pub fn accepts(self, rise: f64, rng: &mut Rng) -> bool {
        rise <= 0.0 || (rise < MAX_RISE * self.temperature && rise < self.threshold(rng))
    }
}

impl Parameters {
    /// Runs one whole cooling.
    pub async fn cool(&self, moves: &mut impl Moves, run: &Run) -> Result<(), Stopped> {
        self.run_stages(0..self.stages, moves, run).await
    }

    /// Runs part of a cooling, for a caller that has work of its own between stages. The best solution and
    /// the work are counted afresh.
    pub async fn run_stages(
        &self,
        stages: impl IntoIterator<Item = u64>,
        moves: &mut impl Moves,
        run: &Run,
    ) -> Result<(), Stopped> {
        let (mut best, mut total_work) = (moves.cost(), 0);
        moves.keep_best();
        run.checkpoint().await?;
        for stage in stages {
            let by_work = self.max_work.map_or(0.0, |most| total_work as f64 / most as f64);
            let progress = by_work.max(stage as f64 / self.stages as f64);
            if progress > 1.0 {
                break;
            }
            let metropolis = Metropolis { temperature: self.temperature(progress) };
            let (mut stage_moves, mut stage_work) = (0, 0);
            while match self.stage_length {
                StageLength::Moves(length) => stage_moves < length,
                StageLength::Work(length) => stage_work < length,
            } {
                let Some(work) = moves.try_move(metropolis).await? else { return Ok(()) };
                (stage_moves, stage_work) = (stage_moves + 1, stage_work + work);
                if moves.cost() < best {
                    best = moves.cost();
                    moves.keep_best();
                    // A solution that is good enough ends the run.
                    if run.is_stopped() {
                        return Err(Stopped);
                    }
                }
                run.spend(WORK_PER_MOVE + work).await?;
            }
            total_work += stage_work;
        }
        Ok(())
    }

    fn temperature(&self, progress: f64) -> f64 {
        let (first, last) = (self.first_temperature, self.last_temperature);
        self.scale * first * libm::pow(last / first, progress)
    }
}

#[cfg(test)]
mod tests {
    use trunkline_run::seeded;

    use super::*;

    /// A walk round a circle of states, each with its cost.
    struct Walk {
        costs: Vec<f64>,
        state: usize,
        best: Option<usize>,
        visits: Vec<u32>,
        temperatures: Vec<f64>,
        rng: Rng,
    }

    impl Walk {
        fn new(costs: Vec<f64>) -> Self {
            let visits = vec![0; costs.len()];
            Self { costs, state: 0, best: None, visits, temperatures: Vec::new(), rng: seeded(1) }
        }
    }

    impl Moves for Walk {
        fn cost(&self) -> f64 {
            self.costs[self.state]
        }

        async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
            let count = self.costs.len();
            let next = (self.state + if self.rng.random() { 1 } else { count - 1 }) % count;
            if metropolis.accepts(self.costs[next] - self.cost(), &mut self.rng) {
                self.state = next;
            }
            self.visits[self.state] += 1;
            self.temperatures.push(metropolis.temperature);
            Ok(Some(10))
        }

        fn keep_best(&mut self) {
            self.best = Some(self.state);
        }
    }

    /// At a temperature of 2.
    const STEADY: Parameters = Parameters {
        scale: 4.0,
        first_temperature: 0.5,
        last_temperature: 0.5,
        stages: 1,
        stage_length: StageLength::Moves(200_000),
        max_work: None,
    };

    fn walked(parameters: Parameters, costs: &[f64]) -> Walk {
        let (mut walk, run) = (Walk::new(costs.to_vec()), Run::unlimited());
        run.complete(parameters.cool(&mut walk, &run)).unwrap();
        walk
    }

    #[test]
    fn a_steady_temperature_gives_the_boltzmann_distribution() {
        let costs = [1.0, 4.0, 0.0, 2.5, 6.0];
        let weights = costs.map(|cost| libm::exp(-cost / 2.0));
        for (visits, weight) in walked(STEADY, &costs).visits.into_iter().zip(weights) {
            assert!((f64::from(visits) / 200_000.0 - weight / weights.iter().sum::<f64>()).abs() < 0.015);
        }
    }

    #[test]
    fn the_best_state_is_kept_wherever_the_walk_ends() {
        let hot = Parameters { scale: 100.0, stage_length: StageLength::Moves(5_000), ..STEADY };
        for best in 0..12 {
            let costs = Vec::from_iter((0..12).map(|state| ((state + 12 - best) * 5 % 12) as f64));
            assert_eq!(walked(hot, &costs).best, Some(best));
        }
    }

    #[test]
    fn the_temperature_falls_with_the_stages_or_with_the_work() {
        let assert_temperatures = |stage_length, max_work, expected: &[f64]| {
            let halving =
                Parameters { last_temperature: 0.5 / 16.0, stages: 4, stage_length, max_work, ..STEADY };
            assert_eq!(walked(halving, &[0.0]).temperatures, expected);
        };
        assert_temperatures(StageLength::Moves(1), None, &[2.0, 1.0, 0.5, 0.25]);
        assert_temperatures(StageLength::Work(15), None, &[2.0, 2.0, 1.0, 1.0, 0.5, 0.5, 0.25, 0.25]);
        assert_temperatures(StageLength::Moves(1), Some(20), &[2.0, 0.5, 0.125]);
    }

    #[test]
    fn a_long_cooling_hears_the_time_limit() {
        thread_local!(static NOW: std::cell::Cell<f64> = const { std::cell::Cell::new(0.0) });
        let run = Run::new(|| NOW.replace(NOW.get() + 1.0), 4.0, 0);
        assert_eq!(run.complete(STEADY.cool(&mut Walk::new(vec![0.0]), &run)), Err(Stopped));
    }
}
