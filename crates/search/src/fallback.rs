//! The method of last resort: the solver on [`Planner::model`], with the incumbent to beat.
//!
//! It is exact for any rule that the model and the evaluator know. So `best` can send a plan with a new rule
//! to [`solve`], until that rule has a method of its own.

use trunkline_core::contract::{Planner, Reason, Search};
use trunkline_run::Stopped;
use trunkline_solver::mip::{MipOptions, MipStatus};

use crate::exact::{self, Encoding, Scope};

/// A larger model is built for too long between checkpoints, and the solver would hardly get past its root.
const MAX_COEFFICIENTS: f64 = 200_000.0;

/// A planner that can read the solutions of its model.
pub trait Decode: Planner {
    /// About how many [`Planner::model`] has, without building it.
    fn coefficients(&self) -> f64;

    /// The design of an integer solution. It may be cheaper than the solution, but must keep the model's rules.
    fn decode(&self, values: &[f64]) -> Self::Design;

    /// The solution of a design. Without it, the solver knows only the incumbent's objective.
    fn encode(&self, _design: &Self::Design) -> Option<Vec<f64>> {
        None
    }
}

/// Solves the plan's model, or warns that it is too large. An iteration is a node.
pub async fn solve<P: Decode>(plan: &P, search: &Search<P>) -> Result<(), Stopped> {
    search.checkpoint().await?;
    let Some(Ok(formulation)) = is_small(plan).then(|| plan.model()) else {
        search.warn("The plan is too large to be solved as one model.");
        return Ok(());
    };
    let node_limit = search.goal.iterations.unwrap_or(u64::MAX);
    let options = MipOptions { gap: search.goal.gap, node_limit, exacting: true, ..MipOptions::default() };
    let result =
        exact::solve(&formulation.model, &mut Whole(plan), Scope::WholePlan, &options, search).await?;
    if result.status == MipStatus::Infeasible {
        return Err(search.refute(vec![Reason::new("No design keeps all of the plan's limits and locks.")]));
    }
    Ok(())
}

/// For the end of `best`. Solves a small model, if the method has no proof and no limit was what ended it.
pub async fn finish<P: Decode>(plan: &P, search: &Search<P>) -> Result<(), Stopped> {
    if search.has_ended_early() && search.goal.iterations.is_none() && is_small(plan) {
        solve(plan, search).await?;
    }
    Ok(())
}

/// Whether [`solve`] takes the plan.
pub fn is_small(plan: &impl Decode) -> bool {
    plan.coefficients() <= MAX_COEFFICIENTS
}

struct Whole<'a, P>(&'a P);

impl<P: Decode> Encoding<P> for Whole<'_, P> {
    fn design(&self, values: &[f64]) -> P::Design {
        self.0.decode(values)
    }

    /// The model is written for people, so its rows are not scaled to the evaluator's tolerances.
    fn is_feasible(&self, design: &P::Design) -> bool {
        self.0.evaluate(design).is_ok()
    }

    fn values(&self, design: &P::Design) -> Option<Vec<f64>> {
        self.0.encode(design)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::knapsack::Knapsack;

    impl Decode for Knapsack {
        fn coefficients(&self) -> f64 {
            self.items.len() as f64
        }

        fn decode(&self, values: &[f64]) -> u32 {
            values.iter().enumerate().map(|(item, &value)| u32::from(value > 0.5) << item).sum()
        }
    }

    #[test]
    fn it_finishes_a_search_that_ended_with_no_proof_and_no_limit() {
        let plan = Knapsack::random(0);
        let after = |prepare: fn(&mut Search<Knapsack>)| {
            let mut search = plan.search();
            search.offer(0);
            prepare(&mut search);
            _ = search.run.complete(finish(&*plan, &search));
            (search.objective(), search.bound())
        };
        assert_eq!(after(|_| {}), (Some(plan.best_value()), Some(plan.best_value())));
        assert_eq!(after(|search| search.goal.iterations = Some(1_000)), (Some(0.0), None));
        assert_eq!(after(|search| search.run.stop()), (Some(0.0), None));
    }

    #[test]
    fn a_large_model_is_left_alone() {
        let items = vec![(1.0, 1.0); MAX_COEFFICIENTS as usize + 1];
        let plan = std::rc::Rc::new(Knapsack { items, ..*Knapsack::random(0) });
        let search = plan.search();
        _ = search.run.complete(finish(&*plan, &search));
        assert_eq!((search.bound(), search.warnings().len()), (None, 0));
        _ = search.run.complete(solve(&*plan, &search));
        assert_eq!((search.bound(), search.warnings().len()), (None, 1));
    }
}
