//! The method that the paper proposes: dual ascent for a bound and a first design, and then add/drop.

use super::ascent::Ascent;
use super::layout::{Layout, Router};
use super::{Step, add_drop};
use crate::contract::Search;
use crate::planners::conduit::Conduit;
use crate::planners::conduit::network::Network;
use crate::run::Stopped;

pub async fn solve(network: &Network<'_>, search: &Search<Conduit>) -> Result<(), Stopped> {
    let mut ascent = Ascent::new(network, &network.hub_locks());
    search.trace_state(|| (Step::Begin { bound: ascent.bound }, ascent.layout().pieces(network)));
    ascent.climb(f64::INFINITY, None, &search.run, search.if_recorded()).await?;
    search.prove(ascent.bound);
    let mut router = Router::new(network);
    let mut layout = ascent.layout();
    search.trace_state(|| {
        let (hubs, edges) = (layout.open_nodes(network), layout.laid.iter().filter(|&&laid| laid).count());
        (Step::Take { hubs, edges }, layout.pieces(network))
    });
    router.connect(&mut layout, |edge| network.conduit[edge], 1.0, search.if_recorded());
    add_drop::improve(&mut layout, &mut router, search, search.if_recorded()).await?;
    if let Some(start) = search.take_arrival() {
        let mut layout = Layout::of(&start, network);
        search.trace_state(|| (Step::Inherit, layout.pieces(network)));
        add_drop::improve(&mut layout, &mut router, search, search.if_recorded()).await?;
    }
    Ok(())
}
