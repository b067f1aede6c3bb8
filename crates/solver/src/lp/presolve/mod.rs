//! LP presolve (Andersen and Andersen 1995), as a way to a good starting basis.
//!
//! The reduced problem is solved, and postsolve carries its duals and its basis back. The simplex method then goes on
//! from there on the problem as given, mostly without a pivot. So no proof rests on a reduction.

mod postsolve;
mod problem;
mod propagation;
mod rules;

use trunkline_run::{Run, Stopped};

use self::postsolve::Duals;
use self::problem::Problem;
use super::{Certificate, Lp, LpOptions, LpStatus, Status};
use crate::model::Model;

/// With more than this share of the rows and columns left, solving twice does not pay.
const MAX_LEFT: f64 = 0.97;

impl Lp {
    /// For a new LP of this model. Like [`Self::solve_within`], and the reduced problem's pivots count too.
    pub async fn presolve_and_solve(
        &mut self,
        model: &Model,
        max_pivots: u64,
        run: &Run,
    ) -> Result<LpStatus, Stopped> {
        let mut problem = Problem::new(model);
        problem.reduce(run).await?;
        if let Some(ray) = problem.propagate(Duals::new(model), run).await?
            && self.prove_infeasible_by(&problem.postsolve(ray, 0.0).rows)
        {
            return Ok(LpStatus::Infeasible);
        }
        let (mut ray, mut duals) = (Duals::new(model), Duals::new(model));
        let (reduced, rows, columns) = problem.reduced_model();
        let size = |model: &Model| (model.variables.len() + model.constraints.len()) as f64;
        if size(&reduced) > MAX_LEFT * size(model) {
            return self.solve_within(max_pivots, run).await;
        }
        let mut small = Self::with_options(&reduced, LpOptions { traced: false, ..self.options });
        let status = small.solve_within(max_pivots, run).await;
        self.pivots += small.pivots;
        if let Some(Certificate::Farkas(multipliers)) = small.certificate() {
            rows.iter().zip(multipliers).for_each(|(&row, &times)| ray.add_row(&problem, row, times));
            if self.prove_infeasible_by(&problem.postsolve(ray, 0.0).rows) {
                return Ok(LpStatus::Infeasible);
            }
        }
        for (own, &column) in columns.iter().enumerate() {
            duals.columns[column] = (small.reduced_cost(own), small.state.status[own]);
        }
        for (own, &row) in rows.iter().enumerate() {
            duals.rows[row] = (small.dual(own), small.state.status[columns.len() + own].mirrored());
        }
        let Duals { columns, rows } = problem.postsolve(duals, 1.0);
        let statuses = columns
            .into_iter()
            .map(Duals::side)
            .chain(rows.into_iter().map(|row| Duals::side(row).mirrored()));
        self.state.status = statuses.collect();
        (self.state.factor_is_current, self.state.duals_are_current) = (false, false);
        // Even a solve that was stopped leaves duals that give a bound.
        self.refresh();
        status?;
        self.solve_within(max_pivots.saturating_sub(small.pivots), run).await
    }

    /// Whether these multipliers of the model's rows are a Farkas certificate.
    fn prove_infeasible_by(&mut self, multipliers: &[(f64, Status)]) -> bool {
        let scaled = || {
            multipliers
                .iter()
                .zip(&self.scale[self.matrix.column_count()..])
                .map(|((times, _), scale)| times * scale)
        };
        let largest = scaled().fold(0.0, |largest: f64, times| largest.max(times.abs()));
        self.scratch.inverse_row.reset(multipliers.len());
        for (row, times) in scaled().enumerate().filter(|&(_, times)| times != 0.0) {
            self.scratch.inverse_row.add(row, times / largest);
        }
        self.prove_infeasible(1.0)
    }
}

impl Status {
    /// A row is at its lower bound where its logical is at its upper.
    fn mirrored(self) -> Self {
        match self {
            Self::AtLower => Self::AtUpper,
            Self::AtUpper => Self::AtLower,
            other => other,
        }
    }
}
