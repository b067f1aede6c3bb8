//! People's files in, and ours out.

mod reading;
mod writing;

#[cfg(not(target_arch = "wasm32"))]
pub use crate::import::BUNDLED_TOWNS;
pub use crate::import::{ImportOptions, Imported, read_setting};
pub use reading::{File, complete, import, paste, read_backdrop, read_design, read_typed};
pub use writing::{Format, Written, export, schema, template};
