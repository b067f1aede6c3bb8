//! The dual simplex, with steepest-edge pricing and bound flipping.
//!
//! From a warm basis it needs no first phase: costs are shifted until the basis is dual feasible, and the primal
//! simplex finishes once the true costs are back.

use trunkline_run::{Run, Stopped};

use super::dual_ratio::Breakpoints;
use super::{Lp, LpStatus, Status, tolerance};

/// Rounding must not make an edge look arbitrarily steep.
const SMALLEST_EDGE_WEIGHT: f64 = 1e-4;
/// A row is priced again if its recorded weight proves smaller than this share of its true one.
const WEIGHT_ACCURACY: f64 = 0.25;
/// After perturbed costs have passed the cutoff without proof, this many pivots go by before the next try.
const CUTOFF_RETRY: u64 = 25;
/// In the first phase, a free variable has these wider bounds, so that it soon becomes basic.
const FREE_REACH: f64 = 1000.0;

impl Lp {
    /// The first phase minimises the sum of the dual infeasibilities. That is the same problem with other bounds: 0 for
    /// each finite one, and ±1 for each infinite one, so that every basis is dual feasible (Koberstein 2005).
    pub(super) async fn run_dual_from_cold(&mut self, run: &Run) -> Result<LpStatus, Stopped> {
        self.perturb_all_costs();
        self.compute_duals();
        let is_boxed = |variable: usize| self.lower[variable].is_finite() && self.upper[variable].is_finite();
        if (0..self.cost.len()).any(|variable| self.is_attractive(variable) && !is_boxed(variable)) {
            let (lower, upper, cutoff) =
                (self.lower.clone(), self.upper.clone(), std::mem::replace(&mut self.cutoff, f64::INFINITY));
            for (lower, upper) in self.lower.iter_mut().zip(&mut self.upper) {
                let reach = if lower.is_finite() || upper.is_finite() { 1.0 } else { FREE_REACH };
                (*lower, *upper) = (
                    if lower.is_finite() { 0.0 } else { -reach },
                    if upper.is_finite() { 0.0 } else { reach },
                );
            }
            self.compute_values();
            let status = self.run_dual(run).await;
            (self.lower, self.upper, self.cutoff, self.certificate) = (lower, upper, cutoff, None);
            self.compute_values();
            status?;
        }
        self.compute_values();
        self.run_dual(run).await
    }

    pub(super) async fn run_dual(&mut self, run: &Run) -> Result<LpStatus, Stopped> {
        self.make_dual_feasible();
        let mut next_cutoff_test = self.pivots;
        loop {
            self.trace_basis(false, run);
            if self.state.objective > self.cutoff && self.pivots >= next_cutoff_test {
                if self.dual_bound().0 > self.cutoff {
                    return Ok(LpStatus::Cutoff);
                }
                next_cutoff_test = self.pivots + CUTOFF_RETRY;
            }
            let Some(row) = self.choose_leaving_row() else { return Ok(LpStatus::Optimal) };
            if self.pivots >= self.last_pivot {
                return Ok(LpStatus::PivotLimit);
            }
            run.count(self.pivot_work());
            run.checkpoint().await?;
            self.compute_pivot_row(row);
            if !self.confirm_edge_weight(row) {
                continue;
            }
            let entering = self.choose_entering(row);
            self.trace(run, || self.leave_step(row));
            self.trace(run, || self.dual_ratio_step(row, entering));
            let violation = self.bound_violation(self.state.basic[row]);
            let pivoted = match entering {
                Some(entering) => self.dual_pivot(row, entering),
                None if self.prove_infeasible(violation.signum()) => return Ok(LpStatus::Infeasible),
                None => false,
            };
            if !pivoted && self.state.factor.is_fresh() && !self.relax_tolerances(violation) {
                return Ok(LpStatus::Failed);
            }
            if !pivoted || self.state.factor.is_worn() {
                self.rebuild();
                self.make_dual_feasible();
            }
        }
    }

    /// For a row that neither pivots nor proves anything. Returns whether there is something left to try.
    fn relax_tolerances(&mut self, violation: f64) -> bool {
        let is_rounding = self.farkas_sum(violation.signum()).most() > 0.0;
        if !is_rounding && self.tolerances.admit_tiny_pivot() {
            return true;
        }
        self.tolerances.zero_entry = tolerance::ZERO_ENTRY;
        self.tolerances.primal = 2.0 * violation.abs();
        violation.abs() <= tolerance::LOOSEST_PRIMAL
    }

    /// Sends each attractive variable to its other bound or, if it has none, shifts its cost.
    fn make_dual_feasible(&mut self) {
        let mut flipped = false;
        for variable in 0..self.cost.len() {
            if !self.is_attractive(variable) {
                continue;
            }
            if self.lower[variable].is_finite() && self.upper[variable].is_finite() {
                self.state.status[variable] = Status::preferred_by(self.state.reduced_cost[variable]);
                flipped = true;
            } else {
                self.shift_cost_to_feasible(variable);
            }
        }
        if flipped {
            self.compute_values();
        }
        self.scratch.candidate_list.list_all(self.state.basic.len());
    }

    fn choose_leaving_row(&mut self) -> Option<usize> {
        let (mut candidate_list, bland) =
            (std::mem::take(&mut self.scratch.candidate_list), self.uses_blands_rule());
        let row = candidate_list.best(|row| {
            let variable = self.state.basic[row];
            let violation = self.bound_violation(variable);
            let merit = || self.merit(variable, violation, self.state.edge_weight[variable], bland);
            (violation != 0.0).then(merit)
        });
        self.scratch.candidate_list = candidate_list;
        row
    }

    /// Replaces the row's weight by its true value. Returns whether the row was chosen on a fair one.
    fn confirm_edge_weight(&mut self, row: usize) -> bool {
        let exact = self.scratch.inverse_row.squared_norm();
        let recorded = std::mem::replace(&mut self.state.edge_weight[self.state.basic[row]], exact);
        recorded >= WEIGHT_ACCURACY * exact || !exact.is_finite()
    }

    fn choose_entering(&mut self, row: usize) -> Option<usize> {
        let bland = self.uses_blands_rule();
        let breakpoints = Breakpoints {
            pivot_row: &self.scratch.pivot_row,
            state: &self.state,
            lower: &self.lower,
            upper: &self.upper,
            violation: self.bound_violation(self.state.basic[row]),
            tolerances: self.tolerances,
        };
        self.scratch.ratio_test.choose(&breakpoints, bland)
    }

    /// Returns false, with nothing changed, if the pivot cannot be trusted.
    fn dual_pivot(&mut self, row: usize, entering: usize) -> bool {
        self.compute_pivot_column(entering);
        if !self.pivot_is_sound(row, entering) {
            return false;
        }
        let leaving = self.state.basic[row];
        let (leaves_at, target) = match self.bound_violation(leaving) > 0.0 {
            true => (Status::AtUpper, self.upper[leaving]),
            false => (Status::AtLower, self.lower[leaving]),
        };
        let pivot = self.scratch.pivot_column.values[row];
        // Harris's test tolerates a slightly wrong sign, which would make this a step backwards.
        if self.state.reduced_cost[entering] * pivot * leaves_at.direction() > 0.0 {
            self.shift_cost(entering, 0.0);
        }
        let dual_step = self.state.reduced_cost[entering] / pivot;

        self.update_edge_weights(row, entering);
        self.flip_bounds();
        self.move_along_column(entering, (self.state.value[leaving] - target) / pivot);
        self.exchange(row, entering, leaves_at);
        self.list_violated_rows();
        if self.guard.note_step(dual_step) {
            self.perturb_costs();
        }
        self.pivots += 1;
        true
    }

    /// Forrest and Goldfarb's (1992) recurrence. With the pivot column α, the leaving row r, its row ρ of B⁻¹,
    /// and τ = B⁻¹ρ: wᵢ ← wᵢ − 2 (αᵢ / αᵣ) τᵢ + (αᵢ / αᵣ)² wᵣ, and the entering variable gets wᵣ / αᵣ².
    fn update_edge_weights(&mut self, row: usize, entering: usize) {
        let (state, scratch) = (&mut self.state, &mut self.scratch);
        scratch.edge_products.copy_from(&scratch.inverse_row);
        state.factor.solve(&mut scratch.edge_products);
        let (inverse_pivot, leaving_weight) =
            (1.0 / scratch.pivot_column.values[row], state.edge_weight[state.basic[row]]);
        for (other, entry) in scratch.pivot_column.entries() {
            let (ratio, weight) = (entry * inverse_pivot, &mut state.edge_weight[state.basic[other]]);
            let updated =
                *weight + ratio * (ratio * leaving_weight - 2.0 * scratch.edge_products.values[other]);
            *weight = if updated > SMALLEST_EDGE_WEIGHT { updated } else { SMALLEST_EDGE_WEIGHT };
        }
        state.edge_weight[entering] =
            (leaving_weight * inverse_pivot * inverse_pivot).max(SMALLEST_EDGE_WEIGHT);
    }

    /// Sends the variables whose breakpoints the step passes to their other bounds.
    fn flip_bounds(&mut self) {
        let (state, scratch) = (&mut self.state, &mut self.scratch);
        if scratch.ratio_test.flips.is_empty() {
            return;
        }
        scratch.flip_column.reset(state.basic.len());
        for &variable in &scratch.ratio_test.flips {
            let (status, value) = match state.status[variable] {
                Status::AtLower => (Status::AtUpper, self.upper[variable]),
                _ => (Status::AtLower, self.lower[variable]),
            };
            let change = value - state.value[variable];
            (state.status[variable], state.value[variable]) = (status, value);
            state.objective += change * state.reduced_cost[variable];
            self.matrix.add_column_to(&mut scratch.flip_column, variable, change);
        }
        state.factor.solve(&mut scratch.flip_column);
        for (row, change) in scratch.flip_column.entries() {
            state.value[state.basic[row]] -= change;
            scratch.candidate_list.insert(row);
        }
    }

    fn list_violated_rows(&mut self) {
        let scratch = &mut self.scratch;
        scratch.pivot_column.indices.iter().for_each(|&row| scratch.candidate_list.insert(row as usize));
    }
}
