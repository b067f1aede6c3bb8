//! The general method, for plans with a further cover, capacities, yearly budgets or the least distance as their goal.
//! The Lagrangian bound suggests designs, annealing improves them, and a tree closes the gap.

mod anneal;
mod bound;
mod greedy;
mod layout;
mod neighbours;
mod program;
mod schedule;
mod service;
mod ties;
mod tree;

use std::cell::OnceCell;

use trunkline_core::contract::{Reason, Search};
use trunkline_run::order::Order;
use trunkline_run::{Duty, Stopped};
use trunkline_search::exact::Scope;
use trunkline_search::lagrangian::volume::{StepRule, Volume};
use trunkline_search::tree::{Parameters as TreeParameters, Tree, round_to_step};

use self::anneal::Annealer;
use self::bound::{Relaxation, VOLUME};
use self::layout::Layout;
use self::program::Program;
use self::schedule::{Change, Schedule};
use self::service::Care;
pub use self::ties::break_ties;
use self::tree::{Node, Splitter};
use super::{Step, areas_by_site, reasons};
use crate::Coverage;
use crate::input::Aim;

/// How `best` shares its work.
struct Parameters {
    /// An ascent has so many steps of the volume algorithm.
    steps: usize,
    /// Of the bound, in the first round. It doubles in each of the next few, and the tree takes over after those.
    ascents: u32,
    root_rounds: u64,
    /// The first cooling's work is so many passes over the plan. It doubles with each round, up to the most.
    first_passes: u64,
    max_work: u64,
    /// The first temperature from a rounded relaxation, and from the incumbent, as a share of an open site's worth.
    temperatures: [f64; 2],
    /// Far moves favour the sites whose mean opening is above this.
    promising_opening: f64,
    /// The tree's work as a multiple of a cooling's: while it closes the gap, and otherwise.
    proof_shares: [f64; 2],
    /// It closes the gap if a cooling's work takes at least this share off it.
    least_closing: f64,
    /// Branch-and-cut starts afresh each time, so it runs seldom and long: first once a cooling has this much work,
    /// and then once it has grown by the share. It gets that share times a cooling's work.
    first_program_work: u64,
    program_share: u64,
}

const PARAMETERS: Parameters = Parameters {
    steps: 20,
    ascents: 6,
    root_rounds: 4,
    first_passes: 200,
    max_work: 2_000_000_000,
    temperatures: [0.03, 0.015],
    promising_opening: 0.02,
    proof_shares: [2.0, 0.25],
    least_closing: 0.02,
    first_program_work: 80_000_000,
    program_share: 4,
};

pub async fn solve(plan: &Coverage, method: &str, search: &Search<Coverage>) -> Result<(), Stopped> {
    let layout = &match plan.aim {
        Aim::Count(count) if plan.is_median => {
            let layout = Layout::of_distances(plan, count, &search.run).await?;
            if let Some(reason) = reasons::against_serving_all(plan, count, &layout.sites_of) {
                return Err(search.refute(vec![reason]));
            }
            layout
        }
        _ => {
            Layout::of_merged_cover(plan, areas_by_site(plan).expect("a plan with too many pairs is refused"))
        }
    };
    let mut annealer = Annealer::new(layout, search.run.rng(0));
    let first = begin(plan, layout, &mut annealer, method == "greedy", search).await?;
    let (mut relaxation, multipliers) = Relaxation::new(layout, &first);
    let mut volume = relaxation.start(multipliers, VOLUME);
    if method == "greedy" {
        return ascend(plan, &mut relaxation, &mut volume, 1, search).await;
    }

    let (mut proof, program, mut is_closing) = (None, OnceCell::new(), true);
    let (mut work, mut program_due) =
        (PARAMETERS.first_passes * layout.size(), PARAMETERS.first_program_work);
    for round in 1..=search.goal.iterations.unwrap_or(u64::MAX) {
        if round <= PARAMETERS.root_rounds {
            let patience = 1 << (round - 1);
            volume = relaxation.resume(volume, patience);
            ascend(plan, &mut relaxation, &mut volume, patience, search).await?;
        }
        let openings = &volume.mean_solution[..layout.limits.len() * layout.costs.len()];
        let last_year = &openings[openings.len() - layout.costs.len()..];
        let promising = Vec::from_iter(
            layout.sites().filter(|&site| last_year[site as usize] > PARAMETERS.promising_opening),
        );
        let incumbent = search.take_external_incumbent().or_else(|| search.best().filter(|_| round % 2 == 0));
        let (start, temperature) = match incumbent {
            Some(design) => (layout.years_in(&design), PARAMETERS.temperatures[1]),
            None => {
                let draft = rounded(layout, openings);
                (
                    greedy::build(layout, &draft, &mut annealer.neighbours, None, &search.run).await?,
                    PARAMETERS.temperatures[0],
                )
            }
        };
        annealer.cool(&start, &promising, temperature, work.min(PARAMETERS.max_work), search).await?;
        search.trace(|| Step::Cool { best: search.objective() });

        if round >= PARAMETERS.root_rounds {
            let (tree, splitter) = proof.get_or_insert_with(|| {
                let objective_step = step(plan);
                let parameters = TreeParameters {
                    gap: search.goal.gap,
                    objective_step,
                    ..TreeParameters::new(Scope::WholePlan)
                };
                let root = Node::root(&relaxation, &volume);
                let splitter = Splitter { layout, relaxation: Relaxation::new(layout, &first).0, search };
                (
                    Tree::new(search, parameters, vec![root], search.sense().sign() * volume.bound)
                        .shared("windows"),
                    splitter,
                )
            });
            let share = if is_closing && search.run.duty() != Duty::Designs {
                PARAMETERS.proof_shares[0]
            } else {
                PARAMETERS.proof_shares[1]
            };
            let (mut left, before) = ((share * work.min(PARAMETERS.max_work) as f64) as u64, search.gap());
            while left > 0 && tree.step(splitter).await? {
                left = left.saturating_sub(1 + splitter.relaxation.take_work());
            }
            if tree.is_finished() {
                break;
            }
            is_closing = before
                .zip(search.gap())
                .is_none_or(|(before, after)| after < before * (1.0 - PARAMETERS.least_closing * share));
            if work >= program_due
                && search.run.duty() != Duty::Designs
                && let Some(program) = program.get_or_init(|| Program::new(plan))
            {
                program_due = work.saturating_mul(PARAMETERS.program_share);
                program.run(program_due, search).await?;
            }
        }
        work = work.saturating_mul(2);
    }
    let is_exhausted = proof.is_some_and(|(tree, _)| tree.is_finished() && tree.bound().is_infinite());
    if is_exhausted && search.best().is_none() {
        let text =
            "No choice of so many sites can serve every area. Open more sites, or give them more capacity.";
        return Err(search.refute(vec![Reason::new(text).setting("open")]));
    }
    Ok(())
}

/// Offers a greedy design, and one from what is left of a starting design. Returns the greedy one.
async fn begin(
    plan: &Coverage,
    layout: &Layout,
    annealer: &mut Annealer<'_>,
    is_traced: bool,
    search: &Search<Coverage>,
) -> Result<Vec<u8>, Stopped> {
    let tracer = search.if_recorded().filter(|_| is_traced);
    let first = greedy::build(layout, &[], &mut annealer.neighbours, tracer, &search.run).await?;
    schedule::offer(layout, &first, search);
    if let Aim::Target(_) = plan.aim
        && search.best().is_none()
    {
        let all = Vec::from_iter(layout.windows.iter().map(|window| window[0]));
        schedule::offer(layout, &all, search);
        if search.best().is_none() {
            let most = -Schedule::new(layout, &all, Care::Full).loss();
            return Err(search.refute(vec![reasons::target_beyond_rules(plan, most)]));
        }
    }
    if let Some(remains) = search.take_remains() {
        let mut draft = Vec::from_iter((0..).zip(layout.years_in(&remains)));
        draft.order_by_key(|&(_, year)| year);
        let years = greedy::build(layout, &draft, &mut annealer.neighbours, None, &search.run).await?;
        let repaired = layout.design(&years);
        if search.price(&repaired).is_some() {
            search.offer_repaired(repaired);
        }
    }
    Ok(first)
}

/// Proves the bound that it reaches, even if it is stopped.
async fn ascend(
    plan: &Coverage,
    relaxation: &mut Relaxation<'_>,
    volume: &mut Volume,
    patience: u32,
    search: &Search<Coverage>,
) -> Result<(), Stopped> {
    for _ in 0..patience * PARAMETERS.ascents {
        let ending =
            volume.ascend(relaxation, StepRule::Plain, PARAMETERS.steps, u64::MAX, &search.run).await;
        let bound = if plan.is_median { volume.bound.max(0.0) } else { search.sense().sign() * volume.bound };
        search.prove(round_to_step(bound, step(plan), search.sense()));
        ending?;
        relaxation.respare(volume);
    }
    Ok(())
}

/// Of which every objective is a multiple, if there is any.
fn step(plan: &Coverage) -> Option<f64> {
    let is_whole = |amount: f64| amount.is_infinite() || amount.fract() == 0.0;
    match plan.aim {
        _ if plan.is_median => None,
        Aim::Target(_) => plan.sites.iter().all(|site| is_whole(site.cost)).then_some(1.0),
        _ => plan.grain.filter(|grain| plan.sites.iter().all(|site| is_whole(site.capacity / grain))),
    }
}

/// Each site in the years in which it is more than half open, the surest first.
fn rounded(layout: &Layout, openings: &[f64]) -> Vec<Change> {
    let mut cells = Vec::from_iter((0..openings.len()).filter(|&cell| openings[cell] > 0.5));
    cells.order_by(|&a, &b| openings[b].total_cmp(&openings[a]));
    cells
        .into_iter()
        .map(|cell| ((cell % layout.costs.len()) as u32, (cell / layout.costs.len()) as u8))
        .collect()
}
