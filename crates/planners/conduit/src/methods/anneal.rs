//! Simulated annealing by ruin and recreate: a move removes some conduit, adds an edge or moves a hub, and then
//! reconnects the topology.

use rand::RngExt;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped, work};
use trunkline_search::annealing::{self, Metropolis, Moves, StageLength};

use super::Step;
use super::topology::{Router, Topology};
use crate::Conduit;

/// Of the annealing.
struct Parameters {
    /// As a share of a laid edge's mean conduit cost.
    first_temperature: f64,
    /// Likewise.
    last_temperature: f64,
    /// A ruin removes up to this many edges.
    max_removed_edges: usize,
    /// In reconnecting, each edge's conduit cost is multiplied by a random factor from 1 to this.
    noise: f64,
}

const PARAMETERS: Parameters =
    Parameters { first_temperature: 0.15, last_temperature: 0.005, max_removed_edges: 7, noise: 1.35 };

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
        let cost = self.router.route(&mut topology);
        let laid: Vec<f64> = (0..topology.laid.len())
            .filter(|&edge| topology.laid[edge])
            .map(|edge| network.conduit[edge])
            .collect();
        if laid.is_empty() {
            return Ok(());
        }
        search.trace(|| Step::Anneal { moves });
        let schedule = annealing::Parameters {
            scale: laid.iter().sum::<f64>() / laid.len() as f64,
            first_temperature: PARAMETERS.first_temperature,
            last_temperature: PARAMETERS.last_temperature,
            stages: moves as u64,
            stage_length: StageLength::Moves(1),
            max_work: None,
        };
        schedule.cool(&mut Walk { annealer: self, topology, cost, search }, &search.run).await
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

/// The current solution of one cooling.
struct Walk<'w, 'a> {
    annealer: &'w mut Annealer<'a>,
    topology: Topology,
    cost: f64,
    search: &'w Search<Conduit>,
}

impl Moves for Walk<'_, '_> {
    fn cost(&self) -> f64 {
        self.cost
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        let mut trial = self.topology.clone();
        self.annealer.perturb(&mut trial);
        let Annealer { router, rng, noise, .. } = &mut *self.annealer;
        let (network, shift) = (router.network, below(trial.laid.len(), rng));
        router.connect(&mut trial, |edge| network.conduit[edge] * noise[edge + shift], 1.0, None);
        let cost = router.route(&mut trial);
        // About one search to reconnect, and one from each open hub, over both directions of every edge.
        let work = work::visits(2 * trial.laid.len() * (1 + trial.open_hubs().count()));
        if cost - self.cost <= metropolis.threshold(rng) {
            (self.topology, self.cost) = (trial, cost);
        }
        Ok(Some(work))
    }

    fn keep_best(&mut self) {
        self.annealer.router.offer(&self.topology, self.cost, self.search);
    }
}

fn below(count: usize, rng: &mut Rng) -> usize {
    rng.random_range(0..count as u32) as usize
}
