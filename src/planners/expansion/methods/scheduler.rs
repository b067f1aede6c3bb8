//! A cheap schedule for one link's loads, found fast enough to price millions of moves.
//!
//! It buys units only when room runs out, and equips each circuit in the cheapest system that has room. With steady
//! prices that is nearly always the cheapest schedule. It knows nothing of supplies.

use super::outfits::{Outfit, Outlook, ROUNDING};
use super::random_below;
use crate::contract::Lock;
use crate::order::Order;
use crate::planners::expansion::{Design, Expansion, Install};
use crate::run::Rng;

/// With many periods, the search settles for the best schedule that it has after so many purchases.
const MAX_TRIED: u32 = 200;

struct Purchase {
    units: Outfit,
    room: f64,
    /// Without its smallest unit.
    lesser_room: f64,
    cost: f64,
}

/// What one link may buy in one period. Prices are discounted.
struct Market {
    /// From the least room up, so the first is to buy nothing.
    purchases: Vec<Purchase>,
    /// Of a unit and a circuit, by system.
    prices: Vec<(f64, f64)>,
    /// The systems, from the cheapest circuit up.
    ranking: Vec<usize>,
}

/// What a link has of one system.
#[derive(Clone, Copy, Default)]
struct Stock {
    room: f64,
    circuits: f64,
}

pub struct Scheduler<'a> {
    plan: &'a Expansion,
    /// By link, then period.
    markets: Vec<Vec<Market>>,
    /// By link.
    least_circuits: Vec<f64>,
    largest_unit: f64,
    has_parity: bool,
}

/// The search for one link's schedule.
#[derive(Default)]
pub struct Scratch {
    /// By period, the circuits and the room that the link must have.
    needs: Vec<(f64, f64)>,
    /// By period and after the last, then by system. A period's stock includes what parity forces on it.
    stocks: Vec<Stock>,
    /// By period, the purchase in hand and that of the best schedule.
    path: Vec<usize>,
    best_path: Vec<usize>,
    best_cost: f64,
    tried: u32,
}

impl<'a> Scheduler<'a> {
    pub fn new(plan: &'a Expansion) -> Self {
        let largest_unit = plan.systems.iter().map(|system| system.capacity).fold(0.0, f64::max);
        Self {
            plan,
            markets: Vec::new(),
            least_circuits: Vec::new(),
            largest_unit,
            has_parity: plan.has_parity(),
        }
    }

    /// Links must come in their order. `None` if this one has too many possible purchases.
    pub fn add_link(&mut self, outlook: &Outlook) -> Option<()> {
        let markets =
            self.plan.periods().map(|period| Market::new(outlook, period)).collect::<Option<_>>()?;
        self.least_circuits.push(self.plan.least_circuits(self.markets.len()));
        self.markets.push(markets);
        Some(())
    }

    /// The present value of the link's schedule, or `limit` if that is less.
    pub fn price(&self, link: usize, loads: &[f64], limit: f64, scratch: &mut Scratch) -> f64 {
        self.begin(link, loads, scratch);
        (scratch.best_cost, scratch.tried) = (limit, 0);
        self.search(&self.markets[link], 0, 0.0, scratch);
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
        for (period, market) in self.markets[link].iter().enumerate() {
            let before = scratch.stocks[period * systems..][..systems].to_vec();
            self.meet_shares(market, period, scratch);
            self.equip(market, &market.purchases[scratch.best_path[period]].units, period, scratch);
            for (system, (before, after)) in
                before.iter().zip(&scratch.stocks[(period + 1) * systems..]).enumerate()
            {
                let units = ((after.room - before.room) / plan.systems[system].capacity).round() as u32;
                design.installs[plan.slot(link, system, period)] =
                    Install { units, circuits: after.circuits - before.circuits };
            }
        }
        Some(())
    }

    /// The room of any purchase but the empty one, unless there is no other.
    pub fn random_room(&self, link: usize, period: usize, rng: &mut Rng) -> f64 {
        match &self.markets[link][period].purchases[1..] {
            [] => 0.0,
            purchases => purchases[random_below(rng, purchases.len())].room,
        }
    }

    fn begin(&self, link: usize, loads: &[f64], scratch: &mut Scratch) {
        let plan = self.plan;
        scratch.stocks.resize((loads.len() + 1) * plan.systems.len(), Stock::default());
        scratch.path.resize(loads.len(), 0);
        for ((held, system), stock) in plan.installed_on(link).zip(&plan.systems).zip(&mut scratch.stocks) {
            *stock = Stock { room: f64::from(held.units) * system.capacity, circuits: held.circuits };
        }
        let mut circuits = self.least_circuits[link];
        scratch.needs.clear();
        for &load in loads {
            circuits = circuits.max(load);
            scratch.needs.push((circuits, without_rounding(circuits)));
        }
        if plan.links[link].lock == Lock::In
            && let Some((_, room)) = scratch.needs.last_mut()
        {
            *room = room.max(f64::MIN_POSITIVE);
        }
    }

    fn search(&self, markets: &[Market], period: usize, cost: f64, scratch: &mut Scratch) {
        let Some(market) = markets.get(period) else {
            scratch.best_cost = cost;
            return scratch.best_path.clone_from(&scratch.path);
        };
        let (cost, systems) = (cost + self.meet_shares(market, period, scratch), market.prices.len());
        let room: f64 = scratch.stocks[period * systems..][..systems].iter().map(|stock| stock.room).sum();
        let lacking = scratch.needs[period].1 - room;
        let first = if lacking > 0.0 {
            market.purchases.partition_point(|purchase| purchase.room < lacking)
        } else {
            0
        };
        for (index, purchase) in market.purchases.iter().enumerate().skip(first) {
            let is_too_much = lacking <= 0.0 || purchase.room >= lacking + self.largest_unit;
            if index > first && (is_too_much || scratch.tried > MAX_TRIED) {
                return;
            }
            if purchase.lesser_room < lacking && cost + purchase.cost < scratch.best_cost {
                let cost = cost + purchase.cost + self.equip(market, &purchase.units, period, scratch);
                if cost < scratch.best_cost {
                    (scratch.path[period], scratch.tried) = (index, scratch.tried + 1);
                    self.search(markets, period + 1, cost, scratch);
                }
            }
        }
    }

    /// Adds the circuits that parity asks for and their units to a period's stock, and returns their cost.
    #[inline]
    fn meet_shares(&self, market: &Market, period: usize, scratch: &mut Scratch) -> f64 {
        if !self.has_parity {
            return 0.0;
        }
        let (stocks, mut cost) = (&mut scratch.stocks[period * market.prices.len()..], 0.0);
        for ((system, stock), (unit_price, circuit_price)) in
            self.plan.systems.iter().zip(stocks).zip(&market.prices)
        {
            let share = system.parity * scratch.needs[period].0;
            if share > stock.circuits {
                let units = ((without_rounding(share) - stock.room) / system.capacity).ceil().max(0.0);
                cost += units * unit_price + (share - stock.circuits) * circuit_price;
                *stock = Stock { room: stock.room + units * system.capacity, circuits: share };
            }
        }
        cost
    }

    /// Works out the next period's stock, and returns what the new circuits cost.
    #[inline]
    fn equip(&self, market: &Market, units: &[u32], period: usize, scratch: &mut Scratch) -> f64 {
        let (before, after) = scratch.stocks[period * units.len()..].split_at_mut(units.len());
        let held: f64 = before.iter().map(|stock| stock.circuits).sum();
        let (mut wanted, mut cost) = (scratch.needs[period].0 - held, 0.0);
        for &system in &market.ranking {
            let Stock { room, circuits } = before[system];
            let room = room + f64::from(units[system]) * self.plan.systems[system].capacity;
            let added = wanted.min(room - circuits).max(0.0);
            after[system] = Stock { room, circuits: circuits + added };
            (wanted, cost) = (wanted - added, cost + added * market.prices[system].1);
        }
        cost
    }
}

/// The least room that holds these circuits, if they may be a little too many by rounding.
fn without_rounding(circuits: f64) -> f64 {
    circuits * (1.0 - ROUNDING) - ROUNDING
}

impl Market {
    fn new(outlook: &Outlook, period: usize) -> Option<Self> {
        let (plan, systems) = (outlook.plan, 0..outlook.plan.systems.len());
        let prices = Vec::from_iter(systems.clone().map(|system| outlook.prices(system, period)));
        let purchase = |units: Outfit| {
            let bought = || systems.clone().filter(|&system| units[system] > 0);
            let smallest = bought().map(|system| plan.systems[system].capacity).fold(f64::INFINITY, f64::min);
            let cost = bought().map(|system| f64::from(units[system]) * prices[system].0).sum();
            let room = plan.room(&units);
            Purchase { room, lesser_room: room - smallest, cost, units }
        };
        let mut purchases = Vec::from_iter(outlook.purchases(period)?.into_iter().map(purchase));
        purchases.order_by(|a, b| a.room.total_cmp(&b.room));
        let mut ranking = Vec::from_iter(systems);
        ranking.order_by(|&a, &b| prices[a].1.total_cmp(&prices[b].1));
        Some(Self { purchases, prices, ranking })
    }
}
