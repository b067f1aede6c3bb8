//! A Lagrangian relaxation of the supplies, so that links can be scheduled one by one: there are no limits,
//! but scarce things cost more.

use trunkline_core::contract::Namer;
use trunkline_run::{Run, Stopped};
use trunkline_solver::lp::{Lp, LpStatus};

use crate::Expansion;
use crate::model::{Limit, Program};

/// A price rises by `SHARE_CHARGED × dual / discount`. At the whole dual, a scarce system ties with the next
/// best, which multiplies the choices.
const SHARE_CHARGED: f64 = 0.9;

/// The surcharges come from the LP. `None` if that has no optimum.
pub async fn priced_by_scarcity(plan: &Expansion, run: &Run) -> Result<Option<Expansion>, Stopped> {
    let program = Program::whole(plan, Namer::NONE);
    let mut lp = Lp::new(&program.model);
    if lp.solve(run).await? != LpStatus::Optimal {
        return Ok(None);
    }
    let mut priced = plan.without_supplies();
    for &(row, Limit { system, of_units, period }) in &program.supplies {
        let surcharge = SHARE_CHARGED * (-lp.dual(row)).max(0.0);
        for link in 0..plan.links.len() {
            for period in period.map_or(plan.periods(), |period| period..period + 1) {
                let prices = &mut priced.prices[plan.slot(link, system, period)];
                *if of_units { &mut prices.unit } else { &mut prices.circuit } +=
                    surcharge / plan.discounts[period];
            }
        }
    }
    Ok(Some(priced))
}
