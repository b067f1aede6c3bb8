//! The multicommodity flow model.
//!
//! The paper's dummy nodes only say that a pair's cable is needed when both its hubs are open.
//! Here a variable says so directly: the pair's flow is at least the sum of the two hubs, less one.

use super::network::{Commodity, Network};
use crate::contract::Lock;
use crate::solver::model::{Constraint, Model, Sense, Term, Variable};

pub struct FlowModel {
    pub model: Model,
    /// The variable of each hub, and of each edge that any cable may use.
    pub hubs: Vec<usize>,
    pub edges: Vec<Option<usize>>,
    /// By arc: whether users' cables run this way. They follow one forest to the hubs, so never both ways.
    directions: Option<Vec<Option<usize>>>,
}

impl FlowModel {
    /// Without cables yet. The paper's model is not `directed`.
    pub fn new(network: &Network, locks: &[Lock], directed: bool) -> Self {
        let mut model = Model::new(Sense::Minimise);
        model.offset = network.sunk_cost;
        let hub = |(hub, lock): (&super::network::Hub, &Lock)| {
            model.add_variable(
                Variable::binary(hub.cost)
                    .within(f64::from(*lock == Lock::In), f64::from(*lock != Lock::Out)),
            )
        };
        let (hubs, edges) = (network.hubs.iter().zip(locks).map(hub).collect(), network.graph.edge_count());
        Self { model, hubs, edges: vec![None; edges], directions: directed.then(|| vec![None; 2 * edges]) }
    }

    /// Adds one cable, which may take the given arcs. They come in rising order.
    pub fn add_commodity(&mut self, network: &Network, commodity: Commodity, arcs: &[usize]) {
        let mut outflow: Vec<Vec<Term>> = vec![Vec::new(); network.graph.node_count()];
        for both_ways in arcs.chunk_by(|a, b| a / 2 == b / 2) {
            let mut flows = Vec::new();
            for &arc in both_ways {
                let flow = self.model.add_variable(
                    Variable::continuous(commodity.demand * network.cable[arc / 2]).within(0.0, 1.0),
                );
                let [tail, head] = network.arc_ends(arc);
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
                self.model.add_constraint(Constraint::at_most(flows, 0.0));
            }
        }
        match commodity.pair {
            Some(pair) => self.add_pair_ends(network, pair, &mut outflow),
            None => self.add_hub_exits(network, &mut outflow),
        }
        for (node, terms) in outflow.into_iter().enumerate() {
            let supply = f64::from(node == commodity.origin && commodity.pair.is_none());
            if !terms.is_empty() || supply > 0.0 {
                self.model.add_constraint(Constraint::equal(terms, supply));
            }
        }
    }

    /// Call it after the last cable.
    pub fn finish(mut self) -> Self {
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

    fn add_pair_ends(&mut self, network: &Network, [a, b]: [usize; 2], outflow: &mut [Vec<Term>]) {
        let needed = self.model.add_variable(Variable::continuous(0.0).within(0.0, 1.0));
        self.model.add_constraint(Constraint::at_most(
            [(self.hubs[a], 1.0), (self.hubs[b], 1.0), (needed, -1.0)],
            1.0,
        ));
        outflow[network.hubs[a].node].push((needed, -1.0));
        outflow[network.hubs[b].node].push((needed, 1.0));
    }

    fn add_hub_exits(&mut self, network: &Network, outflow: &mut [Vec<Term>]) {
        for (hub, &open) in network.hubs.iter().zip(&self.hubs) {
            if self.model.variables[open].upper > 0.0 && !outflow[hub.node].is_empty() {
                let exit = self.model.add_variable(Variable::continuous(0.0).within(0.0, 1.0));
                self.model.add_constraint(Constraint::at_most([(exit, 1.0), (open, -1.0)], 0.0));
                outflow[hub.node].push((exit, 1.0));
            }
        }
    }

    fn edge(&mut self, network: &Network, edge: usize) -> usize {
        *self.edges[edge]
            .get_or_insert_with(|| self.model.add_variable(Variable::binary(network.conduit[edge])))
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
