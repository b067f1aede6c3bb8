//! Simulated annealing on what is rerouted. Once that is fixed, each link's schedule is a small problem of
//! its own.
//!
//! A move gives a high-usage link some capacity of its own from some period on, and reroutes just what that
//! cannot hold.

use rand::RngExt;
use trunkline_run::{Rng, Run, Stopped, work};
use trunkline_search::annealing::{self, Metropolis, Moves, StageLength};

use super::configurations::LoadRange;
use super::scheduler::{Scheduler, Scratch};
use super::{random_below, usable_routes};
use crate::{Design, Expansion};

/// The caller gives the first temperature and the number of sweeps.
struct Parameters {
    /// The last temperature, in prices of a unit.
    cold: f64,
    /// The chance that a move also changes a second link, which shares a final link with the first.
    pair_chance: f64,
    /// The chance that a link draws a second period in which to buy.
    second_purchase_chance: f64,
}

const PARAMETERS: Parameters = Parameters { cold: 0.02, pair_chance: 0.5, second_purchase_chance: 0.4 };

/// So that a move which costs nothing is not refused for a rounding error. In prices of a unit.
const MIN_ALLOWANCE: f64 = 1e-9;
/// To price a link is a small search over its purchases.
const WORK_PER_LINK_PRICED: u64 = 32 * work::VISIT;

/// A high-usage link that can reroute.
struct Mover {
    link: usize,
    routes: Vec<usize>,
}

pub struct Annealer<'a> {
    plan: &'a Expansion,
    scheduler: Scheduler<'a>,
    scratch: Scratch,
    rng: Rng,
    movers: Vec<Mover>,
    /// They take turns.
    next_mover: usize,
    /// By link, the movers that may use it.
    users: Vec<Vec<usize>>,
    /// The mean price of a link's cheapest unit.
    unit_price: f64,
    /// By route or link, then period.
    reroutes: Vec<Vec<f64>>,
    loads: Vec<Vec<f64>>,
    /// By link.
    costs: Vec<f64>,
    total_cost: f64,
    undo_log: UndoLog,
    /// The moves made and the links priced so far.
    pub work: u64,
}

/// The state before the move in hand, so that it can be undone.
#[derive(Default)]
struct UndoLog {
    /// A route, a period and its circuits.
    reroutes: Vec<(usize, usize, f64)>,
    /// Each link whose load has changed, with its cost. Their loads follow one another in `loads`.
    links: Vec<(usize, f64)>,
    loads: Vec<f64>,
    has_link: Vec<bool>,
}

impl<'a> Annealer<'a> {
    /// Supplies are ignored. `None` if a link has too many possible purchases.
    pub async fn new(plan: &'a Expansion, run: &Run) -> Result<Option<Self>, Stopped> {
        let (mut scheduler, links) = (Scheduler::new(plan), plan.links.len());
        let (mut movers, mut users, mut unit_price) = (Vec::new(), vec![Vec::new(); links], 0.0);
        for link in 0..links {
            if scheduler.add_link(&LoadRange::widest(plan, link)).is_none() {
                return Ok(None);
            }
            let routes = Vec::from_iter(usable_routes(plan, &plan.links[link]));
            routes
                .iter()
                .flat_map(|&route| &plan.routes[route].via)
                .for_each(|&via| users[via].push(movers.len()));
            movers.extend((!routes.is_empty()).then_some(Mover { link, routes }));
            let prices =
                plan.links[link].systems.clone().map(|system| plan.prices[plan.slot(link, system, 0)].unit);
            unit_price += plan.discounts[0] * prices.fold(f64::INFINITY, f64::min) / links as f64;
            run.checkpoint().await?;
        }
        Ok(Some(Self {
            plan,
            scheduler,
            scratch: Scratch::default(),
            rng: run.rng(1),
            movers,
            next_mover: 0,
            users,
            unit_price,
            reroutes: Vec::new(),
            loads: Vec::new(),
            costs: vec![0.0; links],
            total_cost: 0.0,
            undo_log: UndoLog { has_link: vec![false; links], ..UndoLog::default() },
            work: 0,
        }))
    }

    /// Cools from the start's reroutes and the temperature `hot`, and returns the design at the end. A sweep
    /// is one move for each link that can reroute.
    pub async fn cool(
        &mut self,
        start: &Design,
        hot: f64,
        sweeps: u64,
        run: &Run,
    ) -> Result<Option<Design>, Stopped> {
        self.start_from(start);
        self.costs = (0..self.loads.len()).map(|link| self.price(link, f64::INFINITY)).collect();
        (self.total_cost, self.next_mover) = (self.costs.iter().sum(), 0);
        let schedule = annealing::Parameters {
            scale: self.unit_price,
            first_temperature: hot,
            last_temperature: PARAMETERS.cold,
            stages: sweeps,
            stage_length: StageLength::Moves(self.movers.len() as u64),
            max_work: None,
        };
        schedule.cool(self, run).await?;
        let mut design = Design { reroutes: self.reroutes.clone(), ..self.plan.empty_design() };
        // The loads have gathered the rounding errors of every move.
        self.start_from(&design);
        let install =
            |link: usize| self.scheduler.install(link, &self.loads[link], &mut design, &mut self.scratch);
        Ok((0..self.loads.len()).try_for_each(install).map(|()| design))
    }

    /// Takes a design's reroutes, and works out the loads afresh.
    fn start_from(&mut self, design: &Design) {
        self.reroutes = vec![vec![0.0; self.plan.years.len()]; self.plan.routes.len()];
        self.loads = self.plan.links.iter().map(|link| link.circuits.clone()).collect();
        for (route, amounts) in design.reroutes.iter().enumerate() {
            amounts.iter().enumerate().for_each(|(period, &circuits)| self.reroute(route, period, circuits));
        }
        self.close_undo_log(true);
    }

    fn change(&mut self, mover: usize) {
        let route = self.rebuild(mover);
        if !self.undo_log.reroutes.is_empty() && self.rng.random_bool(PARAMETERS.pair_chance) {
            let via = &self.plan.routes[route].via;
            let users = &self.users[via[random_below(&mut self.rng, via.len())]];
            let other = users[random_below(&mut self.rng, users.len())];
            self.rebuild(other);
        }
    }

    /// Draws what the link buys and when, if ever. Returns the route drawn for the rest.
    fn rebuild(&mut self, mover: usize) -> usize {
        let (plan, rng, &Mover { link, ref routes }) = (self.plan, &mut self.rng, &self.movers[mover]);
        let route = routes[random_below(rng, routes.len())];
        let first = random_below(rng, plan.years.len() + 1);
        let second = if rng.random_bool(PARAMETERS.second_purchase_chance) {
            random_below(rng, plan.years.len())
        } else {
            first
        };
        let mut capacity = plan.installed_capacity(link);
        for (period, needed) in plan.links[link].circuits.iter().enumerate() {
            if period == first || period == second {
                capacity += self.scheduler.random_capacity(link, period, &mut self.rng);
            }
            for &other in &plan.links[link].routes {
                self.reroute(other, period, if other == route { (needed - capacity).max(0.0) } else { 0.0 });
            }
        }
        self.work += 1;
        route
    }

    fn reroute(&mut self, route: usize, period: usize, circuits: f64) {
        let before = std::mem::replace(&mut self.reroutes[route][period], circuits);
        if before != circuits {
            self.undo_log.reroutes.push((route, period, before));
            let route = &self.plan.routes[route];
            self.add_load(route.link, period, before - circuits);
            route.via.iter().for_each(|&via| self.add_load(via, period, circuits - before));
        }
    }

    fn add_load(&mut self, link: usize, period: usize, circuits: f64) {
        if !std::mem::replace(&mut self.undo_log.has_link[link], true) {
            self.undo_log.links.push((link, self.costs[link]));
            self.undo_log.loads.extend_from_slice(&self.loads[link]);
        }
        self.loads[link][period] += circuits;
    }

    fn price(&mut self, link: usize, limit: f64) -> f64 {
        self.work += 1;
        self.scheduler.price(link, &self.loads[link], limit, &mut self.scratch)
    }

    /// Whether the move costs less than the allowance.
    fn reprice(&mut self, mut allowance: f64) -> bool {
        let periods = self.plan.years.len();
        // Links whose loads only rise come last. They save nothing, so the first to overspend ends the move.
        for only_rising in [false, true] {
            for place in 0..self.undo_log.links.len() {
                let ((link, cost), before) =
                    (self.undo_log.links[place], &self.undo_log.loads[place * periods..]);
                if self.loads[link].iter().zip(before).all(|(now, before)| now >= before) == only_rising {
                    let limit = if only_rising { cost + allowance } else { f64::INFINITY };
                    self.costs[link] = self.price(link, limit);
                    if self.costs[link] >= limit {
                        return false;
                    }
                    allowance -= self.costs[link] - cost;
                }
            }
        }
        allowance > 0.0
    }

    fn close_undo_log(&mut self, is_kept: bool) {
        let undo_log = &mut self.undo_log;
        for (&(link, cost), loads) in undo_log.links.iter().zip(undo_log.loads.chunks(self.plan.years.len()))
        {
            undo_log.has_link[link] = false;
            if is_kept {
                self.total_cost += self.costs[link] - cost;
            } else {
                self.costs[link] = cost;
                self.loads[link].copy_from_slice(loads);
            }
        }
        for &(route, period, circuits) in undo_log.reroutes.iter().rev().filter(|_| !is_kept) {
            self.reroutes[route][period] = circuits;
        }
        undo_log.reroutes.clear();
        undo_log.links.clear();
        undo_log.loads.clear();
    }
}

/// The last solution counts, and not the best. The best is often the start, which the caller already has.
impl Moves for Annealer<'_> {
    fn cost(&self) -> f64 {
        self.total_cost
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        let work_before = self.work;
        self.change(self.next_mover);
        self.next_mover = (self.next_mover + 1) % self.movers.len();
        let allowance = MIN_ALLOWANCE * self.unit_price + metropolis.threshold(&mut self.rng);
        let is_kept = self.reprice(allowance);
        self.close_undo_log(is_kept);
        Ok(Some((self.work - work_before) * WORK_PER_LINK_PRICED))
    }
}
