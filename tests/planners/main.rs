//! What holds for every planner.

mod by_hand;
mod defaults;
mod export;
mod independence;
mod inquiries;
mod prices;
mod repairs;
mod runs;
mod studies;
mod teams;
mod traces;
mod wording;

use trunkline_core::contract::{Plan, Planner, check_design, check_plan};
use trunkline_core::table::Tables;
use trunkline_testing::read;

/// The plan, and the design in a result's tables, which must be valid.
fn read_with_design<P: Planner>(plan: &Plan, tables: &Tables) -> (P, P::Design) {
    let (planner, description) = (read::<P>(plan), P::describe());
    let input = check_plan(plan, &description).unwrap();
    let design = planner.read_design(&check_design(&input, tables).unwrap()).unwrap();
    planner.evaluate(&design).unwrap();
    (planner, design)
}
