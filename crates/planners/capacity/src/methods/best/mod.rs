//! All periods together: PDHG with column generation, and the simplex method to finish small plans.

mod crossover;
mod duals;
mod parameters;
mod path_set;
mod pdhg;
mod period;
mod pricing;

use trunkline_core::contract::{Planner, Search, relative_gap};
use trunkline_run::Stopped;
use trunkline_solver::lp::Lp;

use self::crossover::crossover;
use self::parameters::PARAMETERS;
use self::pdhg::{Bounds, Pdhg};
use super::binding::Binding;
use super::{Step, direct_routing, prepare, solve_lp};
use crate::model::ArcFlowModel;
use crate::network::{FailureState, Network, Routing};
use crate::tariff::Tariff;
use crate::{Capacity, Design, peak};

pub async fn solve(plan: &Capacity, search: &Search<Capacity>) -> Result<(), Stopped> {
    let whole = Network::new(plan);
    start_from_shortest_paths(&whole, search).await?;
    let network = prepare(&whole, search).await?;
    let binding = Binding::new(plan, &search.run).await?;
    search.trace(|| Step::Bind { periods: binding.periods.len() });
    let direct = direct_routing(&network, Tariff::lowest_price, &search.run).await?;

    let size = ArcFlowModel::size_per_period(&network) * binding.periods.len() as f64;
    let limit = search.goal.iterations.unwrap_or(u64::MAX);
    if size > PARAMETERS.small_model {
        let rounds = if size > PARAMETERS.max_simplex_model {
            limit
        } else {
            limit.min(PARAMETERS.rounds_before_simplex)
        };
        run_rounds(&network, &binding, &direct, rounds, search).await?;
        if rounds == limit {
            return Ok(());
        }
    }
    solve_exactly(&network, &binding, &direct, search).await
}

/// A first design and bound, from the shortest paths at each facility's lowest price. The bound is
/// `lock_cost + max_t Σ_k d_kt dist(k)`.
async fn start_from_shortest_paths(network: &Network<'_>, search: &Search<Capacity>) -> Result<(), Stopped> {
    let routing = direct_routing(network, Tariff::lowest_price, &search.run).await?;
    let design = network.design(std::slice::from_ref(&routing), &vec![0; network.plan.periods]);
    search.trace_state(|| (Step::Direct, network.plan.pieces(&design)));
    search.offer(design);
    if let Some(draft) = search.take_remains() {
        search.offer_repaired(repair(network, &draft, &routing));
    }
    let mut least_costs = vec![0.0; network.plan.periods];
    for (demand, paths) in network.plan.demands.iter().zip(&routing) {
        let edges = paths.iter().flat_map(|path| &path.edges);
        let price: f64 = edges.map(|&edge| network.tariffs[edge].lowest_price()).sum();
        least_costs.iter_mut().zip(&demand.circuits).for_each(|(cost, circuits)| *cost += price * circuits);
    }
    search.prove(network.lock_cost + peak(&least_costs));
    Ok(())
}

/// Spreads each demand over its old paths as before, and holds what that needs. One with none left goes `direct`.
fn repair(network: &Network, draft: &Design, direct: &Routing) -> Design {
    let mut routings = network.routings(draft);
    for (paths, direct) in routings.iter_mut().flat_map(|routing| routing.iter_mut().zip(direct)) {
        if paths.is_empty() {
            paths.clone_from(direct);
        }
    }
    network.design(&routings, &Vec::from_iter(0..routings.len()))
}

/// Offers the design that has these routings in the binding periods.
fn offer(network: &Network, binding: &Binding, routings: &[Routing], search: &Search<Capacity>) {
    search.offer(network.design(routings, &binding.slots));
}

async fn run_rounds(
    network: &Network<'_>,
    binding: &Binding,
    direct: &Routing,
    rounds: u64,
    search: &Search<Capacity>,
) -> Result<(), Stopped> {
    let start = search.take_external_incumbent().map(|design| network.routings(&design));
    let mut pdhg = Pdhg::new(network, &binding.periods, start.as_deref(), direct);
    let mut best_routings = Vec::new();
    for round in 1..=rounds {
        if let Some(design) = search.take_external_incumbent() {
            pdhg.add_paths(&network.routings(&design));
        }
        let Bounds { cost, bound } = pdhg.round(round, &search.run).await?;
        search.trace(|| Step::Round { round, paths: pdhg.path_count(), cost, bound });
        let least = search.objective().map_or(cost, |best| best.min(cost));
        if cost == least {
            best_routings = pdhg.routings();
        }
        // Reaching the goal stops the run, so this is the last chance for a crossover.
        let gap = relative_gap(least, search.bound().map_or(bound, |known| known.max(bound)));
        if gap.is_some_and(|gap| gap <= search.goal.gap)
            && !best_routings.is_empty()
            && let Ok(Some(basic)) = crossover(network, &best_routings, &search.run).await
        {
            offer(network, binding, &basic, search);
        }
        if cost == least {
            offer(network, binding, &best_routings, search);
        }
        search.prove(bound);
    }
    Ok(())
}

async fn solve_exactly(
    network: &Network<'_>,
    binding: &Binding,
    fallback: &Routing,
    search: &Search<Capacity>,
) -> Result<(), Stopped> {
    let arc_flow = ArcFlowModel::new(network);
    let model = arc_flow.model(&FailureState::all(network.plan, &binding.periods));
    let (variables, constraints) = (model.variables.len(), model.constraints.len());
    search.trace(|| Step::Simplex { variables, constraints });
    let mut lp = Lp::new(&model);
    solve_lp(&mut lp, search).await?;
    let values = lp.values();
    let routing = |(slot, &period)| arc_flow.routing(&values, slot, FailureState::intact(period), fallback);
    offer(network, binding, &binding.periods.iter().enumerate().map(routing).collect::<Vec<_>>(), search);
    search.prove(arc_flow.cost(lp.proved_bound()));
    Ok(())
}
