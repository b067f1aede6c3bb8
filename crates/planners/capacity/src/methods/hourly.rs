//! The paper's method (§5.3): the cheapest capacity for each period alone, then each facility's highest load.

use trunkline_core::contract::{Planner, Search};
use trunkline_run::Stopped;
use trunkline_solver::lp::Lp;

use super::{Step, direct_routing, prepare, solve_lp};
use crate::model::ArcFlowModel;
use crate::network::{FailureState, Network, Routing};
use crate::tariff::{Tariff, hold};
use crate::{Capacity, Piece};

/// Flows and balances. A larger linear program would not fit a browser's memory.
const LARGEST_MODEL: f64 = 1e6;
/// A load must pass the highest before it by this many circuits to be worth a step. Less is the solver's rounding.
const NOTABLE_RISE: f64 = 1e-6;

pub fn refusal(plan: &Capacity) -> Option<String> {
    if !plan.is_papers_model() {
        return Some(
            "It knows nothing of modules, years, failures, or any other rule that the paper lacks."
                .to_owned(),
        );
    }
    let size = ArcFlowModel::size_per_period(&Network::new(plan));
    (size > LARGEST_MODEL).then(|| {
        format!(
            "Each period would need {size} flows and balances, and the limit is {LARGEST_MODEL}. Use best."
        )
    })
}

pub async fn solve(plan: &Capacity, search: &Search<Capacity>) -> Result<(), Stopped> {
    let network = prepare(&Network::new(plan), search).await?;
    let fallback = direct_routing(&network, Tariff::highest_price, &search.run).await?;
    let arc_flow = ArcFlowModel::new(&network);
    let mut lp = Lp::new(&arc_flow.model(&[FailureState::intact(0)]));
    let mut highest = vec![0.0; plan.facilities.len()];
    let mut routings = Vec::new();
    for period in 0..plan.periods {
        // Only the demands change, so the dual simplex carries on from the last period's basis.
        for (row, supply) in arc_flow.supplies(0, FailureState::intact(period)) {
            lp.set_row_bounds(row, supply, supply);
        }
        solve_lp(&mut lp, search).await?;
        let routing = arc_flow.routing(&lp.values(), 0, FailureState::intact(period), &fallback);
        trace_period(&network, period, &routing, || arc_flow.cost(lp.objective()), &mut highest, search);
        routings.push(routing);
        // Every design serves this period, so none is cheaper than its optimum.
        search.prove(arc_flow.cost(lp.proved_bound()));
    }
    let design = network.design(&routings, &Vec::from_iter(0..plan.periods));
    search.trace_state(|| (Step::Hold { cost: network.cost(&highest) }, plan.pieces(&design)));
    search.offer(design);
    Ok(())
}

/// Tells a period's optimum, and what it adds to the `highest` loads so far.
fn trace_period(
    network: &Network,
    period: usize,
    routing: &Routing,
    cost: impl FnOnce() -> f64,
    highest: &mut [f64],
    search: &Search<Capacity>,
) {
    // Both stay empty unless the run is traced.
    let (mut routes, mut loads) = (Vec::new(), Vec::new());
    let step = || {
        routes = network.routes(routing);
        loads = network.loads(period, &routes);
        let pieces = loads.iter().enumerate().map(|(facility, &load)| (Piece::Load { facility }, load));
        (Step::Period { period, cost: cost() }, pieces.collect())
    };
    // The first period clears away any starting design.
    if period == 0 {
        search.trace_state(step)
    } else {
        search.trace_change(step)
    }
    for parts in routes.chunk_by(|a, b| a.demand == b.demand).filter(|parts| parts.len() > 1) {
        search.trace(|| Step::Split { period, routes: parts.to_vec() });
    }
    for (facility, load) in loads.into_iter().enumerate() {
        if load > highest[facility] + NOTABLE_RISE {
            let before = std::mem::replace(&mut highest[facility], load);
            search.trace_change(|| {
                let held = Piece::held(facility, hold(&network.plan.facilities[facility], load));
                (Step::Raise { period, facility, before, load, cost: network.cost(highest) }, held.into())
            });
        }
    }
}
