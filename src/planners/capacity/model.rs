//! The linear program: the paper's (4)–(7) for one period, or for several that share their capacity.

use super::network::{Network, Routing, Situation, typical};
use super::tariff::{Band, least_held};
use super::{NEW, TIERS};
use crate::contract::{Id, Namer};
use crate::graph::Flow;
use crate::solver::model::{Constraint, Model, Sense, Term, Variable};

/// Flows this much smaller than their demand are the solver's rounding.
pub const NEGLIGIBLE_SHARE: f64 = 1e-9;

/// Tiers that must give `need` together. One module gives at most all of it, or a sliver of a large one would pass.
pub fn covering_row(model: &Model, terms: impl Iterator<Item = Term>, need: f64) -> Constraint {
    let capped =
        |(tier, room): Term| (tier, if model.variables[tier].integer { room.min(need) } else { room });
    Constraint::at_least(terms.map(capped), need)
}

/// Where each variable and constraint stands in the model. A slot is a place in its list of situations.
///
/// Variables: the flow of each slot, commodity, edge and direction; then each edge's bands or tiers.
/// Constraints: the balance of each slot, commodity and node; then the load of each edge and slot.
pub struct Layout<'a> {
    network: &'a Network<'a>,
    /// The model counts in these, so that the solver's tolerances mean the same in any unit or currency.
    pub circuit_unit: f64,
    price_unit: f64,
    namer: Namer,
}

impl<'a> Layout<'a> {
    pub fn new(network: &'a Network) -> Self {
        let prices = network.tariffs.iter().flat_map(|tariff| tariff.bands.iter().map(|band| band.price));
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

    pub fn model(&self, situations: &[Situation]) -> Model {
        let (graph, commodities) = (&self.network.graph, &self.network.commodities);
        let mut model = Model::new(Sense::Minimise);
        let nodes = &self.network.plan.nodes;
        for (slot, &situation) in situations.iter().enumerate() {
            let (number, is_down) = (self.label(situation), self.network.down_in(situation));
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
        for (slot, &situation) in situations.iter().enumerate() {
            for (row, supply) in self.supplies(slot, situation) {
                (model.constraints[row].lower, model.constraints[row].upper) = (supply, supply);
            }
        }
        let add_capacity =
            if self.network.plan.is_papers_model() { Self::add_banded } else { Self::add_tiered };
        (0..graph.edge_count()).for_each(|edge| add_capacity(self, &mut model, edge, situations));
        model
    }

    /// Such as "3", or "3.Duct" for that period with a failure.
    fn label(&self, Situation { period, failure }: Situation) -> String {
        let failure = failure.map(|failure| &self.network.plan.failures[failure]);
        let suffix = failure
            .map(|failure| format!(".{}{}", if failure.is_group { "group." } else { "" }, failure.name));
        format!("{}{}", period + 1, suffix.unwrap_or_default())
    }

    fn add_tiered(&self, model: &mut Model, edge: usize, situations: &[Situation]) {
        let room: Vec<_> =
            self.add_tiers(model, edge).into_iter().flatten().map(|(tier, load)| (tier, -load)).collect();
        for (slot, &situation) in situations.iter().enumerate() {
            let terms = self.flows_on(slot, edge).map(|flow| (flow, 1.0)).chain(room.iter().copied());
            let name = self.namer.of("load", &[&self.label(situation), self.id(edge)]);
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

    /// With one period, the first band's price is paid by the flows, as in the paper, and the other bands
    /// cost the difference. The simplex then has far fewer ties to break.
    fn add_banded(&self, model: &mut Model, edge: usize, situations: &[Situation]) {
        let bands = &self.network.tariffs[edge].bands;
        let (flow_price, included, bought) = if situations.len() == 1 {
            (bands[0].price, bands[0].end, &bands[1..])
        } else {
            (0.0, 0.0, &bands[..])
        };
        let held = self.add_bands(model, bought, flow_price);
        for (band, &(variable, _)) in (bands.len() - bought.len() + 1..).zip(&held) {
            model.variables[variable].name = self.namer.of("held", &[self.id(edge), &band]);
        }
        for (slot, &situation) in situations.iter().enumerate() {
            let flows = self.flows_on(slot, edge);
            flows.clone().for_each(|flow| model.variables[flow].cost = flow_price / self.price_unit);
            if included.is_finite() {
                let terms = flows.map(|flow| (flow, 1.0)).chain(held.iter().copied());
                let name = self.namer.of("load", &[&self.label(situation), self.id(edge)]);
                model.add_constraint(Constraint::at_most(terms, self.in_units(included)).named(name));
            }
        }
    }

    /// Adds a variable for each band, at its price less `discount`. Returns their terms in a load's constraint.
    pub fn add_bands(&self, model: &mut Model, bands: &[Band], discount: f64) -> Vec<Term> {
        let add_band = |band: &Band| {
            let variable = Variable::continuous((band.price - discount) / self.price_unit);
            (model.add_variable(variable.within(0.0, self.in_units(band.end - band.start))), -1.0)
        };
        bands.iter().map(add_band).collect()
    }

    pub fn in_units(&self, circuits: f64) -> f64 {
        circuits / self.circuit_unit
    }

    /// The balance constraint of each source in a slot, and its value in a situation.
    pub fn supplies(&self, slot: usize, situation: Situation) -> impl Iterator<Item = (usize, f64)> {
        let network = self.network;
        network.commodities.iter().enumerate().flat_map(move |(index, commodity)| {
            let first = (slot * network.commodities.len() + index) * network.graph.node_count();
            let supply = move |demand| self.in_units(network.circuits_in(demand, situation));
            commodity.sources.iter().map(move |source| (first + source.node, supply(source.demand)))
        })
    }

    /// What one unit of the model's objective is in the plan's currency.
    pub fn money_unit(&self) -> f64 {
        self.circuit_unit * self.price_unit
    }

    /// An objective over bands in the plan's currency, locks included.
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
