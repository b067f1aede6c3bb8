//! A cheap schedule for one link's loads, by a depth-first search that is fast enough to price millions of
//! moves.
//!
//! It buys units only when capacity runs out, and equips each circuit in the cheapest system with residual
//! capacity. With steady prices that is nearly always the cheapest schedule. It knows nothing of supplies.

use trunkline_core::contract::Lock;
use trunkline_run::Rng;
use trunkline_run::order::Order;

use super::configurations::{Configuration, LoadRange, ROUNDING};
use super::random_below;
use crate::{Design, Expansion, Install};

/// With many periods, the search settles for the best schedule that it has after so many purchases.
const MAX_TRIED: u32 = 200;

struct Purchase {
    units: Configuration,
    capacity: f64,
    /// Without its smallest unit.
    lesser_capacity: f64,
    cost: f64,
}

/// What one link may buy in one period. Prices are discounted.
struct PurchaseOptions {
    /// From the least capacity up, so the first is to buy nothing.
    purchases: Vec<Purchase>,
    /// Of a unit and a circuit, by system.
    prices: Vec<(f64, f64)>,
    /// The systems, from the cheapest circuit up.
    ranking: Vec<usize>,
    largest_unit: f64,
    has_parity: bool,
}

/// What a link has of one system.
#[derive(Clone, Copy, Default)]
struct Holding {
    capacity: f64,
    circuits: f64,
}

pub struct Scheduler<'a> {
    plan: &'a Expansion,
    /// By link, then period.
    options: Vec<Vec<PurchaseOptions>>,
    /// By link.
    least_circuits: Vec<f64>,
}

/// The search for one link's schedule.
#[derive(Default)]
pub struct Scratch {
    /// By period, the circuits and the capacity that the link must have.
    needs: Vec<(f64, f64)>,
    /// By period and after the last, then by system. A period's holding includes what parity forces on it.
    holdings: Vec<Holding>,
    /// By period, the purchase in hand and that of the best schedule.
    path: Vec<usize>,
    best_path: Vec<usize>,
    best_cost: f64,
    tried: u32,
}

impl<'a> Scheduler<'a> {
    pub fn new(plan: &'a Expansion) -> Self {
        Self { plan, options: Vec::new(), least_circuits: Vec::new() }
    }

    /// Links must come in their order. `None` if this one has too many possible purchases.
    pub fn add_link(&mut self, load_range: &LoadRange) -> Option<()> {
        let by_period = self
            .plan
            .periods()
            .map(|period| PurchaseOptions::new(load_range, period))
            .collect::<Option<_>>()?;
        self.least_circuits.push(self.plan.least_circuits(self.options.len()));
        self.options.push(by_period);
        Some(())
    }

    /// The present value of the link's schedule, or `limit` if that is less.
    pub fn price(&self, link: usize, loads: &[f64], limit: f64, scratch: &mut Scratch) -> f64 {
        self.begin(link, loads, scratch);
        (scratch.best_cost, scratch.tried) = (limit, 0);
        self.search(&self.options[link], 0, 0.0, scratch);
        scratch.best_cost
    }

    /// Writes the link's schedule into the design. `None` if it has none.
    pub fn install(
        &self,
        link: usize,
        loads: &[f64],
        design: &mut Design,
        scratch: &mut Scratch,
    ) -> Option<()> {
        self.price(link, loads, f64::INFINITY, scratch).is_finite().then_some(())?;
        self.begin(link, loads, scratch);
        let (plan, systems) = (self.plan, self.plan.systems.len());
        for (period, options) in self.options[link].iter().enumerate() {
            let before = scratch.holdings[period * systems..][..systems].to_vec();
            self.meet_parity(options, period, scratch);
            self.equip(options, &options.purchases[scratch.best_path[period]].units, period, scratch);
            for (system, (before, after)) in
                before.iter().zip(&scratch.holdings[(period + 1) * systems..]).enumerate()
            {
                let units =
                    ((after.capacity - before.capacity) / plan.systems[system].capacity).round() as u32;
                design.installs[plan.slot(link, system, period)] =
                    Install { units, circuits: after.circuits - before.circuits };
            }
        }
        Some(())
    }

    /// The capacity of any purchase but the empty one, unless there is no other.
    pub fn random_capacity(&self, link: usize, period: usize, rng: &mut Rng) -> f64 {
        match &self.options[link][period].purchases[1..] {
            [] => 0.0,
            purchases => purchases[random_below(rng, purchases.len())].capacity,
        }
    }

    fn begin(&self, link: usize, loads: &[f64], scratch: &mut Scratch) {
        let plan = self.plan;
        scratch.holdings.resize((loads.len() + 1) * plan.systems.len(), Holding::default());
        scratch.path.resize(loads.len(), 0);
        for ((held, system), holding) in plan.installed_on(link).zip(&plan.systems).zip(&mut scratch.holdings)
        {
            *holding = Holding { capacity: f64::from(held.units) * system.capacity, circuits: held.circuits };
        }
        let mut circuits = self.least_circuits[link];
        scratch.needs.clear();
        for &load in loads {
            circuits = circuits.max(load);
            scratch.needs.push((circuits, without_rounding(circuits)));
        }
        if plan.links[link].lock == Lock::In
            && let Some((_, capacity)) = scratch.needs.last_mut()
        {
            *capacity = capacity.max(f64::MIN_POSITIVE);
        }
    }

    fn search(&self, by_period: &[PurchaseOptions], period: usize, cost: f64, scratch: &mut Scratch) {
        let Some(options) = by_period.get(period) else {
            scratch.best_cost = cost;
            return scratch.best_path.clone_from(&scratch.path);
        };
        let (cost, systems) = (cost + self.meet_parity(options, period, scratch), options.prices.len());
        let capacity: f64 =
            scratch.holdings[period * systems..][..systems].iter().map(|holding| holding.capacity).sum();
        let lacking = scratch.needs[period].1 - capacity;
        let first = if lacking > 0.0 {
            options.purchases.partition_point(|purchase| purchase.capacity < lacking)
        } else {
            0
        };
        for (index, purchase) in options.purchases.iter().enumerate().skip(first) {
            let is_too_much = lacking <= 0.0 || purchase.capacity >= lacking + options.largest_unit;
            if index > first && (is_too_much || scratch.tried > MAX_TRIED) {
                return;
            }
            if purchase.lesser_capacity < lacking && cost + purchase.cost < scratch.best_cost {
                let cost = cost + purchase.cost + self.equip(options, &purchase.units, period, scratch);
                if cost < scratch.best_cost {
                    (scratch.path[period], scratch.tried) = (index, scratch.tried + 1);
                    self.search(by_period, period + 1, cost, scratch);
                }
            }
        }
    }

    /// Adds the circuits that parity asks for and their units to a period's holding, and returns their cost.
    #[inline]
    fn meet_parity(&self, options: &PurchaseOptions, period: usize, scratch: &mut Scratch) -> f64 {
        if !options.has_parity {
            return 0.0;
        }
        let (holdings, mut cost) = (&mut scratch.holdings[period * options.prices.len()..], 0.0);
        for ((system, holding), (unit_price, circuit_price)) in
            self.plan.systems.iter().zip(holdings).zip(&options.prices)
        {
            let share = system.parity * scratch.needs[period].0;
            if share > holding.circuits {
                let units = ((without_rounding(share) - holding.capacity) / system.capacity).ceil().max(0.0);
                cost += units * unit_price + (share - holding.circuits) * circuit_price;
                *holding = Holding { capacity: holding.capacity + units * system.capacity, circuits: share };
            }
        }
        cost
    }

    /// Works out the next period's holding, and returns what the new circuits cost.
    #[inline]
    fn equip(&self, options: &PurchaseOptions, units: &[u32], period: usize, scratch: &mut Scratch) -> f64 {
        let (before, after) = scratch.holdings[period * units.len()..].split_at_mut(units.len());
        let held: f64 = before.iter().map(|holding| holding.circuits).sum();
        let (mut wanted, mut cost) = (scratch.needs[period].0 - held, 0.0);
        for &system in &options.ranking {
            let Holding { capacity, circuits } = before[system];
            let capacity = capacity + f64::from(units[system]) * self.plan.systems[system].capacity;
            let added = wanted.min(capacity - circuits).max(0.0);
            after[system] = Holding { capacity, circuits: circuits + added };
            (wanted, cost) = (wanted - added, cost + added * options.prices[system].1);
        }
        cost
    }
}

/// The least capacity that holds these circuits, if they may be a little too many by rounding.
fn without_rounding(circuits: f64) -> f64 {
    circuits * (1.0 - ROUNDING) - ROUNDING
}

impl PurchaseOptions {
    fn new(load_range: &LoadRange, period: usize) -> Option<Self> {
        let (plan, systems) = (load_range.plan, 0..load_range.plan.systems.len());
        let prices = Vec::from_iter(systems.clone().map(|system| load_range.prices(system, period)));
        let purchase = |units: Configuration| {
            let bought = || systems.clone().filter(|&system| units[system] > 0);
            let smallest = bought().map(|system| plan.systems[system].capacity).fold(f64::INFINITY, f64::min);
            let cost = bought().map(|system| f64::from(units[system]) * prices[system].0).sum();
            let capacity = plan.capacity_of(&units);
            Purchase { capacity, lesser_capacity: capacity - smallest, cost, units }
        };
        let mut purchases = Vec::from_iter(load_range.purchases(period)?.into_iter().map(purchase));
        purchases.order_by(|a, b| a.capacity.total_cmp(&b.capacity));
        let mut ranking = Vec::from_iter(systems);
        ranking.order_by(|&a, &b| prices[a].1.total_cmp(&prices[b].1));
        let own = &plan.systems[plan.links[load_range.link].systems.clone()];
        let largest_unit = own.iter().map(|system| system.capacity).fold(0.0, f64::max);
        Some(Self {
            purchases,
            prices,
            ranking,
            largest_unit,
            has_parity: own.iter().any(|system| system.parity > 0.0),
        })
    }
}
