//! Why a plan has no design, as far as its paths and locks tell. Limits on capacity take a search.

use trunkline_core::contract::{Lock, Reason, listed};
use trunkline_search::severance::Severance;

use crate::tariff::least_held;
use crate::{Capacity, Demand, Failure, peak};

pub fn check(plan: &Capacity) -> Result<(), Vec<Reason>> {
    let demands: Vec<_> = plan.demands.iter().filter(|demand| peak(&demand.circuits) > 0.0).collect();
    check_connected(plan, &demands)?;
    check_protectable(plan, &demands)?;
    check_locks(plan)
}

fn check_connected(plan: &Capacity, demands: &[&Demand]) -> Result<(), Vec<Reason>> {
    let graph = plan.graph();
    let pairs: Vec<_> = demands.iter().map(|demand| demand.ends).collect();
    let is_out = |facility: usize| plan.facilities[facility].lock == Lock::Out;
    let Some(severance) = Severance::find(&graph, is_out, &pairs) else { return Ok(()) };

    let stranded = || severance.stranded.iter().map(|&index| demands[index]);
    let names = listed(stranded().map(|demand| plan.name_ends(demand.ends)));
    let changes = severance.changes(
        |row| Reason::release(format!("facility {}", plan.facilities[row].id)).rows("facilities", [row]),
        |ends| format!("add a facility from {}", plan.name_ends(ends)),
    );
    Err(vec![
        Reason::new(format!("These demands have no path: {names}."))
            .rows("demands", stranded().flat_map(|demand| demand.rows.iter().copied())),
        Reason::fix("", severance.is_fewest, changes),
    ])
}

/// No capacity helps against a failure that parts the two ends of a demand.
fn check_protectable(plan: &Capacity, demands: &[&Demand]) -> Result<(), Vec<Reason>> {
    let graph = plan.graph();
    let stranded_by = |failure: &Failure| {
        let works = |row: usize| plan.facilities[row].lock != Lock::Out && !failure.facilities.contains(&row);
        let part = graph.components_over(works);
        let is_parted =
            |demand: &&&Demand| part[demand.ends[0]] != part[demand.ends[1]] && !failure.takes_end_of(demand);
        Vec::from_iter(demands.iter().filter(is_parted).map(|demand| plan.name_ends(demand.ends)))
    };
    let mut reasons = Vec::new();
    for (of_groups, lead, advice) in [
        (
            false,
            "These facilities are bridges, which no capacity can protect",
            "Add a facility that goes round each, or switch off its column Protected.",
        ),
        (
            true,
            "No capacity can protect these shared-risk groups",
            "Add a facility that goes round each, or take a row out of the group.",
        ),
    ] {
        let fatal = plan
            .failures
            .iter()
            .filter(|failure| failure.is_group == of_groups && !stranded_by(failure).is_empty());
        let fatal: Vec<_> = fatal.collect();
        let Some(first) = fatal.first() else { continue };
        let text = format!(
            "{lead}: {}. If {} fails, there is no path from {}. {advice}",
            listed(fatal.iter().map(|failure| &failure.name)),
            first.title(),
            stranded_by(first)[0]
        );
        let rows = fatal.iter().flat_map(|failure| failure.facilities.iter().copied());
        reasons.push(Reason::new(text).rows("facilities", rows));
    }
    if reasons.is_empty() { Ok(()) } else { Err(reasons) }
}

fn check_locks(plan: &Capacity) -> Result<(), Vec<Reason>> {
    let falls_short = |&row: &usize| {
        let facility = &plan.facilities[row];
        facility.tiers.iter().map(|tier| tier.circuits).sum::<f64>() < least_held(facility)
    };
    let rows: Vec<_> = (0..plan.facilities.len()).filter(falls_short).collect();
    let names = listed(rows.iter().map(|&row| &plan.facilities[row].id));
    let text = format!("These facilities are locked in, but max_new keeps them below one circuit: {names}.");
    if rows.is_empty() { Ok(()) } else { Err(vec![Reason::new(text).rows("facilities", rows)]) }
}
