//! Our method: neighbourhood search for designs, and branch-and-cut on Program P for the bound and the proof.

use super::cuts::{self, Strengthened};
use super::neighbourhood::Neighbourhoods;
use super::{Source, Step, greedy, htcpq, propose, reasons, schedule_each_link, usable_routes};
use crate::contract::{Namer, Search};
use crate::planners::expansion::model::Program;
use crate::planners::expansion::{Design, Expansion};
use crate::run::Stopped;
use crate::search::exact::{self, Encoding, Scope};
use crate::solver::lp::{Lp, LpStatus};
use crate::solver::mip::{MipOptions, MipStatus};
use crate::solver::model::Constraint;

/// Before the tree, a round of cuts and a batch of neighbourhoods take turns, so that both figures improve early.
const OPENING_TURNS: usize = 12;
/// The first turns round the LP instead, which finds savings that need many links to change at once.
const ROUNDED_TURNS: usize = 3;
const LINKS_PER_OPENING_ROUND: usize = 2;
/// Between neighbourhoods the tree runs this many nodes for each pass over the links that was in vain.
const NODES_PER_IDLE_PASS: usize = 150;
const NODES_PER_ITERATION: u64 = 20;

pub async fn solve(plan: &Expansion, search: &Search<Expansion>) -> Result<(), Stopped> {
    search.prove(0.0);
    propose(plan, Source::Greedy, greedy::design(plan), search);
    if htcpq::refusal(plan).is_none() {
        propose(plan, Source::Htcpq, htcpq::design(plan, search, None).await?, search);
    }
    search.checkpoint().await?;
    let mut program = Program::whole(plan, Namer::NONE);
    let mut neighbourhoods = Neighbourhoods::new(plan, search.run.rng(0));
    let opening_cuts = open(&program, &mut neighbourhoods, search).await?;
    program.model.constraints.extend(opening_cuts);

    let mut whole = Whole { inner: Strengthened::new(&program), neighbourhoods, nodes_waited: 0 };
    let node_limit =
        search.goal.iterations.map_or(u64::MAX, |rounds| rounds.saturating_mul(NODES_PER_ITERATION));
    let options = MipOptions { gap: search.goal.gap, node_limit, ..MipOptions::default() };
    let (variables, constraints) = (program.model.variables.len(), program.model.constraints.len());
    search.trace(|| Step::Branch { variables, constraints });
    match exact::solve(&program.model, &mut whole, Scope::WholePlan, &options, search).await?.status {
        MipStatus::Infeasible => reasons::refute_supplies(plan, search).await,
        _ => Ok(()),
    }
}

/// Returns the cuts that bind at the end.
async fn open(
    program: &Program<'_>,
    neighbourhoods: &mut Neighbourhoods<'_>,
    search: &Search<Expansion>,
) -> Result<Vec<Constraint>, Stopped> {
    let (mut lp, mut all) = (Lp::new(&program.model), Vec::new());
    let batch = program.plan.links.len().div_ceil(LINKS_PER_OPENING_ROUND);
    for turn in 0..OPENING_TURNS {
        let found = if turn == 0 { Vec::new() } else { cuts::separate(program, &lp.values()) };
        lp.add_rows(&found);
        let cuts = found.len();
        all.extend(found);
        if lp.solve(&search.run).await? != LpStatus::Optimal {
            return Ok(Vec::new());
        }
        if turn == 0 || cuts > 0 {
            search.trace(|| Step::Relax { cuts, bound: lp.objective() });
        }
        search.prove(lp.objective());
        if turn < ROUNDED_TURNS && !program.plan.has_short_supply() {
            let rounded = round_reroutes(program, &lp.values());
            let design = schedule_each_link(program.plan, rounded, &search.run, None).await?;
            propose(program.plan, Source::Rounding, design, search);
        }
        if turn + 1 < ROUNDED_TURNS {
            continue;
        }
        for _ in 0..batch {
            if neighbourhoods.idle_rounds < batch && may_search(neighbourhoods, search) {
                neighbourhoods.search_one(search).await?;
            }
        }
    }
    let rows = (program.model.constraints.len()..).zip(all);
    Ok(rows.filter(|&(row, _)| !lp.is_slack(row)).map(|(_, cut)| cut).collect())
}

/// Rounds the units of each high-usage link, and reroutes what they cannot hold over its busiest route.
fn round_reroutes(program: &Program, values: &[f64]) -> Design {
    let (plan, mut design) = (program.plan, program.plan.empty_design());
    for (index, link) in plan.links.iter().enumerate() {
        for (period, needed) in link.circuits.iter().enumerate() {
            let riding = |route: usize| program.reroutes[route][period].at(values);
            if let Some(route) = usable_routes(plan, link).max_by(|&a, &b| riding(a).total_cmp(&riding(b))) {
                let units = |system| program.units[plan.slot(index, system, period)].at(values).round();
                let held: f64 =
                    plan.systems.iter().enumerate().map(|(system, kind)| units(system) * kind.capacity).sum();
                let mostly_rerouted = riding(route) > needed / 2.0 || held > 0.0;
                design.reroutes[route][period] = if mostly_rerouted { (needed - held).max(0.0) } else { 0.0 };
            }
        }
    }
    design
}

fn may_search(neighbourhoods: &Neighbourhoods, search: &Search<Expansion>) -> bool {
    search.best().is_some() && search.goal.iterations.is_none_or(|most| neighbourhoods.rounds < most)
}

/// The whole program, with neighbourhoods between its nodes.
struct Whole<'a> {
    inner: Strengthened<'a>,
    neighbourhoods: Neighbourhoods<'a>,
    nodes_waited: usize,
}

impl Encoding<Expansion> for Whole<'_> {
    fn design(&self, values: &[f64]) -> Design {
        self.inner.design(values)
    }

    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        self.inner.values(design)
    }

    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        self.inner.separate(values)
    }

    async fn run_heuristic(&mut self, values: &[f64], search: &Search<Expansion>) -> Result<(), Stopped> {
        self.inner.run_heuristic(values, search).await?;
        self.nodes_waited += 1;
        let wait =
            NODES_PER_IDLE_PASS * self.neighbourhoods.idle_rounds / self.inner.program.plan.links.len();
        if self.nodes_waited > wait && may_search(&self.neighbourhoods, search) {
            self.nodes_waited = 0;
            self.neighbourhoods.search_one(search).await?;
        }
        Ok(())
    }
}
