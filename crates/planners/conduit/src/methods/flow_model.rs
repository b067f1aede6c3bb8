//! The paper's own approach: the whole multicommodity model, handed to branch-and-bound.

use trunkline_core::contract::{Search, relative_gap};
use trunkline_run::Stopped;
use trunkline_search::exact::{self, Scope};
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::mip::MipOptions;

use super::Step;
use super::flows::Flows;
use crate::input::most_cables;
use crate::model::FlowModel;
use crate::network::Network;
use crate::{Conduit, Piece};

const MAX_FLOWS: usize = 200_000;
/// An LP's value this close to 0 or 1 is whole.
const NOISE: f64 = 1e-6;

pub fn refusal(plan: &Conduit) -> Option<String> {
    let flows = most_cables(plan).saturating_mul(2 * plan.edges.len());
    (flows > MAX_FLOWS).then(|| {
        format!("Its model would have {flows} flow variables, and the limit is {MAX_FLOWS}. Use best.")
    })
}

pub async fn solve(network: &Network<'_>, search: &Search<Conduit>) -> Result<(), Stopped> {
    let mut model = FlowModel::new(network, &network.hub_locks(), false);
    let arcs: Vec<usize> = (0..2 * network.graph.edge_count()).collect();
    for commodity in network.commodities(|_| true) {
        search.checkpoint().await?;
        model.add_commodity(network, commodity, &arcs);
    }
    let model = model.finish(network);
    search.trace(|| Step::Model {
        cables: network.commodities(|_| true).len(),
        variables: model.model.variables.len(),
        constraints: model.model.constraints.len(),
    });

    let mut lp = Lp::new(&model.model);
    let relaxed =
        (lp.solve_to_proof(&search.run).await? == LpStatus::Optimal).then(|| lp.proved_bound().max(0.0));
    if let Some(bound) = relaxed {
        search.trace_state(|| relaxation_step(network, &model, &lp.values(), bound));
        search.prove(bound);
        search.report("lp_bound", bound);
    }
    drop(lp);
    let node_limit = search.goal.iterations.unwrap_or(u64::MAX);
    let options = MipOptions {
        gap: search.goal.gap,
        node_limit,
        cuts: false,
        neighbourhoods: false,
        ..MipOptions::default()
    };
    let ending =
        exact::solve(&model.model, &mut Flows { network, model: &model }, Scope::WholePlan, &options, search)
            .await;
    if let Some((cost, bound)) = search.objective().zip(relaxed)
        && let Some(gap) = relative_gap(cost, bound)
    {
        search.trace(|| Step::Compare { cost, bound, gap });
        search.report("lp_gap", gap);
    }
    ending.map(drop)
}

/// With the share of each hub and conduit that the LP takes.
fn relaxation_step(
    network: &Network,
    model: &FlowModel,
    values: &[f64],
    bound: f64,
) -> (Step, Vec<(Piece, f64)>) {
    let share = |variable: usize| match values[variable] {
        value if (value - value.round()).abs() <= NOISE => value.round(),
        value => value,
    };
    let (mut hubs, mut fractional_edges, mut pieces) = (Vec::new(), 0, Vec::new());
    for (hub, &variable) in
        network.hubs.iter().zip(&model.hubs).filter(|&(_, &variable)| share(variable) > 0.0)
    {
        hubs.push((hub.node, share(variable)));
        pieces.push((Piece::Hub(hub.node), share(variable)));
    }
    for (&row, variable) in network.rows.iter().zip(&model.edges) {
        let share = variable.map_or(0.0, share);
        fractional_edges += usize::from(share.fract() > 0.0);
        pieces.push((Piece::Conduit(row), share));
    }
    (Step::Relax { bound, hubs, fractional_edges }, pieces)
}
