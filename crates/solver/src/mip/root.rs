//! The root node: rounds of cuts, first solutions, and fixings that hold for the whole tree.

use trunkline_run::Stopped;

use super::FEASIBILITY;
use super::cuts::Separator;
use super::tracing::ROOT;
use super::tree::{Ending, Tree};
use crate::lp::LpStatus;
use crate::model::Model;
use crate::step::Closure;

/// Of the root's cutting loop and restarts.
struct Parameters {
    /// Rounds of the solver's own cuts.
    max_cut_rounds: usize,
    /// All rounds. The planner's rows are few and strong, and may be needed for the bound to mean anything.
    max_rounds: usize,
    /// A round has stalled if its gain ≤ this · the gain of all rounds so far.
    stalled_gain: f64,
    /// The solver's own cuts end after this many stalls in a row.
    max_stalls: usize,
    /// A cut that has been slack for this many rounds in a row goes to the pool.
    max_cut_age: u32,
    /// A restart pays once more than this share of the integers is fixed.
    fixed_to_restart: f64,
    /// In one search.
    max_restarts: u32,
}

const PARAMETERS: Parameters = Parameters {
    max_cut_rounds: 60,
    max_rounds: 500,
    stalled_gain: 0.003,
    max_stalls: 3,
    max_cut_age: 3,
    fixed_to_restart: 0.15,
    max_restarts: 4,
};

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
                LpStatus::Optimal => self.trace_closure(ROOT, Closure::Propagation, self.state.bound()),
                _ => self.trace_dead_end(ROOT, status, self.state.bound()),
            }
            self.report_bound(f64::INFINITY);
            return Ok(Some(Ending::Done));
        }
        Ok(self.is_worth_restarting().then(|| Ending::Restart(self.tightened_model())))
    }

    async fn solve_root_lp(&mut self) -> Result<LpStatus, Stopped> {
        let allowance = self.state.options.pivot_limit.saturating_sub(self.state.pivots);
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
        self.uncut_bound = first_bound;
        let (mut own_rounds, mut stalls, mut bound) = (0, 0, first_bound);
        for _ in 0..PARAMETERS.max_rounds {
            let values = self.lp_values();
            if self.is_finished() || self.fractional(&values, FEASIBILITY).is_empty() {
                break;
            }
            self.relaxation.age_cuts();
            if self.add_hook_cuts(&values) == 0 {
                own_rounds += 1;
                if own_rounds > PARAMETERS.max_cut_rounds
                    || stalls >= PARAMETERS.max_stalls
                    || self.add_own_cuts(&separator, &values).await? == 0
                {
                    break;
                }
            }
            self.relaxation.retire_cuts(PARAMETERS.max_cut_age);
            let status = self.solve_root_lp().await?;
            if status != LpStatus::Optimal {
                return Ok(status);
            }
            let gain = self.relaxation.lp.objective() - bound;
            bound += gain;
            stalls = if gain > PARAMETERS.stalled_gain * (bound - first_bound) { 0 } else { stalls + 1 };
        }
        self.relaxation.age_cuts();
        self.relaxation.retire_cuts(1);
        self.solve_root_lp().await
    }

    async fn add_own_cuts(&mut self, separator: &Separator<'_>, values: &[f64]) -> Result<usize, Stopped> {
        if !self.state.options.cuts {
            return Ok(0);
        }
        let fractional = self.fractional(values, FEASIBILITY);
        let mut candidates =
            separator.separate(&mut self.relaxation, values, &fractional, self.state.run).await?;
        candidates.extend(self.relaxation.recall_cuts(values));
        let count = self.relaxation.add_best_cuts(candidates, 50 + self.model.constraints.len() / 2);
        self.trace_cuts(ROOT, count);
        Ok(count)
    }

    /// Call it with the domain at the root. Returns false if no better solution is left.
    pub fn fix_by_root_duals(&mut self) -> bool {
        let open = self.fix(self.reduced_cost_fixings(&self.root_duals));
        self.domain.commit();
        open
    }

    fn is_worth_restarting(&self) -> bool {
        let fixed = self.integers.iter().filter(|&&index| self.domain.is_fixed(index)).count();
        self.state.options.presolve
            && self.restarts < PARAMETERS.max_restarts
            && !self.is_finished()
            && fixed as f64 > PARAMETERS.fixed_to_restart * self.integers.len() as f64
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
