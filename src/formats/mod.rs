//! Files other than our own JSON. Nothing here knows a planner.

mod linear;
mod text;

pub use linear::{ModelFile, ModelFormat};
pub use text::decode;
