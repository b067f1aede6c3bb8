//! Simulated annealing on whole routes: change the sizes of a few rings, and reroute greedily.
//!
//! Routing takes nearly all the time, so a move is routed only if the cost of its equipment leaves it a chance.

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped, work};
use trunkline_search::annealing::{self, Metropolis, StageLength};

use super::Step;
use super::greedy::{Flows, Greedy, Routed};
use super::loading::Loading;
use super::moves::{Move, Moves};
use crate::Rings;
use crate::network::{Channel, Network, Path};

/// The tuning of one cooling. Temperatures are shares of `unit_cost`, the first design's cost per built unit
/// of ring.
struct Parameters {
    /// A cooling has `min(moves_per_ring × rings, max_moves)` moves.
    moves_per_ring: usize,
    /// The limit on those moves.
    max_moves: usize,
    /// A cooling prices at most so many arcs, and so takes a second or two at most.
    max_arcs: u64,
    /// The first cooling's first temperature.
    hot: f64,
    /// The last temperature.
    cold: f64,
    /// Later coolings draw `hot` from this range, and so keep more of the incumbent.
    reheated: Range<f64>,
    /// What better routes might save. A move is routed only if
    /// `Δequipment ≤ Metropolis's threshold + routing_saving × unit_cost`.
    routing_saving: f64,
    /// The chance that a flow is rerouted though it is on no shrunk ring.
    reroute_chance: f64,
    /// The same for a flow on a ring that touches a shrunk one.
    reroute_chance_nearby: f64,
}

const PARAMETERS: Parameters = Parameters {
    moves_per_ring: 300,
    max_moves: 40_000,
    max_arcs: 40_000_000,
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
        let current = Routed::new(network, flows);
        let unit_cost = current.cost / current.sizes.iter().map(|&size| f64::from(size)).sum::<f64>();
        let moves = (PARAMETERS.moves_per_ring * current.sizes.len()).min(PARAMETERS.max_moves);
        search.trace(|| Step::Anneal { moves });
        let hot = if self.has_cooled { rng.random_range(PARAMETERS.reheated) } else { PARAMETERS.hot };
        self.has_cooled = true;
        let schedule = annealing::Parameters {
            scale: unit_cost,
            first_temperature: hot,
            last_temperature: PARAMETERS.cold,
            stages: moves as u64,
            stage_length: StageLength::Moves(1),
            max_work: Some(PARAMETERS.max_arcs * work::VISIT),
        };
        schedule.cool(&mut Walk { annealer: self, current, unit_cost, rng, search }, &search.run).await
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

/// The current solution of one cooling.
struct Walk<'w, 'a> {
    annealer: &'w mut Annealer<'a>,
    current: Routed,
    unit_cost: f64,
    rng: &'w mut Rng,
    search: &'w Search<Rings>,
}

impl annealing::Moves for Walk<'_, '_> {
    fn cost(&self) -> f64 {
        self.current.cost
    }

    /// The work that it returns is that of routing, which is what limits a cooling.
    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        let Self { annealer, current, unit_cost, rng, search } = self;
        let (network, arcs_before) = (annealer.network, annealer.greedy.work());
        search.run.spend(work::visits(network.channels.len())).await?;
        let Some(Move { sizes, shrunk }) = annealer.moves.propose(&current.sizes, rng) else {
            return Ok(None);
        };
        let threshold = metropolis.threshold(rng);
        let max_equipment = current.equipment + threshold + PARAMETERS.routing_saving * *unit_cost;
        if sizes == current.sizes || Loading::new(network, &sizes).equipment_cost() > max_equipment {
            return Ok(Some(0));
        }
        let kept = annealer.flows_that_stay(&current.flows, &shrunk, rng);
        annealer.greedy.order.shuffle(*rng);
        let flows = annealer.greedy.fill(&sizes, max_equipment, kept, search).await?;
        match flows.map(|flows| Routed::new(network, flows)) {
            Some(next) if next.cost < current.cost + threshold => *current = next,
            Some(_) => {}
            None => annealer.moves.learn(annealer.greedy.stranded(), &sizes),
        }
        Ok(Some((annealer.greedy.work() - arcs_before) * work::VISIT))
    }

    fn keep_best(&mut self) {
        if self.search.objective().is_none_or(|best| self.current.cost < best) {
            self.search.offer(self.annealer.network.design(&self.current.flows));
        }
    }
}
