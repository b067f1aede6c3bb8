//! People's files in, and ours out.

mod reading;
mod writing;

pub use crate::import::ImportOptions;
pub use reading::{File, import, paste, read_backdrop, read_design};
pub use writing::{Format, Shown, Written, export, schema, template};
