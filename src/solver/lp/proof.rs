//! Bounds and certificates that rest on the problem's own data, however inexact the factors are.

use super::{Lp, tolerance};

/// Why an LP has no optimum, in the model's terms.
#[derive(Debug, Clone, PartialEq)]
pub enum Certificate {
    /// This variable's lower bound is above its upper.
    CrossedVariable(usize),
    /// This row's lower bound is above its upper.
    CrossedRow(usize),
    /// A multiplier per row. So combined, the rows demand more than the variables' bounds can give.
    /// A positive multiplier takes the row's lower bound, and a negative one its upper.
    Farkas(Vec<f64>),
    /// A change per variable that improves the objective and can be repeated for ever.
    Ray(Vec<f64>),
}

impl Lp {
    /// Present after a solve that ended infeasible or unbounded.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }

    /// No solution is better than this, even if the last solve was cut short. It may be infinite.
    pub fn proved_bound(&self) -> f64 {
        self.scaled_proved_bound() / self.objective_scale + self.offset
    }

    /// The Lagrangian bound of the present duals, under the true costs.
    pub(super) fn scaled_proved_bound(&self) -> f64 {
        let mut reduced_cost = self.true_costs().to_vec();
        for row in 0..self.matrix.row_count() {
            let logical = self.matrix.logical(row);
            let dual = -self.state.reduced_cost[logical];
            // A dual that leans on an infinite bound proves nothing, and zero is always allowed.
            let bound = if dual < 0.0 { self.lower[logical] } else { self.upper[logical] };
            if dual != 0.0 && bound.is_finite() {
                self.matrix
                    .rows
                    .entries(row)
                    .for_each(|(column, entry)| reduced_cost[column] -= dual * entry);
                reduced_cost[logical] -= dual;
            }
        }
        self.least_value(reduced_cost.into_iter().enumerate(), tolerance::DUAL)
    }

    /// The least that these terms sum to within the variables' bounds.
    /// A coefficient within `noise` of zero is not multiplied by an infinite bound.
    fn least_value(&self, terms: impl Iterator<Item = (usize, f64)>, noise: f64) -> f64 {
        let least = |(variable, coefficient): (usize, f64)| {
            let bound = if coefficient > 0.0 { self.lower[variable] } else { self.upper[variable] };
            let is_noise = bound.is_infinite() && coefficient.abs() <= noise;
            coefficient * if is_noise { self.state.value[variable] } else { bound }
        };
        terms.map(least).sum()
    }

    pub(super) fn crossed_bounds(&self) -> Option<Certificate> {
        let variable = self
            .lower
            .iter()
            .zip(&self.upper)
            .position(|(lower, upper)| *lower > upper + tolerance::PRIMAL)?;
        Some(
            self.matrix
                .row_of_logical(variable)
                .map_or(Certificate::CrossedVariable(variable), Certificate::CrossedRow),
        )
    }

    /// The pivot row is a sum of rows that each equal zero, so it is a proof if it cannot reach zero.
    pub(super) fn prove_infeasible_by_pivot_row(&mut self) -> bool {
        let Some(sign) = [1.0, -1.0].into_iter().find(|sign| {
            let terms = self.scratch.pivot_row.entries().map(|(variable, entry)| (variable, sign * entry));
            self.least_value(terms, tolerance::ZERO_ENTRY) > 0.5 * tolerance::PRIMAL
        }) else {
            return false;
        };
        let multipliers =
            self.scratch.inverse_row.values.iter().zip(&self.scale[self.matrix.column_count()..]);
        self.certificate =
            Some(Certificate::Farkas(multipliers.map(|(value, scale)| -sign * value / scale).collect()));
        true
    }

    /// The same test for the duals of the primal simplex's first phase.
    pub(super) fn prove_infeasible_by_duals(&mut self) -> bool {
        self.compute_duals();
        let scratch = &mut self.scratch;
        scratch.inverse_row.copy_from(&scratch.dense_solve);
        self.matrix.combine_rows(&scratch.inverse_row, &mut scratch.pivot_row);
        self.prove_infeasible_by_pivot_row()
    }

    pub(super) fn record_ray(&mut self, entering: usize, direction: f64) {
        let mut ray = vec![0.0; self.cost.len()];
        ray[entering] = direction;
        self.scratch
            .pivot_column
            .entries()
            .for_each(|(row, entry)| ray[self.state.basic[row]] = -direction * entry);
        let structurals = ray.iter().zip(&self.scale).take(self.matrix.column_count());
        self.certificate =
            Some(Certificate::Ray(structurals.map(|(change, scale)| change * scale).collect()));
    }
}
