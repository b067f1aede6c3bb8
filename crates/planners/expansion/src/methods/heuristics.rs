//! The primal heuristics, annealing and large neighbourhood search, which take turns with the work on the
//! bound.

use trunkline_core::contract::Search;
use trunkline_run::{Run, Stopped};
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::mip::MipOptions;

use super::accounts::present_value;
use super::anneal::Annealer;
use super::neighbourhood::LinkSearch;
use super::{Source, extended, propose};
use crate::model::{Freedom, Part, Program};
use crate::{Design, Expansion};

/// The schedule of the heuristics. Work is counted in links priced by annealing.
struct Parameters {
    /// First temperatures, in prices of a unit, by turns. The lower keeps most of the incumbent, and the
    /// higher none.
    hot: [f64; 2],
    /// Cooling `n`, counted from 0, has `min(first_sweeps × 2^⌊n / 2⌋, max_sweeps)` sweeps.
    first_sweeps: u64,
    /// The limit on those sweeps.
    max_sweeps: u64,
    /// An LP polishes the circuits of a design that costs less than `(1 + promising) × incumbent`.
    promising: f64,
    /// After so many coolings, annealing and the neighbourhoods get equal work.
    first_coolings: u64,
    /// A turn earns `the bound's work × max(min_share, useful / (useful + idle))`, where `idle` is the work
    /// since the last better design, and `useful` the work before it.
    min_share: f64,
    /// Finishing a cooled design counts as `work_per_slot × slots`.
    work_per_slot: f64,
    /// The node limit of the program that shares out short supplies.
    sharing_nodes: u64,
}

const PARAMETERS: Parameters = Parameters {
    hot: [0.15, 0.5],
    first_sweeps: 100,
    max_sweeps: 12_800,
    promising: 0.003,
    first_coolings: 6,
    min_share: 0.1,
    work_per_slot: 20.0,
    sharing_nodes: 30,
};

pub struct Heuristics<'a> {
    plan: &'a Expansion,
    annealer: Option<Annealer<'a>>,
    neighbourhoods: LinkSearch<'a>,
    /// The work that it may yet do, in links priced.
    credit: f64,
    rounds: u64,
    coolings: u64,
    annealing_work: f64,
    neighbourhood_work: f64,
    /// The work since the last better design, and before it.
    idle_work: f64,
    useful_work: f64,
}

impl<'a> Heuristics<'a> {
    /// Annealing works on `unlimited`, the same plan with no limits on its supplies.
    pub async fn new(
        plan: &'a Expansion,
        unlimited: &'a Expansion,
        search: &'a Search<Expansion>,
    ) -> Result<Self, Stopped> {
        let (annealer, neighbourhoods) =
            (Annealer::new(unlimited, &search.run).await?, LinkSearch::new(plan, search));
        Ok(Self {
            plan,
            annealer,
            neighbourhoods,
            credit: 0.0,
            rounds: 0,
            coolings: 0,
            annealing_work: 0.0,
            neighbourhood_work: 0.0,
            idle_work: 0.0,
            useful_work: 1.0,
        })
    }

    /// Does about as much work as the bound has just taken, or less if it has long found nothing.
    pub async fn take_turn(&mut self, work: f64, search: &Search<Expansion>) -> Result<(), Stopped> {
        self.credit +=
            work * (self.useful_work / (self.useful_work + self.idle_work)).max(PARAMETERS.min_share);
        while self.credit > 0.0
            && search.goal.iterations.is_none_or(|most| self.rounds < most)
            && let Some(best) = search.best()
        {
            let revision = search.revision();
            let work = self.search_once(&best, search).await?;
            (self.rounds, self.credit, self.idle_work) =
                (self.rounds + 1, self.credit - work, self.idle_work + work);
            if search.revision() != revision {
                self.useful_work += std::mem::take(&mut self.idle_work);
            }
        }
        Ok(())
    }

    /// Returns its work.
    async fn search_once(&mut self, best: &Design, search: &Search<Expansion>) -> Result<f64, Stopped> {
        let plan = self.plan;
        let is_due =
            self.coolings < PARAMETERS.first_coolings || self.annealing_work <= self.neighbourhood_work;
        let Some(annealer) = self.annealer.as_mut().filter(|_| is_due) else {
            let work = self.neighbourhoods.search_one().await?;
            self.neighbourhood_work += work;
            return Ok(work);
        };
        let (before, sweeps) = (
            annealer.work,
            (PARAMETERS.first_sweeps << (self.coolings / 2).min(PARAMETERS.max_sweeps.ilog2().into()))
                .min(PARAMETERS.max_sweeps),
        );
        let cooled =
            annealer.cool(best, PARAMETERS.hot[self.coolings as usize % 2], sweeps, &search.run).await?;
        let mut work = (annealer.work - before) as f64 + PARAMETERS.work_per_slot * plan.prices.len() as f64;
        let cost = |design: &Design| present_value(plan, design, 0..plan.prices.len());
        match cooled {
            Some(design) if plan.has_short_supply() => {
                work += share_out_supplies(plan, &design, search).await?
            }
            Some(design) => {
                propose(plan, Source::Annealing, Some(design.clone()), search);
                if cost(&design) < (1.0 + PARAMETERS.promising) * cost(best) {
                    propose(
                        plan,
                        Source::Settling,
                        polish_circuits(plan, &design, &search.run).await?,
                        search,
                    );
                }
            }
            None => {}
        }
        (self.coolings, self.annealing_work) = (self.coolings + 1, self.annealing_work + work);
        Ok(work)
    }
}

/// Schedules all links together for the reroutes of a design that may overdraw the supplies. Returns its work.
async fn share_out_supplies(
    plan: &Expansion,
    design: &Design,
    search: &Search<Expansion>,
) -> Result<f64, Stopped> {
    let part = Part { routes: vec![false; plan.routes.len()], ..Part::whole(plan) };
    let options = MipOptions { node_limit: PARAMETERS.sharing_nodes, ..MipOptions::bare() };
    Ok(extended::solve_part(Program::new(plan, &part, design), &options, search).await?.1)
}

/// The cheapest circuits and reroutes for a design's units. Annealing never reroutes just to save on circuits.
async fn polish_circuits(plan: &Expansion, design: &Design, run: &Run) -> Result<Option<Design>, Stopped> {
    let part = Part { links: vec![Freedom::Circuits; plan.links.len()], ..Part::whole(plan) };
    let program = Program::new(plan, &part, design);
    let mut lp = Lp::new(&program.model);
    Ok((lp.solve(run).await? == LpStatus::Optimal).then(|| program.design(&lp.values())))
}
