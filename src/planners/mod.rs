//! The planners, one folder each. `api::registry` lists them.

pub mod capacity;
pub mod coverage;
