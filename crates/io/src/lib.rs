//! Between a plan and other programs' files, by a planner's description alone.

pub mod export;
pub mod formats;
pub mod import;
mod projection;
