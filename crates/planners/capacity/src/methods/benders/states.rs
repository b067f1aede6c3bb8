//! The routes of all states, and the design that they make.

use trunkline_core::graph::Hop;
use trunkline_run::{Stopped, work};

use super::flow::{DemandFlow, Router, StateFlow, overflows};
use super::pricing::length_of;
use crate::methods::binding::Binding;
use crate::methods::reasons::MAX_PAIR_NODES;
use crate::network::{FailureState, Kind, Network};
use crate::purchase::Purchase;
use crate::{Design, Holding, Route, RouteSet};

/// The price of an edge that can have no capacity at all, in typical prices. A path over it shows which limit to raise.
const LAST_RESORT: f64 = 1e12;

/// By year and edge, divided by the year's growth.
pub type Capacities = Vec<Vec<f64>>;

/// The traffic of each binding period of each year: first with nothing down, and then in each failure.
pub struct States<'a> {
    network: &'a Network<'a>,
    pub binding: Binding,
    pub flows: Vec<StateFlow>,
}

impl<'a> States<'a> {
    /// Each demand takes the path that is cheapest at the lowest prices, of those that are left. `None` if the search
    /// for a pair of routes neither found one nor proved that there is none.
    pub async fn direct(router: &mut Router<'a>, binding: Binding) -> Result<Option<Self>, Stopped> {
        let network = router.network;
        let price = |(edge, &price): (usize, &f64)| {
            if network.tariffs[edge].segments.is_empty() { LAST_RESORT * router.price_unit } else { price }
        };
        let prices = Vec::from_iter(router.prices.iter().enumerate().map(price));
        let usual_nodes = std::mem::replace(&mut router.pricer.max_pair_nodes, MAX_PAIR_NODES);
        let mut firsts: Vec<StateFlow> = Vec::new();
        for state in FailureState::all(network.plan, &[0]).into_iter().take(1 + network.plan.failures.len()) {
            let is_down = network.down_in(state.failure);
            let channels = 0..network.channel_count();
            let mut flow = StateFlow {
                state,
                demands: firsts.first().map_or_else(
                    || vec![DemandFlow::default(); network.plan.demands.len()],
                    |intact| intact.demands.clone(),
                ),
                loads: vec![0.0; channels.len()],
                down: channels.filter(|&channel| is_down[network.edge_of(channel)]).collect(),
            };
            let lengths = flow.by_channel(network, &prices, f64::INFINITY);
            for commodity in
                network.commodities.iter().filter(|each| each.kind != Kind::Paired || state.failure.is_none())
            {
                let is_lacking = |key: &[u32]| key.is_empty() || length_of(key, &lengths).is_infinite();
                let lacking = Vec::from_iter(
                    commodity.sources.iter().filter(|source| is_lacking(&flow.demands[source.demand].key)),
                );
                if !lacking.is_empty() {
                    router.run.spend(router.pricer.grow(commodity, &lengths)).await?;
                }
                for source in lacking.into_iter() {
                    if commodity.kind == Kind::Paired && router.pricer.length(source).is_infinite() {
                        router.pricer.grow(commodity, &vec![1.0; lengths.len()]);
                    }
                    flow.demands[source.demand].key = router.pricer.path(source);
                    if flow.demands[source.demand].key.is_empty()
                        && !network.is_lost(source.demand, state.failure)
                    {
                        return Ok(None);
                    }
                }
            }
            firsts.push(flow);
        }
        router.pricer.max_pair_nodes = usual_nodes;
        let mut flows = Vec::new();
        for (state, first) in
            FailureState::all(network.plan, &binding.periods).into_iter().zip(firsts.iter().cycle())
        {
            let mut flow = StateFlow { state, ..first.clone() };
            router.measure_loads(&mut flow).await?;
            flows.push(flow);
        }
        Ok(Some(Self { network, binding, flows }))
    }

    /// The states of one period of one year.
    pub fn per_period(&self) -> usize {
        1 + self.network.plan.failures.len()
    }

    pub fn highest_loads(&self) -> Capacities {
        let network = self.network;
        let mut highest = vec![vec![0.0_f64; network.facilities.len()]; network.plan.years.len()];
        for flow in &self.flows {
            let of_year = &mut highest[flow.state.year];
            flow.edge_loads(network).for_each(|(edge, load)| of_year[edge] = of_year[edge].max(load));
        }
        highest
    }

    /// As a present value.
    pub fn routing_cost(&self) -> f64 {
        let (network, plan) = (self.network, self.network.plan);
        let cost = |flow: &StateFlow| {
            let copies = self
                .binding
                .slots
                .iter()
                .filter(|&&slot| self.binding.periods[slot] == flow.state.period)
                .count();
            let (year, weight) = (plan.years[flow.state.year], copies as f64 / plan.periods as f64);
            let costs =
                flow.edge_loads(network).map(|(edge, load)| load * network.facility(edge).routing_cost);
            year.value * year.growth * weight * costs.sum::<f64>()
        };
        self.flows.iter().step_by(self.per_period()).map(cost).sum()
    }

    /// `purchases` are by edge, and hold the highest loads. Each 1+1 demand must be on one pair in all of a period's states.
    pub fn design(&self, router: &Router, purchases: &[Purchase]) -> Design {
        let (network, plan) = (self.network, self.network.plan);
        let mut holdings = vec![Vec::from_iter(plan.facilities.iter().map(Holding::empty)); plan.years.len()];
        for (purchase, &facility) in purchases.iter().zip(&network.facilities) {
            holdings
                .iter_mut()
                .zip(&purchase.holdings)
                .for_each(|(year, holding)| year[facility] = holding.clone());
        }
        let common = Vec::from_iter(&self.flows[0].demands);
        let route_set = |flows: &[StateFlow]| {
            let (intact, year) = (&flows[0], flows[0].state.year);
            let capacity = |(supplier, purchase): (&crate::purchase::Supplier, &Purchase)| {
                supplier.carries(&purchase.holdings[year]) / plan.years[year].growth
            };
            let capacities = Vec::from_iter(network.suppliers.iter().zip(purchases).map(capacity));
            let (changed, mut usual) = (differences(router, intact, &common, &capacities), common.clone());
            changed.iter().for_each(|&demand| usual[demand] = &intact.demands[demand]);
            let detours = |flow| self.routes(flow, differences(router, flow, &usual, &capacities));
            RouteSet {
                routes: self.routes(intact, changed),
                detours: flows[1..].iter().map(detours).collect(),
            }
        };
        let of_year =
            |year| self.binding.slots.iter().map(|slot| year * self.binding.periods.len() + slot).collect();
        router.run.count(work::visits(self.flows.len() * common.len()));
        Design {
            holdings,
            common: self.routes(&self.flows[0], Vec::from_iter(0..common.len())),
            route_sets: self.flows.chunks(self.per_period()).map(route_set).collect(),
            route_set_of: (0..plan.years.len()).map(of_year).collect(),
        }
    }

    fn routes(&self, flow: &StateFlow, demands: Vec<usize>) -> Vec<Route> {
        let (network, mut routes) = (self.network, Vec::new());
        for demand in demands {
            let terms = &network.plan.demands[demand];
            for (path, share) in flow.demands[demand].paths().filter(|(path, _)| !path.is_empty()) {
                let (edges, mut at) =
                    (path.iter().map(|&channel| network.edge_of(channel as usize)), terms.ends[0]);
                let arrives = |edge| {
                    at = network.graph.tail(Hop { edge, node: at });
                    terms.far_ends().any(|end| end == at)
                };
                let first =
                    if terms.is_paired { edges.clone().position(arrives).map(|last| last + 1) } else { None };
                routes.push(network.route(demand, edges.clone().take(first.unwrap_or(path.len())), share));
                routes.extend(first.map(|first| network.route(demand, edges.skip(first), share)));
            }
        }
        routes
    }
}

/// The demands that cannot go back to their `usual` routes for want of capacity, so that a failure moves few.
fn differences(router: &Router, flow: &StateFlow, usual: &[&DemandFlow], capacities: &[f64]) -> Vec<usize> {
    let (network, circuits) = (router.network, &router.circuits[flow.state.period]);
    let (capacities, mut loads) = (flow.by_channel(network, capacities, -1.0), flow.loads.clone());
    let differs = |&demand: &usize| {
        flow.demands[demand] != *usual[demand]
            && circuits[demand] > 0.0
            && !flow.demands[demand].key.is_empty()
    };
    let mut moved = Vec::from_iter((0..usual.len()).filter(differs));
    if flow.state.failure.is_none() && network.plan.has_routing_costs() {
        return moved;
    }
    // Those that go back may make room for others.
    for _ in 0..2 {
        moved.retain(|&demand| {
            let (own, usual, circuits) = (&flow.demands[demand], usual[demand], circuits[demand]);
            let channels =
                || usual.paths().flat_map(|(path, _)| path.iter().map(|&channel| channel as usize));
            let is_blocked = |channel: usize| {
                overflows(loads[channel] + circuits, capacities[channel])
                    && !own.paths().any(|(path, _)| path.contains(&(channel as u32)))
            };
            if network.plan.demands[demand].is_paired
                || usual.others().is_empty() && channels().any(is_blocked)
            {
                return true;
            }
            own.add_loads(-circuits, &mut loads);
            usual.add_loads(circuits, &mut loads);
            let stays = channels().any(|channel| overflows(loads[channel], capacities[channel]));
            if stays {
                usual.add_loads(-circuits, &mut loads);
                own.add_loads(circuits, &mut loads);
            }
            stays
        });
    }
    moved
}
