//! The search for better designs, which takes turns with the work on the bound.

use super::anneal::Annealer;
use super::neighbourhood::Neighbourhoods;
use super::{Source, propose, strong};
use crate::contract::Search;
use crate::planners::expansion::evaluate::present_value;
use crate::planners::expansion::model::{Freedom, Part, Program};
use crate::planners::expansion::{Design, Expansion};
use crate::run::{Run, Stopped};
use crate::solver::lp::{Lp, LpStatus};
use crate::solver::mip::MipOptions;

/// First temperatures, in prices of a unit, by turns. The lower keeps most of the best design, and the higher none.
const HEATS: [f64; 2] = [0.15, 0.5];
/// Each pair of coolings is twice as long as the last, from the first of these up to the second.
const SWEEPS: (u64, u64) = (100, 12_800);
/// A design this close to the best one may beat it once its circuits are settled.
const PROMISING: f64 = 0.003;
/// After these, annealing and the neighbourhoods get equal work.
const FIRST_COOLINGS: u64 = 6;
/// Of the bound's work, however long the search has been in vain.
const MIN_SHARE: f64 = 0.1;
/// What it takes to finish a cooled design.
const WORK_PER_SLOT: f64 = 20.0;
const SHARING_NODES: u64 = 30;

pub struct Improver<'a> {
    plan: &'a Expansion,
    annealer: Option<Annealer<'a>>,
    neighbourhoods: Neighbourhoods<'a>,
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

impl<'a> Improver<'a> {
    /// Annealing works on `unlimited`, the same plan with no limits on its supplies.
    pub async fn new(plan: &'a Expansion, unlimited: &'a Expansion, run: &Run) -> Result<Self, Stopped> {
        let (annealer, neighbourhoods) =
            (Annealer::new(unlimited, run).await?, Neighbourhoods::new(plan, run.rng(0)));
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
        self.credit += work * (self.useful_work / (self.useful_work + self.idle_work)).max(MIN_SHARE);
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
        let is_due = self.coolings < FIRST_COOLINGS || self.annealing_work <= self.neighbourhood_work;
        let Some(annealer) = self.annealer.as_mut().filter(|_| is_due) else {
            let work = self.neighbourhoods.search_one(best, search).await?;
            self.neighbourhood_work += work;
            return Ok(work);
        };
        let (before, sweeps) =
            (annealer.work, (SWEEPS.0 << (self.coolings / 2).min(SWEEPS.1.ilog2().into())).min(SWEEPS.1));
        let cooled = annealer.cool(best, HEATS[self.coolings as usize % 2], sweeps, &search.run).await?;
        let mut work = (annealer.work - before) as f64 + WORK_PER_SLOT * plan.prices.len() as f64;
        let cost = |design: &Design| present_value(plan, design, 0..plan.prices.len());
        match cooled {
            Some(design) if plan.has_short_supply() => {
                work += share_out_supplies(plan, &design, search).await?
            }
            Some(design) => {
                propose(plan, Source::Annealing, Some(design.clone()), search);
                if cost(&design) < (1.0 + PROMISING) * cost(best) {
                    propose(
                        plan,
                        Source::Settling,
                        settle_circuits(plan, &design, &search.run).await?,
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
    let options = MipOptions { node_limit: SHARING_NODES, ..MipOptions::bare() };
    Ok(strong::solve_part(Program::new(plan, &part, design), &options, search).await?.1)
}

/// The cheapest circuits and reroutes for a design's units. Annealing never reroutes just to save on circuits.
async fn settle_circuits(plan: &Expansion, design: &Design, run: &Run) -> Result<Option<Design>, Stopped> {
    let part = Part { links: vec![Freedom::Circuits; plan.links.len()], ..Part::whole(plan) };
    let program = Program::new(plan, &part, design);
    let mut lp = Lp::new(&program.model);
    Ok((lp.solve(run).await? == LpStatus::Optimal).then(|| program.design(&lp.values())))
}
