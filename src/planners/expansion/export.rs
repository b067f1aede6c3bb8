//! Program P, with names.

use super::Expansion;
use super::model::Program;
use crate::contract::{Formulation, Namer};

/// In the rows of need, room, growth and supply. Each parity share adds one.
const COEFFICIENTS_PER_SLOT: usize = 14;

const NOTES: &str = "Transmission facility planning: the least present value of units and circuits.
    units(link,system,period), circuits(link,system,period): all that is installed up to and in the period.
    Their cost is that of holding one through the period: its discounted price then, less that in the next.
    What is in place at the start is their lower bound, and constant takes its cost out again.
    reroute(link,n,period): the circuits of a high-usage link on its n-th alternate route.
    The units of a link that is locked out are bounded by 0.";

pub fn formulate(plan: &Expansion) -> Result<Formulation, String> {
    let shares = plan.systems.iter().filter(|system| system.parity > 0.0).count();
    let hops: usize = plan.links.iter().map(|link| link.routes.len()).sum();
    let installs = plan.prices.len() as f64 * (COEFFICIENTS_PER_SLOT + shares) as f64;
    Formulation::check_size(installs + 2.0 * hops as f64 * plan.years.len() as f64)?;
    Ok(Formulation::new(Program::whole(plan, Namer::READABLE).model, NOTES))
}
