//! Numerical trouble: a node whose LP fails, or has an integer solution that breaks the model or that its duals
//! do not confirm.

use trunkline_run::Stopped;

use super::branching::Branching;
use super::incumbent::Verdict;
use super::node::NodeResult;
use super::reduction::Reduction;
use super::tree::{Node, Tree};
use crate::lp::{Lp, LpOptions, LpStatus};
use crate::step::Closure;

/// Splits with no fractional variable amount to enumeration, which only a small model can afford.
const MAX_BLIND_SPLITS: u32 = 2_000;
const MAX_LAZY_ROUNDS: usize = 50;

impl Tree<'_, '_> {
    /// Splits it until its integers are fixed. What cannot be closed then stays in the bound.
    pub async fn process_troubled_node(&mut self, node: &mut Node) -> Result<NodeResult, Stopped> {
        let values = self.lp_values();
        let bound = self.solve_with_integers_fixed(&values).await?;
        let fraction = |variable: usize| (values[variable] - values[variable].round()).abs();
        let open = self.integers.iter().copied().filter(|&variable| !self.domain.is_fixed(variable));
        let variable = open.max_by(|&a, &b| fraction(a).total_cmp(&fraction(b)));
        if variable.is_none() {
            self.domain.debug_solution().check_bound(bound);
            node.bound = node.bound.max(bound);
        }
        if node.bound == f64::INFINITY || self.is_cut_off(node.bound) {
            return Ok(self.close(node, Closure::Whole));
        }
        let may_split = self.blind_splits < MAX_BLIND_SPLITS && !self.state.closes_gap(node.bound);
        let Some(variable) = variable.filter(|_| may_split) else {
            self.abandoned_bound = self.abandoned_bound.min(node.bound);
            return Ok(self.close(node, Closure::Abandoned));
        };
        let mut value = values[variable];
        if fraction(variable) == 0.0 {
            self.blind_splits += 1;
            value += if value < self.domain.upper[variable] { 0.5 } else { -0.5 };
        }
        Ok(NodeResult::Split(Branching { variable, value, up: true }))
    }

    /// Solves for the continuous variables in the model as given, free of presolve, cuts and the integers'
    /// coefficients. Submits what it finds, and returns a bound for these values of the integers.
    pub async fn solve_with_integers_fixed(&mut self, values: &[f64]) -> Result<f64, Stopped> {
        let ((mut model, mut reduction), run) = (Reduction::to_minimum(self.state.model), self.state.run);
        for (variable, value) in model.variables.iter_mut().zip(self.reduction.expand(values)) {
            if variable.integer {
                (variable.lower, variable.upper) = (value.round(), value.round());
            }
        }
        reduction.drop_fixed(&mut model);
        let mut bound = f64::NEG_INFINITY;
        for scaling in [true, false] {
            let mut lp = Lp::with_options(&model, LpOptions { scaling, ..LpOptions::default() });
            for _ in 0..MAX_LAZY_ROUNDS {
                let status = lp.solve(run).await?;
                if lp.refine(status, run).await? == LpStatus::Infeasible {
                    return Ok(f64::INFINITY);
                }
                bound = bound.max(lp.proved_bound());
                let Verdict::Separated(rows) = self.state.submit(&reduction.expand(&lp.values())) else {
                    break;
                };
                lp.add_rows(&Vec::from_iter(rows.into_iter().map(|row| reduction.restrict_row(row))));
            }
            self.update_cutoff();
            if self.is_cut_off(bound) {
                break;
            }
        }
        Ok(bound)
    }
}
