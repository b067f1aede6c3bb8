//! Questions about a model that has no solution, each with a limit on its work.

use trunkline_run::{Run, Stopped};

use super::lp::{Lp, LpStatus};
use super::mip::{self, FEASIBILITY, MipOptions, MipResult, MipStatus, NoHooks};
use super::model::{Model, Sense, Variable};

/// Pivots × coefficients: some seconds for the least stretch, and a tenth of that for each test.
const STRETCH_WORK: u64 = 1_000_000_000;
const TEST_WORK: u64 = STRETCH_WORK / 10;
const MAX_NODES: u64 = 20_000;

/// A row with one side, which may move at a price per unit.
pub struct Give {
    pub row: usize,
    pub price: f64,
    /// It moves in whole steps.
    pub whole: bool,
}

/// How far each side must move for the model to have a solution.
pub struct Stretch {
    pub amounts: Vec<f64>,
    /// It is proved that none is cheaper.
    pub is_least: bool,
}

/// The cheapest stretch that is found before the work or the time runs out.
///
/// `start` keeps every row but those that give. With one, there is a stretch however short the time.
pub async fn stretch(
    mut model: Model,
    gives: &[Give],
    mut start: Option<Vec<f64>>,
    run: &Run,
) -> Option<Stretch> {
    clear_objective(&mut model);
    let first = model.variables.len();
    for &Give { row, price, whole } in gives {
        if let Some(values) = &mut start {
            let excess = model.constraints[row].violation(values).max(0.0);
            values.push(if whole { excess.ceil() } else { excess });
        }
        let slack = model.add_variable(Variable { integer: whole, ..Variable::continuous(price) });
        let row = &mut model.constraints[row];
        row.terms.push((slack, if row.upper.is_finite() { -1.0 } else { 1.0 }));
    }
    start.take_if(|values| !model.admits(values, FEASIBILITY));
    let result = solve_within(&model, STRETCH_WORK, start.clone(), run).await;
    let mut values = result.solution.map(|(values, _)| values).or(start)?;
    // Integers that are whole only within the tolerance would blur the other amounts.
    let mut lp = Lp::new(&model);
    lp.fix_integers(&model, &values);
    if lp.solve(run).await == Ok(LpStatus::Optimal) {
        values = lp.values();
    }
    let tidy = |(give, &amount): (&Give, &f64)| match amount {
        ..=FEASIBILITY => 0.0,
        _ if give.whole => amount.round(),
        _ => amount,
    };
    let amounts: Vec<_> = gives.iter().zip(&values[first..]).map(tidy).collect();
    // A shortfall within the solver's tolerance would read as no change at all.
    let is_seen = amounts.iter().any(|&amount| amount > 0.0);
    is_seen.then_some(Stretch { amounts, is_least: result.status == MipStatus::Optimal })
}

/// `None` if the work runs out first.
pub async fn has_solution(mut model: Model, run: &Run) -> Result<Option<bool>, Stopped> {
    clear_objective(&mut model);
    let result = solve_within(&model, TEST_WORK, None, run).await;
    match result.status {
        MipStatus::Stopped => Err(Stopped),
        MipStatus::Infeasible => Ok(Some(false)),
        _ => Ok(result.solution.map(|_| true)),
    }
}

pub(super) fn clear_objective(model: &mut Model) {
    (model.sense, model.offset) = (Sense::Minimise, 0.0);
    model.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
}

async fn solve_within(model: &Model, work: u64, start: Option<Vec<f64>>, run: &Run) -> MipResult {
    let coefficients: usize = model.constraints.iter().map(|row| row.terms.len()).sum();
    let pivot_limit = work / coefficients.max(1) as u64;
    let options = MipOptions { node_limit: MAX_NODES, pivot_limit, start, ..MipOptions::default() };
    mip::solve(model, &options, &mut NoHooks, run).await
}
