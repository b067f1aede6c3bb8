//! What every design must hold, whatever its routes.
//!
//! Put any toll on each edge. The demands of a situation pay at least the tolls of their cheapest paths, and an edge
//! collects at most its toll on all its room. So the tolled room is at least those payments: a metric inequality.

use crate::graph::ShortestPaths;
use crate::planners::capacity::network::{Network, Situation};
use crate::solver::model::Term;

/// A toll this much below the highest is the solver's rounding.
const NEGLIGIBLE_TOLL: f64 = 1e-9;

/// The room on these edges, times their weights, is at least `need`. The highest weight is 1.
pub struct Cut {
    pub weights: Vec<Term>,
    pub need: f64,
}

impl Cut {
    /// `None` if it asks for nothing.
    pub fn metric(network: &Network, situation: Situation, tolls: &[f64]) -> Option<Self> {
        let is_down = network.down_in(situation);
        let working = || (0..tolls.len()).filter(|&edge| !is_down[edge]);
        let highest = working().map(|edge| tolls[edge]).fold(0.0, f64::max);
        let weight =
            |edge: usize| if tolls[edge] > NEGLIGIBLE_TOLL * highest { tolls[edge] / highest } else { 0.0 };
        let lengths: Vec<_> =
            (0..tolls.len()).map(|edge| if is_down[edge] { f64::INFINITY } else { weight(edge) }).collect();
        let (mut tree, mut need) = (ShortestPaths::new(&network.graph), 0.0);
        for commodity in network.commodities.iter().filter(|_| highest > 0.0) {
            tree.grow(commodity.sink, |hop| lengths[hop.edge]);
            for source in &commodity.sources {
                let circuits = network.circuits_in(source.demand, situation);
                need += if circuits > 0.0 { circuits * tree.distance(source.node) } else { 0.0 };
            }
        }
        let weights = working().map(|edge| (edge, lengths[edge])).filter(|&(_, weight)| weight > 0.0);
        (need > 0.0).then(|| Self { weights: weights.collect(), need })
    }

    /// Around each part that the network falls into without these edges. Such cuts round well to whole modules.
    pub fn around_parts(
        network: &Network,
        situation: Situation,
        is_border: impl Fn(usize) -> bool,
    ) -> Vec<Self> {
        let (graph, is_down) = (&network.graph, network.down_in(situation));
        let part = graph.components_over(|edge| !is_down[edge] && !is_border(edge));
        let mut cuts: Vec<_> = part.iter().map(|_| Self { weights: Vec::new(), need: 0.0 }).collect();
        let sides =
            |ends: [usize; 2]| Some(ends.map(|end| part[end])).filter(|[a, b]| a != b).into_iter().flatten();
        for edge in (0..graph.edge_count()).filter(|&edge| !is_down[edge]) {
            sides(graph.ends(edge)).for_each(|side| cuts[side].weights.push((edge, 1.0)));
        }
        for (index, demand) in network.plan.demands.iter().enumerate() {
            sides(demand.ends).for_each(|side| cuts[side].need += network.circuits_in(index, situation));
        }
        cuts.retain(|cut| cut.need > 0.0);
        cuts
    }

    /// By how much these rooms miss it.
    pub fn shortfall(&self, rooms: &[f64]) -> f64 {
        self.need - self.weights.iter().map(|&(edge, weight)| weight * rooms[edge]).sum::<f64>()
    }
}
