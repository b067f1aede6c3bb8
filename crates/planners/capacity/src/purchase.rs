//! What to buy on one facility, and when, so that it can carry a given load in each year.
//!
//! A dynamic program over the years keeps the few cheapest ways to have got so far. Prices never rise, so each year
//! buys only what it lacks. With several sizes of module it is a heuristic, and no bound rests on it.

use trunkline_run::order::Order;

use super::tariff::{least_held, top_up};
use super::{Facility, Holding, NEW, Offer, Year};

/// Nothing is bought for a shortfall of this share, which is within the evaluator's tolerance.
const SHORTFALL: f64 = 5e-7;
/// So that a limit of exactly three modules is not rounded down to two.
const ROUNDING: f64 = 1e-9;
const MAX_WAYS: usize = 8;
/// Of the search for the most capacity.
const MAX_MIXES: u32 = 20_000;

/// What a facility holds in each year, and the present value of that.
#[derive(Clone, Default)]
pub struct Purchase {
    pub holdings: Vec<Holding>,
    pub cost: f64,
}

pub struct Supplier<'a> {
    facility: &'a Facility,
    /// The modules that give the most capacity, if that is limited.
    fullest: Option<Vec<f64>>,
    /// The most new capacity that is known to be possible.
    pub most_new: f64,
    /// No more is. It only differs if the mixes of modules were too many to try.
    pub new_limit: f64,
}

impl<'a> Supplier<'a> {
    pub fn new(facility: &'a Facility) -> Self {
        let limit = facility.tiers[NEW].circuits;
        let mut supplier = Self { facility, fullest: None, most_new: limit, new_limit: limit };
        if let Some(offers) = &facility.offers
            && (offers.is_empty() || limit.min(facility.max_modules).is_finite())
        {
            let (mut counts, mut best, mut tries) =
                (vec![0.0; offers.len()], vec![0.0; offers.len()], MAX_MIXES);
            supplier.try_mixes(0, &mut counts, &mut best, &mut tries);
            supplier.most_new = supplier.capacity_of(&best);
            supplier.new_limit = if tries > 0 {
                supplier.most_new
            } else {
                limit.min(supplier.largest() * facility.max_modules)
            };
            supplier.fullest = Some(best);
        }
        supplier
    }

    fn offers(&self) -> &'a [Offer] {
        self.facility.offers.as_deref().unwrap_or_default()
    }

    /// The capacity of the largest module.
    pub fn largest(&self) -> f64 {
        self.offers().iter().map(|offer| offer.capacity).fold(0.0, f64::max)
    }

    /// Infinite if there are no modules.
    pub fn smallest(&self) -> f64 {
        self.offers().iter().map(|offer| offer.capacity).fold(f64::INFINITY, f64::min)
    }

    fn capacity_of(&self, counts: &[f64]) -> f64 {
        self.offers().iter().zip(counts).map(|(offer, count)| offer.capacity * count).sum()
    }

    /// How many more of an offer the limits allow.
    pub fn room_for(&self, offer: usize, counts: &[f64]) -> f64 {
        let (limit, size) = (self.facility.tiers[NEW].circuits, self.offers()[offer].capacity);
        let by_capacity = ((limit * (1.0 + ROUNDING) - self.capacity_of(counts)) / size).floor();
        by_capacity.min(self.facility.max_modules - counts.iter().sum::<f64>())
    }

    fn try_mixes(&self, offer: usize, counts: &mut [f64], best: &mut [f64], tries: &mut u32) {
        if offer == counts.len() {
            if self.capacity_of(counts) > self.capacity_of(best) {
                best.copy_from_slice(counts);
            }
            return;
        }
        let rest = self.offers()[offer + 1..].iter().map(|offer| offer.capacity).fold(0.0, f64::max);
        let most = self.room_for(offer, counts);
        for count in (0..=most as u64).rev() {
            counts[offer] = count as f64;
            let places = self.facility.max_modules - counts.iter().sum::<f64>();
            let reach = self.capacity_of(counts) + if rest > 0.0 { rest * places } else { 0.0 };
            if count == most as u64 || reach.min(self.facility.tiers[NEW].circuits) > self.capacity_of(best) {
                self.try_mixes(offer + 1, counts, best, tries);
            } else if rest <= self.offers()[offer].capacity {
                break;
            }
            *tries = tries.saturating_sub(1);
            if *tries == 0 {
                break;
            }
        }
        counts[offer] = 0.0;
    }

    /// Of one module, with its ports and its circuits.
    pub fn price_of(&self, offer: &Offer) -> f64 {
        offer.cost + 2.0 * offer.port_cost + offer.capacity * self.facility.tiers[NEW].price
    }

    /// The load that a holding can carry.
    pub fn carries(&self, holding: &Holding) -> f64 {
        self.facility.usable * holding.tiers.iter().sum::<f64>()
    }

    /// The same with all that is on hand, and this much new capacity.
    pub fn carries_with(&self, new: f64) -> f64 {
        self.facility.usable
            * (self.facility.tiers[..NEW].iter().map(|tier| tier.circuits).sum::<f64>() + new)
    }

    fn cost_of(&self, Holding { tiers, modules }: &Holding) -> f64 {
        let facility = self.facility;
        let circuits = tiers.iter().zip(&facility.tiers).map(|(circuits, tier)| circuits * tier.price);
        let modules = self
            .offers()
            .iter()
            .zip(modules)
            .map(|(offer, count)| count * (offer.cost + 2.0 * offer.port_cost));
        circuits.chain(modules).sum::<f64>() + if tiers[NEW] > 0.0 { facility.fixed_cost } else { 0.0 }
    }

    /// `loads` are by year. `proposal` has the modules of each year, and is taken if it is cheaper. `None` if the
    /// limits allow too little.
    pub fn cheapest(&self, years: &[Year], loads: &[f64], proposal: Option<&[Vec<f64>]>) -> Option<Purchase> {
        let mut wanted = Vec::from_iter(loads.iter().map(|load| load / self.facility.usable));
        wanted.last_mut().into_iter().for_each(|last| *last = last.max(least_held(self.facility)));
        let mut ways = vec![Purchase::default()];
        for (year, &wanted) in years.iter().zip(&wanted) {
            let mut next = Vec::new();
            for way in &ways {
                let before = self.latest(way);
                let holdings = self.ways_to_hold(&before, wanted).into_iter();
                next.extend(holdings.map(|holding| self.extended(way, &before, holding, year)));
            }
            ways = self.undominated(next);
        }
        let by_modules = |counts_in: &dyn Fn(usize) -> Vec<f64>| {
            (0..years.len()).try_fold(Purchase::default(), |way, year| {
                let before = self.latest(&way);
                Some(self.extended(
                    &way,
                    &before,
                    self.with_modules(&before, counts_in(year), wanted[year])?,
                    &years[year],
                ))
            })
        };
        let found = ways
            .into_iter()
            .next()
            .or_else(|| self.fullest.as_ref().and_then(|counts| by_modules(&|_| counts.clone())));
        let proposed = proposal
            .filter(|_| !self.offers().is_empty())
            .and_then(|counts| by_modules(&|year| counts[year].clone()));
        found.into_iter().chain(proposed).reduce(|found, proposed| {
            if proposed.cost < found.cost * (1.0 - ROUNDING) { proposed } else { found }
        })
    }

    /// The purchase that holds most up to a year, of those that cost less and hold as much as before in the later years.
    pub fn next_cheaper(&self, years: &[Year], purchase: &Purchase, year: usize) -> Option<Purchase> {
        const BISECTIONS: usize = 6;
        let new = Some(purchase.holdings[year].tiers[NEW]).filter(|&new| new > 0.0)?;
        let up_to = |circuits: f64| {
            let most = |own: usize| if own <= year { self.carries_with(circuits) } else { f64::INFINITY };
            let loads = purchase
                .holdings
                .iter()
                .enumerate()
                .map(|(own, holding)| self.carries(holding).min(most(own)));
            self.cheapest(years, &Vec::from_iter(loads), None)
                .filter(|less| less.cost < purchase.cost * (1.0 - f64::EPSILON.sqrt()))
        };
        let mut high = new - self.smallest().min(new);
        up_to(high).or_else(|| {
            let (mut low, mut best) = (0.0, up_to(0.0)?);
            for _ in 0..BISECTIONS {
                let middle = f64::midpoint(low, high);
                match up_to(middle) {
                    Some(less) => (low, best) = (middle, less),
                    None => high = middle,
                }
            }
            Some(best)
        })
    }

    /// The cheapest purchase that holds more in a year, and no less in any other.
    pub fn next_larger(&self, years: &[Year], purchase: &Purchase, year: usize) -> Option<Purchase> {
        let mut loads = Vec::from_iter(purchase.holdings.iter().map(|holding| self.carries(holding)));
        let all_on_hand = self.carries_with(purchase.holdings[year].tiers[NEW]);
        let is_used_up = all_on_hand <= loads[year] * (1.0 + SHORTFALL);
        loads[year] =
            if is_used_up { loads[year] * (1.0 + 10.0 * SHORTFALL) + ROUNDING } else { all_on_hand };
        self.cheapest(years, &loads, None)
    }

    /// `holdings` are by year.
    pub fn priced(&self, years: &[Year], holdings: impl Iterator<Item = Holding>) -> Purchase {
        holdings.zip(years).fold(Purchase::default(), |way, (holding, year)| {
            self.extended(&way, &self.latest(&way), holding, year)
        })
    }

    fn latest(&self, way: &Purchase) -> Holding {
        way.holdings.last().cloned().unwrap_or_else(|| Holding::empty(self.facility))
    }

    fn extended(&self, way: &Purchase, before: &Holding, holding: Holding, year: &Year) -> Purchase {
        let cost = way.cost + year.value * (self.cost_of(&holding) - self.cost_of(before));
        Purchase { holdings: way.holdings.iter().cloned().chain([holding]).collect(), cost }
    }

    /// The cheapest first. Each dearer one that is kept holds more, or has more room for modules.
    fn undominated(&self, mut ways: Vec<Purchase>) -> Vec<Purchase> {
        let is_capped = self.facility.max_modules.is_finite();
        let merits = |way: &Purchase| {
            let last = &way.holdings[way.holdings.len() - 1];
            let room = if is_capped { -last.modules.iter().sum::<f64>() } else { 0.0 };
            [self.carries(last), room, f64::from(last.tiers[NEW] > 0.0)]
        };
        ways.order_by(|a, b| a.cost.total_cmp(&b.cost).then(merits(b)[0].total_cmp(&merits(a)[0])));
        let mut kept: Vec<[f64; 3]> = Vec::new();
        ways.retain(|way| {
            let own = merits(way);
            let stays = kept.len() < MAX_WAYS
                && !kept.iter().any(|other| other.iter().zip(own).all(|(a, b)| *a >= b));
            kept.extend(stays.then_some(own));
            stays
        });
        ways
    }

    /// One size does the bulk, and another may finish. What is on hand comes before or after them.
    fn ways_to_hold(&self, before: &Holding, wanted: f64) -> Vec<Holding> {
        let (tiers, held) = (&self.facility.tiers, before.tiers.iter().sum::<f64>());
        let enough = wanted * (1.0 - SHORTFALL);
        if held >= enough {
            return vec![before.clone()];
        }
        let mut ways = Vec::from_iter(self.with_modules(before, before.modules.clone(), wanted));
        if self.facility.offers.is_none() {
            let tiers = top_up(tiers, before.tiers, wanted, SHORTFALL);
            ways.extend(
                (tiers.iter().sum::<f64>() >= enough).then_some(Holding { tiers, modules: Vec::new() }),
            );
        }
        let [owned, joint] = [0, 1].map(|tier| tiers[tier].circuits - before.tiers[tier]);
        let mut lacks = [0.0, owned, joint, owned + joint].map(|spare| enough - held - spare).to_vec();
        lacks.retain(|&lack| lack > 0.0);
        lacks.order_by(f64::total_cmp);
        lacks.dedup();
        let mut mixes = Vec::new();
        for (lack, (bulk, offer)) in lacks
            .into_iter()
            .flat_map(|lack| self.offers().iter().enumerate().map(move |offer| (lack, offer)))
        {
            let whole = (lack / offer.capacity).floor().min(self.room_for(bulk, &before.modules));
            for count in [whole, whole - 1.0].into_iter().filter(|&count| count > 0.0) {
                let mut counts = before.modules.clone();
                counts[bulk] += count;
                for (last, finisher) in self.offers().iter().enumerate() {
                    let more = ((lack - count * offer.capacity) / finisher.capacity)
                        .ceil()
                        .min(self.room_for(last, &counts));
                    mixes.push(counts.clone());
                    mixes.last_mut().into_iter().for_each(|mix| mix[last] += more);
                }
                mixes.push(counts);
            }
            let mut alone = before.modules.clone();
            alone[bulk] += (lack / offer.capacity).ceil().min(self.room_for(bulk, &before.modules));
            mixes.push(alone);
        }
        mixes.dedup();
        ways.extend(mixes.into_iter().filter_map(|counts| self.with_modules(before, counts, wanted)));
        ways
    }

    /// With no other new capacity than these modules give, and the rest from what is on hand.
    fn with_modules(&self, before: &Holding, modules: Vec<f64>, wanted: f64) -> Option<Holding> {
        let (mut on_hand, mut tiers) = (self.facility.tiers, before.tiers);
        tiers[NEW] = tiers[NEW].max(self.capacity_of(&modules));
        on_hand[NEW].circuits = tiers[NEW];
        let tiers = top_up(&on_hand, tiers, wanted, SHORTFALL);
        (tiers.iter().sum::<f64>() >= wanted * (1.0 - SHORTFALL)).then_some(Holding { tiers, modules })
    }
}
