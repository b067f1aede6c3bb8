//! Tightens a minimising model in place, keeping at least one optimum.
//!
//! Variables are only ever fixed, never substituted, so a planner's cuts carry over as they are.

use super::domain::Activity;
use super::{FEASIBILITY, MipOptions};
use crate::run::{Run, Stopped};
use crate::solver::model::{Constraint, Model, Variable};

const MOST_PASSES: usize = 30;
/// Closer than this, a continuous variable's bounds have met, or a row always holds.
const EXACTLY: f64 = 1e-9;
/// A continuous variable's range must shrink by this share for a new bound to be worth having.
const WORTHWHILE_SHRINK: f64 = 0.05;
/// Rows can squeeze a continuous variable for ever. Stopping well above the tolerances keeps later steps exact.
const SMALLEST_STEP: f64 = 1e-3;
const ROWS_PER_CHECKPOINT: usize = 2_000;

struct Infeasible;

/// Returns false if the model is proved infeasible.
pub async fn tighten(model: &mut Model, options: &MipOptions, run: &Run) -> Result<bool, Stopped> {
    let Model { variables, constraints, .. } = model;
    if !variables.iter_mut().all(|variable| narrow(variable, (variable.lower, variable.upper)).is_ok()) {
        return Ok(false);
    }
    for _ in 0..if options.presolve { MOST_PASSES } else { 0 } {
        let mut changed = false;
        for rows in constraints.chunks_mut(ROWS_PER_CHECKPOINT) {
            run.checkpoint().await?;
            for row in rows {
                let Ok(row_changed) = tighten_row(row, variables) else { return Ok(false) };
                changed |= row_changed;
            }
        }
        constraints.retain(|row| row.lower.is_finite() || row.upper.is_finite());
        // A row that is yet to come might want the variable at its other end.
        changed |= !options.lazy_rows && fix_unopposed(variables, constraints);
        if !changed {
            break;
        }
    }
    Ok(true)
}

/// Returns whether anything changed. A row with nothing left to say loses both its bounds.
fn tighten_row(row: &mut Constraint, variables: &mut [Variable]) -> Result<bool, Infeasible> {
    let activity_in =
        |row: &Constraint, variables: &[Variable]| Activity::of(row, |index| bounds(&variables[index]));
    let activity = activity_in(row, variables);
    if activity.cannot_meet(row) || row.lower > row.upper + FEASIBILITY {
        return Err(Infeasible);
    }
    let changed = activity.may_narrow(row) && narrow_variables(row, &activity, variables)?;
    let activity = if changed { activity_in(row, variables) } else { activity };
    if activity.most.value().is_some_and(|most| most <= row.upper + EXACTLY) && row.lower < row.upper {
        row.upper = f64::INFINITY;
    }
    if activity.least.value().is_some_and(|least| least >= row.lower - EXACTLY) && row.lower < row.upper {
        row.lower = f64::NEG_INFINITY;
    }
    if row.terms.iter().all(|&(index, _)| is_fixed(&variables[index])) && !activity.cannot_meet(row) {
        (row.lower, row.upper) = (f64::NEG_INFINITY, f64::INFINITY);
    }
    Ok(shrink_coefficients(row, &activity, variables) || changed)
}

fn narrow_variables(
    row: &Constraint,
    activity: &Activity,
    variables: &mut [Variable],
) -> Result<bool, Infeasible> {
    let is_plain_bound = row.terms.iter().filter(|&&(index, _)| !is_fixed(&variables[index])).count() == 1;
    let mut changed = false;
    for &(index, coefficient) in &row.terms {
        let variable = &mut variables[index];
        let (lower, upper) = activity.implied_bounds(row, coefficient, bounds(variable), variable.integer);
        let least_gain = match variable.upper - variable.lower {
            _ if variable.integer || is_plain_bound => EXACTLY,
            range if range.is_finite() => (WORTHWHILE_SHRINK * range).max(SMALLEST_STEP),
            _ => 1.0,
        };
        if !is_fixed(variable) && (lower > variable.lower + least_gain || upper < variable.upper - least_gain)
        {
            narrow(variable, (lower, upper))?;
            changed = true;
        }
    }
    Ok(changed)
}

fn narrow(variable: &mut Variable, (lower, upper): (f64, f64)) -> Result<(), Infeasible> {
    let (mut lower, mut upper) = (lower.max(variable.lower), upper.min(variable.upper));
    if variable.integer {
        (lower, upper) = ((lower - FEASIBILITY).ceil(), (upper + FEASIBILITY).floor());
    }
    if lower > upper + FEASIBILITY {
        return Err(Infeasible);
    }
    if upper - lower <= EXACTLY {
        // Of the two, a bound that the model stated is exact, and an implied one is not.
        lower = if upper == variable.upper { upper } else { lower };
        upper = lower;
    }
    (variable.lower, variable.upper) = (lower, upper);
    Ok(())
}

/// Where one step of an integer from its bound already makes a one-sided row hold, a smaller coefficient does too.
fn shrink_coefficients(row: &mut Constraint, activity: &Activity, variables: &[Variable]) -> bool {
    let (sign, limit, most) = match (row.lower.is_finite(), row.upper.is_finite()) {
        (false, true) => (1.0, &mut row.upper, activity.most.value()),
        (true, false) => (-1.0, &mut row.lower, activity.least.value()),
        _ => return false,
    };
    let Some(excess) = most.map(|most| sign * (most - *limit)).filter(|&excess| excess > SMALLEST_STEP)
    else {
        return false;
    };
    let mut changed = false;
    for (index, coefficient) in &mut row.terms {
        let variable = &variables[*index];
        if variable.integer && !is_fixed(variable) && coefficient.abs() > excess * (1.0 + FEASIBILITY) {
            let worst = if sign * *coefficient > 0.0 { variable.upper } else { variable.lower };
            let shrunk = excess.copysign(*coefficient);
            *limit -= (*coefficient - shrunk) * worst;
            *coefficient = shrunk;
            changed = true;
        }
    }
    changed
}

/// Fixes each variable that no row and no cost keeps from going to one of its bounds.
fn fix_unopposed(variables: &mut [Variable], constraints: &[Constraint]) -> bool {
    let (mut changed, all_locks) = (false, count_locks(variables.len(), constraints));
    for (variable, locks) in variables.iter_mut().zip(all_locks) {
        let target = match locks {
            Locks { down: 0, .. } if variable.cost >= 0.0 && variable.lower.is_finite() => variable.lower,
            Locks { up: 0, .. } if variable.cost <= 0.0 && variable.upper.is_finite() => variable.upper,
            _ => continue,
        };
        changed |= !is_fixed(variable);
        (variable.lower, variable.upper) = (target, target);
    }
    changed
}

/// How many rows could be broken by lowering a variable, and by raising it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Locks {
    pub down: u32,
    pub up: u32,
}

pub fn count_locks(variable_count: usize, constraints: &[Constraint]) -> Vec<Locks> {
    let mut locks = vec![Locks::default(); variable_count];
    for row in constraints {
        for &(index, coefficient) in &row.terms {
            let (below, above) =
                if coefficient > 0.0 { (row.lower, row.upper) } else { (row.upper, row.lower) };
            locks[index].down += u32::from(below.is_finite());
            locks[index].up += u32::from(above.is_finite());
        }
    }
    locks
}

fn bounds(variable: &Variable) -> (f64, f64) {
    (variable.lower, variable.upper)
}

fn is_fixed(variable: &Variable) -> bool {
    variable.lower == variable.upper
}
