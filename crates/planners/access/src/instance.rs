//! The plan as the model and the methods see it: a price for every lease, and a saving for every DS1.

use std::rc::Rc;

use trunkline_core::contract::{Id, Lock, Namer};
use trunkline_core::traffic::TrunkGroup;
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};

use super::{Access, Design, Homing};

/// Cost differences below this share of the costs at stake are rounding errors.
const NOISE: f64 = 1e-12;
/// A saving counts as at most this many times the cost of a whole design.
const LARGEST_SAVING: f64 = 1e3;

#[derive(Clone)]
pub struct Instance {
    pub pop: usize,
    /// The DS1s that a DS3 holds.
    pub capacity: u32,
    pub max_homings: usize,
    /// The sites that may take a DS3.
    pub hubs: Vec<usize>,
    /// By site, as are the rest.
    pub ds3_price: Vec<f64>,
    pub least_ds3: Vec<u32>,
    /// What the first, second… DS1 saves at the tandem, for as long as that can exceed its price. It falls.
    pub savings: Vec<Vec<f64>>,
    /// The tandem cost that is left with all of those DS1s.
    pub residue: Vec<f64>,
    /// Each site must lease exactly the DS1s that it has savings for.
    pub is_hub_problem: bool,
    /// Smaller differences in cost mean nothing.
    pub noise: f64,
    /// For the models of this instance.
    pub namer: Namer,
    ids: Rc<[Id]>,
    ds1_prices: Rc<Vec<Vec<f64>>>,
    nearest_hubs: Rc<Vec<Vec<u16>>>,
}

impl Instance {
    pub async fn new(plan: &Access, run: &Run) -> Result<Self, Stopped> {
        let sites = 0..plan.sites.len();
        let may_open = |&site: &usize| plan.sites[site].may_be_hub && plan.sites[site].lock != Lock::Out;
        let hubs: Vec<_> = sites.clone().filter(may_open).collect();
        let (mut ds1_prices, mut nearest_hubs) = (Vec::<Vec<f64>>::new(), Vec::new());
        let (mut savings, mut residue) = (Vec::new(), Vec::new());
        for site in sites.clone() {
            let price = |hub: usize| match ds1_prices.get(hub) {
                Some(from_hub) => from_hub[site],
                None => plan.ds1.over(plan.miles(site, hub)),
            };
            let prices: Vec<_> = sites.clone().map(price).collect();
            let mut nearest: Vec<_> = hubs.iter().map(|&hub| hub as u16).collect();
            nearest.order_by(|&a, &b| prices[usize::from(a)].total_cmp(&prices[usize::from(b)]));
            let cheapest = nearest.first().map_or(f64::INFINITY, |&hub| prices[usize::from(hub)]);
            let (steps, left) = tandem_savings(plan, site, cheapest, run).await?;
            savings.push(steps);
            residue.push(left);
            ds1_prices.push(prices);
            nearest_hubs.push(nearest);
        }
        let line = |hub| if hub == plan.pop { 0.0 } else { plan.ds3.over(plan.miles(hub, plan.pop)) };
        let mut instance = Self {
            pop: plan.pop,
            capacity: plan.ds1_per_ds3,
            max_homings: plan.max_homings,
            hubs,
            ds3_price: sites.map(|hub| plan.multiplexer + line(hub)).collect(),
            least_ds3: least_ds3(plan),
            noise: 0.0,
            savings,
            residue,
            is_hub_problem: false,
            namer: Namer::NONE,
            ids: plan.sites.iter().map(|site| site.id.clone()).collect(),
            ds1_prices: Rc::new(ds1_prices),
            nearest_hubs: Rc::new(nearest_hubs),
        };
        instance.cap_savings();
        instance.noise = NOISE * instance.savings.iter().flatten().sum::<f64>();
        Ok(instance)
    }

    /// No optimum forgoes a saving above the cost of some design, such as that with a DS3 for each DS1.
    /// So a cap keeps the optimum, and keeps the rounding errors of vast savings from drowning it.
    fn cap_savings(&mut self) {
        let cost_of = |site: usize| {
            let prices = self.hubs.iter().map(|&hub| self.ds1_prices[site][hub] + self.ds3_price[hub]);
            let alone = prices.fold(f64::INFINITY, f64::min);
            let ds1: f64 = self.savings[site].iter().map(|saving| saving.min(alone)).sum();
            ds1 + self.residue[site] + f64::from(self.least_ds3[site]) * self.ds3_price[site]
        };
        let cap = LARGEST_SAVING * (0..self.site_count()).map(cost_of).sum::<f64>();
        self.savings.iter_mut().flatten().filter(|_| cap > 0.0).for_each(|saving| *saving = saving.min(cap));
    }

    /// The hub location problem for these DS1s by site, without the tandem's cost.
    ///
    /// A DS1 is made to save more than it would cost to take all its site's DS1s to `fallback`.
    pub fn hub_problem(&self, ds1: &[u64], fallback: usize) -> Self {
        let compelling = |(site, &count): (usize, &u64)| {
            let each = self.ds1_prices(site)[fallback] + self.ds3_price[fallback];
            vec![2.0 * count as f64 * each + self.noise / NOISE.sqrt(); count as usize]
        };
        let savings = ds1.iter().enumerate().map(compelling).collect();
        Self { savings, residue: vec![0.0; ds1.len()], is_hub_problem: true, ..self.clone() }
    }

    pub fn site_count(&self) -> usize {
        self.savings.len()
    }

    pub fn id(&self, site: usize) -> &Id {
        &self.ids[site]
    }

    /// Whether the tandem would charge anything for the site.
    pub fn has_traffic(&self, site: usize) -> bool {
        !self.savings[site].is_empty() || self.residue[site] > 0.0
    }

    /// Of one DS1 between this site and each other.
    pub fn ds1_prices(&self, site: usize) -> &[f64] {
        &self.ds1_prices[site]
    }

    /// The sites that may take a DS3, nearest first.
    pub fn hubs_near(&self, site: usize) -> impl Iterator<Item = usize> {
        self.nearest_hubs[site].iter().map(|&hub| usize::from(hub))
    }

    /// How many of a site's DS1s save more than they cost on the way to a hub.
    pub fn paying_ds1s(&self, site: usize, hub: usize) -> u32 {
        self.savings[site].partition_point(|&saving| saving > self.ds1_prices[site][hub]) as u32
    }

    /// The sites and hubs between which a DS1 can pay, by rising site.
    pub fn paying_pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.site_count()).flat_map(move |site| {
            let hubs = self.hubs_near(site).take_while(move |&hub| self.paying_ds1s(site, hub) > 0);
            hubs.map(move |hub| (site, hub))
        })
    }

    pub fn tandem_cost(&self, site: usize, ds1: u64) -> f64 {
        let forgone = self.savings[site].iter().skip(usize::try_from(ds1).unwrap_or(usize::MAX));
        self.residue[site] + forgone.sum::<f64>()
    }

    pub fn cost(&self, design: &Design) -> f64 {
        let ds1 = design.homings.iter().map(|at| f64::from(at.ds1) * self.ds1_prices[at.site][at.hub]);
        let ds3 = design.hubs().map(|hub| f64::from(design.ds3[hub]) * self.ds3_price[hub]);
        let tandem = design.ds1_by_site().into_iter().enumerate().map(|(at, ds1)| self.tandem_cost(at, ds1));
        ds1.chain(ds3).chain(tandem).sum()
    }

    /// These homings, with the fewest DS3s that hold them and meet the locks.
    pub fn design(&self, homings: impl IntoIterator<Item = Homing>) -> Design {
        let mut design = Design::new(homings, self.least_ds3.clone());
        for (load, ds3) in design.ds1_by_hub().into_iter().zip(&mut design.ds3) {
            *ds3 = (load.div_ceil(self.capacity.into()) as u32).max(*ds3);
        }
        design
    }
}

pub fn least_ds3(plan: &Access) -> Vec<u32> {
    plan.sites.iter().map(|site| u32::from(site.lock == Lock::In)).collect()
}

/// The savings of a site's DS1s while they exceed `price`, and the tandem cost after the last.
async fn tandem_savings(
    plan: &Access,
    site: usize,
    price: f64,
    run: &Run,
) -> Result<(Vec<f64>, f64), Stopped> {
    let rate = plan.minutes_per_erlang * plan.tandem.over(plan.miles(site, plan.pop));
    let mut groups: Vec<_> = plan.sites[site].erlangs.iter().map(|&load| TrunkGroup::offered(load)).collect();
    let cost_of = |groups: &[TrunkGroup]| rate * groups.iter().map(TrunkGroup::overflow).sum::<f64>();
    let (mut savings, mut cost) = (Vec::<f64>::new(), cost_of(&groups));
    // Free DS1s would pay for ever, in ever smaller sums.
    let least_saving = price.max(f64::EPSILON * f64::EPSILON * cost);
    loop {
        run.checkpoint().await?;
        groups.iter_mut().for_each(|group| group.add_circuits(plan.circuits_per_ds1.into()));
        // Rounding must not make a saving exceed the one before.
        let saving = (cost - cost_of(&groups)).min(savings.last().copied().unwrap_or(f64::INFINITY));
        if saving <= least_saving {
            return Ok((savings, cost));
        }
        savings.push(saving);
        cost = cost_of(&groups);
    }
}
