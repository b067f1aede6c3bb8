//! Our own method: annealing, recombination and regional search take turns with the tree that proves designs.

use std::collections::VecDeque;

use trunkline_run::{Duty, Stopped};
use trunkline_search::exact::Scope;
use trunkline_search::neighbourhood::{Budget, Lns};

use super::anneal::Annealer;
use super::instance::Instance;
use super::region::{self, Regions};
use super::relaxation::Relaxation;
use super::tree::BranchAndBound;
use super::{Context, Step, dominance};
use crate::Design;

/// How `best` shares its work, which is counted in passes over the instance.
struct Parameters {
    /// For the annealing before the first round.
    first_anneal_passes: u64,
    /// Round n has this · min(n, growing_rounds) passes. Rounds start short, so that easy plans end soon.
    passes_per_round: u64,
    /// See `passes_per_round`.
    growing_rounds: u64,
    /// Caps passes × the instance's size.
    max_round_work: u64,
    /// Below this gap the tree gets most of the work, and above it the heuristics do.
    provable_gap: f64,
    /// The first temperature from a rounded relaxation, as a share of what an open site covers on average.
    restart_temperature: f64,
    /// The same from the incumbent.
    incumbent_temperature: f64,
    /// Far moves favour the sites whose xⱼ in the relaxation is above this.
    promising_opening: f64,
    /// Recombination takes the sites of the incumbent and of this many recent designs.
    designs_recombined: usize,
}

const PARAMETERS: Parameters = Parameters {
    first_anneal_passes: 50,
    passes_per_round: 100,
    growing_rounds: 8,
    max_round_work: 1_000_000_000,
    provable_gap: 0.005,
    restart_temperature: 0.03,
    incumbent_temperature: 0.01,
    promising_opening: 0.01,
    designs_recombined: 7,
};

pub async fn solve(context: Context<'_>, whole: Instance) -> Result<(), Stopped> {
    let search = context.search;
    context.offer(&whole, &whole.complete_greedily(Vec::new()));
    if let Some(draft) = search.take_remains() {
        search.offer_repaired(context.design(&whole, &repair(&whole, &draft)));
    }
    context.prove(Relaxation::cold(&whole).bound());
    search.checkpoint().await?;

    let instance = dominance::reduce(&whole, &search.run).await?;
    drop(whole);
    context.search.trace(|| Step::Reduce { sites: instance.sites().len(), areas: instance.weights.len() });
    let mut tree = BranchAndBound::new(context, &instance, Scope::WholePlan);
    let annealer = Annealer::new(&instance, search.run.rng(0));
    let mut heuristics = PrimalHeuristics { context, instance: &instance, annealer, recent: VecDeque::new() };
    heuristics.anneal_incumbent(&[], PARAMETERS.first_anneal_passes * instance.size()).await?;
    let (mut lns, mut rng) = (Lns::new(region::sizes(&instance)), search.run.rng(1));
    tree.explore(0).await?;
    for round in 1..=search.goal.iterations.unwrap_or(u64::MAX) {
        if tree.is_finished() {
            break;
        }
        let work = (PARAMETERS.passes_per_round * instance.size() * round.min(PARAMETERS.growing_rounds))
            .min(PARAMETERS.max_round_work);
        heuristics.run_round(tree.openings(), work).await?;
        let (openings, max_work) = (tree.openings(), work / 2);
        let mut regions = Regions { context, instance: &instance, openings, max_work, rng: &mut rng };
        lns.run(&mut regions, Budget::work(max_work as f64), search).await?;
        let is_provable = search.gap().is_some_and(|gap| gap < PARAMETERS.provable_gap);
        let tree_work = match search.run.duty() {
            Duty::Bound if is_provable => 16 * work,
            Duty::Both if is_provable => 4 * work,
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

struct PrimalHeuristics<'a> {
    context: Context<'a>,
    instance: &'a Instance,
    annealer: Annealer<'a>,
    /// The designs of the last few rounds.
    recent: VecDeque<Vec<u32>>,
}

impl PrimalHeuristics<'_> {
    async fn run_round(&mut self, openings: &[f64], work: u64) -> Result<(), Stopped> {
        let opened_above = |least| self.instance.sites().filter(move |&site| openings[site as usize] > least);
        let promising: Vec<_> = opened_above(PARAMETERS.promising_opening).collect();
        let start = opened_above(0.5).take(self.instance.slots).collect();
        if self.context.search.take_external_incumbent().is_some() {
            self.anneal_incumbent(&promising, work / 4).await?;
        }
        self.anneal(start, &promising, PARAMETERS.restart_temperature, work).await?;
        self.recombine(work / 2).await
    }

    /// Continues from the incumbent, wherever it came from, at a temperature too low to lose its shape.
    async fn anneal_incumbent(&mut self, promising: &[u32], work: u64) -> Result<(), Stopped> {
        self.anneal(
            self.context.incumbent_sites(self.instance),
            promising,
            PARAMETERS.incumbent_temperature,
            work,
        )
        .await
    }

    async fn anneal(
        &mut self,
        start: Vec<u32>,
        promising: &[u32],
        first_temperature: f64,
        work: u64,
    ) -> Result<(), Stopped> {
        let (context, instance) = (self.context, self.instance);
        let start = instance.complete_greedily(start);
        let from = instance.value(&start);
        let sites =
            self.annealer.anneal(start, promising, first_temperature, work, &context.search.run).await?;
        context.search.trace(|| Step::Anneal { from, covered: instance.value(&sites) });
        context.offer(instance, &sites);
        self.recent.push_front(sites);
        self.recent.truncate(PARAMETERS.designs_recombined);
        Ok(())
    }

    /// Designs are good in different regions. A tree over their sites alone finds the best mix.
    async fn recombine(&self, work: u64) -> Result<(), Stopped> {
        let mut sites = self.context.incumbent_sites(self.instance);
        sites.extend(self.recent.iter().flatten());
        sites.sort_unstable();
        sites.dedup();
        let (pool, _) = self.instance.restricted(&sites, &[]);
        let mut tree = BranchAndBound::new(self.context, &pool, Scope::Restricted);
        tree.explore(work).await?;
        let covered = self.context.incumbent_value();
        self.context.search.trace(|| Step::Recombine { sites: sites.len(), covered });
        Ok(())
    }
}
