//! The arc-flow model, with names.

use super::Routing;
use super::model::ArcFlows;
use crate::contract::{Formulation, Namer};

const NOTES: &str = "Circuit routing: the least weighted sum of relative delay and peak utilisation.
    route(circuit,trunk,node): 1 if the circuit leaves the node on the trunk.
    peak: the highest load of any trunk, as a share of its bandwidth.
    order(circuit,node), only if a trunk is locked in: it rises along the path, so that no loop can meet the lock.";

pub fn formulate(plan: &Routing) -> Result<Formulation, String> {
    Formulation::check_size(ArcFlows::coefficients(plan))?;
    Ok(Formulation::new(ArcFlows::new(plan, Namer::READABLE).model, NOTES))
}
