//! A plan or a model, before it is loaded.

use trunkline_core::contract::{Plan, Problem, StoredResult};
use trunkline_run::Recording;
use trunkline_solver::format::{ModelFile, ModelFormat};
use trunkline_solver::lp::LpOptions;
use trunkline_studies::narration::{Trace, narrate_model};

use super::linear::LinearCase;
use super::{Case, load};

/// Something to solve. Unlike a [`Case`], it can be shared between threads.
#[derive(Debug, Clone)]
#[allow(clippy::large_enum_variant, reason = "there is one per solve")]
pub enum Source {
    Plan(Plan),
    Model(ModelFile),
}

impl Source {
    /// A file's name tells a model from a plan.
    pub fn read(file_name: &str, text: &str) -> Result<Self, Problem> {
        match ModelFormat::of_file(file_name) {
            Some(format) => Ok(Self::Model(format.read(text)?)),
            None => Plan::from_json(text).map(Self::Plan),
        }
    }

    pub fn load(self) -> Result<Box<dyn Case>, Vec<Problem>> {
        match self {
            Self::Plan(plan) => load(plan),
            Self::Model(file) => Ok(Box::new(LinearCase::new(file))),
        }
    }

    /// The trace of the run that gave the recording and the result.
    pub fn narrate(self, recording: Recording, result: &StoredResult) -> Result<Trace, Vec<Problem>> {
        match self {
            Self::Plan(plan) => super::registry::narrate(plan, recording, result),
            Self::Model(file) => {
                Ok(narrate_model(&file.model, LpOptions::default().algorithm, recording, result))
            }
        }
    }
}
