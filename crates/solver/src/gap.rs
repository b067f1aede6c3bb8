//! How far an objective is from its bound.

/// A solution this close to its bound counts as optimal.
pub const OPTIMAL_GAP: f64 = 1e-4;
/// Objectives this close are the same: relatively, or absolutely when they are near zero.
pub const AGREEMENT: f64 = 1e-9;

/// `|objective − bound| / |objective|`. It is 0 when the two agree, and otherwise `None` for an objective of 0.
pub fn relative_gap(objective: f64, bound: f64) -> Option<f64> {
    let distance = (objective - bound).abs();
    if distance <= AGREEMENT * objective.abs() || (objective == 0.0 && distance <= AGREEMENT) {
        Some(0.0)
    } else {
        (objective != 0.0).then(|| distance / objective.abs())
    }
}
