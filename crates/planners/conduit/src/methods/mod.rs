//! The methods.

mod add_drop;
mod anneal;
mod ascent;
mod audit;
pub mod best;
pub mod dual_ascent;
pub mod flow_model;
mod flows;
mod hub_tree;
mod limits;
pub mod sequential;
mod steiner;
mod step;
mod topology;

pub use flows::Flows;
pub use limits::possible_homes;
pub use step::{Change, NodeOutcome, Step, Way};
use trunkline_core::contract::Search;

use super::Conduit;

/// Where a part of a method tells its steps. `None` where they would be too fine to follow.
type Tracer<'a> = Option<&'a Search<Conduit>>;
