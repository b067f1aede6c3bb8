//! The routes of every demand in every situation.

use std::rc::Rc;

use crate::graph::ShortestPaths;
use crate::order::Order;
use crate::planners::capacity::methods::binding::Binding;
use crate::planners::capacity::network::{Network, Situation};
use crate::planners::capacity::tariff::hold;
use crate::planners::capacity::{Design, Route};
use crate::run::{Run, Stopped};

/// A load may pass its room by this share, which is well within the evaluator's tolerance.
const LENIENCE: f64 = 1e-7;
/// The price of an edge that can have no capacity at all. A path over it shows which limit to raise.
const LAST_RESORT: f64 = 1e200;

/// Circuits of one demand on one path.
#[derive(Clone, PartialEq)]
pub struct Strand {
    pub demand: usize,
    /// From the demand's source to its sink. Most situations share most paths.
    pub edges: Rc<[usize]>,
    pub circuits: f64,
}

/// One situation's routes. They always carry all its demand.
#[derive(Clone)]
pub struct Traffic {
    pub situation: Situation,
    /// In the order of the demands.
    pub strands: Vec<Strand>,
}

pub fn overflows(load: f64, room: f64) -> bool {
    load > room * (1.0 + LENIENCE)
}

pub fn fits(loads: &[f64], rooms: &[f64]) -> bool {
    !loads.iter().zip(rooms).any(|(&load, &room)| overflows(load, room))
}

impl Traffic {
    /// By edge.
    pub fn loads(&self, edges: usize) -> Vec<f64> {
        let mut loads = vec![0.0; edges];
        add_loads(&self.strands, 1.0, &mut loads);
        loads
    }

    pub fn by_demand(&self) -> impl Iterator<Item = &[Strand]> {
        self.strands.chunk_by(|a, b| a.demand == b.demand)
    }

    fn of_demand(&self, demand: usize) -> &[Strand] {
        let before = |end| self.strands.partition_point(|strand| strand.demand < end);
        &self.strands[before(demand)..before(demand + 1)]
    }

    /// Puts demands back on their `usual` routes wherever there is room, so that a failure moves few.
    fn return_to(&mut self, usual: &Self, mut rooms: Vec<f64>, is_down: &[bool]) {
        rooms.iter_mut().zip(is_down).filter(|(_, down)| **down).for_each(|(room, _)| *room = 0.0);
        let (mut loads, mut strands) = (self.loads(rooms.len()), Vec::new());
        for own in self.by_demand() {
            let mut chosen = usual.of_demand(own[0].demand);
            if chosen != own {
                add_loads(own, -1.0, &mut loads);
                add_loads(chosen, 1.0, &mut loads);
                let edges = || chosen.iter().flat_map(|strand| strand.edges.iter().copied());
                if edges().any(|edge| overflows(loads[edge], rooms[edge])) {
                    add_loads(chosen, -1.0, &mut loads);
                    add_loads(own, 1.0, &mut loads);
                    chosen = own;
                }
            }
            strands.extend_from_slice(chosen);
        }
        self.strands = strands;
    }
}

fn add_loads(strands: &[Strand], times: f64, loads: &mut [f64]) {
    for Strand { edges, circuits, .. } in strands {
        edges.iter().for_each(|&edge| loads[edge] += times * circuits);
    }
}

/// The traffic of each binding period: first with nothing down, and then in each failure.
pub struct Schedule<'a> {
    network: &'a Network<'a>,
    binding: Binding,
    pub traffics: Vec<Traffic>,
}

impl<'a> Schedule<'a> {
    /// Each demand takes the path that is cheapest at the lowest prices, of those that are left.
    pub async fn direct(network: &'a Network<'a>, binding: Binding, run: &Run) -> Result<Self, Stopped> {
        let mut tree = ShortestPaths::new(&network.graph);
        let mut paths: Vec<Vec<Rc<[usize]>>> = Vec::new();
        for situation in Situation::all(network.plan, [0]) {
            let is_down = network.down_in(situation);
            let price = |edge: usize| {
                let usual = network.tariffs[edge].bands.first().map_or(LAST_RESORT, |band| band.price);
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
            if situation.failure.is_some() {
                run.checkpoint().await?;
            }
        }
        let traffic = |(situation, paths): (Situation, &Vec<Rc<[usize]>>)| {
            let strand = |(demand, edges): (usize, &Rc<[usize]>)| Strand {
                demand,
                edges: Rc::clone(edges),
                circuits: network.circuits_in(demand, situation),
            };
            let strands = paths.iter().enumerate().map(strand).filter(|strand| strand.circuits > 0.0);
            Traffic { situation, strands: strands.collect() }
        };
        let situations = Situation::all(network.plan, binding.periods.iter().copied());
        let traffics = situations.into_iter().zip(paths.iter().cycle()).map(traffic).collect();
        Ok(Self { network, binding, traffics })
    }

    /// By edge, over all situations.
    pub fn highest_loads(&self) -> Vec<f64> {
        let mut highest = vec![0.0_f64; self.network.facilities.len()];
        for traffic in &self.traffics {
            let loads = traffic.loads(highest.len());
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
        for (usual, failed) in self.traffics.chunks_mut(per_period).filter_map(<[_]>::split_first_mut) {
            for traffic in failed {
                traffic.return_to(usual, highest.clone(), &network.down_in(traffic.situation));
            }
        }
        let mut design = Design { held, routes: Vec::new(), detours: vec![Vec::new(); per_period - 1] };
        for (period, &slot) in self.binding.slots.iter().enumerate() {
            let (usual, failed) =
                (&self.traffics[slot * per_period], &self.traffics[slot * per_period + 1..]);
            design.routes.extend(usual.by_demand().flat_map(|strands| self.routes(strands, period)));
            for (detours, traffic) in design.detours.iter_mut().zip(failed) {
                let moved =
                    traffic.by_demand().filter(|&strands| strands != usual.of_demand(strands[0].demand));
                detours.extend(moved.flat_map(|strands| self.routes(strands, period)));
            }
        }
        design
    }

    /// One demand's strands, scaled to a period that may be a quieter one than their own. The largest first.
    fn routes(&self, strands: &[Strand], period: usize) -> Vec<Route> {
        let (network, demand) = (self.network, strands[0].demand);
        let wanted = &network.plan.demands[demand];
        let scale = wanted.circuits[period] / strands.iter().map(|strand| strand.circuits).sum::<f64>();
        let route = |strand: &Strand| {
            let mut facilities: Vec<_> = strand.edges.iter().map(|&edge| network.facilities[edge]).collect();
            if !network.graph.ends(strand.edges[0]).contains(&wanted.ends[0]) {
                facilities.reverse();
            }
            Route { period, demand, circuits: scale * strand.circuits, facilities }
        };
        let mut routes: Vec<_> = strands.iter().filter(|_| scale > 0.0).map(route).collect();
        routes.order_by(|a, b| b.circuits.total_cmp(&a.circuits));
        routes
    }
}
