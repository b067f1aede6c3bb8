//! Ruin and recreate under simulated annealing: a move closes a few sites, and opens others greedily.

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped, work};
use trunkline_search::annealing::{self, Metropolis, Moves, StageLength};

use super::SideConstraint;
use super::partial_solution::PartialSolution;
use crate::Coverage;
use crate::methods::Step;
use crate::methods::instance::Instance;

/// Of ruin and recreate.
struct Parameters {
    /// As a share of what an open site covers or costs on average.
    first_temperature: f64,
    /// Likewise.
    last_temperature: f64,
    /// A ruin closes up to this many sites.
    max_closed: u32,
    /// In recreating, each site's gain per cost is multiplied by a random factor from 1 to this.
    noise: f64,
}

const PARAMETERS: Parameters =
    Parameters { first_temperature: 0.02, last_temperature: 0.001, max_closed: 3, noise: 1.25 };

pub struct RuinAndRecreate<'a> {
    instance: &'a Instance,
    constraint: SideConstraint,
    rng: Rng,
    noise: Vec<f64>,
}

impl<'a> RuinAndRecreate<'a> {
    pub fn new(instance: &'a Instance, constraint: SideConstraint, mut rng: Rng) -> Self {
        let noise =
            (0..2 * instance.sites().len()).map(|_| rng.random_range(1.0..PARAMETERS.noise)).collect();
        Self { instance, constraint, rng, noise }
    }

    /// Cools once, from `start` or from a design that was handed in.
    pub async fn run(
        &mut self,
        start: Vec<u32>,
        moves_per_site: u64,
        search: &Search<Coverage>,
    ) -> Result<(), Stopped> {
        let (instance, constraint) = (self.instance, self.constraint);
        let start = search.take_external_incumbent().map_or(start, |design| instance.sites_in(&design));
        let mut partial = PartialSolution::new(instance, constraint, start);
        partial.complete(|_| 1.0, None);
        partial.offer(search);
        let (count, loss) = (partial.sites().len(), partial.loss());
        let moves = moves_per_site.saturating_mul(count as u64);
        search.trace(|| Step::Rework { moves });
        let schedule = annealing::Parameters {
            scale: (loss - constraint.loss(instance.fixed_weight, instance.spent)).abs() / count as f64,
            first_temperature: PARAMETERS.first_temperature,
            last_temperature: PARAMETERS.last_temperature,
            stages: moves,
            stage_length: StageLength::Moves(1),
            max_work: None,
        };
        schedule.cool(&mut Walk { moves: self, partial, loss, search }, &search.run).await
    }

    /// The first site that it closes may not come straight back.
    fn ruin_and_recreate(&mut self, partial: &mut PartialSolution) {
        let Some(&first) = partial.sites().choose(&mut self.rng) else { return };
        partial.remove(first);
        for _ in 1..self.rng.random_range(1..=PARAMETERS.max_closed) {
            let near = self.open_neighbour(first, partial).filter(|_| self.rng.random_bool(0.7));
            if let Some(site) = near.or_else(|| partial.sites().choose(&mut self.rng).copied()) {
                partial.remove(site);
            }
        }
        let noise = &self.noise[self.rng.random_range(self.instance.sites()) as usize..];
        partial.complete(|site| if site == first as usize { 0.0 } else { noise[site] }, None);
    }

    /// One that a short random walk over shared areas meets.
    fn open_neighbour(&mut self, mut site: u32, partial: &PartialSolution) -> Option<u32> {
        const STEPS: u32 = 4;
        for _ in 0..STEPS {
            let sites = self.instance.sites_of.get(*self.instance.areas_of.get(site).choose(&mut self.rng)?);
            if let Some(&open) = partial.sites().iter().find(|open| sites.binary_search(open).is_ok()) {
                return Some(open);
            }
            site = *sites.choose(&mut self.rng)?;
        }
        None
    }
}

/// The current solution of one cooling.
struct Walk<'w, 'a> {
    moves: &'w mut RuinAndRecreate<'a>,
    partial: PartialSolution<'a>,
    loss: f64,
    search: &'w Search<Coverage>,
}

impl Moves for Walk<'_, '_> {
    fn cost(&self) -> f64 {
        self.loss
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        let partial = &mut self.partial;
        let before = partial.sites().to_vec();
        self.moves.ruin_and_recreate(partial);
        if partial.loss() - self.loss <= metropolis.threshold(&mut self.moves.rng) {
            self.loss = partial.loss();
        } else {
            let added: Vec<_> =
                partial.sites().iter().copied().filter(|site| !before.contains(site)).collect();
            let removed: Vec<_> = before.into_iter().filter(|site| !partial.sites().contains(site)).collect();
            added.into_iter().for_each(|site| partial.remove(site));
            removed.into_iter().for_each(|site| partial.add(site));
        }
        // To recreate scans every site, and to judge the open ones reads their share of the instance.
        let instance = self.moves.instance;
        let sites = instance.sites().len();
        Ok(Some(work::visits(sites) + instance.size() * partial.sites().len() as u64 / sites.max(1) as u64))
    }

    fn keep_best(&mut self) {
        self.partial.offer(self.search);
    }
}
