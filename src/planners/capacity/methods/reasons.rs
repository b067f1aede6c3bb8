//! Why a plan has no design. New capacity has no limit, so it is only ever that a demand has no path.

use crate::contract::{Lock, Reason, listed};
use crate::graph::Graph;
use crate::planners::capacity::{Capacity, peak};
use crate::search::severance::Severance;

pub fn check_connected(plan: &Capacity) -> Result<(), Vec<Reason>> {
    let graph = Graph::new(plan.nodes.len(), plan.facilities.iter().map(|facility| facility.ends));
    let demands: Vec<_> = plan.demands.iter().filter(|demand| peak(&demand.circuits) > 0.0).collect();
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
