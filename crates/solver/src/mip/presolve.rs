//! Tightens a minimising model in place, keeping at least one optimum.
//!
//! Variables are only ever fixed, never substituted, so a planner's cuts carry over as they are.

use trunkline_run::{Run, Stopped, work};

use super::domain::{Activity, ends};
use super::{FEASIBILITY, MipOptions};
use crate::model::{Constraint, Model, Variable};
use crate::sum::Sum;

const MAX_PASSES: usize = 30;
/// A continuous variable's range must shrink by this share for a new bound to be worth having.
const WORTHWHILE_SHRINK: f64 = 0.05;
/// Rows can squeeze a continuous variable for ever. Stopping well above the tolerances keeps later steps exact.
const SMALLEST_STEP: f64 = 1e-3;

struct Infeasible;

/// Returns false if the model is proved infeasible.
pub async fn tighten(
    model: &mut Model,
    options: &MipOptions,
    fixes_by_duality: bool,
    run: &Run,
) -> Result<bool, Stopped> {
    let Model { variables, constraints, .. } = model;
    if !variables.iter_mut().all(|variable| narrow(variable, (variable.lower, variable.upper)).is_ok()) {
        return Ok(false);
    }
    for _ in 0..if options.presolve { MAX_PASSES } else { 0 } {
        let mut changed = false;
        for row in constraints.iter_mut() {
            // Tightening passes over a row several times.
            run.spend(4 * work::visits(1 + row.terms.len())).await?;
            let Ok(row_changed) = tighten_row(row, variables) else { return Ok(false) };
            changed |= row_changed;
        }
        constraints.retain(|row| row.lower.is_finite() || row.upper.is_finite());
        changed |= fixes_by_duality && fix_by_duality(variables, constraints);
        if !changed {
            break;
        }
    }
    Ok(true)
}

/// Returns whether anything changed. A row with nothing left to say loses both its bounds.
fn tighten_row(row: &mut Constraint, variables: &mut [Variable]) -> Result<bool, Infeasible> {
    let activity = Activity::of(row, |index| bounds(&variables[index]));
    if activity.cannot_meet(row) || row.lower > row.upper + FEASIBILITY {
        return Err(Infeasible);
    }
    let changed = activity.may_tighten() && tighten_bounds(row, &activity, variables)?;
    // Dropping a side only relaxes the model, so rounding errors cannot make it false.
    let always_holds =
        |row: &Constraint, sign| excess(row, sign, variables).is_some_and(|by| by.least() <= by.error);
    if row.lower < row.upper && always_holds(row, 1.0) {
        row.upper = f64::INFINITY;
    }
    if row.lower < row.upper && always_holds(row, -1.0) {
        row.lower = f64::NEG_INFINITY;
    }
    if !changed && row.terms.iter().all(|&(index, _)| is_fixed(&variables[index])) {
        (row.lower, row.upper) = (f64::NEG_INFINITY, f64::INFINITY);
    }
    Ok(tighten_coefficients(row, variables) || changed)
}

/// How far a row can pass its upper bound, or with a negative sign its lower. `None` if that is infinite.
fn excess(row: &Constraint, sign: f64, variables: &[Variable]) -> Option<Sum> {
    let mut sum = Sum::of(if sign > 0.0 { -row.upper } else { row.lower });
    for &(index, coefficient) in &row.terms {
        sum.add_product(sign * coefficient, ends(sign * coefficient, bounds(&variables[index])).1);
    }
    sum.value.is_finite().then_some(sum)
}

fn tighten_bounds(
    row: &Constraint,
    activity: &Activity,
    variables: &mut [Variable],
) -> Result<bool, Infeasible> {
    let is_plain_bound = row.terms.iter().filter(|&&(index, _)| !is_fixed(&variables[index])).count() == 1;
    let mut changed = false;
    for &(index, coefficient) in &row.terms {
        let variable = &mut variables[index];
        let (lower, upper) = activity.implied_bounds(coefficient, bounds(variable), variable.integer);
        let least_gain = match variable.upper - variable.lower {
            _ if variable.integer || is_plain_bound => 0.0,
            range if range.is_finite() => (WORTHWHILE_SHRINK * range).max(SMALLEST_STEP),
            _ => 1.0,
        };
        if !is_fixed(variable) && (lower > variable.lower + least_gain || upper < variable.upper - least_gain)
        {
            // A row that holds within its tolerance may put a continuous variable just past its other bound.
            let inside = (lower.min(variable.upper), upper.max(variable.lower));
            narrow(variable, if variable.integer { (lower, upper) } else { inside })?;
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
    // Bounds that nearly meet stay apart: a large coefficient would magnify the error of choosing one.
    (variable.lower, variable.upper) = (lower.min(upper), upper);
    Ok(())
}

/// Coefficient tightening (Savelsbergh 1994). In a one-sided row that can be violated by at most e, an integer's
/// coefficient with |a| > e becomes ±e. The right-hand side moves by (new − a) · the integer's worst bound.
fn tighten_coefficients(row: &mut Constraint, variables: &[Variable]) -> bool {
    let sign = match (row.lower.is_finite(), row.upper.is_finite()) {
        (false, true) => 1.0,
        (true, false) => -1.0,
        _ => return false,
    };
    let Some(excess) = excess(row, sign, variables).map(Sum::most).filter(|&most| most > SMALLEST_STEP)
    else {
        return false;
    };
    let (limit, mut changed) = (if sign > 0.0 { &mut row.upper } else { &mut row.lower }, false);
    for (index, coefficient) in &mut row.terms {
        let variable = &variables[*index];
        if variable.integer && !is_fixed(variable) && coefficient.abs() > excess * (1.0 + FEASIBILITY) {
            let (worst, shrunk) =
                (ends(sign * *coefficient, bounds(variable)).1, excess.copysign(*coefficient));
            let mut moved = Sum::of(*limit);
            moved.add_product(-*coefficient, worst);
            moved.add_product(shrunk, worst);
            (*limit, *coefficient, changed) = (moved.value + sign * moved.error, shrunk, true);
        }
    }
    changed
}

/// Dual fixing: fixes each variable that no row and no cost keeps from going to one of its bounds.
fn fix_by_duality(variables: &mut [Variable], constraints: &[Constraint]) -> bool {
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
