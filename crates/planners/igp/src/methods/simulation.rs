//! The routing under one set of metrics, step by step. It only serves a trace.

use std::cmp::Reverse;

use trunkline_core::contract::tidy;
use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::Step;
use super::network::Network;
use super::routing::{Routing, Scratch, UNREACHED};
use crate::Piece;
use crate::presets::Preset;

/// In the period with the most traffic.
pub async fn trace(network: &Network<'_>, preset: Preset, metrics: &[u32]) -> Result<(), Stopped> {
    let (plan, search) = (network.plan, network.search);
    search.trace_state(|| (Step::Rule { preset }, network.pieces(metrics, [])));
    let routing =
        Routing::new(network, metrics, None, &[plan.busiest_period], &mut Scratch::new(network)).await?;
    let mut utilisations = vec![0.0; network.arc_count()];
    for (index, (&(destination, ref demands), dag)) in
        network.destinations.iter().zip(&routing.dags).enumerate()
    {
        let origins = demands.iter().map(|&demand| plan.demands[demand].from);
        let origins = origins.map(|node| (node, dag.distances[node])).filter(|origin| origin.1 < UNREACHED);
        search.trace(|| Step::Paths { destination, origins: origins.collect() });
        let mut nodes = Vec::from_iter((0..plan.nodes.len()).filter(|&node| dag.flows[node] > 0));
        nodes.retain(|&node| (1..UNREACHED).contains(&dag.distances[node]));
        nodes.order_by_key(|&node| Reverse(dag.distances[node]));
        for node in nodes {
            let arcs = Vec::from_iter(routing.next_hops(index, node).map(|exit| exit.arc));
            let (flow, count) = (dag.flows[node] as f64, arcs.len() as f64);
            arcs.iter().for_each(|&arc| utilisations[arc] += flow / count * network.unit_utilisations[arc]);
            let loads = arcs.iter().map(|&arc| (Piece::Load(arc), tidy(utilisations[arc]))).collect();
            search.trace_change(|| {
                (Step::Split { destination, node, traffic: flow / network.scale, arcs }, loads)
            });
        }
        search.run.spend(network.routing_work() / routing.dags.len() as u64).await?;
    }
    let busiest = utilisations.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
    if let Some((arc, utilisation)) = busiest {
        search.trace(|| Step::Peak { arc, utilisation });
    }
    Ok(())
}
