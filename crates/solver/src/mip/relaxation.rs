//! The live LP, and the cuts that come and go in it.

use trunkline_run::{Run, Stopped};

use super::FEASIBILITY;
use super::cuts::{Cut, select};
use super::debug_solution::DebugSolution;
use super::domain::Domain;
use crate::lp::{Lp, LpOptions, LpStatus};
use crate::model::{Constraint, Model};

/// The oldest retired cuts are forgotten beyond this many.
const POOL_SIZE: usize = 3_000;

pub struct Relaxation<'a> {
    pub lp: Lp,
    model: &'a Model,
    /// The rows after the model's own, each with the number of solves since it was last binding.
    cuts: Vec<(Constraint, u32)>,
    /// Cuts that have left the LP, and return when they are violated again.
    pool: Vec<Constraint>,
    debug_solution: DebugSolution,
}

impl<'a> Relaxation<'a> {
    pub fn new(model: &'a Model, options: LpOptions, debug_solution: DebugSolution) -> Self {
        Self {
            lp: Lp::with_options(model, options),
            model,
            cuts: Vec::new(),
            pool: Vec::new(),
            debug_solution,
        }
    }

    pub fn row(&self, index: usize) -> &Constraint {
        let own = &self.model.constraints;
        own.get(index).unwrap_or_else(|| &self.cuts[index - own.len()].0)
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Constraint> {
        self.cuts.iter().map(|(cut, _)| cut)
    }

    pub async fn solve(
        &mut self,
        domain: &mut Domain<'_>,
        max_pivots: u64,
        run: &Run,
    ) -> Result<LpStatus, Stopped> {
        for variable in domain.changed.drain(..) {
            self.lp.set_bounds(variable, domain.lower[variable], domain.upper[variable]);
        }
        let status = self.lp.solve_within(max_pivots, run).await;
        self.lp.prefer_dual();
        status
    }

    pub fn add_cuts(&mut self, cuts: Vec<Constraint>) {
        self.debug_solution.check_cuts(&cuts);
        self.lp.add_rows(&cuts);
        self.cuts.extend(cuts.into_iter().map(|cut| (cut, 0)));
    }

    /// Call it on a solved LP.
    pub fn age_cuts(&mut self) {
        for (row, (_, idle)) in (self.model.constraints.len()..).zip(&mut self.cuts) {
            *idle = if self.lp.is_slack(row) { *idle + 1 } else { 0 };
        }
    }

    /// Moves the cuts that have been slack for this many solves to the pool.
    pub fn retire_cuts(&mut self, least_idle: u32) {
        let own = self.model.constraints.len();
        self.lp.remove_rows(|row| row >= own && self.cuts[row - own].1 >= least_idle);
        self.pool.extend(self.cuts.extract_if(.., |(_, idle)| *idle >= least_idle).map(|(cut, _)| cut));
        self.pool.drain(..self.pool.len().saturating_sub(POOL_SIZE));
    }

    pub fn forget_cuts(&mut self) {
        self.retire_cuts(0);
        self.pool.clear();
    }

    /// Takes the violated cuts out of the pool.
    pub fn recall_cuts(&mut self, values: &[f64]) -> Vec<Cut> {
        let violated = self.pool.extract_if(.., |cut| cut.violation(values) > FEASIBILITY);
        violated.map(|row| Cut::new(row, values)).collect()
    }

    /// Adds the best of the candidates, and pools the rest. Returns how many it added.
    pub fn add_best_cuts(&mut self, candidates: Vec<Cut>, most: usize) -> usize {
        let (chosen, spare) = select(candidates, most, self.model.variables.len());
        let count = chosen.len();
        self.pool.extend(spare);
        self.add_cuts(chosen);
        count
    }
}
