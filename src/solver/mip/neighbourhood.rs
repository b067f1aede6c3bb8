//! Neighbourhood search: fix the integers that look settled, and solve what is left as a smaller MILP.
//!
//! With a solution in hand this is Danna, Rothberg and Le Pape's RINS, and without one Berthold's RENS.

use super::tree::Tree;
use super::{FEASIBILITY, Hooks, Incoming, MipOptions, solve_once};
use crate::run::Stopped;
use crate::solver::model::Model;

/// With fewer integers fixed than this share, the neighbourhood is as hard as the problem.
const MIN_FIXED: f64 = 0.4;
const NODES_PER_SEARCH: u64 = 300;
/// The wait between searches starts at this many nodes, and doubles with each that fails.
const NODES_BETWEEN_SEARCHES: u64 = 100;
/// The searches may take this many pivots, and beyond that this share of the tree's.
const FREE_PIVOTS: u64 = 5_000;
const PIVOT_SHARE: f64 = 0.25;

#[derive(Default)]
pub struct Neighbourhoods {
    failures: u32,
    next_node: u64,
    pivots: u64,
}

/// Gives the smaller search the objective to beat.
struct ToBeat(Option<f64>);

impl Hooks for ToBeat {
    fn incoming(&mut self) -> Option<Incoming> {
        self.0.take().map(|objective| Incoming { objective, values: None })
    }
}

impl Tree<'_, '_> {
    pub async fn search_neighbourhood_if_due(&mut self, values: &[f64]) -> Result<(), Stopped> {
        let allowance = FREE_PIVOTS + (PIVOT_SHARE * self.relaxation.lp.pivots() as f64) as u64;
        let due =
            self.ledger.nodes >= self.neighbourhoods.next_node && self.neighbourhoods.pivots < allowance;
        if !self.ledger.options.neighbourhoods || !due || self.is_finished() {
            return Ok(());
        }
        let cutoff = self.cutoff;
        if let Some(model) = self.neighbourhood(values) {
            let options = MipOptions {
                gap: self.ledger.options.gap,
                node_limit: NODES_PER_SEARCH,
                pivot_limit: allowance,
                neighbourhoods: false,
                strong_branching: false,
                priorities: self.priorities.clone(),
                ..MipOptions::default()
            };
            let mut to_beat = ToBeat(Some(self.ledger.best_objective()).filter(|best| best.is_finite()));
            let result = Box::pin(solve_once(&model, &options, &mut to_beat, self.ledger.run)).await;
            self.neighbourhoods.pivots += result.pivots;
            if let Some((solution, _)) = result.solution {
                self.submit(&solution).await?;
            }
        }
        let state = &mut self.neighbourhoods;
        state.failures = if self.cutoff < cutoff { 0 } else { state.failures + 1 };
        state.next_node = self.ledger.nodes + (NODES_BETWEEN_SEARCHES << state.failures.min(20));
        self.ledger.run.checkpoint().await
    }

    fn neighbourhood(&self, values: &[f64]) -> Option<Model> {
        let best = self.ledger.best_values().map(|best| self.reduction.restrict(best));
        let mut model = self.model.clone();
        model.constraints.extend(self.relaxation.cuts().cloned());
        let mut fixed = 0;
        for &index in &self.integers {
            let (value, variable) = (values[index], &mut model.variables[index]);
            let other = best.as_ref().map_or(value, |best| best[index]);
            variable.lower = variable.lower.max((value.min(other) + FEASIBILITY).floor());
            variable.upper = variable.upper.min((value.max(other) - FEASIBILITY).ceil());
            fixed += usize::from(variable.lower == variable.upper);
        }
        (fixed as f64 >= MIN_FIXED * self.integers.len() as f64).then_some(model)
    }
}
