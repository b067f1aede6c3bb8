//! The reductions: of rows that are idle, single, forcing or parallel, and of columns that are fixed, dominated or
//! given by an equation.

use std::hash::{DefaultHasher, Hasher};

use trunkline_run::{Run, Stopped, work};

use super::postsolve::Undo;
use super::problem::{Bounds, Problem, ordered};
use crate::lp::Status;

const MAX_PASSES: usize = 40;
/// Bounds this close, relatively, meet.
const TOLERANCE: f64 = 1e-9;
/// Bounds that cross by less may only do so by rounding.
pub const CONFLICT: f64 = 1e-6;
/// A pivot is at least this share of the largest entry in its row, or in its column.
const MIN_PIVOT_SHARE: f64 = 0.01;
/// A substitution may add so many more entries than it removes.
const MAX_FILL: usize = 4;

/// A row cannot hold.
struct Conflict;

pub fn is_below(value: f64, limit: f64, tolerance: f64) -> bool {
    value < limit
        && (value.is_infinite() || limit.is_infinite() || limit - value > tolerance * (1.0 + limit.abs()))
}

fn is_inside([least, most]: Bounds, [lower, upper]: Bounds) -> bool {
    !is_below(least, lower, TOLERANCE) && !is_below(upper, most, TOLERANCE)
}

impl Problem {
    /// It ends at the first row that cannot hold.
    pub async fn reduce(&mut self, run: &Run) -> Result<(), Stopped> {
        for pass in 0..MAX_PASSES {
            let before = self.undos.len();
            for row in 0..self.rows.len() {
                if std::mem::take(&mut self.rows[row].is_stale) && !self.rows[row].is_gone {
                    run.spend(work::visits(1 + self.by_row.len(row))).await?;
                    if self.reduce_row(row).is_err() {
                        return Ok(());
                    }
                }
            }
            self.fix_dominated_columns();
            for column in 0..self.columns.len() {
                if std::mem::take(&mut self.columns[column].is_stale) && !self.columns[column].is_gone {
                    run.spend(work::visits(1 + self.by_column.len(column))).await?;
                    self.substitute_if_free(column);
                }
            }
            if pass % 4 == 1 {
                self.merge_parallel_rows();
            }
            if pass > 0 && (self.undos.len() - before) * 500 <= self.rows.len() {
                break;
            }
        }
        Ok(())
    }

    fn reduce_row(&mut self, row: usize) -> Result<(), Conflict> {
        let (bounds @ [lower, upper], range @ [least, most]) =
            (self.rows[row].bounds, self.activity(row).range());
        self.by_row.indices(row).iter().for_each(|&column| self.columns[column as usize].is_stale = true);
        if is_below(most, lower, CONFLICT) || is_below(upper, least, CONFLICT) {
            return Err(Conflict);
        }
        let entries = || Vec::from_iter(self.by_row.entries(row));
        if is_inside(range, bounds) {
            self.remove_row(row);
        } else if !is_below(lower, most, TOLERANCE) || !is_below(least, upper, TOLERANCE) {
            let (sign, entries) = (if is_below(lower, most, TOLERANCE) { -1.0 } else { 1.0 }, entries());
            self.remove_row(row);
            self.undos.push(Undo::Force { row, sign, entries: entries.clone() });
            entries
                .into_iter()
                .for_each(|(column, entry)| self.fix(column, Status::preferred_by(-sign * entry)));
        } else if self.by_row.len(row) == 1 {
            let (column, entry) = entries()[0];
            let (narrowed, is_from_row) = narrow(self.columns[column].bounds, bounds, entry);
            self.remove_row(row);
            self.set_bounds(column, narrowed);
            self.undos.push(Undo::Singleton { row, column, entry, is_from_row });
        } else if self.by_row.len(row) == 2 && lower == upper {
            let mut entries = entries();
            let is_stable = |own: usize| entries[own].1.abs() >= MIN_PIVOT_SHARE * entries[1 - own].1.abs();
            let shorter = usize::from(self.by_column.len(entries[1].0) < self.by_column.len(entries[0].0));
            let (column, pivot) = entries.swap_remove(if is_stable(shorter) { shorter } else { 1 - shorter });
            self.substitute(row, column, pivot);
            return self.reduce_row(row);
        }
        Ok(())
    }

    /// A row with one bound has a dual of one sign, and a column with one entry and one bound limits its row's dual. A
    /// column whose reduced cost then has one sign lies at a bound, and so does a row whose dual has.
    fn fix_dominated_columns(&mut self) {
        let sign_of = |[lower, upper]: Bounds| {
            [
                if upper.is_finite() { f64::NEG_INFINITY } else { 0.0 },
                if lower.is_finite() { f64::INFINITY } else { 0.0 },
            ]
        };
        let mut duals = Vec::from_iter(self.rows.iter().map(|row| sign_of(row.bounds)));
        for column in (0..self.columns.len()).filter(|&column| self.by_column.len(column) == 1) {
            for (row, entry) in self.by_column.entries(column) {
                let [least, most] = sign_of(self.columns[column].bounds);
                let [lower, upper] = ordered(entry, [most, least])
                    .map(|reduced_cost| (self.costs[column] - reduced_cost) / entry);
                duals[row] = [duals[row][0].max(lower), duals[row][1].min(upper)];
            }
        }
        for column in 0..self.columns.len() {
            let (cost, [lower, upper]) = (self.costs[column], self.columns[column].bounds);
            if self.columns[column].is_gone {
                continue;
            }
            let ([mut least, mut most], [mut may_fall, mut may_rise]) =
                ([cost; 2], [cost >= 0.0, cost <= 0.0]);
            for (row, entry) in self.by_column.entries(column) {
                let ([low, high], [below, above]) =
                    (ordered(entry, duals[row]), ordered(entry, self.rows[row].bounds));
                (least, most) = (least - entry * high, most - entry * low);
                (may_fall, may_rise) = (may_fall && below.is_infinite(), may_rise && above.is_infinite());
            }
            let margin = CONFLICT * cost.abs() + TOLERANCE;
            if lower.is_finite() && (may_fall || least > margin || lower == upper) {
                self.fix(column, Status::AtLower);
            } else if upper.is_finite() && (may_rise || most < -margin) {
                self.fix(column, Status::AtUpper);
            }
        }
        for (row, [least, most]) in self.rows.iter_mut().zip(duals) {
            let bound = row.bounds[usize::from(most < 0.0)];
            if (least > TOLERANCE || most < -TOLERANCE)
                && least <= most
                && bound.is_finite()
                && row.bounds[0] < row.bounds[1]
            {
                (row.bounds, row.is_stale) = ([bound; 2], true);
            }
        }
    }

    /// A column whose rows imply its bounds takes an equation with it. One that is alone in an equation becomes its logical.
    fn substitute_if_free(&mut self, column: usize) {
        let count = self.by_column.len(column);
        let largest = |entries: &mut dyn Iterator<Item = (usize, f64)>| {
            entries.fold(0.0, |most: f64, (_, entry)| most.max(entry.abs()))
        };
        let is_sparse = |length: usize| (length - 1) * (count - 1) < length + count + MAX_FILL;
        let is_usable = |&(row, pivot): &(usize, f64)| {
            let [lower, upper] = self.rows[row].bounds;
            lower == upper
                && is_sparse(self.by_row.len(row))
                && (count == 1 && self.costs[column] == 0.0
                    || pivot.abs() >= MIN_PIVOT_SHARE * largest(&mut self.by_row.entries(row)))
        };
        let Some((row, pivot)) =
            self.by_column.entries(column).filter(is_usable).min_by_key(|&(row, _)| self.by_row.len(row))
        else {
            return;
        };
        if self.is_implied_free(column) {
            self.substitute(row, column, pivot);
            self.remove_row(row);
        } else if count == 1 && self.costs[column] == 0.0 {
            self.substitute(row, column, pivot);
        }
    }

    fn is_implied_free(&mut self, column: usize) -> bool {
        let (bounds, mut implied) = (self.columns[column].bounds, [f64::NEG_INFINITY, f64::INFINITY]);
        for (row, entry) in Vec::from_iter(self.by_column.entries(column)) {
            let ([least, most], [lower, upper]) =
                (self.activity(row).without(entry, bounds).range(), self.rows[row].bounds);
            implied = narrow(implied, [lower - most, upper - least], entry).0;
        }
        is_inside(implied, bounds)
    }

    fn merge_parallel_rows(&mut self) {
        let pattern = |row: usize| {
            let hash = |&column: &u32| {
                let mut hasher = DefaultHasher::new();
                hasher.write_u32(column);
                hasher.finish()
            };
            (self.by_row.indices(row).iter().map(hash).fold(0, u64::wrapping_add), row)
        };
        let mut patterns =
            Vec::from_iter((0..self.rows.len()).filter(|&row| self.by_row.len(row) > 1).map(pattern));
        patterns.sort_unstable();
        let mut dense = vec![0.0; self.columns.len()];
        for alike in patterns.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            let kept = alike[0].1;
            self.by_row.entries(kept).for_each(|(column, entry)| dense[column] = entry);
            for &(_, row) in &alike[1..] {
                let ratios = || self.by_row.entries(row).map(|(column, entry)| entry / dense[column]);
                let ratio = ratios().next().unwrap_or(f64::NAN);
                let (narrowed, is_from_row) = narrow(self.rows[kept].bounds, self.rows[row].bounds, ratio);
                if ratios().all(|own| (own - ratio).abs() <= f64::EPSILON * 1e3 * ratio.abs())
                    && self.by_row.len(row) == self.by_row.len(kept)
                {
                    (self.rows[kept].bounds, self.rows[kept].is_stale) = (narrowed, true);
                    self.remove_row(row);
                    self.undos.push(Undo::Parallel { row, kept, ratio, is_from_row });
                }
            }
            self.by_row.entries(kept).for_each(|(column, _)| dense[column] = 0.0);
        }
    }
}

/// The bounds on `x` once `times × x` lies within `others`, and whether each is from those.
fn narrow([lower, upper]: Bounds, others: Bounds, times: f64) -> (Bounds, [bool; 2]) {
    let [least, most] = ordered(times, others).map(|bound| bound / times);
    let narrowed = [lower.max(least), upper.min(most)];
    let is_point = !is_below(narrowed[0], narrowed[1], f64::EPSILON * 1e3);
    (if is_point { [narrowed[0]; 2] } else { narrowed }, [least > lower, most < upper])
}
