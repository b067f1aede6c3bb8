//! The narration of the solver's own work on an LP or MILP.

mod simplex;
mod tree;

use std::cell::Cell;

use serde_json::Value;
use trunkline_core::contract::{Item, LayerStyle, StepDescription, StoredResult, Tone, with_fraction};
use trunkline_run::{Event, Packed, Recording};
use trunkline_solver::lp::Algorithm;
use trunkline_solver::model::{Model, Sense};
use trunkline_solver::step::Step;

use super::Trace;
use super::narrator::{Teller, named, narrate};
use super::picture::Shown;

const VARIABLES: &str = "Variables";

/// `recording` is of the run on this model that gave `result`.
pub fn narrate_model(
    model: &Model,
    asked_for: Algorithm,
    recording: Recording,
    result: &StoredResult,
) -> Trace {
    let algorithm = first_to_pivot(&recording).unwrap_or(asked_for);
    narrate(&ModelTeller { model, asked_for, algorithm, last_move: Cell::default() }, recording, result)
}

fn first_to_pivot(recording: &Recording) -> Option<Algorithm> {
    recording.entries.iter().find_map(|entry| match &entry.event {
        Event::Step(step) => match step.unpack() {
            Step::Enter { .. } => Some(Algorithm::Primal),
            Step::Leave { .. } => Some(Algorithm::Dual),
            _ => None,
        },
        _ => None,
    })
}

struct ModelTeller<'a> {
    model: &'a Model,
    asked_for: Algorithm,
    /// The dual leaves a start that keeps every row to the primal.
    algorithm: Algorithm,
    /// What the last ratio test chose, until the basis that follows from it has been told.
    last_move: Cell<Option<simplex::Move>>,
}

impl ModelTeller<'_> {
    fn name(&self, variable: usize) -> String {
        match variable.checked_sub(self.model.variables.len()) {
            None => self.model.variables[variable].name.clone(),
            Some(row) => format!("the slack of {}", self.model.constraints[row].name),
        }
    }

    /// "most" or "least", as in "the objective is at most 41".
    fn extreme(&self) -> &'static str {
        if self.model.sense == Sense::Maximise { "most" } else { "least" }
    }
}

impl Teller for ModelTeller<'_> {
    fn pseudocode(&self) -> &'static str {
        match self.algorithm {
            _ if self.model.has_integers() => tree::PSEUDOCODE,
            Algorithm::Primal => simplex::PRIMAL,
            Algorithm::Dual => simplex::DUAL,
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        vec![LayerStyle::new(VARIABLES, Tone::Primary).hidden()]
    }

    fn tell(&self, step: &Packed) -> ((String, Value), StepDescription) {
        let step: Step = step.unpack();
        let description = self.tell_simplex(&step).or_else(|| self.tell_tree(&step));
        (named(&step), description.expect("a step is the simplex's or the tree's"))
    }

    fn show(&self, piece: &Packed, amount: f64) -> Shown {
        vec![(VARIABLES, Item::new(self.name(piece.unpack())).amount(amount))]
    }

    fn objective(&self, value: f64) -> String {
        with_fraction(value)
    }

    fn noun(&self) -> &'static str {
        "solution"
    }
}
