//! The paper's baseline: nothing is rerouted.

use trunkline_core::contract::Search;
use trunkline_run::{Run, Stopped};
use trunkline_solver::mip::MipOptions;

use super::accounts::present_value;
use super::{Source, Step, extended, greedy, needs_circuits_but_is_out, propose, schedule_each_link};
use crate::Expansion;
use crate::model::{Part, Program};

/// For sharing out short supplies. A baseline must end soon, and needs no proof.
const NODES: u64 = 2_000;
/// Past this many slots, the report leaves out the figures that need a solve per link.
const MAX_SLOTS_TO_REPORT: usize = 3_000;

pub fn refusal(plan: &Expansion) -> Option<String> {
    let link = plan.links.iter().find(|link| link.high_usage && needs_circuits_but_is_out(link))?;
    Some(format!("Link {} is locked out, so its circuits must be rerouted.", link.id))
}

pub async fn solve(plan: &Expansion, search: &Search<Expansion>) -> Result<(), Stopped> {
    propose(plan, Source::Greedy, greedy::design(plan), search);
    if plan.has_short_supply() {
        let part = Part { routes: vec![false; plan.routes.len()], ..Part::whole(plan) };
        let program = Program::new(plan, &part, &plan.empty_design());
        let options = MipOptions {
            gap: search.goal.gap,
            node_limit: search.goal.iterations.unwrap_or(NODES),
            ..MipOptions::default()
        };
        let (variables, constraints) = (program.model.variables.len(), program.model.constraints.len());
        search.trace(|| Step::Branch { variables, constraints });
        extended::solve_part(program, &options, search).await?;
    } else {
        let design = schedule_each_link(plan, plan.empty_design(), &search.run, Some(search)).await?;
        design.map(|design| search.offer(design));
    }
    Ok(())
}

/// Each link's cost in this baseline, from which the paper's two bounds on the average circuit cost follow.
pub fn standalone_costs(plan: &Expansion) -> Option<Vec<f64>> {
    if plan.has_short_supply() || plan.prices.len() > MAX_SLOTS_TO_REPORT {
        return None;
    }
    let run = Run::unlimited();
    let design = run.complete(schedule_each_link(plan, plan.empty_design(), &run, None)).ok()??;
    Some((0..plan.links.len()).map(|link| present_value(plan, &design, plan.link_slots(link))).collect())
}
