//! Simulated annealing on layouts: tear a little up, or add a little, and mend.

use rand::RngExt;

use super::Step;
use super::layout::{Layout, Router};
use crate::contract::Search;
use crate::planners::conduit::Conduit;
use crate::run::{Rng, Stopped};

/// As shares of a laid edge's mean conduit cost.
const TEMPERATURES: (f64, f64) = (0.15, 0.005);
const MAX_TORN_EDGES: usize = 7;
/// While mending, conduit prices are multiplied by up to this, differently each time.
const NOISE: f64 = 1.35;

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
        let noise = (0..2 * network.rows.len()).map(|_| rng.random_range(1.0..NOISE)).collect();
        Self {
            is_user: (0..network.graph.node_count()).map(|node| network.plan.is_user(node)).collect(),
            router,
            rng,
            noise,
        }
    }

    /// Cools once, from the search's best design.
    pub async fn run(&mut self, moves: usize, search: &Search<Conduit>) -> Result<(), Stopped> {
        let network = self.router.network;
        let Some(mut layout) = search.best().map(|design| Layout::of(&design, network)) else {
            return Ok(());
        };
        let mut cost = self.router.settle(&mut layout);
        let laid: Vec<f64> = (0..layout.laid.len())
            .filter(|&edge| layout.laid[edge])
            .map(|edge| network.conduit[edge])
            .collect();
        if laid.is_empty() {
            return Ok(());
        }
        search.trace(|| Step::Anneal { moves });
        let mut temperature = TEMPERATURES.0 * laid.iter().sum::<f64>() / laid.len() as f64;
        let cooling = libm::pow(TEMPERATURES.1 / TEMPERATURES.0, 1.0 / moves as f64);
        for _ in 0..moves {
            search.checkpoint().await?;
            let mut trial = layout.clone();
            self.disturb(&mut trial);
            let (shift, noise) = (below(layout.laid.len(), &mut self.rng), &self.noise);
            self.router.connect(&mut trial, |edge| network.conduit[edge] * noise[edge + shift], 1.0, None);
            let trial_cost = self.router.settle(&mut trial);
            if trial_cost - cost <= -temperature * libm::log(self.rng.random_range(f64::MIN_POSITIVE..1.0)) {
                (layout, cost) = (trial, trial_cost);
                self.router.offer(&layout, cost, search);
            }
            temperature *= cooling;
        }
        Ok(())
    }

    fn disturb(&mut self, layout: &mut Layout) {
        let network = self.router.network;
        let laid: Vec<usize> = (0..layout.laid.len()).filter(|&edge| layout.laid[edge]).collect();
        let Some(&edge) = laid.get(below(laid.len().max(1), &mut self.rng)) else { return };
        let node = network.graph.ends(edge)[below(2, &mut self.rng)];
        let hops = network.graph.hops_from(node);
        match below(20, &mut self.rng) {
            0 if layout.open.len() > 1 => self.move_hub(layout),
            1..8 => {
                // A new edge, often in place of one at the same node.
                layout.laid[edge] = self.rng.random_bool(0.4);
                layout.laid[hops[below(hops.len(), &mut self.rng)].edge] = true;
            }
            _ => self.tear_up(layout, edge),
        }
        self.prune_dead_ends(layout, &laid);
    }

    fn move_hub(&mut self, layout: &mut Layout) {
        let hubs = &self.router.network.hubs;
        let open: Vec<usize> = layout.open_hubs().collect();
        let (old, new) = (open[below(open.len(), &mut self.rng)], below(hubs.len(), &mut self.rng));
        layout.open[new] = true;
        if !hubs[old].locked_in && (old != new || open.len() > 1) && self.rng.random_bool(0.7) {
            layout.open[old] = false;
        }
    }

    /// A small connected patch of conduit.
    fn tear_up(&mut self, layout: &mut Layout, first: usize) {
        let graph = &self.router.network.graph;
        let mut border = vec![first];
        for _ in 0..=below(MAX_TORN_EDGES, &mut self.rng) {
            let Some(edge) =
                (!border.is_empty()).then(|| border.swap_remove(below(border.len(), &mut self.rng)))
            else {
                break;
            };
            layout.laid[edge] = false;
            border.extend(
                graph
                    .ends(edge)
                    .into_iter()
                    .flat_map(|end| graph.hops_from(end))
                    .map(|hop| hop.edge)
                    .filter(|&next| layout.laid[next]),
            );
        }
    }

    /// Conduit that now leads nowhere would look free to the mending, and draw it back to the old way.
    fn prune_dead_ends(&self, layout: &mut Layout, before: &[usize]) {
        let network = self.router.network;
        let torn = before.iter().filter(|&&edge| !layout.laid[edge]);
        let mut loose: Vec<usize> = torn.flat_map(|&edge| network.graph.ends(edge)).collect();
        while let Some(node) = loose.pop() {
            let is_needed =
                self.is_user[node] || layout.open_hubs().any(|hub| network.hubs[hub].node == node);
            let mut hops = network.graph.hops_from(node).iter().filter(|hop| layout.laid[hop.edge]);
            if let (false, Some(&only), None) = (is_needed, hops.next(), hops.next()) {
                layout.laid[only.edge] = false;
                loose.push(only.node);
            }
        }
    }
}

fn below(count: usize, rng: &mut Rng) -> usize {
    rng.random_range(0..count as u32) as usize
}
