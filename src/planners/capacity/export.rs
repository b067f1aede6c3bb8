//! The program over all periods and failures, with names.

use super::Capacity;
use super::model::Layout;
use super::network::{Network, Situation};
use crate::contract::Formulation;

/// A flow stands in two balances and one load.
const COEFFICIENTS_PER_FLOW: f64 = 3.0;

const NOTES: &str = "Global network planning: the cheapest capacity on which every period can be routed.
    flow(period,sink,facility,node): the circuits bound for the sink that leave the node on the facility.
";
const BANDS: &str = "held(facility,n): the circuits that it can carry in its n-th band of price: owned, joint and new, cheapest first.
    With one period, the flows pay the first band's price, and the other bands cost the difference.
    A facility that is locked out is left out. One that is locked in has a free first band, which constant pays for.";
const TIERS: &str = "A period during a failure is named after both, as in 1.facility or 1.group.name.
    owned(facility), joint(facility) and new(facility): the circuits held. modules(facility): the new modules.
    A facility that is locked out is left out.";

pub fn formulate(plan: &Capacity) -> Result<Formulation, String> {
    let (network, situations) = (Network::new(plan), Situation::all(plan, 0..plan.periods));
    Formulation::check_size(
        COEFFICIENTS_PER_FLOW * situations.len() as f64 * Layout::size_per_period(&network),
    )?;
    let mut model = Layout::readable(&network).model(&situations);
    let (offset, notes) = if plan.is_papers_model() { (network.lock_cost, BANDS) } else { (0.0, TIERS) };
    model.offset = offset;
    model.constraints.retain(|row| !row.terms.is_empty() || row.violation(&[]) > 0.0);
    Ok(Formulation::new(model, &[NOTES, notes].concat()))
}
