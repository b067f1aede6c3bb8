//! Simulated annealing on each site's year.
//!
//! The walk may pass a budget or miss a target, at a price for each unit. That price rises while the walk is outside
//! and falls while it is inside, so it keeps crossing the limit (Glover's strategic oscillation).

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped};
use trunkline_search::annealing::{self, Metropolis, Moves, StageLength};

use super::layout::Layout;
use super::neighbours::Neighbours;
use super::schedule::{self, Change, Schedule};
use super::service::Care;
use crate::Coverage;

/// Of the annealing.
struct Parameters {
    /// As a share of what an open site is worth on average.
    last_temperature: f64,
    /// A cooling has so many temperatures, and the service is settled after each.
    stages: u64,
    /// The prices change by this share in as many moves as there are open sites.
    price_step: f64,
    /// They stay within these multiples of the mean rate between service and money.
    price_range: [f64; 2],
    /// Where areas need several sites, this share of the moves takes a neighbour along.
    paired_share: f64,
}

const PARAMETERS: Parameters = Parameters {
    last_temperature: 0.002,
    stages: 20,
    price_step: 0.02,
    price_range: [1e-3, 1e3],
    paired_share: 0.25,
};

pub struct Annealer<'a> {
    pub neighbours: Neighbours<'a>,
    layout: &'a Layout,
    rng: Rng,
    /// By year, the price of a unit of excess, as a multiple of the mean rate.
    prices: Vec<f64>,
}

impl<'a> Annealer<'a> {
    pub fn new(layout: &'a Layout, rng: Rng) -> Self {
        Self { layout, neighbours: Neighbours::new(layout), rng, prices: vec![1.0; layout.limits.len()] }
    }

    /// Cools `start` over about `work`, and offers the best design on the way. Far moves favour `promising`.
    pub async fn cool(
        &mut self,
        start: &[u8],
        promising: &[u32],
        first_temperature: f64,
        work: u64,
        search: &Search<Coverage>,
    ) -> Result<(), Stopped> {
        let (layout, schedule) = (self.layout, Schedule::new(self.layout, start, Care::Full));
        let open = start.iter().filter(|&&year| year < layout.never()).count().max(1) as f64;
        let service_per_cost = schedule.loss().abs() / schedule.spent.iter().sum::<f64>();
        let rate = if layout.target.is_some() { service_per_cost.recip() } else { service_per_cost };
        let cooling = annealing::Parameters {
            scale: schedule.score().abs() / open / f64::from(layout.never()),
            first_temperature,
            last_temperature: PARAMETERS.last_temperature,
            stages: PARAMETERS.stages,
            stage_length: StageLength::Work(work / PARAMETERS.stages),
            max_work: None,
        };
        let mut walk = Walk {
            annealer: self,
            promising,
            rate: if rate.is_normal() { rate } else { 1.0 },
            price_factor: 1.0 + PARAMETERS.price_step / open,
            best: (f64::INFINITY, start.to_vec()),
            schedule,
            changes: Vec::new(),
        };
        let mut ending = Ok(());
        for stage in 0..PARAMETERS.stages {
            let before = std::mem::take(&mut walk.schedule.work);
            ending = cooling.run_stages([stage], &mut walk, &search.run).await;
            if ending.is_err() {
                break;
            }
            // Settling a large plan can take longer than a short stage.
            if before <= work / PARAMETERS.stages {
                walk.schedule.settle();
            } else {
                walk.schedule.work = before - work / PARAMETERS.stages;
            }
        }
        walk.keep_best();
        schedule::offer(layout, &walk.best.1, search);
        ending
    }
}

/// One cooling.
struct Walk<'w, 'a> {
    annealer: &'w mut Annealer<'a>,
    schedule: Schedule<'a>,
    promising: &'w [u32],
    /// The mean rate between the score and what is limited.
    rate: f64,
    price_factor: f64,
    /// Of the designs within the limits.
    best: (f64, Vec<u8>),
    changes: Vec<Change>,
}

#[derive(Clone, Copy)]
enum Move {
    /// The two sites exchange their years, of which one may be never.
    Exchange(u32, u32),
    Set(u32, u8),
}

impl Walk<'_, '_> {
    fn energy(&self) -> f64 {
        let penalties =
            self.annealer.prices.iter().enumerate().map(|(year, price)| price * self.schedule.excess(year));
        self.schedule.score() + self.rate * penalties.sum::<f64>()
    }

    fn near(&mut self, site: u32) -> Option<u32> {
        let Annealer { neighbours, rng, .. } = self.annealer;
        // The nearer of two draws.
        let sites = neighbours.of(site);
        let [first, second] = [(); 2].map(|()| rng.random_range(0..sites.len().max(1) as u32));
        sites.get(first.min(second) as usize).copied()
    }

    fn far(&mut self) -> Option<u32> {
        let rng = &mut self.annealer.rng;
        let promising = self.promising.choose(rng).copied().filter(|_| rng.random_bool(0.7));
        promising.or_else(|| {
            Some(self.schedule.layout.sites())
                .filter(|sites| !sites.is_empty())
                .map(|sites| rng.random_range(sites))
        })
    }

    fn open_site(&mut self) -> Option<u32> {
        self.schedule.movable.choose(&mut self.annealer.rng).copied()
    }

    fn draw(&mut self) -> Option<Move> {
        let (layout, never) = (self.schedule.layout, self.schedule.layout.never());
        let kinds = if layout.is_count {
            6
        } else if never == 1 {
            8
        } else {
            9
        };
        Some(match self.annealer.rng.random_range(0..kinds) {
            0..4 => {
                let site = self.open_site()?;
                Move::Exchange(site, self.near(site)?)
            }
            4..6 => Move::Exchange(self.open_site()?, self.far()?),
            6 => {
                let site = self.far()?;
                let present = self.schedule.years[site as usize];
                let year = if self.annealer.rng.random_bool(0.7) {
                    present.checked_sub(1)?
                } else {
                    self.annealer.rng.random_range(0..never)
                };
                Move::Set(site, year)
            }
            7 => {
                let site = self.open_site()?;
                Move::Set(site, self.schedule.years[site as usize] + 1)
            }
            _ => Move::Exchange(self.open_site()?, self.open_site()?),
        })
    }

    /// A neighbour that opens in the same year as the site.
    fn partner(&mut self, site: u32) -> Option<u32> {
        const TRIES: u32 = 8;
        let year = self.schedule.years[site as usize];
        (0..TRIES).find_map(|_| self.near(site).filter(|&other| self.schedule.years[other as usize] == year))
    }

    /// Adds the move's changes, unless one is barred or changes nothing.
    fn add(&mut self, chosen: Move) -> Option<()> {
        let Schedule { years, layout, .. } = &self.schedule;
        let changes = match chosen {
            Move::Exchange(a, b) => [Some((a, years[b as usize])), Some((b, years[a as usize]))],
            Move::Set(site, year) => [Some((site, year)), None],
        };
        let is_allowed = |&(site, year): &Change| {
            let [first, last] = layout.windows[site as usize];
            (first..=last).contains(&year)
                && year != years[site as usize]
                && self.changes.iter().all(|change| change.0 != site)
        };
        changes.iter().flatten().all(is_allowed).then(|| self.changes.extend(changes.into_iter().flatten()))
    }

    fn propose(&mut self) -> Option<()> {
        self.changes.clear();
        let first = self.draw()?;
        self.add(first)?;
        if self.schedule.layout.min_cover > 1 && self.annealer.rng.random_bool(PARAMETERS.paired_share) {
            let second = match first {
                Move::Exchange(a, b) => Move::Exchange(self.partner(a)?, self.partner(b)?),
                Move::Set(site, year) => Move::Set(self.partner(site)?, year),
            };
            self.add(second)?;
        }
        Some(())
    }
}

impl Moves for Walk<'_, '_> {
    fn cost(&self) -> f64 {
        if self.schedule.is_feasible() { self.schedule.score() } else { f64::INFINITY }
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        const DRAW_WORK: u64 = 100;
        if self.propose().is_some() {
            let before = self.energy();
            self.schedule.apply(&self.changes);
            if !metropolis.accepts(self.energy() - before, &mut self.annealer.rng) {
                self.schedule.undo();
            }
            for (year, price) in self.annealer.prices.iter_mut().enumerate() {
                let factor = if self.schedule.excess(year) > 0.0 {
                    self.price_factor
                } else {
                    self.price_factor.recip()
                };
                *price = (*price * factor).clamp(PARAMETERS.price_range[0], PARAMETERS.price_range[1]);
            }
        }
        Ok(Some(DRAW_WORK + std::mem::take(&mut self.schedule.work)))
    }

    fn keep_best(&mut self) {
        if self.cost() < self.best.0 {
            self.best.0 = self.cost();
            self.best.1.clone_from(&self.schedule.years);
        }
    }
}
