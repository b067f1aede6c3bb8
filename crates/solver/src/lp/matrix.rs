//! The constraint matrix [A I], by column and by row.
//!
//! Row i reads Ax + s = 0. Its logical s is numbered after all the structural variables.

use super::lists::Lists;
use crate::sparse::SparseVector;

/// Past this usual density, finding a product's nonzeros afterwards beats listing them on the way.
const DENSE_PRODUCT: f64 = 0.1;

#[derive(Debug, Clone, Default)]
pub struct Matrix {
    pub columns: Lists,
    pub rows: Lists,
}

impl Matrix {
    pub fn from_rows(rows: Lists, column_count: usize) -> Self {
        let mut columns = Lists::default();
        columns.fill(column_count, 0, rows.transposed());
        Self { columns, rows }
    }

    pub fn row_count(&self) -> usize {
        self.rows.count()
    }

    pub fn column_count(&self) -> usize {
        self.columns.count()
    }

    pub fn variable_count(&self) -> usize {
        self.column_count() + self.row_count()
    }

    pub fn logical(&self, row: usize) -> usize {
        self.column_count() + row
    }

    pub fn row_of_logical(&self, variable: usize) -> Option<usize> {
        variable.checked_sub(self.column_count())
    }

    pub fn append_row(&mut self, entries: impl Iterator<Item = (usize, f64)> + Clone) {
        let row = self.row_count();
        entries.clone().for_each(|(column, value)| self.columns.push(column, row, value));
        self.rows.append(entries);
    }

    pub fn append_column(&mut self, entries: impl Iterator<Item = (usize, f64)> + Clone) {
        let column = self.column_count();
        entries.clone().for_each(|(row, value)| self.rows.push(row, column, value));
        self.columns.append(entries);
    }

    /// sum += times × the variable's column.
    pub fn add_column_to(&self, sum: &mut SparseVector, variable: usize, times: f64) {
        match self.row_of_logical(variable) {
            Some(row) => sum.add(row, times),
            None => self.columns.entries(variable).for_each(|(row, value)| sum.add(row, times * value)),
        }
    }

    /// product ← multipliersᵀ[A I].
    pub fn combine_rows(&self, multipliers: &SparseVector, product: &mut SparseVector) {
        product.reset(self.variable_count());
        if product.usual_density() > DENSE_PRODUCT {
            let values = product.values.as_mut_slice();
            for (row, times) in multipliers.entries() {
                self.rows.entries(row).for_each(|(column, value)| values[column] += times * value);
                values[self.logical(row)] = times;
            }
            product.reindex();
        } else {
            for (row, times) in multipliers.entries() {
                self.rows.entries(row).for_each(|(column, value)| product.add(column, times * value));
                product.add(self.logical(row), times);
            }
        }
    }
}
