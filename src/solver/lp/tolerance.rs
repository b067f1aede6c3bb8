//! The simplex's tolerances. All apply to the scaled problem.

/// How far a variable may lie outside its bounds.
pub const PRIMAL: f64 = 1e-7;
/// How far a reduced cost may have the wrong sign.
pub const DUAL: f64 = 1e-7;
/// Smaller entries of the tableau count as zero.
pub const ZERO_ENTRY: f64 = 1e-9;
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
