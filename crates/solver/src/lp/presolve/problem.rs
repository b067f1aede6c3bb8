//! The problem while it shrinks, and the few operations from which all reductions are made. It is minimised.

use super::postsolve::Undo;
use crate::lp::Status;
use crate::lp::lists::Lists;
use crate::model::{Constraint, Model, Sense, Term, Variable};

/// A sum this much smaller than its terms has cancelled.
const CANCELLED: f64 = 1e-12;

pub type Bounds = [f64; 2];

/// A row or a column.
#[derive(Clone, Copy)]
pub struct Line {
    pub bounds: Bounds,
    pub is_gone: bool,
    /// It has changed since the rules last saw it.
    pub is_stale: bool,
}

/// The least and the most that a row can come to: the sum of the finite terms, and the count of the others.
#[derive(Clone, Copy, Default)]
pub struct Activity(pub [(f64, u32); 2]);

pub struct Problem {
    pub rows: Vec<Line>,
    pub columns: Vec<Line>,
    pub costs: Vec<f64>,
    pub by_row: Lists,
    pub by_column: Lists,
    activities: Vec<Option<Activity>>,
    pub undos: Vec<Undo>,
}

/// The range of `times × x`, or of `x / times`, has the ends of that of `x` in this order.
pub fn ordered<T>(times: f64, [lower, upper]: [T; 2]) -> [T; 2] {
    if times > 0.0 { [lower, upper] } else { [upper, lower] }
}

impl Activity {
    pub fn of(terms: impl Iterator<Item = (f64, Bounds)>) -> Self {
        let mut activity = Self::default();
        terms.for_each(|(entry, bounds)| activity.add(entry, bounds, 1));
        activity
    }

    pub fn range(self) -> Bounds {
        let [(least, below), (most, above)] = self.0;
        [if below > 0 { f64::NEG_INFINITY } else { least }, if above > 0 { f64::INFINITY } else { most }]
    }

    fn add(&mut self, entry: f64, bounds: Bounds, sign: i32) {
        for ((sum, infinite), bound) in self.0.iter_mut().zip(ordered(entry, bounds)) {
            if bound.is_finite() {
                *sum += f64::from(sign) * entry * bound
            } else {
                *infinite = infinite.wrapping_add_signed(sign)
            }
        }
    }

    pub fn without(mut self, entry: f64, bounds: Bounds) -> Self {
        self.add(entry, bounds, -1);
        self
    }
}

impl Problem {
    pub fn new(model: &Model) -> Self {
        let line = |lower, upper| Line { bounds: [lower, upper], is_gone: false, is_stale: true };
        let (mut by_row, mut by_column) = (Lists::default(), Lists::default());
        model.constraints.iter().for_each(|row| by_row.append(row.terms.iter().copied()));
        by_column.fill(model.variables.len(), 0, by_row.transposed());
        Self {
            rows: model.constraints.iter().map(|row| line(row.lower, row.upper)).collect(),
            columns: model.variables.iter().map(|variable| line(variable.lower, variable.upper)).collect(),
            costs: model.variables.iter().map(|variable| model.sense.sign() * variable.cost).collect(),
            by_row,
            by_column,
            activities: vec![None; model.constraints.len()],
            undos: Vec::new(),
        }
    }

    /// With the original index of each of its rows and columns.
    pub fn reduced_model(&self) -> (Model, Vec<usize>, Vec<usize>) {
        let left = |lines: &[Line]| Vec::from_iter((0..lines.len()).filter(|&index| !lines[index].is_gone));
        let (rows, columns, mut model) = (left(&self.rows), left(&self.columns), Model::new(Sense::Minimise));
        let mut terms = vec![Vec::new(); self.rows.len()];
        for &column in &columns {
            let [lower, upper] = self.columns[column].bounds;
            let own = model.add_variable(Variable::continuous(self.costs[column]).within(lower, upper));
            self.by_column.entries(column).for_each(|(row, entry)| terms[row].push((own, entry)));
        }
        for &row in &rows {
            let [lower, upper] = self.rows[row].bounds;
            model.add_constraint(Constraint {
                name: String::new(),
                terms: std::mem::take(&mut terms[row]),
                lower,
                upper,
            });
        }
        (model, rows, columns)
    }

    pub fn activity(&mut self, row: usize) -> Activity {
        *self.activities[row].get_or_insert_with(|| {
            Activity::of(self.by_row.entries(row).map(|(column, entry)| (entry, self.columns[column].bounds)))
        })
    }

    fn touch(&mut self, row: usize) {
        (self.rows[row].is_stale, self.activities[row]) = (true, None);
    }

    pub fn set_bounds(&mut self, column: usize, bounds: Bounds) {
        self.columns[column] = Line { bounds, is_gone: false, is_stale: true };
        for index in 0..self.by_column.len(column) {
            self.touch(self.by_column.indices(column)[index] as usize);
        }
    }

    /// Its logical is basic, unless an undo says otherwise.
    pub fn remove_row(&mut self, row: usize) {
        for (column, _) in self.by_row.entries(row) {
            self.by_column.remove(column, row);
            self.columns[column].is_stale = true;
        }
        self.by_row.clear(row);
        self.rows[row].is_gone = true;
    }

    fn remove_column(&mut self, column: usize) -> Vec<Term> {
        let entries = Vec::from_iter(self.by_column.entries(column));
        for &(row, _) in &entries {
            self.by_row.remove(row, column);
            self.touch(row);
        }
        self.by_column.clear(column);
        self.columns[column].is_gone = true;
        entries
    }

    fn shift_row(&mut self, row: usize, amount: f64) {
        let shifted = |bound: f64| {
            if (bound - amount).abs() <= CANCELLED * amount.abs() { 0.0 } else { bound - amount }
        };
        self.rows[row].bounds = self.rows[row].bounds.map(shifted);
    }

    pub fn fix(&mut self, column: usize, status: Status) {
        let [lower, upper] = self.columns[column].bounds;
        let ((status, value), entries) = (status.within(lower, upper), self.remove_column(column));
        entries.iter().for_each(|&(row, entry)| self.shift_row(row, entry * value));
        self.undos.push(Undo::Fix { column, status, cost: self.costs[column], entries });
    }

    /// Eliminates a column by an equation, from the other rows and the costs. The row stays, to keep the column's bounds.
    pub fn substitute(&mut self, row: usize, column: usize, pivot: f64) {
        let (rhs, cost, mut entries) =
            (self.rows[row].bounds[0], self.costs[column], self.remove_column(column));
        entries.retain(|&(other, _)| other != row);
        let terms = Vec::from_iter(self.by_row.entries(row));
        for &(other, entry) in &entries {
            self.shift_row(other, rhs * entry / pivot);
            terms.iter().for_each(|&(column, own)| self.add_entry(other, column, -own * entry / pivot));
        }
        for &(other, own) in &terms {
            self.costs[other] = sum(self.costs[other], -own * cost / pivot);
        }
        self.rows[row].bounds = ordered(-pivot, self.columns[column].bounds).map(|bound| rhs - pivot * bound);
        self.undos.push(Undo::Substitute { row, column, pivot, cost, entries });
    }

    fn add_entry(&mut self, row: usize, column: usize, mut amount: f64) {
        if self.by_column.indices(column).contains(&(row as u32)) {
            self.by_row.remove(row, column);
            amount = sum(self.by_column.remove(column, row), amount);
        }
        if amount != 0.0 {
            self.by_row.push(row, column, amount);
            self.by_column.push(column, row, amount);
        }
    }
}

fn sum(a: f64, b: f64) -> f64 {
    if (a + b).abs() <= CANCELLED * b.abs() { 0.0 } else { a + b }
}
