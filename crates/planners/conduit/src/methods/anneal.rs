//! Simulated annealing by ruin and recreate: a move removes some conduit, adds an edge or moves a hub, and then
//! reconnects the topology.

use rand::RngExt;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped};

use super::Step;
use super::topology::{Router, Topology};
use crate::Conduit;

/// Of the annealing. A move that costs Δ more is accepted if Δ ≤ −T ln U, with U uniform.
struct Parameters {
    /// T falls geometrically from the first to the second, as shares of a laid edge's mean conduit cost.
    temperatures: (f64, f64),
    /// A ruin removes up to this many edges.
    max_removed_edges: usize,
    /// In reconnecting, each edge's conduit cost is multiplied by a random factor from 1 to this.
    noise: f64,
}

const PARAMETERS: Parameters = Parameters { temperatures: (0.15, 0.005), max_removed_edges: 7, noise: 1.35 };

pub struct Annealer<'a> {
    router: Router<'a>,
    rng: Rng,
    /// Whether a node's conduit may end there.
    is_user: Vec<bool>,
    noise: Vec<f64>,
}

impl<'a> Annealer<'a> {
    pub fn new(router: Router<'a>, mut rng: Rng) -> Self {
        let network = router.network;
        let noise = (0..2 * network.rows.len()).map(|_| rng.random_range(1.0..PARAMETERS.noise)).collect();
        Self {
            is_user: (0..network.graph.node_count()).map(|node| network.plan.is_user(node)).collect(),
            router,
            rng,
            noise,
        }
    }

    /// Cools once, from the incumbent.
    pub async fn run(&mut self, moves: usize, search: &Search<Conduit>) -> Result<(), Stopped> {
        let network = self.router.network;
        let Some(mut topology) = search.best().map(|design| Topology::of(&design, network)) else {
            return Ok(());
        };
        let mut cost = self.router.route(&mut topology);
        let laid: Vec<f64> = (0..topology.laid.len())
            .filter(|&edge| topology.laid[edge])
            .map(|edge| network.conduit[edge])
            .collect();
        if laid.is_empty() {
            return Ok(());
        }
        search.trace(|| Step::Anneal { moves });
        let mut temperature = PARAMETERS.temperatures.0 * laid.iter().sum::<f64>() / laid.len() as f64;
        let cooling = libm::pow(PARAMETERS.temperatures.1 / PARAMETERS.temperatures.0, 1.0 / moves as f64);
        for _ in 0..moves {
            search.checkpoint().await?;
            let mut trial = topology.clone();
            self.perturb(&mut trial);
            let (shift, noise) = (below(topology.laid.len(), &mut self.rng), &self.noise);
            self.router.connect(&mut trial, |edge| network.conduit[edge] * noise[edge + shift], 1.0, None);
            let trial_cost = self.router.route(&mut trial);
            if trial_cost - cost <= -temperature * libm::log(self.rng.random_range(f64::MIN_POSITIVE..1.0)) {
                (topology, cost) = (trial, trial_cost);
                self.router.offer(&topology, cost, search);
            }
            temperature *= cooling;
        }
        Ok(())
    }

    fn perturb(&mut self, topology: &mut Topology) {
        let network = self.router.network;
        let laid: Vec<usize> = (0..topology.laid.len()).filter(|&edge| topology.laid[edge]).collect();
        let Some(&edge) = laid.get(below(laid.len().max(1), &mut self.rng)) else { return };
        let node = network.graph.ends(edge)[below(2, &mut self.rng)];
        let hops = network.graph.hops_from(node);
        match below(20, &mut self.rng) {
            0 if topology.open.len() > 1 => self.move_hub(topology),
            1..8 => {
                // A new edge, often in place of one at the same node.
                topology.laid[edge] = self.rng.random_bool(0.4);
                topology.laid[hops[below(hops.len(), &mut self.rng)].edge] = true;
            }
            _ => self.remove_patch(topology, edge),
        }
        self.prune_dead_ends(topology, &laid);
    }

    fn move_hub(&mut self, topology: &mut Topology) {
        let hubs = &self.router.network.hubs;
        let open: Vec<usize> = topology.open_hubs().collect();
        let (old, new) = (open[below(open.len(), &mut self.rng)], below(hubs.len(), &mut self.rng));
        topology.open[new] = true;
        if !hubs[old].locked_in && (old != new || open.len() > 1) && self.rng.random_bool(0.7) {
            topology.open[old] = false;
        }
    }

    /// Removes a small connected patch of conduit.
    fn remove_patch(&mut self, topology: &mut Topology, first: usize) {
        let graph = &self.router.network.graph;
        let mut frontier = vec![first];
        for _ in 0..=below(PARAMETERS.max_removed_edges, &mut self.rng) {
            let Some(edge) =
                (!frontier.is_empty()).then(|| frontier.swap_remove(below(frontier.len(), &mut self.rng)))
            else {
                break;
            };
            topology.laid[edge] = false;
            frontier.extend(
                graph
                    .ends(edge)
                    .into_iter()
                    .flat_map(|end| graph.hops_from(end))
                    .map(|hop| hop.edge)
                    .filter(|&next| topology.laid[next]),
            );
        }
    }

    /// Conduit that now leads nowhere would look free in reconnecting, and so bring the old path back.
    fn prune_dead_ends(&self, topology: &mut Topology, before: &[usize]) {
        let network = self.router.network;
        let removed = before.iter().filter(|&&edge| !topology.laid[edge]);
        let mut loose: Vec<usize> = removed.flat_map(|&edge| network.graph.ends(edge)).collect();
        while let Some(node) = loose.pop() {
            let is_needed =
                self.is_user[node] || topology.open_hubs().any(|hub| network.hubs[hub].node == node);
            let mut hops = network.graph.hops_from(node).iter().filter(|hop| topology.laid[hop.edge]);
            if let (false, Some(&only), None) = (is_needed, hops.next(), hops.next()) {
                topology.laid[only.edge] = false;
                loose.push(only.node);
            }
        }
    }
}

fn below(count: usize, rng: &mut Rng) -> usize {
    rng.random_range(0..count as u32) as usize
}
