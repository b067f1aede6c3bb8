//! The method that the paper proposes: dual ascent for a bound and a first design, and then add/drop.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;

use super::ascent::{self, Ascent};
use super::topology::{Router, Topology};
use super::{Step, add_drop};
use crate::Conduit;
use crate::network::Network;

pub fn refusal(plan: &Conduit) -> Option<String> {
    let reason = match () {
        () if plan.has_limits() => "It knows nothing of capacities or of reach.",
        () if !ascent::fits(plan, 1) => {
            "Its labels, one for each cable at each node, would not fit into memory. Use best."
        }
        () => return None,
    };
    Some(reason.to_owned())
}

pub async fn solve(network: &Network<'_>, search: &Search<Conduit>) -> Result<(), Stopped> {
    let mut ascent = Ascent::new(network, &network.hub_locks());
    search.trace_state(|| (Step::Begin { bound: ascent.bound }, ascent.tight_topology().pieces(network)));
    ascent.ascend(f64::INFINITY, None, &search.run, search.if_recorded()).await?;
    search.prove(ascent.bound);
    let mut router = Router::new(network);
    let mut topology = ascent.tight_topology();
    search.trace_state(|| {
        let (hubs, edges) =
            (topology.open_nodes(network), topology.laid.iter().filter(|&&laid| laid).count());
        (Step::Take { hubs, edges }, topology.pieces(network))
    });
    router.connect(&mut topology, |edge| network.conduit[edge], 1.0, search.if_recorded());
    add_drop::improve(&mut topology, &mut router, search, search.if_recorded()).await?;
    if let Some(start) = search.take_external_incumbent() {
        let mut topology = Topology::of(&start, network);
        search.trace_state(|| (Step::Inherit, topology.pieces(network)));
        add_drop::improve(&mut topology, &mut router, search, search.if_recorded()).await?;
    }
    Ok(())
}
