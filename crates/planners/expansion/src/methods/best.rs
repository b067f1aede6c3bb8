//! Our method: annealing for designs, and branch-and-cut on the extended formulation for the bound and the
//! proof.

use trunkline_core::contract::{Namer, Search};
use trunkline_run::{Run, Stopped};
use trunkline_search::exact::{self, Encoding, Scope};
use trunkline_solver::mip::{MipOptions, MipStatus};
use trunkline_solver::model::Constraint;

use super::extended::{ExtendedFormulation, Root};
use super::heuristics::Heuristics;
use super::repair::repair;
use super::{Source, Step, greedy, pivot_work, propose, reasons, surcharge};
use crate::model::Program;
use crate::{Design, Expansion};

/// How work is shared between the heuristics and the bound. It is counted in links priced by annealing.
struct Parameters {
    /// The heuristics do `opening_work × links` before any work on the bound.
    opening_work: f64,
    /// The tree does not tell its pivots, so each node earns the heuristics the work of so many.
    pivots_per_node: u64,
    /// One round of separation in the tree covers so many links, because it cannot pause.
    links_cut_at_once: usize,
    /// The tree's node limit is `nodes_per_iteration × iterations`.
    nodes_per_iteration: u64,
}

const PARAMETERS: Parameters = Parameters {
    opening_work: 2_000.0,
    pivots_per_node: 40,
    links_cut_at_once: 100,
    nodes_per_iteration: 20,
};

pub async fn solve(plan: &Expansion, search: &Search<Expansion>) -> Result<(), Stopped> {
    let run = &search.run;
    search.prove(0.0);
    propose(plan, Source::Greedy, greedy::design(plan), search);
    if let Some(draft) = search.take_remains()
        && let Some(design) = repair(plan, &draft, run).await?
    {
        search.offer_repaired(design);
    }
    let priced = if plan.has_short_supply() { surcharge::priced_by_scarcity(plan, run).await? } else { None };
    let mut heuristics = Heuristics::new(plan, priced.as_ref().unwrap_or(plan), search).await?;
    heuristics.take_turn(PARAMETERS.opening_work * plan.links.len() as f64, search).await?;

    let (extended, model) = ExtendedFormulation::new(Program::whole(plan, Namer::NONE), run).await?;
    let debug_solution = search.known_optimum().and_then(|(design, _)| extended.values(design));
    let mut root = Root::new(model, debug_solution.as_deref());
    while let Some(round) =
        root.next_round(&extended, run).await.inspect_err(|_| search.prove(root.proved_bound()))?
    {
        search.trace(|| Step::Relax { rows: round.rows, bound: round.bound });
        search.prove(round.bound);
        heuristics.take_turn(round.work, search).await?;
    }

    let model = root.into_model();
    let (variables, constraints) = (model.variables.len(), model.constraints.len());
    search.trace(|| Step::Branch { variables, constraints });
    let node_limit = search
        .goal
        .iterations
        .map_or(u64::MAX, |rounds| rounds.saturating_mul(PARAMETERS.nodes_per_iteration));
    // Our own cuts and designs leave little for the solver's to find, unless some links have kept their units.
    let cuts = !extended.lists_all_configurations();
    let diving = search.best().is_none();
    let options = MipOptions {
        gap: search.goal.gap,
        node_limit,
        cuts,
        diving,
        neighbourhoods: false,
        ..MipOptions::default()
    };
    let mut hooks = TreeHooks {
        extended,
        heuristics,
        node_work: pivot_work(PARAMETERS.pivots_per_node, constraints, variables),
        next_link: 0,
    };
    match exact::solve(&model, &mut hooks, Scope::WholePlan, &options, search).await?.status {
        MipStatus::Infeasible => reasons::refute_supplies(plan, search).await,
        _ => Ok(()),
    }
}

/// The whole program, with the search for designs between its nodes.
struct TreeHooks<'a> {
    extended: ExtendedFormulation<'a>,
    heuristics: Heuristics<'a>,
    node_work: f64,
    /// Where the search for cuts goes on.
    next_link: usize,
}

impl Encoding<Expansion> for TreeHooks<'_> {
    fn design(&self, values: &[f64]) -> Design {
        self.extended.design(values)
    }

    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        self.extended.values(design)
    }

    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        let (links, run) = (self.extended.plan.links.len(), Run::unlimited());
        let batch = self.next_link..links.min(self.next_link + PARAMETERS.links_cut_at_once);
        self.next_link = if batch.end == links { 0 } else { batch.end };
        run.complete(self.extended.separate(batch, values, &run)).unwrap_or_default()
    }

    async fn run_heuristic(&mut self, _values: &[f64], search: &Search<Expansion>) -> Result<(), Stopped> {
        self.heuristics.take_turn(self.node_work, search).await
    }
}
