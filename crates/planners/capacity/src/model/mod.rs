//! The arc-flow model: the paper's (4)–(7) for one period, or for several states that share their capacity.
//!
//! Minimise `Σ_e cost_e(y_e)`, subject to flow conservation for each state and commodity, and to
//! `load_es ≤ y_e` for each edge `e` and state `s`.

mod export;
mod holdings;
mod restricted;

pub use export::formulate;
pub use holdings::{Columns, Holdings};
use trunkline_core::contract::{Id, Namer};
use trunkline_core::graph::{Flow, Graph};
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::network::{Commodity, FailureState, Kind, Network, Routing, typical};
use super::tariff::Segment;

/// Flows this much smaller than their demand are the solver's rounding.
pub const NEGLIGIBLE_SHARE: f64 = 1e-9;

/// Where each variable and constraint stands in the model. A slot is a place in its list of states.
///
/// Variables: the flow of each slot, commodity, edge and direction; then each edge's segments.
/// Constraints: the balance of each slot, commodity and node; then the load of each edge and slot.
pub struct ArcFlowModel<'a> {
    network: &'a Network<'a>,
    /// The free ones.
    commodities: &'a [Commodity],
    /// The model counts in these, so that the solver's tolerances mean the same in any unit or currency.
    pub circuit_unit: f64,
    price_unit: f64,
    namer: Namer,
}

impl<'a> ArcFlowModel<'a> {
    pub fn new(network: &'a Network) -> Self {
        let prices =
            network.tariffs.iter().flat_map(|tariff| tariff.segments.iter().map(|segment| segment.price));
        let (circuit_unit, price_unit) = (typical(network.plan.all_circuits()), typical(prices));
        Self { circuit_unit, price_unit, namer: Namer::NONE, ..Self::readable(network) }
    }

    /// With names, and in the plan's own units.
    pub fn readable(network: &'a Network) -> Self {
        let commodities =
            &network.commodities[..network.commodities.partition_point(|each| each.kind == Kind::Free)];
        Self { network, commodities, circuit_unit: 1.0, price_unit: 1.0, namer: Namer::READABLE }
    }

    /// The number of flows and balances in one period, which no `usize` of 32 bits need hold.
    pub fn size_per_period(network: &Network) -> f64 {
        let graph = &network.graph;
        network.commodities.len() as f64 * (2 * graph.edge_count() + graph.node_count()) as f64
    }

    /// The paper's model. The plan must have nothing beyond it.
    pub fn model(&self, states: &[FailureState]) -> Model {
        let mut model = self.flow_model(states);
        (0..self.network.graph.edge_count()).for_each(|edge| self.add_segmented(&mut model, edge, states));
        model
    }

    /// The flows of the free commodities, and their balances.
    fn flow_model(&self, states: &[FailureState]) -> Model {
        let (graph, nodes) = (&self.network.graph, &self.network.plan.nodes);
        let mut model = Model::new(Sense::Minimise);
        for (slot, &state) in states.iter().enumerate() {
            let (number, is_down) = (self.label(state), self.network.down_in(state.failure));
            for (index, commodity) in self.commodities.iter().enumerate() {
                let sinks = commodity.sinks();
                let sink = Vec::from_iter(sinks.iter().map(|&sink| &*nodes[sink])).join(".or.");
                for (edge, from) in
                    (0..graph.edge_count()).flat_map(|edge| graph.ends(edge).map(|end| (edge, end)))
                {
                    let name = self.namer.of("flow", &[&number, &sink, self.id(edge), &nodes[from]]);
                    let most = if is_down[edge] { 0.0 } else { f64::INFINITY };
                    model.add_variable(Variable::continuous(0.0).within(0.0, most).named(name));
                }
                for (node, id) in nodes.iter().enumerate() {
                    let outflow = outflow(graph, node, |edge| self.flows(slot, index, edge));
                    // A sink takes what comes.
                    let is_free = sinks.contains(&node);
                    let name = self.namer.of("balance", &[&number, &sink, id]);
                    model.add_constraint(Constraint::equal(outflow.filter(|_| !is_free), 0.0).named(name));
                }
            }
        }
        for (slot, &state) in states.iter().enumerate() {
            for (row, supply) in self.supplies(slot, state) {
                (model.constraints[row].lower, model.constraints[row].upper) = (supply, supply);
            }
        }
        model
    }

    /// Such as "3", "2028.3" with years, or "3.Duct" for that period with a failure.
    fn label(&self, FailureState { year, period, failure }: FailureState) -> String {
        let plan = self.network.plan;
        let failure = failure.map(|failure| &plan.failures[failure]);
        let suffix = failure
            .map(|failure| format!(".{}{}", if failure.is_group { "group." } else { "" }, failure.name));
        let prefix = plan.years[year].calendar.map(|year| format!("{year}."));
        format!("{}{}{}", prefix.unwrap_or_default(), period + 1, suffix.unwrap_or_default())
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
        self.commodities.iter().enumerate().flat_map(move |(index, commodity)| {
            let first = (slot * self.commodities.len() + index) * network.graph.node_count();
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
    pub fn routing(&self, values: &[f64], slot: usize, state: FailureState, fallback: &Routing) -> Routing {
        let network = self.network;
        let mut routing = fallback.clone();
        for (index, commodity) in self.commodities.iter().enumerate() {
            let net_flow = |edge| {
                let [forward, back] = self.flows(slot, index, edge);
                (values[forward] - values[back]) * self.circuit_unit
            };
            let amounts = (0..network.graph.edge_count()).map(net_flow).collect();
            let mut flow = Flow::to_any(&network.graph, commodity.sinks(), amounts);
            for source in &commodity.sources {
                let circuits = network.circuits_in(source.demand, state);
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
        (0..self.commodities.len()).flat_map(move |index| self.flows(slot, index, edge))
    }

    /// The variables of the flow from an edge's first end to its second, and back.
    fn flows(&self, slot: usize, commodity: usize, edge: usize) -> [usize; 2] {
        let block = slot * self.commodities.len() + commodity;
        let forward = 2 * (block * self.network.graph.edge_count() + edge);
        [forward, forward + 1]
    }
}

/// What leaves a node, less what comes in. `arcs` gives an edge's variables: from its first end, and from its second.
fn outflow(graph: &Graph, node: usize, arcs: impl Fn(usize) -> [usize; 2]) -> impl Iterator<Item = Term> {
    graph.hops_from(node).iter().flat_map(move |hop| {
        let sign = if graph.ends(hop.edge)[0] == node { 1.0 } else { -1.0 };
        arcs(hop.edge).into_iter().zip([sign, -sign])
    })
}
