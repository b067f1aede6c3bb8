//! The planners, one folder each. `api::registry` lists them.

pub mod coverage;
