//! A first basis in which structurals stand in for the logicals of equations, which would all have to leave.

use trunkline_run::order::Order;

use super::{Lp, Status};

/// A pivot must be at least this share of the largest entry in its column.
const MIN_PIVOT_SHARE: f64 = 0.1;

impl Lp {
    /// Takes the shortest equations first. A column with an entry in one that is done is passed over,
    /// so the basis is triangular, and never singular.
    pub(super) fn crash(&mut self) {
        let (matrix, lower, upper) = (&self.matrix, &self.lower, &self.upper);
        let is_fixed = |variable: usize| lower[variable] == upper[variable];
        let mut equations: Vec<_> =
            (0..matrix.row_count()).filter(|&row| is_fixed(matrix.logical(row))).collect();
        equations.order_by_key(|&row| matrix.rows.len(row));
        let mut is_barred: Vec<_> = (0..matrix.column_count()).map(is_fixed).collect();
        for row in equations {
            let is_usable = |&(column, pivot): &(usize, f64)| {
                !is_barred[column]
                    && matrix
                        .columns
                        .entries(column)
                        .all(|(_, entry)| pivot.abs() >= MIN_PIVOT_SHARE * entry.abs())
            };
            // A variable with fewer bounds is likelier to stay basic.
            let rank = |&(column, _): &(usize, f64)| {
                let bounds = u8::from(lower[column].is_finite()) + u8::from(upper[column].is_finite());
                (bounds, matrix.columns.len(column), self.cost[column].abs().to_bits())
            };
            let Some((column, _)) = matrix.rows.entries(row).filter(is_usable).min_by_key(rank) else {
                continue;
            };
            self.state.status[column] = Status::Basic;
            self.state.status[matrix.logical(row)] = Status::AtLower;
            matrix.rows.entries(row).for_each(|(other, _)| is_barred[other] = true);
        }
        (self.state.factor_is_current, self.state.duals_are_current) = (false, false);
    }
}
