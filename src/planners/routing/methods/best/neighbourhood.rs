//! Improves the best design by solving for some of its circuits while the rest keep their paths.

use rand::RngExt;

use super::band::Band;
use super::commodity::{Commodity, routes_in};
use super::program::Program;
use super::tolls::Tolls;
use super::{best_layout, shortlist};
use crate::graph::ShortestPaths;
use crate::order::Order;
use crate::planners::routing::methods::layout::Layout;
use crate::planners::routing::methods::network::Network;
use crate::run::{Rng, Stopped};
use crate::solver::mip::MipOptions;

const CIRCUITS: usize = 200;
const ROUTES: usize = 300;
const PIVOTS: u64 = 1000;
/// It ends after this many neighbourhoods, or this many in a row that bring nothing.
const MAX_TRIES: usize = 60;
const MAX_FAILURES: usize = 10;
/// Chance can make a circuit seem this many hops further away.
const BLUR: f64 = 2.0;

/// Does nothing for a plan so small that a neighbourhood would be most of it.
pub async fn improve(network: &Network<'_>, tolls: &Tolls<'_>, rng: &mut Rng) -> Result<(), Stopped> {
    if network.sizes.len() <= CIRCUITS {
        return Ok(());
    }
    let mut failures = 0;
    for _ in 0..MAX_TRIES {
        let Some(best) = best_layout(network).filter(|_| failures < MAX_FAILURES) else { break };
        let revision = network.search.revision();
        solve_around(&best, tolls, rng).await?;
        failures = if network.search.revision() == revision { failures + 1 } else { 0 };
    }
    Ok(())
}

async fn solve_around(best: &Layout<'_>, tolls: &Tolls<'_>, rng: &mut Rng) -> Result<(), Stopped> {
    let network = best.network;
    let mut fixed = best.clone();
    for circuit in neighbours(best, rng) {
        fixed.lift(circuit);
    }
    let commodities = &Commodity::group(&fixed);
    let mut routes = shortlist::list(network, commodities, tolls, f64::INFINITY, ROUTES).await?.routes;
    routes.extend(routes_in(best, commodities));
    let low = Band::whole(&fixed).low;
    let high = best.peak().max(low);
    let band = Band { low: if network.whole_sizes { high } else { low }, high };
    let options = MipOptions { pivot_limit: PIVOTS, ..MipOptions::bare() };
    Program::new(&fixed, commodities, band, routes).solve(&options, &mut |_| {}).await
}

/// Circuits that pass near a random node, and so contend for the same trunks.
fn neighbours(best: &Layout, rng: &mut Rng) -> Vec<usize> {
    let (graph, circuits) = (&best.network.graph, &best.network.plan.circuits);
    let mut tree = ShortestPaths::new(graph);
    tree.grow(graph.ends(rng.random_range(0..graph.edge_count() as u32) as usize)[0], |_| 1.0);
    let hops_to = |&trunk: &usize| graph.ends(trunk).map(|end| tree.distance(end)).iter().sum::<f64>() / 2.0;
    let mut distance = |circuit| {
        best.path(circuit).iter().map(hops_to).fold(f64::INFINITY, f64::min) + rng.random_range(0.0..BLUR)
    };
    let unpinned = (0..circuits.len()).filter(|&circuit| circuits[circuit].pinned.is_none());
    let mut ranked: Vec<_> = unpinned.map(|circuit| (distance(circuit), circuit)).collect();
    ranked.order_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().take(CIRCUITS).map(|(_, circuit)| circuit).collect()
}
