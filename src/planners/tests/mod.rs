//! What holds for every planner.

mod export;
pub mod fixes;
mod runs;
