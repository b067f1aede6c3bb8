//! Benders cuts: metric and cutset inequalities on the capacities `y`.
//!
//! For any edge lengths `π ≥ 0`, a state can be routed only if `Σ_e π_e y_e ≥ Σ_k d_k dist_π(k)`, where `d_k`
//! is a demand and `dist_π(k)` its shortest path over the working edges (Iri 1971; Onaga and Kakusho 1971).

use trunkline_core::graph::ShortestPaths;
use trunkline_solver::model::Term;

use crate::network::{FailureState, Network};

/// A dual this much below the highest is the solver's rounding.
const NEGLIGIBLE_DUAL: f64 = 1e-9;

/// `Σ_e weight_e y_e ≥ rhs`, in circuits. The highest weight is 1.
pub struct Cut {
    pub weights: Vec<Term>,
    pub rhs: f64,
}

impl Cut {
    /// The metric inequality for `π = duals / max(duals)`. `None` if its right-hand side is zero.
    pub fn metric(network: &Network, state: FailureState, duals: &[f64]) -> Option<Self> {
        let is_down = network.down_in(state);
        let working = || (0..duals.len()).filter(|&edge| !is_down[edge]);
        let highest = working().map(|edge| duals[edge]).fold(0.0, f64::max);
        let weight =
            |edge: usize| if duals[edge] > NEGLIGIBLE_DUAL * highest { duals[edge] / highest } else { 0.0 };
        let lengths: Vec<_> =
            (0..duals.len()).map(|edge| if is_down[edge] { f64::INFINITY } else { weight(edge) }).collect();
        let (mut tree, mut rhs) = (ShortestPaths::new(&network.graph), 0.0);
        for commodity in network.commodities.iter().filter(|_| highest > 0.0) {
            tree.grow(commodity.sink, |hop| lengths[hop.edge]);
            for source in &commodity.sources {
                let circuits = network.circuits_in(source.demand, state);
                rhs += if circuits > 0.0 { circuits * tree.distance(source.node) } else { 0.0 };
            }
        }
        let weights = working().map(|edge| (edge, lengths[edge])).filter(|&(_, weight)| weight > 0.0);
        (rhs > 0.0).then(|| Self { weights: weights.collect(), rhs })
    }

    /// The cutset inequality `y(δ(S)) ≥ d(δ(S))` for each component `S` that is left without the removed
    /// edges. Such cuts round well to whole modules.
    pub fn cutsets(network: &Network, state: FailureState, is_removed: impl Fn(usize) -> bool) -> Vec<Self> {
        let (graph, is_down) = (&network.graph, network.down_in(state));
        let part = graph.components_over(|edge| !is_down[edge] && !is_removed(edge));
        let mut cuts: Vec<_> = part.iter().map(|_| Self { weights: Vec::new(), rhs: 0.0 }).collect();
        let sides =
            |ends: [usize; 2]| Some(ends.map(|end| part[end])).filter(|[a, b]| a != b).into_iter().flatten();
        for edge in (0..graph.edge_count()).filter(|&edge| !is_down[edge]) {
            sides(graph.ends(edge)).for_each(|side| cuts[side].weights.push((edge, 1.0)));
        }
        for (index, demand) in network.plan.demands.iter().enumerate() {
            sides(demand.ends).for_each(|side| cuts[side].rhs += network.circuits_in(index, state));
        }
        cuts.retain(|cut| cut.rhs > 0.0);
        cuts
    }

    /// `rhs − Σ_e weight_e y_e`, which is positive if the cut is violated.
    pub fn violation(&self, capacities: &[f64]) -> f64 {
        self.rhs - self.weights.iter().map(|&(edge, weight)| weight * capacities[edge]).sum::<f64>()
    }
}
