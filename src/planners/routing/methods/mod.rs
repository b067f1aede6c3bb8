mod best;
mod grasp;
mod layout;
mod locks;
mod network;
mod reasons;

use serde::Serialize;

use super::Routing;
use crate::contract::Search;
use crate::graph::ShortestPaths;
use crate::run::Stopped;
use layout::Layout;
use network::Network;

/// One step of a method. Circuits and trunks are rows of the plan, counted from 0.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Step<'a> {
    /// A design is begun afresh, with no circuit routed.
    Begin {
        iteration: u64,
    },
    /// A circuit takes a path that is given: by its pin, by a locked trunk, or by a design handed in.
    Inherit {
        circuit: usize,
        trunks: &'a [usize],
    },
    /// The next circuit takes the fewest trunks with room. `peak` is the highest utilisation after it.
    Route {
        circuit: usize,
        trunks: &'a [usize],
        peak: f64,
    },
    /// A circuit is drawn from the `candidates` whose score is within α of the range from `least` to `most`.
    Draw {
        circuit: usize,
        trunks: &'a [usize],
        score: f64,
        least: f64,
        most: f64,
        candidates: usize,
    },
    /// No path has room for a circuit, so the design is given up.
    Strand {
        circuit: usize,
    },
    Reroute {
        circuit: usize,
        trunks: &'a [usize],
        score: f64,
        gain: f64,
    },
    /// The design is complete. `best` says whether it is the best so far.
    Finish {
        score: f64,
        best: bool,
    },
    /// No design whose peak utilisation lies from `low` to `high` scores below `bound`.
    Bound {
        low: f64,
        high: f64,
        bound: f64,
    },
    /// `best` has found a better design.
    Improve {
        score: f64,
        peak: f64,
    },
}

pub async fn solve(plan: &Routing, method: &str, search: &Search<Routing>) -> Result<(), Stopped> {
    let network = Network::new(plan, search).await?;
    let pinned = locks::pin(&network);
    reasons::plain::check(&pinned).map_err(|reasons| search.refute(reasons))?;
    let start = locks::seat(pinned.clone()).await?;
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
async fn min_hop(mut layout: Layout<'_>) -> Result<(), Stopped> {
    let network = layout.network;
    let mut tree = ShortestPaths::new(&network.graph);
    trace_beginning(&layout, 0);
    for circuit in layout.unrouted() {
        let hops = |trunk| if layout.has_room(trunk, circuit) { 1.0 } else { f64::INFINITY };
        let Some(path) = network.shortest_path(&mut tree, circuit, hops).await? else {
            network.trace(|| Step::Strand { circuit });
            network
                .search
                .warn(format!("No path had room left for circuit {}.", network.plan.circuits[circuit].id));
            return Ok(());
        };
        layout.place(circuit, path);
        network.trace(|| Step::Route { circuit, trunks: layout.path(circuit), peak: layout.peak() });
    }
    finish(&layout);
    Ok(())
}

fn trace_beginning(layout: &Layout, iteration: u64) {
    layout.network.trace(|| Step::Begin { iteration });
    for circuit in (0..layout.network.sizes.len()).filter(|&circuit| !layout.path(circuit).is_empty()) {
        layout.network.trace(|| Step::Inherit { circuit, trunks: layout.path(circuit) });
    }
}

fn finish(layout: &Layout) {
    let best = layout.offer();
    layout.network.trace(|| Step::Finish { score: layout.score(), best });
}
