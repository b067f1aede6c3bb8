//! Telecom network planning with proven gaps.
//!
//! Read a [`Plan`], [`solve`] it, and get an [`Outcome`]. The items listed here are the whole stable API.
//!
//! ```
//! let plan = trunkline::Plan::from_json(r#"{
//!     "trunkline": 1, "planner": "coverage", "settings": { "open": 1, "radius": 6 },
//!     "tables": {
//!         "areas": [{ "id": "Upper", "x": 0, "y": 10, "weight": 400 }, { "id": "Lower", "x": 0, "y": 0, "weight": 500 }],
//!         "sites": [{ "id": "Middle", "x": 0, "y": 5 }, { "id": "South", "x": 0, "y": -5 }]
//!     }
//! }"#)?;
//! let mut options = trunkline::Options::default();
//! options.time_limit = Some(10.0);
//!
//! let outcome = trunkline::solve(&plan, &options)?;
//! assert_eq!((outcome.status, outcome.objective), (trunkline::Status::Optimal, Some(900.0)));
//! assert_eq!(outcome.tables["open"].cell(0, "site").as_text(), Some("Middle"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The default feature `cli` is only for the program. A library can do without it. Maps by name are those of
//! `indexmap` 2, which keep their order.

mod api;
#[cfg(feature = "cli")]
mod cli;

#[cfg(not(target_arch = "wasm32"))]
pub use api::solve;
pub use api::{Options, Outcome, Status};
pub use trunkline_core::contract::{Assumption, Origin, Overload, Place, Plan, Problem, Problems};
pub use trunkline_core::table::{Cell, Table, Tables};

/// For this repository's own program, WebAssembly modules and tests. Anything here may change in any release.
#[doc(hidden)]
pub mod unstable {
    #[cfg(feature = "cli")]
    pub use crate::cli::main as cli_main;

    pub mod api {
        pub use crate::api::*;
    }
}
