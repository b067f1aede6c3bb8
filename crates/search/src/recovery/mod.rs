//! What a failure hits in a network, and how much of that fits into the capacity that is left.

mod arcs;
mod bound;
mod exact;
mod exposure;
mod homing;
mod packing;
mod paths;
mod rerouting;
#[cfg(test)]
mod tests;

pub use exposure::{Exposure, Outage};
pub use homing::Homing;
pub use packing::{Residual, Terms};
pub use rerouting::{Period, Rerouting, Rule, Stream};
