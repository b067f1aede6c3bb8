//! The design of a plan before an edit, made to fit.

use trunkline_core::contract::Lock;
use trunkline_run::{Run, Stopped};

use super::{forced_reroutes, schedule_each_link, usable_routes};
use crate::{Design, Expansion};

/// Where a link rerouted, it now reroutes what its own units cannot hold. Every link is then equipped afresh.
/// `None` if the supplies run out.
pub async fn repair(plan: &Expansion, draft: &Design, run: &Run) -> Result<Option<Design>, Stopped> {
    let mut design = forced_reroutes(plan);
    for (index, link) in plan.links.iter().enumerate().filter(|(_, link)| link.lock != Lock::Out) {
        let mut capacity = plan.installed_capacity(index);
        for period in plan.periods() {
            let bought = |system| draft.installs[plan.slot(index, system, period)].units;
            capacity += plan.capacity_of(&Vec::from_iter((0..plan.systems.len()).map(bought)));
            let before: f64 = usable_routes(plan, link).map(|route| draft.reroutes[route][period]).sum();
            let excess = (link.circuits[period] - capacity).max(0.0);
            for route in usable_routes(plan, link).filter(|_| before > 0.0) {
                design.reroutes[route][period] = excess * draft.reroutes[route][period] / before;
            }
        }
    }
    schedule_each_link(plan, design, run, None).await
}
