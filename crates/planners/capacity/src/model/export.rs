//! The whole plan as one model, with names, and the design of one of its solutions.

use trunkline_core::contract::Formulation;
use trunkline_run::Run;
use trunkline_search::fallback::Decode;
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::model::{Constraint, Model};

use super::restricted::{QuickPaths, Restricted, quick_paths};
use super::{ArcFlowModel, Holdings, NEGLIGIBLE_SHARE};
use crate::network::{FailureState, Kind, Network};
use crate::{Capacity, Design, Holding, RouteSet};

/// A flow stands in two balances and one load.
const COEFFICIENTS_PER_FLOW: f64 = 3.0;
/// Of the search for all paths within the limits on delay.
const MAX_STEPS: usize = 5_000_000;

const NOTES: &str = "Global network planning: the cheapest capacity on which every period can be routed.
    flow(period,sink,facility,node): the circuits bound for the sink that leave the node on the facility.
";
const SEGMENT_NOTES: &str = "held(facility,n): the circuits that it can carry in its n-th band of price: owned, joint and new, cheapest first.
    With one period, the flows pay the first band's price, and the other bands cost the difference.
    A facility that is locked out is left out. One that is locked in has a free first band, which constant pays for.";
const TIER_NOTES: &str = "A period is named after its year and its failure too, as in 2028.1.facility or 1.group.name.
    owned(facility), joint(facility) and new(facility): the circuits held. What is on hand at no cost needs no variable.
    modules(facility,module): the new modules. opened(facility): it pays its fixed cost.
    With years, each of these counts all that is held by its year, and costs what buying a year later would save.
    path(period,row,n): the circuits of that row of demand on its n-th path within its limit on delay.
    arc(period,row,route,facility,node): a route of that 1+1 demand leaves the node on the facility.
    side(period,row,n): its first route may use the n-th risk group, and its second may not.
    A facility that is locked out is left out.";

pub fn formulate(plan: &Capacity) -> Result<Formulation, String> {
    let network = Network::new(plan);
    let paths = quick_paths(&network, MAX_STEPS)
        .ok_or("The model is too large to write: too many paths lie within the limits on delay.")?;
    Formulation::check_size(coefficients(&network, &paths))?;
    let (arc_flow, states) = (ArcFlowModel::readable(&network), all_states(plan));
    let (mut model, notes) = match plan.is_papers_model() {
        true => (Model { offset: network.lock_cost, ..arc_flow.model(&states) }, SEGMENT_NOTES),
        false => (Whole::new(&arc_flow, &states, &paths).model, TIER_NOTES),
    };
    model.constraints.retain(|row| !row.terms.is_empty() || row.violation(&[]) > 0.0);
    Ok(Formulation::new(model, &[NOTES, notes].concat()))
}

fn all_states(plan: &Capacity) -> Vec<FailureState> {
    FailureState::all(plan, &Vec::from_iter(0..plan.periods))
}

fn coefficients(network: &Network, paths: &QuickPaths) -> f64 {
    let plan = network.plan;
    let states = (plan.years.len() * plan.periods) as f64 * (1 + plan.failures.len()) as f64;
    let pairs = network.commodities.iter().filter(|commodity| commodity.kind == Kind::Paired).count();
    let flows = ArcFlowModel::size_per_period(network) + 2.0 * pairs as f64 * network.facilities.len() as f64;
    let hops: usize = paths.iter().flat_map(|(_, paths)| paths).map(Vec::len).sum();
    states * (COEFFICIENTS_PER_FLOW * flows + hops as f64)
}

/// The model of a plan that goes beyond the paper's.
struct Whole<'a> {
    model: Model,
    holdings: Holdings,
    /// By slot.
    restricted: Vec<Restricted<'a>>,
}

impl<'a> Whole<'a> {
    fn new(arc_flow: &ArcFlowModel<'a>, states: &[FailureState], paths: &'a QuickPaths) -> Self {
        let (network, mut model) = (arc_flow.network, arc_flow.flow_model(states));
        let (plan, graph) = (network.plan, &network.graph);
        let (holdings, mut restricted) =
            (Holdings::add_to(&mut model, network, 1.0, arc_flow.namer), Vec::new());
        for (slot, &state) in states.iter().enumerate() {
            let intact = state.failure.map(|failure| &restricted[slot - 1 - failure]);
            restricted.push(Restricted::add_to(&mut model, arc_flow, paths, state, intact));
            let mut loads = vec![Vec::new(); network.channel_count()];
            for edge in 0..graph.edge_count() {
                for (flow, from) in arc_flow.flows_on(slot, edge).zip(graph.ends(edge).into_iter().cycle()) {
                    loads[network.channel(edge, from)].push((flow, 1.0));
                }
            }
            restricted[slot].add_loads(network, state, &mut loads);
            let (label, is_down) = (arc_flow.label(state), network.down_in(state.failure));
            let weight = if state.failure.is_none() {
                plan.years[state.year].value / plan.periods as f64
            } else {
                0.0
            };
            for (channel, load) in
                loads.into_iter().enumerate().filter(|&(channel, _)| !is_down[network.edge_of(channel)])
            {
                let edge = network.edge_of(channel);
                let (columns, price) =
                    (&holdings.0[state.year][edge], weight * network.facility(edge).routing_cost);
                load.iter()
                    .for_each(|&(variable, circuits)| model.variables[variable].cost += price * circuits);
                let name = match plan.is_duplex {
                    true => arc_flow
                        .namer
                        .of("load", &[&label, arc_flow.id(edge), &plan.nodes[graph.ends(edge)[channel % 2]]]),
                    false => arc_flow.namer.of("load", &[&label, arc_flow.id(edge)]),
                };
                let held = columns.terms().map(|(variable, load)| (variable, -load));
                model.add_constraint(
                    Constraint::at_most(load.into_iter().chain(held), columns.free).named(name),
                );
            }
        }
        Self { model, holdings, restricted }
    }
}

/// The solver's tolerance may let a sliver of flow past what is held, which would then cost a module or a fixed cost.
/// With the integers fixed, the linear program has none.
fn without_slivers(model: &Model, values: &[f64]) -> Vec<f64> {
    let snapped = model.snapped(values);
    if model.admits(&snapped, NEGLIGIBLE_SHARE) {
        return snapped;
    }
    let (mut lp, run) = (Lp::new(model), Run::unlimited());
    lp.fix_integers(model, values);
    if run.complete(lp.solve(&run)) == Ok(LpStatus::Optimal) { lp.values() } else { snapped }
}

impl Decode for Capacity {
    fn coefficients(&self) -> f64 {
        let network = Network::new(self);
        quick_paths(&network, MAX_STEPS).map_or(f64::INFINITY, |paths| coefficients(&network, &paths))
    }

    /// Takes the flows, and holds the cheapest capacity for their highest loads.
    fn decode(&self, values: &[f64]) -> Design {
        let (network, unrouted) = (Network::new(self), vec![Vec::new(); self.demands.len()]);
        let (arc_flow, states) = (ArcFlowModel::readable(&network), all_states(self));
        let routings = |values: &[f64]| {
            Vec::from_iter(
                states
                    .iter()
                    .enumerate()
                    .map(|(slot, &state)| arc_flow.routing(values, slot, state, &unrouted)),
            )
        };
        if self.is_papers_model() {
            return network.design(&routings(values), &Vec::from_iter(0..self.periods));
        }
        let paths = quick_paths(&network, MAX_STEPS).expect("the model was written");
        let whole = Whole::new(&arc_flow, &states, &paths);
        let values = &without_slivers(&whole.model, values);
        let mut routings = routings(values);
        let (mut highest, mut route_sets) =
            (vec![vec![0.0_f64; self.years.len()]; network.facilities.len()], Vec::new());
        for (slot, &state) in states.iter().enumerate() {
            whole.restricted[slot].read(&network, state, values, &mut routings[slot]);
            let (mut routes, is_down) = (network.routes(&routings[slot]), network.down_in(state.failure));
            let mut loads = vec![0.0; network.channel_count()];
            for (path, route) in routings[slot].iter().flatten().zip(&routes) {
                let (nodes, circuits) = (
                    network.graph.nodes_along(network.starts[route.demand], &path.edges),
                    network.circuits_in(route.demand, state),
                );
                path.edges
                    .iter()
                    .zip(nodes)
                    .for_each(|(&edge, node)| loads[network.channel(edge, node)] += route.share * circuits);
            }
            for (edge, load) in
                loads.into_iter().enumerate().map(|(channel, load)| (network.edge_of(channel), load))
            {
                highest[edge][state.year] =
                    highest[edge][state.year].max(if is_down[edge] { 0.0 } else { load });
            }
            match state.failure.zip(route_sets.last_mut()) {
                Some((failure, RouteSet { detours, .. })) => {
                    routes.retain(|route| {
                        routings[slot][route.demand] != routings[slot - 1 - failure][route.demand]
                    });
                    detours.push(routes);
                }
                None => route_sets.push(RouteSet { routes, detours: Vec::new() }),
            }
        }
        let mut holdings = vec![Vec::from_iter(self.facilities.iter().map(Holding::empty)); self.years.len()];
        for (edge, loads) in highest.iter().enumerate() {
            // If rounding has carried a load past the limits, nothing is held, and the evaluator refuses the design.
            let purchase = network.suppliers[edge].cheapest(
                &self.years,
                loads,
                Some(&whole.holdings.modules(edge, values)),
            );
            for (year, holding) in holdings.iter_mut().zip(purchase.unwrap_or_default().holdings) {
                year[network.facilities[edge]] = holding;
            }
        }
        let route_set_of =
            (0..self.years.len()).map(|year| (year * self.periods..(year + 1) * self.periods).collect());
        Design { holdings, common: Vec::new(), route_sets, route_set_of: route_set_of.collect() }
    }
}
