//! Bounds and certificates that rest on the problem's own data, however inexact the factors are.

use super::{Lp, tolerance};
use crate::model::{Term, smallest_size};
use crate::sum::{Sum, reach};

/// A coefficient within so many of its rounding errors of zero has cancelled, and is not multiplied by a
/// distant bound. An infinite bound would leave no proof at all, so there the factors' errors count too.
const CANCELLED: f64 = 10.0;
const CANCELLED_IF_UNBOUNDED: f64 = 1e6;
/// The shares of the largest multiplier below which the others are dropped, one after the other, until the
/// bound is finite. Any multipliers give a valid bound.
const NOISE_LEVELS: [f64; 3] = [0.0, 1e-14, 1e-10];
/// A bound this close to the objective, relatively, confirms it.
const RESOLUTION: f64 = 1e-8;
/// Rows that miss each other by less may only do so through the way that their data were computed.
const MIN_CONFLICT: f64 = 1e-10;

/// What the duals prove, in the model's terms.
#[derive(Debug, Clone, Default)]
pub struct DualBound {
    /// No solution is better. It may be infinite.
    pub bound: f64,
    /// By variable, the bound that it was taken at, and the least change in `bound` per unit rise from there.
    pub slopes: Vec<(f64, f64)>,
}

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
        self.dual_bound().0 / self.objective_scale + self.offset
    }

    /// [`Self::proved_bound`], with what fixing by reduced costs needs.
    pub fn proof(&self) -> DualBound {
        let (bound, reduced_costs) = self.dual_bound();
        let slope = |(column, cost): (usize, &Sum)| {
            let is_clear = cost.value.abs() > CANCELLED_IF_UNBOUNDED * cost.error;
            let slope = if is_clear { cost.value - cost.error.copysign(cost.value) } else { 0.0 };
            let from = if slope > 0.0 { self.lower[column] } else { self.upper[column] };
            (from * self.scale[column], slope / (self.scale[column] * self.objective_scale))
        };
        let slopes = reduced_costs.iter().enumerate().map(slope).collect();
        DualBound { bound: bound / self.objective_scale + self.offset, slopes }
    }

    /// The scaled bound of the present duals under the true costs, and the structurals' reduced costs.
    pub(super) fn dual_bound(&self) -> (f64, Vec<Sum>) {
        let (costs, objective) = (&self.true_costs()[..self.matrix.column_count()], self.state.objective);
        let duals = self.state.reduced_cost[costs.len()..].iter().map(|cost| -cost).enumerate();
        let (sum, reduced_costs) = self.lagrangian(costs, duals.filter(|&(_, dual)| dual != 0.0).collect());
        let shortfall = objective - sum.least();
        let is_confirmed = shortfall <= RESOLUTION * (objective + self.offset * self.objective_scale).abs()
            || shortfall <= tolerance::PRIMAL * smallest_size(costs.iter().copied());
        (if is_confirmed { objective.max(sum.least()) } else { sum.least() }, reduced_costs)
    }

    /// Neumaier and Shcherbina's safe bound: min (c − yᵀA)x − yᵀs within the bounds, with its rounding error.
    /// Variables past the end of `costs` have none. Also returns c − yᵀA.
    fn lagrangian(&self, costs: &[f64], multipliers: Vec<Term>) -> (Sum, Vec<Sum>) {
        let largest = multipliers.iter().map(|(_, times)| times.abs()).fold(0.0, f64::max);
        let mut coefficients = Vec::new();
        for noise in NOISE_LEVELS {
            let mut sum = Sum::default();
            coefficients.clear();
            coefficients.extend(costs.iter().map(|&value| Sum { value, error: 0.0 }));
            coefficients.resize(self.matrix.column_count(), Sum::default());
            for &(row, times) in &multipliers {
                let logical = self.matrix.logical(row);
                let bound = if times < 0.0 { self.lower[logical] } else { self.upper[logical] };
                // A multiplier that leans on an infinite bound proves nothing, and zero is always allowed.
                if bound.is_finite() && times.abs() > noise * largest {
                    let entries = self.matrix.rows.entries(row);
                    entries.for_each(|(column, entry)| coefficients[column].add(-times * entry));
                    sum.add(-times * bound);
                }
            }
            for (column, &coefficient) in coefficients.iter().enumerate() {
                let bound = self.cheaper_end(column, coefficient);
                if bound != 0.0 {
                    sum.add(coefficient.value * bound);
                    sum.error += coefficient.error * bound.abs();
                }
            }
            if sum.error.is_finite() {
                return (sum, coefficients);
            }
        }
        (Sum { value: f64::NEG_INFINITY, error: 0.0 }, coefficients)
    }

    /// The x within the bounds with the least value × x − error × |x|.
    #[inline]
    fn cheaper_end(&self, column: usize, Sum { value, error }: Sum) -> f64 {
        let (lower, upper) = (self.lower[column], self.upper[column]);
        let end = if value > 0.0 { lower } else { upper };
        if value.abs() > error * if end.is_finite() { CANCELLED } else { CANCELLED_IF_UNBOUNDED } {
            return end;
        } else if error == 0.0 {
            return 0.0;
        }
        let present = self.state.value[column].max(lower).min(upper);
        let (lower, upper) = (lower.max(present - reach(present)), upper.min(present + reach(present)));
        if value * (upper - lower) > error * (upper.abs() - lower.abs()) { lower } else { upper }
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

    /// The least of the rows combined by `sign` × the row of B⁻¹ in hand. Any solution makes that zero.
    pub(super) fn farkas_sum(&self, sign: f64) -> Sum {
        self.lagrangian(&[], self.scratch.inverse_row.entries().map(|(row, y)| (row, sign * y)).collect()).0
    }

    pub(super) fn prove_infeasible(&mut self, sign: f64) -> bool {
        let is_proved = self.farkas_sum(sign).least() > (0.5 * self.tolerances.primal).max(MIN_CONFLICT);
        if is_proved {
            let scales = &self.scale[self.matrix.column_count()..];
            let multipliers = self.scratch.inverse_row.values.iter().zip(scales);
            self.certificate =
                Some(Certificate::Farkas(multipliers.map(|(value, scale)| sign * value / scale).collect()));
        }
        is_proved
    }

    /// The same test for the duals of the primal simplex's first phase.
    pub(super) fn prove_infeasible_by_duals(&mut self) -> bool {
        self.compute_duals();
        self.scratch.inverse_row.copy_from(&self.scratch.dense_solve);
        self.prove_infeasible(1.0)
    }

    /// The entering variable's edge is a proof if it lowers the objective, and takes no row towards a bound.
    pub(super) fn prove_unbounded(&mut self, entering: usize, direction: f64) -> bool {
        let is_free = |variable: usize, change: f64| {
            (if change > 0.0 { self.upper[variable] } else { self.lower[variable] }).is_infinite()
        };
        let mut ray = vec![0.0; self.cost.len()];
        ray[entering] = direction;
        for (row, entry) in self.scratch.pivot_column.entries() {
            let (variable, change) = (self.state.basic[row], -direction * entry);
            if entry.abs() > self.tolerances.zero_entry && is_free(variable, change) {
                ray[variable] = change;
            }
        }
        ray.truncate(self.matrix.column_count());
        let change = |terms: &mut dyn Iterator<Item = Term>| {
            let mut sum = Sum::default();
            terms.for_each(|(column, entry)| sum.add(entry * ray[column]));
            if sum.value.abs() > CANCELLED_IF_UNBOUNDED * sum.error { sum.value } else { 0.0 }
        };
        let is_proved = change(&mut self.true_costs()[..ray.len()].iter().copied().enumerate()) < 0.0
            && (0..self.matrix.row_count()).all(|row| {
                let rise = change(&mut self.matrix.rows.entries(row));
                rise == 0.0 || is_free(self.matrix.logical(row), -rise)
            });
        if is_proved {
            let unscaled = ray.iter().zip(&self.scale).map(|(change, scale)| change * scale);
            self.certificate = Some(Certificate::Ray(unscaled.collect()));
        }
        is_proved
    }
}
