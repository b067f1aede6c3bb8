//! Our own method: annealing, recombination and regional search take turns with the tree that proves designs.

use std::collections::VecDeque;

use super::anneal::Annealer;
use super::instance::Instance;
use super::region::RegionSearch;
use super::relaxation::Relaxation;
use super::tree::{Scope, Tree};
use super::{Context, Step, dominance};
use crate::planners::coverage::Design;
use crate::run::{Duty, Stopped};

/// Work is budgeted in passes over the instance. Rounds start short, so that easy plans end soon.
const FIRST_ANNEAL_PASSES: u64 = 50;
const PASSES_PER_ROUND: u64 = 100;
const GROWING_ROUNDS: u64 = 8;
const MAX_ROUND_WORK: u64 = 1_000_000_000;
/// Below this gap the tree gets most of the work, and above it the search for designs does.
const PROVABLE_GAP: f64 = 0.005;
/// First temperatures, as shares of what an open site covers on average.
const HOT: f64 = 0.03;
const WARM: f64 = 0.01;
const PROMISING_OPENING: f64 = 0.01;
const DESIGNS_RECOMBINED: usize = 7;

pub async fn solve(context: Context<'_>, whole: Instance) -> Result<(), Stopped> {
    let search = context.search;
    context.offer(&whole, &whole.complete_greedily(Vec::new()));
    if let Some(draft) = search.take_draft() {
        search.offer_repaired(context.design(&whole, &repair(&whole, &draft)));
    }
    context.prove(Relaxation::cold(&whole).bound());
    search.checkpoint().await?;

    let instance = dominance::reduce(&whole, &search.run).await?;
    drop(whole);
    context.search.trace(|| Step::Reduce { sites: instance.sites().len(), areas: instance.weights.len() });
    let mut tree = Tree::new(context, &instance, Scope::WholePlan);
    let annealer = Annealer::new(&instance, search.run.rng(0));
    let mut designer = Designer { context, instance: &instance, annealer, recent: VecDeque::new() };
    designer.anneal_best(&[], FIRST_ANNEAL_PASSES * instance.size()).await?;
    let mut regions = RegionSearch::new(context, &instance, search.run.rng(1));
    tree.explore(0).await?;
    for round in 1..=search.goal.iterations.unwrap_or(u64::MAX) {
        if tree.is_finished() {
            break;
        }
        let work = (PASSES_PER_ROUND * instance.size() * round.min(GROWING_ROUNDS)).min(MAX_ROUND_WORK);
        designer.run_round(&tree.openings, work).await?;
        regions.improve(&tree.openings, work / 2).await?;
        let within_reach = search.gap().is_some_and(|gap| gap < PROVABLE_GAP);
        let tree_work = match search.run.duty {
            Duty::Bound if within_reach => 16 * work,
            Duty::Both if within_reach => 4 * work,
            _ => work / 4,
        };
        tree.explore(tree_work).await?;
    }
    Ok(())
}

/// Keeps the most useful of the draft's sites, and fills the slots that are left.
fn repair(instance: &Instance, draft: &Design) -> Vec<u32> {
    let sites = instance.sites_in(draft);
    let (among_them, _) = instance.restricted(&sites, &[]);
    let kept = among_them.complete_greedily(Vec::new());
    instance.complete_greedily(kept.into_iter().map(|site| sites[site as usize]).collect())
}

struct Designer<'a> {
    context: Context<'a>,
    instance: &'a Instance,
    annealer: Annealer<'a>,
    /// The designs of the last few rounds.
    recent: VecDeque<Vec<u32>>,
}

impl Designer<'_> {
    async fn run_round(&mut self, openings: &[f64], work: u64) -> Result<(), Stopped> {
        let opened_above = |least| self.instance.sites().filter(move |&site| openings[site as usize] > least);
        let promising: Vec<_> = opened_above(PROMISING_OPENING).collect();
        let start = opened_above(0.5).take(self.instance.slots).collect();
        if self.context.search.take_arrival().is_some() {
            self.anneal_best(&promising, work / 4).await?;
        }
        self.anneal(start, &promising, HOT, work).await?;
        self.recombine(work / 2).await
    }

    /// Continues from the best design, wherever it came from, with too little heat to lose its shape.
    async fn anneal_best(&mut self, promising: &[u32], work: u64) -> Result<(), Stopped> {
        self.anneal(self.context.best_sites(self.instance), promising, WARM, work).await
    }

    async fn anneal(
        &mut self,
        start: Vec<u32>,
        promising: &[u32],
        heat: f64,
        work: u64,
    ) -> Result<(), Stopped> {
        let (context, instance) = (self.context, self.instance);
        let start = instance.complete_greedily(start);
        let from = instance.value(&start);
        let sites = self.annealer.anneal(start, promising, heat, work, &context.search.run).await?;
        context.search.trace(|| Step::Anneal { from, covered: instance.value(&sites) });
        context.offer(instance, &sites);
        self.recent.push_front(sites);
        self.recent.truncate(DESIGNS_RECOMBINED);
        Ok(())
    }

    /// Designs are good in different regions. A tree over their sites alone finds the best mix.
    async fn recombine(&self, work: u64) -> Result<(), Stopped> {
        let mut sites = self.context.best_sites(self.instance);
        sites.extend(self.recent.iter().flatten());
        sites.sort_unstable();
        sites.dedup();
        let (pool, _) = self.instance.restricted(&sites, &[]);
        let mut tree = Tree::new(self.context, &pool, Scope::SomeSites);
        tree.explore(work).await?;
        let covered = self.context.best_value();
        self.context.search.trace(|| Step::Recombine { sites: sites.len(), covered });
        Ok(())
    }
}
