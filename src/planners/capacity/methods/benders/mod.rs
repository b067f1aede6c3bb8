//! Modules, limits and failures, by Benders' decomposition.
//!
//! A small program over the capacities alone proposes the cheapest that meet its cuts. Each situation is then routed
//! in them. One that does not fit gives a cut, and buys what it lacks, so that every round ends with a design.

mod cuts;
mod fitting;
mod limits;
mod master;
mod traffic;

use rand::seq::SliceRandom;

use self::cuts::Cut;
use self::master::{Master, Proposal};
use self::traffic::{Schedule, fits, overflows};
use super::Step;
use super::binding::Binding;
use crate::contract::{Planner, Search};
use crate::order::Order;
use crate::planners::capacity::model::Layout;
use crate::planners::capacity::network::Network;
use crate::planners::capacity::tariff::{Band, Tariff, cost_of, hold};
use crate::planners::capacity::{Capacity, NEW};
use crate::run::{Rng, Run, Stopped};

/// Early proposals are wild. So the rooms that are tried lie this far from a proposal towards the best that work.
const CAUTION: f64 = 0.5;
/// Modules are made whole once their fractions are solved to this gap.
const FRACTIONAL_GAP: f64 = 0.002;
const FIRST_NODES: u64 = 100;

pub async fn solve(plan: &Capacity, search: &Search<Capacity>) -> Result<(), Stopped> {
    let network = Network::new(plan);
    let layout = Layout::new(&network);
    search.prove(network.lock_cost);
    let binding = Binding::new(plan, &Run::unlimited()).await?;
    search.trace(|| Step::Bind { periods: binding.periods.len() });
    let mut schedule = Schedule::direct(&network, binding, &search.run).await?;
    limits::meet(&network, &layout, &mut schedule, search).await?;
    let design = schedule.design();
    search.trace_state(|| (Step::Direct, plan.pieces(&design)));
    search.offer(design);

    let master = Master::new(&network, &layout, search);
    let rounds_left = search.goal.iterations.unwrap_or(u64::MAX);
    let mut benders = Benders {
        network: &network,
        layout: &layout,
        search,
        schedule,
        master,
        rng: search.run.rng(0),
        rounds_left,
    };
    if let Some(draft) = search.take_draft() {
        benders.route_all(benders.master.rooms_of(&draft), true).await?;
        search.offer_repaired(benders.schedule.design());
    }
    benders.add_first_cuts().await?;
    benders.solve_in_fractions().await?;
    if benders.master.has_modules() {
        benders.solve_in_modules().await?;
    }
    Ok(())
}

struct Benders<'a> {
    network: &'a Network<'a>,
    layout: &'a Layout<'a>,
    search: &'a Search<Capacity>,
    schedule: Schedule<'a>,
    master: Master<'a>,
    rng: Rng,
    rounds_left: u64,
}

impl Benders<'_> {
    /// The demands' cheapest paths at the lowest prices, and what must leave each node.
    async fn add_first_cuts(&mut self) -> Result<(), Stopped> {
        let (network, nothing) = (self.network, vec![0.0; self.network.facilities.len()]);
        let prices: Vec<_> = network.tariffs.iter().map(Tariff::lowest_price).collect();
        for situation in self.schedule.traffics.iter().map(|traffic| traffic.situation) {
            let by_price =
                situation.failure.is_none().then(|| Cut::metric(network, situation, &prices)).flatten();
            self.master.add_cuts(
                by_price.into_iter().chain(Cut::around_parts(network, situation, |_| true)),
                &nothing,
            );
            self.search.checkpoint().await?;
        }
        Ok(())
    }

    /// `None` once the rounds are used up.
    async fn propose(&mut self, node_limit: Option<u64>) -> Result<Option<Proposal>, Stopped> {
        let Some(left) = self.rounds_left.checked_sub(1) else { return Ok(None) };
        self.rounds_left = left;
        let proposal = self.master.propose(node_limit).await?;
        if proposal.rooms.is_some() {
            let (cuts, in_modules) = (self.master.cut_count(), node_limit.is_some());
            self.search.trace(|| Step::Propose { cuts, cost: proposal.cost, in_modules });
        }
        Ok(Some(proposal))
    }

    async fn solve_in_fractions(&mut self) -> Result<(), Stopped> {
        let mut working = self.schedule.highest_loads();
        let mut caution = CAUTION;
        while let Some(Proposal { rooms: Some(proposed), cost, .. }) = self.propose(None).await? {
            let blend = |(proposed, working): (&f64, &f64)| proposed + caution * (working - proposed);
            self.route_all(proposed.iter().zip(&working).map(blend).collect(), false).await?;
            self.offer();
            let loads = self.schedule.highest_loads();
            if self.fractional_cost(&loads) < self.fractional_cost(&working) {
                working = loads;
            }
            let is_uncut = self.master.admits(&proposed);
            let is_close =
                self.master.has_modules() && self.fractional_cost(&working) <= cost * (1.0 + FRACTIONAL_GAP);
            if is_close
                || (is_uncut && caution == 0.0 && (self.master.has_modules() || !self.master.sharpen()))
            {
                break;
            }
            caution = if is_uncut { 0.0 } else { CAUTION };
        }
        Ok(())
    }

    async fn solve_in_modules(&mut self) -> Result<(), Stopped> {
        let mut nodes = FIRST_NODES;
        self.trim().await?;
        while let Some(Proposal { rooms, is_best, .. }) = self.propose(Some(nodes)).await? {
            if let Some(rooms) = &rooms {
                self.route_all(rooms.clone(), true).await?;
                self.trim().await?;
            }
            if rooms.is_none_or(|rooms| self.master.admits(&rooms)) {
                if is_best && !self.master.sharpen() {
                    break;
                }
                nodes = nodes.saturating_mul(2);
            }
        }
        Ok(())
    }

    /// Routes every situation in rooms that grow as they must, by whole modules or not.
    async fn route_all(&mut self, mut rooms: Vec<f64>, in_modules: bool) -> Result<(), Stopped> {
        let (mut order, mut misfits) = (Vec::from_iter(0..self.schedule.traffics.len()), 0);
        order.shuffle(&mut self.rng);
        for &index in &order {
            let Some(loads) = self.overflow(index, &rooms).await? else { continue };
            misfits += 1;
            for (edge, load) in loads.into_iter().enumerate() {
                if overflows(load, rooms[edge]) {
                    rooms[edge] = if in_modules { self.room_for(edge, load).max(load) } else { load };
                }
            }
        }
        self.search.trace(|| Step::Fit { situations: order.len(), misfits, cost: self.cost() });
        Ok(())
    }

    /// Routes one situation. If it does not fit, that gives cuts, and its loads are returned.
    async fn overflow(&mut self, index: usize, rooms: &[f64]) -> Result<Option<Vec<f64>>, Stopped> {
        let (network, traffic) = (self.network, &mut self.schedule.traffics[index]);
        if fits(&traffic.loads(rooms.len()), rooms) {
            return Ok(None);
        }
        // Where prices lie far apart, the tolls of the cheap edges drown in rounding. At one price, a misfit always gives a cut.
        let one_price = self.master.is_sharp.then(|| self.layout.money_unit() / self.layout.circuit_unit);
        let beyond = |edge: usize| {
            let bands = network.tariffs[edge].bands.iter().filter(|band| band.end > rooms[edge]);
            bands
                .map(|&band| Band {
                    start: band.start.max(rooms[edge]),
                    price: one_price.unwrap_or(band.price),
                    ..band
                })
                .collect()
        };
        let tolls = fitting::fit(network, self.layout, traffic, rooms, &beyond, &self.search.run).await?;
        let loads = traffic.loads(rooms.len());
        if fits(&loads, rooms) {
            return Ok(None);
        }
        let around = Cut::around_parts(network, traffic.situation, |edge| tolls[edge] > 0.0);
        self.master
            .add_cuts(Cut::metric(network, traffic.situation, &tolls).into_iter().chain(around), rooms);
        Ok(Some(loads))
    }

    /// Takes away one module after another, the dearest first, while everything still fits.
    async fn trim(&mut self) -> Result<(), Stopped> {
        let network = self.network;
        self.offer();
        let highest = self.schedule.highest_loads();
        let mut rooms: Vec<_> =
            (0..highest.len()).map(|edge| self.room_for(edge, highest[edge]).max(highest[edge])).collect();
        let mut edges: Vec<_> = (0..rooms.len()).collect();
        edges.order_by(|&a, &b| {
            network.facility(b).tiers[NEW].price.total_cmp(&network.facility(a).tiers[NEW].price)
        });
        for edge in edges {
            let facility = network.facility(edge);
            let mut fewer = rooms.clone();
            let modules = (hold(facility, rooms[edge])[NEW] / facility.module).round();
            let on_hand: f64 = facility.tiers[..NEW].iter().map(|tier| tier.circuits).sum();
            fewer[edge] = facility.usable * (on_hand + (modules - 1.0) * facility.module);
            if modules >= 1.0
                && fewer[edge] < rooms[edge]
                && self.master.admits(&fewer)
                && self.fits_all(&fewer).await?
            {
                self.search.trace(|| Step::Trim { facility: network.facilities[edge] });
                rooms = fewer;
            }
        }
        self.offer();
        Ok(())
    }

    /// A situation that does not fit keeps its routes.
    async fn fits_all(&mut self, rooms: &[f64]) -> Result<bool, Stopped> {
        for index in 0..self.schedule.traffics.len() {
            let before = self.schedule.traffics[index].clone();
            if self.overflow(index, rooms).await?.is_some() {
                self.schedule.traffics[index] = before;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What an edge can carry once it holds enough for this load.
    fn room_for(&self, edge: usize, load: f64) -> f64 {
        let facility = self.network.facility(edge);
        facility.usable * hold(facility, load).iter().sum::<f64>()
    }

    fn fractional_cost(&self, loads: &[f64]) -> f64 {
        self.network.lock_cost
            + self.network.tariffs.iter().zip(loads).map(|(tariff, &load)| tariff.cost(load)).sum::<f64>()
    }

    /// Of the design that the present routes make.
    fn cost(&self) -> f64 {
        let cost =
            |(edge, load)| cost_of(self.network.facility(edge), hold(self.network.facility(edge), load));
        self.schedule.highest_loads().into_iter().enumerate().map(cost).sum()
    }

    fn offer(&mut self) {
        if self.search.objective().is_none_or(|best| self.cost() < best) {
            self.search.offer(self.schedule.design());
        }
    }
}
