//! How much work a heuristic gets beside the tree.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;

use crate::Rings;

/// After `n` failures in a row, a heuristic gets `share / (1 + n / patience)` of the tree's work, so that the proof gets
/// ever more of the time.
#[derive(Clone, Copy)]
pub struct Pace {
    pub share: f64,
    pub patience: f64,
}

pub struct Pacer {
    pace: Pace,
    failures: f64,
    /// In the tree's work.
    next_turn: f64,
}

impl Pacer {
    pub fn new(pace: Pace) -> Self {
        Self { pace, failures: 0.0, next_turn: 0.0 }
    }

    pub fn is_due(&self, tree_work: u64) -> bool {
        self.next_turn <= tree_work as f64
    }

    pub async fn take_turn<T>(
        &mut self,
        heuristic: impl Future<Output = Result<T, Stopped>>,
        search: &Search<Rings>,
    ) -> Result<(), Stopped> {
        let (before, revision) = (search.run.work_done(), search.revision());
        heuristic.await?;
        self.failures = if search.revision() == revision { self.failures + 1.0 } else { 0.0 };
        let work = (search.run.work_done() - before + 1) as f64;
        self.next_turn += work * (1.0 + self.failures / self.pace.patience) / self.pace.share;
        Ok(())
    }
}
