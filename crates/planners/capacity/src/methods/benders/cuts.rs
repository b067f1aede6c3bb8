//! Benders cuts: metric inequalities on the capacities `y`.
//!
//! For any lengths `π ≥ 0` of the channels, a state can be routed only if `Σ_c π_c y_c ≥ Σ_k d_k dist_π(k)`, where
//! `d_k` is a demand and `dist_π(k)` the shortest path that it may take (Iri 1971; Onaga and Kakusho 1971). With
//! routing costs `r`, the cost `θ` of routing it has `θ + Σ_c π_c y_c ≥ Σ_k d_k dist_{r+π}(k)`.

use std::hash::{DefaultHasher, Hasher};

use trunkline_run::{Stopped, work};
use trunkline_solver::model::{Term, merge_terms};

use super::flow::{Router, StateFlow};
use crate::peak;

/// A dual this much below the highest is the solver's rounding.
const NEGLIGIBLE_DUAL: f64 = 1e-9;

/// `Σ_e weight_e y_e ≥ rhs`, with the cost of routing a period on the left if one is named.
pub struct Cut {
    /// By rising edge.
    pub weights: Vec<Term>,
    pub rhs: f64,
    pub routing: Option<usize>,
}

impl Cut {
    /// The edges together carry at least `rhs`.
    pub fn cutset(edges: impl Iterator<Item = usize>, rhs: f64) -> Self {
        Self { weights: edges.map(|edge| (edge, 1.0)).collect(), rhs, routing: None }
    }

    pub fn activity(&self, capacities: &[f64]) -> f64 {
        self.weights.iter().map(|&(edge, weight)| weight * capacities[edge]).sum()
    }

    /// The same for cuts that differ only in `rhs`.
    pub fn key(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        hasher.write_u64(self.routing.map_or(u64::MAX, |period| period as u64));
        self.weights.iter().for_each(|&(edge, weight)| {
            hasher.write_u64((edge as u64) << 32 | u64::from((weight as f32).to_bits()))
        });
        hasher.finish()
    }
}

impl Router<'_> {
    /// The cut of these `duals`, which are by channel. `None` if it says nothing.
    pub async fn metric_cut(
        &mut self,
        flow: &StateFlow,
        duals: &[f64],
        with_routing: bool,
    ) -> Result<Option<Cut>, Stopped> {
        let (network, state, mut duals) = (self.network, flow.state, duals.to_vec());
        flow.down.iter().for_each(|&channel| duals[channel] = 0.0);
        let routing = (with_routing && state.failure.is_none() && network.plan.has_routing_costs())
            .then_some(state.period);
        let highest = peak(&duals);
        let scale = if routing.is_some() { 1.0 } else { highest };
        duals
            .iter_mut()
            .for_each(|dual| *dual = if *dual > NEGLIGIBLE_DUAL * highest { *dual / scale } else { 0.0 });
        let costs = if routing.is_some() { self.routing_costs(state) } else { vec![0.0; self.prices.len()] };
        let mut lengths = flow.by_channel(network, &costs, f64::INFINITY);
        lengths.iter_mut().zip(&duals).for_each(|(length, dual)| *length += dual);
        let (circuits, mut rhs) = (&self.circuits[state.period], 0.0);
        for commodity in network.commodities.iter().filter(|_| scale > 0.0) {
            self.run.spend(self.pricer.grow(commodity, &lengths)).await?;
            let wanted = commodity.sources.iter().filter(|source| {
                circuits[source.demand] > 0.0 && !flow.demands[source.demand].key.is_empty()
            });
            rhs +=
                wanted.map(|source| circuits[source.demand] * self.pricer.least_length(source)).sum::<f64>();
        }
        let weights = duals
            .iter()
            .enumerate()
            .filter(|&(_, &dual)| dual > 0.0)
            .map(|(channel, &dual)| (network.edge_of(channel), dual));
        Ok((rhs > 0.0).then(|| Cut { weights: merge_terms(weights.collect()), rhs, routing }))
    }

    /// The cutset inequality `y(δ(S)) ≥ d(δ(S))` for each component `S` that is left without the edges that are down or
    /// removed. Such cuts round well to whole modules.
    pub fn component_cuts(&self, flow: &StateFlow, is_removed: impl Fn(usize) -> bool) -> Vec<Cut> {
        let (network, graph) = (self.network, &self.network.graph);
        let is_down = network.down_in(flow.state.failure);
        let part = graph.components_over(|edge| !is_down[edge] && !is_removed(edge));
        // By part: the edges that work, whether any is down, and what leaves and enters it, without and with 1+1.
        let mut sides = vec![(Vec::new(), false, [[0.0; 2]; 2]); part.len()];
        for (edge, &is_down) in is_down.iter().enumerate() {
            let ends = graph.ends(edge).map(|end| part[end]);
            for side in ends.into_iter().filter(|_| ends[0] != ends[1]) {
                sides[side].0.extend((!is_down).then_some(edge));
                sides[side].1 |= is_down;
            }
        }
        for ((demand, own), circuits) in
            network.plan.demands.iter().zip(&flow.demands).zip(&self.circuits[flow.state.period])
        {
            let ([from, to], kind) = (demand.ends.map(|end| part[end]), usize::from(demand.is_paired));
            let is_lost = own.key.is_empty()
                || flow
                    .state
                    .failure
                    .is_some_and(|failure| network.plan.failures[failure].takes_end_of(demand));
            if !is_lost && demand.far_ends().all(|end| part[end] != from) {
                sides[from].2[0][kind] += circuits;
                sides[to].2[1][kind] +=
                    if demand.far_ends().all(|end| part[end] == to) { *circuits } else { 0.0 };
            }
        }
        self.run.count(work::visits(flow.demands.len() + graph.edge_count()));
        let cut = |(edges, has_failed, directions): (Vec<usize>, bool, [[f64; 2]; 2])| {
            let [out, back] =
                directions.map(|[plain, paired]| plain + paired * if has_failed { 1.0 } else { 2.0 });
            let rhs = if network.plan.is_duplex { out.max(back) } else { out + back };
            (rhs > 0.0).then(|| Cut::cutset(edges.into_iter(), rhs))
        };
        sides.into_iter().filter_map(cut).collect()
    }
}
