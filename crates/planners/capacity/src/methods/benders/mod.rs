//! Modules, limits and failures, by Benders decomposition (Benders 1962).
//!
//! The master problem proposes the cheapest capacities that meet its cuts. A subproblem then routes each
//! failure state in them. One that does not fit gives a cut, and buys what it lacks, so that every iteration
//! ends with a design.

mod cuts;
mod flow;
mod limits;
mod master;
mod parameters;
mod subproblem;

use rand::seq::SliceRandom;
use trunkline_core::contract::{Planner, Search};
use trunkline_run::order::Order;
use trunkline_run::{Rng, Run, Stopped};

use self::cuts::Cut;
use self::flow::{StateFlows, fits, overflows};
use self::master::{Master, Proposal};
use self::parameters::PARAMETERS;
use super::Step;
use super::binding::Binding;
use crate::model::ArcFlowModel;
use crate::network::Network;
use crate::tariff::{Segment, Tariff, cost_of, hold};
use crate::{Capacity, NEW};

pub async fn solve(plan: &Capacity, search: &Search<Capacity>) -> Result<(), Stopped> {
    let network = Network::new(plan);
    let arc_flow = ArcFlowModel::new(&network);
    search.prove(network.lock_cost);
    let binding = Binding::new(plan, &Run::unlimited()).await?;
    search.trace(|| Step::Bind { periods: binding.periods.len() });
    let mut flows = StateFlows::direct(&network, binding, &search.run).await?;
    limits::find_feasible(&network, &arc_flow, &mut flows, search).await?;
    let design = flows.design();
    search.trace_state(|| (Step::Direct, plan.pieces(&design)));
    search.offer(design);

    let master = Master::new(&network, &arc_flow, search);
    let rounds_left = search.goal.iterations.unwrap_or(u64::MAX);
    let mut benders = Benders {
        network: &network,
        arc_flow: &arc_flow,
        search,
        flows,
        master,
        rng: search.run.rng(0),
        rounds_left,
    };
    if let Some(draft) = search.take_remains() {
        benders.route_all(benders.master.capacities_of(&draft), true).await?;
        search.offer_repaired(benders.flows.design());
    }
    benders.add_first_cuts().await?;
    benders.solve_relaxation().await?;
    if benders.master.has_modules() {
        benders.solve_integer().await?;
    }
    Ok(())
}

struct Benders<'a> {
    network: &'a Network<'a>,
    arc_flow: &'a ArcFlowModel<'a>,
    search: &'a Search<Capacity>,
    flows: StateFlows<'a>,
    master: Master<'a>,
    rng: Rng,
    rounds_left: u64,
}

impl Benders<'_> {
    /// The metric inequality of the lowest prices, and the cutset inequality of each node.
    async fn add_first_cuts(&mut self) -> Result<(), Stopped> {
        let (network, nothing) = (self.network, vec![0.0; self.network.facilities.len()]);
        let prices: Vec<_> = network.tariffs.iter().map(Tariff::lowest_price).collect();
        for state in self.flows.states.iter().map(|flow| flow.state) {
            let by_price = state.failure.is_none().then(|| Cut::metric(network, state, &prices)).flatten();
            self.master
                .add_cuts(by_price.into_iter().chain(Cut::cutsets(network, state, |_| true)), &nothing);
            self.search.checkpoint().await?;
        }
        Ok(())
    }

    /// `None` once the rounds are used up.
    async fn propose(&mut self, node_limit: Option<u64>) -> Result<Option<Proposal>, Stopped> {
        let Some(left) = self.rounds_left.checked_sub(1) else { return Ok(None) };
        self.rounds_left = left;
        let proposal = self.master.propose(node_limit).await?;
        if proposal.capacities.is_some() {
            let (cuts, in_modules) = (self.master.cut_count(), node_limit.is_some());
            self.search.trace(|| Step::Propose { cuts, cost: proposal.cost, in_modules });
        }
        Ok(Some(proposal))
    }

    /// Solves the linear relaxation by cutting planes, with in-out separation (Ben-Ameur and Neto 2007): the
    /// point to separate is `y_out + α (y_in − y_out)`, where `y_out` is the master's solution and `y_in` the
    /// cheapest feasible point so far. After an iteration that fails to cut off `y_out`, `α = 0`.
    async fn solve_relaxation(&mut self) -> Result<(), Stopped> {
        let mut in_point = self.flows.highest_loads();
        let mut in_weight = PARAMETERS.in_weight;
        while let Some(Proposal { capacities: Some(out_point), cost, .. }) = self.propose(None).await? {
            let blend = |(out_point, in_point): (&f64, &f64)| out_point + in_weight * (in_point - out_point);
            self.route_all(out_point.iter().zip(&in_point).map(blend).collect(), false).await?;
            self.offer();
            let loads = self.flows.highest_loads();
            if self.fractional_cost(&loads) < self.fractional_cost(&in_point) {
                in_point = loads;
            }
            let is_uncut = self.master.is_satisfied_by(&out_point);
            let is_close = self.master.has_modules()
                && self.fractional_cost(&in_point) <= cost * (1.0 + PARAMETERS.relaxation_gap);
            if is_close
                || (is_uncut && in_weight == 0.0 && (self.master.has_modules() || !self.master.rescale()))
            {
                break;
            }
            in_weight = if is_uncut { 0.0 } else { PARAMETERS.in_weight };
        }
        Ok(())
    }

    /// Solves the integer master again and again. Its node limit doubles whenever no new cut excludes its
    /// solution.
    async fn solve_integer(&mut self) -> Result<(), Stopped> {
        let mut nodes = PARAMETERS.first_node_limit;
        self.drop_modules().await?;
        while let Some(Proposal { capacities, is_optimal, .. }) = self.propose(Some(nodes)).await? {
            if let Some(capacities) = &capacities {
                self.route_all(capacities.clone(), true).await?;
                self.drop_modules().await?;
            }
            if capacities.is_none_or(|capacities| self.master.is_satisfied_by(&capacities)) {
                if is_optimal && !self.master.rescale() {
                    break;
                }
                nodes = nodes.saturating_mul(2);
            }
        }
        Ok(())
    }

    /// Routes every state in capacities that grow as they must, by whole modules or not.
    async fn route_all(&mut self, mut capacities: Vec<f64>, in_modules: bool) -> Result<(), Stopped> {
        let (mut order, mut misfits) = (Vec::from_iter(0..self.flows.states.len()), 0);
        order.shuffle(&mut self.rng);
        for &index in &order {
            let Some(loads) = self.separate(index, &capacities).await? else { continue };
            misfits += 1;
            for (edge, load) in loads.into_iter().enumerate() {
                if overflows(load, capacities[edge]) {
                    capacities[edge] =
                        if in_modules { self.capacity_for(edge, load).max(load) } else { load };
                }
            }
        }
        self.search.trace(|| Step::Fit { situations: order.len(), misfits, cost: self.cost() });
        Ok(())
    }

    /// Routes one state. If it does not fit, that gives cuts, and its loads are returned.
    async fn separate(&mut self, index: usize, capacities: &[f64]) -> Result<Option<Vec<f64>>, Stopped> {
        let (network, flow) = (self.network, &mut self.flows.states[index]);
        if fits(&flow.loads(capacities.len()), capacities) {
            return Ok(None);
        }
        // Where prices lie far apart, the duals of the cheap edges drown in rounding. At one price, an
        // overload always gives a cut.
        let one_price =
            self.master.is_rescaled.then(|| self.arc_flow.money_unit() / self.arc_flow.circuit_unit);
        let beyond = |edge: usize| {
            let segments =
                network.tariffs[edge].segments.iter().filter(|segment| segment.end > capacities[edge]);
            segments
                .map(|&segment| Segment {
                    start: segment.start.max(capacities[edge]),
                    price: one_price.unwrap_or(segment.price),
                    ..segment
                })
                .collect()
        };
        let duals =
            subproblem::solve_subproblem(network, self.arc_flow, flow, capacities, &beyond, &self.search.run)
                .await?;
        let loads = flow.loads(capacities.len());
        if fits(&loads, capacities) {
            return Ok(None);
        }
        let cutsets = Cut::cutsets(network, flow.state, |edge| duals[edge] > 0.0);
        self.master.add_cuts(Cut::metric(network, flow.state, &duals).into_iter().chain(cutsets), capacities);
        Ok(Some(loads))
    }

    /// A drop heuristic: tries one module less on each edge, the most expensive first.
    async fn drop_modules(&mut self) -> Result<(), Stopped> {
        let network = self.network;
        self.offer();
        let highest = self.flows.highest_loads();
        let mut capacities: Vec<_> = (0..highest.len())
            .map(|edge| self.capacity_for(edge, highest[edge]).max(highest[edge]))
            .collect();
        let mut edges: Vec<_> = (0..capacities.len()).collect();
        edges.order_by(|&a, &b| {
            network.facility(b).tiers[NEW].price.total_cmp(&network.facility(a).tiers[NEW].price)
        });
        for edge in edges {
            let facility = network.facility(edge);
            let mut fewer = capacities.clone();
            let modules = (hold(facility, capacities[edge])[NEW] / facility.module).round();
            let on_hand: f64 = facility.tiers[..NEW].iter().map(|tier| tier.circuits).sum();
            fewer[edge] = facility.usable * (on_hand + (modules - 1.0) * facility.module);
            if modules >= 1.0
                && fewer[edge] < capacities[edge]
                && self.master.is_satisfied_by(&fewer)
                && self.fits_all(&fewer).await?
            {
                self.search.trace(|| Step::Trim { facility: network.facilities[edge] });
                capacities = fewer;
            }
        }
        self.offer();
        Ok(())
    }

    /// A state that does not fit keeps its routes.
    async fn fits_all(&mut self, capacities: &[f64]) -> Result<bool, Stopped> {
        for index in 0..self.flows.states.len() {
            let before = self.flows.states[index].clone();
            if self.separate(index, capacities).await?.is_some() {
                self.flows.states[index] = before;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What an edge can carry once it holds enough for this load.
    fn capacity_for(&self, edge: usize, load: f64) -> f64 {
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
        self.flows.highest_loads().into_iter().enumerate().map(cost).sum()
    }

    fn offer(&mut self) {
        if self.search.objective().is_none_or(|best| self.cost() < best) {
            self.search.offer(self.flows.design());
        }
    }
}
