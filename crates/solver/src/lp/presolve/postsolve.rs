//! Undoes the reductions, last first, for the duals and the basis. The values follow from the basis.

use super::problem::{Problem, ordered};
use crate::lp::Status;
use crate::model::{Model, Term};

/// A smaller dual does not say which bound its row or column is at.
const NEGLIGIBLE_DUAL: f64 = 1e-9;

/// `cost` and `entries` are as they were at the time.
pub enum Undo {
    Fix {
        column: usize,
        status: Status,
        cost: f64,
        entries: Vec<Term>,
    },
    /// The row only holds at its most, with `sign` 1, or at its least. Its columns are fixed next.
    Force {
        row: usize,
        sign: f64,
        entries: Vec<Term>,
    },
    /// The row became those of its column's bounds that are marked.
    Singleton {
        row: usize,
        column: usize,
        entry: f64,
        is_from_row: [bool; 2],
    },
    /// The row is `ratio` times another, and became those of its bounds that are marked.
    Parallel {
        row: usize,
        kept: usize,
        ratio: f64,
        is_from_row: [bool; 2],
    },
    /// `entries` are in the other rows.
    Substitute {
        row: usize,
        column: usize,
        pivot: f64,
        cost: f64,
        entries: Vec<Term>,
    },
}

/// A reduced cost or a dual, with the place of its column or row in the basis.
type Dual = (f64, Status);

#[derive(Clone)]
pub struct Duals {
    pub columns: Vec<Dual>,
    pub rows: Vec<Dual>,
}

impl Duals {
    pub fn new(model: &Model) -> Self {
        Self {
            columns: vec![(0.0, Status::AtLower); model.variables.len()],
            rows: vec![(0.0, Status::Basic); model.constraints.len()],
        }
    }

    /// Adds a row to a Farkas certificate.
    pub fn add_row(&mut self, problem: &Problem, row: usize, times: f64) {
        self.rows[row] = (self.rows[row].0 + times, Status::AtLower);
        problem.by_row.entries(row).for_each(|(column, entry)| self.columns[column].0 -= times * entry);
    }

    /// Where two bounds have met, only the dual tells them apart.
    pub fn side((dual, status): Dual) -> Status {
        if status != Status::Basic && dual.abs() > NEGLIGIBLE_DUAL {
            Status::preferred_by(dual)
        } else {
            status
        }
    }

    fn reduced_cost(&self, cost: f64, entries: &[Term]) -> f64 {
        cost - entries.iter().map(|&(row, entry)| entry * self.rows[row].0).sum::<f64>()
    }
}

/// If `own` is at a bound that came from a row of `times` itself, it becomes basic. Returns that row's dual.
fn hand_over(own: &mut Dual, times: f64, is_from_row: [bool; 2]) -> Dual {
    let side = Duals::side(*own);
    let Some(end) = [Status::AtLower, Status::AtUpper]
        .iter()
        .position(|&status| status == side)
        .filter(|&end| is_from_row[end])
    else {
        own.1 = side;
        return (0.0, Status::Basic);
    };
    (
        std::mem::replace(own, (0.0, Status::Basic)).0 / times,
        ordered(times, [Status::AtLower, Status::AtUpper])[end],
    )
}

impl Problem {
    /// With `cost_weight` 0 in place of 1, the duals are a ray.
    pub fn postsolve(&self, mut duals: Duals, cost_weight: f64) -> Duals {
        for undo in self.undos.iter().rev() {
            match *undo {
                Undo::Fix { column, status, cost, ref entries } => {
                    duals.columns[column] = (duals.reduced_cost(cost_weight * cost, entries), status);
                }
                Undo::Force { row, sign, ref entries } => {
                    // The least dual that gives each reduced cost the sign of its bound.
                    let needs = entries
                        .iter()
                        .map(|&(column, entry)| (sign * duals.columns[column].0 / entry, column));
                    if let Some((need, basic)) =
                        needs.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(need, _)| need > 0.0)
                    {
                        entries
                            .iter()
                            .for_each(|&(column, entry)| duals.columns[column].0 -= sign * need * entry);
                        (duals.rows[row], duals.columns[basic]) =
                            ((sign * need, Status::preferred_by(sign)), (0.0, Status::Basic));
                    }
                }
                Undo::Singleton { row, column, entry, is_from_row } => {
                    duals.rows[row] = hand_over(&mut duals.columns[column], entry, is_from_row);
                }
                Undo::Parallel { row, kept, ratio, is_from_row } => {
                    duals.rows[row] = hand_over(&mut duals.rows[kept], ratio, is_from_row);
                }
                Undo::Substitute { row, column, pivot, cost, ref entries } => {
                    let (reduced_cost, side) = (-pivot * duals.rows[row].0, Duals::side(duals.rows[row]));
                    duals.columns[column] = (reduced_cost, if pivot > 0.0 { side.mirrored() } else { side });
                    duals.rows[row] = (
                        (duals.reduced_cost(cost_weight * cost, entries) - reduced_cost) / pivot,
                        Status::AtLower,
                    );
                }
            }
        }
        duals
    }
}
