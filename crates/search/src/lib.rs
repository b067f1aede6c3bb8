//! What the planners' methods, and their answers to failures, share.

pub mod annealing;
pub mod exact;
pub mod fallback;
#[cfg(test)]
mod knapsack;
pub mod lagrangian;
pub mod neighbourhood;
pub mod path_master;
pub mod recovery;
pub mod severance;
pub mod steiner;
pub mod tree;
