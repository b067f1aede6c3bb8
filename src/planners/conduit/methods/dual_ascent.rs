//! The method that the paper proposes: dual ascent for a bound and a first design, and then add/drop.

use super::add_drop;
use super::ascent::Ascent;
use super::layout::{Layout, Router};
use crate::contract::Search;
use crate::planners::conduit::Conduit;
use crate::planners::conduit::network::Network;
use crate::run::Stopped;

pub async fn solve(network: &Network<'_>, search: &Search<Conduit>) -> Result<(), Stopped> {
    let mut ascent = Ascent::new(network, &network.hub_locks());
    ascent.climb(f64::INFINITY, None, true, &search.run).await?;
    search.prove(ascent.bound);
    let mut router = Router::new(network);
    let mut layout = ascent.layout();
    router.connect(&mut layout, |edge| network.conduit[edge], 1.0);
    add_drop::improve(&mut layout, &mut router, search).await?;
    if let Some(start) = search.take_arrival() {
        add_drop::improve(&mut Layout::of(&start, network), &mut router, search).await?;
    }
    Ok(())
}
