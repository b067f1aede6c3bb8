//! The routes of every demand in every state.

use std::rc::Rc;

use trunkline_core::graph::ShortestPaths;
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};

use crate::methods::binding::Binding;
use crate::network::{FailureState, Network};
use crate::tariff::hold;
use crate::{Design, Route};

/// A load may pass its capacity by this share, which is well within the evaluator's tolerance.
const OVERLOAD_TOLERANCE: f64 = 1e-7;
/// The price of an edge that can have no capacity at all. A path over it shows which limit to raise.
const LAST_RESORT: f64 = 1e200;

/// Circuits of one demand on one path.
#[derive(Clone, PartialEq)]
pub struct DemandPathFlow {
    pub demand: usize,
    /// From the demand's source to its sink. Most failure states share most paths.
    pub edges: Rc<[usize]>,
    pub circuits: f64,
}

/// One state's routes. They always carry all its demand.
#[derive(Clone)]
pub struct StateFlow {
    pub state: FailureState,
    /// In the order of the demands.
    pub path_flows: Vec<DemandPathFlow>,
}

pub fn overflows(load: f64, capacity: f64) -> bool {
    load > capacity * (1.0 + OVERLOAD_TOLERANCE)
}

pub fn fits(loads: &[f64], capacities: &[f64]) -> bool {
    !loads.iter().zip(capacities).any(|(&load, &capacity)| overflows(load, capacity))
}

impl StateFlow {
    /// By edge.
    pub fn loads(&self, edges: usize) -> Vec<f64> {
        let mut loads = vec![0.0; edges];
        add_loads(&self.path_flows, 1.0, &mut loads);
        loads
    }

    pub fn by_demand(&self) -> impl Iterator<Item = &[DemandPathFlow]> {
        self.path_flows.chunk_by(|a, b| a.demand == b.demand)
    }

    fn of_demand(&self, demand: usize) -> &[DemandPathFlow] {
        let before = |end| self.path_flows.partition_point(|path_flow| path_flow.demand < end);
        &self.path_flows[before(demand)..before(demand + 1)]
    }

    /// Puts demands back on their `usual` routes wherever there is capacity, so that a failure moves few.
    fn return_to(&mut self, usual: &Self, mut capacities: Vec<f64>, is_down: &[bool]) {
        capacities
            .iter_mut()
            .zip(is_down)
            .filter(|(_, down)| **down)
            .for_each(|(capacity, _)| *capacity = 0.0);
        let (mut loads, mut path_flows) = (self.loads(capacities.len()), Vec::new());
        for own in self.by_demand() {
            let mut chosen = usual.of_demand(own[0].demand);
            if chosen != own {
                add_loads(own, -1.0, &mut loads);
                add_loads(chosen, 1.0, &mut loads);
                let edges = || chosen.iter().flat_map(|path_flow| path_flow.edges.iter().copied());
                if edges().any(|edge| overflows(loads[edge], capacities[edge])) {
                    add_loads(chosen, -1.0, &mut loads);
                    add_loads(own, 1.0, &mut loads);
                    chosen = own;
                }
            }
            path_flows.extend_from_slice(chosen);
        }
        self.path_flows = path_flows;
    }
}

fn add_loads(path_flows: &[DemandPathFlow], times: f64, loads: &mut [f64]) {
    for DemandPathFlow { edges, circuits, .. } in path_flows {
        edges.iter().for_each(|&edge| loads[edge] += times * circuits);
    }
}

/// The traffic of each binding period: first with nothing down, and then in each failure.
pub struct StateFlows<'a> {
    network: &'a Network<'a>,
    binding: Binding,
    pub states: Vec<StateFlow>,
}

impl<'a> StateFlows<'a> {
    /// Each demand takes the path that is cheapest at the lowest prices, of those that are left.
    pub async fn direct(network: &'a Network<'a>, binding: Binding, run: &Run) -> Result<Self, Stopped> {
        let mut tree = ShortestPaths::new(&network.graph);
        let mut paths: Vec<Vec<Rc<[usize]>>> = Vec::new();
        for state in FailureState::all(network.plan, [0]) {
            let is_down = network.down_in(state);
            let price = |edge: usize| {
                let usual =
                    network.tariffs[edge].segments.first().map_or(LAST_RESORT, |segment| segment.price);
                if is_down[edge] { f64::INFINITY } else { usual }
            };
            let mut own =
                paths.first().cloned().unwrap_or_else(|| vec![Rc::default(); network.plan.demands.len()]);
            for commodity in &network.commodities {
                let is_lacking = |path: &[usize]| path.is_empty() || path.iter().any(|&edge| is_down[edge]);
                let lacking: Vec<_> =
                    commodity.sources.iter().filter(|source| is_lacking(&own[source.demand])).collect();
                if !lacking.is_empty() {
                    tree.grow(commodity.sink, |hop| price(hop.edge));
                }
                for source in lacking {
                    own[source.demand] = tree.path_from(source.node).map(|hop| hop.edge).collect();
                }
            }
            paths.push(own);
            if state.failure.is_some() {
                run.checkpoint().await?;
            }
        }
        let flow = |(state, paths): (FailureState, &Vec<Rc<[usize]>>)| {
            let path_flow = |(demand, edges): (usize, &Rc<[usize]>)| DemandPathFlow {
                demand,
                edges: Rc::clone(edges),
                circuits: network.circuits_in(demand, state),
            };
            let path_flows =
                paths.iter().enumerate().map(path_flow).filter(|path_flow| path_flow.circuits > 0.0);
            StateFlow { state, path_flows: path_flows.collect() }
        };
        let failure_states = FailureState::all(network.plan, binding.periods.iter().copied());
        let states = failure_states.into_iter().zip(paths.iter().cycle()).map(flow).collect();
        Ok(Self { network, binding, states })
    }

    /// By edge, over all failure states.
    pub fn highest_loads(&self) -> Vec<f64> {
        let mut highest = vec![0.0_f64; self.network.facilities.len()];
        for flow in &self.states {
            let loads = flow.loads(highest.len());
            highest.iter_mut().zip(loads).for_each(|(most, load)| *most = most.max(load));
        }
        highest
    }

    /// It holds the highest loads.
    pub fn design(&mut self) -> Design {
        let (network, highest) = (self.network, self.highest_loads());
        let (plan, per_period) = (network.plan, 1 + network.plan.failures.len());
        let mut held = vec![[0.0; 3]; plan.facilities.len()];
        for (edge, &load) in highest.iter().enumerate() {
            held[network.facilities[edge]] = hold(network.facility(edge), load);
        }
        for (usual, failed) in self.states.chunks_mut(per_period).filter_map(<[_]>::split_first_mut) {
            for flow in failed {
                flow.return_to(usual, highest.clone(), &network.down_in(flow.state));
            }
        }
        let mut design = Design { held, routes: Vec::new(), detours: vec![Vec::new(); per_period - 1] };
        for (period, &slot) in self.binding.slots.iter().enumerate() {
            let (usual, failed) = (&self.states[slot * per_period], &self.states[slot * per_period + 1..]);
            design.routes.extend(usual.by_demand().flat_map(|path_flows| self.routes(path_flows, period)));
            for (detours, flow) in design.detours.iter_mut().zip(failed) {
                let moved = flow
                    .by_demand()
                    .filter(|&path_flows| path_flows != usual.of_demand(path_flows[0].demand));
                detours.extend(moved.flat_map(|path_flows| self.routes(path_flows, period)));
            }
        }
        design
    }

    /// One demand's path flows, scaled to a period that may be a quieter one than their own. The largest first.
    fn routes(&self, path_flows: &[DemandPathFlow], period: usize) -> Vec<Route> {
        let (network, demand) = (self.network, path_flows[0].demand);
        let wanted = &network.plan.demands[demand];
        let scale =
            wanted.circuits[period] / path_flows.iter().map(|path_flow| path_flow.circuits).sum::<f64>();
        let route = |path_flow: &DemandPathFlow| {
            let mut facilities: Vec<_> =
                path_flow.edges.iter().map(|&edge| network.facilities[edge]).collect();
            if !network.graph.ends(path_flow.edges[0]).contains(&wanted.ends[0]) {
                facilities.reverse();
            }
            Route { period, demand, circuits: scale * path_flow.circuits, facilities }
        };
        let mut routes: Vec<_> = path_flows.iter().filter(|_| scale > 0.0).map(route).collect();
        routes.order_by(|a, b| b.circuits.total_cmp(&a.circuits));
        routes
    }
}
