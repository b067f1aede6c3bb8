//! The planners, one folder each. `api::registry` lists them.

pub mod access;
pub mod capacity;
pub mod conduit;
pub mod coverage;
pub mod expansion;
pub mod rehoming;
pub mod rings;
pub mod routing;
#[cfg(test)]
mod tests;
