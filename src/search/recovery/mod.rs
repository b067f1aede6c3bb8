//! What a failure hits in a network, and how much of that fits into the capacity that is left.

mod bound;
mod exposure;
mod packing;
mod rerouting;
mod split;
#[cfg(all(test, feature = "second-opinion"))]
mod tests;
mod whole;

pub use exposure::{Exposure, Outage};
pub use packing::Room;
pub use rerouting::{Period, Rerouting, Rule, Stream};
