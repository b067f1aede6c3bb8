//! The variables' bounds at a node, with undo, and what the rows imply for them.

use super::FEASIBILITY;
use super::witness::Witness;
use crate::solver::model::{Constraint, Model};

/// An implied bound past this is more likely to harm the numerics than to help.
const LARGEST_IMPLIED_BOUND: f64 = 1e9;
/// Unbounded integers can creep for ever, so each propagation visits a row about this often at most.
const VISITS_PER_ROW: usize = 10;

/// New bounds for a variable. They only ever narrow the old ones.
#[derive(Debug, Clone, Copy)]
pub struct Narrowing {
    pub variable: usize,
    pub lower: f64,
    pub upper: f64,
}

impl Narrowing {
    pub fn at_most(variable: usize, upper: f64) -> Self {
        Self { variable, lower: f64::NEG_INFINITY, upper }
    }

    pub fn at_least(variable: usize, lower: f64) -> Self {
        Self { variable, lower, upper: f64::INFINITY }
    }

    /// One side of the split at a fractional value.
    pub fn branch(variable: usize, value: f64, up: bool) -> Self {
        if up { Self::at_least(variable, value.ceil()) } else { Self::at_most(variable, value.floor()) }
    }
}

/// A sum of terms, some of which may be infinite, all in the same direction.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extreme {
    finite: f64,
    infinite_terms: u32,
}

impl Extreme {
    fn add(&mut self, term: f64) {
        if term.is_finite() {
            self.finite += term;
        } else {
            self.infinite_terms += 1;
        }
    }

    pub fn value(self) -> Option<f64> {
        (self.infinite_terms == 0).then_some(self.finite)
    }

    fn without(self, term: f64) -> Option<f64> {
        match (term.is_finite(), self.infinite_terms) {
            (true, 0) => Some(self.finite - term),
            (false, 1) => Some(self.finite),
            _ => None,
        }
    }
}

/// The least and the most that a row can sum to.
#[derive(Debug, Clone, Copy, Default)]
pub struct Activity {
    pub least: Extreme,
    pub most: Extreme,
    /// The most that any one term can vary.
    widest_term: f64,
}

impl Activity {
    pub fn of(row: &Constraint, bounds: impl Fn(usize) -> (f64, f64)) -> Self {
        let mut activity = Self::default();
        for &(variable, coefficient) in &row.terms {
            let (least, most) = term_range(coefficient, bounds(variable));
            activity.least.add(least);
            activity.most.add(most);
            activity.widest_term = activity.widest_term.max(most - least);
        }
        activity
    }

    pub fn cannot_meet(&self, row: &Constraint) -> bool {
        let tolerance = |sum: f64| FEASIBILITY * (1.0 + 1e-3 * sum.abs());
        self.least.value().is_some_and(|least| least > row.upper + tolerance(least))
            || self.most.value().is_some_and(|most| most < row.lower - tolerance(most))
    }

    /// Whether the row is tight enough to imply a bound on any of its variables.
    pub fn may_narrow(&self, row: &Constraint) -> bool {
        let binds = |extreme: Extreme, room: f64| {
            room.is_finite() && extreme.infinite_terms <= 1 && room < self.widest_term
        };
        binds(self.least, row.upper - self.least.finite) || binds(self.most, self.most.finite - row.lower)
    }

    /// The bounds that the rest of the row leaves for one of its variables. Whole ones for an integer.
    pub fn implied_bounds(
        &self,
        row: &Constraint,
        coefficient: f64,
        bounds: (f64, f64),
        integer: bool,
    ) -> (f64, f64) {
        let (least, most) = term_range(coefficient, bounds);
        let term_least = self.most.without(most).map_or(f64::NEG_INFINITY, |rest| row.lower - rest);
        let term_most = self.least.without(least).map_or(f64::INFINITY, |rest| row.upper - rest);
        let (mut lower, mut upper) = term_range(1.0 / coefficient, (term_least, term_most));
        if integer {
            let slack = FEASIBILITY * (1.0 / coefficient.abs()).clamp(1.0, 1e3);
            (lower, upper) = ((lower - slack).ceil(), (upper + slack).floor());
        }
        (
            if lower.abs() > LARGEST_IMPLIED_BOUND { f64::NEG_INFINITY } else { lower },
            if upper.abs() > LARGEST_IMPLIED_BOUND { f64::INFINITY } else { upper },
        )
    }
}

fn term_range(coefficient: f64, (lower, upper): (f64, f64)) -> (f64, f64) {
    if coefficient > 0.0 {
        (coefficient * lower, coefficient * upper)
    } else {
        (coefficient * upper, coefficient * lower)
    }
}

pub struct Domain<'a> {
    model: &'a Model,
    rows_of: Vec<Vec<u32>>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The bounds before each narrowing.
    trail: Vec<Narrowing>,
    /// The variables whose bounds the LP has yet to hear of.
    pub changed: Vec<usize>,
    pending_rows: Vec<u32>,
    is_pending: Vec<bool>,
    witness: Witness,
}

impl<'a> Domain<'a> {
    pub fn new(model: &'a Model, propagates: bool, witness: Witness) -> Self {
        let mut rows_of = vec![Vec::new(); model.variables.len()];
        for (row, constraint) in (0..).zip(&model.constraints).filter(|_| propagates) {
            constraint.terms.iter().for_each(|&(variable, _)| rows_of[variable].push(row));
        }
        Self {
            model,
            rows_of,
            lower: model.variables.iter().map(|variable| variable.lower).collect(),
            upper: model.variables.iter().map(|variable| variable.upper).collect(),
            trail: Vec::new(),
            changed: Vec::new(),
            pending_rows: Vec::new(),
            is_pending: vec![false; model.constraints.len()],
            witness,
        }
    }

    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        (self.lower[variable], self.upper[variable])
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.lower[variable] == self.upper[variable]
    }

    /// The witness, if it lies within the present bounds.
    pub fn witness(&self) -> Witness {
        self.witness.within(|variable| self.bounds(variable))
    }

    /// A point to return to with [`Self::undo_to`]. The bounds of the whole problem are at 0.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for Narrowing { variable, lower, upper } in self.trail.drain(mark..).rev() {
            (self.lower[variable], self.upper[variable]) = (lower, upper);
            self.changed.push(variable);
        }
    }

    /// Makes the present bounds those of the whole problem.
    pub fn commit(&mut self) {
        self.trail.clear();
    }

    /// Applies the narrowings and all that follows for the integers. Returns false if nothing is left.
    pub fn impose(&mut self, narrowings: impl IntoIterator<Item = Narrowing>) -> bool {
        let feasible = narrowings.into_iter().all(|narrowing| self.narrow(narrowing)) && self.propagate();
        self.pending_rows.drain(..).for_each(|row| self.is_pending[row as usize] = false);
        feasible
    }

    fn narrow(&mut self, Narrowing { variable, lower, upper }: Narrowing) -> bool {
        let old = self.bounds(variable);
        let new = (lower.max(old.0), upper.min(old.1));
        if new.0 > new.1 || new == old {
            return new == old;
        }
        self.trail.push(Narrowing { variable, lower: old.0, upper: old.1 });
        (self.lower[variable], self.upper[variable]) = new;
        self.changed.push(variable);
        let unlisted = self.rows_of[variable]
            .iter()
            .filter(|&&row| !std::mem::replace(&mut self.is_pending[row as usize], true));
        self.pending_rows.extend(unlisted);
        true
    }

    fn propagate(&mut self) -> bool {
        let (mut next, witness) = (0, self.witness());
        while next < self.pending_rows.len() && next < VISITS_PER_ROW * self.is_pending.len() {
            let row = self.pending_rows[next] as usize;
            self.is_pending[row] = false;
            next += 1;
            if !self.propagate_row(&self.model.constraints[row]) {
                witness.check_bound(f64::INFINITY);
                return false;
            }
        }
        witness.check_kept(&self.witness(), "propagation");
        true
    }

    fn propagate_row(&mut self, row: &Constraint) -> bool {
        let activity = Activity::of(row, |variable| self.bounds(variable));
        if activity.cannot_meet(row) {
            return false;
        }
        !activity.may_narrow(row)
            || row.terms.iter().all(|&(variable, coefficient)| {
                if !self.model.variables[variable].integer || self.is_fixed(variable) {
                    return true;
                }
                let (lower, upper) = activity.implied_bounds(row, coefficient, self.bounds(variable), true);
                self.narrow(Narrowing { variable, lower, upper })
            })
    }
}
