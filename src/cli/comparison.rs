//! Every method's answer to one plan, side by side.

use std::io::{Result, Write};

use serde::Serialize;
use trunkline_core::contract::{self, Problem, number, percent};

use super::summary::{printable, write_columns};
use crate::api::{Outcome, Status};

#[derive(Serialize)]
#[serde(untagged)]
pub enum Entry {
    Ran {
        method: &'static str,
        status: Status,
        objective: Option<f64>,
        bound: Option<f64>,
        gap: Option<f64>,
        seconds: f64,
    },
    Refused {
        method: &'static str,
        refusal: String,
    },
}

impl Entry {
    /// The plan itself is known to be sound, so a problem is the method's refusal.
    pub fn new(method: &'static str, outcome: std::result::Result<Outcome, Vec<Problem>>) -> Self {
        match outcome {
            Ok(Outcome { status, objective, bound, gap, seconds, .. }) => {
                Self::Ran { method, status, objective, bound, gap, seconds }
            }
            Err(problems) => Self::Refused { method, refusal: problems[0].to_string() },
        }
    }

    pub fn has_design(&self) -> bool {
        matches!(self, Self::Ran { objective: Some(_), .. })
    }
}

pub fn write(out: &mut impl Write, entries: &[Entry]) -> Result<()> {
    let mut rows = vec![["Method", "Status", "Objective", "Gap", "Time"].map(str::to_owned).to_vec()];
    let mut refusals = Vec::new();
    for entry in entries {
        match entry {
            Entry::Ran { method, status, objective, gap, seconds, .. } => rows.push(vec![
                (*method).to_owned(),
                status.name(),
                objective.map(number).unwrap_or_default(),
                gap.map(percent).unwrap_or_default(),
                contract::seconds(*seconds),
            ]),
            Entry::Refused { refusal, .. } => refusals.push(printable(refusal)),
        }
    }
    write_columns(out, rows)?;
    refusals.iter().try_for_each(|refusal| writeln!(out, "\n{refusal}"))
}
