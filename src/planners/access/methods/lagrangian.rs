//! A bound from letting any number of hubs take the same DS1.
//!
//! Each DS1 that a site could lease makes a bid, of at most its saving. It pays the bid whatever happens,
//! and each hub on its own takes the DS3s that the bids, less the DS1s' prices, pay for. For any bids this
//! costs no more than the best design. The volume algorithm looks for the bids that make it cost most.

use crate::order::Order;
use crate::planners::access::instance::Instance;
use crate::planners::access::model::Core;
use crate::run::{Run, Stopped};

/// The weight of the newest solution in the running averages.
const AVERAGING: f64 = 0.06;
const FIRST_STRIDE: f64 = 0.1;
const LONGEST_STRIDE: f64 = 2.0;
const SHORTEST_STRIDE: f64 = 1e-4;
const LENGTHENING: f64 = 1.1;
const SHORTENING: f64 = 0.66;
const MISSES_TO_SHORTEN: u32 = 15;
/// Steps aim no further above the bound than this share of it, however poor the best design is.
const FURTHEST_AIM: f64 = 0.05;
/// An ascent handles at most this many offers for each step that it is allowed.
const OFFERS_PER_STEP: usize = 60_000;
/// Bids are held so low that no step has more offers than this, even where all hubs are equally near.
const MAX_OFFERS: usize = 4_000_000;
/// A hub is likely if opening it raises the bound by less than this share of its DS3's price.
const LIKELY_PENALTY: f64 = 0.1;

/// What a hub gains by taking a DS1, and that DS1's place among the bids.
type Offer = (f64, u32);

pub struct Lagrangian<'a> {
    pub bound: f64,
    instance: &'a Instance,
    /// By DS1, one site after another.
    highest_bids: Vec<f64>,
    bids: Vec<f64>,
    mean_takers: Vec<f64>,
    /// By hub, as are the rest.
    mean_ds3: Vec<f64>,
    offers: Vec<Vec<Offer>>,
    /// For the best bids: with 0, 1, 2… DS3s, how far the bound rises, and the worst offer taken.
    penalties: Vec<Vec<(f64, f64)>>,
}

impl<'a> Lagrangian<'a> {
    /// The first bids are what a DS1 would cost in a full DS3.
    pub fn new(instance: &'a Instance) -> Self {
        let sites = instance.site_count();
        let most_takers = MAX_OFFERS / instance.savings.iter().map(Vec::len).sum::<usize>().max(1);
        let (mut highest_bids, mut bids) = (Vec::new(), Vec::new());
        for (site, savings) in instance.savings.iter().enumerate() {
            let prices = instance.ds1_prices(site);
            let highest = instance.hubs_near(site).nth(most_takers).map_or(f64::INFINITY, |hub| prices[hub]);
            let in_full_ds3 =
                |&hub: &usize| prices[hub] + instance.ds3_price[hub] / f64::from(instance.capacity);
            let first = instance.hubs.iter().map(in_full_ds3).fold(highest, f64::min);
            highest_bids.extend(savings.iter().map(|saving| saving.min(highest)));
            bids.extend(savings.iter().map(|saving| saving.min(first)));
        }
        let mut relaxation = Self {
            bound: 0.0,
            instance,
            mean_takers: vec![0.0; bids.len()],
            highest_bids,
            bids,
            mean_ds3: vec![0.0; sites],
            offers: vec![Vec::new(); sites],
            penalties: vec![Vec::new(); sites],
        };
        relaxation.bound = relaxation.evaluate(&relaxation.bids.clone(), 1.0);
        relaxation
    }

    /// `cost` is that of a known design.
    pub async fn ascend(&mut self, cost: f64, most_steps: usize, run: &Run) -> Result<(), Stopped> {
        let (mut stride, mut misses, mut offers) = (FIRST_STRIDE, 0, 0);
        let mut bids = self.bids.clone();
        for _ in 0..most_steps {
            run.checkpoint().await?;
            let slope = |ds1: usize| match 1.0 - self.mean_takers[ds1] {
                rising if rising > 0.0 && self.bids[ds1] >= self.highest_bids[ds1] => 0.0,
                slope => slope,
            };
            let norm: f64 = (0..bids.len()).map(|ds1| slope(ds1) * slope(ds1)).sum();
            let aim = (cost - self.bound).min(FURTHEST_AIM * self.bound);
            if aim <= self.instance.noise || stride < SHORTEST_STRIDE || offers / OFFERS_PER_STEP > most_steps
            {
                break;
            }
            let length = stride * aim / norm.max(AVERAGING);
            for (ds1, bid) in bids.iter_mut().enumerate() {
                *bid = (self.bids[ds1] + length * slope(ds1)).clamp(0.0, self.highest_bids[ds1]);
            }
            let bound = self.evaluate(&bids, AVERAGING);
            offers += self.offers.iter().map(Vec::len).sum::<usize>();
            if bound > self.bound {
                std::mem::swap(&mut self.bids, &mut bids);
                (self.bound, stride, misses) = (bound, (stride * LENGTHENING).min(LONGEST_STRIDE), 0);
            } else if misses == MISSES_TO_SHORTEN {
                (stride, misses) = (stride * SHORTENING, 0);
            } else {
                misses += 1;
            }
        }
        self.find_penalties();
        Ok(())
    }

    fn gather_offers(&mut self, bids: &[f64]) {
        self.offers.iter_mut().for_each(Vec::clear);
        let mut ds1 = 0;
        for (site, savings) in self.instance.savings.iter().enumerate() {
            let prices = self.instance.ds1_prices(site);
            for &bid in &bids[ds1..ds1 + savings.len()] {
                for hub in self.instance.hubs_near(site).take_while(|&hub| prices[hub] < bid) {
                    self.offers[hub].push((bid - prices[hub], ds1 as u32));
                }
                ds1 += 1;
            }
        }
    }

    /// The bound of these bids. Their solution joins the averages with this weight.
    fn evaluate(&mut self, bids: &[f64], weight: f64) -> f64 {
        self.gather_offers(bids);
        self.mean_takers.iter_mut().chain(&mut self.mean_ds3).for_each(|mean| *mean *= 1.0 - weight);
        let instance = self.instance;
        let mut bound = instance.residue.iter().chain(bids).sum::<f64>();
        for &hub in &instance.hubs {
            let (offers, price) = (&mut self.offers[hub], instance.ds3_price[hub]);
            let mut is_paid_for = instance.least_ds3[hub] > 0;
            if !is_paid_for && gain(offers) <= price {
                continue;
            }
            sort_best_first(offers);
            let mut loads = offers.chunks(instance.capacity as usize);
            loop {
                let load = loads.next().unwrap_or_default();
                if !std::mem::take(&mut is_paid_for) && gain(load) <= price {
                    break;
                }
                bound += price - gain(load);
                self.mean_ds3[hub] += weight;
                load.iter().for_each(|&(_, ds1)| self.mean_takers[ds1 as usize] += weight);
            }
        }
        bound
    }

    fn find_penalties(&mut self) {
        self.gather_offers(&self.bids.clone());
        let capacity = self.instance.capacity as usize;
        for &hub in &self.instance.hubs {
            sort_best_first(&mut self.offers[hub]);
            let (mut cost, mut penalties) = (0.0, vec![(0.0, f64::INFINITY)]);
            // The last DS3 is empty. Any more only add their price.
            for load in self.offers[hub].chunks(capacity).chain([[].as_slice()]) {
                cost += self.instance.ds3_price[hub] - gain(load);
                penalties.push((cost, load.get(capacity - 1).map_or(0.0, |offer| offer.0)));
            }
            if self.instance.least_ds3[hub] > 0 {
                penalties[0].0 = f64::INFINITY;
            }
            let least = penalties.iter().map(|penalty| penalty.0).fold(f64::INFINITY, f64::min);
            penalties.iter_mut().for_each(|penalty| penalty.0 -= least);
            self.penalties[hub] = penalties;
        }
    }

    /// In a hub problem, the counts are scaled up until they hold all the DS1s.
    pub fn rounded_ds3(&self) -> Vec<u32> {
        const MAX_PERCENT_ADDED: u32 = 50;
        let instance = self.instance;
        let ds1 = if instance.is_hub_problem { self.bids.len() as u32 } else { 0 };
        let rounded = |percent: u32| {
            let factor = 1.0 + f64::from(percent) / 100.0;
            round_ds3(instance, self.mean_ds3.iter().map(|count| count * factor).collect())
        };
        let holds_all = |ds3: &Vec<u32>| ds3.iter().sum::<u32>() >= ds1.div_ceil(instance.capacity);
        (0..MAX_PERCENT_ADDED).map(rounded).find(holds_all).unwrap_or_else(|| rounded(MAX_PERCENT_ADDED))
    }

    /// By site.
    pub fn likely_hubs(&self) -> Vec<bool> {
        let is_likely = |(penalties, price): (&Vec<(f64, f64)>, &f64)| {
            penalties.iter().skip(1).any(|penalty| penalty.0 <= LIKELY_PENALTY * price)
        };
        self.penalties.iter().zip(&self.instance.ds3_price).map(is_likely).collect()
    }

    /// The choices that a design cheaper than `ceiling` can make. If they include more than
    /// `most_pairs`, the ceiling is lowered. It is returned too.
    pub async fn core(&self, ceiling: f64, most_pairs: usize, run: &Run) -> Result<(Core, f64), Stopped> {
        let (instance, mut slack) = (self.instance, (ceiling - self.bound).max(0.0) + self.instance.noise);
        let (mut pairs, mut bids) = (Vec::new(), self.bids.iter());
        for (site, savings) in instance.savings.iter().enumerate() {
            run.checkpoint().await?;
            let bid = bids.by_ref().take(savings.len()).copied().fold(0.0, f64::max);
            for hub in instance.hubs_near(site).take_while(|&hub| instance.paying_ds1s(site, hub) > 0) {
                let offer = bid - instance.ds1_prices(site)[hub];
                let forced = self.penalties[hub].iter().map(|(rise, worst)| rise + (worst - offer).max(0.0));
                let penalty = forced.fold(f64::INFINITY, f64::min);
                pairs.extend((penalty <= slack).then_some((penalty, site, hub)));
            }
            if pairs.len() > most_pairs.saturating_mul(2) {
                keep_least(&mut pairs, most_pairs, &mut slack);
            }
        }
        keep_least(&mut pairs, most_pairs, &mut slack);
        let counts = |penalties: &Vec<(f64, f64)>| {
            let is_within = |penalty: &(f64, f64)| penalty.0 <= slack;
            let most = penalties.iter().rposition(is_within).unwrap_or(0);
            let most = if most + 1 == penalties.len() { u32::MAX } else { most as u32 };
            penalties.iter().position(is_within).unwrap_or(0) as u32..=most
        };
        let pairs = pairs.into_iter().map(|(_, site, hub)| (site, hub)).collect();
        Ok((
            Core { pairs, ds3: self.penalties.iter().map(counts).collect() },
            ceiling.min(self.bound + slack),
        ))
    }
}

/// Keeps the pairs of least penalty, and lowers `slack` to that of the first to go.
fn keep_least(pairs: &mut Vec<(f64, usize, usize)>, most: usize, slack: &mut f64) {
    if pairs.len() > most {
        pairs.order_by(|a, b| a.0.total_cmp(&b.0));
        *slack = pairs[most].0;
        pairs.truncate(most);
    }
}

/// Rounds the largest fractions up first. Each takes what it lacks from the fractions nearest to it.
pub fn round_ds3(instance: &Instance, mut fractions: Vec<f64>) -> Vec<u32> {
    const MIN_GATHERED: f64 = 0.5;
    const MAX_DONORS: usize = 12;
    let mut ds3: Vec<_> = fractions.iter().map(|&count| count as u32).collect();
    fractions.iter_mut().for_each(|count| *count = count.fract());
    let mut order = instance.hubs.clone();
    order.order_by(|&a, &b| fractions[b].total_cmp(&fractions[a]));
    for hub in order {
        let mut gathered = std::mem::take(&mut fractions[hub]);
        if gathered > 0.0 {
            for donor in instance.hubs_near(hub).take(MAX_DONORS) {
                let taken = fractions[donor].min(1.0 - gathered);
                (fractions[donor], gathered) = (fractions[donor] - taken, gathered + taken);
            }
        }
        ds3[hub] = (ds3[hub] + u32::from(gathered >= MIN_GATHERED)).max(instance.least_ds3[hub]);
    }
    ds3
}

fn gain(offers: &[Offer]) -> f64 {
    offers.iter().map(|offer| offer.0).sum()
}

/// Positive floats are ordered as their bits are.
fn sort_best_first(offers: &mut [Offer]) {
    offers.order_by_key(|&(gain, ds1)| (!gain.to_bits(), ds1));
}
