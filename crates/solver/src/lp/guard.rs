//! The guard against stalling and cycling, and the temporary changes to costs and bounds that it makes.

use rand::RngExt;
use trunkline_run::Rng;

use super::{Lp, Status, tolerance};

/// This many pivots in a row without progress are a stall.
const STALL: u32 = 12;
/// Costs that are all perturbed at the start move by this multiple of the usual.
const FIRST_PERTURBATION: f64 = 5.0;

#[derive(Debug, Clone)]
pub struct Guard {
    rng: Rng,
    perturbs: bool,
    idle_pivots: u32,
    /// The true costs, once any has been changed.
    true_costs: Option<Vec<f64>>,
    /// Each changed variable with its bounds before, in order.
    true_bounds: Vec<(usize, f64, f64)>,
}

impl Guard {
    pub fn new(rng: Rng) -> Self {
        Self { rng, perturbs: true, idle_pivots: 0, true_costs: None, true_bounds: Vec::new() }
    }

    pub fn begin_turn(&mut self, perturbs: bool) {
        (self.perturbs, self.idle_pivots) = (perturbs, 0);
    }

    /// Returns whether it is time to perturb.
    pub fn note_step(&mut self, step: f64) -> bool {
        self.idle_pivots = if step.abs() > tolerance::DEGENERATE_STEP { 0 } else { self.idle_pivots + 1 };
        let perturb = self.perturbs && self.idle_pivots >= STALL;
        if perturb {
            self.idle_pivots = 0;
        }
        perturb
    }

    /// Bland's rule, the lowest index first, is slow but cannot cycle. It lasts until there is progress.
    pub fn wants_blands_rule(&self) -> bool {
        self.idle_pivots >= STALL
    }

    pub fn has_changed_costs(&self) -> bool {
        self.true_costs.is_some()
    }

    fn perturbation(&mut self, size: f64) -> f64 {
        if self.perturbs {
            tolerance::PERTURBATION * (1.0 + size.abs()) * self.rng.random_range(1.0..2.0)
        } else {
            0.0
        }
    }
}

impl Lp {
    /// Keeps the true costs aside, and returns the working ones for changing.
    pub(super) fn working_costs(&mut self) -> &mut [f64] {
        self.guard.true_costs.get_or_insert_with(|| self.cost.clone());
        &mut self.cost
    }

    pub(super) fn true_costs(&self) -> &[f64] {
        self.guard.true_costs.as_deref().unwrap_or(&self.cost)
    }

    /// Changes a nonbasic variable's cost so that it has this reduced cost.
    pub(super) fn shift_cost(&mut self, variable: usize, reduced_cost: f64) {
        let shift = reduced_cost - std::mem::replace(&mut self.state.reduced_cost[variable], reduced_cost);
        self.working_costs()[variable] += shift;
        self.state.objective += shift * self.state.value[variable];
    }

    /// Shifts a cost until its reduced cost is just on the right side of zero.
    pub(super) fn shift_cost_to_feasible(&mut self, variable: usize) {
        let margin = self.guard.perturbation(self.cost[variable]);
        self.shift_cost(variable, self.state.status[variable].direction() * margin);
    }

    /// Moves each structural's cost a little, the way that keeps it at its bound, so that ties are rare from the start.
    pub(super) fn perturb_all_costs(&mut self) {
        for column in 0..self.matrix.column_count() {
            let direction = match (self.lower[column].is_finite(), self.upper[column].is_finite()) {
                (true, true) => Status::preferred_by(self.cost[column]).direction(),
                (has_lower, has_upper) => f64::from(has_lower) - f64::from(has_upper),
            };
            let change = direction * FIRST_PERTURBATION * self.guard.perturbation(self.cost[column]);
            self.working_costs()[column] += change;
        }
    }

    /// Separates the reduced costs that are tied at zero.
    pub(super) fn perturb_costs(&mut self) {
        for variable in 0..self.cost.len() {
            let tied = self.state.reduced_cost[variable].abs() <= tolerance::DUAL;
            if tied
                && self.state.status[variable] != Status::Basic
                && self.lower[variable] < self.upper[variable]
            {
                self.shift_cost_to_feasible(variable);
            }
        }
    }

    /// Widens a variable's bounds, if need be, until they hold its value with this margin.
    pub(super) fn widen_bounds(&mut self, variable: usize, margin: f64) {
        let (lower, upper, value) = (self.lower[variable], self.upper[variable], self.state.value[variable]);
        if value - margin < lower || value + margin > upper {
            self.guard.true_bounds.push((variable, lower, upper));
            (self.lower[variable], self.upper[variable]) =
                (lower.min(value - margin), upper.max(value + margin));
        }
    }

    /// Widens the bounds of the degenerate basic variables, which sit on one.
    pub(super) fn perturb_bounds(&mut self) {
        for row in 0..self.state.basic.len() {
            let variable = self.state.basic[row];
            let value = self.state.value[variable];
            if (value - self.lower[variable]).min(self.upper[variable] - value) <= tolerance::PRIMAL {
                let margin = self.guard.perturbation(value);
                self.widen_bounds(variable, margin);
            }
        }
    }

    pub(super) fn restore_costs(&mut self) {
        if let Some(costs) = self.guard.true_costs.take() {
            self.cost = costs;
            self.state.duals_are_current = false;
            self.state.values_are_current = false;
        }
    }

    pub(super) fn remove_perturbation(&mut self) {
        self.restore_costs();
        while let Some((variable, lower, upper)) = self.guard.true_bounds.pop() {
            (self.lower[variable], self.upper[variable]) = (lower, upper);
            self.state.values_are_current = false;
        }
    }
}
