//! Why a plan has no design, in the user's terms, and what would give it one.

mod cut;
mod fix;
pub mod plain;
pub mod terms;

use cut::Cut;
use fix::Fix;
pub use fix::route_with_overloads;
use trunkline_core::contract::{Lock, MAX_NAMED, Namer, Reason, shorten};
use trunkline_run::{Run, Stopped};
use trunkline_search::fallback::Decode;
use trunkline_solver::elastic;

use super::solution::PartialSolution;
use crate::Routing;
use crate::model::{ArcFlows, Rule};

/// On a larger arc-flow model, the solver would spend its work and prove nothing.
const MAX_COEFFICIENTS: f64 = 40_000.0;
/// Each has a sentence of its own.
const MAX_TOO_WIDE: usize = 5;

pub fn no_routing() -> Reason {
    Reason::new("No routing keeps within every trunk's limits and locks.")
}

/// Says more, after [`no_routing`]. `duals` are by trunk, and highest where the proof found it too small.
/// `crowded` routes the circuits as well as it can.
pub async fn refute(crowded: &PartialSolution<'_>, duals: &[f64]) -> Result<(), Stopped> {
    let (network, plan, search) = (crowded.network, crowded.network.plan, crowded.network.search);
    too_wide(plan).for_each(|reason| search.explain(reason));

    let is_full = |trunk| network.channels_of(trunk).any(|channel| crowded.is_overloaded(channel));
    let is_full: Vec<_> = network.trunks().map(is_full).map(f64::from).collect();
    let cut = Cut::find(network, [duals, &is_full]).await?;
    cut.iter().for_each(|cut| search.explain(cut.reason(plan)));

    let mut fix = Fix::of(crowded, cut.map_or(0.0, |cut| cut.least_price(plan)));
    let flows = (plan.coefficients() <= MAX_COEFFICIENTS).then(|| ArcFlows::new(plan, Namer::NONE));
    if let Some(flows) = &flows {
        fix.improve(plan, flows, &search.run).await;
    }
    fix.reason(plan)
        .into_iter()
        .filter(|_| crowded.unrouted().is_empty())
        .for_each(|reason| search.explain(reason));
    if let Some(flows) = &flows {
        single_releases(plan, flows, &fix, &search.run).await?.for_each(|reason| search.explain(reason));
    }
    Err(Stopped)
}

/// The circuits that cannot even leave one of their ends.
fn too_wide(plan: &Routing) -> impl Iterator<Item = Reason> {
    let mut widest = vec![0.0; plan.nodes.len()];
    for trunk in plan.trunks.iter().filter(|trunk| trunk.lock != Lock::Out) {
        trunk.ends.iter().for_each(|&end| widest[end] = trunk.bandwidth.max(widest[end]));
    }
    let reason = move |row: usize| {
        let circuit = &plan.circuits[row];
        let rate = circuit.rates[0].max(circuit.rates[1]);
        let end = circuit.ends.into_iter().find(|&end| rate > widest[end])?;
        let (id, node, needed) = (&circuit.id, &plan.nodes[end], shorten(rate, f64::ceil));
        let text =
            format!("Circuit {id} needs {needed}, but the widest trunk at {node} has {}.", widest[end]);
        Some(Reason::new(text).rows("circuits", [row]).rows("nodes", [end]))
    };
    (0..plan.circuits.len()).filter_map(reason).take(MAX_TOO_WIDE)
}

/// The locks and pins of which any one is enough to drop.
async fn single_releases(
    plan: &Routing,
    flows: &ArcFlows<'_>,
    fix: &Fix,
    run: &Run,
) -> Result<impl Iterator<Item = Reason>, Stopped> {
    let (mut trunks, mut circuits) = (Vec::new(), Vec::new());
    let is_choice =
        |&&(_, rule): &&(usize, Rule)| matches!(rule, Rule::Lock(_) | Rule::Pin(_)) && !fix.is_just(rule);
    for &(row, rule) in flows.rules.iter().filter(is_choice).take(MAX_NAMED) {
        let mut model = flows.model.clone();
        model.constraints.swap_remove(row);
        match (elastic::has_solution(model, run).await?, rule) {
            (Some(true), Rule::Lock(trunk)) => trunks.push(trunk),
            (Some(true), Rule::Pin(circuit)) => circuits.push(circuit),
            _ => {}
        }
    }
    let locks = Reason::any_one("release the lock on", "trunks", &trunks, |row| &plan.trunks[row].id);
    Ok(locks.into_iter().chain(Reason::any_one("unpin", "circuits", &circuits, |row| &plan.circuits[row].id)))
}
