//! The linear program over all periods, with names.

use super::Capacity;
use super::model::Layout;
use super::network::Network;
use crate::contract::Formulation;

/// A flow stands in two balances and one load.
const COEFFICIENTS_PER_FLOW: f64 = 3.0;

const NOTES: &str = "Global network planning: the cheapest capacity on which every period can be routed.
    flow(period,sink,facility,node): the circuits bound for the sink that leave the node on the facility.
    held(facility,n): the circuits held in its n-th band of price: owned, joint and new, cheapest first.
    With one period, the flows pay the first band's price, and the other bands cost the difference.
    A facility that is locked out is left out. One that is locked in has a free first band, which constant pays for.";

pub fn formulate(plan: &Capacity) -> Result<Formulation, String> {
    let network = Network::new(plan);
    Formulation::check_size(COEFFICIENTS_PER_FLOW * plan.periods as f64 * Layout::size_per_period(&network))?;
    let mut model = Layout::readable(&network).model(&Vec::from_iter(0..plan.periods));
    model.offset = network.lock_cost;
    model.constraints.retain(|row| !row.terms.is_empty() || row.violation(&[]) > 0.0);
    Ok(Formulation::new(model, NOTES))
}
