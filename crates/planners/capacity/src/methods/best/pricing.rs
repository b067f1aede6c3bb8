//! Heuristic pricing: finds short paths in many periods at once. No bound rests on it, so it need not be
//! exact.
//!
//! This is Bellman-Ford with one period in each lane of a vector. Nodes are swept in the order of their
//! distance under the mean duals, and back, so a few sweeps settle nearly everything.

use trunkline_core::graph::{Graph, Hop};

use super::parameters::PARAMETERS;

pub const LANES: usize = 24;

type Lanes = [f32; LANES];

pub struct HeuristicPricer<'a> {
    graph: &'a Graph,
    /// By edge.
    lengths: Vec<Lanes>,
    /// By node.
    distances: Vec<Lanes>,
}

impl<'a> HeuristicPricer<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let lanes = |count| vec![[0.0; LANES]; count];
        Self { graph, lengths: lanes(graph.edge_count()), distances: lanes(graph.node_count()) }
    }

    /// The lengths must be positive.
    pub fn set_lengths(&mut self, lane: usize, lengths: impl Iterator<Item = f64>) {
        self.lengths.iter_mut().zip(lengths).for_each(|(lanes, length)| lanes[lane] = length as f32);
    }

    /// Estimates the distances to the first node of `order`.
    pub fn explore(&mut self, order: &[u32]) {
        self.distances.fill([f32::INFINITY; LANES]);
        self.distances[order[0] as usize] = [0.0; LANES];
        for sweep in 0..PARAMETERS.sweeps {
            if sweep % 2 == 0 {
                order.iter().for_each(|&node| self.relax(node as usize));
            } else {
                order.iter().rev().for_each(|&node| self.relax(node as usize));
            }
        }
    }

    fn relax(&mut self, node: usize) {
        let mut least = self.distances[node];
        for hop in self.graph.hops_from(node) {
            let (beyond, lengths) = (&self.distances[hop.node], &self.lengths[hop.edge]);
            for lane in 0..LANES {
                // Unlike `min`, this comparison is one vector instruction.
                let distance = beyond[lane] + lengths[lane];
                least[lane] = if distance < least[lane] { distance } else { least[lane] };
            }
        }
        self.distances[node] = least;
    }

    /// Writes the path from `source` to `sink` into `edges`. Fails where rounding hides the way down.
    pub fn descend(&self, lane: usize, source: usize, sink: usize, edges: &mut Vec<u32>) -> bool {
        edges.clear();
        let mut node = source;
        while node != sink {
            let hops = self.graph.hops_from(node);
            // Floats that are not negative sort as their bits do.
            let through =
                |hop: &&Hop| (self.distances[hop.node][lane] + self.lengths[hop.edge][lane]).to_bits();
            let descends = |hop: &&Hop| self.distances[hop.node][lane] < self.distances[node][lane];
            let Some(hop) = hops.iter().min_by_key(through).filter(descends) else { return false };
            edges.push(hop.edge as u32);
            node = hop.node;
        }
        true
    }
}
