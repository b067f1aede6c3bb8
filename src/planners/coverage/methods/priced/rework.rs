//! Simulated annealing in which a move closes a few sites, and buys others by value for money.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Terms;
use super::basket::Basket;
use crate::contract::Search;
use crate::planners::coverage::Coverage;
use crate::planners::coverage::methods::Step;
use crate::planners::coverage::methods::instance::Instance;
use crate::run::{Rng, Stopped};

/// As shares of what an open site covers or costs on average.
const TEMPERATURES: (f64, f64) = (0.02, 0.001);
const MAX_CLOSED: u32 = 3;
/// Values for money are multiplied by up to this, differently in each move.
const NOISE: f64 = 1.25;

pub struct Reworker<'a> {
    instance: &'a Instance,
    terms: Terms,
    rng: Rng,
    noise: Vec<f64>,
}

impl<'a> Reworker<'a> {
    pub fn new(instance: &'a Instance, terms: Terms, mut rng: Rng) -> Self {
        let noise = (0..2 * instance.sites().len()).map(|_| rng.random_range(1.0..NOISE)).collect();
        Self { instance, terms, rng, noise }
    }

    /// Cools once, from `start` or from a design that was handed in.
    pub async fn run(
        &mut self,
        start: Vec<u32>,
        moves_per_site: u64,
        search: &Search<Coverage>,
    ) -> Result<(), Stopped> {
        let (instance, terms) = (self.instance, self.terms);
        let start = search.take_arrival().map_or(start, |design| instance.sites_in(&design));
        let mut basket = Basket::new(instance, terms, start);
        basket.complete(|_| 1.0, None);
        basket.offer(search);
        let (count, mut loss) = (basket.sites().len(), basket.loss());
        let moves = moves_per_site.saturating_mul(count as u64);
        search.trace(|| Step::Rework { moves });
        let mut temperature =
            TEMPERATURES.0 * (loss - terms.loss(instance.banked, instance.spent)).abs() / count as f64;
        let cooling = libm::pow(TEMPERATURES.1 / TEMPERATURES.0, 1.0 / moves as f64);
        for _ in 0..moves {
            search.checkpoint().await?;
            let before = basket.sites().to_vec();
            self.disturb(&mut basket);
            if basket.loss() - loss <= -temperature * libm::log(self.rng.random_range(f64::MIN_POSITIVE..1.0))
            {
                loss = basket.loss();
                basket.offer(search);
            } else {
                let added: Vec<_> =
                    basket.sites().iter().copied().filter(|site| !before.contains(site)).collect();
                let removed: Vec<_> =
                    before.into_iter().filter(|site| !basket.sites().contains(site)).collect();
                added.into_iter().for_each(|site| basket.remove(site));
                removed.into_iter().for_each(|site| basket.add(site));
            }
            temperature *= cooling;
        }
        Ok(())
    }

    /// The first site that it closes may not come straight back.
    fn disturb(&mut self, basket: &mut Basket) {
        let Some(&first) = basket.sites().choose(&mut self.rng) else { return };
        basket.remove(first);
        for _ in 1..self.rng.random_range(1..=MAX_CLOSED) {
            let near = self.open_neighbour(first, basket).filter(|_| self.rng.random_bool(0.7));
            if let Some(site) = near.or_else(|| basket.sites().choose(&mut self.rng).copied()) {
                basket.remove(site);
            }
        }
        let noise = &self.noise[self.rng.random_range(self.instance.sites()) as usize..];
        basket.complete(|site| if site == first as usize { 0.0 } else { noise[site] }, None);
    }

    /// One that a short random walk over shared areas meets.
    fn open_neighbour(&mut self, mut site: u32, basket: &Basket) -> Option<u32> {
        const STEPS: u32 = 4;
        for _ in 0..STEPS {
            let sites = self.instance.sites_of.get(*self.instance.areas_of.get(site).choose(&mut self.rng)?);
            if let Some(&open) = basket.sites().iter().find(|open| sites.binary_search(open).is_ok()) {
                return Some(open);
            }
            site = *sites.choose(&mut self.rng)?;
        }
        None
    }
}
