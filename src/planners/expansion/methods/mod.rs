//! The methods, and the steps that they share.

pub mod best;
mod cuts;
pub mod greedy;
pub mod htcpq;
mod neighbourhood;
pub mod no_hierarchy;
pub mod reasons;

use serde::Serialize;

use super::model::{Freedom, Part, Program};
use super::{Design, Expansion, Link, NAME};
use crate::contract::Lock;
use crate::run::{Run, Stopped};
use crate::solver::mip::{self, MipOptions, MipStatus, NoHooks};

/// One link's schedule takes a handful of nodes, unless it has very many periods.
const NODES_PER_LINK: u64 = 2_000;

/// Links, systems and routes count from 0, and periods from 1.
#[derive(Debug, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Step {
    /// One of HTCPQ's steps 0 to 5 adds units for the time being.
    Install { step: u8, link: usize, system: usize, period: usize, units: u32 },
    /// More circuits of a high-usage link take its route.
    Reroute { step: u8, route: usize, period: usize, circuits: f64 },
    /// A link's final schedule: `(system, period, units, circuits)` for all that is added.
    Schedule { link: usize, installs: Vec<(usize, usize, u32, f64)> },
    /// A smaller program was solved, with the units of these links free.
    Neighbourhood { links: Vec<usize>, saving: f64 },
}

/// The routes of a high-usage link that avoid every locked-out link.
fn usable_routes<'a>(plan: &'a Expansion, link: &'a Link) -> impl Iterator<Item = usize> + 'a {
    let is_usable = |&route: &usize| {
        link.high_usage && plan.routes[route].via.iter().all(|&via| plan.links[via].lock != Lock::Out)
    };
    link.routes.iter().copied().filter(is_usable)
}

fn needs_circuits_but_is_out(link: &Link) -> bool {
    link.lock == Lock::Out && link.circuits.iter().any(|&circuits| circuits > 0.0)
}

/// No installs, and only the rerouting that locks force.
fn forced_reroutes(plan: &Expansion) -> Design {
    let mut design = plan.empty_design();
    for link in plan.links.iter().filter(|link| link.lock == Lock::Out) {
        if let Some(route) = usable_routes(plan, link).min_by_key(|&route| plan.routes[route].via.len()) {
            design.reroutes[route].clone_from(&link.circuits);
        }
    }
    design
}

/// Gives each link in turn its cheapest schedule for the design's reroutes. `None` if one finds none.
async fn schedule_each_link(
    plan: &Expansion,
    mut design: Design,
    run: &Run,
) -> Result<Option<Design>, Stopped> {
    let options = MipOptions { node_limit: NODES_PER_LINK, ..MipOptions::bare() };
    for link in 0..plan.links.len() {
        let mut part = Part::nothing(plan);
        part.links[link] = Freedom::Everything;
        let mut program = Program::new(plan, &part, &design);
        // The other links' costs would only blunt the test for a better schedule.
        program.model.offset = 0.0;
        let result = mip::solve(&program.model, &options, &mut NoHooks, run).await;
        match (result.status, result.solution) {
            (MipStatus::Stopped, _) => return Err(Stopped),
            (_, None) => return Ok(None),
            (_, Some((values, _))) => design = program.design(&values),
        }
        run.trace(NAME, || {
            let slots = (0..plan.systems.len()).flat_map(|system| plan.slots(link, system));
            let installs = slots
                .map(|slot| (plan.locate(slot), design.installs[slot]))
                .filter(|(_, install)| *install != Default::default());
            Step::Schedule {
                link,
                installs: installs
                    .map(|((_, system, period), install)| {
                        (system, period + 1, install.units, install.circuits)
                    })
                    .collect(),
            }
        });
    }
    Ok(Some(design))
}
