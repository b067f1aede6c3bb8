//! The simplex's tolerances. All apply to the scaled problem.

/// How far a variable may lie outside its bounds.
pub const PRIMAL: f64 = 1e-7;
/// How far a reduced cost may have the wrong sign.
pub const DUAL: f64 = 1e-7;
/// Smaller entries of the tableau count as zero.
pub const ZERO_ENTRY: f64 = 1e-9;
/// A violation that rounding errors can explain is let pass, up to this.
pub const LOOSEST_PRIMAL: f64 = 1e-3;
/// A smaller pivot is only believed from fresh factors.
pub const TRUSTED_PIVOT: f64 = 1e-6;
/// How far, relatively, a pivot computed by row and by column may differ.
pub const PIVOT_AGREEMENT: f64 = 1e-7;
/// How far, relatively, a solve may miss its equations before the basis is factorised afresh.
pub const RESIDUAL: f64 = 1e-10;
/// A smaller step makes no progress.
pub const DEGENERATE_STEP: f64 = 1e-11;
/// The relative size of the random changes that break ties.
pub const PERTURBATION: f64 = 1e-6;

/// A distance with Harris's allowance. A long one would swallow the tolerance, and rounding could then put the candidate
/// that ends the step past that step.
#[inline]
pub fn relaxed(distance: f64, tolerance: f64) -> f64 {
    distance * (1.0 + 4.0 * f64::EPSILON) + 0.5 * tolerance
}

/// Those of one solve, which may move them from the usual.
#[derive(Debug, Clone, Copy)]
pub struct Tolerances {
    pub primal: f64,
    pub dual: f64,
    pub zero_entry: f64,
    /// How many more pivots may be smaller than `ZERO_ENTRY`.
    tiny_pivots: u32,
}

impl Tolerances {
    pub fn times(factor: f64) -> Self {
        Self { primal: PRIMAL * factor, dual: DUAL * factor, zero_entry: ZERO_ENTRY, tiny_pivots: 20 }
    }

    /// Lets every entry count until the next pivot. Returns false if that has been tried.
    pub fn admit_tiny_pivot(&mut self) -> bool {
        let is_new = self.zero_entry > 0.0 && self.tiny_pivots > 0;
        if is_new {
            (self.zero_entry, self.tiny_pivots) = (0.0, self.tiny_pivots - 1);
        }
        is_new
    }
}
