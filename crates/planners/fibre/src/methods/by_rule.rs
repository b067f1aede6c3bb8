//! The conventional way: a tree of shortest paths, pruned, and then cut into cabinet areas.

use trunkline_core::contract::{Planner, Search};
use trunkline_core::graph::Forest;
use trunkline_run::Stopped;

use super::selection::{self, Estimate};
use super::wiring::Wiring;
use super::{Step, Tracer, areas, goal, locks};
use crate::network::Network;
use crate::{Fibre, Piece};

/// A cabinet opens where the homes that arrive fill this share of it.
const MIN_FILL: f64 = 0.5;
/// A cabinet with no limit is filled as if it took so many splitters.
const USUAL_SPLITTERS: u32 = 8;

pub async fn solve(network: &Network<'_>, search: &Search<Fibre>, tracer: Tracer<'_>) -> Result<(), Stopped> {
    let (plan, (forest, candidates)) = (network.plan, locks::shortest_forest(network));
    trace_tree(network, &forest, &candidates, tracer, |cost| Step::Paths {
        premises: candidates.len(),
        cost,
    });

    let per_home = plan.home_cost + plan.splitter_cost / f64::from(plan.split);
    let own = |node: usize| per_home * f64::from(network.homes_of(node)) - plan.nodes[node].value;
    let selection =
        selection::choose(network, &forest, &candidates, &Estimate { edges: &network.trench, own: &own });
    let (served, left_out) = (selection.count, candidates.len() - selection.count);
    trace_tree(network, &forest, selection.chosen(), tracer, |cost| Step::Choose { served, left_out, cost });

    let largest = plan.sizes.iter().map(|size| size.homes).max().filter(|&homes| homes < u32::MAX);
    let full = MIN_FILL * f64::from(largest.unwrap_or(USUAL_SPLITTERS * plan.split));
    let opens = |node, homes: u32| {
        network.may_open(node) && (f64::from(homes) >= full || network.is_locked_open(node))
    };
    let served = areas::fill(network, &forest, selection.chosen(), |node, homes| {
        if opens(node, homes) { network.capacity } else { 0 }
    });
    if let Some(search) = tracer {
        served
            .chunk_by(|a, b| a[1] == b[1])
            .for_each(|area| search.trace_change(|| area_step(network, area)));
    }

    let mut wiring = Wiring::new(network, &forest, &served);
    if goal::meet(&mut wiring, &selection.order, &search.run).await? {
        let (design, step) = (wiring.design(), Step::Settle { cost: wiring.cost, homes: wiring.homes });
        if let Some(search) = tracer {
            search.trace_state(|| (step, plan.pieces(&design)));
        }
        search.offer(design);
    }
    Ok(())
}

/// Shows the trenches that these premises need. `step` gets their cost.
pub fn trace_tree(
    network: &Network,
    forest: &Forest,
    premises: &[usize],
    tracer: Tracer,
    step: impl FnOnce(f64) -> Step,
) {
    let Some(search) = tracer else { return };
    search.trace_state(|| {
        let trenches = selection::trenches(network, forest, premises);
        let cost = trenches.iter().map(|&edge| network.plan.edges[edge].trench_cost).sum();
        (step(cost), trenches.into_iter().map(|edge| (Piece::Trench(edge), 1.0)).collect())
    });
}

fn area_step(network: &Network, area: &[[usize; 2]]) -> (Step, Vec<(Piece, f64)>) {
    let (node, homes) = (area[0][1], area.iter().map(|&[premises, _]| network.homes_of(premises)).sum());
    let cabinet = network.plan.nodes[node].is_site.then_some(Piece::Cabinet(node));
    (
        Step::Area { node, homes },
        area.iter().copied().map(Piece::Served).chain(cabinet).map(|piece| (piece, 1.0)).collect(),
    )
}
