//! The verdict on a design that the user brought.

use serde::Serialize;
use trunkline_core::contract::Violation;
use trunkline_core::table::Tables;

use super::{Inspectable, Outcome, Snapshot};

/// The method's name in the result of such a design.
pub(super) const GIVEN_DESIGN: &str = "given";

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Checked {
    /// The design keeps every rule of the plan.
    pub valid: bool,
    /// Its value, as the evaluator priced it.
    pub objective: Option<f64>,
    /// The rules that it breaks, as sentences.
    pub violations: Vec<Violation>,
    /// A valid design with its figures and all its tables.
    pub result: Option<Outcome>,
}

pub fn check(case: &dyn Inspectable, design: &Tables) -> Checked {
    match case.read_design(design).and_then(|design| case.outcome(Snapshot::new(GIVEN_DESIGN), Some(&design)))
    {
        Ok(result) => {
            Checked { valid: true, objective: result.objective, violations: Vec::new(), result: Some(result) }
        }
        Err(violations) => Checked { valid: false, objective: None, violations, result: None },
    }
}
