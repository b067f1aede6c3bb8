//! The arc-flow model: the paper's (4)–(7) for one period, or for several states that share their capacity.
//!
//! Minimise `Σ_e cost_e(y_e)`, subject to flow conservation for each state and commodity, and to
//! `load_es ≤ y_e` for each edge `e` and state `s`.

use trunkline_core::contract::{Formulation, Id, Namer};
use trunkline_core::graph::Flow;
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::network::{FailureState, Network, Routing, typical};
use super::tariff::{Segment, hold, least_held};
use super::{Capacity, Design, NEW, TIERS};

/// Flows this much smaller than their demand are the solver's rounding.
pub const NEGLIGIBLE_SHARE: f64 = 1e-9;

/// The row `Σ a_j x_j ≥ b`, with `a_j` tightened to `min(a_j, b)` for an integer `x_j`. Otherwise a sliver of
/// a large module would meet it within the solver's tolerance.
pub fn covering_row(model: &Model, terms: impl Iterator<Item = Term>, rhs: f64) -> Constraint {
    let capped = |(tier, capacity): Term| {
        (tier, if model.variables[tier].integer { capacity.min(rhs) } else { capacity })
    };
    Constraint::at_least(terms.map(capped), rhs)
}

/// Where each variable and constraint stands in the model. A slot is a place in its list of states.
///
/// Variables: the flow of each slot, commodity, edge and direction; then each edge's segments or tiers.
/// Constraints: the balance of each slot, commodity and node; then the load of each edge and slot.
pub struct ArcFlowModel<'a> {
    network: &'a Network<'a>,
    /// The model counts in these, so that the solver's tolerances mean the same in any unit or currency.
    pub circuit_unit: f64,
    price_unit: f64,
    namer: Namer,
}

impl<'a> ArcFlowModel<'a> {
    pub fn new(network: &'a Network) -> Self {
        let prices =
            network.tariffs.iter().flat_map(|tariff| tariff.segments.iter().map(|segment| segment.price));
        Self {
            network,
            circuit_unit: typical(network.plan.all_circuits()),
            price_unit: typical(prices),
            namer: Namer::NONE,
        }
    }

    /// With names, and in the plan's own units.
    pub fn readable(network: &'a Network) -> Self {
        Self { network, circuit_unit: 1.0, price_unit: 1.0, namer: Namer::READABLE }
    }

    /// The number of flows and balances in one period, which no `usize` of 32 bits need hold.
    pub fn size_per_period(network: &Network) -> f64 {
        let graph = &network.graph;
        network.commodities.len() as f64 * (2 * graph.edge_count() + graph.node_count()) as f64
    }

    pub fn model(&self, states: &[FailureState]) -> Model {
        let (graph, commodities) = (&self.network.graph, &self.network.commodities);
        let mut model = Model::new(Sense::Minimise);
        let nodes = &self.network.plan.nodes;
        for (slot, &state) in states.iter().enumerate() {
            let (number, is_down) = (self.label(state), self.network.down_in(state));
            for (index, commodity) in commodities.iter().enumerate() {
                let sink = &nodes[commodity.sink];
                for (edge, from) in
                    (0..graph.edge_count()).flat_map(|edge| graph.ends(edge).map(|end| (edge, end)))
                {
                    let name = self.namer.of("flow", &[&number, sink, self.id(edge), &nodes[from]]);
                    let most = if is_down[edge] { 0.0 } else { f64::INFINITY };
                    model.add_variable(Variable::continuous(0.0).within(0.0, most).named(name));
                }
                for (node, id) in nodes.iter().enumerate() {
                    let outflow = graph.hops_from(node).iter().flat_map(|hop| {
                        let sign = if graph.ends(hop.edge)[0] == node { 1.0 } else { -1.0 };
                        self.flows(slot, index, hop.edge).into_iter().zip([sign, -sign])
                    });
                    // The sink's balance follows from the others.
                    let implied = node == commodity.sink;
                    let name = self.namer.of("balance", &[&number, sink, id]);
                    model.add_constraint(Constraint::equal(outflow.filter(|_| !implied), 0.0).named(name));
                }
            }
        }
        for (slot, &state) in states.iter().enumerate() {
            for (row, supply) in self.supplies(slot, state) {
                (model.constraints[row].lower, model.constraints[row].upper) = (supply, supply);
            }
        }
        let add_capacity =
            if self.network.plan.is_papers_model() { Self::add_segmented } else { Self::add_tiered };
        (0..graph.edge_count()).for_each(|edge| add_capacity(self, &mut model, edge, states));
        model
    }

    /// Such as "3", or "3.Duct" for that period with a failure.
    fn label(&self, FailureState { period, failure }: FailureState) -> String {
        let failure = failure.map(|failure| &self.network.plan.failures[failure]);
        let suffix = failure
            .map(|failure| format!(".{}{}", if failure.is_group { "group." } else { "" }, failure.name));
        format!("{}{}", period + 1, suffix.unwrap_or_default())
    }

    fn add_tiered(&self, model: &mut Model, edge: usize, states: &[FailureState]) {
        let capacity: Vec<_> =
            self.add_tiers(model, edge).into_iter().flatten().map(|(tier, load)| (tier, -load)).collect();
        for (slot, &state) in states.iter().enumerate() {
            let terms = self.flows_on(slot, edge).map(|flow| (flow, 1.0)).chain(capacity.iter().copied());
            let name = self.namer.of("load", &[&self.label(state), self.id(edge)]);
            model.add_constraint(Constraint::at_most(terms, 0.0).named(name));
        }
    }

    /// Adds a variable for each tier that can be had, and the lock. Returns them with the load that one of each takes.
    pub fn add_tiers(&self, model: &mut Model, edge: usize) -> [Option<Term>; 3] {
        let facility = self.network.facility(edge);
        let tiers = [0, 1, 2].map(|index| {
            let (tier, is_modular) = (facility.tiers[index], index == NEW && facility.module > 0.0);
            (tier.circuits > 0.0).then(|| {
                let size = if is_modular { facility.module } else { self.circuit_unit };
                let (cost, most) = (self.in_units(size) * tier.price / self.price_unit, tier.circuits / size);
                let (variable, stem) = match is_modular {
                    true => (Variable::integer(cost).within(0.0, most.round()), "modules"),
                    false => (Variable::continuous(cost).within(0.0, most), TIERS[index]),
                };
                let variable = model.add_variable(variable.named(self.namer.of(stem, &[&facility.id])));
                (variable, facility.usable * self.in_units(size))
            })
        });
        let least_load = facility.usable * self.in_units(least_held(facility));
        if least_load > 0.0 {
            let name = self.namer.of("locked_in", &[&facility.id]);
            let row = covering_row(model, tiers.into_iter().flatten(), least_load);
            model.add_constraint(row.named(name));
        }
        tiers
    }

    /// With one period, the first segment's price is paid by the flows, as in the paper, and the other segments
    /// cost the difference. The simplex then has far fewer ties to break.
    fn add_segmented(&self, model: &mut Model, edge: usize, states: &[FailureState]) {
        let segments = &self.network.tariffs[edge].segments;
        let (flow_price, included, bought) = if states.len() == 1 {
            (segments[0].price, segments[0].end, &segments[1..])
        } else {
            (0.0, 0.0, &segments[..])
        };
        let held = self.add_segments(model, bought, flow_price);
        for (segment, &(variable, _)) in (segments.len() - bought.len() + 1..).zip(&held) {
            model.variables[variable].name = self.namer.of("held", &[self.id(edge), &segment]);
        }
        for (slot, &state) in states.iter().enumerate() {
            let flows = self.flows_on(slot, edge);
            flows.clone().for_each(|flow| model.variables[flow].cost = flow_price / self.price_unit);
            if included.is_finite() {
                let terms = flows.map(|flow| (flow, 1.0)).chain(held.iter().copied());
                let name = self.namer.of("load", &[&self.label(state), self.id(edge)]);
                model.add_constraint(Constraint::at_most(terms, self.in_units(included)).named(name));
            }
        }
    }

    /// Adds a variable for each segment, at its price less `discount`. Returns their terms in a load's constraint.
    pub fn add_segments(&self, model: &mut Model, segments: &[Segment], discount: f64) -> Vec<Term> {
        let add_segment = |segment: &Segment| {
            let variable = Variable::continuous((segment.price - discount) / self.price_unit);
            (model.add_variable(variable.within(0.0, self.in_units(segment.end - segment.start))), -1.0)
        };
        segments.iter().map(add_segment).collect()
    }

    pub fn in_units(&self, circuits: f64) -> f64 {
        circuits / self.circuit_unit
    }

    /// The balance constraint of each source in a slot, and its value in a state.
    pub fn supplies(&self, slot: usize, state: FailureState) -> impl Iterator<Item = (usize, f64)> {
        let network = self.network;
        network.commodities.iter().enumerate().flat_map(move |(index, commodity)| {
            let first = (slot * network.commodities.len() + index) * network.graph.node_count();
            let supply = move |demand| self.in_units(network.circuits_in(demand, state));
            commodity.sources.iter().map(move |source| (first + source.node, supply(source.demand)))
        })
    }

    /// What one unit of the model's objective is in the plan's currency.
    pub fn money_unit(&self) -> f64 {
        self.circuit_unit * self.price_unit
    }

    /// An objective over segments in the plan's currency, locks included.
    pub fn cost(&self, objective: f64) -> f64 {
        objective * self.money_unit() + self.network.lock_cost
    }

    /// Splits the flows of a slot into paths. A demand too small for the solver to see goes as in `fallback`.
    pub fn routing(&self, values: &[f64], slot: usize, period: usize, fallback: &Routing) -> Routing {
        let network = self.network;
        let mut routing = fallback.clone();
        for (index, commodity) in network.commodities.iter().enumerate() {
            let net_flow = |edge| {
                let [forward, back] = self.flows(slot, index, edge);
                (values[forward] - values[back]) * self.circuit_unit
            };
            let amounts = (0..network.graph.edge_count()).map(net_flow).collect();
            let mut flow = Flow::new(&network.graph, commodity.sink, amounts);
            for source in &commodity.sources {
                let circuits = network.circuits(source, period);
                let paths = flow.take_paths(source.node, circuits, NEGLIGIBLE_SHARE * circuits);
                if !paths.is_empty() {
                    routing[source.demand] = paths;
                }
            }
        }
        routing
    }

    fn id(&self, edge: usize) -> &Id {
        &self.network.facility(edge).id
    }

    fn flows_on(&self, slot: usize, edge: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.network.commodities.len()).flat_map(move |index| self.flows(slot, index, edge))
    }

    /// The variables of the flow from an edge's first end to its second, and back.
    fn flows(&self, slot: usize, commodity: usize, edge: usize) -> [usize; 2] {
        let block = slot * self.network.commodities.len() + commodity;
        let forward = 2 * (block * self.network.graph.edge_count() + edge);
        [forward, forward + 1]
    }
}

/// A flow stands in two balances and one load.
const COEFFICIENTS_PER_FLOW: f64 = 3.0;

const NOTES: &str = "Global network planning: the cheapest capacity on which every period can be routed.
    flow(period,sink,facility,node): the circuits bound for the sink that leave the node on the facility.
";
const SEGMENT_NOTES: &str = "held(facility,n): the circuits that it can carry in its n-th band of price: owned, joint and new, cheapest first.
    With one period, the flows pay the first band's price, and the other bands cost the difference.
    A facility that is locked out is left out. One that is locked in has a free first band, which constant pays for.";
const TIER_NOTES: &str = "A period during a failure is named after both, as in 1.facility or 1.group.name.
    owned(facility), joint(facility) and new(facility): the circuits held. modules(facility): the new modules.
    A facility that is locked out is left out.";

/// The model of all periods and failures, with names, for export.
pub fn formulate(plan: &Capacity) -> Result<Formulation, String> {
    Formulation::check_size(plan.coefficients())?;
    let (network, states) = (Network::new(plan), FailureState::all(plan, 0..plan.periods));
    let mut model = ArcFlowModel::readable(&network).model(&states);
    let (offset, notes) =
        if plan.is_papers_model() { (network.lock_cost, SEGMENT_NOTES) } else { (0.0, TIER_NOTES) };
    model.offset = offset;
    model.constraints.retain(|row| !row.terms.is_empty() || row.violation(&[]) > 0.0);
    Ok(Formulation::new(model, &[NOTES, notes].concat()))
}

impl Decode for Capacity {
    fn coefficients(&self) -> f64 {
        let states = self.periods as f64 * (1 + self.failures.len()) as f64;
        COEFFICIENTS_PER_FLOW * states * ArcFlowModel::size_per_period(&Network::new(self))
    }

    /// Takes the flows, and holds the cheapest capacity for their highest loads.
    fn decode(&self, values: &[f64]) -> Design {
        let (network, unrouted) = (Network::new(self), vec![Vec::new(); self.demands.len()]);
        let (model, mut usual) = (ArcFlowModel::readable(&network), unrouted.clone());
        let (mut routes, mut detours) = (Vec::new(), vec![Vec::new(); self.failures.len()]);
        let mut highest = vec![0.0_f64; self.facilities.len()];
        for (slot, FailureState { period, failure }) in
            FailureState::all(self, 0..self.periods).into_iter().enumerate()
        {
            let routing = model.routing(values, slot, period, &unrouted);
            let own = network.routes(period, &routing);
            highest.iter_mut().zip(network.loads(&own)).for_each(|(most, load)| *most = most.max(load));
            if let Some(failure) = failure {
                detours[failure]
                    .extend(own.into_iter().filter(|route| routing[route.demand] != usual[route.demand]));
            } else {
                routes.extend(own);
                usual = routing;
            }
        }
        let held = self.facilities.iter().zip(highest).map(|(facility, load)| hold(facility, load));
        Design { held: held.collect(), routes, detours }
    }
}
