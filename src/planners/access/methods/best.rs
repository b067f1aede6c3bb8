//! `best`: a Lagrangian bound, annealing over the DS3 counts, and branch-and-cut on the pairs that are left.

use super::anneal::{Annealer, STAGES};
use super::lagrangian::{Lagrangian, round_ds3};
use super::{Step, conclude, cuts, paper};
use crate::contract::Search;
use crate::planners::access::instance::Instance;
use crate::planners::access::model::Layout;
use crate::planners::access::{Access, Design};
use crate::run::{Duty, Stopped};
use crate::search::exact::{self, Encoding, Scope};
use crate::solver::mip::MipOptions;
use crate::solver::model::Constraint;

/// Each ascent is followed by a design, whose cost guides the next.
const ASCENT_STEPS: [usize; 3] = [60, 200, 1_200];
/// At each temperature of a short cooling.
const MOVES_PER_DS3: usize = 20;
/// With more DS3s than this the tree is slow to help, so ever longer coolings come first.
const MAX_DS3_FOR_TREE: usize = 80;
const MAX_DOUBLINGS: u32 = 6;
const MAX_PAIRS: usize = 30_000;
/// A first, small tree looks for designs this far from the bound towards the best one.
const FIRST_TREE_REACH: f64 = 0.25;
const FIRST_TREE_NODES: u64 = 8;
/// The tree runs a cooling at its first node, and whenever its nodes have grown by this factor.
const COOLING_INTERVAL: u64 = 4;

pub async fn solve(instance: &Instance, search: &Search<Access>) -> Result<(), Stopped> {
    let run = &search.run;
    let mut scout = Scout::new(instance, search);
    let mut lagrangian = Lagrangian::new(instance);
    search.prove(lagrangian.bound);
    scout.annealer.consider(paper::straight_to_pop(instance));
    scout.exchange(search);
    if let Some(draft) = search.take_draft() {
        scout.repair(&draft, search).await?;
    }
    for steps in ASCENT_STEPS {
        lagrangian.ascend(scout.annealer.best_cost, steps, run).await?;
        search.trace(|| Step::Relax { bound: lagrangian.bound, ds3: lagrangian.rounded_ds3() });
        search.prove(lagrangian.bound);
        scout.annealer.move_to(&lagrangian.rounded_ds3(), run).await?;
        scout.exchange(search);
    }
    scout.likely_hubs = lagrangian.likely_hubs();
    let mut iterations = search.goal.iterations.unwrap_or(u64::MAX);
    for doublings in 0..=MAX_DOUBLINGS {
        let improved = scout.cool(1 << doublings, search).await?;
        iterations = iterations.saturating_sub(1 << doublings);
        if !improved || iterations == 0 || scout.ds3() <= MAX_DS3_FOR_TREE || run.duty == Duty::Bound {
            break;
        }
    }
    for (reach, most_nodes) in [(FIRST_TREE_REACH, FIRST_TREE_NODES), (1.0, u64::MAX)] {
        if iterations == 0 || (run.duty == Duty::Designs && most_nodes > FIRST_TREE_NODES) {
            break;
        }
        let nodes = branch(&lagrangian, &mut scout, reach, most_nodes.min(iterations), search).await?;
        iterations = iterations.saturating_sub(nodes);
    }
    // What cannot be proved may still improve.
    let mut doublings = if run.duty == Duty::Designs { 0 } else { MAX_DOUBLINGS };
    while search.goal.iterations.is_none() {
        scout.cool(1 << doublings, search).await?;
        doublings = MAX_DOUBLINGS.min(doublings + 1);
    }
    Ok(())
}

/// Searches the designs within `reach` of the way from the bound to the best one. Returns the nodes that it took.
async fn branch(
    lagrangian: &Lagrangian<'_>,
    scout: &mut Scout<'_>,
    reach: f64,
    node_limit: u64,
    search: &Search<Access>,
) -> Result<u64, Stopped> {
    let (instance, cost) = (scout.annealer.instance, scout.annealer.best_cost);
    let wanted = cost - (1.0 - reach) * (cost - lagrangian.bound);
    let (core, ceiling) = lagrangian.core(wanted, (reach * MAX_PAIRS as f64) as usize, &search.run).await?;
    search.audit(ceiling, |optimum| core.clone().including(optimum).pairs.len() > core.pairs.len());
    let core = core.including(&scout.annealer.best);
    search.trace(|| Step::Branch { pairs: core.pairs.len(), ceiling });
    let (layout, model) = Layout::unlinked(instance, &core);
    // The planner's own cuts and designs leave nothing for the general ones to find.
    let options = MipOptions {
        node_limit,
        lazy_rows: true,
        cuts: false,
        diving: false,
        neighbourhoods: false,
        priorities: Some(layout.priorities()),
        ..MipOptions::default()
    };
    let mut guide = Guide { layout, scout, nodes: 0, next_cooling: 1 };
    let result = exact::solve(&model, &mut guide, Scope::UpTo(ceiling), &options, search).await;
    guide.scout.exchange(search);
    let result = result?;
    if result.bound <= ceiling + instance.noise {
        conclude(&result, search);
    }
    search.checkpoint().await.map(|()| result.nodes)
}

/// The annealer, in step with the search's best design.
struct Scout<'a> {
    annealer: Annealer<'a>,
    likely_hubs: Vec<bool>,
    /// The best design when the two were last in step.
    shared: Design,
    seen_revision: u32,
}

impl<'a> Scout<'a> {
    fn new(instance: &'a Instance, search: &Search<Access>) -> Self {
        let shared = instance.design([]);
        let annealer = Annealer::new(instance, shared.clone(), search.run.rng(0));
        Self { annealer, likely_hubs: Vec::new(), shared, seen_revision: 0 }
    }

    /// Takes in a better design from the tree or from outside, or hands over the annealer's.
    fn exchange(&mut self, search: &Search<Access>) {
        if let Some(best) = search.best().filter(|_| search.revision() != self.seen_revision) {
            self.annealer.consider(Design::clone(&best));
        }
        let best = &self.annealer.best;
        if *best != self.shared {
            search.offer(best.clone());
            self.shared = best.clone();
        }
        self.seen_revision = search.revision();
    }

    /// Keeps the DS3s where they may stay, and homes the offices on them afresh.
    async fn repair(&mut self, draft: &Design, search: &Search<Access>) -> Result<(), Stopped> {
        let counts = draft.ds3.iter().zip(&self.annealer.instance.least_ds3);
        let ds3: Vec<_> = counts.map(|(&count, &least)| count.max(least)).collect();
        self.annealer.move_to(&ds3, &search.run).await?;
        search.offer_repaired(self.annealer.best.clone());
        Ok(())
    }

    fn ds3(&self) -> usize {
        self.shared.ds3.iter().map(|&count| count as usize).sum()
    }

    /// Cools `length` times as slowly as a short cooling. Returns whether the best design improved.
    async fn cool(&mut self, length: usize, search: &Search<Access>) -> Result<bool, Stopped> {
        let (run, revision) = (&search.run, search.revision());
        let moves = length * MOVES_PER_DS3 * self.ds3().clamp(1, self.likely_hubs.len());
        search.trace(|| Step::Anneal { moves: moves * STAGES as usize });
        for stage in 0..STAGES {
            if let Some(arrival) = search.take_arrival() {
                self.annealer.move_to(&arrival.ds3, run).await?;
            }
            let ending = self.annealer.walk(&self.likely_hubs, stage, moves, run).await;
            self.exchange(search);
            ending?;
        }
        Ok(search.revision() != revision)
    }
}

/// What the tree learns from the planner: its cuts, and designs near its LP solutions.
struct Guide<'a, 's> {
    layout: Layout<'a>,
    scout: &'s mut Scout<'a>,
    nodes: u64,
    next_cooling: u64,
}

impl Encoding<Access> for Guide<'_, '_> {
    fn design(&self, values: &[f64]) -> Design {
        self.layout.design(values)
    }

    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        self.layout.values(design)
    }

    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        cuts::separate(&self.layout, values)
    }

    async fn run_heuristic(&mut self, values: &[f64], search: &Search<Access>) -> Result<(), Stopped> {
        let counts = self.layout.ds3.iter().map(|&variable| values[variable]).collect();
        self.scout.annealer.move_to(&round_ds3(self.layout.instance, counts), &search.run).await?;
        self.scout.exchange(search);
        self.nodes += 1;
        if self.nodes == self.next_cooling && search.run.duty != Duty::Bound {
            self.next_cooling *= COOLING_INTERVAL;
            self.scout.cool(1, search).await?;
        }
        Ok(())
    }
}
