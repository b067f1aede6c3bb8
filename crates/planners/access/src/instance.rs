//! The plan as the model and the methods see it: a price for every lease, and a saving for every DS1.
//!
//! In names, a DS1 is any line from an office to a hub, and a DS3 any trunk from a hub to the POP.

use std::rc::Rc;

use trunkline_core::contract::{Id, Lock, Namer};
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};
use trunkline_solver::divisor::common_divisor;

use super::equipment::{equipment, ladder_at, trunk_prices};
use super::ladder::{self, Ladder, Module};
use super::mixes::Mixes;
use super::savings::tandem_savings;
use super::{Access, Design, Homing, fitting};

/// Cost differences below this share of the costs at stake are rounding errors.
const NOISE: f64 = 1e-12;
/// A saving counts as at most this many times the cost of a whole design.
const LARGEST_SAVING: f64 = 1e3;
/// More would slow a tree's LP too much.
const MAX_FILLINGS: usize = 20_000;

#[derive(Clone)]
pub struct Instance {
    pub pop: usize,
    pub max_homings: usize,
    /// The sites that may take a DS3.
    pub hubs: Vec<usize>,
    pub lines: Vec<Line>,
    pub modules: Rc<Vec<Module>>,
    /// By site, as are the rest.
    pub ladders: Rc<Vec<Ladder>>,
    pub least_level: Vec<u32>,
    /// Whether lines fit a hub whenever the sum of their room does.
    pub is_pooled: bool,
    /// Otherwise, the most ways to fill a multiplexer that a model has over all hubs.
    pub max_fillings: usize,
    /// Empty if there is only one line.
    pub mixes: Rc<Vec<Mixes>>,
    /// Each site must lease exactly the DS1s that it has savings for.
    pub is_hub_problem: bool,
    /// Smaller differences in cost mean nothing.
    pub noise: f64,
    /// For the models of this instance.
    pub namer: Namer,
    pub trunk_ids: Vec<Id>,
    ids: Rc<[Id]>,
    /// By site and trunk, the prices of a lease and of a multiplexer.
    trunk_prices: Rc<Vec<Vec<[f64; 2]>>>,
    nearest_hubs: Rc<Vec<Vec<u16>>>,
}

/// A facility of the office leg. Its savings are those of an office that leases no other.
#[derive(Clone)]
pub struct Line {
    pub id: Id,
    /// Counted in the greatest common divisor of all lines'.
    pub circuits: u64,
    pub room: u32,
    /// By site, what the first, second… saves at the tandem, for as long as that can exceed its price. It falls.
    pub savings: Vec<Vec<f64>>,
    /// By site, the tandem cost that is left with all of those.
    pub residue: Vec<f64>,
    prices: Rc<Vec<Vec<f64>>>,
}

impl Line {
    /// Of one between this site and each other.
    pub fn prices(&self, site: usize) -> &[f64] {
        &self.prices[site]
    }

    /// How many of them save a site more than they cost on the way to a hub.
    pub fn paying(&self, site: usize, hub: usize) -> u32 {
        self.savings[site].partition_point(|&saving| saving > self.prices[site][hub]) as u32
    }

    pub fn tandem_cost(&self, site: usize, count: u64) -> f64 {
        let forgone = self.savings[site].iter().skip(usize::try_from(count).unwrap_or(usize::MAX));
        self.residue[site] + forgone.sum::<f64>()
    }
}

impl Instance {
    pub async fn new(plan: &Access, run: &Run) -> Result<Self, Stopped> {
        let sites = 0..plan.sites.len();
        let may_open = |&site: &usize| plan.sites[site].may_be_hub && plan.sites[site].lock != Lock::Out;
        let hubs: Vec<_> = sites.clone().filter(may_open).collect();
        let unit = common_divisor(plan.lines.iter().map(|line| line.circuits)) as u32;
        let (modules, mut lines) = (ladder::modules(&plan.trunks), Vec::new());
        for facility in &plan.lines {
            let has_trunk = modules.iter().any(|module| module.holds(facility.room) > 0);
            let (mut prices, mut savings, mut residue) = (Vec::<Vec<f64>>::new(), Vec::new(), Vec::new());
            for site in sites.clone() {
                let price = |hub: usize| match prices.get(hub) {
                    Some(from_hub) => from_hub[site],
                    None => facility.multiplexer + facility.tariff.over(plan.miles(site, hub)),
                };
                let own: Vec<_> = sites.clone().map(price).collect();
                let cheapest =
                    hubs.iter().filter(|_| has_trunk).map(|&hub| own[hub]).fold(f64::INFINITY, f64::min);
                let (steps, left) = tandem_savings(plan, site, facility.circuits, cheapest, run).await?;
                savings.push(steps);
                residue.push(left);
                prices.push(own);
            }
            let (id, circuits) = (facility.id.clone(), (facility.circuits / unit).into());
            lines.push(Line { id, circuits, room: facility.room, savings, residue, prices: Rc::new(prices) });
        }
        let (mut nearest_hubs, mut ladders) = (Vec::new(), Vec::new());
        for site in sites.clone() {
            // Every line's price rises with the distance, so one order serves them all.
            let prices = Vec::from_iter(
                sites.clone().map(|hub| lines.iter().map(|line| line.prices[site][hub]).sum::<f64>()),
            );
            let mut nearest: Vec<_> = hubs.iter().map(|&hub| hub as u16).collect();
            nearest.order_by(|&a, &b| prices[usize::from(a)].total_cmp(&prices[usize::from(b)]));
            nearest_hubs.push(nearest);
            ladders.push(ladder_at(plan, site, &modules, &lines));
            run.checkpoint().await?;
        }
        let mut instance = Self {
            pop: plan.pop,
            max_homings: plan.max_homings,
            hubs,
            lines,
            modules: Rc::new(modules),
            ladders: Rc::new(ladders),
            least_level: least_levels(plan),
            is_pooled: fitting::is_pooled(plan),
            max_fillings: MAX_FILLINGS,
            trunk_prices: Rc::new(sites.clone().map(|hub| trunk_prices(plan, hub)).collect()),
            mixes: Rc::default(),
            noise: 0.0,
            is_hub_problem: false,
            namer: Namer::NONE,
            trunk_ids: plan.trunks.iter().map(|trunk| trunk.id.clone()).collect(),
            ids: plan.sites.iter().map(|site| site.id.clone()).collect(),
            nearest_hubs: Rc::new(nearest_hubs),
        };
        let ceiling = instance.cap_savings();
        instance.noise = NOISE * instance.lines.iter().flat_map(|line| &line.savings).flatten().sum::<f64>();
        let mut mixes = Vec::new();
        for site in sites.filter(|_| plan.lines.len() > 1) {
            mixes.push(Mixes::new(plan, site, run).await?.listed(plan, ceiling, run).await?);
        }
        Ok(Self { mixes: Rc::new(mixes), ..instance })
    }

    /// No optimum forgoes a saving above the cost of some design, such as that with a DS3 for each DS1.
    /// So a cap keeps the optimum, and keeps the rounding errors of vast savings from drowning it. Returns the cap.
    fn cap_savings(&mut self) -> f64 {
        let cost_with = |line: &Line| {
            let trunks = Vec::from_iter(self.hubs.iter().map(|&hub| {
                let priced = self.modules.iter().zip(&self.ladders[hub].prices);
                let large_enough = priced.filter(|(module, _)| module.holds(line.room) > 0);
                large_enough.map(|(_, &price)| price).fold(f64::INFINITY, f64::min)
            }));
            let cost_of = |site: usize| {
                let prices =
                    self.hubs.iter().zip(&trunks).map(|(&hub, trunk)| line.prices[site][hub] + trunk);
                let alone = prices.fold(f64::INFINITY, f64::min);
                let ds1: f64 = line.savings[site].iter().map(|saving| saving.min(alone)).sum();
                ds1 + line.residue[site] + self.ladders[site].at(self.least_level[site]).cost
            };
            (0..self.site_count()).map(cost_of).sum::<f64>()
        };
        let cap = LARGEST_SAVING * self.lines.iter().map(cost_with).fold(f64::INFINITY, f64::min);
        let cap = if cap > 0.0 { cap } else { f64::INFINITY };
        self.lines
            .iter_mut()
            .flat_map(|line| &mut line.savings)
            .flatten()
            .for_each(|saving| *saving = saving.min(cap));
        cap
    }

    /// The hub location problem for these DS1s by site, without the tandem's cost.
    ///
    /// A DS1 is made to save more than it would cost to take all its site's DS1s to `fallback`.
    pub fn hub_problem(&self, ds1: &[u64], fallback: usize) -> Self {
        let compelling = |(site, &count): (usize, &u64)| {
            let each = self.ds1().prices(site)[fallback] + self.ds3_price(fallback);
            vec![2.0 * count as f64 * each + self.noise / NOISE.sqrt(); count as usize]
        };
        let savings = ds1.iter().enumerate().map(compelling).collect();
        let line = Line { savings, residue: vec![0.0; ds1.len()], ..self.ds1().clone() };
        Self { lines: vec![line], is_hub_problem: true, ..self.clone() }
    }

    /// The first line, and for the paper's methods the only one.
    pub fn ds1(&self) -> &Line {
        &self.lines[0]
    }

    /// Of a hub's cheapest trunk.
    pub fn ds3_price(&self, hub: usize) -> f64 {
        self.ladders[hub].at(1).cost
    }

    pub fn is_mixed(&self) -> bool {
        self.lines.len() > 1
    }

    pub fn site_count(&self) -> usize {
        self.ids.len()
    }

    pub fn id(&self, site: usize) -> &Id {
        &self.ids[site]
    }

    /// Whether the tandem would charge anything for the site.
    pub fn has_traffic(&self, site: usize) -> bool {
        !self.ds1().savings[site].is_empty() || self.ds1().residue[site] > 0.0
    }

    /// The sites that may take a DS3, nearest first.
    pub fn hubs_near(&self, site: usize) -> impl Iterator<Item = usize> {
        self.nearest_hubs[site].iter().map(|&hub| usize::from(hub))
    }

    /// Those to which some line can pay.
    pub fn paying_hubs(&self, site: usize) -> impl Iterator<Item = usize> {
        self.hubs_near(site).take_while(move |&hub| self.lines.iter().any(|line| line.paying(site, hub) > 0))
    }

    /// The sites and hubs between which a line can pay, by rising site.
    pub fn paying_pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.site_count()).flat_map(move |site| self.paying_hubs(site).map(move |hub| (site, hub)))
    }

    /// `circuits` are counted as a line's are.
    pub fn tandem_cost(&self, site: usize, circuits: u64) -> f64 {
        self.mixes
            .get(site)
            .map_or_else(|| self.ds1().tandem_cost(site, circuits), |mixes| mixes.tandem_cost(circuits))
    }

    /// Where room is pooled, each hub is priced as the cheapest equipment with its room.
    pub fn cost(&self, design: &Design) -> f64 {
        let ds1 =
            design.homings.iter().map(|at| f64::from(at.ds1) * self.lines[at.line].prices[at.site][at.hub]);
        let ds3: Vec<f64> = match self.is_pooled {
            true => self
                .ladders
                .iter()
                .zip(self.levels(design))
                .map(|(ladder, level)| ladder.at(level).cost)
                .collect(),
            false => Vec::from_iter(design.trunks.iter().map(|at| {
                let [lease, multiplexer] = self.trunk_prices[at.hub][at.trunk];
                f64::from(at.leased) * lease + f64::from(at.multiplexers) * multiplexer
            })),
        };
        let mut circuits = vec![0; self.site_count()];
        design
            .homings
            .iter()
            .for_each(|at| circuits[at.site] += u64::from(at.ds1) * self.lines[at.line].circuits);
        let tandem =
            circuits.into_iter().enumerate().map(|(site, circuits)| self.tandem_cost(site, circuits));
        ds1.chain(ds3).chain(tandem).sum()
    }

    /// By site, the lowest level with as much room as the design has there.
    pub fn levels(&self, design: &Design) -> Vec<u32> {
        let mut rooms = vec![0; self.site_count()];
        for at in &design.trunks {
            let direct = self.modules.iter().find(|module| module.multiplexers == [(at.trunk, 1)]);
            rooms[at.hub] += direct.map_or(0, |module| u64::from(module.room) * u64::from(at.multiplexers));
        }
        self.ladders.iter().zip(rooms).map(|(ladder, room)| ladder.holding(room)).collect()
    }

    /// These homings, with trunks that hold them and meet the locks. Where room is pooled, those are the cheapest.
    pub fn design(&self, homings: impl IntoIterator<Item = Homing>) -> Design {
        self.equip(Design::new(self.site_count(), homings), &|_| None)
    }

    /// `known` may give counts of modules that hold a hub's lines. Lines that no trunk takes are dropped.
    pub fn equip(&self, mut design: Design, known: &dyn Fn(usize) -> Option<Vec<u32>>) -> Design {
        design
            .homings
            .retain(|at| self.modules.iter().any(|module| module.holds(self.lines[at.line].room) > 0));
        let none = Vec::from_iter(self.lines.iter().map(|line| (line.room, 0)));
        let mut arrivals = none.repeat(self.site_count());
        design.homings.iter().for_each(|at| arrivals[at.hub * none.len() + at.line].1 += u64::from(at.ds1));
        for (hub, (ladder, lines)) in self.ladders.iter().zip(arrivals.chunks(none.len())).enumerate() {
            let load = lines.iter().map(|&(room, count)| u64::from(room) * count).sum();
            let level = ladder.holding(load).max(self.least_level[hub]);
            if level > 0 {
                let counts = match self.is_pooled {
                    true => ladder.counts(level),
                    false => self.fitting_counts(hub, lines, level, known(hub)),
                };
                design.trunks.extend(equipment(&self.modules, hub, &counts));
            }
        }
        design
    }
}

fn least_levels(plan: &Access) -> Vec<u32> {
    plan.sites.iter().map(|site| u32::from(site.lock == Lock::In)).collect()
}
