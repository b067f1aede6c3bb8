//! Checks what dual ascent rules out against a known optimum, where the tests give one.

use trunkline_core::contract::{Lock, Search};

use super::ascent::Ascent;
use crate::network::Network;
use crate::{Conduit, Design};

/// A cutoff this much above the optimum must keep it.
const JUST_ABOVE: f64 = 1.0 + 1e-6;

/// The node's bound, the hubs that the ascent would close, and at a leaf the arcs that it would drop.
pub fn check(network: &Network, locks: &[Lock], ascent: &Ascent, bound: f64, search: &Search<Conduit>) {
    let Some((optimum, cost)) = search.known_optimum() else { return };
    let opens = |hub: usize| optimum.hubs.contains(&network.hubs[hub].node);
    if (0..locks.len()).any(|hub| locks[hub] == if opens(hub) { Lock::Out } else { Lock::In }) {
        return;
    }
    search.audit(bound, |_| true);
    for hub in (0..locks.len()).filter(|&hub| locks[hub] == Lock::Free) {
        search.audit(ascent.bound + ascent.hub_slack[hub], |_| opens(hub));
    }
    if !locks.contains(&Lock::Free) && network.possible_homes.is_none() {
        check_arcs(network, ascent, optimum, cost * JUST_ABOVE + f64::EPSILON);
    }
}

fn check_arcs(network: &Network, ascent: &Ascent, optimum: &Design, cutoff: f64) {
    for (index, commodity) in ascent.commodities().enumerate() {
        let end = commodity.pair.map(|[_, hub]| network.hubs[hub].node);
        let mut cables = optimum.cables.iter().filter(|cable| cable.ends[0] == commodity.origin);
        let cable = cables.find(|cable| end.is_none_or(|end| cable.ends[1] == end));
        let useful = ascent.surviving_arcs(index, cutoff);
        for &row in &cable.expect("each commodity has a cable").edges {
            assert!(useful.iter().any(|arc| network.rows[arc / 2] == row), "a needed edge is dropped");
        }
    }
}
