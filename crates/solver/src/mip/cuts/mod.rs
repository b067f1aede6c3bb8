//! Cutting planes for any MILP.
//!
//! Each starts from a sum of the LP's rows: one row, a path of rows, a row of the tableau, or a sum with even coefficients.
//! The sum is rewritten as a knapsack, rounded or covered, and written back.
//! A path also gives an inequality of its own, for the fixed charges along it. Cliques come from the conflict graph.

mod aggregation;
mod clique;
mod cover;
mod fixed_charge;
mod knapsack;
mod rounding;
mod selection;
mod zero_half;

use aggregation::Paths;
use clique::ConflictGraph;
use knapsack::{Point, VariableBounds};
pub use selection::{Cut, select};
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};

use super::relaxation::Relaxation;
use crate::model::{Constraint, Model, Term};

const MAX_TABLEAU_ROWS: usize = 200;
/// A variable this close to a whole number gives a numerically poor Gomory cut.
const MIN_FRACTION: f64 = 0.01;
/// A multiplier this many times smaller than the largest is noise.
const WIDEST_MULTIPLIERS: f64 = 1e10;
/// A round handles at most this many terms per nonzero of the model, for each kind of sum.
const WORK_PER_NONZERO: usize = 40;
const MIN_WORK: usize = 200_000;

pub struct Separator<'a> {
    model: &'a Model,
    variable_bounds: Vec<VariableBounds>,
    conflicts: ConflictGraph,
    work_limit: usize,
}

impl<'a> Separator<'a> {
    pub fn new(model: &'a Model) -> Self {
        let nonzeros: usize = model.constraints.iter().map(|row| row.terms.len()).sum();
        Self {
            model,
            variable_bounds: VariableBounds::find(model),
            conflicts: ConflictGraph::new(model),
            work_limit: MIN_WORK + WORK_PER_NONZERO * nonzeros,
        }
    }

    /// Cuts that the solved LP violates. They use the model's bounds, so they hold everywhere.
    pub async fn separate(
        &self,
        relaxation: &mut Relaxation<'_>,
        values: &[f64],
        fractional: &[usize],
        run: &Run,
    ) -> Result<Vec<Cut>, Stopped> {
        let tableau_rows = self.tableau_rows(relaxation, values, fractional, run).await?;
        let rows: Vec<&Constraint> = (0..relaxation.lp.row_count()).map(|row| relaxation.row(row)).collect();
        let mut point = Point::new(self.model, &rows, values, &self.variable_bounds);
        let mut cuts = self.conflicts.separate(values, fractional, self.work_limit);
        for sums in [tableau_rows, zero_half::odd_sums(&point)] {
            for multipliers in &sums {
                run.checkpoint().await?;
                cuts.extend(point.cut_from(multipliers));
                if point.work > self.work_limit {
                    break;
                }
            }
            point.work = 0;
        }
        let paths = Paths::new(&point, self.model.constraints.len());
        for &row in &paths.starts {
            run.checkpoint().await?;
            cuts.extend(paths.cut_from(row, &mut point));
            for sign in [1.0, -1.0] {
                cuts.extend(paths.cut_inflows(row, sign, &mut point));
            }
            if point.work > self.work_limit {
                break;
            }
        }
        Ok(cuts)
    }

    /// The multipliers of the most fractional variables' rows.
    async fn tableau_rows(
        &self,
        relaxation: &mut Relaxation<'_>,
        values: &[f64],
        fractional: &[usize],
        run: &Run,
    ) -> Result<Vec<Vec<Term>>, Stopped> {
        let fraction = |variable: usize| (values[variable] - values[variable].round()).abs();
        let mut variables: Vec<usize> =
            fractional.iter().copied().filter(|&index| fraction(index) > MIN_FRACTION).collect();
        variables.order_by(|&a, &b| fraction(b).total_cmp(&fraction(a)));
        let mut rows = Vec::new();
        for &variable in variables.iter().take(MAX_TABLEAU_ROWS) {
            run.checkpoint().await?;
            let Some(mut multipliers) = relaxation.lp.tableau_multipliers(variable) else { continue };
            let largest = multipliers.iter().map(|(_, times)| times.abs()).fold(0.0, f64::max);
            // Any multipliers give a valid sum, so the noise among them can simply go.
            multipliers.retain(|(_, times)| times.abs() * WIDEST_MULTIPLIERS > largest);
            rows.push(multipliers);
        }
        Ok(rows)
    }
}
