//! Which table each sheet is, and which field each of its columns.

mod columns;
pub mod doubtful;
mod heading;
mod keys;
mod likeness;
mod tables;
pub mod vocabulary;

pub use columns::{Columns, MAX_RIVALS, holds_statuses};
pub use heading::Heading;
pub use tables::{Mapping, fit, guess};

use super::overrides::Overrides;
