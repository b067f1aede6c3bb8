//! The basis, and the primal and dual values that follow from it.

use super::{Algorithm, Lp, State, Status, tolerance};

/// A warm-start basis. It stays usable after rows and columns are added, or rows removed.
#[derive(Debug, Clone)]
pub struct Basis {
    /// The structurals that are not at their lower bounds.
    columns: Vec<(u32, Status)>,
    /// The rows whose logicals are nonbasic, by key.
    rows: Vec<(u32, Status)>,
    /// Of the basic variables in their order, or none.
    edge_weights: Vec<f32>,
}

impl Basis {
    pub fn size_in_bytes(&self) -> usize {
        (self.columns.len() + self.rows.len()) * size_of::<(u32, Status)>()
            + size_of_val(self.edge_weights.as_slice())
    }
}

impl Lp {
    pub fn basis(&self) -> Basis {
        let (columns, rows) = self.state.status.split_at(self.matrix.column_count());
        let columns = (0..).zip(columns.iter().copied()).filter(|&(_, status)| status != Status::AtLower);
        let rows = self.row_keys.iter().copied().zip(rows.iter().copied());
        Basis {
            columns: columns.collect(),
            rows: rows.filter(|&(_, status)| status != Status::Basic).collect(),
            edge_weights: Vec::new(),
        }
    }

    /// The basis for a new LP that has only these columns and rows, in this order.
    pub fn basis_among(&self, columns: &[usize], rows: &[usize]) -> Basis {
        let (State { status, edge_weight, .. }, first) = (&self.state, self.matrix.column_count());
        let logicals = || rows.iter().map(|row| first + row);
        let basic = columns.iter().copied().chain(logicals()).filter(|&kept| status[kept] == Status::Basic);
        let columns = (0..).zip(columns.iter().map(|&column| status[column]));
        let rows = (0..).zip(logicals().map(|logical| status[logical]));
        Basis {
            columns: columns.filter(|&(_, status)| status != Status::AtLower).collect(),
            rows: rows.filter(|&(_, status)| status != Status::Basic).collect(),
            edge_weights: basic.map(|variable| edge_weight[variable] as f32).collect(),
        }
    }

    pub fn set_basis(&mut self, basis: &Basis) {
        let (columns, rows) = self.state.status.split_at_mut(self.matrix.column_count());
        columns.fill(Status::AtLower);
        rows.fill(Status::Basic);
        basis.columns.iter().for_each(|&(column, status)| columns[column as usize] = status);
        for (key, status) in &basis.rows {
            if let Ok(row) = self.row_keys.binary_search(key) {
                rows[row] = *status;
            }
        }
        // Without its own, the edge weights stay: even those of another basis guide better than none.
        let weights = self.state.edge_weight.iter_mut().zip(&self.state.status);
        for ((weight, _), &own) in
            weights.filter(|(_, status)| **status == Status::Basic).zip(&basis.edge_weights)
        {
            *weight = own.into();
        }
        self.state.factor_is_current = false;
        self.state.duals_are_current = false;
    }

    /// Makes every structural nonbasic, at the bound that its cost prefers. The primal starts from the lower ones.
    pub(super) fn start_at_bounds(&mut self) {
        let columns = self.cost.len();
        let start = |&cost: &f64| match self.options.algorithm {
            Algorithm::Dual => Status::preferred_by(cost),
            Algorithm::Primal => Status::AtLower,
        };
        self.state.status = self.cost.iter().map(start).collect();
        self.state.value = vec![0.0; columns];
        self.state.reduced_cost = self.cost.clone();
        self.state.edge_weight = vec![1.0; columns];
    }

    /// Recomputes whatever is out of date, and factorises afresh if the old factors have become inexact.
    pub(super) fn refresh(&mut self) {
        if !self.state.factor_is_current {
            self.factorise();
        }
        let duals_are_exact = self.state.duals_are_current || self.compute_duals();
        let values_are_exact = self.state.values_are_current || self.compute_values();
        if !(duals_are_exact && values_are_exact || self.state.factor.is_fresh()) {
            self.rebuild();
        }
    }

    pub(super) fn rebuild(&mut self) {
        self.factorise();
        self.compute_duals();
        self.compute_values();
    }

    fn factorise(&mut self) {
        let state = &mut self.state;
        state.basic.clear();
        state
            .basic
            .extend((0..state.status.len()).filter(|&variable| state.status[variable] == Status::Basic));
        for dependent in self.scratch.elimination.factorise(&self.matrix, &mut state.basic, &mut state.factor)
        {
            let value = state.value[dependent];
            let nearer_upper = self.upper[dependent] - value < value - self.lower[dependent];
            state.status[dependent] = if nearer_upper { Status::AtUpper } else { Status::AtLower };
            state.duals_are_current = false;
        }
        for &variable in &state.basic {
            if std::mem::replace(&mut state.status[variable], Status::Basic) != Status::Basic {
                state.edge_weight[variable] = 1.0;
                state.duals_are_current = false;
            }
        }
        state.factor_is_current = true;
        state.values_are_current = false;
    }

    /// Puts the nonbasic variables at their bounds and solves for the rest. Returns whether that was exact.
    pub(super) fn compute_values(&mut self) -> bool {
        let (state, solved) = (&mut self.state, &mut self.scratch.dense_solve);
        solved.reset(self.matrix.row_count());
        for variable in 0..state.status.len() {
            if state.status[variable] != Status::Basic {
                let (status, value) =
                    state.status[variable].within(self.lower[variable], self.upper[variable]);
                (state.status[variable], state.value[variable]) = (status, value);
                if value != 0.0 {
                    self.matrix.add_column_to(solved, variable, -value);
                }
            }
        }
        let mut residual = solved.clone();
        state.factor.solve(solved);
        for (&variable, &value) in state.basic.iter().zip(&solved.values) {
            state.value[variable] = value;
        }
        state.objective = self.cost.iter().zip(&state.value).map(|(cost, value)| cost * value).sum();
        state.values_are_current = true;
        if state.factor.is_fresh() {
            return true;
        }
        solved
            .entries()
            .for_each(|(row, value)| self.matrix.add_column_to(&mut residual, state.basic[row], -value));
        largest(&residual.values) <= tolerance::RESIDUAL * largest(&solved.values).max(1.0)
    }

    /// Returns whether the solve was exact.
    pub(super) fn compute_duals(&mut self) -> bool {
        let (state, duals) = (&mut self.state, &mut self.scratch.dense_solve);
        duals.reset(self.matrix.row_count());
        for (row, &variable) in
            state.basic.iter().enumerate().filter(|&(_, &variable)| self.cost[variable] != 0.0)
        {
            duals.add(row, self.cost[variable]);
        }
        state.factor.solve_transposed(duals);
        state.reduced_cost.copy_from_slice(&self.cost);
        for (row, dual) in duals.entries() {
            self.matrix
                .rows
                .entries(row)
                .for_each(|(column, entry)| state.reduced_cost[column] -= dual * entry);
            state.reduced_cost[self.matrix.logical(row)] -= dual;
        }
        let residuals =
            state.basic.iter().map(|&variable| std::mem::take(&mut state.reduced_cost[variable]).abs());
        let residual = residuals.fold(0.0, f64::max);
        (state.duals_are_current, state.recomputed_at) = (true, self.pivots);
        residual <= tolerance::RESIDUAL * largest(&duals.values).max(1.0)
    }

    /// How far a variable is above its upper bound or, negative, below its lower. Zero within the tolerance.
    #[inline]
    pub(super) fn bound_violation(&self, variable: usize) -> f64 {
        let value = self.state.value[variable];
        if value < self.lower[variable] - self.tolerances.primal {
            value - self.lower[variable]
        } else if value > self.upper[variable] + self.tolerances.primal {
            value - self.upper[variable]
        } else {
            0.0
        }
    }

    /// Whether moving this variable off its bound would lower the objective.
    #[inline]
    pub(super) fn is_attractive(&self, variable: usize) -> bool {
        let reduced_cost = self.state.reduced_cost[variable];
        let gain = match self.state.status[variable] {
            Status::Basic => 0.0,
            Status::AtLower => -reduced_cost,
            Status::AtUpper => reduced_cost,
            Status::AtZero => reduced_cost.abs(),
        };
        gain > self.tolerances.dual && self.lower[variable] < self.upper[variable]
    }

    pub(super) fn is_primal_feasible(&self) -> bool {
        self.state.basic.iter().all(|&variable| self.bound_violation(variable) == 0.0)
    }

    pub(super) fn is_dual_feasible(&self) -> bool {
        !(0..self.cost.len()).any(|variable| self.is_attractive(variable))
    }

    /// Computes the tableau's row for the variable that is basic in `row`.
    pub(super) fn compute_pivot_row(&mut self, row: usize) {
        let scratch = &mut self.scratch;
        self.state.factor.solve_leaving(row, &mut scratch.inverse_row, &mut scratch.partials);
        self.matrix.combine_rows(&scratch.inverse_row, &mut scratch.pivot_row);
    }

    pub(super) fn compute_pivot_column(&mut self, variable: usize) {
        let scratch = &mut self.scratch;
        scratch.pivot_column.reset(self.matrix.row_count());
        self.matrix.add_column_to(&mut scratch.pivot_column, variable, 1.0);
        self.state.factor.solve_entering(&mut scratch.pivot_column, &mut scratch.partials);
    }

    /// Whether the pivot is large enough, and the same by row and by column. Fresh factors are believed.
    pub(super) fn pivot_is_sound(&self, row: usize, entering: usize) -> bool {
        let (by_column, by_row) =
            (self.scratch.pivot_column.values[row], self.scratch.pivot_row.values[entering]);
        if self.state.factor.is_fresh() {
            return by_column * by_row > 0.0;
        }
        by_column.abs() >= tolerance::TRUSTED_PIVOT
            && (by_column - by_row).abs() <= tolerance::PIVOT_AGREEMENT * by_column.abs()
    }

    /// Moves the entering variable by `step`, and the basic ones with it.
    pub(super) fn move_along_column(&mut self, entering: usize, step: f64) {
        let state = &mut self.state;
        self.scratch
            .pivot_column
            .entries()
            .for_each(|(row, entry)| state.value[state.basic[row]] -= step * entry);
        state.value[entering] += step;
        state.objective += step * state.reduced_cost[entering];
        state.values_are_current = false;
    }

    /// Swaps the two variables, and updates the reduced costs and the factors.
    pub(super) fn exchange(&mut self, row: usize, entering: usize, leaves_at: Status) {
        let (state, scratch) = (&mut self.state, &self.scratch);
        let leaving = std::mem::replace(&mut state.basic[row], entering);
        let dual_step = state.reduced_cost[entering] / scratch.pivot_row.values[entering];
        if dual_step != 0.0 {
            scratch
                .pivot_row
                .entries()
                .for_each(|(variable, entry)| state.reduced_cost[variable] -= dual_step * entry);
        }
        (state.reduced_cost[entering], state.reduced_cost[leaving]) = (0.0, -dual_step);
        state.status[entering] = Status::Basic;
        (state.status[leaving], state.value[leaving]) =
            leaves_at.within(self.lower[leaving], self.upper[leaving]);
        state.factor.update(row, scratch.pivot_column.values[row], &scratch.partials);
        state.duals_are_current = false;
        self.tolerances.zero_entry = tolerance::ZERO_ENTRY;
    }
}

impl Status {
    /// The bound at which this reduced cost has the right sign.
    pub(super) fn preferred_by(reduced_cost: f64) -> Self {
        if reduced_cost < 0.0 { Self::AtUpper } else { Self::AtLower }
    }

    /// The nearest nonbasic status that these bounds allow, and its value.
    #[inline]
    pub(super) fn within(self, lower: f64, upper: f64) -> (Self, f64) {
        match (lower.is_finite(), upper.is_finite()) {
            (true, true) if self == Self::AtUpper => (Self::AtUpper, upper),
            (true, _) => (Self::AtLower, lower),
            (false, true) => (Self::AtUpper, upper),
            (false, false) => (Self::AtZero, 0.0),
        }
    }

    /// The way that a variable can move off its bound.
    #[inline]
    pub(super) fn direction(self) -> f64 {
        match self {
            Self::AtLower => 1.0,
            Self::AtUpper => -1.0,
            Self::Basic | Self::AtZero => 0.0,
        }
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| if value.abs() > largest { value.abs() } else { largest })
}
