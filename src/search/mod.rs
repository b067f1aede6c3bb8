//! What the planners' methods share.

pub mod exact;
pub mod severance;
