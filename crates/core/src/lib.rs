//! What every planner builds on. Nothing here knows a planner by name.

pub mod contract;
pub mod geo;
pub mod graph;
pub mod packing;
pub mod table;
pub mod traffic;
