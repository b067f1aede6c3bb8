//! Which table each sheet is, and which field each of its columns.

mod columns;
mod heading;
mod keys;
mod overrides;
mod tables;
mod vocabulary;

pub use columns::Columns;
pub use heading::Heading;
pub use overrides::Overrides;
pub use tables::{Mapping, fit, guess};
