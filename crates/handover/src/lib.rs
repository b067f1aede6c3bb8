//! One planner's design as the next one's plan. It carries what the design found, and asks for what only the user knows.
//!
//! This crate knows planners by name, but only through the tables of their plans and results.

mod capacity;
mod coverage;
mod tables;

pub use capacity::ip_plan;
use trunkline_core::contract::{Fallback, Plan, Problem};
use trunkline_core::table::{Table, Tables};
use trunkline_studies::Subject;

/// From which planner, to which, and what that step is for. The likeliest come first.
pub const STEPS: [[&str; 3]; 6] = [
    ["coverage", "capacity", "Plan protected backhaul"],
    ["coverage", "conduit", "Dig conduit to the sites"],
    ["coverage", "fibre", "Lay fibre from the sites"],
    ["capacity", "igp", "Choose IP metrics"],
    ["capacity", "routing", "Route its traffic unsplit"],
    ["capacity", "expansion", "Equip its links"],
];

/// The start of a plan, which an import completes with any further files.
pub struct Handover {
    pub plan: Plan,
    /// Its nodes, if they are to be joined with the user's maps and tables. Otherwise the plan has them.
    pub places: Option<Table>,
    /// These go before the planner's own.
    pub fallbacks: Vec<Fallback>,
    /// A design of the new plan that follows from the old one.
    pub design: Option<Tables>,
}

/// The user. A question that is still open returns nothing, or its first reply, so that all come up in one pass.
pub trait Answers {
    /// An offer: the first reply stands unless another is chosen. Each has its value and its label.
    fn choice(&mut self, key: &str, text: String, replies: &[[&'static str; 2]]) -> &'static str;
    /// At least one of the replies, by their places.
    fn several(&mut self, key: &str, text: String, replies: Vec<[String; 2]>) -> Vec<usize>;
    /// It is above zero.
    fn number(&mut self, key: &str, text: String, unit: String, is_required: bool) -> Option<f64>;
}

/// `None` if the plan has no design, or the two planners have only their places in common.
pub fn hand_over(
    subject: &Subject,
    planner: &str,
    answers: &mut dyn Answers,
) -> Option<Result<Handover, Problem>> {
    subject.result.objective?;
    Some(match [subject.description.name, planner] {
        ["coverage", "capacity"] => coverage::backhaul(subject, answers),
        ["coverage", "conduit"] => coverage::users(subject, answers),
        ["coverage", "fibre"] => coverage::exchanges(subject),
        ["capacity", "igp"] => ip_plan(subject).map(Handover::of),
        ["capacity", "routing"] => capacity::circuits(subject, answers),
        ["capacity", "expansion"] => capacity::equipment(subject, answers).map(Handover::of),
        _ => return None,
    })
}

impl Handover {
    fn of(plan: Plan) -> Self {
        Self { plan, places: None, fallbacks: Vec::new(), design: None }
    }
}
