//! The cutting-plane loop at the root. The LP holds only the rows that were lately binding, and even the
//! model's own wait in a pool until they are violated.

use trunkline_run::{Run, Stopped};
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::mip::DebugSolution;
use trunkline_solver::model::{Constraint, Model};

use super::ExtendedFormulation;
use crate::methods::pivot_work;

/// When rows enter and leave the LP, and when the loop ends.
struct Parameters {
    /// A pooled row enters once it is violated by more than this.
    min_violation: f64,
    /// A row leaves once it has been slack for this many solves.
    max_age: u32,
    /// The loop ends after so many rounds.
    max_rounds: u32,
    /// A round has stalled if it raises the bound by at most `stalled_gain × bound`.
    stalled_gain: f64,
    /// The loop also ends after so many stalled rounds in a row.
    max_stalls: u32,
}

const PARAMETERS: Parameters =
    Parameters { min_violation: 1e-4, max_age: 2, max_rounds: 60, stalled_gain: 5e-5, max_stalls: 3 };

struct Row {
    constraint: Constraint,
    is_cut: bool,
    age: u32,
}

pub struct Root {
    /// Without its rows.
    model: Model,
    lp: Lp,
    /// In the LP's order.
    active: Vec<Row>,
    pool: Vec<Row>,
    bound: f64,
    rounds: u32,
    stalls: u32,
    debug_solution: DebugSolution,
}

pub struct Round {
    /// How many it added.
    pub rows: usize,
    pub bound: f64,
    pub work: f64,
}

impl Root {
    /// Each cut is checked against `debug_solution`, a solution of the model.
    pub fn new(mut model: Model, debug_solution: Option<&[f64]>) -> Self {
        let debug_solution = DebugSolution::new(&model, debug_solution);
        let rows = std::mem::take(&mut model.constraints).into_iter();
        let pool = rows.map(|constraint| Row { constraint, is_cut: false, age: 0 }).collect();
        let lp = Lp::new(&model);
        Self {
            model,
            lp,
            active: Vec::new(),
            pool,
            bound: f64::NEG_INFINITY,
            rounds: 0,
            stalls: 0,
            debug_solution,
        }
    }

    /// Adds rows and solves again. `None` once that no longer pays, or if the LP has no optimum.
    pub async fn next_round(
        &mut self,
        extended: &ExtendedFormulation<'_>,
        run: &Run,
    ) -> Result<Option<Round>, Stopped> {
        if self.rounds == PARAMETERS.max_rounds || self.stalls == PARAMETERS.max_stalls {
            return Ok(None);
        }
        let added = self.violated_rows(extended, run).await?;
        let (rows, pivots) = (added.len(), self.lp.pivots());
        self.lp.add_rows(added.iter().map(|row| &row.constraint));
        self.active.extend(added);
        if rows == 0 || self.lp.solve_to_proof(run).await? != LpStatus::Optimal {
            return Ok(None);
        }
        let bound = self.lp.proved_bound().max(0.0);
        self.stalls = if bound - self.bound > PARAMETERS.stalled_gain * bound { 0 } else { self.stalls + 1 };
        (self.bound, self.rounds) = (bound, self.rounds + 1);
        Ok(Some(Round {
            rows,
            bound,
            work: pivot_work(self.lp.pivots() - pivots, self.active.len(), self.lp.column_count()),
        }))
    }

    /// It holds even if the last round was stopped.
    pub fn proved_bound(&self) -> f64 {
        self.lp.proved_bound()
    }

    async fn violated_rows(
        &mut self,
        extended: &ExtendedFormulation<'_>,
        run: &Run,
    ) -> Result<Vec<Row>, Stopped> {
        if self.rounds == 0 {
            // Nothing is chosen yet. The rows that this violates are those that ask for something.
            let nothing = vec![0.0; self.model.variables.len()];
            return Ok(self.take_violated(&nothing));
        }
        let values = self.lp.values();
        let (mut rows, cuts) =
            (self.take_violated(&values), extended.separate(0..extended.choices.len(), &values, run).await?);
        self.debug_solution.check_cuts(&cuts);
        rows.extend(cuts.into_iter().map(|constraint| Row { constraint, is_cut: true, age: 0 }));
        self.retire_slack_rows();
        Ok(rows)
    }

    fn take_violated(&mut self, values: &[f64]) -> Vec<Row> {
        let violated =
            self.pool.extract_if(.., |row| row.constraint.violation(values) > PARAMETERS.min_violation);
        violated.map(|row| Row { age: 0, ..row }).collect()
    }

    fn retire_slack_rows(&mut self) {
        for (index, row) in self.active.iter_mut().enumerate() {
            let may_leave = self.lp.is_slack(index) && row.constraint.lower < row.constraint.upper;
            row.age = if may_leave { row.age + 1 } else { 0 };
        }
        self.lp.remove_rows(|index| self.active[index].age >= PARAMETERS.max_age);
        self.pool.extend(
            self.active.extract_if(.., |row| row.age >= PARAMETERS.max_age).filter(|row| !row.is_cut),
        );
    }

    /// The whole model, with the cuts that bind.
    pub fn into_model(mut self) -> Model {
        let binding = self
            .active
            .into_iter()
            .enumerate()
            .filter(|(index, row)| !row.is_cut || !self.lp.is_slack(*index));
        let rows = self.pool.into_iter().chain(binding.map(|(_, row)| row));
        self.model.constraints.extend(rows.map(|row| row.constraint));
        self.model
    }
}
