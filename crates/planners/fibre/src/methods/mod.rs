//! The methods.

mod anneal;
mod areas;
pub mod best;
mod builder;
pub mod by_rule;
mod goal;
pub mod linear;
mod locks;
mod relaxation;
pub mod selection;
mod step;
pub mod wiring;

pub use step::Step;
use trunkline_core::contract::Search;

use super::Fibre;

/// Where a part of a method tells its steps. `None` where they would be too fine to follow.
type Tracer<'a> = Option<&'a Search<Fibre>>;
