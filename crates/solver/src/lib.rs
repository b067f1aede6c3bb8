#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

mod expression;
mod problem;
mod solution;
mod sparse;
mod sum;

// The engine, for programs that drive the search themselves. It indexes variables and rows by number, and may
// change in any release.
#[doc(hidden)]
pub mod conflict;
#[doc(hidden)]
pub mod divisor;
#[doc(hidden)]
pub mod driver;
#[doc(hidden)]
pub mod elastic;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod gap;
#[doc(hidden)]
pub mod lp;
#[doc(hidden)]
pub mod mip;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod step;

pub use expression::{Condition, Expression, Var};
#[doc(inline)]
pub use format::{Diagnostic, ModelFormat};
#[doc(inline)]
pub use model::Sense;
pub use problem::{InvalidProblem, Options, Problem, Row};
pub use solution::{Solution, Status};
