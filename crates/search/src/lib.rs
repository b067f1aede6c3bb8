//! What the planners' methods, and their answers to failures, share.

pub mod exact;
pub mod recovery;
pub mod severance;
