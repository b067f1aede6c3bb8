//! The methods, and the parts that they share.

mod accounts;
mod anneal;
pub mod best;
mod configurations;
mod extended;
pub mod greedy;
mod heuristics;
pub mod htcpq;
mod neighbourhood;
pub mod no_hierarchy;
pub mod reasons;
mod repair;
mod scheduler;
mod step;
mod surcharge;

use accounts::{link_loads, present_value};
use rand::RngExt;
pub use step::{Rule, Source, Step};
use trunkline_core::contract::{Lock, Planner, Search};
use trunkline_run::{Rng, Run, Stopped};
use trunkline_solver::mip::{self, MipOptions, MipStatus, NoHooks};

use super::model::{Freedom, Part, Program};
use super::{Design, Expansion, Link, Piece};

/// One link's schedule takes a handful of nodes, unless it has very many periods.
const NODES_PER_LINK: u64 = 2_000;

/// Where a part of a method tells its steps. `None` where it serves another method, and they would be too fine.
type Tracer<'a> = Option<&'a Search<Expansion>>;

/// Offers a design whose making was not traced.
fn propose(plan: &Expansion, source: Source, design: Option<Design>, search: &Search<Expansion>) {
    if let Some(design) = design {
        search.trace_state(|| {
            (
                Step::Propose { source, cost: present_value(plan, &design, 0..plan.prices.len()) },
                plan.pieces(&design),
            )
        });
        search.offer(design);
    }
}

/// The work of so many pivots, in links priced by annealing: `pivots × (rows / 12 + columns / 30)`.
fn pivot_work(pivots: u64, rows: usize, columns: usize) -> f64 {
    const ROWS_PER_LINK_PRICED: f64 = 12.0;
    const COLUMNS_PER_LINK_PRICED: f64 = 30.0;
    pivots as f64 * (rows as f64 / ROWS_PER_LINK_PRICED + columns as f64 / COLUMNS_PER_LINK_PRICED)
}

fn random_below(rng: &mut Rng, count: usize) -> usize {
    rng.random_range(0..count as u32) as usize
}

/// The routes of a high-usage link that avoid every locked-out link and tandem.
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
        if let Some(route) = usable_routes(plan, link).min_by_key(|&route| plan.routes[route].hops) {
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
    tracer: Tracer<'_>,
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
        if let Some(search) = tracer {
            search.trace_change(|| schedule_step(plan, &design, link));
        }
    }
    Ok(Some(design))
}

fn schedule_step(plan: &Expansion, design: &Design, link: usize) -> (Step, Vec<(Piece, f64)>) {
    let slots = || plan.link_slots(link);
    let units =
        slots().map(|slot| (slot, design.installs[slot].units)).filter(|&(_, units)| units > 0).collect();
    let (loads, cost) = (link_loads(plan, design, link), present_value(plan, design, slots()));
    let mut pieces = design.equipment(slots());
    pieces.push((Piece::Pencilled { link }, 0.0));
    (Step::Schedule { link, loads, units, cost }, pieces)
}
