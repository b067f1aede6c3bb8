//! Why a model from a file has no solution.

use trunkline_core::contract::Reason;
use trunkline_solver::conflict::Conflict;
use trunkline_solver::model::Model;

/// An irreducible set is only of use when it is whole, so far more rows are named than for a plan.
const MAX_ROWS_NAMED: usize = 200;

/// A variable or row whose own bounds leave it no value.
pub fn empty_range(model: &Model) -> Option<Reason> {
    let crossed = |name: &str| format!("The lower bound of \"{name}\" is above its upper bound.");
    for (index, variable) in model.variables.iter().enumerate() {
        let text = if variable.lower > variable.upper {
            crossed(&variable.name)
        } else if variable.integer && variable.lower.ceil() > variable.upper {
            format!("No whole number lies within the bounds of \"{}\".", variable.name)
        } else {
            continue;
        };
        return Some(Reason::new(text).rows("variables", [index]));
    }
    let index = model.constraints.iter().position(|row| row.lower > row.upper)?;
    Some(Reason::new(crossed(&model.constraints[index].name)).rows("constraints", [index]))
}

/// `ran_out` is what ended the narrowing, if the conflict is not irreducible.
pub fn of_conflict(model: &Model, conflict: &Conflict, ran_out: &str) -> Vec<Reason> {
    let names = conflict.rows.iter().take(MAX_ROWS_NAMED).map(|&row| model.constraints[row].name.as_str());
    let mut names = names.collect::<Vec<_>>().join(", ");
    if conflict.rows.len() > MAX_ROWS_NAMED {
        names += &format!(" and {} more", conflict.rows.len() - MAX_ROWS_NAMED);
    }
    let integrality = if model.has_integers() { " and integrality" } else { "" };
    let text = format!("Within the variables' bounds{integrality}, these rows cannot all hold: {names}.");
    let mut reasons = vec![Reason::new(text).rows("constraints", conflict.rows.iter().copied())];
    if !conflict.is_irreducible {
        reasons.push(Reason::new(format!(
            "{ran_out} ran out before the set was irreducible: fewer may conflict."
        )));
    }
    reasons
}
