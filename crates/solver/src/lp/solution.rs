//! The present solution, in the model's terms.

use super::{Lp, Status};
use crate::model::Term;

impl Lp {
    pub fn column_count(&self) -> usize {
        self.matrix.column_count()
    }

    pub fn row_count(&self) -> usize {
        self.matrix.row_count()
    }

    pub fn objective(&self) -> f64 {
        self.state.objective / self.objective_scale + self.offset
    }

    /// The objective of the present values, while the working costs may differ from the model's.
    pub(super) fn true_objective(&self) -> f64 {
        let terms = self.true_costs().iter().zip(&self.state.value).map(|(cost, value)| cost * value);
        terms.sum::<f64>() / self.objective_scale + self.offset
    }

    pub fn value(&self, column: usize) -> f64 {
        self.state.value[column] * self.scale[column]
    }

    pub fn values(&self) -> Vec<f64> {
        (0..self.column_count()).map(|column| self.value(column)).collect()
    }

    /// The change in the objective per unit rise of the variable.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.state.reduced_cost[column] / (self.scale[column] * self.objective_scale)
    }

    pub fn reduced_costs(&self) -> Vec<f64> {
        (0..self.column_count()).map(|column| self.reduced_cost(column)).collect()
    }

    pub fn activity(&self, row: usize) -> f64 {
        -self.value(self.matrix.logical(row))
    }

    /// The change in the objective per unit rise of the row's bound.
    pub fn dual(&self, row: usize) -> f64 {
        -self.reduced_cost(self.matrix.logical(row))
    }

    pub fn duals(&self) -> Vec<f64> {
        (0..self.row_count()).map(|row| self.dual(row)).collect()
    }

    pub fn is_basic(&self, column: usize) -> bool {
        self.state.status[column] == Status::Basic
    }

    /// Whether the row's logical is basic, so that the solution would stand without the row.
    pub fn is_slack(&self, row: usize) -> bool {
        self.state.status[self.matrix.logical(row)] == Status::Basic
    }

    /// For a solved LP, the multiples of its rows that sum to a basic variable's row of the tableau.
    pub fn tableau_multipliers(&mut self, column: usize) -> Option<Vec<Term>> {
        let row = self.state.basic.iter().position(|&variable| variable == column)?;
        let scratch = &mut self.scratch;
        self.state.factor.solve_leaving(row, &mut scratch.inverse_row, &mut scratch.partials);
        let unscaled =
            |(row, value): Term| (row, value * self.scale[column] / self.scale[self.matrix.logical(row)]);
        Some(scratch.inverse_row.entries().map(unscaled).collect())
    }
}
