//! The unit in which loops count their work, to pace their checkpoints with [`Run::spend`](crate::Run::spend).
//!
//! A unit is one addition or comparison on an element of an array: about a nanosecond. Estimates need only be
//! right within a factor of ten. Unlike the clock, a count is the same on every machine.

/// One visit to an arc in a graph search, or any other step with a few branches and scattered reads.
pub const VISIT: u64 = 16;

/// A few milliseconds.
pub(crate) const BETWEEN_CHECKPOINTS: u64 = 4_000_000;
/// Enough for the first design of all but the largest plans, which so get one however short the time limit.
pub(crate) const BEFORE_FIRST_CHECKPOINT: u64 = 64_000_000;

/// The work of so many visits.
#[inline]
pub const fn visits(count: usize) -> u64 {
    count as u64 * VISIT
}
