//! Our method: annealing for designs, and branch-and-cut on the links' outfits for the bound and the proof.

use super::improver::Improver;
use super::repair::repair;
use super::strong::{Root, Strong};
use super::{Source, Step, greedy, pivot_work, propose, reasons, surcharge};
use crate::contract::{Namer, Search};
use crate::planners::expansion::model::Program;
use crate::planners::expansion::{Design, Expansion};
use crate::run::{Run, Stopped};
use crate::search::exact::{self, Encoding, Scope};
use crate::solver::mip::{MipOptions, MipStatus};
use crate::solver::model::Constraint;

/// The work on designs before any on the bound, by link.
const OPENING_WORK: f64 = 2_000.0;
/// The tree does not tell its pivots, so each node counts as so many.
const PIVOTS_PER_NODE: u64 = 40;
/// The tree cannot pause while it waits for cuts.
const LINKS_CUT_AT_ONCE: usize = 100;
const NODES_PER_ITERATION: u64 = 20;

pub async fn solve(plan: &Expansion, search: &Search<Expansion>) -> Result<(), Stopped> {
    let run = &search.run;
    search.prove(0.0);
    propose(plan, Source::Greedy, greedy::design(plan), search);
    if let Some(draft) = search.take_draft()
        && let Some(design) = repair(plan, &draft, run).await?
    {
        search.offer_repaired(design);
    }
    let priced = if plan.has_short_supply() { surcharge::priced_by_scarcity(plan, run).await? } else { None };
    let mut improver = Improver::new(plan, priced.as_ref().unwrap_or(plan), run).await?;
    improver.take_turn(OPENING_WORK * plan.links.len() as f64, search).await?;

    let (strong, model) = Strong::new(Program::whole(plan, Namer::NONE), run).await?;
    let witness = search.known_optimum().and_then(|(design, _)| strong.values(design));
    let mut root = Root::new(model, witness.as_deref());
    while let Some(round) =
        root.next_round(&strong, run).await.inspect_err(|_| search.prove(root.proved_bound()))?
    {
        search.trace(|| Step::Relax { rows: round.rows, bound: round.bound });
        search.prove(round.bound);
        improver.take_turn(round.work, search).await?;
    }

    let model = root.into_model();
    let (variables, constraints) = (model.variables.len(), model.constraints.len());
    search.trace(|| Step::Branch { variables, constraints });
    let node_limit =
        search.goal.iterations.map_or(u64::MAX, |rounds| rounds.saturating_mul(NODES_PER_ITERATION));
    // Our own cuts and designs leave little for the solver's to find, unless some links have kept their units.
    let cuts = !strong.lists_all_outfits();
    let diving = search.best().is_none();
    let options = MipOptions {
        gap: search.goal.gap,
        node_limit,
        cuts,
        diving,
        neighbourhoods: false,
        ..MipOptions::default()
    };
    let mut whole = Whole {
        strong,
        improver,
        node_work: pivot_work(PIVOTS_PER_NODE, constraints, variables),
        next_link: 0,
    };
    match exact::solve(&model, &mut whole, Scope::WholePlan, &options, search).await?.status {
        MipStatus::Infeasible => reasons::refute_supplies(plan, search).await,
        _ => Ok(()),
    }
}

/// The whole program, with the search for designs between its nodes.
struct Whole<'a> {
    strong: Strong<'a>,
    improver: Improver<'a>,
    node_work: f64,
    /// Where the search for cuts goes on.
    next_link: usize,
}

impl Encoding<Expansion> for Whole<'_> {
    fn design(&self, values: &[f64]) -> Design {
        self.strong.design(values)
    }

    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        self.strong.values(design)
    }

    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        let (links, run) = (self.strong.plan.links.len(), Run::unlimited());
        let batch = self.next_link..links.min(self.next_link + LINKS_CUT_AT_ONCE);
        self.next_link = if batch.end == links { 0 } else { batch.end };
        run.complete(self.strong.separate(batch, values, &run)).unwrap_or_default()
    }

    async fn run_heuristic(&mut self, _values: &[f64], search: &Search<Expansion>) -> Result<(), Stopped> {
        self.improver.take_turn(self.node_work, search).await
    }
}
