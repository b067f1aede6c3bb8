//! The root node: rounds of cuts, first solutions, and fixings that hold for the whole tree.

use super::FEASIBILITY;
use super::cuts::Separator;
use super::tracing::ROOT;
use super::tree::{Ending, Tree};
use crate::run::Stopped;
use crate::solver::lp::LpStatus;
use crate::solver::model::Model;
use crate::solver::step::Closure;

const MAX_CUT_ROUNDS: usize = 60;
/// The planner's rows are few and strong, and may be needed for the bound to mean anything.
const MAX_HOOK_ROUNDS: usize = 500;
/// A round that adds less than this share of all the cuts' gain so far has stalled.
const STALLED_GAIN: f64 = 0.003;
const MAX_STALLS: usize = 3;
const CUT_PATIENCE: u32 = 3;
/// A restart pays once this share of the integers is fixed.
const FIXED_TO_RESTART: f64 = 0.15;
const MAX_RESTARTS: u32 = 4;

impl Tree<'_, '_> {
    /// Returns how the search ends, if it ends here.
    pub async fn solve_root(&mut self) -> Result<Option<Ending>, Stopped> {
        let mut status = self.solve_root_lp().await?;
        if status == LpStatus::Optimal {
            status = self.cut_root().await?;
        }
        if status == LpStatus::Optimal && !self.is_finished() {
            let values = self.lp_values();
            self.search_for_solutions(&values).await?;
            status = self.solve_root_lp().await?;
        }
        let open = match status {
            LpStatus::Optimal => self.fix_by_root_duals(),
            LpStatus::Infeasible | LpStatus::Cutoff => false,
            LpStatus::Unbounded => return Ok(Some(Ending::UnboundedRelaxation)),
            LpStatus::PivotLimit => return Ok(Some(Ending::Done)),
            // Parts of the problem may be easier on the arithmetic than the whole.
            LpStatus::Failed => return Ok(None),
        };
        if !open {
            match status {
                LpStatus::Optimal => self.trace_closure(ROOT, Closure::Propagation, self.ledger.bound()),
                _ => self.trace_dead_end(ROOT, status, self.ledger.bound()),
            }
            self.report_bound(f64::INFINITY);
            return Ok(Some(Ending::Done));
        }
        Ok(self.is_worth_restarting().then(|| Ending::Restart(self.tightened_model())))
    }

    async fn solve_root_lp(&mut self) -> Result<LpStatus, Stopped> {
        let allowance = self.ledger.options.pivot_limit.saturating_sub(self.ledger.pivots);
        let status = self.solve_and_prove(allowance, false).await;
        match status {
            Ok(LpStatus::Optimal) => {
                self.root_duals = self.duals.clone();
                self.trace_solution(ROOT);
                self.report_bound(self.duals.bound);
            }
            Ok(LpStatus::PivotLimit | LpStatus::Failed) | Err(Stopped) => {
                self.report_bound(self.relaxation.lp.proved_bound())
            }
            Ok(LpStatus::Infeasible | LpStatus::Cutoff | LpStatus::Unbounded) => {}
        }
        status
    }

    async fn cut_root(&mut self) -> Result<LpStatus, Stopped> {
        let separator = Separator::new(self.model);
        let first_bound = self.relaxation.lp.objective();
        let (mut own_rounds, mut stalls, mut bound) = (0, 0, first_bound);
        for _ in 0..MAX_HOOK_ROUNDS {
            let values = self.lp_values();
            if self.is_finished() || self.fractional(&values, FEASIBILITY).is_empty() {
                break;
            }
            self.relaxation.age_cuts();
            if self.add_hook_cuts(&values) == 0 {
                own_rounds += 1;
                if own_rounds > MAX_CUT_ROUNDS
                    || stalls >= MAX_STALLS
                    || self.add_own_cuts(&separator, &values).await? == 0
                {
                    break;
                }
            }
            self.relaxation.retire_cuts(CUT_PATIENCE);
            let status = self.solve_root_lp().await?;
            if status != LpStatus::Optimal {
                return Ok(status);
            }
            let gain = self.relaxation.lp.objective() - bound;
            bound += gain;
            stalls = if gain > STALLED_GAIN * (bound - first_bound) { 0 } else { stalls + 1 };
        }
        self.relaxation.age_cuts();
        self.relaxation.retire_cuts(1);
        self.solve_root_lp().await
    }

    async fn add_own_cuts(&mut self, separator: &Separator<'_>, values: &[f64]) -> Result<usize, Stopped> {
        if !self.ledger.options.cuts {
            return Ok(0);
        }
        let fractional = self.fractional(values, FEASIBILITY);
        let mut candidates =
            separator.separate(&mut self.relaxation, values, &fractional, self.ledger.run).await?;
        candidates.extend(self.relaxation.recall_cuts(values));
        let count = self.relaxation.add_best_cuts(candidates, 50 + self.model.constraints.len() / 2);
        self.trace_cuts(ROOT, count);
        Ok(count)
    }

    /// Call it with the domain at the root. Returns false if no better solution is left.
    pub fn fix_by_root_duals(&mut self) -> bool {
        let open = self.fix(self.reduced_cost_limits(&self.root_duals));
        self.domain.commit();
        open
    }

    fn is_worth_restarting(&self) -> bool {
        let fixed = self.integers.iter().filter(|&&index| self.domain.is_fixed(index)).count();
        self.ledger.options.presolve
            && self.restarts < MAX_RESTARTS
            && !self.is_finished()
            && fixed as f64 > FIXED_TO_RESTART * self.integers.len() as f64
    }

    /// The model with the present bounds and cuts.
    pub fn tightened_model(&self) -> Model {
        let mut model = self.model.clone();
        for (index, variable) in model.variables.iter_mut().enumerate() {
            (variable.lower, variable.upper) = self.domain.bounds(index);
        }
        model.constraints.extend(self.relaxation.cuts().cloned());
        model
    }
}
