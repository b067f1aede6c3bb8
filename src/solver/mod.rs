//! Our own simplex and branch-and-bound.

pub mod model;
