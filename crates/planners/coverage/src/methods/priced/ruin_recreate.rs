//! Ruin and recreate under simulated annealing: a move closes a few sites, and opens others greedily.

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped};

use super::SideConstraint;
use super::partial_solution::PartialSolution;
use crate::Coverage;
use crate::methods::Step;
use crate::methods::instance::Instance;

/// Of ruin and recreate. A move that loses Δ is accepted if Δ ≤ −T ln U, with U uniform.
struct Parameters {
    /// T falls geometrically from the first to the second, as shares of what an open site covers or costs on
    /// average.
    temperatures: (f64, f64),
    /// A ruin closes up to this many sites.
    max_closed: u32,
    /// In recreating, each site's gain per cost is multiplied by a random factor from 1 to this.
    noise: f64,
}

const PARAMETERS: Parameters = Parameters { temperatures: (0.02, 0.001), max_closed: 3, noise: 1.25 };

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
        let start = search.take_arrival().map_or(start, |design| instance.sites_in(&design));
        let mut partial = PartialSolution::new(instance, constraint, start);
        partial.complete(|_| 1.0, None);
        partial.offer(search);
        let (count, mut loss) = (partial.sites().len(), partial.loss());
        let moves = moves_per_site.saturating_mul(count as u64);
        search.trace(|| Step::Rework { moves });
        let mut temperature = PARAMETERS.temperatures.0
            * (loss - constraint.loss(instance.fixed_weight, instance.spent)).abs()
            / count as f64;
        let cooling = libm::pow(PARAMETERS.temperatures.1 / PARAMETERS.temperatures.0, 1.0 / moves as f64);
        for _ in 0..moves {
            search.checkpoint().await?;
            let before = partial.sites().to_vec();
            self.ruin_and_recreate(&mut partial);
            if partial.loss() - loss
                <= -temperature * libm::log(self.rng.random_range(f64::MIN_POSITIVE..1.0))
            {
                loss = partial.loss();
                partial.offer(search);
            } else {
                let added: Vec<_> =
                    partial.sites().iter().copied().filter(|site| !before.contains(site)).collect();
                let removed: Vec<_> =
                    before.into_iter().filter(|site| !partial.sites().contains(site)).collect();
                added.into_iter().for_each(|site| partial.remove(site));
                removed.into_iter().for_each(|site| partial.add(site));
            }
            temperature *= cooling;
        }
        Ok(())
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
