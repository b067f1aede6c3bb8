//! Simulated annealing on whole routes: change the sizes of a few rings, and reroute greedily.
//!
//! Routing takes nearly all the time, so a move is routed only if the cost of its equipment leaves it a chance.

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped};

use super::Step;
use super::greedy::{Flows, Greedy};
use super::loading::Loading;
use super::moves::{Move, Moves};
use crate::Rings;
use crate::network::{Channel, Network, Path};

/// The tuning of one cooling. Temperatures are shares of `unit_cost`, the first design's cost per built unit
/// of ring.
///
/// `T = unit_cost × hot × (cold / hot)^progress`, and a move is accepted if `Δcost < −T ln u`, with `u`
/// uniform from 0 to 1. That is Metropolis's rule.
struct Parameters {
    /// A cooling has `min(moves_per_ring × rings, max_moves)` moves.
    moves_per_ring: usize,
    /// The limit on those moves.
    max_moves: usize,
    /// `progress = max(moves done / moves, arcs priced / max_work)`, so that a cooling takes a second or two
    /// at most.
    max_work: f64,
    /// The first cooling's first temperature.
    hot: f64,
    /// The last temperature.
    cold: f64,
    /// Later coolings draw `hot` from this range, and so keep more of the incumbent.
    reheated: Range<f64>,
    /// What better routes might save. A move is routed only if
    /// `Δequipment ≤ −T ln u + routing_saving × unit_cost`.
    routing_saving: f64,
    /// The chance that a flow is rerouted though it is on no shrunk ring.
    reroute_chance: f64,
    /// The same for a flow on a ring that touches a shrunk one.
    reroute_chance_nearby: f64,
}

const PARAMETERS: Parameters = Parameters {
    moves_per_ring: 300,
    max_moves: 40_000,
    max_work: 4e7,
    hot: 0.14,
    cold: 0.04,
    reheated: 0.06..0.12,
    routing_saving: 0.1,
    reroute_chance: 0.03,
    reroute_chance_nearby: 0.25,
};

pub struct Annealer<'a> {
    network: &'a Network<'a>,
    greedy: Greedy<'a>,
    moves: Moves<'a>,
    has_cooled: bool,
}

struct Routed {
    flows: Flows,
    sizes: Vec<u32>,
    equipment: f64,
    cost: f64,
}

impl Routed {
    fn new(network: &Network, flows: Flows) -> Self {
        let sizes = network.sizes(&flows);
        let equipment = Loading::new(network, &sizes).equipment_cost();
        let routes: f64 = flows.iter().map(|(path, ds3)| f64::from(*ds3) * network.cost(path)).sum();
        Self { flows, sizes, equipment, cost: network.fixed_cost + equipment + routes }
    }
}

impl<'a> Annealer<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        Self { network, greedy: Greedy::new(network), moves: Moves::new(network.plan), has_cooled: false }
    }

    /// One cooling, from the sizes of the incumbent.
    pub async fn cool(&mut self, rng: &mut Rng, search: &Search<Rings>) -> Result<(), Stopped> {
        let network = self.network;
        let Some(start) = search.best() else { return Ok(()) };
        let Some(flows) = self.greedy.fill(&start.sizes, f64::INFINITY, Vec::new(), search).await? else {
            return Ok(());
        };
        let mut current = Routed::new(network, flows);
        let unit_cost = current.cost / current.sizes.iter().map(|&size| f64::from(size)).sum::<f64>();
        let moves = (PARAMETERS.moves_per_ring * current.sizes.len()).min(PARAMETERS.max_moves);
        search.trace(|| Step::Anneal { moves });
        let work_before = self.greedy.work();
        let hot = if self.has_cooled { rng.random_range(PARAMETERS.reheated) } else { PARAMETERS.hot };
        self.has_cooled = true;
        for done in 0..moves {
            search.checkpoint().await?;
            let work = (self.greedy.work() - work_before) as f64;
            let progress = f64::max(done as f64 / moves as f64, work / PARAMETERS.max_work);
            if progress > 1.0 {
                break;
            }
            let Some(Move { sizes, shrunk }) = self.moves.propose(&current.sizes, rng) else { break };
            let temperature = unit_cost * hot * libm::pow(PARAMETERS.cold / hot, progress);
            let accepted_rise = -temperature * libm::log(rng.random_range(f64::EPSILON..1.0));
            let max_equipment = current.equipment + accepted_rise + PARAMETERS.routing_saving * unit_cost;
            if sizes == current.sizes || Loading::new(network, &sizes).equipment_cost() > max_equipment {
                continue;
            }
            let kept = self.flows_that_stay(&current.flows, &shrunk, rng);
            self.greedy.order.shuffle(rng);
            let Some(flows) = self.greedy.fill(&sizes, max_equipment, kept, search).await? else {
                self.moves.learn(&self.greedy.sink_side(), &sizes);
                continue;
            };
            let next = Routed::new(network, flows);
            if next.cost < current.cost + accepted_rise {
                current = next;
                if search.objective().is_none_or(|best| current.cost < best) {
                    search.offer(network.design(&current.flows));
                }
            }
        }
        Ok(())
    }

    fn flows_that_stay(&self, flows: &Flows, shrunk: &[usize], rng: &mut Rng) -> Flows {
        let mut chances = vec![PARAMETERS.reroute_chance; self.network.plan.rings.len()];
        shrunk
            .iter()
            .flat_map(|&ring| self.moves.neighbours(ring))
            .for_each(|ring| chances[ring] = PARAMETERS.reroute_chance_nearby);
        shrunk.iter().for_each(|&ring| chances[ring] = 1.0);
        let chance_on = |(channel, _)| match self.network.channels[channel] {
            Channel::Span { ring } => chances[ring],
            Channel::Mesh { .. } => PARAMETERS.reroute_chance,
        };
        let chance =
            |path: &Path| self.network.loads(path).map(chance_on).fold(PARAMETERS.reroute_chance, f64::max);
        flows.iter().filter(|(path, _)| !rng.random_bool(chance(path))).cloned().collect()
    }
}
