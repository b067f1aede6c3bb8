use serde::Serialize;
use trunkline_solver::model::Sense;

use super::relative_gap;

/// How much better a design is than a baseline's. Negative if it is worse.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Saving {
    pub amount: f64,
    /// Of the baseline's objective, if that is positive.
    pub share: Option<f64>,
}

impl Saving {
    pub fn new(sense: Sense, objective: f64, baseline: f64) -> Self {
        let agree = relative_gap(objective, baseline) == Some(0.0);
        let amount = if agree { 0.0 } else { sense.sign() * (baseline - objective) };
        Self { amount, share: (baseline > 0.0).then(|| amount / baseline) }
    }
}
