//! The paper's GRASP (Figures 1 to 6) with its LP bound. `greedy` and `random` are its two extremes.

use rand::RngExt;
use trunkline_run::{Rng, Stopped};

use super::exchange::{Cover, Exchange};
use super::instance::Instance;
use super::relaxation::Relaxation;
use super::{Context, Step, dominance};

pub const DEFAULT_ITERATIONS: u64 = 100;
/// The LP counts as solved when a fractional design is this close to the bound.
const LP_TOLERANCE: f64 = 1e-6;
const MAX_LP_EPOCHS: u32 = 50;
/// A traced step names this many of the candidates that were not drawn.
const MAX_RIVALS: usize = 60;

pub async fn solve(
    context: Context<'_>,
    instance: &Instance,
    alpha: f64,
    iterations: u64,
) -> Result<(), Stopped> {
    let mut rng = context.search.run.rng(0);
    for iteration in 1..=iterations {
        if let Some(design) = context.search.take_external_incumbent() {
            let sites = instance.sites_in(&design);
            context
                .search
                .trace_state(|| (Step::Inherit { covered: instance.value(&sites) }, instance.pieces(&sites)));
            improve(context, instance, Cover::new(instance, sites)).await?;
        }
        context.search.trace_state(|| {
            (Step::Begin { iteration, covered: instance.fixed_weight }, instance.pieces(&[]))
        });
        improve(context, instance, construct(context, instance, alpha, &mut rng).await?).await?;
        if iteration == 1 {
            prove_lp_bound(context, instance).await?;
        }
        context.search.checkpoint().await?;
    }
    Ok(())
}

async fn construct<'a>(
    context: Context<'_>,
    instance: &'a Instance,
    alpha: f64,
    rng: &mut Rng,
) -> Result<Cover<'a>, Stopped> {
    let mut cover = Cover::new(instance, Vec::new());
    let mut candidates = Vec::new();
    for _ in 0..instance.slots {
        let (gains, best_gain) = (cover.gains(), cover.best_gain());
        // Rounding can leave a gain of nothing just below zero.
        let needed = if alpha * best_gain > 0.0 { alpha * best_gain } else { f64::MIN };
        candidates.clear();
        candidates.extend(instance.sites().filter(|&site| gains[site as usize] >= needed));
        let site = candidates[rng.random_range(0..candidates.len() as u32) as usize];
        let gain = gains[site as usize];
        cover.add(site);
        context.search.trace_change(|| {
            let others = candidates.iter().filter(|&&other| other != site);
            let rivals = others.take(MAX_RIVALS).map(|&other| instance.row(other)).collect();
            let (site, covered) = (instance.row(site), instance.value(&cover.open));
            let step =
                Step::Add { site, gain, best_gain, alpha, candidates: candidates.len(), rivals, covered };
            (step, vec![(site, 1.0)])
        });
        context.search.checkpoint().await?;
    }
    Ok(cover)
}

async fn improve(context: Context<'_>, instance: &Instance, mut cover: Cover<'_>) -> Result<(), Stopped> {
    let constructed = instance.value(&cover.open);
    let mut covered = constructed;
    let report = |Exchange { closed, opened, gain }| {
        covered += gain;
        let (closed, opened) = (instance.row(closed), instance.row(opened));
        context.search.trace_change(|| {
            (Step::Exchange { closed, opened, gain, covered }, vec![(closed, 0.0), (opened, 1.0)])
        });
    };
    let descent = cover.descend(&context.search.run, report).await;
    if descent.is_ok() {
        context.search.trace(|| Step::Finish { constructed, covered: instance.value(&cover.open) });
    }
    // A descent that is stopped halfway still has a design.
    context.offer(instance, &cover.open);
    descent
}

async fn prove_lp_bound(context: Context<'_>, instance: &Instance) -> Result<(), Stopped> {
    let reduced = dominance::reduce(instance, &context.search.run).await?;
    let mut relaxation = Relaxation::cold(&reduced);
    for _ in 0..MAX_LP_EPOCHS {
        context.prove(relaxation.bound());
        if relaxation.bound() - relaxation.fractional_value() <= LP_TOLERANCE * relaxation.bound() {
            break;
        }
        relaxation.run_epoch(&context.search.run).await?;
    }
    context.prove(relaxation.bound());
    Ok(())
}
