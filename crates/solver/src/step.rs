//! The steps of a traced solve, in the terms of the model as it was given.
//!
//! The slack of row i is numbered after the variables. It is the room left under the row's upper bound or, if it has
//! none, above its lower bound. The pieces of the solution in hand are the variables, with their values.

use serde::{Deserialize, Serialize};
use trunkline_run::{Amounts, Edit, Event, Packed, Run};

use super::model::Term;

/// Smaller values are rounding errors, and are traced as zero.
const NOISE: f64 = 1e-9;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "SolverStep"))]
pub enum Step {
    /// The basis at the start, or after a pivot. `violation` sums how far its variables lie outside their bounds.
    Basis {
        pivots: u32,
        objective: f64,
        violation: f64,
        tableau: Option<Tableau>,
    },
    /// The primal simplex picks a variable to move. `rate` is its reduced cost.
    Enter {
        variable: usize,
        rate: f64,
        rises: bool,
        candidates: usize,
        goal: Goal,
    },
    /// Its ratio test. With no `leaving`, the variable goes to its own other bound, or has no `length` and never stops.
    Ratio {
        entering: usize,
        leaving: Option<usize>,
        length: Option<f64>,
        candidates: usize,
        /// The tightest of the candidates.
        limits: Vec<Limit>,
    },
    /// The dual simplex picks a basic variable that is outside its bounds.
    Leave {
        variable: usize,
        value: f64,
        bound: f64,
        candidates: usize,
    },
    /// Its ratio test, whose step carries `flips` variables to their other bounds.
    DualRatio {
        leaving: usize,
        entering: Option<usize>,
        flips: usize,
        candidates: usize,
        /// The tightest of the candidates.
        limits: Vec<Limit>,
    },
    Optimal,
    Infeasible,
    /// A tree begins, on what presolve has left. Its root is node 0.
    Presolve {
        restarts: u32,
        variables: usize,
        rows: usize,
    },
    /// A node's LP is solved, and this many integer variables are `fractional`.
    Solve {
        node: u32,
        bound: f64,
        fractional: usize,
    },
    /// Of the `count` cuts that join the LP, the first are given.
    Cut {
        node: u32,
        count: usize,
        cuts: Vec<Inequality>,
    },
    /// Strong branching has shown that the other side holds nothing better.
    Narrow {
        node: u32,
        variable: usize,
        limit: f64,
        up: bool,
    },
    /// The child `down` rounds the value down, and `up` rounds it up.
    Split {
        node: u32,
        variable: usize,
        value: f64,
        down: u32,
        up: u32,
    },
    Close {
        node: u32,
        why: Closure,
        bound: Option<f64>,
        best: Option<f64>,
    },
}

/// What the reduced costs measure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "SimplexGoal"))]
pub enum Goal {
    Objective,
    /// The first phase minimises the sum of the violations.
    Violation,
    /// The dual simplex has shifted some costs for the time being.
    Shifted,
}

/// B⁻¹[A I], read off the solver's own factors.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Tableau {
    /// The basic variable of each row.
    pub basic: Vec<usize>,
    pub rows: Vec<Vec<f64>>,
    /// By variable, like the next.
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub goal: Goal,
}

/// A variable that ends a step of length `room / rate`.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Limit {
    pub variable: usize,
    pub room: f64,
    pub rate: f64,
}

/// The terms sum to at most `limit`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Inequality {
    pub terms: Vec<Term>,
    pub limit: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Closure {
    /// Its LP's solution is whole.
    Whole,
    /// Its bound leaves no room for a better solution.
    Bound,
    Infeasible,
    /// Tightening its bounds left nothing better.
    Propagation,
    /// Strong branching found nothing better on either side of a split.
    Probing,
    /// Rounding errors kept its LP from being solved. Its bound stays in force.
    Abandoned,
}

impl Step {
    pub fn trace(run: &Run, step: impl FnOnce() -> Self) {
        run.record(|| (Event::Step(Packed::new(&step())), Edit::NONE));
    }

    /// For a step that leaves the variables with these values.
    pub fn trace_at(run: &Run, step: impl FnOnce() -> (Self, Vec<f64>)) {
        run.record(|| {
            let (step, values) = step();
            (Event::Step(Packed::new(&step)), Edit::Become(pieces(&values)))
        });
    }
}

pub fn pieces(values: &[f64]) -> Amounts {
    Edit::pack(values.iter().map(|&value| denoised(value)).enumerate().filter(|&(_, value)| value != 0.0))
}

pub fn denoised(value: f64) -> f64 {
    if value.abs() < NOISE { 0.0 } else { value }
}
