//! The methods, and the steps that they share.

mod add_drop;
mod anneal;
mod ascent;
pub mod best;
pub mod dual_ascent;
pub mod flow_model;
mod layout;
pub mod sequential;

use serde::Serialize;

/// Nodes and edges are rows of the plan, from 0.
#[derive(Debug, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Step {
    /// The cable from `origin` pays `rise` more, until it can pass on to `node`.
    Ascend {
        origin: usize,
        node: usize,
        rise: f64,
        bound: f64,
    },
    Hub {
        node: usize,
        open: bool,
    },
    Conduit {
        edge: usize,
        laid: bool,
    },
    /// The changes since the last such step bring the cost to this.
    Priced {
        cost: f64,
    },
    /// The flow model's LP is solved.
    Relaxed {
        bound: f64,
    },
}
