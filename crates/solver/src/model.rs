//! A linear or mixed-integer program, as a planner or a file states it.

use serde::{Deserialize, Serialize};
use trunkline_run::order::Order;

/// A row's tolerance is absolute up to terms of this size, and relative beyond.
pub const EXACT_UP_TO: f64 = 1e6;

/// Which way an objective is better.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Sense {
    /// Lower is better.
    #[default]
    Minimise,
    /// Higher is better.
    Maximise,
}

impl Sense {
    /// The factor that turns an objective into one to minimise, and back.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimise => 1.0,
            Self::Maximise => -1.0,
        }
    }
}

/// The index of a variable (or, in a column, of a constraint) and its coefficient.
pub type Term = (usize, f64);

/// In JSON, an infinite bound is null.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Variable {
    pub name: String,
    pub cost: f64,
    #[cfg_attr(feature = "typescript", ts(as = "Option<f64>"))]
    pub lower: f64,
    #[cfg_attr(feature = "typescript", ts(as = "Option<f64>"))]
    pub upper: f64,
    pub integer: bool,
}

impl Variable {
    /// From zero up.
    pub fn continuous(cost: f64) -> Self {
        Self { name: String::new(), cost, lower: 0.0, upper: f64::INFINITY, integer: false }
    }

    /// From zero up.
    pub fn integer(cost: f64) -> Self {
        Self { integer: true, ..Self::continuous(cost) }
    }

    pub fn binary(cost: f64) -> Self {
        Self::integer(cost).within(0.0, 1.0)
    }

    pub fn within(self, lower: f64, upper: f64) -> Self {
        Self { lower, upper, ..self }
    }

    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Constraint {
    pub name: String,
    /// By rising variable, with no repeats and no zeros.
    pub terms: Vec<Term>,
    #[cfg_attr(feature = "typescript", ts(as = "Option<f64>"))]
    pub lower: f64,
    #[cfg_attr(feature = "typescript", ts(as = "Option<f64>"))]
    pub upper: f64,
}

impl Constraint {
    /// Terms may come in any order. Those of one variable are summed.
    pub fn between(lower: f64, terms: impl IntoIterator<Item = Term>, upper: f64) -> Self {
        Self { name: String::new(), terms: merge_terms(terms.into_iter().collect()), lower, upper }
    }

    pub fn at_most(terms: impl IntoIterator<Item = Term>, upper: f64) -> Self {
        Self::between(f64::NEG_INFINITY, terms, upper)
    }

    pub fn at_least(terms: impl IntoIterator<Item = Term>, lower: f64) -> Self {
        Self::between(lower, terms, f64::INFINITY)
    }

    pub fn equal(terms: impl IntoIterator<Item = Term>, value: f64) -> Self {
        Self::between(value, terms, value)
    }

    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    pub fn activity(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(variable, coefficient)| coefficient * values[variable]).sum()
    }

    /// How far `values` lie outside the constraint; negative inside it.
    pub fn violation(&self, values: &[f64]) -> f64 {
        let activity = self.activity(values);
        (self.lower - activity).max(activity - self.upper)
    }
}

/// Sorts terms, sums those of one index, and drops zeros.
pub fn merge_terms(mut terms: Vec<Term>) -> Vec<Term> {
    terms.order_by_key(|&(index, _)| index);
    terms.dedup_by(|later, kept| {
        let repeated = later.0 == kept.0;
        if repeated {
            kept.1 += later.1;
        }
        repeated
    });
    terms.retain(|&(_, coefficient)| coefficient != 0.0);
    terms
}

/// Of those that are not zero, and at most 1.
pub fn smallest_size(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.filter(|&number| number != 0.0).fold(1.0, |smallest, number| number.abs().min(smallest))
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Model {
    pub sense: Sense,
    /// The constant of the objective.
    pub offset: f64,
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
}

impl Model {
    pub fn new(sense: Sense) -> Self {
        Self { sense, ..Self::default() }
    }

    /// Returns its index.
    pub fn add_variable(&mut self, variable: Variable) -> usize {
        self.variables.push(variable);
        self.variables.len() - 1
    }

    /// Returns its index.
    pub fn add_constraint(&mut self, constraint: Constraint) -> usize {
        self.constraints.push(constraint);
        self.constraints.len() - 1
    }

    pub fn has_integers(&self) -> bool {
        self.variables.iter().any(|variable| variable.integer)
    }

    pub fn objective(&self, values: &[f64]) -> f64 {
        self.offset + self.variables.iter().zip(values).map(|(variable, x)| variable.cost * x).sum::<f64>()
    }

    /// A bound this close to an objective is the same but for rounding: 1e-7 of it, or of the smallest cost.
    pub fn resolution(&self, objective: f64) -> f64 {
        1e-7 * objective.abs().max(smallest_size(self.variables.iter().map(|variable| variable.cost)))
    }

    /// The nearest values that are within their bounds, and whole where they must be.
    pub fn snapped(&self, values: &[f64]) -> Vec<f64> {
        let snap = |(variable, &x): (&Variable, &f64)| {
            let inside = x.max(variable.lower).min(variable.upper);
            if variable.integer { inside.round() } else { inside }
        };
        self.variables.iter().zip(values).map(snap).collect()
    }

    /// Whether `values` meet every bound, constraint and integrality.
    ///
    /// The tolerance is absolute, but grows for rows whose terms are so large that their sum cannot be that exact.
    /// Rows are tested on the snapped values, since a large coefficient would magnify what a variable strays.
    pub fn admits(&self, values: &[f64], tolerance: f64) -> bool {
        let (snapped, slack) = (self.snapped(values), |size: f64| tolerance * (size / EXACT_UP_TO).max(1.0));
        let variable_holds = |(&x, near): (&f64, &f64)| x.is_finite() && (x - near).abs() <= slack(x.abs());
        let constraint_holds = |constraint: &Constraint| {
            let size = constraint.terms.iter().map(|&(j, a)| (a * snapped[j]).abs()).fold(0.0, f64::max);
            constraint.violation(&snapped) <= slack(size)
        };
        values.len() == self.variables.len()
            && values.iter().zip(&snapped).all(variable_holds)
            && self
                .variables
                .iter()
                .zip(&snapped)
                .all(|(of, x)| (of.lower - x).max(x - of.upper) <= tolerance)
            && self.constraints.iter().all(constraint_holds)
    }
}
