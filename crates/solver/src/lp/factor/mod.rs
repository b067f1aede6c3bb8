//! The basis as sparse LU factors, kept up to date by Forrest–Tomlin updates.
//!
//! Each basic column stands at its pivot row, so one index serves for rows, columns and pivots.

mod buckets;
mod markowitz;
mod triangular;

pub use markowitz::Elimination;
use triangular::{Reach, is_hypersparse, substitute, substitute_unit};

use super::lists::Lists;
use crate::sparse::{NEGLIGIBLE, SparseVector};

/// Marks the place in the order that an updated pivot has left.
const MOVED: u32 = u32::MAX;
/// Larger bases take more updates, since factorising them costs more and each update touches less of them.
const MIN_UPDATES: usize = 60;
const ROWS_PER_FURTHER_UPDATE: usize = 25;
const MAX_UPDATES: usize = 1_000;
/// Updates may add this many times the entries of the fresh factors.
const MAX_GROWTH: usize = 2;

#[derive(Debug, Clone, Default)]
pub struct Factor {
    lower: Lists,
    lower_rows: Lists,
    /// The pivots that have entries in `lower`, and in `lower_rows`, in the order of elimination.
    lower_order: Vec<u32>,
    lower_rows_order: Vec<u32>,
    upper: Lists,
    upper_rows: Lists,
    diagonal: Vec<f64>,
    /// The order in which U is triangular, and each pivot's place in it.
    order: Vec<u32>,
    place: Vec<u32>,
    /// Per update, the multiples of other rows that were subtracted from its pivot row.
    row_etas: Lists,
    eta_rows: Vec<u32>,
    fresh_entries: usize,
    added_entries: usize,
    reach: Reach,
}

/// What the solves of a pivot leave behind for its update.
#[derive(Debug, Clone, Default)]
pub struct Partials {
    /// The entering column, solved with all but U.
    spike: Vec<(usize, f64)>,
    /// The leaving unit row, solved with U alone.
    eta: Vec<(usize, f64)>,
}

impl Factor {
    fn reset(&mut self, size: usize) {
        self.lower.reset(size);
        self.row_etas.reset(0);
        self.eta_rows.clear();
        self.order.clear();
        self.diagonal.clear();
        self.diagonal.resize(size, 1.0);
    }

    fn finish(&mut self, upper_entries: usize) {
        let size = self.diagonal.len();
        let with_entries = |lists: &Lists| {
            self.order.iter().copied().filter(|&pivot| lists.len(pivot as usize) > 0).collect()
        };
        self.lower_order = with_entries(&self.lower);
        let lower = &self.lower;
        let entries = self.lower_order.iter().flat_map(|&pivot| {
            lower.entries(pivot as usize).map(move |(row, value)| (row, pivot as usize, value))
        });
        self.fresh_entries = size + upper_entries + entries.clone().count();
        self.added_entries = 0;
        self.lower_rows.fill(size, 0, entries);
        self.lower_rows_order = with_entries(&self.lower_rows);
        self.place.resize(size, 0);
        for (place, &pivot) in self.order.iter().enumerate() {
            self.place[pivot as usize] = place as u32;
        }
    }

    pub fn is_fresh(&self) -> bool {
        self.eta_rows.is_empty()
    }

    /// Whether solving has become slow enough that factorising afresh pays.
    pub fn is_worn(&self) -> bool {
        let most_updates = (MIN_UPDATES + self.diagonal.len() / ROWS_PER_FURTHER_UPDATE).min(MAX_UPDATES);
        self.eta_rows.len() >= most_updates || self.added_entries > MAX_GROWTH * self.fresh_entries
    }

    /// x ← B⁻¹x.
    pub fn solve(&mut self, x: &mut SparseVector) {
        self.solve_lower(x);
        self.solve_upper(x);
    }

    /// [`Self::solve`] for a column that may enter the basis.
    pub fn solve_entering(&mut self, x: &mut SparseVector, partials: &mut Partials) {
        self.solve_lower(x);
        partials.spike.clear();
        partials.spike.extend(x.entries().filter(|&(_, value)| value.abs() > NEGLIGIBLE));
        self.solve_upper(x);
    }

    /// x ← B⁻ᵀx.
    pub fn solve_transposed(&mut self, x: &mut SparseVector) {
        self.solve_upper_transposed(x);
        self.solve_lower_transposed(x);
    }

    /// x ← the row of B⁻¹ for a variable that may leave the basis.
    pub fn solve_leaving(&mut self, row: usize, x: &mut SparseVector, partials: &mut Partials) {
        x.reset(self.diagonal.len());
        x.add(row, 1.0);
        self.solve_upper_transposed(x);
        partials.eta.clear();
        partials.eta.extend(x.entries());
        self.solve_lower_transposed(x);
    }

    /// Replaces the column at `row` by the entering one, whose solved entry there is `pivot`.
    pub fn update(&mut self, row: usize, pivot: f64, partials: &Partials) {
        for (above, _) in self.upper.entries(row) {
            self.upper_rows.remove(above, row);
        }
        for (later, _) in self.upper_rows.entries(row) {
            self.upper.remove(later, row);
        }
        self.upper_rows.clear(row);

        let spike = partials.spike.iter().copied().filter(|&(other, _)| other != row);
        spike.clone().for_each(|(other, value)| self.upper_rows.push(other, row, value));
        self.upper.replace(row, spike);

        let old_diagonal = self.diagonal[row];
        let eta = partials.eta.iter().filter(|&&(other, _)| other != row);
        self.row_etas.append(eta.map(|&(other, value)| (other, -value * old_diagonal)));
        self.eta_rows.push(row as u32);
        self.diagonal[row] = old_diagonal * pivot;

        self.order[self.place[row] as usize] = MOVED;
        self.place[row] = self.order.len() as u32;
        self.order.push(row as u32);
        self.added_entries += partials.spike.len() + partials.eta.len();
    }

    fn solve_lower(&mut self, x: &mut SparseVector) {
        if is_hypersparse(x) && x.indices.len() * SEARCH_COST < self.lower_order.len() {
            self.reach.solve(&self.lower, None, x);
        } else {
            substitute_unit(&self.lower, pivots(&self.lower_order), x);
        }
        for (update, &row) in self.eta_rows.iter().enumerate() {
            let sum: f64 = self.row_etas.entries(update).map(|(other, times)| times * x.values[other]).sum();
            if sum != 0.0 {
                x.add(row as usize, -sum);
            }
        }
    }

    fn solve_upper(&mut self, x: &mut SparseVector) {
        if is_hypersparse(x) {
            self.reach.solve(&self.upper, Some(&self.diagonal), x);
        } else {
            substitute(&self.upper, Some(&self.diagonal), pivots(&self.order).rev(), x);
        }
    }

    fn solve_upper_transposed(&mut self, x: &mut SparseVector) {
        if is_hypersparse(x) {
            self.reach.solve(&self.upper_rows, Some(&self.diagonal), x);
        } else {
            substitute(&self.upper_rows, Some(&self.diagonal), pivots(&self.order), x);
        }
    }

    fn solve_lower_transposed(&mut self, x: &mut SparseVector) {
        for (update, &row) in self.eta_rows.iter().enumerate().rev() {
            let value = x.values[row as usize];
            if value.abs() > NEGLIGIBLE {
                self.row_etas.entries(update).for_each(|(other, times)| x.add(other, -times * value));
            }
        }
        if is_hypersparse(x) && x.indices.len() * SEARCH_COST < self.lower_rows_order.len() {
            self.reach.solve(&self.lower_rows, None, x);
        } else {
            substitute_unit(&self.lower_rows, pivots(&self.lower_rows_order).rev(), x);
            x.drop_noise();
        }
    }
}

/// Searching from one nonzero costs about as much as passing over this many pivots.
const SEARCH_COST: usize = 10;

fn pivots(order: &[u32]) -> impl DoubleEndedIterator<Item = usize> + '_ {
    order.iter().filter(|&&pivot| pivot != MOVED).map(|&pivot| pivot as usize)
}
