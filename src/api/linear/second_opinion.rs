//! The same model in microlp, a solver that shares nothing with ours.

use std::time::Duration;

use microlp::{ComparisonOp, Error, OptimizationDirection, SolutionStatus, SolveOutcome};
use trunkline_run::Run;
use trunkline_solver::model::{Model, Sense};

use super::{PLANNER, price, tabulate};
use crate::api::{Outcome, Snapshot};
use trunkline_solver::driver::Point;

/// microlp cannot pause, so this returns only at its end or at the run's time limit.
pub fn second_opinion(model: &Model, run: &Run) -> Outcome {
    let (mut problem, variables) = translate(model);
    if let Ok(limit) = Duration::try_from_secs_f64(run.time_limit()) {
        problem.set_time_limit(limit);
    }
    let (mut snapshot, mut solution) = (Snapshot::new("microlp"), None);
    match problem.solve() {
        Ok(SolveOutcome::Solution(found)) => {
            let proved = (found.status() == SolutionStatus::Optimal).then(|| found.objective());
            snapshot.bound = proved.or(found.stats().best_bound).map(|bound| bound + model.offset);
            solution = Some(Point::of(variables.iter().map(|&variable| found.var_value(variable)).collect()));
        }
        Ok(SolveOutcome::Interrupted(_)) => {}
        Err(Error::Infeasible) => snapshot.reasons = Some(vec!["microlp finds no solution.".to_owned()]),
        Err(Error::Unbounded) => snapshot.unbounded = true,
        Err(error) => snapshot.warnings.push(format!("microlp failed: {error}")),
    }
    snapshot.seconds = run.elapsed();
    let objective = solution.as_ref().and_then(|solution| price(solution, model).ok());
    if solution.take_if(|_| objective.is_none()).is_some() {
        snapshot.warnings.push("microlp's solution breaks the model, and was discarded.".to_owned());
    }
    let mut outcome = snapshot.into_outcome(PLANNER, objective, &[]);
    outcome.tables = solution.map(|solution| tabulate(&solution, model)).unwrap_or_default();
    outcome
}

fn translate(model: &Model) -> (microlp::Problem, Vec<microlp::Variable>) {
    let mut problem = microlp::Problem::new(match model.sense {
        Sense::Minimise => OptimizationDirection::Minimize,
        Sense::Maximise => OptimizationDirection::Maximize,
    });
    let variables: Vec<_> = (model.variables.iter())
        .map(|variable| match variable.integer {
            true => problem.add_integer_var(variable.cost, (variable.lower, variable.upper)),
            false => problem.add_var(variable.cost, (variable.lower, variable.upper)),
        })
        .collect();
    for row in &model.constraints {
        let sides = match row.lower == row.upper {
            true => vec![(ComparisonOp::Eq, row.lower)],
            false => vec![(ComparisonOp::Ge, row.lower), (ComparisonOp::Le, row.upper)],
        };
        for (relation, limit) in sides.into_iter().filter(|(_, limit)| limit.is_finite()) {
            problem.add_constraint(
                row.terms.iter().map(|&(index, value)| (variables[index], value)),
                relation,
                limit,
            );
        }
    }
    (problem, variables)
}
