//! Our method. The Steiner relaxation gives the bound and the trees, which the builder turns into designs. A small plan
//! then goes to the solver for its proof.

use trunkline_core::contract::{Reason, Search, shorten};
use trunkline_run::Stopped;
use trunkline_search::fallback::{self, Decode};
use trunkline_search::steiner::{Progress, Solver};

use super::builder::Builder;
use super::linear::LinearCosts;
use super::relaxation::{MultiplierSearch, Relaxation};
use super::{Step, by_rule};
use crate::network::{LENIENCE, Network};
use crate::{Design, Fibre, Goal};

struct Parameters {
    /// A round takes up to so many steps of the Steiner solver.
    steps_per_round: u32,
    /// It stops after one if the relaxation's own gap is less than this share of its cost, and the plan has other costs.
    close_enough: f64,
    /// Annealing takes this much work for each premises: at first, and at most. It doubles in each round.
    annealing_work: [u64; 2],
    max_annealing_work: u64,
    /// A round has stalled if it closes less than this share of the gap.
    stalled_share: f64,
    /// After one such round, the solver gets a model with up to so many coefficients. It would hardly prove a larger one.
    max_coefficients: f64,
    /// For a larger plan, the search ends after so many in a row.
    max_stalls: u32,
}

const PARAMETERS: Parameters = Parameters {
    steps_per_round: 12,
    close_enough: 3e-4,
    annealing_work: [40_000, 320_000],
    max_annealing_work: 4_000_000_000,
    stalled_share: 0.005,
    max_coefficients: 10_000.0,
    max_stalls: 6,
};

pub async fn solve(network: &Network<'_>, search: &Search<Fibre>) -> Result<(), Stopped> {
    let (plan, costs) = (network.plan, LinearCosts::new(network));
    let relaxation = Relaxation { network, costs: &costs, multiplier: 0.0 };
    search.prove(relaxation.bound(relaxation.problem().offset));
    search.trace(|| Step::Start);
    by_rule::solve(network, search, None).await?;
    let mut builder = Builder::new(network, &costs, search);
    if let Some(remains) = search.take_remains()
        && let Some(design) = builder.build(remains.trenches, false).await?
    {
        search.offer_repaired(design);
    }

    let mut multipliers = MultiplierSearch::new(plan.goal, cost_per_home(network, &costs));
    let mut trees = Trees::new(relaxation, search, &mut builder).await?;
    let [mut annealing_work, most_work] = PARAMETERS
        .annealing_work
        .map(|work| (work * network.premises.len() as u64).min(PARAMETERS.max_annealing_work));
    let mut stalls = 0;
    for round in 1..=search.goal.iterations.unwrap_or(u64::MAX) {
        let earlier_gap = search.gap();
        trees.take_steps(&mut builder).await?;
        if network.is_steiner_problem() {
            if trees.solver.is_finished() {
                break;
            }
            continue;
        }
        // Where cable costs more than digging, the best tree so far is a better start than the Steiner tree.
        let start = match search.best().filter(|_| round % 2 == 0) {
            Some(best) => best.trenches.clone(),
            None => trees.relaxation.trenches(trees.solver.solution()).collect(),
        };
        let built = builder.build(start, true).await?;
        offer(built.clone(), search);
        let overshoots = trees.relaxation.overshoots(trees.solver.solution());
        if let Some(multiplier) = multipliers.after(trees.relaxation.multiplier, overshoots) {
            trees = Trees::new(Relaxation { multiplier, ..relaxation }, search, &mut builder).await?;
            continue;
        }
        let incumbent = search.best();
        for design in built.iter().chain(incumbent.as_deref()) {
            offer(builder.improve(design, annealing_work).await?, search);
        }
        annealing_work = (2 * annealing_work).min(most_work);
        let has_gained = search.gap().is_some_and(|gap| {
            earlier_gap.is_none_or(|earlier| gap < (1.0 - PARAMETERS.stalled_share) * earlier)
        });
        stalls = if has_gained { 0 } else { stalls + 1 };
        let needs_solver = || {
            plan.coefficients() <= PARAMETERS.max_coefficients
                || (search.best().is_none() && fallback::is_small(plan))
        };
        if stalls > 0 && needs_solver() {
            search.trace(|| Step::Model);
            return fallback::solve(plan, search).await;
        }
        if stalls >= PARAMETERS.max_stalls && search.goal.iterations.is_none() && search.best().is_some() {
            search.warn("The search ended without a proof, because its last rounds hardly narrowed the gap.");
            search.run.stop();
            return Err(Stopped);
        }
    }
    fallback::finish(plan, search).await
}

fn offer(design: Option<Design>, search: &Search<Fibre>) {
    design.into_iter().for_each(|design| _ = search.offer(design));
}

/// Roughly, if every edge were dug. It is positive.
fn cost_per_home(network: &Network, costs: &LinearCosts) -> f64 {
    let digging: f64 = costs.edges.iter().filter(|cost| cost.is_finite()).sum();
    Some(costs.per_home + digging / f64::from(network.homes.max(1))).filter(|&cost| cost > 0.0).unwrap_or(1.0)
}

/// The search on one relaxation.
struct Trees<'a> {
    relaxation: Relaxation<'a>,
    solver: Solver<'a, Fibre>,
    search: &'a Search<Fibre>,
    /// The cost of the last tree that was made into a design.
    built: f64,
}

impl<'a> Trees<'a> {
    async fn new(
        relaxation: Relaxation<'a>,
        search: &'a Search<Fibre>,
        builder: &mut Builder<'_>,
    ) -> Result<Self, Stopped> {
        search.trace(|| Step::Relax {
            per_length: relaxation.costs.per_length,
            multiplier: relaxation.multiplier,
        });
        search.checkpoint().await?;
        let solver = Solver::new(
            relaxation.problem(),
            relaxation.network.is_steiner_problem(),
            search,
            search.run.rng(1),
        );
        let mut trees = Self { relaxation, solver, search, built: f64::INFINITY };
        trees.prove()?;
        trees.build(builder).await?;
        Ok(trees)
    }

    async fn take_steps(&mut self, builder: &mut Builder<'_>) -> Result<(), Stopped> {
        let is_whole_plan = self.relaxation.network.is_steiner_problem();
        for _ in 0..PARAMETERS.steps_per_round {
            let Some(Progress { depth, nodes, edges }) = self.solver.step().await? else { break };
            let (cost, relaxed) = (self.solver.solution().cost, self.solver.bound());
            self.search.trace(|| Step::Ascend { depth, nodes, edges, bound: self.relaxation.bound(relaxed) });
            // The design comes first, since the bound may end the search.
            if is_whole_plan {
                self.build(builder).await?;
            }
            self.prove()?;
            if !is_whole_plan && cost - relaxed <= PARAMETERS.close_enough * cost {
                break;
            }
        }
        Ok(())
    }

    async fn build(&mut self, builder: &mut Builder<'_>) -> Result<(), Stopped> {
        let solution = self.solver.solution();
        if std::mem::replace(&mut self.built, solution.cost) > solution.cost {
            offer(builder.build(self.relaxation.trenches(solution), false).await?, self.search);
        }
        Ok(())
    }

    fn prove(&self) -> Result<(), Stopped> {
        let relaxed = self.solver.bound();
        let Relaxation { network, multiplier, .. } = self.relaxation;
        let required: u32 =
            network.plan.nodes.iter().filter(|node| node.must_be_served).map(|node| node.homes).sum();
        // With only the required homes, the relaxation's objective is the cost plus λ for each other home.
        let least = relaxed - multiplier * f64::from(network.homes - required);
        if let Goal::Budget(budget) = network.plan.goal
            && least > budget + 100.0 * LENIENCE * relaxed
        {
            let text = format!(
                "What is locked in costs at least {}, but the budget is {budget}.",
                shorten(least, f64::floor)
            );
            return Err(self.search.refute(vec![Reason::new(text).setting("budget")]));
        }
        self.search.prove(self.relaxation.bound(relaxed));
        Ok(())
    }
}
