//! The failures that a plan must survive.

use indexmap::IndexMap;
use trunkline_core::contract::{Id, Input, Lock, Problem, over_limit};

use crate::{Capacity, Failure};

/// The method keeps routes for each demand in each failure, in each period of each year.
const MAX_ROUTINGS: usize = 20_000_000;

pub fn failures(plan: &Capacity, input: &Input) -> Result<Vec<Failure>, Problem> {
    let (settings, rows) = (input.settings(), input.rows("facilities"));
    let may_fail = |&row: &usize| rows[row].flag("protected") && plan.facilities[row].lock != Lock::Out;
    let alone = (0..rows.len()).filter(may_fail).map(|row| Failure {
        name: rows[row].id(),
        is_group: false,
        facilities: vec![row],
        nodes: Vec::new(),
    });
    let failures: Vec<_> = match settings.text("survive") {
        "links" => alone.collect(),
        "groups" => alone.chain(plan.groups.iter().cloned()).collect(),
        _ => Vec::new(),
    };
    let size = plan.years.len() * plan.periods * plan.demands.len().max(plan.facilities.len());
    if failures.len().saturating_mul(size) > MAX_ROUTINGS {
        let remedy =
            "Keep only the busiest periods, or turn off protected where a failure need not be survived.";
        let message = over_limit(failures.len(), "failures to survive", MAX_ROUTINGS / size, remedy);
        return Err(settings.problem("survive", message));
    }
    Ok(failures)
}

pub fn groups(plan: &Capacity, input: &Input) -> Vec<Failure> {
    let mut members: IndexMap<Id, [Vec<usize>; 2]> = IndexMap::new();
    for (kind, table) in ["facilities", "nodes"].into_iter().enumerate() {
        for (index, row) in input.rows(table).iter().enumerate() {
            row.risk_groups().for_each(|name| members.entry(name).or_default()[kind].push(index));
        }
    }
    let graph = plan.graph();
    let group = |(name, [mut facilities, nodes]): (Id, [Vec<usize>; 2])| {
        facilities.extend(nodes.iter().flat_map(|&node| graph.hops_from(node)).map(|hop| hop.edge));
        facilities.sort_unstable();
        facilities.dedup();
        Failure { name, is_group: true, facilities, nodes }
    };
    members.into_iter().map(group).collect()
}
