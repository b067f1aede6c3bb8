//! Narrows a model that has no solution to an irreducible set of rows, by Chinneck's deletion filter.

use trunkline_run::{Run, Stopped};

use super::elastic::{clear_objective, has_solution};
use super::lp::{Certificate, Lp, LpStatus};
use super::model::Model;

/// After so many tests without a verdict, the rest are not worth their time.
const MAX_UNDECIDED: usize = 10;

/// Rows that cannot all hold, within the variables' bounds and integrality.
pub struct Conflict {
    /// Rising.
    pub rows: Vec<usize>,
    /// It is proved that without any one of them the others can.
    pub is_irreducible: bool,
}

impl Conflict {
    /// For a model that is proved infeasible: the rows that a certificate of its LP combines, or else all.
    pub fn new(model: &Model, certificate: Option<&Certificate>) -> Self {
        let takes_part = |&row: &usize| match certificate {
            Some(Certificate::Farkas(multipliers)) => multipliers[row] != 0.0,
            _ => true,
        };
        Self { rows: (0..model.constraints.len()).filter(takes_part).collect(), is_irreducible: false }
    }

    /// Drops every row that the conflict can do without. After a stop, the rows that are left still conflict.
    pub async fn narrow(&mut self, model: &Model, run: &Run) -> Result<(), Stopped> {
        let mut trial = Trial::new(model, &self.rows);
        // Rows go in blocks, which double for as long as that works: most of a large set is usually idle.
        let (mut next, mut block, mut kept, mut undecided) = (0, 1, 0, 0);
        while kept < self.rows.len() && undecided < MAX_UNDECIDED {
            run.checkpoint().await?;
            block = block.min(self.rows.len() - kept);
            trial.enforce(next..next + block, false);
            let verdict = trial.has_solution(run).await?;
            if verdict == Some(false) {
                self.rows.drain(kept..kept + block);
                (next, block) = (next + block, 2 * block);
                continue;
            }
            trial.enforce(next..next + block, true);
            if block > 1 {
                block /= 2;
            } else {
                (next, kept, undecided) = (next + 1, kept + 1, undecided + usize::from(verdict.is_none()));
            }
        }
        self.is_irreducible = undecided == 0;
        Ok(())
    }
}

/// Some of a model's rows, each of which can be switched off, and a live LP of them.
struct Trial {
    model: Model,
    is_enforced: Vec<bool>,
    lp: Lp,
}

impl Trial {
    fn new(whole: &Model, rows: &[usize]) -> Self {
        let variables = whole.variables.iter().map(|variable| variable.clone().named("")).collect();
        let constraints = rows.iter().map(|&row| whole.constraints[row].clone().named("")).collect();
        let mut model = Model { variables, constraints, ..Model::default() };
        clear_objective(&mut model);
        Self { lp: Lp::new(&model), is_enforced: vec![true; rows.len()], model }
    }

    fn enforce(&mut self, rows: std::ops::Range<usize>, is_enforced: bool) {
        for index in rows {
            let row = &self.model.constraints[index];
            let (lower, upper) =
                if is_enforced { (row.lower, row.upper) } else { (f64::NEG_INFINITY, f64::INFINITY) };
            self.lp.set_row_bounds(index, lower, upper);
            self.is_enforced[index] = is_enforced;
        }
    }

    async fn has_solution(&mut self, run: &Run) -> Result<Option<bool>, Stopped> {
        match self.lp.solve(run).await? {
            LpStatus::Infeasible => Ok(Some(false)),
            LpStatus::Optimal if !self.model.has_integers() => Ok(Some(true)),
            _ => {
                let mut model = Model { variables: self.model.variables.clone(), ..Model::default() };
                let rows = self.model.constraints.iter().zip(&self.is_enforced);
                model
                    .constraints
                    .extend(rows.filter(|&(_, &is_enforced)| is_enforced).map(|(row, _)| row.clone()));
                has_solution(model, run).await
            }
        }
    }
}
