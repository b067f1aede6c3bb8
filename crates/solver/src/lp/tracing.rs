//! The simplex's steps, read off its state without changing it.

use trunkline_run::Run;
use trunkline_run::order::Order;

use super::{Lp, LpStatus, Status, tolerance};
use crate::step::{Goal, Limit, Step, Tableau, denoised};

/// A larger tableau is too much to read, and to record at every pivot.
const MAX_ROWS: usize = 40;
const MAX_COLUMNS: usize = 100;

impl Lp {
    /// Once for each basis, however often the loop comes by.
    #[inline]
    pub(super) fn trace_basis(&mut self, first_phase: bool, run: &Run) {
        if self.options.traced && self.traced_basis.replace(self.pivots) != Some(self.pivots) {
            Step::trace_at(run, || (self.basis_step(first_phase), self.values()));
        }
    }

    #[inline]
    pub(super) fn trace(&self, run: &Run, step: impl FnOnce() -> Step) {
        if self.options.traced {
            Step::trace(run, step);
        }
    }

    pub(super) fn trace_ending(&mut self, status: LpStatus, run: &Run) {
        match status {
            LpStatus::Optimal => {
                self.trace_basis(false, run);
                self.trace(run, || Step::Optimal);
            }
            LpStatus::Infeasible => self.trace(run, || Step::Infeasible),
            _ => {}
        }
    }

    pub(super) fn enter_step(&self, variable: usize, direction: f64, first_phase: bool) -> Step {
        Step::Enter {
            variable,
            rate: self.shown_reduced_cost(variable, first_phase),
            rises: direction * self.shown_unit(variable) > 0.0,
            candidates: (0..self.cost.len()).filter(|&other| self.is_attractive(other)).count(),
            goal: self.goal(first_phase),
        }
    }

    /// `end` is the leaving variable, if any, and the length of the step.
    pub(super) fn ratio_step(
        &self,
        entering: usize,
        direction: f64,
        first_phase: bool,
        (leaving, length): (Option<usize>, f64),
    ) -> Step {
        let unit = |variable| self.shown_unit(variable).abs();
        let limit = |(row, entry): (usize, f64)| {
            let variable = self.state.basic[row];
            let (_, distance) = self.bound_ahead(variable, -direction * entry, first_phase);
            let (room, rate) =
                (distance.max(0.0) * unit(variable), entry.abs() * unit(variable) / unit(entering));
            (entry.abs() > tolerance::ZERO_ENTRY && room.is_finite()).then_some(Limit {
                variable,
                room,
                rate,
            })
        };
        let (candidates, limits) = tightest(self.scratch.pivot_column.entries().filter_map(limit).collect());
        Step::Ratio {
            entering,
            leaving,
            length: length.is_finite().then(|| length * unit(entering)),
            candidates,
            limits,
        }
    }

    pub(super) fn leave_step(&self, row: usize) -> Step {
        let variable = self.state.basic[row];
        let value = self.shown_value(variable);
        Step::Leave {
            variable,
            value,
            bound: denoised(value - self.bound_violation(variable) * self.shown_unit(variable)),
            candidates: self.state.basic.iter().filter(|&&other| self.bound_violation(other) != 0.0).count(),
        }
    }

    pub(super) fn dual_ratio_step(&self, row: usize, entering: Option<usize>) -> Step {
        let leaving = self.state.basic[row];
        let sign = self.bound_violation(leaving).signum();
        let limit = |(variable, entry): (usize, f64)| {
            let status = self.state.status[variable];
            let helps = status == Status::AtZero || sign * status.direction() * entry > 0.0;
            let can_move = entry.abs() > tolerance::ZERO_ENTRY && self.lower[variable] < self.upper[variable];
            let rate = (entry * self.shown_unit(leaving) / self.shown_unit(variable)).abs();
            (helps && can_move).then(|| Limit {
                variable,
                room: self.shown_reduced_cost(variable, false).abs(),
                rate,
            })
        };
        let (candidates, limits) = tightest(self.scratch.pivot_row.entries().filter_map(limit).collect());
        Step::DualRatio { leaving, entering, flips: self.scratch.ratio_test.flips.len(), candidates, limits }
    }

    fn basis_step(&self, first_phase: bool) -> Step {
        let violation = |&variable: &usize| (self.bound_violation(variable) * self.scale[variable]).abs();
        let is_small = self.row_count() <= MAX_ROWS && self.column_count() <= MAX_COLUMNS;
        Step::Basis {
            pivots: self.pivots as u32,
            objective: denoised(self.true_objective()),
            violation: self.state.basic.iter().map(violation).sum(),
            tableau: is_small.then(|| self.tableau(first_phase)),
        }
    }

    fn tableau(&self, first_phase: bool) -> Tableau {
        let variables = || 0..self.cost.len();
        // A solve leaves traces in the factors and the scratch vectors, which the next pivot would notice.
        let (mut factor, mut scratch) = (self.state.factor.clone(), super::Scratch::default());
        let row = |(row, &basic): (usize, &usize)| {
            factor.solve_leaving(row, &mut scratch.inverse_row, &mut scratch.partials);
            self.matrix.combine_rows(&scratch.inverse_row, &mut scratch.pivot_row);
            let entry =
                |other| scratch.pivot_row.values[other] * self.shown_unit(basic) / self.shown_unit(other);
            variables().map(entry).map(denoised).collect()
        };
        Tableau {
            basic: self.state.basic.clone(),
            rows: self.state.basic.iter().enumerate().map(row).collect(),
            values: variables().map(|variable| self.shown_value(variable)).collect(),
            reduced_costs: variables()
                .map(|variable| self.shown_reduced_cost(variable, first_phase))
                .collect(),
            goal: self.goal(first_phase),
        }
    }

    fn goal(&self, first_phase: bool) -> Goal {
        match (first_phase, self.true_costs() == self.cost) {
            (true, _) => Goal::Violation,
            (false, true) => Goal::Objective,
            (false, false) => Goal::Shifted,
        }
    }

    /// How much a variable, as a step shows it, changes with the one that is stored.
    fn shown_unit(&self, variable: usize) -> f64 {
        let is_surplus = variable >= self.column_count() && self.lower[variable].is_infinite();
        if is_surplus { -self.scale[variable] } else { self.scale[variable] }
    }

    fn shown_value(&self, variable: usize) -> f64 {
        let origin = [self.lower[variable], self.upper[variable]].into_iter().find(|bound| bound.is_finite());
        let origin = origin.filter(|_| variable >= self.column_count()).unwrap_or(0.0);
        denoised((self.state.value[variable] - origin) * self.shown_unit(variable))
    }

    fn shown_reduced_cost(&self, variable: usize, first_phase: bool) -> f64 {
        let goal_scale = if first_phase { 1.0 } else { self.objective_scale };
        denoised(self.state.reduced_cost[variable] / (self.shown_unit(variable) * goal_scale))
    }
}

/// With how many there are in all.
fn tightest(mut limits: Vec<Limit>) -> (usize, Vec<Limit>) {
    let count = limits.len();
    limits.order_by(|a, b| (a.room / a.rate).total_cmp(&(b.room / b.rate)));
    limits.truncate(MAX_COLUMNS);
    (count, limits)
}
