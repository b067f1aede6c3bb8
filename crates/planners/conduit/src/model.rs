//! The multicommodity flow model. Each cable k is a commodity, of demand dₖ.
//!
//! ```text
//! min  Σ hub cost · open(h) + Σ conduit cost · conduit(e) + Σ dₖ · cable cost · flow(k, arc)
//!      flow(k, arc) + flow(k, reverse arc) ≤ conduit(e)
//!      a user's cable sends 1 to the hubs, with home(k, h) ≤ open(h)
//!      a pair's cable sends needed(k) ≥ open(a) + open(b) − 1 from a to b
//! ```
//!
//! The last row says directly what the paper says with dummy nodes. The directed model is stronger: a user's
//! flow(k, arc) ≤ direction(arc), and an edge's two directions sum to at most conduit(e).

use std::fmt;

use trunkline_core::contract::{Formulation, Lock, Namer};
use trunkline_search::exact::Encoding;
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::input::most_cables;
use super::methods::Flows;
use super::network::{Commodity, Network, is_within};
use super::{Conduit, Design};

pub struct FlowModel {
    pub model: Model,
    /// The variable of each hub, and of each edge that any cable may use.
    pub hubs: Vec<usize>,
    pub edges: Vec<Option<usize>>,
    /// By arc: whether users' cables run this way. They follow one forest to the hubs, so never both ways.
    directions: Option<Vec<Option<usize>>>,
    /// By user, if the plan has limits.
    pub users: Option<Vec<UserVariables>>,
}

/// Each after its arc or its hub.
#[derive(Default)]
pub struct UserVariables {
    pub flows: Vec<(usize, usize)>,
    pub homes: Vec<(usize, usize)>,
}

/// A cable in a name: its user, or its two hubs.
struct Cable<'a>(&'a Network<'a>, Commodity);

impl fmt::Display for Cable<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self(network, Commodity { origin, pair, .. }) = *self;
        out.write_str(network.node_id(origin))?;
        pair.map_or(Ok(()), |[_, other]| write!(out, ".{}", network.node_id(network.hubs[other].node)))
    }
}

impl FlowModel {
    /// Without cables yet. The paper's model is not `directed`, nor can one with limits be.
    pub fn new(network: &Network, locks: &[Lock], directed: bool) -> Self {
        let mut model = Model::new(Sense::Minimise);
        model.offset = network.sunk_cost;
        let hub = |(hub, lock): (&super::network::Hub, &Lock)| {
            let name = network.namer.of("open", &[network.node_id(hub.node)]);
            model.add_variable(lock.binary(hub.cost).named(name))
        };
        let (hubs, edges) = (network.hubs.iter().zip(locks).map(hub).collect(), network.graph.edge_count());
        let (directions, users) =
            (directed.then(|| vec![None; 2 * edges]), network.plan.has_limits().then(Vec::new));
        Self { model, hubs, edges: vec![None; edges], directions, users }
    }

    /// Adds one cable, which may take the given arcs. They come in rising order.
    pub fn add_commodity(&mut self, network: &Network, commodity: Commodity, arcs: &[usize]) {
        let (namer, cable) = (network.namer, Cable(network, commodity));
        let mut outflow: Vec<Vec<Term>> = vec![Vec::new(); network.graph.node_count()];
        // A mix of a long path and a short one could keep the reach on average.
        let (is_whole, mut own) =
            (commodity.pair.is_none() && network.lengths.is_some(), UserVariables::default());
        for both_ways in arcs.chunk_by(|a, b| a / 2 == b / 2) {
            let mut flows = Vec::new();
            for &arc in both_ways {
                let [tail, head] = network.arc_ends(arc);
                let name = namer.of("flow", &[&cable, network.edge_id(arc / 2), network.node_id(tail)]);
                let cost = commodity.demand * network.cable[arc / 2];
                let flow = self.model.add_variable(share(cost, is_whole).named(name));
                own.flows.push((arc, flow));
                outflow[tail].push((flow, 1.0));
                outflow[head].push((flow, -1.0));
                flows.push((flow, 1.0));
                if let Some(direction) =
                    commodity.pair.is_none().then(|| self.direction(network, arc)).flatten()
                {
                    self.model.add_constraint(Constraint::at_most([(flow, 1.0), (direction, -1.0)], 0.0));
                }
            }
            if commodity.pair.is_some() || self.directions.is_none() {
                flows.push((self.edge(network, both_ways[0] / 2), -1.0));
                let name = namer.of("in_conduit", &[&cable, network.edge_id(both_ways[0] / 2)]);
                self.model.add_constraint(Constraint::at_most(flows, 0.0).named(name));
            }
        }
        match commodity.pair {
            Some(pair) => self.add_pair_ends(&cable, pair, &mut outflow),
            None => {
                own.homes = self.add_hub_exits(&cable, &mut outflow);
                self.limit_reach(&cable, &own);
                self.users.iter_mut().for_each(|users| users.push(std::mem::take(&mut own)));
            }
        }
        for (node, terms) in outflow.into_iter().enumerate() {
            let supply = f64::from(node == commodity.origin && commodity.pair.is_none());
            if !terms.is_empty() || supply > 0.0 {
                let name = namer.of("balance", &[&cable, network.node_id(node)]);
                self.model.add_constraint(Constraint::equal(terms, supply).named(name));
            }
        }
    }

    /// Call it after the last cable.
    pub fn finish(mut self, network: &Network) -> Self {
        self.limit_hubs(network);
        for (edge, directions) in
            self.directions.iter().flat_map(|directions| directions.chunks(2).enumerate())
        {
            if let (Some(conduit), true) = (self.edges[edge], directions.iter().any(Option::is_some)) {
                let terms = directions.iter().flatten().map(|&direction| (direction, 1.0));
                self.model.add_constraint(Constraint::at_most(terms.chain([(conduit, -1.0)]), 0.0));
            }
        }
        self
    }

    fn add_pair_ends(
        &mut self,
        cable @ Cable(network, _): &Cable,
        [a, b]: [usize; 2],
        outflow: &mut [Vec<Term>],
    ) {
        let name = |stem| network.namer.of(stem, &[cable]);
        let needed =
            self.model.add_variable(Variable::continuous(0.0).within(0.0, 1.0).named(name("needed")));
        let terms = [(self.hubs[a], 1.0), (self.hubs[b], 1.0), (needed, -1.0)];
        self.model.add_constraint(Constraint::at_most(terms, 1.0).named(name("both_open")));
        outflow[network.hubs[a].node].push((needed, -1.0));
        outflow[network.hubs[b].node].push((needed, 1.0));
    }

    /// Returns each hub that the user may end at, with that variable.
    fn add_hub_exits(
        &mut self,
        cable @ Cable(network, user): &Cable,
        outflow: &mut [Vec<Term>],
    ) -> Vec<(usize, usize)> {
        let (mut homes, is_whole) = (Vec::new(), self.users.is_some());
        for (index, (hub, &open)) in network.hubs.iter().zip(&self.hubs).enumerate() {
            let may_serve = self.model.variables[open].upper > 0.0
                && network.can_serve(index, (user.origin, user.demand));
            if may_serve && !outflow[hub.node].is_empty() {
                let name = |stem| network.namer.of(stem, &[cable, network.node_id(hub.node)]);
                let exit = self.model.add_variable(share(0.0, is_whole).named(name("home")));
                let row = Constraint::at_most([(exit, 1.0), (open, -1.0)], 0.0);
                self.model.add_constraint(row.named(name("only_if_open")));
                outflow[hub.node].push((exit, 1.0));
                homes.push((index, exit));
            }
        }
        homes
    }

    /// Limits count as 1, so that the solver's tolerance is a share of them.
    fn limit_reach(&mut self, cable @ Cable(network, _): &Cable, user: &UserVariables) {
        let (Some(lengths), reach) = (&network.lengths, network.plan.max_reach) else { return };
        let terms = user.flows.iter().map(|&(arc, flow)| (flow, share_of_limit(lengths[arc / 2], reach)));
        self.model.add_constraint(Constraint::at_most(terms, 1.0).named(network.namer.of("reach", &[cable])));
    }

    fn limit_hubs(&mut self, network: &Network) {
        let mut loads = vec![Vec::new(); self.hubs.len()];
        for (user, &(_, demand)) in self.users.iter().flatten().zip(&network.users) {
            for &(hub, home) in &user.homes {
                loads[hub].push((home, share_of_limit(demand, network.hubs[hub].capacity)));
            }
        }
        for ((hub, &open), terms) in
            network.hubs.iter().zip(&self.hubs).zip(loads).filter(|((hub, _), _)| hub.capacity.is_finite())
        {
            let name = network.namer.of("capacity", &[network.node_id(hub.node)]);
            self.model.add_constraint(
                Constraint::at_most(terms.into_iter().chain([(open, -1.0)]), 0.0).named(name),
            );
        }
    }

    fn edge(&mut self, network: &Network, edge: usize) -> usize {
        *self.edges[edge].get_or_insert_with(|| {
            let name = network.namer.of("conduit", &[network.edge_id(edge)]);
            self.model.add_variable(Variable::binary(network.conduit[edge]).named(name))
        })
    }

    fn direction(&mut self, network: &Network, arc: usize) -> Option<usize> {
        self.edge(network, arc / 2);
        let direction = &mut self.directions.as_mut()?[arc];
        Some(
            *direction
                .get_or_insert_with(|| self.model.add_variable(Variable::continuous(0.0).within(0.0, 1.0))),
        )
    }
}

fn share(cost: f64, is_whole: bool) -> Variable {
    Variable { integer: is_whole, ..Variable::binary(cost) }
}

/// Anything too large for the limit counts as twice it, even if the limit is 0.
pub fn share_of_limit(amount: f64, limit: f64) -> f64 {
    match amount {
        0.0 => 0.0,
        _ if is_within(amount, limit) => amount / limit,
        _ => 2.0,
    }
}

/// Each of its two flows stands in two balances, and with the conduit in one more row.
const COEFFICIENTS_PER_CABLE_AND_EDGE: usize = 7;

const NOTES: &str =
    "Hubs, conduit and cable at least cost. A cable is named after its user, or after its two hubs.
    open(hub): 1 if the hub is open. conduit(edge): 1 if conduit is laid on the edge.
    flow(cable,edge,node): 1 if the cable leaves the node along the edge.
    home(user,hub): 1 if the user's cable ends at the hub. needed(cable): 1 if both its hubs are open.
    The rows reach(user) and capacity(hub), if there are any, count in shares of their limit.
    What is locked out is left out. Conduit that is locked in is free, and constant pays for it.";

/// The paper's model of the whole plan with readable names, for export.
pub fn formulate(plan: &Conduit) -> Result<Formulation, String> {
    Formulation::check_size(plan.coefficients())?;
    Ok(Formulation::new(whole(plan, Namer::READABLE).1.model, NOTES))
}

fn whole(plan: &Conduit, namer: Namer) -> (Network<'_>, FlowModel) {
    let mut network = Network::over(plan, 0..plan.nodes.len());
    network.namer = namer;
    let mut flows = FlowModel::new(&network, &network.hub_locks(), false);
    let arcs = Vec::from_iter(0..2 * network.graph.edge_count());
    for commodity in network.commodities(|_| true) {
        flows.add_commodity(&network, commodity, &arcs);
    }
    let flows = flows.finish(&network);
    (network, flows)
}

impl Decode for Conduit {
    fn coefficients(&self) -> f64 {
        let per_cable = COEFFICIENTS_PER_CABLE_AND_EDGE * self.edges.len() + self.nodes.len();
        most_cables(self) as f64 * per_cable as f64
    }

    fn decode(&self, values: &[f64]) -> Design {
        let (network, model) = &whole(self, Namer::NONE);
        Flows { network, model }.design(values)
    }
}
