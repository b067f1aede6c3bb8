//! Rounds of cuts on the relaxation. It holds only the rows that have lately mattered, the model's own included.

use super::Strong;
use crate::planners::expansion::methods::pivot_work;
use crate::run::{Run, Stopped};
use crate::solver::lp::{Lp, LpStatus};
use crate::solver::mip::Witness;
use crate::solver::model::{Constraint, Model};

const MIN_VIOLATION: f64 = 1e-4;
/// A row leaves the LP once it has been slack for this many solves.
const PATIENCE: u32 = 2;
const MAX_ROUNDS: u32 = 60;
/// A round that raises the bound by less than this share has stalled. A few in a row end the rounds.
const STALLED_GAIN: f64 = 5e-5;
const MAX_STALLS: u32 = 3;

struct Row {
    constraint: Constraint,
    is_cut: bool,
    slack_for: u32,
}

pub struct Root {
    /// Without its rows.
    model: Model,
    lp: Lp,
    /// In the LP's order.
    active: Vec<Row>,
    resting: Vec<Row>,
    bound: f64,
    rounds: u32,
    stalls: u32,
    witness: Witness,
}

pub struct Round {
    /// How many it added.
    pub rows: usize,
    pub bound: f64,
    pub work: f64,
}

impl Root {
    /// Each cut is checked against the `witness`, a solution of the model.
    pub fn new(mut model: Model, witness: Option<&[f64]>) -> Self {
        let witness = Witness::new(&model, witness);
        let rows = std::mem::take(&mut model.constraints).into_iter();
        let resting = rows.map(|constraint| Row { constraint, is_cut: false, slack_for: 0 }).collect();
        let lp = Lp::new(&model);
        Self {
            model,
            lp,
            active: Vec::new(),
            resting,
            bound: f64::NEG_INFINITY,
            rounds: 0,
            stalls: 0,
            witness,
        }
    }

    /// Adds rows and solves again. `None` once that no longer pays, or if the LP has no optimum.
    pub async fn next_round(&mut self, strong: &Strong<'_>, run: &Run) -> Result<Option<Round>, Stopped> {
        if self.rounds == MAX_ROUNDS || self.stalls == MAX_STALLS {
            return Ok(None);
        }
        let added = self.violated_rows(strong, run).await?;
        let (rows, pivots) = (added.len(), self.lp.pivots());
        self.lp.add_rows(added.iter().map(|row| &row.constraint));
        self.active.extend(added);
        if rows == 0 || self.lp.solve_to_proof(run).await? != LpStatus::Optimal {
            return Ok(None);
        }
        let bound = self.lp.proved_bound().max(0.0);
        self.stalls = if bound - self.bound > STALLED_GAIN * bound { 0 } else { self.stalls + 1 };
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

    async fn violated_rows(&mut self, strong: &Strong<'_>, run: &Run) -> Result<Vec<Row>, Stopped> {
        if self.rounds == 0 {
            // Nothing is chosen yet. The rows that this breaks are those that ask for something.
            let nothing = vec![0.0; self.model.variables.len()];
            return Ok(self.recall(&nothing));
        }
        let values = self.lp.values();
        let (mut rows, cuts) =
            (self.recall(&values), strong.separate(0..strong.choices.len(), &values, run).await?);
        self.witness.check_cuts(&cuts);
        rows.extend(cuts.into_iter().map(|constraint| Row { constraint, is_cut: true, slack_for: 0 }));
        self.retire_slack_rows();
        Ok(rows)
    }

    fn recall(&mut self, values: &[f64]) -> Vec<Row> {
        let violated = self.resting.extract_if(.., |row| row.constraint.violation(values) > MIN_VIOLATION);
        violated.map(|row| Row { slack_for: 0, ..row }).collect()
    }

    fn retire_slack_rows(&mut self) {
        for (index, row) in self.active.iter_mut().enumerate() {
            let may_rest = self.lp.is_slack(index) && row.constraint.lower < row.constraint.upper;
            row.slack_for = if may_rest { row.slack_for + 1 } else { 0 };
        }
        self.lp.remove_rows(|index| self.active[index].slack_for >= PATIENCE);
        self.resting
            .extend(self.active.extract_if(.., |row| row.slack_for >= PATIENCE).filter(|row| !row.is_cut));
    }

    /// The whole model, with the cuts that bind.
    pub fn into_model(mut self) -> Model {
        let binding = self
            .active
            .into_iter()
            .enumerate()
            .filter(|(index, row)| !row.is_cut || !self.lp.is_slack(*index));
        let rows = self.resting.into_iter().chain(binding.map(|(_, row)| row));
        self.model.constraints.extend(rows.map(|row| row.constraint));
        self.model
    }
}
