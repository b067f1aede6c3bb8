//! Phase one: brings every state within the limits on new capacity, or proves by a metric inequality that one
//! cannot fit.

use trunkline_core::contract::{Reason, Search, listed};
use trunkline_run::Stopped;

use super::cuts::Cut;
use super::flow::{StateFlows, fits, overflows};
use super::subproblem::solve_subproblem;
use crate::Capacity;
use crate::model::ArcFlowModel;
use crate::network::{FailureState, Network};
use crate::tariff::Segment;

pub async fn find_feasible(
    network: &Network<'_>,
    arc_flow: &ArcFlowModel<'_>,
    flows: &mut StateFlows<'_>,
    search: &Search<Capacity>,
) -> Result<(), Stopped> {
    let limits: Vec<f64> = network
        .tariffs
        .iter()
        .map(|tariff| tariff.segments.last().map_or(0.0, |segment| segment.end))
        .collect();
    let price = arc_flow.money_unit() / arc_flow.circuit_unit;
    let beyond = |_| vec![Segment { start: 0.0, end: f64::INFINITY, price }];
    let (mut capacities, mut is_refuted) = (limits.clone(), false);
    for flow in &mut flows.states {
        if fits(&flow.loads(capacities.len()), &capacities) {
            continue;
        }
        let duals = solve_subproblem(network, arc_flow, flow, &capacities, &beyond, &search.run).await?;
        let loads = flow.loads(capacities.len());
        if !is_refuted && !fits(&loads, &capacities) {
            let Some(cut) =
                Cut::metric(network, flow.state, &duals).filter(|cut| cut.violation(&limits) > 0.0)
            else {
                search.warn(
                    "The limits on new capacity are so nearly enough that rounding hides whether they are.",
                );
                return Err(Stopped);
            };
            search.explain(bottleneck(network, flow.state, &cut));
            is_refuted = true;
        }
        capacities
            .iter_mut()
            .zip(loads)
            .filter(|(capacity, load)| overflows(*load, **capacity))
            .for_each(|(capacity, load)| *capacity = load);
    }
    if is_refuted { Err(search.refute(vec![fix(network, &limits, &capacities)])) } else { Ok(()) }
}

fn bottleneck(network: &Network, FailureState { period, failure }: FailureState, cut: &Cut) -> Reason {
    let rows = || cut.weights.iter().map(|&(edge, _)| network.facilities[edge]);
    let failed = failure.map(|failure| format!(" if {} fails", network.plan.failures[failure].title()));
    let text = format!(
        "Even with all the new capacity that they can get, these facilities cannot carry period {}{}: {}.",
        period + 1,
        failed.unwrap_or_default(),
        listed(rows().map(|row| &network.plan.facilities[row].id))
    );
    Reason::new(text).rows("facilities", rows())
}

fn fix(network: &Network, limits: &[f64], needed: &[f64]) -> Reason {
    let raise = |edge: usize| {
        let facility = network.facility(edge);
        let (circuits, module) = ((needed[edge] - limits[edge]) / facility.usable, facility.module);
        let amount = if module > 0.0 { module * (circuits / module).ceil() } else { circuits };
        Reason::raise("max_new", format!("facility {}", facility.id), amount)
            .rows("facilities", [network.facilities[edge]])
    };
    Reason::fix("", false, (0..limits.len()).filter(|&edge| needed[edge] > limits[edge]).map(raise).collect())
}
