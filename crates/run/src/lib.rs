//! What every computation runs under: a clock, limits, a seed and a trace.
//!
//! A busy web worker hears no message, so long computations are `async` and await
//! [`Run::checkpoint`] in their loops. It pauses them when their slice of time is spent, and
//! unwinds them with [`Stopped`] when the run is over. A loop whose steps are short, or that builds a
//! first design, awaits [`Run::spend`] instead.

mod obstacle;
pub mod order;
mod recorder;
pub mod team;
pub mod work;

use std::cell::Cell;
use std::future::{Future, poll_fn};
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

pub use obstacle::Obstacle;
use rand::SeedableRng;
pub use recorder::{Amounts, Edit, Entry, Event, Packed, Recorder, Recording};
use team::Team;

/// The same sequence on every platform, which `SmallRng` does not give.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// A generator whose sequence depends only on `seed`.
pub fn seeded(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

/// A boxed computation that can pause and be stopped.
///
/// An `async fn` is compiled again in each crate that awaits it, with all that it awaits. A large one that
/// several crates call returns this instead, and is compiled once.
pub type Pending<'a, T = Result<(), Stopped>> = Pin<Box<dyn Future<Output = T> + 'a>>;

/// Seconds since any fixed moment.
pub type Clock = fn() -> f64;

/// The longest slice of a search that shares a tree, since another may be waiting for its nodes.
const SHARING_SECONDS: f64 = 0.01;

/// The run is over: out of time, stopped by the user, or close enough to its bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stopped;

/// What a search should favour. Side by side, the first seeks the proof, and the others feed it designs
/// until they share its tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Duty {
    Both,
    Bound,
    Designs,
}

pub struct Run {
    pub team: Team,
    clock: Clock,
    started: f64,
    time_limit: f64,
    seed: u64,
    slice_end: Cell<f64>,
    work_to_checkpoint: Cell<u64>,
    work_done: Cell<u64>,
    stopped: Cell<bool>,
    recorder: Option<Recorder>,
}

impl Run {
    pub fn new(clock: Clock, time_limit: f64, seed: u64) -> Self {
        Self {
            team: Team::new(0, 1),
            clock,
            started: clock(),
            time_limit,
            seed,
            slice_end: Cell::new(f64::INFINITY),
            work_to_checkpoint: Cell::new(work::BEFORE_FIRST_CHECKPOINT),
            work_done: Cell::new(0),
            stopped: Cell::new(false),
            recorder: None,
        }
    }

    /// A run whose clock stands still.
    pub fn unlimited() -> Self {
        Self::new(|| 0.0, f64::INFINITY, 0)
    }

    pub fn in_team(self, team: Team) -> Self {
        Self { team, ..self }
    }

    pub fn duty(&self) -> Duty {
        match &self.team {
            team if team.is_alone() => Duty::Both,
            team if team.is_lead() => Duty::Bound,
            team if team.is_sharing() => Duty::Both,
            _ => Duty::Designs,
        }
    }

    pub fn recorded_by(self, recorder: &Recorder) -> Self {
        Self { recorder: Some(recorder.clone()), ..self }
    }

    /// For reports only. A method that steered by it would not repeat itself for the same seed.
    pub fn elapsed(&self) -> f64 {
        (self.clock)() - self.started
    }

    pub fn time_limit(&self) -> f64 {
        self.time_limit
    }

    pub fn seconds_left(&self) -> f64 {
        self.time_limit - self.elapsed()
    }

    /// A run of its own that starts now, and ends no later than this one.
    pub fn part(&self, seconds: f64) -> Self {
        Self::new(self.clock, seconds.min(self.seconds_left()), self.seed)
    }

    /// A generator that depends only on the run's seed and on `stream`.
    pub fn rng(&self, stream: u64) -> Rng {
        Rng::seed_from_u64(self.seed ^ stream.rotate_left(32))
    }

    pub fn stop(&self) {
        self.stopped.set(true);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.get()
    }

    /// Await this at least every few milliseconds. It costs one reading of the clock.
    pub async fn checkpoint(&self) -> Result<(), Stopped> {
        self.work_to_checkpoint.set(work::BETWEEN_CHECKPOINTS);
        let now = self.elapsed();
        if now >= self.time_limit {
            self.stop();
        } else if now >= self.slice_end.get() && !self.stopped.get() {
            pause().await;
        }
        if self.stopped.get() { Err(Stopped) } else { Ok(()) }
    }

    /// Pauses at once, for a search that has nothing to do until a message comes.
    pub async fn wait(&self) -> Result<(), Stopped> {
        self.slice_end.set(f64::NEG_INFINITY);
        self.checkpoint().await
    }

    /// Counts [`work`], and reaches a checkpoint once enough has been done since the last one. Until then it
    /// reads no clock and never fails.
    #[inline]
    pub async fn spend(&self, work: u64) -> Result<(), Stopped> {
        self.count(work);
        let left = self.work_to_checkpoint.get().saturating_sub(work);
        self.work_to_checkpoint.set(left);
        if left > 0 { Ok(()) } else { self.checkpoint().await }
    }

    /// Counts [`work`] in a loop that has checkpoints of its own.
    #[inline]
    pub fn count(&self, work: u64) {
        self.work_done.set(self.work_done.get() + work);
    }

    /// All that was counted. By this a method can share its time among its parts, and still repeat itself.
    pub fn work_done(&self) -> u64 {
        self.work_done.get()
    }

    /// Lets `task` compute until its first checkpoint after `seconds`, or to its end.
    pub fn advance<F: Future + ?Sized>(&self, task: Pin<&mut F>, seconds: f64) -> Poll<F::Output> {
        self.slice_end.set(
            self.elapsed() + if self.team.is_sharing() { seconds.min(SHARING_SECONDS) } else { seconds },
        );
        task.poll(&mut Context::from_waker(Waker::noop()))
    }

    /// Runs a task that has a run of its own, with `between` and a checkpoint of this run at each of its checkpoints.
    pub async fn host<F: Future>(
        &self,
        guest: &Self,
        task: F,
        mut between: impl FnMut(),
    ) -> Result<F::Output, Stopped> {
        let mut task = pin!(task);
        loop {
            let state = guest.advance(task.as_mut(), 0.0);
            between();
            if let Poll::Ready(output) = state {
                return Ok(output);
            }
            self.checkpoint().await?;
        }
    }

    /// Runs `task` to its end.
    pub fn complete<F: Future>(&self, task: F) -> F::Output {
        let mut task = pin!(task);
        loop {
            if let Poll::Ready(output) = self.advance(task.as_mut(), f64::INFINITY) {
                return output;
            }
        }
    }

    pub fn is_recorded(&self) -> bool {
        self.recorder.is_some()
    }

    /// Without a recorder, or with a full one, `happening` is never called.
    #[inline]
    pub fn record(&self, happening: impl FnOnce() -> (Event, Edit)) {
        if let Some(recorder) = &self.recorder
            && recorder.has_room()
        {
            let (event, edit) = happening();
            recorder.record(event, edit);
        }
    }
}

async fn pause() {
    let mut resumed = false;
    poll_fn(|_| if std::mem::replace(&mut resumed, true) { Poll::Ready(()) } else { Poll::Pending }).await;
}

/// The operating system's clock. WebAssembly has none, so there the host supplies one.
#[cfg(not(target_arch = "wasm32"))]
pub fn system_clock() -> f64 {
    static ORIGIN: std::sync::OnceLock<std::time::Instant> = std::sync::OnceLock::new();
    ORIGIN.get_or_init(std::time::Instant::now).elapsed().as_secs_f64()
}

#[cfg(test)]
mod tests {
    use super::*;

    thread_local!(static NOW: Cell<f64> = const { Cell::new(0.0) });

    async fn tick_until_stopped(run: &Run) -> Stopped {
        loop {
            NOW.set(NOW.get() + 1.0);
            if let Err(stopped) = run.checkpoint().await {
                return stopped;
            }
        }
    }

    #[test]
    fn a_task_pauses_after_its_slice_and_hears_a_stop() {
        let run = Run::new(|| NOW.get(), f64::INFINITY, 0);
        let mut task = pin!(tick_until_stopped(&run));
        assert!(run.advance(task.as_mut(), 3.0).is_pending());
        assert_eq!(run.elapsed(), 3.0);
        run.stop();
        assert_eq!(run.advance(task.as_mut(), 3.0), Poll::Ready(Stopped));
        assert_eq!(run.elapsed(), 3.0);
    }

    #[test]
    fn a_task_ends_at_the_time_limit() {
        let run = Run::new(|| NOW.get(), 5.0, 0);
        run.complete(tick_until_stopped(&run));
        assert_eq!(run.elapsed(), 5.0);
    }

    #[test]
    fn work_is_interrupted_late_at_first_and_then_often() {
        const STEP: u64 = 1_000;
        let run = Run::new(|| 0.0, 0.0, 0);
        let work_until_stopped = || (1..).find(|_| run.complete(run.spend(STEP)).is_err()).unwrap() * STEP;
        assert_eq!(work_until_stopped(), work::BEFORE_FIRST_CHECKPOINT);
        assert_eq!(work_until_stopped(), work::BETWEEN_CHECKPOINTS);
    }
}
