//! The circuits whose own terms no route meets, even with the network to themselves.

use trunkline_core::contract::{Lock, Reason, counted, listed, shorten};
use trunkline_run::Stopped;

use crate::Circuit;
use crate::methods::finder::Finder;
use crate::methods::network::Network;
use crate::methods::terms::Terms;

/// Each has a sentence of its own.
const MAX_EXPLAINED: usize = 5;

/// For a plan in which every circuit has some path.
pub async fn check(network: &Network<'_>) -> Result<(), Stopped> {
    let (plan, search) = (network.plan, network.search);
    if plan.circuits.iter().all(|circuit| circuit.max_delay.is_infinite() && !circuit.is_protected) {
        return Ok(());
    }
    let is_open = |channel: usize| network.slots[channel] > 0;
    let (fastest, mut finder) = (network.find_least_delays(&is_open).await?, Finder::new(network));
    let mut faulty = Vec::new();
    for (row, &fastest) in fastest.iter().enumerate() {
        let terms = network.terms(row);
        let least =
            terms.pin.map_or(fastest, |pin| pin.iter().map(|&trunk| network.trunk_delays[trunk]).sum());
        if terms.allows(least) && (!terms.is_protected || may_exist(network, terms, &mut finder).await?) {
            continue;
        }
        if faulty.len() < MAX_EXPLAINED {
            let text = match terms.allows(least) {
                true => without_backup(network, row, &mut finder).await?,
                false => too_slow(&plan.circuits[row], least),
            };
            search.explain(Reason::new(text).rows("circuits", [row]));
        }
        faulty.push(row);
    }
    if faulty.is_empty() {
        return Ok(());
    }
    let (others, mut reasons) = (faulty.split_off(MAX_EXPLAINED.min(faulty.len())), Vec::new());
    if !others.is_empty() {
        let (count, names) = (
            counted(others.len(), ["more circuit", "more circuits"]),
            listed(others.iter().map(|&row| &plan.circuits[row].id)),
        );
        reasons.push(
            Reason::new(format!("No route keeps the max_delay and protection of {count}: {names}."))
                .rows("circuits", others),
        );
    }
    let closed = Vec::from_iter(network.trunks().filter(|&trunk| plan.trunks[trunk].lock == Lock::Out));
    if !closed.is_empty() {
        let names = listed(closed.iter().map(|&trunk| &plan.trunks[trunk].id));
        reasons.push(
            Reason::new(format!("This is without the trunks that are locked out: {names}."))
                .rows("trunks", closed),
        );
    }
    Err(search.refute(reasons))
}

/// False only if it is proved that there is no route.
async fn may_exist(
    network: &Network<'_>,
    terms: Terms<'_>,
    finder: &mut Finder<'_>,
) -> Result<bool, Stopped> {
    let length =
        |channel: usize| if network.slots[channel] > 0 { network.delays[channel] } else { f64::INFINITY };
    Ok(finder.shortest(terms, length).await?.bound.is_finite())
}

fn too_slow(Circuit { id, max_delay, pinned, .. }: &Circuit, least: f64) -> String {
    let (which, least) = (if pinned.is_some() { "pinned" } else { "fastest" }, shorten(least, f64::ceil));
    format!("Circuit {id} may take {max_delay} ms, but its {which} path takes {least} ms.")
}

async fn without_backup(
    network: &Network<'_>,
    row: usize,
    finder: &mut Finder<'_>,
) -> Result<String, Stopped> {
    let (terms, id) = (network.terms(row), &network.plan.circuits[row].id);
    let (at_any_delay, unpinned) =
        (Terms { max_delay: f64::INFINITY, ..terms }, Terms { pin: None, ..terms });
    let apart =
        if network.plan.risks_between(terms.ends).next().is_some() { "trunk or risk group" } else { "trunk" };
    let cause = if terms.pin.is_some() && may_exist(network, unpinned, finder).await? {
        "its pinned path is closed or leaves no backup".to_owned()
    } else if terms.max_delay.is_finite()
        && may_exist(network, Terms { pin: None, ..at_any_delay }, finder).await?
    {
        format!("no two paths that share no {apart} both take at most {} ms", terms.max_delay)
    } else {
        let [from, to] = terms.ends.map(|node| &network.plan.nodes[node]);
        format!("any two paths between {from} and {to} share a {apart}")
    };
    Ok(format!("Circuit {id} is protected, but {cause}."))
}
