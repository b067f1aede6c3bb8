//! People's files in, and ours out.

mod handing;
mod reading;
mod writing;

pub use reading::{File, complete, import, paste, read_backdrop, read_design, read_typed};
#[cfg(not(target_arch = "wasm32"))]
pub use trunkline_io::import::BUNDLED_TOWNS;
pub use trunkline_io::import::{ImportOptions, Imported, read_setting};
pub use writing::{Format, Written, business_book, export, schema, template};
