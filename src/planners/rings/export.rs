//! The integer program over arcs, with names.

use super::model::{ArcFlows, locked_limits};
use super::network::{Channel, Detail, Network};
use super::{Hop, Rings};
use crate::contract::{Formulation, name};

const NOTES: &str = "SONET ring design: the cheapest rings, links and routes. Locks are bounds.
    ring(r), link(l): the size of a ring, and of a link.
    flow(sink,from,to): the DS3s bound for the sink that go from one vertex to the next. The vertices are:
    N: node N. N.end: where routes to N end. N.to_mesh, N.from_mesh: the way onto the mesh at N, and off it.
    R.L.N: riding ring R along link L towards N. R.N.on, R.N.off: the way onto ring R at N, and off it.
    mesh(sink,link,node), cross(sink,crossing,vertex): the same for a hop on the mesh, and for a crossing.
    Each way off a ring or the mesh costs a change of ring. constant is the loading, less each DS3's last change.";

pub fn formulate(plan: &Rings) -> Result<Formulation, String> {
    let network = Network::new(plan, Detail::Full);
    // An arc stands in two balances, and in the row of each channel that it loads.
    let per_commodity: usize = network.arcs.iter().map(|arc| 2 + arc.loads.len()).sum();
    Formulation::check_size(network.commodities.len() as f64 * per_commodity as f64)?;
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
