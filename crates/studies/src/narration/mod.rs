//! Turns a recording into a trace that people read: for each step its line, its sentence, its place and its change.

mod linear;
mod narrator;
mod picture;
mod plan;
mod pseudocode;

pub use linear::narrate_model;
pub use plan::narrate_plan;
pub use pseudocode::CodeLine;
use serde::Serialize;
use trunkline_core::contract::{FORMAT_VERSION, LayerStyle, Spot};

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Trace {
    pub heading: TraceHeading,
    /// The last has the type `end`.
    pub steps: Vec<TraceStep>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct TraceHeading {
    /// The format version.
    trunkline: u32,
    pub planner: String,
    pub method: String,
    pub pseudocode: Vec<CodeLine>,
    pub looks: Vec<LayerStyle>,
    /// The cap left out at least this many steps. With any, the changes stop short of the result's design.
    #[cfg_attr(feature = "typescript", ts(type = "number"))]
    pub dropped: u64,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct TraceStep {
    /// The method's own name for it, or `keep`, `bound` or `end`.
    #[serde(rename = "type")]
    pub kind: String,
    /// An index into the pseudocode.
    pub line: Option<usize>,
    pub text: String,
    /// The fields of the typed step. Rows of the plan are counted from 0.
    #[cfg_attr(feature = "typescript", ts(type = "unknown"))]
    pub data: serde_json::Value,
    #[cfg_attr(feature = "typescript", ts(as = "Vec<Vec<trunkline_core::contract::Row>>"))]
    pub focus: Vec<Spot>,
    #[cfg_attr(feature = "typescript", ts(as = "Vec<Vec<trunkline_core::contract::Row>>"))]
    pub considered: Vec<Spot>,
    pub changes: Vec<Amendment>,
    /// The objective of the design in hand, where the step knows it.
    pub value: Option<f64>,
    /// The objective of the best design so far.
    pub best: Option<f64>,
    pub bound: Option<f64>,
}

/// The new amount of one thing in the design in hand. Its kind, name and detail together tell it from all others.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Amendment {
    pub kind: &'static str,
    pub name: String,
    pub detail: String,
    /// Zero takes it away.
    pub amount: f64,
    #[cfg_attr(feature = "typescript", ts(as = "Vec<trunkline_core::contract::Row>"))]
    pub place: Spot,
}

impl Trace {
    /// The heading, and then one line per step.
    pub fn write_lines(&self, out: &mut impl std::io::Write) -> std::io::Result<()> {
        serde_json::to_writer(&mut *out, &self.heading)?;
        for step in &self.steps {
            writeln!(out)?;
            serde_json::to_writer(&mut *out, step)?;
        }
        writeln!(out)
    }
}

impl TraceHeading {
    fn new(
        planner: &str,
        method: &str,
        pseudocode: Vec<CodeLine>,
        looks: Vec<LayerStyle>,
        dropped: u64,
    ) -> Self {
        let (planner, method) = (planner.to_owned(), method.to_owned());
        Self { trunkline: FORMAT_VERSION, planner, method, pseudocode, looks, dropped }
    }
}
