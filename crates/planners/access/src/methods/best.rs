//! `best`: a Lagrangian bound, annealing over the hubs' levels, and branch-and-cut on the pairs that are left.

use trunkline_core::contract::Search;
use trunkline_run::{Duty, Stopped};
use trunkline_search::exact::{self, Encoding, Scope};
use trunkline_solver::mip::MipOptions;
use trunkline_solver::model::Constraint;

use super::anneal::{Annealer, STAGES};
use super::lagrangian::{Lagrangian, round_levels};
use super::{Step, conclude, cuts, paper};
use crate::instance::Instance;
use crate::model::Columns;
use crate::{Access, Design};

/// How `best` shares its work between the bound, the annealing and the tree.
struct Parameters {
    /// The steps of each ascent. A design follows each, and its cost sets the next one's target.
    ascent_steps: [usize; 3],
    /// A short cooling makes this many moves per DS3 at each temperature.
    moves_per_ds3: usize,
    /// With more DS3s than this, or with mixed lines, the tree is slow to help, so ever longer coolings come first.
    max_ds3_for_tree: usize,
    /// The longest cooling is 2^this short ones.
    max_doublings: u32,
    /// A tree's core has at most gap_share · this many pairs.
    max_pairs: usize,
    /// The gap_share of a first, small tree. The second has 1.
    first_tree_gap_share: f64,
    /// That tree's node limit.
    first_tree_nodes: u64,
    /// The tree runs a cooling at its first node, and whenever its nodes have grown by this factor.
    cooling_interval: u64,
    /// The sweeps of a short remixing of the lines.
    sweeps: usize,
}

const PARAMETERS: Parameters = Parameters {
    ascent_steps: [60, 200, 1_200],
    moves_per_ds3: 20,
    max_ds3_for_tree: 80,
    max_doublings: 6,
    max_pairs: 30_000,
    first_tree_gap_share: 0.25,
    first_tree_nodes: 8,
    cooling_interval: 4,
    sweeps: 20,
};

pub async fn solve(instance: &Instance, search: &Search<Access>) -> Result<(), Stopped> {
    let run = &search.run;
    let mut heuristic = PrimalHeuristic::new(instance, search);
    let mut lagrangian = Lagrangian::new(instance);
    search.prove(lagrangian.bound);
    heuristic.annealer.consider(paper::straight_to_pop(instance));
    heuristic.sync_incumbent(search);
    if let Some(draft) = search.take_remains() {
        heuristic.repair(&draft, search).await?;
    }
    for steps in PARAMETERS.ascent_steps {
        lagrangian.ascend(heuristic.annealer.incumbent_cost, steps, run).await?;
        let levels = lagrangian.rounded_levels();
        search.trace(|| {
            let ds3 = instance.ladders.iter().zip(&levels).map(|(ladder, &level)| ladder.at(level).trunks);
            Step::Relax { bound: lagrangian.bound, ds3: ds3.collect() }
        });
        search.prove(lagrangian.bound);
        heuristic.try_levels(&levels, search).await?;
    }
    heuristic.likely_hubs = lagrangian.likely_hubs();
    let mut iterations = search.goal.iterations.unwrap_or(u64::MAX);
    for doublings in 0..=PARAMETERS.max_doublings {
        let improved = heuristic.cool(1 << doublings, search).await?;
        iterations = iterations.saturating_sub(1 << doublings);
        if !improved
            || iterations == 0
            || (heuristic.ds3() <= PARAMETERS.max_ds3_for_tree && !instance.is_mixed())
            || run.duty() == Duty::Bound
        {
            break;
        }
    }
    for (gap_share, max_nodes) in
        [(PARAMETERS.first_tree_gap_share, PARAMETERS.first_tree_nodes), (1.0, u64::MAX)]
    {
        if iterations == 0 || (run.duty() == Duty::Designs && max_nodes > PARAMETERS.first_tree_nodes) {
            break;
        }
        let nodes = branch(&lagrangian, &mut heuristic, gap_share, max_nodes.min(iterations), search).await?;
        iterations = iterations.saturating_sub(nodes);
    }
    // What cannot be proved may still improve.
    let mut doublings = if run.duty() == Duty::Designs { 0 } else { PARAMETERS.max_doublings };
    while search.goal.iterations.is_none() {
        heuristic.cool(1 << doublings, search).await?;
        doublings = PARAMETERS.max_doublings.min(doublings + 1);
    }
    Ok(())
}

/// Branch-and-cut on the core for the cutoff bound + gap_share · (incumbent − bound). Returns the nodes that it
/// took.
async fn branch(
    lagrangian: &Lagrangian<'_>,
    heuristic: &mut PrimalHeuristic<'_>,
    gap_share: f64,
    node_limit: u64,
    search: &Search<Access>,
) -> Result<u64, Stopped> {
    let (instance, cost) = (heuristic.annealer.instance, heuristic.annealer.incumbent_cost);
    let target = cost - (1.0 - gap_share) * (cost - lagrangian.bound);
    let (core, cutoff) =
        lagrangian.core(target, (gap_share * PARAMETERS.max_pairs as f64) as usize, &search.run).await?;
    search.audit(cutoff, |optimum| core.clone().including(instance, optimum).pairs.len() > core.pairs.len());
    let core = core.including(instance, &heuristic.annealer.incumbent);
    search.trace(|| Step::Branch { pairs: core.pairs.len(), ceiling: cutoff });
    let (columns, model) = Columns::unlinked(instance, &core);
    // The planner's own cuts and designs leave nothing for the general ones to find.
    let options = MipOptions {
        node_limit,
        lazy_rows: true,
        cuts: false,
        diving: false,
        neighbourhoods: false,
        priorities: Some(columns.priorities()),
        ..MipOptions::default()
    };
    let mut callbacks = Callbacks { columns, heuristic, nodes: 0, next_cooling: 1 };
    let result = exact::solve(&model, &mut callbacks, Scope::UpTo(cutoff), &options, search).await;
    callbacks.heuristic.sync_incumbent(search);
    let result = result?;
    // A tree's optimum may have no design, where it left a hub's room pooled though it is not.
    let is_designed =
        instance.is_pooled || callbacks.heuristic.annealer.incumbent_cost <= result.bound + instance.noise;
    if is_designed && result.bound <= cutoff + instance.noise {
        conclude(&result, search);
    }
    search.checkpoint().await.map(|()| result.nodes)
}

/// The annealer, kept in step with the search's incumbent.
struct PrimalHeuristic<'a> {
    annealer: Annealer<'a>,
    likely_hubs: Vec<bool>,
    /// The incumbent when the two were last in step.
    shared: Design,
    seen_revision: u32,
}

impl<'a> PrimalHeuristic<'a> {
    fn new(instance: &'a Instance, search: &Search<Access>) -> Self {
        let shared = instance.design([]);
        let annealer = Annealer::new(instance, shared.clone(), search.run.rng(0));
        Self { annealer, likely_hubs: Vec::new(), shared, seen_revision: 0 }
    }

    /// Takes in a better design from the tree or from outside, or hands over the annealer's.
    fn sync_incumbent(&mut self, search: &Search<Access>) {
        if let Some(incumbent) = search.best().filter(|_| search.revision() != self.seen_revision) {
            self.annealer.consider(Design::clone(&incumbent));
        }
        let incumbent = &self.annealer.incumbent;
        if *incumbent != self.shared {
            search.offer(incumbent.clone());
            self.shared = incumbent.clone();
        }
        self.seen_revision = search.revision();
    }

    /// Keeps the DS3s where they may stay, and homes the offices on them afresh.
    async fn repair(&mut self, draft: &Design, search: &Search<Access>) -> Result<(), Stopped> {
        let instance = self.annealer.instance;
        let levels = instance.levels(draft).into_iter().zip(&instance.least_level);
        self.annealer
            .move_to(&Vec::from_iter(levels.map(|(level, &least)| level.max(least))), &search.run)
            .await?;
        self.annealer.remix(true, PARAMETERS.sweeps, &search.run).await?;
        search.offer_repaired(self.annealer.incumbent.clone());
        Ok(())
    }

    async fn try_levels(&mut self, levels: &[u32], search: &Search<Access>) -> Result<(), Stopped> {
        self.annealer.move_to(levels, &search.run).await?;
        self.annealer.remix(true, PARAMETERS.sweeps, &search.run).await?;
        self.sync_incumbent(search);
        Ok(())
    }

    /// The incumbent's, where a large trunk counts as the levels that it spans.
    fn ds3(&self) -> usize {
        self.annealer.instance.levels(&self.shared).iter().map(|&level| level as usize).sum()
    }

    /// Cools `length` times as slowly as a short cooling. Returns whether the incumbent improved.
    async fn cool(&mut self, length: usize, search: &Search<Access>) -> Result<bool, Stopped> {
        let (instance, run, revision) = (self.annealer.instance, &search.run, search.revision());
        let moves = length * PARAMETERS.moves_per_ds3 * self.ds3().clamp(1, self.likely_hubs.len());
        search.trace(|| Step::Anneal { moves: moves * STAGES as usize });
        if instance.is_mixed() {
            self.annealer.use_some_line();
            self.annealer.move_to(&instance.levels(&self.shared), run).await?;
        }
        for stage in 0..STAGES {
            if let Some(external) = search.take_external_incumbent() {
                self.annealer.move_to(&instance.levels(&external), run).await?;
            }
            let ending = self.annealer.walk(&self.likely_hubs, stage, moves, run).await;
            self.sync_incumbent(search);
            ending?;
            self.annealer.remix(true, PARAMETERS.sweeps * length, run).await?;
        }
        self.annealer.remix(false, PARAMETERS.sweeps * length * STAGES as usize, run).await?;
        self.sync_incumbent(search);
        Ok(search.revision() != revision)
    }
}

/// What the tree learns from the planner: its cuts, and designs near its LP solutions.
struct Callbacks<'a, 's> {
    columns: Columns<'a>,
    heuristic: &'s mut PrimalHeuristic<'a>,
    nodes: u64,
    next_cooling: u64,
}

impl Encoding<Access> for Callbacks<'_, '_> {
    fn design(&self, values: &[f64]) -> Design {
        self.columns.design(values)
    }

    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        self.columns.values(design)
    }

    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        cuts::separate(&self.columns, values)
    }

    async fn run_heuristic(&mut self, values: &[f64], search: &Search<Access>) -> Result<(), Stopped> {
        let [trunks, rooms] = self.columns.hub_sizes(values);
        self.heuristic.try_levels(&round_levels(self.columns.instance, &trunks, &rooms), search).await?;
        self.nodes += 1;
        if self.nodes == self.next_cooling && search.run.duty() != Duty::Bound {
            self.next_cooling *= PARAMETERS.cooling_interval;
            self.heuristic.cool(1, search).await?;
        }
        Ok(())
    }
}
