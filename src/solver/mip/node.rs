//! The work at one node: solve, tighten, and choose a split.

use super::FEASIBILITY;
use super::branching::{Branching, Choice};
use super::ledger::Verdict;
use super::queue::Node;
use super::tree::Tree;
use crate::run::Stopped;
use crate::solver::lp::{Lp, LpOptions, LpStatus};
use crate::solver::step::Closure;

/// Rounds of the planner's and the pool's cuts at a node below the root.
const CUT_ROUNDS: usize = 2;
const CUTS_PER_ROUND: usize = 50;
/// Where rounding breaks a row, even so small a fraction is worth a split.
const TINY_FRACTION: f64 = 1e-12;
/// An integer solution that lazy rows reject this often at one node is beyond the LP's precision.
const MOST_REJECTIONS: usize = 10_000;

pub enum Settled {
    Closed,
    Split(Branching),
}

impl Tree<'_, '_> {
    pub async fn settle(&mut self, node: &mut Node) -> Result<Settled, Stopped> {
        self.ledger.nodes += 1;
        let (mut cut_rounds, mut rejections, mut searched) = (0, 0, false);
        // The pool is only scanned where a plunge begins, since that costs more than a warm solve.
        let mut scan_pool = node.basis.is_some();
        loop {
            if !self.solve_node_lp(node).await? {
                return Ok(Settled::Closed);
            }
            let values = self.lp_values();
            let mut fractional = self.fractional(&values, FEASIBILITY);
            if fractional.is_empty() {
                match self.submit(&values) {
                    Verdict::Accepted => return Ok(self.close(node, Closure::Whole)),
                    Verdict::Separated(_) if rejections < MOST_REJECTIONS => {
                        rejections += 1;
                        continue;
                    }
                    Verdict::Separated(_) => {}
                    Verdict::Inexact if self.mend(&values, node.bound).await? => {
                        return Ok(self.close(node, Closure::Whole));
                    }
                    Verdict::Inexact => fractional = self.fractional(&values, TINY_FRACTION),
                }
                let Some(&variable) = fractional.first() else { return Ok(self.abandon(node)) };
                return Ok(Settled::Split(Branching { variable, value: values[variable], up: true }));
            }
            if cut_rounds < CUT_ROUNDS && self.add_node_cuts(node, &values, std::mem::take(&mut scan_pool)) {
                cut_rounds += 1;
                continue;
            }
            cut_rounds = CUT_ROUNDS;
            if !std::mem::replace(&mut searched, true) && self.search_for_solutions(&values).await? {
                continue;
            }
            if !self.fix_by_reduced_costs(&values) {
                return Ok(self.close(node, Closure::Propagation));
            }
            match self.choose_branching(&values, fractional).await? {
                Choice::Split(branching) => {
                    self.relaxation.age_cuts();
                    return Ok(Settled::Split(branching));
                }
                Choice::Forced(narrowing) if self.fix(vec![narrowing]) => {
                    self.trace_narrowing(node.number, narrowing);
                    node.path.push(narrowing);
                }
                Choice::Forced(_) => return Ok(self.close(node, Closure::Probing)),
                Choice::Dead => {
                    self.domain.witness().check_bound(self.cutoff);
                    return Ok(self.close(node, Closure::Probing));
                }
            }
        }
    }

    /// A solution within the scaled LP's tolerance can miss the model's own. This solves for the
    /// continuous variables again, in the model as given. Returns whether that reaches the node's bound.
    async fn mend(&mut self, values: &[f64], bound: f64) -> Result<bool, Stopped> {
        let (model, values) = (self.ledger.model, self.reduction.expand(values));
        let mut lp = Lp::with_options(model, LpOptions { scaling: false, ..LpOptions::default() });
        lp.fix_integers(model, &values);
        if lp.solve(self.ledger.run).await? == LpStatus::Optimal {
            self.ledger.submit(lp.values());
            self.update_cutoff();
        }
        Ok(self.ledger.best_objective() - bound <= FEASIBILITY * bound.abs())
    }

    /// Returns whether the node is still open.
    async fn solve_node_lp(&mut self, node: &mut Node) -> Result<bool, Stopped> {
        let status = self.solve_lp(u64::MAX).await?;
        let objective = self.relaxation.lp.objective();
        if let (Some(branching), LpStatus::Optimal | LpStatus::Cutoff) = (node.origin.take(), status) {
            self.pseudo_costs.record(branching, objective - node.bound);
        }
        match status {
            LpStatus::Optimal => {
                node.bound = node.bound.max(objective);
                self.trace_solution(node.number);
            }
            LpStatus::Infeasible | LpStatus::Cutoff => self.trace_dead_end(node.number, status, node.bound),
            LpStatus::Unbounded | LpStatus::PivotLimit | LpStatus::Failed => _ = self.abandon(node),
        }
        Ok(status == LpStatus::Optimal)
    }

    /// The node's bound stays in force, so that nothing unproved is claimed.
    fn abandon(&mut self, node: &Node) -> Settled {
        self.abandoned_bound = self.abandoned_bound.min(node.bound);
        self.close(node, Closure::Abandoned)
    }

    fn close(&self, node: &Node, why: Closure) -> Settled {
        self.trace_closure(node.number, why, node.bound);
        Settled::Closed
    }

    fn add_node_cuts(&mut self, node: &Node, values: &[f64], scan_pool: bool) -> bool {
        let recalled = if scan_pool { self.relaxation.recall_cuts(values) } else { Vec::new() };
        let count = self.relaxation.add_best_cuts(recalled, CUTS_PER_ROUND) + self.add_hook_cuts(values);
        self.trace_cuts(node.number, count);
        count > 0
    }

    pub fn add_hook_cuts(&mut self, values: &[f64]) -> usize {
        let rows = self.ledger.violated_hook_rows(&self.reduction.expand(values));
        let count = rows.len();
        self.relaxation.add_cuts(rows.into_iter().map(|row| self.reduction.restrict_row(row)).collect());
        count
    }

    /// Runs the heuristics that are due. Returns whether the LP must be solved again.
    pub async fn search_for_solutions(&mut self, values: &[f64]) -> Result<bool, Stopped> {
        let (cutoff, rows) = (self.cutoff, self.relaxation.lp.row_count());
        self.ledger.hooks.run_heuristic(&self.reduction.expand(values)).await?;
        self.update_cutoff();
        let dived = self.dive_if_due().await?;
        self.search_neighbourhood_if_due(values).await?;
        Ok(dived || self.cutoff < cutoff || self.relaxation.lp.row_count() > rows)
    }

    /// Returns false if that leaves the node empty.
    fn fix_by_reduced_costs(&mut self, values: &[f64]) -> bool {
        let lp = &self.relaxation.lp;
        let limit = |&index: &usize| {
            self.reduced_cost_limit(index, values[index], lp.reduced_cost(index), lp.objective())
        };
        let narrowings: Vec<_> = self.integers.iter().filter_map(limit).collect();
        self.fix(narrowings)
    }
}
