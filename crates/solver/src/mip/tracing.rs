//! The tree's steps, in the terms of the model as it was given.

use super::FEASIBILITY;
use super::branching::Branching;
use super::domain::BoundChange;
use super::tree::{Node, Tree};
use crate::lp::LpStatus;
use crate::model::Constraint;
use crate::step::{Closure, Inequality, Step, denoised};

pub const ROOT: u32 = 0;
/// Of one round.
const MAX_CUTS_GIVEN: usize = 20;

impl Tree<'_, '_> {
    pub fn trace_presolve(&self) {
        let (variables, rows) = (self.model.variables.len(), self.model.constraints.len());
        self.trace(|| Step::Presolve { restarts: self.restarts, variables, rows });
    }

    /// A node's LP is solved again after each heuristic, which is only a step if its bound has moved.
    pub fn trace_solution(&mut self, node: u32) {
        if !self.state.options.traced {
            return;
        }
        let bound = self.relaxation.lp.objective();
        let is_same =
            |(last, at): (u32, f64)| last == node && denoised((bound - at) / (1.0 + at.abs())) == 0.0;
        if !self.traced_solution.replace((node, bound)).is_some_and(is_same) {
            Step::trace_at(self.state.run, || {
                let values = self.lp_values();
                let fractional = self.fractional(&values, FEASIBILITY).len();
                (
                    Step::Solve { node, bound: self.as_given(bound), fractional },
                    self.reduction.expand(&values),
                )
            });
        }
    }

    /// Of the last `count` rows of the LP.
    pub fn trace_cuts(&mut self, node: u32, count: usize) {
        if count == 0 {
            return;
        }
        self.traced_solution = None;
        self.trace(|| {
            let rows = self.relaxation.lp.row_count();
            let cuts = (rows - count..rows)
                .take(MAX_CUTS_GIVEN)
                .map(|row| self.inequality(self.relaxation.row(row)));
            Step::Cut { node, count, cuts: cuts.collect() }
        });
    }

    pub fn trace_bound_change(&mut self, node: u32, BoundChange { variable, lower, upper }: BoundChange) {
        self.traced_solution = None;
        let (up, variable) = (lower.is_finite(), self.reduction.original(variable));
        self.trace(|| Step::Narrow { node, variable, limit: if up { lower } else { upper }, up });
    }

    /// `first` is the child on the side of `branching`, and the next number is its sibling's.
    pub fn trace_split(&self, node: u32, branching: Branching, first: u32) {
        let second = first.wrapping_add(1);
        let (down, up) = if branching.up { (second, first) } else { (first, second) };
        let (variable, value) = (self.reduction.original(branching.variable), branching.value);
        self.trace(|| Step::Split { node, variable, value, down, up });
    }

    pub fn trace_closure(&self, node: u32, why: Closure, bound: f64) {
        let given = |value: f64| value.is_finite().then(|| self.as_given(value));
        self.trace(|| Step::Close {
            node,
            why,
            bound: given(bound),
            best: given(self.state.incumbent_objective()),
        });
    }

    /// For an LP that ended otherwise than optimal.
    pub fn trace_dead_end(&self, node: u32, status: LpStatus, bound: f64) {
        match status {
            _ if !self.state.options.traced => {}
            LpStatus::Infeasible => self.trace_closure(node, Closure::Infeasible, f64::INFINITY),
            LpStatus::Cutoff => {
                self.trace_closure(node, Closure::Bound, self.relaxation.lp.proved_bound().max(bound))
            }
            _ => self.trace_closure(node, Closure::Abandoned, bound),
        }
    }

    pub fn trace_discarded<'n>(&self, nodes: impl Iterator<Item = &'n Node>, why: Closure) {
        if self.state.options.traced {
            nodes.for_each(|node| self.trace_closure(node.number, why, node.bound));
        }
    }

    fn trace(&self, step: impl FnOnce() -> Step) {
        if self.state.options.traced {
            Step::trace(self.state.run, step);
        }
    }

    fn as_given(&self, objective: f64) -> f64 {
        denoised(self.state.model.sense.sign() * objective)
    }

    fn inequality(&self, cut: &Constraint) -> Inequality {
        let (sign, limit) = if cut.upper.is_finite() { (1.0, cut.upper) } else { (-1.0, -cut.lower) };
        let terms =
            cut.terms.iter().map(|&(variable, times)| (self.reduction.original(variable), sign * times));
        Inequality { terms: terms.collect(), limit }
    }
}
