//! The variables' bounds at a node, with undo, and what the rows imply for them.

use super::FEASIBILITY;
use super::debug_solution::DebugSolution;
use crate::model::{Constraint, EXACT_UP_TO, Model};
use crate::sum::Sum;

/// An implied bound past this is more likely to harm the numerics than to help.
const LARGEST_IMPLIED_BOUND: f64 = 1e9;
/// Unbounded integers can creep for ever, so each propagation visits a row about this often at most.
const VISITS_PER_ROW: usize = 10;

/// New bounds for a variable. They only ever narrow the old ones.
#[derive(Debug, Clone, Copy)]
pub struct BoundChange {
    pub variable: usize,
    pub lower: f64,
    pub upper: f64,
}

impl BoundChange {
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

/// A row's largest slack on one side: upper − the minimum activity, or the maximum activity − lower.
#[derive(Debug, Clone, Copy)]
struct Slack {
    finite: Sum,
    infinite_terms: u32,
}

impl Slack {
    fn new(limit: f64) -> Self {
        Self { finite: Sum::of(limit), infinite_terms: 0 }
    }

    #[inline]
    fn add(&mut self, coefficient: f64, bound: f64) {
        if bound.is_finite() {
            self.finite.add_product(coefficient, bound);
        } else {
            self.infinite_terms += 1;
        }
    }

    /// Rounded up by its error.
    fn most(self) -> f64 {
        if self.infinite_terms == 0 { self.finite.most() } else { f64::INFINITY }
    }

    /// The bound that the row implies for a variable whose term was taken at `bound`: bound + slack /
    /// coefficient.
    fn limit(mut self, coefficient: f64, mut bound: f64) -> f64 {
        if bound.is_infinite() {
            (self.infinite_terms, bound) = (self.infinite_terms.saturating_sub(1), 0.0);
        }
        self.finite.add_product(coefficient, bound);
        self.most() / coefficient
    }
}

/// The slack that the variables' bounds leave a row, above its lower bound and below its upper.
#[derive(Debug, Clone, Copy)]
pub struct Activity {
    above_lower: Slack,
    below_upper: Slack,
    /// The most that any one term can vary.
    widest_term: f64,
}

impl Activity {
    pub fn of(row: &Constraint, bounds: impl Fn(usize) -> (f64, f64)) -> Self {
        let (mut above_lower, mut below_upper) = (Slack::new(-row.lower), Slack::new(row.upper));
        let mut widest_term = 0.0_f64;
        for &(variable, coefficient) in &row.terms {
            let (least_at, most_at) = ends(coefficient, bounds(variable));
            if row.lower.is_finite() {
                above_lower.add(coefficient, most_at);
            }
            if row.upper.is_finite() {
                below_upper.add(-coefficient, least_at);
            }
            widest_term = widest_term.max(coefficient * (most_at - least_at));
        }
        Self { above_lower, below_upper, widest_term }
    }

    pub fn cannot_meet(&self, row: &Constraint) -> bool {
        let misses =
            |slack: Slack, limit: f64| slack.most() < -FEASIBILITY * (1.0 + limit.abs() / EXACT_UP_TO);
        misses(self.above_lower, row.lower) || misses(self.below_upper, row.upper)
    }

    /// Above the row's lower bound, and below its upper.
    pub fn slacks(&self) -> [f64; 2] {
        [self.above_lower.most(), self.below_upper.most()]
    }

    /// Whether the row is tight enough to imply a bound on any of its variables.
    pub fn may_tighten(&self) -> bool {
        let binds = |slack: Slack| slack.infinite_terms <= 1 && slack.finite.value < self.widest_term;
        binds(self.above_lower) || binds(self.below_upper)
    }

    /// The bounds that the rest of the row leaves for one of its variables. Whole ones for an integer.
    /// They are moved outwards by the row's rounding error, which a small coefficient magnifies.
    pub fn implied_bounds(&self, coefficient: f64, bounds: (f64, f64), integer: bool) -> (f64, f64) {
        let (least_at, most_at) = ends(coefficient, bounds);
        let limits =
            (self.above_lower.limit(-coefficient, most_at), self.below_upper.limit(coefficient, least_at));
        let (mut lower, mut upper) = ends(coefficient, limits);
        if integer {
            let tolerance = FEASIBILITY * (1.0 / coefficient.abs()).clamp(1.0, 1e3);
            (lower, upper) = ((lower - tolerance).ceil(), (upper + tolerance).floor());
        }
        (
            if lower.abs() > LARGEST_IMPLIED_BOUND { f64::NEG_INFINITY } else { lower },
            if upper.abs() > LARGEST_IMPLIED_BOUND { f64::INFINITY } else { upper },
        )
    }
}

/// Where a term is least, and where it is most.
pub fn ends(coefficient: f64, (lower, upper): (f64, f64)) -> (f64, f64) {
    if coefficient > 0.0 { (lower, upper) } else { (upper, lower) }
}

/// Whether some values of the integers would break the row, whatever the continuous variables then do.
fn can_bind(row: &Constraint, model: &Model) -> bool {
    let worst = |sign: f64| {
        let term = |&(index, coefficient): &(usize, f64)| {
            let variable = &model.variables[index];
            let (least_at, most_at) = ends(sign * coefficient, (variable.lower, variable.upper));
            sign * coefficient * if variable.integer { most_at } else { least_at }
        };
        row.terms.iter().map(term).sum::<f64>()
    };
    worst(1.0) > row.upper || worst(-1.0) > -row.lower
}

pub struct Domain<'a> {
    model: &'a Model,
    rows_of: Vec<Vec<u32>>,
    is_integer: Vec<bool>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The bounds before each change.
    trail: Vec<BoundChange>,
    /// The variables whose bounds the LP has yet to hear of.
    pub changed: Vec<usize>,
    pending_rows: Vec<u32>,
    is_pending: Vec<bool>,
    debug_solution: DebugSolution,
}

impl<'a> Domain<'a> {
    pub fn new(model: &'a Model, propagates: bool, debug_solution: DebugSolution) -> Self {
        let mut rows_of = vec![Vec::new(); model.variables.len()];
        for (row, constraint) in
            (0..).zip(&model.constraints).filter(|(_, row)| propagates && can_bind(row, model))
        {
            constraint.terms.iter().for_each(|&(variable, _)| rows_of[variable].push(row));
        }
        Self {
            model,
            rows_of,
            is_integer: model.variables.iter().map(|variable| variable.integer).collect(),
            lower: model.variables.iter().map(|variable| variable.lower).collect(),
            upper: model.variables.iter().map(|variable| variable.upper).collect(),
            trail: Vec::new(),
            changed: Vec::new(),
            pending_rows: Vec::new(),
            is_pending: vec![false; model.constraints.len()],
            debug_solution,
        }
    }

    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        (self.lower[variable], self.upper[variable])
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.lower[variable] == self.upper[variable]
    }

    /// The debug solution, if it lies within the present bounds.
    pub fn debug_solution(&self) -> DebugSolution {
        self.debug_solution.within(|variable| self.bounds(variable))
    }

    /// A point to return to with [`Self::undo_to`]. The bounds of the whole problem are at 0.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for BoundChange { variable, lower, upper } in self.trail.drain(mark..).rev() {
            (self.lower[variable], self.upper[variable]) = (lower, upper);
            self.changed.push(variable);
        }
    }

    /// Makes the present bounds those of the whole problem.
    pub fn commit(&mut self) {
        self.trail.clear();
    }

    /// Applies the bound changes and all that follows for the integers. Returns false if nothing is left.
    pub fn impose(&mut self, bound_changes: impl IntoIterator<Item = BoundChange>) -> bool {
        let feasible =
            bound_changes.into_iter().all(|bound_change| self.narrow(bound_change)) && self.propagate();
        self.pending_rows.drain(..).for_each(|row| self.is_pending[row as usize] = false);
        feasible
    }

    fn narrow(&mut self, BoundChange { variable, lower, upper }: BoundChange) -> bool {
        let old = self.bounds(variable);
        let new = (lower.max(old.0), upper.min(old.1));
        if new.0 > new.1 || new == old {
            return new == old;
        }
        self.trail.push(BoundChange { variable, lower: old.0, upper: old.1 });
        (self.lower[variable], self.upper[variable]) = new;
        self.changed.push(variable);
        let unlisted = self.rows_of[variable]
            .iter()
            .filter(|&&row| !std::mem::replace(&mut self.is_pending[row as usize], true));
        self.pending_rows.extend(unlisted);
        true
    }

    fn propagate(&mut self) -> bool {
        let (mut next, debug_solution) = (0, self.debug_solution());
        while next < self.pending_rows.len() && next < VISITS_PER_ROW * self.is_pending.len() {
            let row = self.pending_rows[next] as usize;
            self.is_pending[row] = false;
            next += 1;
            if !self.propagate_row(&self.model.constraints[row]) {
                debug_solution.check_bound(f64::INFINITY);
                return false;
            }
        }
        debug_solution.check_kept(&self.debug_solution(), "propagation");
        true
    }

    /// A quick test, with no care for rounding, that spares most rows the careful one: no integer's term can use up the slack.
    fn is_loose(&self, row: &Constraint) -> bool {
        let (mut least, mut most, mut widest) = (0.0, 0.0, 0.0);
        for &(variable, coefficient) in &row.terms {
            let (at_lower, at_upper) =
                (coefficient * self.lower[variable], coefficient * self.upper[variable]);
            let (low, high) = if coefficient > 0.0 { (at_lower, at_upper) } else { (at_upper, at_lower) };
            (least, most) = (least + low, most + high);
            widest = if self.is_integer[variable] && high - low > widest { high - low } else { widest };
        }
        let has_room = |slack: f64| slack >= widest && widest < f64::INFINITY;
        (row.upper == f64::INFINITY || has_room(row.upper - least))
            && (row.lower == f64::NEG_INFINITY || has_room(most - row.lower))
    }

    fn propagate_row(&mut self, row: &Constraint) -> bool {
        if self.is_loose(row) {
            return true;
        }
        let activity = Activity::of(row, |variable| self.bounds(variable));
        if activity.cannot_meet(row) {
            return false;
        }
        !activity.may_tighten()
            || row.terms.iter().all(|&(variable, coefficient)| {
                if !self.model.variables[variable].integer || self.is_fixed(variable) {
                    return true;
                }
                let (lower, upper) = activity.implied_bounds(coefficient, self.bounds(variable), true);
                self.narrow(BoundChange { variable, lower, upper })
            })
    }
}
