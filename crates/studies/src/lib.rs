//! Questions about a design, for any planner. They work from descriptions and roles, never from a planner's name.
//!
//! A study that needs a solve returns a [`Trial`], and its host solves that as it does any plan.

mod bill;
pub mod business;
mod changes;
mod compare;
mod failures;
mod inputs;
mod locks;
pub mod narration;
mod places;
mod premises;
mod present;
mod protection;
mod subject;
mod trial;
mod why;

pub use bill::{Bill, BillLine, BillSection, bill};
pub use changes::{Action, Change, Holding};
pub use compare::{Comparison, FigureChange, compare, compare_designs};
pub use failures::{Failure, FailureKind, Failures, failures, outage};
pub use inputs::InputChange;
pub use locks::without_locks;
pub use places::{origin, places};
pub use premises::{Premises, premises};
pub use present::{plan_as_drawn, plan_for_present, plan_with_own_candidates, taken_rows};
pub use protection::without_protection;
pub use subject::{Designed, RowName, RowNames, Subject};
pub use trial::{Baseline, Cost, Trial, Weighed};
pub use why::{Portrait, Why, portrait, why};
