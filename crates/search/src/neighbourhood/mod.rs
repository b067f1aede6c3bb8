//! Large neighbourhood search (LNS): each round frees a part of the incumbent, and solves for that part with
//! the rest held. A planner chooses and solves the parts, through [`Neighbourhoods`].
//!
//! Only improvements are accepted: each round starts from the search's best design, wherever that came from.
//! The size of a neighbourhood follows what the planner can solve to its end.

#[cfg(test)]
mod tests;

use trunkline_core::contract::{Planner, Search};
use trunkline_run::Stopped;

/// How the size s adapts, in the planner's own unit.
///
/// ```text
/// s ← s + step + ⌊share · s⌋        after a neighbourhood that is exhausted
/// s ← s − step − ⌊share · (s − 1)⌋  after any other
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Sizes {
    pub first: f64,
    pub min: f64,
    /// If this is below `min`, the plan is too small for neighbourhoods, and none is searched.
    pub max: f64,
    pub step: f64,
    pub share: f64,
}

impl Sizes {
    pub const fn fixed(size: f64) -> Self {
        Self { first: size, min: size, max: size, step: 0.0, share: 0.0 }
    }

    fn after(self, size: f64, is_exhausted: bool) -> f64 {
        let change = |of: f64| self.step + (self.share * of).floor();
        let size = if is_exhausted { size + change(size) } else { size - change(size - 1.0) };
        size.clamp(self.min, self.max)
    }
}

/// A run of rounds ends at the first of these that it reaches.
#[derive(Debug, Clone, Copy)]
pub struct Budget {
    pub rounds: u64,
    /// In the unit of [`Effort::work`].
    pub work: f64,
    /// Rounds in a row without a better design, those of earlier runs included.
    pub failures: u64,
}

impl Budget {
    pub const fn rounds(rounds: u64) -> Self {
        Self { rounds, work: f64::INFINITY, failures: u64::MAX }
    }

    pub const fn work(work: f64) -> Self {
        Self { work, ..Self::rounds(u64::MAX) }
    }
}

/// How the search of one neighbourhood went.
pub struct Effort {
    /// It was searched to its end, and not to a limit.
    pub is_exhausted: bool,
    /// Zero will do where no budget counts it.
    pub work: f64,
}

pub trait Neighbourhoods<P: Planner> {
    /// What is freed.
    type Part;

    fn choose(&mut self, incumbent: &P::Design, size: f64) -> Self::Part;

    /// Offers designs as it finds them, so that a stop loses none, and proves no bound. The last `failures`
    /// rounds found nothing better.
    async fn solve(
        &mut self,
        part: Self::Part,
        incumbent: &P::Design,
        failures: u64,
    ) -> Result<Effort, Stopped>;
}

/// What the search remembers from one run of rounds to the next.
pub struct Lns {
    sizes: Sizes,
    size: f64,
    failures: u64,
}

impl Lns {
    pub fn new(sizes: Sizes) -> Self {
        Self { sizes, size: sizes.first.min(sizes.max), failures: 0 }
    }

    /// Of the next neighbourhood.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// Returns the work that it took. It does nothing until the search has a design.
    pub async fn run<P: Planner>(
        &mut self,
        neighbourhoods: &mut impl Neighbourhoods<P>,
        budget: Budget,
        search: &Search<P>,
    ) -> Result<f64, Stopped> {
        let (mut rounds, mut work) = (0, 0.0);
        while self.sizes.min <= self.sizes.max
            && rounds < budget.rounds
            && work < budget.work
            && self.failures < budget.failures
            && let Some(incumbent) = search.best()
        {
            let before = search.objective();
            search.checkpoint().await?;
            let part = neighbourhoods.choose(&incumbent, self.size);
            let effort = neighbourhoods.solve(part, &incumbent, self.failures).await?;
            self.size = self.sizes.after(self.size, effort.is_exhausted);
            self.failures = if search.objective() == before { self.failures + 1 } else { 0 };
            (rounds, work) = (rounds + 1, work + effort.work);
        }
        Ok(work)
    }
}
