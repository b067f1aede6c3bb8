//! Sparse Gaussian elimination, with pivots chosen by Markowitz's rule under a stability threshold.

use super::Factor;
use super::buckets::Buckets;
use crate::lp::lists::Lists;
use crate::lp::matrix::Matrix;

/// A pivot is at least this share of the largest entry in its column.
const STABILITY_THRESHOLD: f64 = 0.1;
/// A column with nothing larger left depends on the others.
const SMALLEST_PIVOT: f64 = 1e-10;
/// How many rows and columns are searched for a better pivot once there is one.
const SEARCH_LIMIT: usize = 4;
/// Residual for updates in each row of U, before it has to move.
const SPARE_ENTRIES: u32 = 2;
const UNPIVOTED: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Pivot {
    row: usize,
    column: usize,
    /// The most entries that its elimination can create.
    fill: usize,
}

/// The part of the basis that is still to be eliminated. Kept between factorisations for its memory.
#[derive(Debug, Clone, Default)]
pub struct Elimination {
    /// The structural variable of each column.
    variables: Vec<usize>,
    columns: Lists,
    /// The pattern only.
    rows: Lists,
    columns_by_count: Buckets,
    rows_by_count: Buckets,
    pivot_row_of_column: Vec<usize>,
    /// `(row, column, value)`.
    upper_entries: Vec<(usize, usize, f64)>,
    /// By row, for the pivot at hand; else zero.
    multipliers: Vec<f64>,
    updated_in: Vec<usize>,
    updates: usize,
    pivot_row_columns: Vec<u32>,
}

impl Elimination {
    /// Factorises the columns of `basic`, and reorders them so that each stands at its pivot row.
    ///
    /// There may be too many or too few. Dependent ones are left out and returned, and logicals fill the gaps.
    pub fn factorise(&mut self, matrix: &Matrix, basic: &mut Vec<usize>, factor: &mut Factor) -> Vec<usize> {
        factor.reset(matrix.row_count());
        self.pivot_logicals(matrix, basic, factor);
        self.load_structurals(matrix, basic);
        for remaining in (1..=self.variables.len()).rev() {
            let Some(pivot) = self.choose_pivot(remaining.max(matrix.row_count())) else { break };
            basic[pivot.row] = self.variables[pivot.column];
            self.eliminate(pivot, factor);
        }
        for (row, variable) in basic.iter_mut().enumerate().filter(|(_, variable)| **variable == UNPIVOTED) {
            *variable = matrix.logical(row);
            factor.order.push(row as u32);
        }
        self.store_upper(factor);
        let unpivoted =
            self.variables.iter().zip(&self.pivot_row_of_column).filter(|&(_, &row)| row == UNPIVOTED);
        unpivoted.map(|(&variable, _)| variable).collect()
    }

    /// A logical is a unit column, so it is its own pivot.
    fn pivot_logicals(&mut self, matrix: &Matrix, basic: &mut Vec<usize>, factor: &mut Factor) {
        let given = std::mem::replace(basic, vec![UNPIVOTED; matrix.row_count()]);
        self.variables.clear();
        for variable in given {
            match matrix.row_of_logical(variable) {
                Some(row) => {
                    basic[row] = variable;
                    factor.order.push(row as u32);
                }
                None => self.variables.push(variable),
            }
        }
    }

    fn load_structurals(&mut self, matrix: &Matrix, basic: &[usize]) {
        let (rows, columns) = (basic.len(), self.variables.len());
        self.columns.reset(0);
        self.upper_entries.clear();
        self.columns_by_count.reset(columns, rows);
        for (column, &variable) in self.variables.iter().enumerate() {
            let entries = matrix.columns.entries(variable);
            let finished = entries.clone().filter(|&(row, _)| basic[row] != UNPIVOTED);
            self.upper_entries.extend(finished.map(|(row, value)| (row, column, value)));
            self.columns.append(entries.filter(|&(row, _)| basic[row] == UNPIVOTED));
            self.columns_by_count.file(column, self.columns.len(column));
        }
        self.rows.fill(rows, 0, self.columns.transposed());
        self.rows_by_count.reset(rows, columns);
        for row in (0..rows).filter(|&row| basic[row] == UNPIVOTED) {
            self.rows_by_count.file(row, self.rows.len(row));
        }
        self.pivot_row_of_column.clear();
        self.pivot_row_of_column.resize(columns, UNPIVOTED);
        self.multipliers.resize(rows, 0.0);
        self.updated_in.resize(rows, 0);
    }

    fn choose_pivot(&self, largest_count: usize) -> Option<Pivot> {
        let (mut best, mut searched) = (None::<Pivot>, 0);
        for count in 1..=largest_count {
            let in_columns =
                self.columns_by_count.with_count(count).map(|column| self.best_in_column(column));
            let in_rows = self.rows_by_count.with_count(count).map(|row| self.best_in_row(row));
            for found in in_columns.chain(in_rows) {
                best = best.into_iter().chain(found).min_by_key(|pivot| pivot.fill);
                searched += 1;
                let unbeatable = (count - 1) * (count - 1);
                if best.is_some_and(|pivot| pivot.fill <= unbeatable || searched >= SEARCH_LIMIT) {
                    return best;
                }
            }
        }
        best
    }

    fn best_in_column(&self, column: usize) -> Option<Pivot> {
        let smallest = self.smallest_stable(column);
        let stable = self.columns.entries(column).filter(|&(_, value)| value.abs() >= smallest);
        stable.map(|(row, _)| self.pivot_at(row, column)).min_by_key(|pivot| pivot.fill)
    }

    fn best_in_row(&self, row: usize) -> Option<Pivot> {
        // The only entry of a row changes no other column, so it is stable at any size.
        let alone = self.rows.len(row) == 1;
        let stable = self.rows.indices(row).iter().map(|&column| column as usize).filter(|&column| {
            let smallest = if alone { SMALLEST_PIVOT } else { self.smallest_stable(column) };
            self.columns.entries(column).any(|(other, value)| other == row && value.abs() >= smallest)
        });
        stable.map(|column| self.pivot_at(row, column)).min_by_key(|pivot| pivot.fill)
    }

    fn smallest_stable(&self, column: usize) -> f64 {
        let largest = self.columns.entries(column).map(|(_, value)| value.abs()).fold(0.0, f64::max);
        (STABILITY_THRESHOLD * largest).max(SMALLEST_PIVOT)
    }

    fn pivot_at(&self, row: usize, column: usize) -> Pivot {
        Pivot { row, column, fill: (self.rows.len(row) - 1) * (self.columns.len(column) - 1) }
    }

    fn eliminate(&mut self, Pivot { row, column, .. }: Pivot, factor: &mut Factor) {
        let pivot_value = self.columns.remove(column, row);
        self.rows.remove(row, column);
        self.columns_by_count.remove(column);
        self.rows_by_count.remove(row);
        self.pivot_row_of_column[column] = row;
        factor.order.push(row as u32);
        factor.diagonal[row] = pivot_value;

        factor
            .lower
            .replace(row, self.columns.entries(column).map(|(below, value)| (below, value / pivot_value)));
        for (below, multiplier) in factor.lower.entries(row) {
            self.rows.remove(below, column);
            self.multipliers[below] = multiplier;
        }

        self.pivot_row_columns.clear();
        self.pivot_row_columns.extend_from_slice(self.rows.indices(row));
        for index in 0..self.pivot_row_columns.len() {
            let other = self.pivot_row_columns[index] as usize;
            let value = self.columns.remove(other, row);
            self.upper_entries.push((row, other, value));
            if factor.lower.len(row) > 0 {
                self.subtract_pivot_column(other, value, factor.lower.entries(row));
            }
            self.columns_by_count.file(other, self.columns.len(other));
        }

        for (below, _) in factor.lower.entries(row) {
            self.multipliers[below] = 0.0;
            self.rows_by_count.file(below, self.rows.len(below));
        }
    }

    fn subtract_pivot_column(
        &mut self,
        column: usize,
        times: f64,
        multipliers: impl Iterator<Item = (usize, f64)>,
    ) {
        self.updates = self.updates.wrapping_add(1);
        for (row, value) in self.columns.entries_mut(column) {
            *value -= times * self.multipliers[row];
            self.updated_in[row] = self.updates;
        }
        for (row, multiplier) in multipliers.filter(|&(row, _)| self.updated_in[row] != self.updates) {
            self.columns.push(column, row, -times * multiplier);
            self.rows.push(row, column, 0.0);
        }
    }

    fn store_upper(&self, factor: &mut Factor) {
        let entries = self.upper_entries.iter().filter_map(|&(row, column, value)| {
            let pivot_row = self.pivot_row_of_column[column];
            (pivot_row != UNPIVOTED && value != 0.0).then_some((pivot_row, row, value))
        });
        let size = factor.diagonal.len();
        factor.upper.fill(size, 0, entries.clone());
        factor.upper_rows.fill(size, SPARE_ENTRIES, entries.map(|(column, row, value)| (row, column, value)));
        factor.finish(self.upper_entries.len());
    }
}
