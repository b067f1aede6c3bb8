//! The paper's own approach: the whole multicommodity model, handed to branch-and-bound.

use super::Step;
use super::layout::Flows;
use crate::contract::{Search, relative_gap};
use crate::planners::conduit::input::most_cables;
use crate::planners::conduit::model::FlowModel;
use crate::planners::conduit::network::Network;
use crate::planners::conduit::{Conduit, NAME};
use crate::run::Stopped;
use crate::search::exact::{self, Scope};
use crate::solver::lp::{Lp, LpStatus};
use crate::solver::mip::MipOptions;

const MOST_FLOWS: usize = 200_000;

pub fn refusal(plan: &Conduit) -> Option<String> {
    let flows = most_cables(plan).saturating_mul(2 * plan.edges.len());
    (flows > MOST_FLOWS)
        .then(|| format!("Its model would have {flows} flow variables, and the limit is {MOST_FLOWS}."))
}

pub async fn solve(network: &Network<'_>, search: &Search<Conduit>) -> Result<(), Stopped> {
    let mut model = FlowModel::new(network, &network.hub_locks(), false);
    let arcs: Vec<usize> = (0..2 * network.graph.edge_count()).collect();
    for commodity in network.commodities(|_| true) {
        search.checkpoint().await?;
        model.add_commodity(network, commodity, &arcs);
    }
    let model = model.finish();

    let mut lp = Lp::new(&model.model);
    let relaxed = (lp.solve(&search.run).await? == LpStatus::Optimal).then(|| lp.objective());
    drop(lp);
    if let Some(bound) = relaxed {
        search.run.trace(NAME, || Step::Relaxed { bound });
        search.prove(bound);
        search.report("lp_bound", bound);
    }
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
    if let Some(gap) =
        search.objective().zip(relaxed).and_then(|(objective, bound)| relative_gap(objective, bound))
    {
        search.report("lp_gap", gap);
    }
    ending.map(drop)
}
