//! The work at one node: solve, tighten, and choose a split.

use trunkline_run::Stopped;

use super::FEASIBILITY;
use super::branching::{Branching, Choice};
use super::incumbent::Verdict;
use super::tree::{Node, Tree};
use crate::lp::LpStatus;
use crate::step::Closure;

/// Rounds of the planner's and the pool's cuts at a node below the root.
const CUT_ROUNDS: usize = 2;
const CUTS_PER_ROUND: usize = 50;

pub enum NodeResult {
    Closed,
    Split(Branching),
}

impl Tree<'_, '_> {
    pub async fn process_node(&mut self, node: &mut Node) -> Result<NodeResult, Stopped> {
        self.state.nodes += 1;
        let (mut cut_rounds, mut searched, mut refine, mut rejected_at) = (0, false, false, None);
        // The pool is only scanned where a plunge begins, since that costs more than a warm solve.
        let mut scan_pool = node.basis.is_some();
        if !self.reduce_by_symmetry(&node.path).await? {
            return Ok(self.close(node, Closure::Propagation));
        }
        loop {
            match self.solve_node_lp(node, refine).await? {
                LpStatus::Optimal => {}
                LpStatus::Infeasible | LpStatus::Cutoff => return Ok(NodeResult::Closed),
                _ => return self.process_troubled_node(node).await,
            }
            let values = self.lp_values();
            let fractional = self.fractional(&values, FEASIBILITY);
            if fractional.is_empty() {
                let pivots = Some(self.relaxation.lp.pivots());
                match self.submit(&values).await? {
                    // Rows that cause no pivot are broken by less than the LP can see.
                    Verdict::Separated(_) if std::mem::replace(&mut rejected_at, pivots) != pivots => {}
                    _ if self.is_cut_off(node.bound) => return Ok(self.close(node, Closure::Whole)),
                    _ if refine => return self.process_troubled_node(node).await,
                    _ => refine = true,
                }
                continue;
            }
            if cut_rounds < CUT_ROUNDS && self.add_node_cuts(node, &values, std::mem::take(&mut scan_pool)) {
                cut_rounds += 1;
                continue;
            }
            cut_rounds = CUT_ROUNDS;
            if !std::mem::replace(&mut searched, true) && self.search_for_solutions(&values).await? {
                continue;
            }
            if !self.fix(self.reduced_cost_fixings(&self.duals)) {
                return Ok(self.close(node, Closure::Propagation));
            }
            match self.choose_branching(&values, fractional).await? {
                Choice::Split(branching) => {
                    self.relaxation.age_cuts();
                    return Ok(NodeResult::Split(branching));
                }
                Choice::Forced(bound_change) if self.fix(vec![bound_change]) => {
                    self.trace_bound_change(node.number, bound_change);
                    node.path.push(bound_change);
                }
                Choice::Forced(_) => return Ok(self.close(node, Closure::Probing)),
                Choice::Pruned => {
                    self.domain.debug_solution().check_bound(self.cutoff);
                    return Ok(self.close(node, Closure::Probing));
                }
            }
        }
    }

    async fn solve_node_lp(&mut self, node: &mut Node, refine: bool) -> Result<LpStatus, Stopped> {
        let status = self.solve_and_prove(u64::MAX, refine).await?;
        if let (Some(branching), LpStatus::Optimal | LpStatus::Cutoff) = (node.origin.take(), status) {
            self.pseudo_costs.record(branching, self.relaxation.lp.objective() - node.bound);
        }
        match status {
            LpStatus::Optimal => {
                node.bound = node.bound.max(self.duals.bound);
                self.trace_solution(node.number);
            }
            LpStatus::Infeasible | LpStatus::Cutoff => self.trace_dead_end(node.number, status, node.bound),
            LpStatus::Unbounded | LpStatus::PivotLimit | LpStatus::Failed => {}
        }
        Ok(status)
    }

    /// Whether a node with this bound holds nothing that is measurably better than the incumbent.
    pub fn is_cut_off(&self, bound: f64) -> bool {
        bound > self.cutoff || self.state.is_as_good_as(bound)
    }

    pub fn close(&self, node: &Node, why: Closure) -> NodeResult {
        self.trace_closure(node.number, why, node.bound);
        NodeResult::Closed
    }

    fn add_node_cuts(&mut self, node: &Node, values: &[f64], scan_pool: bool) -> bool {
        let recalled = if scan_pool { self.relaxation.recall_cuts(values) } else { Vec::new() };
        let count = self.relaxation.add_best_cuts(recalled, CUTS_PER_ROUND) + self.add_hook_cuts(values);
        self.trace_cuts(node.number, count);
        count > 0
    }

    pub fn add_hook_cuts(&mut self, values: &[f64]) -> usize {
        let rows = self.state.violated_hook_rows(&self.reduction.expand(values));
        let count = rows.len();
        self.relaxation.add_cuts(rows.into_iter().map(|row| self.reduction.restrict_row(row)).collect());
        count
    }

    /// Runs the heuristics that are due. Returns whether the LP must be solved again.
    pub async fn search_for_solutions(&mut self, values: &[f64]) -> Result<bool, Stopped> {
        let (cutoff, rows) = (self.cutoff, self.relaxation.lp.row_count());
        self.state.hooks.run_heuristic(&self.reduction.expand(values)).await?;
        self.update_cutoff();
        let dived = self.dive_if_due().await?;
        self.search_neighbourhood_if_due(values).await?;
        Ok(dived || self.cutoff < cutoff || self.relaxation.lp.row_count() > rows)
    }
}
