//! The faults that show without any routing.

use trunkline_core::contract::{Lock, MAX_NAMED, Reason, listed};
use trunkline_search::severance::Severance;

use super::fix::Fix;
use crate::methods::network::Network;
use crate::methods::solution::PartialSolution;

/// `pinned` has the pinned circuits on their paths, and no others.
pub fn check(pinned: &PartialSolution) -> Result<(), Vec<Reason>> {
    let network = pinned.network;
    let mut reasons = disconnected(network);
    let overloaded = network
        .trunks()
        .filter(|&trunk| network.channels_of(trunk).any(|channel| pinned.is_overloaded(channel)));
    reasons.extend(overloaded.take(MAX_NAMED).map(|trunk| crowded_by_pins(pinned, trunk)));
    let idle: Vec<_> =
        network.trunks().filter(|&trunk| network.is_required(trunk) && is_useless(network, trunk)).collect();
    if !idle.is_empty() {
        let names = listed(idle.iter().map(|&trunk| &network.plan.trunks[trunk].id));
        let text =
            format!("No circuit can use these trunks, which are locked in: {names}. Release their locks.");
        reasons.push(Reason::new(text).rows("trunks", idle));
    }
    if reasons.is_empty() { Ok(()) } else { Err(reasons) }
}

fn disconnected(network: &Network) -> Vec<Reason> {
    let plan = network.plan;
    let pairs: Vec<_> = plan.circuits.iter().map(|circuit| circuit.ends).collect();
    let Some(severance) = Severance::find(&network.graph, |trunk| network.is_closed(trunk), &pairs) else {
        return Vec::new();
    };
    let open = |row: usize| {
        let (trunk, what) = (&plan.trunks[row], format!("trunk {}", plan.trunks[row].id));
        let change = match (trunk.lock, trunk.max_circuits) {
            (Lock::Out, Some(0)) => Reason::release(format!("{what}, and raise its max_circuits")),
            (Lock::Out, _) => Reason::release(what),
            _ => Reason::raise("max_circuits", what, 1.0),
        };
        change.rows("trunks", [row])
    };
    let changes =
        severance.changes(open, |[a, b]| format!("add a trunk from {} to {}", plan.nodes[a], plan.nodes[b]));
    let names = listed(severance.stranded.iter().map(|&row| &plan.circuits[row].id));
    vec![
        Reason::new(format!("These circuits have no path: {names}.")).rows("circuits", severance.stranded),
        Reason::fix(" that gives each a path", severance.is_fewest, changes),
    ]
}

fn crowded_by_pins(pinned: &PartialSolution, trunk: usize) -> Reason {
    let plan = pinned.network.plan;
    let pinned_here: Vec<_> = (0..plan.circuits.len())
        .filter(|&circuit| pinned.network.trunks_of(pinned.path(circuit)).contains(&trunk))
        .collect();
    let (id, names) = (&plan.trunks[trunk].id, listed(pinned_here.iter().map(|&row| &plan.circuits[row].id)));
    let text = if plan.trunks[trunk].lock == Lock::Out {
        format!(
            "Circuits are pinned to trunk {id}, which is locked out: {names}. Unpin them, or release its lock."
        )
    } else {
        let raises: Vec<_> = Fix::excess(pinned, trunk).map(|change| change.reason(plan).text).collect();
        let raises = raises.join(" and ");
        format!(
            "Trunk {id} cannot hold the circuits that are pinned to it: {names}. Unpin some, or {raises}."
        )
    };
    let reason = Reason::new(text).rows("trunks", [trunk]).rows("circuits", pinned_here);
    Fix::excess(pinned, trunk).fold(reason, |reason, change| change.draw(plan, reason))
}

fn is_useless(network: &Network, trunk: usize) -> bool {
    let is_dead_end = |node: &usize| {
        network.graph.hops_from(*node).len() == 1
            && network.plan.circuits.iter().all(|circuit| !circuit.ends.contains(node))
    };
    network.is_closed(trunk) || network.graph.ends(trunk).iter().any(is_dead_end)
}
