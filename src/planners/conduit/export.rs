//! The paper's flow model, with names.

use super::Conduit;
use super::input::most_cables;
use super::model::FlowModel;
use super::network::Network;
use crate::contract::{Formulation, Namer};

/// Each of its two flows stands in two balances, and with the conduit in one more row.
const COEFFICIENTS_PER_CABLE_AND_EDGE: usize = 7;

const NOTES: &str =
    "Hubs, conduit and cable at least cost. A cable is named after its user, or after its two hubs.
    open(hub): 1 if the hub is open. conduit(edge): 1 if conduit is laid on the edge.
    flow(cable,edge,node): 1 if the cable leaves the node along the edge.
    home(user,hub): 1 if the user's cable ends at the hub. needed(cable): 1 if both its hubs are open.
    The rows reach(user) and capacity(hub), if there are any, count in shares of their limit.
    What is locked out is left out. Conduit that is locked in is free, and constant pays for it.";

pub fn formulate(plan: &Conduit) -> Result<Formulation, String> {
    let per_cable = COEFFICIENTS_PER_CABLE_AND_EDGE * plan.edges.len() + plan.nodes.len();
    Formulation::check_size(most_cables(plan) as f64 * per_cable as f64)?;
    let mut network = Network::over(plan, 0..plan.nodes.len());
    network.namer = Namer::READABLE;
    let mut flows = FlowModel::new(&network, &network.hub_locks(), false);
    let arcs = Vec::from_iter(0..2 * network.graph.edge_count());
    for commodity in network.commodities(|_| true) {
        flows.add_commodity(&network, commodity, &arcs);
    }
    Ok(Formulation::new(flows.finish(&network).model, NOTES))
}
