//! Infeasibility that shows when the rows tighten each other's bounds. The bounds are not kept, since they would hide
//! free columns and give a basis that the model does not have.

use trunkline_run::{Run, Stopped, work};

use super::postsolve::Duals;
use super::problem::{Activity, Problem, ordered};
use super::rules::{CONFLICT, is_below};

const MAX_PASSES: usize = 20;
/// A bound must move by this share to count.
const MIN_CHANGE: f64 = 1e-3;

/// The lower bound of a column, or with `end` 1 its upper, follows from a row.
struct Implication {
    column: usize,
    end: usize,
    row: usize,
    entry: f64,
}

impl Problem {
    /// The rows of a conflict, summed so that each implied bound cancels.
    pub async fn propagate(&self, mut ray: Duals, run: &Run) -> Result<Option<Duals>, Stopped> {
        let (mut bounds, mut trail) =
            (Vec::from_iter(self.columns.iter().map(|column| column.bounds)), Vec::new());
        let mut is_stale = Vec::from_iter(self.rows.iter().map(|row| !row.is_gone));
        for row in (0..MAX_PASSES).flat_map(|_| 0..self.rows.len()) {
            if !std::mem::take(&mut is_stale[row]) {
                continue;
            }
            run.spend(work::visits(self.by_row.len(row))).await?;
            let activity =
                Activity::of(self.by_row.entries(row).map(|(column, entry)| (entry, bounds[column])));
            let ([lower, upper], [least, most]) = (self.rows[row].bounds, activity.range());
            if is_below(most, lower, CONFLICT) || is_below(upper, least, CONFLICT) {
                ray.add_row(self, row, if most < lower { 1.0 } else { -1.0 });
                for Implication { column, end, row, entry } in trail.into_iter().rev() {
                    let weight = ray.columns[column].0;
                    if weight != 0.0 && end == usize::from(weight < 0.0) {
                        ray.add_row(self, row, weight / entry);
                        ray.columns[column].0 = 0.0;
                    }
                }
                return Ok(Some(ray));
            }
            for (column, entry) in self.by_row.entries(row) {
                let ([least, most], own) =
                    (activity.without(entry, bounds[column]).range(), &mut bounds[column]);
                let implied = ordered(entry, [lower - most, upper - least]).map(|bound| bound / entry);
                let is_tighter =
                    [is_below(own[0], implied[0], MIN_CHANGE), is_below(implied[1], own[1], MIN_CHANGE)];
                for end in (0..2).filter(|&end| is_tighter[end]) {
                    own[end] = implied[end];
                    trail.push(Implication { column, end, row, entry });
                    self.by_column.indices(column).iter().for_each(|&other| is_stale[other as usize] = true);
                }
            }
        }
        Ok(None)
    }
}
