mod best;
mod finder;
mod grasp;
mod locks;
mod network;
mod reasons;
mod solution;
mod step;
mod terms;

use finder::Finder;
use network::Network;
use solution::PartialSolution;
pub use step::{Standing, Step};
use trunkline_core::contract::Search;
use trunkline_run::Stopped;

use super::Routing;

pub async fn solve(plan: &Routing, method: &str, search: &Search<Routing>) -> Result<(), Stopped> {
    let network = Network::new(plan, search).await?;
    let pinned = locks::pin(&network);
    reasons::plain::check(&pinned).map_err(|reasons| search.refute(reasons))?;
    reasons::terms::check(&network).await?;
    let start = locks::cover_locked_trunks(pinned.clone()).await?;
    match (method, start) {
        ("best", start) => best::solve(&pinned, start.as_ref()).await,
        ("grasp", Some(start)) => grasp::solve(&start).await,
        (_, Some(start)) => min_hop(start).await,
        (_, None) => {
            search.warn("This method found no circuit for a trunk that is locked in. The method best may.");
            Ok(())
        }
    }
}

/// The switch's own routing.
async fn min_hop(mut solution: PartialSolution<'_>) -> Result<(), Stopped> {
    let (network, search) = (solution.network, solution.network.search);
    let mut finder = Finder::new(network);
    trace_beginning(&solution, None);
    for circuit in solution.unrouted() {
        let hops = |channel| if solution.can_carry(channel, circuit) { 1.0 } else { f64::INFINITY };
        let Some(path) = finder.route(circuit, hops).await? else {
            search.trace(|| Step::Strand { circuit, full: solution.too_full_for(circuit) });
            search.warn(format!("No path had room left for circuit {}.", network.plan.circuits[circuit].id));
            return Ok(());
        };
        solution.place(circuit, path);
        search.trace_change(|| {
            let (trunks, full) = (network.trunks_of(solution.path(circuit)), solution.too_full_for(circuit));
            let change = vec![((circuit, trunks.clone()), 1.0)];
            (Step::Route { circuit, trunks, full, standing: solution.standing() }, change)
        });
    }
    search.trace(|| Step::Complete { standing: solution.standing() });
    solution.offer();
    Ok(())
}

fn trace_beginning(solution: &PartialSolution, iteration: Option<u64>) {
    solution.network.search.trace_state(|| {
        let pieces = solution.pieces();
        (Step::Begin { iteration, given: pieces.len() }, pieces)
    });
}
