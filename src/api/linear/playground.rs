//! A model solved for a student: with the solver's parts switched on or off, every step, and the ranges.

use std::rc::Rc;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{Goal, StoredResult};
use trunkline_run::{Recorder, Run};
use trunkline_solver::format::ModelFile;
use trunkline_solver::lp::{Algorithm, Lp, LpOptions, LpStatus, Pricing};
use trunkline_solver::mip::{BranchingRule, MipOptions};
use trunkline_solver::model::Model;
use trunkline_studies::narration::{Trace, narrate_model};

use super::LinearCase;
use super::session::LinearSession;
use crate::api::{Inspectable, Outcome, Session, Status};

/// Ranging takes a solve with the basis for each variable and row.
const MAX_RANGED: usize = 2_000;

#[derive(Debug, Clone, Copy, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Switches {
    /// Integer variables may take fractions.
    pub relax: bool,
    pub algorithm: Algorithm,
    pub pricing: Pricing,
    pub scaling: bool,
    pub perturbation: bool,
    /// With it comes the tightening of bounds at each node.
    pub presolve: bool,
    pub cuts: bool,
    pub heuristics: bool,
    pub branching: BranchingRule,
    pub strong_branching: bool,
}

impl Switches {
    fn tuning(self) -> MipOptions {
        let Self { algorithm, pricing, scaling, perturbation, presolve, cuts, heuristics, branching, .. } =
            self;
        MipOptions {
            presolve,
            propagation: presolve,
            cuts,
            diving: heuristics,
            neighbourhoods: heuristics,
            branching,
            strong_branching: self.strong_branching,
            lp: LpOptions { algorithm, pricing, scaling, perturbation, first_phase: false, traced: false },
            ..MipOptions::default()
        }
    }
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Exploration {
    /// As it was typed, even if it was solved relaxed.
    pub model: Model,
    pub outcome: Outcome,
    pub trace: Trace,
    /// For an LP with an optimum.
    pub ranges: Option<Ranges>,
}

/// Each from the least to the most, with `None` for no limit.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Ranges {
    /// By variable, the costs at which the solution stays optimal.
    pub costs: Vec<[Option<f64>; 2]>,
    /// By row, the bounds over which its dual holds.
    pub bounds: Vec<[Option<f64>; 2]>,
}

/// It returns only at its end, or at the run's time limit.
pub fn explore(file: ModelFile, switches: Switches, most_steps: usize, run: Run) -> Exploration {
    let model = file.model.clone();
    let case = LinearCase::new(ModelFile { model: as_solved(file.model, switches), ..file });
    let (recorder, spare) = (Recorder::with_capacity(most_steps), run.part(run.time_limit()));
    let goal = Goal { gap: 0.0, iterations: None };
    let mut session =
        LinearSession::new(Rc::clone(&case.model), goal, switches.tuning(), run.recorded_by(&recorder));
    session.advance(f64::INFINITY);
    let outcome =
        case.outcome(session.snapshot(), session.design().as_deref()).expect("the session checked it");
    let trace =
        narrate_model(&case.model, switches.algorithm, recorder.take(), &StoredResult::from(&outcome));
    let is_ranged = outcome.status == Status::Optimal && !case.model.has_integers() && most_steps > 0;
    let ranges = is_ranged.then(|| ranges(&case.model, switches.tuning().lp, &spare)).flatten();
    Exploration { model, outcome, trace, ranges }
}

pub fn as_solved(mut model: Model, switches: Switches) -> Model {
    model.variables.iter_mut().for_each(|variable| variable.integer &= !switches.relax);
    model
}

/// The same options lead to the same basis again.
fn ranges(model: &Model, options: LpOptions, run: &Run) -> Option<Ranges> {
    let (variables, rows) = (model.variables.len(), model.constraints.len());
    let mut lp = Lp::with_options(model, options);
    let finite = |range: [f64; 2]| range.map(|end| end.is_finite().then_some(end + 0.0));
    (variables + rows <= MAX_RANGED && run.complete(lp.solve(run)) == Ok(LpStatus::Optimal)).then(|| Ranges {
        costs: (0..variables).map(|column| finite(lp.cost_range(column))).collect(),
        bounds: (0..rows).map(|row| finite(lp.bound_range(row))).collect(),
    })
}
