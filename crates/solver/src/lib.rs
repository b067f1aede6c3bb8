//! Our own simplex and branch-and-bound.

pub mod conflict;
pub mod elastic;
pub mod format;
pub mod lp;
pub mod mip;
pub mod model;
mod sparse;
pub mod step;
mod sum;
