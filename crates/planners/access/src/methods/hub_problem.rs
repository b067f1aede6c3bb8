//! The paper's step 2: the cheapest hubs and homings for given DS1s.
//!
//! Annealing finds a start, the Lagrangian bound rules out most pairs, and the paper's model
//! with inequality (15) takes the rest, until its pivots run out.

use trunkline_run::{Run, Stopped};
use trunkline_search::exact::Encoding;
use trunkline_solver::mip::{self, MipOptions, MipStatus, NoHooks};

use super::anneal::{Annealer, STAGES};
use super::lagrangian::Lagrangian;
use crate::instance::Instance;
use crate::model::Columns;
use crate::{Design, Homing};

/// The limits on one hub problem: volume steps, annealing moves at each temperature, pairs in the core, and
/// pivots.
#[derive(Clone, Copy)]
pub struct Effort {
    ascent_steps: usize,
    moves_per_stage: usize,
    pairs: usize,
    pivots: u64,
}

impl Effort {
    pub const BASELINE: Self = Self { ascent_steps: 400, moves_per_stage: 200, pairs: 800, pivots: 1_200 };
    pub const HEURISTIC: Self = Self { ascent_steps: 800, moves_per_stage: 800, pairs: 1_500, pivots: 4_000 };
}

/// Rehomes the DS1s of a design, at no greater cost. Also returns whether the result is proved the best.
pub async fn solve(
    plan: &Instance,
    design: &Design,
    fallback: usize,
    effort: Effort,
    run: &Run,
) -> Result<(Design, bool), Stopped> {
    let ds1 = design.ds1_by_site();
    let instance = plan.hub_problem(&ds1, fallback);
    let mut lagrangian = Lagrangian::new(&instance);
    lagrangian.ascend(instance.cost(design), effort.ascent_steps, run).await?;
    let mut annealer = Annealer::new(&instance, design.clone(), run.rng(0));
    annealer.move_to(&lagrangian.rounded_levels(), run).await?;
    let likely_hubs = lagrangian.likely_hubs();
    for stage in 0..STAGES {
        annealer.walk(&likely_hubs, stage, effort.moves_per_stage, run).await?;
    }
    let found = completed(&instance, &annealer.incumbent, &ds1, fallback);
    let start = if instance.cost(&found) < instance.cost(design) { found } else { design.clone() };

    let cost = instance.cost(&start);
    let (core, cutoff) = lagrangian.core(cost, effort.pairs, run).await?;
    let (columns, model) = Columns::linked(&instance, &core.including(&instance, &start));
    let options = MipOptions {
        start: columns.values(&start),
        pivot_limit: effort.pivots,
        priorities: Some(columns.priorities()),
        ..MipOptions::default()
    };
    let result = mip::solve(&model, &options, &mut NoHooks, run).await;
    let proved = result.status == MipStatus::Optimal && result.bound <= cutoff + instance.noise;
    Ok((result.solution.map_or(start, |(values, _)| columns.design(&values)), proved))
}

/// Takes each office that is short of its DS1s wholly to the fallback hub.
fn completed(instance: &Instance, design: &Design, ds1: &[u64], hub: usize) -> Design {
    let leased = design.ds1_by_site();
    let is_short = |site: usize| leased[site] < ds1[site];
    let moved = (0..ds1.len()).filter(|&site| is_short(site));
    let kept = design.homings.iter().copied().filter(|homing| !is_short(homing.site));
    instance.design(kept.chain(moved.map(|site| Homing::new(site, hub, ds1[site] as u32))))
}
