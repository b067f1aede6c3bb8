//! Why a plan has no design, in the user's terms.

use super::tolls::Tolls;
use crate::contract::Lock;
use crate::planners::routing::methods::locks::names;
use crate::planners::routing::methods::network::Network;

/// A toll below this share of the highest is no part of the proof.
const TELLING_TOLL: f64 = 1e-3;

/// `tolls` are those for a peak of 1.
pub fn explain(network: &Network, tolls: &Tolls) -> Vec<String> {
    let plan = network.plan;
    let trunks = |is_named: &dyn Fn(usize) -> bool| {
        names(network.trunks().filter(|&trunk| is_named(trunk)).map(|trunk| &*plan.trunks[trunk].id))
    };
    let when_full =
        |trunk: usize| tolls.per_unit[trunk] * network.capacities[trunk] + tolls.per_circuit[trunk];
    let dearest = network.trunks().map(when_full).fold(0.0, f64::max);
    let is_short = |trunk| tolls.bound == f64::INFINITY && when_full(trunk) > TELLING_TOLL * dearest;
    let widest_at = |node| {
        network.graph.hops_from(node).iter().map(|hop| plan.trunks[hop.edge].bandwidth).fold(0.0, f64::max)
    };
    let too_wide = plan
        .circuits
        .iter()
        .filter(|circuit| circuit.ends.iter().any(|&end| circuit.bandwidth > widest_at(end)));
    let pinned = plan.circuits.iter().filter(|circuit| circuit.pinned.is_some());
    let details = [
        (
            "These circuits are wider than any trunk at one of their ends",
            names(too_wide.map(|circuit| &*circuit.id)),
        ),
        ("These trunks together have too little bandwidth, or allow too few circuits", trunks(&is_short)),
        ("These trunks are locked in", trunks(&|trunk| network.is_required(trunk))),
        ("These trunks are locked out", trunks(&|trunk| plan.trunks[trunk].lock == Lock::Out)),
        ("These circuits are pinned", names(pinned.map(|circuit| &*circuit.id))),
    ];
    let mut reasons = vec!["The circuits do not all fit on the trunks, however they are routed.".to_owned()];
    reasons.extend(
        details.iter().filter(|(_, rows)| !rows.is_empty()).map(|(what, rows)| format!("{what}: {rows}.")),
    );
    reasons
}
