//! Simulated annealing on whole routes: change the sizes of a few rings, and reroute greedily.
//!
//! Routing takes nearly all the time, so a move is routed only if the cost of its equipment leaves it a chance.

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Step;
use super::greedy::{Flows, Greedy};
use super::loading::Loading;
use super::moves::{Move, Moves};
use crate::contract::Search;
use crate::planners::rings::Rings;
use crate::planners::rings::network::{Channel, Network, Path};
use crate::run::{Rng, Stopped};

const MOVES_PER_RING: usize = 300;
const MAX_MOVES: usize = 40_000;
/// A cooling is hurried so that it prices no more arcs than this, which takes a second or two.
const MAX_WORK: f64 = 4e7;
/// The first and the last temperature, as shares of the cost per built unit of ring.
const HOT: f64 = 0.14;
const COLD: f64 = 0.04;
/// Later coolings start lower, and so keep more of the best design.
const REHEATED: Range<f64> = 0.06..0.12;
/// What better routes might save, in the same unit.
const ROUTING_HOPE: f64 = 0.1;
/// The share of the other flows that is rerouted too, and of those on a ring that touches a shrunk one.
const STIRRED: f64 = 0.03;
const STIRRED_NEARBY: f64 = 0.25;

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

    /// One cooling, from the sizes of the best design.
    pub async fn cool(&mut self, rng: &mut Rng, search: &Search<Rings>) -> Result<(), Stopped> {
        let network = self.network;
        let Some(start) = search.best() else { return Ok(()) };
        let Some(flows) = self.greedy.fill(&start.sizes, f64::INFINITY, Vec::new(), search).await? else {
            return Ok(());
        };
        let mut now = Routed::new(network, flows);
        let unit_cost = now.cost / now.sizes.iter().map(|&size| f64::from(size)).sum::<f64>();
        let moves = (MOVES_PER_RING * now.sizes.len()).min(MAX_MOVES);
        search.trace(|| Step::Anneal { moves });
        let work_before = self.greedy.work();
        let hot = if self.has_cooled { rng.random_range(REHEATED) } else { HOT };
        self.has_cooled = true;
        for done in 0..moves {
            search.checkpoint().await?;
            let work = (self.greedy.work() - work_before) as f64;
            let progress = f64::max(done as f64 / moves as f64, work / MAX_WORK);
            if progress > 1.0 {
                break;
            }
            let Some(Move { sizes, shrunk }) = self.moves.propose(&now.sizes, rng) else { break };
            let temperature = unit_cost * hot * libm::pow(COLD / hot, progress);
            let tolerated = -temperature * libm::log(rng.random_range(f64::EPSILON..1.0));
            let most_equipment = now.equipment + tolerated + ROUTING_HOPE * unit_cost;
            if sizes == now.sizes || Loading::new(network, &sizes).equipment_cost() > most_equipment {
                continue;
            }
            let kept = self.flows_that_stay(&now.flows, &shrunk, rng);
            self.greedy.order.shuffle(rng);
            let Some(flows) = self.greedy.fill(&sizes, most_equipment, kept, search).await? else {
                self.moves.learn(&self.greedy.enclave(), &sizes);
                continue;
            };
            let next = Routed::new(network, flows);
            if next.cost < now.cost + tolerated {
                now = next;
                if search.objective().is_none_or(|best| now.cost < best) {
                    search.offer(network.design(&now.flows));
                }
            }
        }
        Ok(())
    }

    fn flows_that_stay(&self, flows: &Flows, shrunk: &[usize], rng: &mut Rng) -> Flows {
        let mut chances = vec![STIRRED; self.network.plan.rings.len()];
        shrunk
            .iter()
            .flat_map(|&ring| self.moves.neighbours(ring))
            .for_each(|ring| chances[ring] = STIRRED_NEARBY);
        shrunk.iter().for_each(|&ring| chances[ring] = 1.0);
        let chance_on = |(channel, _)| match self.network.channels[channel] {
            Channel::Span { ring } => chances[ring],
            Channel::Mesh { .. } => STIRRED,
        };
        let chance = |path: &Path| self.network.loads(path).map(chance_on).fold(STIRRED, f64::max);
        flows.iter().filter(|(path, _)| !rng.random_bool(chance(path))).cloned().collect()
    }
}
