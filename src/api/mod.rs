//! Requests in, replies out: all that the command line, the workers and the library call.

#[cfg(not(target_arch = "wasm32"))]
pub mod board;
mod case;
mod checked;
pub mod erlang;
#[cfg(feature = "files")]
pub mod exchange;
mod files;
mod linear;
mod options;
mod outcome;
mod registry;
mod restore;
mod session;
mod source;
pub mod studies;
#[cfg(not(target_arch = "wasm32"))]
mod sweep;
#[cfg(not(target_arch = "wasm32"))]
mod threads;

pub use case::{Case, Exportable, Inspectable, Report};
pub use checked::{Checked, check};
pub use files::{Opened, open};
pub use linear::PLANNER as LINEAR_PLANNER;
pub use linear::playground;
#[cfg(feature = "second-opinion")]
pub use linear::second_opinion;
pub use options::Options;
pub use outcome::{Outcome, Status};
pub use registry::{describe, descriptions, generate, load, load_for_export, subject};
pub use restore::{improve, restore};
pub use session::{PackedDesign, Progress, SLICE_SECONDS, Session, Snapshot};
pub use source::Source;
#[cfg(not(target_arch = "wasm32"))]
pub use sweep::sweep;
#[cfg(not(target_arch = "wasm32"))]
pub use threads::{solve, solve_watched};
