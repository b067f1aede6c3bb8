//! Neighbourhood search: fix the integers that look settled, and solve what is left as a smaller MILP.
//!
//! With a solution in hand this is Danna, Rothberg and Le Pape's RINS, and without one Berthold's RENS.

use rand::seq::SliceRandom;
use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::tree::Tree;
use super::{ExternalIncumbent, FEASIBILITY, Hooks, MipOptions, MipStatus, solve_once};
use crate::model::Model;

/// When the tree runs RINS or RENS, and for how long.
struct Parameters {
    /// With fewer integers fixed than this share, the neighbourhood is as hard as the problem.
    min_fixed: f64,
    /// The node limit of the smaller MILP.
    nodes_per_search: u64,
    /// The next search waits for this · 2^(failures in a row) nodes.
    nodes_between_searches: u64,
    /// The searches may take free_pivots + pivot_share · the tree's pivots.
    free_pivots: u64,
    /// See `free_pivots`.
    pivot_share: f64,
}

const PARAMETERS: Parameters = Parameters {
    min_fixed: 0.4,
    nodes_per_search: 300,
    nodes_between_searches: 100,
    free_pivots: 5_000,
    pivot_share: 0.25,
};

#[derive(Default)]
pub struct Neighbourhoods {
    failures: u32,
    next_node: u64,
    pivots: u64,
    /// How many more integers stay free. It grows while neighbourhoods prove to hold nothing better.
    released: usize,
}

/// Gives the smaller search its cutoff.
struct CutoffHooks(Option<f64>);

impl Hooks for CutoffHooks {
    fn external_incumbent(&mut self) -> Option<ExternalIncumbent> {
        self.0.take().map(|objective| ExternalIncumbent { objective, values: None })
    }
}

impl Tree<'_, '_> {
    pub async fn search_neighbourhood_if_due(&mut self, values: &[f64]) -> Result<(), Stopped> {
        let allowance =
            PARAMETERS.free_pivots + (PARAMETERS.pivot_share * self.relaxation.lp.pivots() as f64) as u64;
        let due = self.state.nodes >= self.neighbourhoods.next_node && self.neighbourhoods.pivots < allowance;
        if !self.state.options.neighbourhoods || !due || self.is_finished() {
            return Ok(());
        }
        let (cutoff, mut was_too_small) = (self.cutoff, false);
        if let Some(model) = self.neighbourhood(values) {
            let options = MipOptions {
                gap: self.state.options.gap,
                node_limit: PARAMETERS.nodes_per_search,
                pivot_limit: allowance,
                neighbourhoods: false,
                strong_branching: false,
                symmetry: false,
                priorities: self.priorities.clone(),
                ..MipOptions::default()
            };
            let mut hooks =
                CutoffHooks(Some(self.state.incumbent_objective()).filter(|best| best.is_finite()));
            let result = Box::pin(solve_once(&model, &options, &mut hooks, self.state.run)).await;
            self.neighbourhoods.pivots += result.pivots;
            was_too_small = result.status != MipStatus::Limit && result.solution.is_none();
            if let Some((solution, _)) = result.solution {
                self.submit(&solution).await?;
            }
        }
        let schedule = &mut self.neighbourhoods;
        if self.cutoff < cutoff {
            schedule.failures = 0;
        } else if was_too_small {
            schedule.released += 1 + (schedule.released / 2).max(self.integers.len() / 20);
        } else {
            (schedule.failures, schedule.released) = (schedule.failures + 1, schedule.released * 2 / 3);
        }
        schedule.next_node =
            self.state.nodes + (PARAMETERS.nodes_between_searches << schedule.failures.min(20));
        self.state.run.checkpoint().await
    }

    /// Keeps each integer from ⌊min(LP value, incumbent's)⌋ to ⌈max(LP value, incumbent's)⌉, but for some with the lowest
    /// reduced costs.
    fn neighbourhood(&self, values: &[f64]) -> Option<Model> {
        let best = self.state.incumbent_values().map(|best| self.reduction.restrict(best));
        let mut model = self.model.clone();
        model.constraints.extend(self.relaxation.cuts().cloned());
        let mut fixed = Vec::new();
        for &index in &self.integers {
            let (value, variable) = (values[index], &mut model.variables[index]);
            let other = best.as_ref().map_or(value, |best| best[index]);
            variable.lower = variable.lower.max((value.min(other) + FEASIBILITY).floor());
            variable.upper = variable.upper.min((value.max(other) - FEASIBILITY).ceil());
            fixed.extend((variable.lower == variable.upper).then_some(index));
        }
        let reduced_cost = |index: usize| self.duals.slopes.get(index).map_or(0.0, |(_, slope)| slope.abs());
        fixed.shuffle(&mut self.state.run.rng(self.state.nodes));
        fixed.order_by(|&a, &b| reduced_cost(a).total_cmp(&reduced_cost(b)));
        for index in fixed.drain(..self.neighbourhoods.released.min(fixed.len())) {
            model.variables[index] = self.model.variables[index].clone();
        }
        (fixed.len() as f64 >= PARAMETERS.min_fixed * self.integers.len() as f64).then_some(model)
    }
}
