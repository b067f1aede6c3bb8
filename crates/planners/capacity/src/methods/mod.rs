pub mod benders;
pub mod best;
mod binding;
pub mod hourly;
pub mod reasons;
mod simplex_projection;
mod step;

pub use step::Step;
use trunkline_core::contract::Search;
use trunkline_core::graph::{PathFlow, ShortestPaths};
use trunkline_run::{Run, Stopped, work};
use trunkline_solver::lp::{Lp, LpStatus};

use super::Capacity;
use super::network::{Network, Routing};
use super::tariff::Tariff;

/// The network that both methods work on.
async fn prepare<'a>(whole: &Network<'a>, search: &Search<Capacity>) -> Result<Network<'a>, Stopped> {
    let network = whole.without_dominated_facilities(&search.run).await?;
    let is_dropped = |facility: &usize| network.facilities.binary_search(facility).is_err();
    search.audit_exclusion(|optimum| {
        let routes = optimum.route_sets.iter().flat_map(|set| &set.routes);
        routes.flat_map(|route| &route.facilities).any(is_dropped)
    });
    search.trace(|| Step::Prepare {
        sinks: network.commodities.iter().map(|commodity| commodity.sink).collect(),
        dropped: whole.facilities.iter().copied().filter(is_dropped).collect(),
    });
    Ok(network)
}

/// Puts each demand on its shortest path at one price per facility.
async fn direct_routing(
    network: &Network<'_>,
    price: fn(&Tariff) -> f64,
    run: &Run,
) -> Result<Routing, Stopped> {
    let prices: Vec<_> = network.tariffs.iter().map(price).collect();
    let mut tree = ShortestPaths::new(&network.graph);
    let mut routing = vec![Vec::new(); network.plan.demands.len()];
    for commodity in &network.commodities {
        run.spend(work::visits(network.graph.edge_count())).await?;
        tree.grow(commodity.sink, |hop| prices[hop.edge]);
        for source in &commodity.sources {
            let edges = tree.path_from(source.node).map(|hop| hop.edge).collect();
            routing[source.demand].push(PathFlow { edges, amount: 1.0 });
        }
    }
    Ok(routing)
}

/// The model always has an optimum, so any other end is the solver's failure, and the user is told.
async fn solve_lp(lp: &mut Lp, search: &Search<Capacity>) -> Result<(), Stopped> {
    let status = lp.solve(&search.run).await?;
    if lp.refine(status, &search.run).await? == LpStatus::Optimal {
        return Ok(());
    }
    search.warn("The simplex method failed on this plan. Its prices or demands may differ too much in size.");
    Err(Stopped)
}
