//! The integer program of §4.2, and the part of it that the model over paths shares.
//!
//! Every model starts with the ring sizes and then the link sizes. Together they are "the sizes".

use trunkline_core::contract::{Formulation, Lock, name};
use trunkline_core::graph::Flow;
use trunkline_search::exact::Encoding;
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::network::{Channel, Commodity, Detail, Network, Path};
use super::{Design, Hop, Rings};

/// The lower and upper bound of a size.
pub type Limits = (f64, f64);

/// The sizes within their locks, and for each link the row `Σ_{r ∋ l} size_r ≤ rings_per_link × size_l`.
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

/// Adds a row for each channel: `load ≤ ds3_per_ring × size_r` on a span of ring `r`, and `load ≤ ds3` on the
/// mesh.
pub fn add_capacities(model: &mut Model, network: &Network, loads: Vec<Vec<Term>>) {
    for (channel, mut terms) in network.channels.iter().zip(loads) {
        let capacity = match *channel {
            Channel::Span { ring } => {
                terms.push((ring, -f64::from(network.plan.ds3_per_ring)));
                0.0
            }
            Channel::Mesh { ds3, .. } => ds3.into(),
        };
        model.add_constraint(Constraint::at_most(terms, capacity));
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
        let is_open = |&(channel, _): &(usize, f64)| match network.channels[channel] {
            Channel::Span { ring } => limits[ring].1 > 0.0,
            Channel::Mesh { .. } => true,
        };
        let open =
            (0..network.arcs.len()).filter(|&arc| network.arcs[arc].loads.iter().all(is_open)).collect();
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

const NOTES: &str = "SONET ring design: the cheapest rings, links and routes. Locks are bounds.
    ring(r), link(l): the size of a ring, and of a link.
    flow(sink,from,to): the DS3s bound for the sink that go from one vertex to the next. The vertices are:
    N: node N. N.end: where routes to N end. N.to_mesh, N.from_mesh: the way onto the mesh at N, and off it.
    R.L.N: riding ring R along link L towards N. R.N.on, R.N.off: the way onto ring R at N, and off it.
    mesh(sink,link,node), cross(sink,crossing,vertex): the same for a hop on the mesh, and for a crossing.
    Each way off a ring or the mesh costs a change of ring. constant is the loading, less each DS3's last change.";

/// The integer program over arcs, with names, for export.
pub fn formulate(plan: &Rings) -> Result<Formulation, String> {
    let network = Network::new(plan, Detail::Full);
    Formulation::check_size(coefficients(&network))?;
    let limits = locked_limits(&network);
    let flows = ArcFlows::new(&network, &limits);
    let mut model = flows.model(&limits);

    let vertices = network.vertex_names();
    let mut variables: Vec<_> = plan.rings.iter().map(|ring| name("ring", &[&ring.id])).collect();
    variables.extend(plan.links.iter().map(|link| name("link", &[&link.id])));
    let mut rows: Vec<_> = plan.links.iter().map(|link| name("rings_on", &[&link.id])).collect();
    for commodity in &network.commodities {
        let sink = &plan.nodes[network.node_at(commodity.sink)];
        variables.extend(flows.open.iter().map(|&arc| name_flow(&network, &vertices, sink, arc)));
        rows.extend(flows.vertices(commodity).map(|vertex| name("balance", &[sink, &vertices[vertex]])));
    }
    for ring in &plan.rings {
        rows.extend(ring.links.iter().map(|&link| name("room", &[&ring.id, &plan.links[link].id])));
    }
    rows.extend(network.channels.iter().filter_map(|channel| match *channel {
        Channel::Span { .. } => None,
        Channel::Mesh { link, .. } => Some(name("mesh_room", &[&plan.links[link].id])),
    }));
    debug_assert_eq!((variables.len(), rows.len()), (model.variables.len(), model.constraints.len()));
    model.variables.iter_mut().zip(variables).for_each(|(variable, name)| variable.name = name);
    model.constraints.iter_mut().zip(rows).for_each(|(row, name)| row.name = name);
    Ok(Formulation::new(model, NOTES))
}

/// An arc stands in two balances, and in the row of each channel that it loads.
fn coefficients(network: &Network) -> f64 {
    let per_commodity: usize = network.arcs.iter().map(|arc| 2 + arc.loads.len()).sum();
    network.commodities.len() as f64 * per_commodity as f64
}

impl Decode for Rings {
    fn coefficients(&self) -> f64 {
        coefficients(&Network::new(self, Detail::Full))
    }

    fn decode(&self, values: &[f64]) -> Design {
        let network = Network::new(self, Detail::Full);
        ArcFlows::new(&network, &locked_limits(&network)).design(values)
    }
}

fn name_flow(network: &Network, vertices: &[String], sink: &str, index: usize) -> String {
    let (plan, arc, [from, to]) = (network.plan, &network.arcs[index], network.graph.ends(index));
    match (arc.hop, arc.crossing.zip(plan.crossings.as_ref())) {
        (Some(Hop { link, ring: None }), _) => {
            name("mesh", &[&sink, &plan.links[link].id, &plan.nodes[network.node_at(from)]])
        }
        (_, Some((crossing, all))) => name("cross", &[&sink, &all[crossing].id, &vertices[from]]),
        _ => name("flow", &[&sink, &vertices[from], &vertices[to]]),
    }
}
