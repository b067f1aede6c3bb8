//! Branch-and-cut on the master, for the whole plan and for neighbourhoods of the incumbent.
//!
//! A whole solution counts only once every state has been routed in it.

use rand::RngExt;
use trunkline_core::contract::Reason;
use trunkline_core::graph::ShortestPaths;
use trunkline_run::order::nth_smallest;
use trunkline_run::{Duty, Packed, Pending, Stopped};
use trunkline_search::exact::SHARED_WITHIN;
use trunkline_search::neighbourhood::{Budget, Effort, Lns, Neighbourhoods, Sizes};
use trunkline_solver::mip::{self, ExternalIncumbent, Hooks, MipOptions, MipStatus};
use trunkline_solver::model::{Constraint, Model};

use super::local_search::LocalSearch;
use super::parameters::PARAMETERS;
use super::{Benders, Step};
use crate::{Capacity, Design};

/// The work that each part of the search has had.
#[derive(Default)]
pub struct Accounts {
    pub start: u64,
    neighbourhoods: u64,
    local_search: u64,
    repairs: u64,
    routing: u64,
}

struct Heuristics {
    lns: Lns,
    local_search: LocalSearch,
}

struct TreeHooks<'b, 'a> {
    benders: &'b mut Benders<'a>,
    /// Only the tree of the whole plan has them.
    heuristics: Option<&'b mut Heuristics>,
    /// The search of a neighbourhood is given up at this count of work.
    last_work: u64,
}

impl Benders<'_> {
    pub(super) async fn branch_and_cut(&mut self) -> Result<(), Stopped> {
        let (search, edges) = (self.search, self.network.facilities.len() as f64);
        let mut model = self.master.model.clone();
        model.constraints.extend(self.relaxation.binding_rows());
        self.rooted = model.clone();
        let sizes = Sizes {
            first: PARAMETERS.first_part,
            min: PARAMETERS.least_part,
            max: 0.8 * edges,
            step: 1.0,
            share: 0.0,
        };
        let mut heuristics = Heuristics { lns: Lns::new(sizes), local_search: LocalSearch::default() };
        let strong_branching =
            self.network.facilities.len() * self.network.plan.years.len() <= PARAMETERS.max_probed_edges;
        let options = MipOptions {
            gap: search.goal.gap,
            node_limit: self.rounds_left,
            strong_branching,
            shared_within: Some(SHARED_WITHIN),
            subject: Some(Packed::new(&"modules")),
            ..tree_options()
        };
        self.accounts.start = search.run.work_done();
        let mut hooks = TreeHooks { benders: self, heuristics: Some(&mut heuristics), last_work: u64::MAX };
        let result = mip::solve(&model, &options, &mut hooks, &search.run).await;
        search.checkpoint().await?;
        search.obstacle.set(result.obstacle);
        if result.status == MipStatus::Infeasible {
            return Err(search.refute(vec![Reason::new(
                "No choice of modules keeps all of the plan's limits and locks.",
            )]));
        }
        // With 1+1 demands the master is only a relaxation, and its optimum may be no design.
        if search.has_ended_early()
            && search.goal.iterations.is_none()
            && !trunkline_search::fallback::is_small(self.network.plan)
        {
            heuristics
                .lns
                .run(self, Budget { failures: PARAMETERS.last_failures, ..Budget::rounds(u64::MAX) }, search)
                .await?;
        }
        Ok(())
    }

    /// Routes all states in a whole solution. That gives a design, or cuts that exclude it.
    async fn examine(&mut self, values: &[f64]) -> Result<(), Stopped> {
        if !self.combinatorial_rows(values, PARAMETERS.whole_effort).is_empty() {
            return Ok(());
        }
        let (capacities, cost) = (self.master.capacities(values), self.master.model.objective(values));
        self.search.trace(|| Step::Propose { cuts: self.master.cut_count(), cost, in_modules: true });
        let misfits = self.route_states(&capacities, PARAMETERS.tree_misfits, false).await?;
        if misfits == 0 {
            self.price_routing(&capacities).await?;
            if !self.has_pairs {
                let cost = self.offer(Some(values));
                self.search.trace(|| Step::Fit {
                    situations: self.order.len(),
                    misfits,
                    cost: cost.unwrap_or_default(),
                });
                return Ok(());
            }
        }
        let before = self.search.run.work_done();
        if misfits == 0 || self.may_spend(self.accounts.repairs, PARAMETERS.repair_share) {
            self.repair(capacities, Some(values)).await?;
            self.accounts.repairs += self.search.run.work_done() - before;
        }
        Ok(())
    }

    fn may_spend(&self, spent: u64, share: f64) -> bool {
        spent as f64 <= share * (self.search.run.work_done() - self.accounts.start) as f64
    }
}

fn tree_options() -> MipOptions {
    // The solver's own neighbourhoods would not see the pool.
    MipOptions { lazy_rows: true, neighbourhoods: false, ..MipOptions::default() }
}

impl Hooks for TreeHooks<'_, '_> {
    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        if self.benders.search.run.work_done() > self.last_work {
            // No solution meets this row, which ends the search.
            return vec![Constraint::at_least([], 1.0)];
        }
        self.benders.combinatorial_rows(
            values,
            if self.heuristics.is_some() { PARAMETERS.node_effort } else { PARAMETERS.part_effort },
        )
    }

    fn examine<'a>(&'a mut self, values: &'a [f64]) -> Pending<'a> {
        Box::pin(async move {
            if self.benders.search.run.work_done() > self.last_work {
                Ok(())
            } else {
                self.benders.examine(values).await
            }
        })
    }

    fn run_heuristic<'a>(&'a mut self, values: &'a [f64]) -> Pending<'a> {
        Box::pin(async move {
            let (search, benders) = (self.benders.search, &mut *self.benders);
            let before = search.run.work_done();
            if benders.may_spend(benders.accounts.routing, PARAMETERS.routing_share) {
                benders.separate_by_routing(values, PARAMETERS.tree_misfits).await?;
                benders.accounts.routing += search.run.work_done() - before;
            }
            let share = match search.run.duty() {
                Duty::Both => PARAMETERS.neighbourhood_share,
                Duty::Bound => PARAMETERS.neighbourhood_share / 4.0,
                Duty::Designs => 0.95,
            };
            if let Some(Heuristics { lns, local_search }) = &mut self.heuristics {
                let local_share =
                    if benders.may_search_locally() { share * PARAMETERS.local_share } else { 0.0 };
                while local_share > 0.0 && benders.may_spend(benders.accounts.local_search, local_share) {
                    let (before, allowance) =
                        (search.run.work_done(), PARAMETERS.local_work * (benders.order.len() as f64).sqrt());
                    benders
                        .search_locally(local_search, allowance.min((before + 1) as f64 / 4.0) as u64 + 1)
                        .await?;
                    benders.accounts.local_search += search.run.work_done() - before;
                }
                let share = share - local_share;
                while benders.may_spend(benders.accounts.neighbourhoods, share) {
                    let work = lns.run(benders, Budget::rounds(1), search).await?;
                    benders.accounts.neighbourhoods += work as u64;
                    if work == 0.0 {
                        break;
                    }
                }
            }
            Ok(())
        })
    }

    fn external_incumbent(&mut self) -> Option<ExternalIncumbent> {
        Some(ExternalIncumbent { objective: self.benders.search.objective()?, values: None })
    }

    fn on_bound(&mut self, bound: f64) {
        if self.heuristics.is_some() {
            self.benders.search.prove(bound);
        }
    }
}

impl Neighbourhoods<Capacity> for Benders<'_> {
    /// The master, with all else held as in the incumbent.
    type Part = Model;

    /// Frees the edges nearest to one node or two, in one year or in several.
    fn choose(&mut self, incumbent: &Design, size: f64) -> Model {
        let (graph, years) = (&self.network.graph, self.network.plan.years.len() as u32);
        let (values, mut model) = (self.master.values_of(incumbent), self.rooted.clone());
        let first = self.rng.random_range(0..years);
        let span = first as usize..(first + 1 + self.rng.random_range(0..(years - first).min(3))) as usize;
        let centres = Vec::from_iter(
            (0..self.rng.random_range(1..3u32))
                .map(|_| self.rng.random_range(0..graph.node_count() as u32) as usize),
        );
        let lengths = Vec::from_iter((0..graph.edge_count()).map(|_| libm::pow(self.rng.random(), 2.0)));
        let mut tree = ShortestPaths::new(graph);
        tree.grow_from_all(centres, |hop| lengths[hop.edge]);
        let mut distances = Vec::from_iter(
            (0..graph.edge_count())
                .map(|edge| graph.ends(edge).iter().map(|&end| tree.distance(end)).sum::<f64>()),
        );
        let (all, count) = (distances.clone(), (size / (span.len() as f64).sqrt()) as usize);
        let radius = nth_smallest(&mut distances, count.min(graph.edge_count() - 1));
        for (year, columns) in self.master.holdings.0.iter().enumerate() {
            let held = columns
                .iter()
                .zip(&all)
                .filter(|&(_, &distance)| distance >= radius || !span.contains(&year));
            for variable in held
                .flat_map(|(columns, _)| columns.variables())
                .filter(|&variable| self.rooted.variables[variable].integer)
            {
                (model.variables[variable].lower, model.variables[variable].upper) =
                    (values[variable].round(), values[variable].round());
            }
        }
        self.search.trace(|| Step::Explore {
            facilities: (0..all.len())
                .filter(|&edge| all[edge] < radius)
                .map(|edge| self.network.facilities[edge])
                .collect(),
        });
        model
    }

    async fn solve(&mut self, model: Model, _: &Design, failures: u64) -> Result<Effort, Stopped> {
        let (search, before) = (self.search, self.search.run.work_done());
        let allowance = PARAMETERS.part_work
            * (1.0 + failures as f64 / PARAMETERS.patience)
            * (self.order.len() as f64).sqrt();
        let last_work = before + allowance as u64;
        let options = MipOptions { cuts: false, diving: false, strong_branching: false, ..tree_options() };
        let mut hooks = TreeHooks { benders: self, heuristics: None, last_work };
        Box::pin(mip::solve(&model, &options, &mut hooks, &search.run)).await;
        search.checkpoint().await?;
        let after = search.run.work_done();
        Ok(Effort { is_exhausted: after <= last_work, work: (after - before + 1) as f64 })
    }
}
