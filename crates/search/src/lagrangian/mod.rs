//! Ascent on a Lagrangian dual, with the subproblem plugged in.
//!
//! Rows Ax ≥ b of a minimisation are relaxed with multipliers λ. Then L(λ) = min over x of cx + λ (b − Ax) is
//! a lower bound for any λ in their domains, and b − Ax, for the minimising x, is a subgradient of L at λ.
//!
//! [`volume`] converges further, and estimates the linear program's solution too. [`subgradient`] gives a
//! rough bound in a few steps.

pub mod subgradient;
#[cfg(test)]
mod tests;
pub mod volume;

use trunkline_run::Stopped;

/// What is left of a minimisation once some rows are relaxed.
pub trait Subproblem {
    /// Minimises for these multipliers. `solution` is all zero, and receives x, or whatever linear function
    /// of x the subgradient needs.
    async fn solve(&mut self, multipliers: &[f64], solution: &mut [f64]) -> Result<Evaluation, Stopped>;

    /// By multiplier, b − Ax for a solution or a mean of solutions. Each row may be scaled or capped to suit
    /// it.
    fn subgradient(&self, solution: &[f64], direction: &mut [f64]);

    /// Brings multipliers that have taken a step back within any limit that ties several together.
    fn project(&self, _multipliers: &mut [f64]) {}

    /// The last solve gave the highest bound so far.
    fn keep_best(&mut self) {}
}

pub struct Evaluation {
    /// L(λ).
    pub bound: f64,
    /// In the unit of [`trunkline_run::work`]. A solve that spends its own work leaves that out.
    pub work: u64,
}

/// Where a multiplier may lie, which decides how it takes a step δ.
#[derive(Debug, Clone, Copy)]
pub enum Domain {
    /// From 0 to this, by projection: λ ← clip(λ + δ).
    UpTo(f64),
    /// On a simplex, by an exponentiated step: λ ← λ e^δ. The subproblem scales the shares to their sum.
    Share,
}

impl Domain {
    #[inline]
    fn step(self, multiplier: f64, change: f64) -> f64 {
        match self {
            Self::UpTo(most) => (multiplier + change).clamp(0.0, most),
            Self::Share => multiplier * libm::exp(change),
        }
    }

    /// Whether the multiplier is at an end of the domain, and the direction leads out.
    #[inline]
    fn blocks(self, multiplier: f64, direction: f64) -> bool {
        let Self::UpTo(most) = self else { return false };
        if direction > 0.0 { multiplier >= most } else { multiplier <= 0.0 }
    }
}
