//! What outlives a restart: the incumbent, the bound, and the work done.
//!
//! Objectives here are minimised, and values are those of the model as it was given.

use trunkline_run::{Packed, Run};

use super::{FEASIBILITY, Hooks, MipOptions, MipResult, MipStatus, Obstacle};
use crate::model::{Constraint, Model};
use crate::sum::Sum;

/// A solution must be better by this share to count as better.
pub const IMPROVEMENT: f64 = 1e-9;
/// With coefficients this far apart, what a row's tolerance lets pass can change the optimum.
const WIDE_SPREAD: f64 = 1e4;
/// A model with rounded data may have no exact solution at all, so the tolerance counts again after so many.
const MAX_RECHECKS: u32 = 100;

pub struct IncumbentState<'a> {
    pub model: &'a Model,
    pub options: &'a MipOptions,
    pub run: &'a Run,
    pub hooks: &'a mut dyn Hooks,
    pub nodes: u64,
    pub pivots: u64,
    pub obstacle: Option<Obstacle>,
    /// Present if the tree may be shared.
    pub subject: Option<Packed>,
    /// How many more solutions may be solved for again because they use the tolerance.
    rechecks: u32,
    solution: Option<(Vec<f64>, f64)>,
    /// May be better than `solution`, if it came from outside without values.
    incumbent_objective: f64,
    bound: f64,
}

/// What became of a candidate solution.
pub enum Verdict {
    Accepted,
    /// It violates these lazy rows.
    Separated(Vec<Constraint>),
    /// It breaks the model by more than the tolerance.
    Inexact,
}

impl<'a> IncumbentState<'a> {
    pub fn new(model: &'a Model, options: &'a MipOptions, hooks: &'a mut dyn Hooks, run: &'a Run) -> Self {
        let (incumbent_objective, bound) = (f64::INFINITY, f64::NEG_INFINITY);
        let sizes = || model.constraints.iter().flat_map(|row| &row.terms).map(|term| term.1.abs());
        let is_wide = || sizes().fold(0.0, f64::max) >= WIDE_SPREAD * sizes().fold(f64::INFINITY, f64::min);
        let rechecks = if options.exacting && is_wide() { MAX_RECHECKS } else { 0 };
        let mut state = Self {
            model,
            options,
            run,
            hooks,
            nodes: 0,
            pivots: 0,
            obstacle: None,
            subject: super::sharing::subject(model, options, run),
            rechecks,
            solution: None,
            incumbent_objective,
            bound,
        };
        if let Some(start) = &options.start {
            state.submit(start);
        }
        state.read_external();
        state
    }

    pub fn incumbent_objective(&self) -> f64 {
        self.incumbent_objective
    }

    pub fn incumbent_values(&self) -> Option<&[f64]> {
        self.solution.as_ref().map(|(values, _)| values.as_slice())
    }

    pub fn bound(&self) -> f64 {
        self.bound
    }

    pub fn submit(&mut self, values: &[f64]) -> Verdict {
        if !self.model.admits(values, FEASIBILITY) {
            return Verdict::Inexact;
        }
        let values = self.model.snapped(values);
        if self.options.lazy_rows {
            let violated = self.violated_hook_rows(&values);
            if !violated.is_empty() {
                return Verdict::Separated(violated);
            }
        }
        let objective = self.model.objective(&values);
        if self.minimised(objective) < self.incumbent_objective {
            self.incumbent_objective = self.minimised(objective);
            self.hooks.on_solution(&values, objective);
            self.solution = Some((values, objective));
            self.read_external();
        }
        Verdict::Accepted
    }

    /// Whether these values would be the new incumbent, but miss a row by more than its rounding error.
    pub fn needs_recheck(&mut self, values: &[f64]) -> bool {
        let is_missed = |row: &Constraint| {
            let mut activity = Sum::default();
            row.terms
                .iter()
                .for_each(|&(variable, coefficient)| activity.add(coefficient * values[variable]));
            activity.least() > row.upper || activity.most() < row.lower
        };
        let is_needed = self.rechecks > 0
            && self.minimised(self.model.objective(values)) < self.incumbent_objective
            && self.model.constraints.iter().any(is_missed);
        self.rechecks -= u32::from(is_needed);
        is_needed
    }

    pub fn violated_hook_rows(&mut self, values: &[f64]) -> Vec<Constraint> {
        let mut rows = self.hooks.separate(values);
        rows.retain(|row| row.violation(values) > FEASIBILITY);
        rows
    }

    pub fn read_external(&mut self) {
        if let Some(bound) = self.hooks.outside_bound() {
            self.bound = self.bound.max(self.minimised(bound).min(self.incumbent_objective));
        }
        let Some(external_incumbent) = self.hooks.external_incumbent() else { return };
        if self.minimised(external_incumbent.objective) < self.incumbent_objective {
            self.incumbent_objective = self.minimised(external_incumbent.objective);
            if let Some(values) =
                external_incumbent.values.filter(|values| self.model.admits(values, FEASIBILITY))
            {
                let objective = self.model.objective(&values);
                self.solution = Some((values, objective));
            }
        }
    }

    /// Takes a bound on the solutions that are better than the incumbent.
    pub fn raise_bound(&mut self, bound: f64) {
        let bound = bound.min(self.incumbent_objective);
        if bound > self.bound {
            self.bound = bound;
            if bound.is_finite() {
                self.hooks.on_bound(self.minimised(bound));
            }
        }
    }

    /// Whether nothing above this bound needs exploring to reach the gap.
    pub fn closes_gap(&self, bound: f64) -> bool {
        let best = self.incumbent_objective;
        best.is_finite() && best - bound <= self.options.gap.max(IMPROVEMENT) * best.abs()
    }

    /// Whether only rounding errors lie between the incumbent and this bound.
    pub fn is_as_good_as(&self, bound: f64) -> bool {
        let best = self.incumbent_objective;
        best.is_finite() && (best <= bound || best - bound <= self.model.resolution(best))
    }

    pub fn is_within_gap(&self) -> bool {
        self.closes_gap(self.bound)
    }

    pub fn into_result(self, status: MipStatus) -> MipResult {
        let bound = self.minimised(self.bound.min(self.incumbent_objective));
        let Self { solution, nodes, pivots, obstacle, .. } = self;
        MipResult { status, solution, bound, nodes, pivots, obstacle }
    }

    /// Its own inverse.
    fn minimised(&self, objective: f64) -> f64 {
        self.model.sense.sign() * objective
    }
}
