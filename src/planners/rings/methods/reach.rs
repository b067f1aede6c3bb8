//! Finds demands that have no path at all, and names the links and nodes at fault.

use crate::contract::{Lock, Search};
use crate::graph::ShortestPaths;
use crate::planners::rings::network::Network;
use crate::planners::rings::{Link, Rings};
use crate::run::Stopped;

const MOST_NAMED: usize = 8;
/// A pass over so many arcs takes a few milliseconds. Smaller work is finished before any checkpoint.
const ARCS_BETWEEN_CHECKPOINTS: usize = 500_000;

/// Counts passes over the network's arcs, and stops at a checkpoint once they add up.
#[derive(Default)]
pub struct Pacer(usize);

impl Pacer {
    pub async fn pass(&mut self, network: &Network<'_>, search: &Search<Rings>) -> Result<(), Stopped> {
        self.0 += network.arcs.len();
        if self.0 > ARCS_BETWEEN_CHECKPOINTS {
            self.0 = 0;
            search.checkpoint().await?;
        }
        Ok(())
    }
}

pub async fn check(network: &Network<'_>, search: &Search<Rings>) -> Result<(), Stopped> {
    let (plan, mut tree, mut pacer) = (network.plan, ShortestPaths::new(&network.graph), Pacer::default());
    for commodity in &network.commodities {
        pacer.pass(network, search).await?;
        tree.grow(commodity.sink, network.backwards(|_| 1.0));
        let Some(stranded) =
            commodity.members.iter().find(|member| tree.distance(member.source).is_infinite())
        else {
            continue;
        };
        let ends = plan.demands[stranded.demand].ends;
        let sink = ends[usize::from(network.source_at(ends[0]) == stranded.source)];
        let reached = |node: usize| node == sink || tree.distance(network.source_at(node)).is_finite();
        let border =
            plan.links.iter().enumerate().filter(|(_, link)| reached(link.ends[0]) != reached(link.ends[1]));
        let faults = border
            .map(|(index, link)| fault(plan, index, link, link.ends[usize::from(reached(link.ends[1]))]));
        let mut reasons = vec![format!("No route leads from {}.", plan.name_ends(ends))];
        reasons.extend(faults.take(MOST_NAMED));
        return Err(search.refute(reasons));
    }
    Ok(())
}

/// Why traffic that comes to `node` cannot go on along the link.
fn fault(plan: &Rings, index: usize, link: &Link, node: usize) -> String {
    let named = |out: bool| {
        let rings =
            plan.rings.iter().filter(|ring| ring.links.contains(&index) && (ring.lock == Lock::Out) == out);
        list(rings.map(|ring| &*ring.id))
    };
    let (open, barred, id, ends) = (named(false), named(true), &link.id, plan.name_ends(link.ends));
    if !open.is_empty() {
        format!("At {}, no crossing leads onto a ring of link {id}: {open}.", plan.nodes[node])
    } else if !barred.is_empty() {
        format!("Every ring on link {id} ({ends}) is locked out: {barred}.")
    } else {
        format!("Link {id} ({ends}) is on no candidate ring, and has no mesh.")
    }
}

/// The first few, with commas.
pub fn list<'a>(mut ids: impl Iterator<Item = &'a str>) -> String {
    let named = ids.by_ref().take(MOST_NAMED).collect::<Vec<_>>().join(", ");
    match ids.count() {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}
