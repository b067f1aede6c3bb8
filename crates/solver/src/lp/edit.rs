//! Changes to a live LP. Each keeps the basis, so that the next solve is warm.

use super::lists::Lists;
use super::matrix::Matrix;
use super::{Lp, Status, scaling};
use crate::model::{Constraint, Model, Term, Variable};

/// A variable as it is stored: scaled, with its place in the basis.
struct Stored {
    cost: f64,
    lower: f64,
    upper: f64,
    scale: f64,
    status: Status,
}

impl Lp {
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        let bounds = (lower / self.scale[column], upper / self.scale[column]);
        if bounds == (self.lower[column], self.upper[column]) {
            return;
        }
        let was_fixed = self.lower[column] == self.upper[column];
        (self.lower[column], self.upper[column]) = bounds;
        if self.state.status[column] != Status::Basic {
            let side = if was_fixed {
                Status::preferred_by(self.state.reduced_cost[column])
            } else {
                self.state.status[column]
            };
            let (status, value) = side.within(bounds.0, bounds.1);
            self.state.status[column] = if was_fixed { side } else { self.state.status[column] };
            self.state.values_are_current &=
                (status, value) == (self.state.status[column], self.state.value[column]);
        }
    }

    /// Fixes the model's integer variables at these values, rounded.
    pub fn fix_integers(&mut self, model: &Model, values: &[f64]) {
        for (column, value) in
            values.iter().enumerate().filter(|&(column, _)| model.variables[column].integer)
        {
            self.set_bounds(column, value.round(), value.round());
        }
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        self.set_bounds(self.matrix.logical(row), -upper, -lower);
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        self.cost[column] = cost * self.scale[column] * self.objective_scale;
        self.state.duals_are_current = false;
        self.state.values_are_current = false;
    }

    /// Adds rows after the last.
    pub fn add_rows<'a>(&mut self, rows: impl IntoIterator<Item = &'a Constraint>) {
        let mut logicals = Vec::new();
        for row in rows {
            let entries = row.terms.iter().map(|&(column, value)| (column, value * self.scale[column]));
            let factor = self.line_factor(entries.clone());
            self.matrix.append_row(entries.map(|(column, value)| (column, value * factor)));
            let (lower, upper) = (-row.upper * factor, -row.lower * factor);
            logicals.push(Stored { cost: 0.0, lower, upper, scale: 1.0 / factor, status: Status::Basic });
            self.row_keys.push(self.next_row_key);
            self.next_row_key += 1;
        }
        self.insert_variables(self.cost.len(), &logicals);
    }

    /// Adds variables after the last, each with its entries by row.
    pub fn add_columns(&mut self, columns: &[(Variable, Vec<Term>)]) {
        let first = self.matrix.column_count();
        let mut structurals = Vec::new();
        for (variable, terms) in columns {
            let entries = terms.iter().map(|&(row, value)| (row, value / self.scale[first + row]));
            let scale = self.line_factor(entries.clone());
            self.matrix.append_column(entries.map(|(row, value)| (row, value * scale)));
            structurals.push(Stored {
                cost: variable.cost * scale * self.objective_scale,
                lower: variable.lower / scale,
                upper: variable.upper / scale,
                scale,
                status: Status::AtLower,
            });
        }
        self.insert_variables(first, &structurals);
        self.state.duals_are_current = false;
    }

    /// Removes the rows for which `is_removed` holds. The others keep their order.
    pub fn remove_rows(&mut self, is_removed: impl Fn(usize) -> bool) {
        let kept: Vec<bool> = (0..self.matrix.row_count()).map(|row| !is_removed(row)).collect();
        if kept.iter().all(|&kept| kept) {
            return;
        }
        let (columns, state) = (self.matrix.column_count(), &mut self.state);
        for by_variable in [
            &mut self.cost,
            &mut self.lower,
            &mut self.upper,
            &mut self.scale,
            &mut state.value,
            &mut state.reduced_cost,
            &mut state.edge_weight,
        ] {
            retain_rows(by_variable, columns, &kept);
        }
        retain_rows(&mut state.status, columns, &kept);
        retain_rows(&mut self.row_keys, 0, &kept);
        state.factor_is_current = false;
        state.duals_are_current = false;
        self.repack_matrix(|row| kept[row]);
    }

    /// Rebuilds the matrix from some of its rows, without the gaps that growing has left.
    pub(super) fn repack_matrix(&mut self, kept: impl Fn(usize) -> bool) {
        let mut rows = Lists::default();
        (0..self.matrix.row_count())
            .filter(|&row| kept(row))
            .for_each(|row| rows.append(self.matrix.rows.entries(row)));
        self.matrix = Matrix::from_rows(rows, self.matrix.column_count());
    }

    fn line_factor(&self, entries: impl Iterator<Item = Term>) -> f64 {
        if self.options.scaling { scaling::line_factor(entries.map(|(_, value)| value)) } else { 1.0 }
    }

    fn insert_variables(&mut self, at: usize, variables: &[Stored]) {
        let insert = |by_variable: &mut Vec<f64>, field: fn(&Stored) -> f64| {
            by_variable.splice(at..at, variables.iter().map(field));
        };
        insert(&mut self.cost, |variable| variable.cost);
        insert(&mut self.lower, |variable| variable.lower);
        insert(&mut self.upper, |variable| variable.upper);
        insert(&mut self.scale, |variable| variable.scale);
        insert(&mut self.state.value, |_| 0.0);
        insert(&mut self.state.reduced_cost, |_| 0.0);
        insert(&mut self.state.edge_weight, |_| 1.0);
        self.state.status.splice(at..at, variables.iter().map(|variable| variable.status));
        self.state.factor_is_current &= variables.is_empty();
    }
}

/// Keeps the first `columns` items, and of the rest those whose rows are kept.
fn retain_rows<T>(items: &mut Vec<T>, columns: usize, kept: &[bool]) {
    let mut keep = std::iter::repeat_n(&true, columns).chain(kept);
    items.retain(|_| keep.next() == Some(&true));
}
