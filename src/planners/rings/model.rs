//! The integer program of §4.2, and the part of it that the model over paths shares.
//!
//! Every model starts with the ring sizes and then the link sizes. Together they are "the sizes".

use super::network::{Channel, Commodity, Network, Path};
use super::{Design, Rings};
use crate::contract::Lock;
use crate::graph::Flow;
use crate::search::exact::Encoding;
use crate::solver::model::{Constraint, Model, Sense, Term, Variable};

/// The least and the most of a size.
pub type Limits = (f64, f64);

/// The sizes within their locks, and the rows that make links hold their rings.
pub fn sizing(network: &Network) -> Model {
    let plan = network.plan;
    let mut model = Model { offset: network.fixed_cost, ..Model::new(Sense::Minimise) };
    let mut on_link = vec![Vec::new(); plan.links.len()];
    for (index, (ring, &price)) in plan.rings.iter().zip(&network.ring_prices).enumerate() {
        // A ring that is locked in over a link that is locked out breaks that link's row.
        let (least, most) = match ring.lock {
            Lock::In => (1.0, f64::INFINITY),
            _ if plan.is_barred(index) => (0.0, 0.0),
            _ => (0.0, f64::INFINITY),
        };
        let size = model.add_variable(Variable::integer(price).within(least, most));
        ring.links.iter().for_each(|&link| on_link[link].push((size, 1.0)));
    }
    for ((mut terms, &price), link) in on_link.into_iter().zip(&network.link_prices).zip(&plan.links) {
        let most = if link.is_locked_out { 0.0 } else { f64::INFINITY };
        let size = model.add_variable(Variable::integer(price).within(0.0, most));
        terms.push((size, -f64::from(plan.rings_per_link)));
        model.add_constraint(Constraint::at_most(terms, 0.0));
    }
    model
}

pub fn locked_limits(network: &Network) -> Vec<Limits> {
    sizing(network).variables.iter().map(|size| (size.lower, size.upper)).collect()
}

/// Keeps the load of each channel within its capacity.
pub fn add_capacities(model: &mut Model, network: &Network, loads: Vec<Vec<Term>>) {
    for (channel, mut terms) in network.channels.iter().zip(loads) {
        let room = match *channel {
            Channel::Span { ring } => {
                terms.push((ring, -f64::from(network.plan.ds3_per_ring)));
                0.0
            }
            Channel::Mesh { ds3, .. } => ds3.into(),
        };
        model.add_constraint(Constraint::at_most(terms, room));
    }
}

/// A whole flow per commodity and arc.
pub struct ArcFlows<'a> {
    network: &'a Network<'a>,
    /// The arcs that the limits leave open. Each commodity has a variable for each, after the sizes.
    pub open: Vec<usize>,
    sizes: usize,
}

impl<'a> ArcFlows<'a> {
    pub fn new(network: &'a Network, limits: &[Limits]) -> Self {
        let has_room = |&(channel, _): &(usize, f64)| match network.channels[channel] {
            Channel::Span { ring } => limits[ring].1 > 0.0,
            Channel::Mesh { .. } => true,
        };
        let open =
            (0..network.arcs.len()).filter(|&arc| network.arcs[arc].loads.iter().all(has_room)).collect();
        Self { network, open, sizes: limits.len() }
    }

    pub fn flow_count(&self) -> usize {
        self.open.len().saturating_mul(self.network.commodities.len())
    }

    /// The vertices at which a commodity has a row of balance, rising.
    pub fn vertices(&self, commodity: &Commodity) -> impl Iterator<Item = usize> {
        let graph = &self.network.graph;
        let mut is_used = vec![false; graph.node_count()];
        let ends = commodity.members.iter().flat_map(|member| [member.source, commodity.sink]);
        self.open
            .iter()
            .flat_map(|&arc| graph.ends(arc))
            .chain(ends)
            .for_each(|vertex| is_used[vertex] = true);
        (0..graph.node_count()).filter(move |&vertex| is_used[vertex])
    }

    /// Its rows are those of the sizes, then each commodity's balances, then one for each channel.
    pub fn model(&self, limits: &[Limits]) -> Model {
        let network = self.network;
        let mut model = sizing(network);
        model.variables.iter_mut().zip(limits).for_each(|(size, &limits)| (size.lower, size.upper) = limits);
        let mut loads = vec![Vec::new(); network.channels.len()];
        for commodity in &network.commodities {
            let mut supplies = vec![0.0; network.graph.node_count()];
            for member in &commodity.members {
                let ds3 = f64::from(network.plan.demands[member.demand].ds3);
                supplies[member.source] += ds3;
                supplies[commodity.sink] -= ds3;
            }
            let mut outflows = vec![Vec::new(); supplies.len()];
            for &index in &self.open {
                let (arc, [from, to]) = (&network.arcs[index], network.graph.ends(index));
                let flow =
                    model.add_variable(Variable::integer(arc.cost).within(0.0, -supplies[commodity.sink]));
                outflows[from].push((flow, 1.0));
                outflows[to].push((flow, -1.0));
                arc.loads.iter().for_each(|&(channel, share)| loads[channel].push((flow, share)));
            }
            let balance =
                |vertex: usize| Constraint::equal(std::mem::take(&mut outflows[vertex]), supplies[vertex]);
            model.constraints.extend(self.vertices(commodity).map(balance));
        }
        add_capacities(&mut model, network, loads);
        model
    }
}

impl Encoding<Rings> for ArcFlows<'_> {
    fn design(&self, values: &[f64]) -> Design {
        let (network, mut flows) = (self.network, Vec::new());
        let mut values = values[self.sizes..].iter();
        for commodity in &network.commodities {
            let mut amounts = vec![0.0; network.arcs.len()];
            self.open.iter().zip(&mut values).for_each(|(&arc, value)| amounts[arc] = value.round());
            let mut flow = Flow::new(&network.graph, commodity.sink, amounts);
            for member in &commodity.members {
                let paths =
                    flow.take_paths(member.source, network.plan.demands[member.demand].ds3.into(), 0.5);
                flows.extend(
                    paths
                        .into_iter()
                        .map(|path| (Path { demand: member.demand, arcs: path.edges }, path.amount as u32)),
                );
            }
        }
        network.design(&flows)
    }

    fn values(&self, _design: &Design) -> Option<Vec<f64>> {
        None
    }
}
