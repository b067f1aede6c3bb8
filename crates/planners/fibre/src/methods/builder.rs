//! Makes whole designs of trees, and improves the best one.

use std::collections::BTreeSet;

use rand::RngExt;
use trunkline_core::contract::{Planner, Search};
use trunkline_core::graph::Forest;
use trunkline_run::{Rng, Stopped, work};
use trunkline_search::steiner::swaps::Swaps;

use super::anneal::anneal;
use super::by_rule::trace_tree;
use super::linear::LinearCosts;
use super::selection::{self, Estimate, Selection};
use super::wiring::{Wiring, design_of};
use super::{Step, areas, goal, locks};
use crate::network::Network;
use crate::{Design, Fibre, Goal};

struct Parameters {
    /// Cable and cabinets are expected to cost a random factor in this range times their lower bound.
    markups: [f64; 2],
    /// A trunk is expected to carry a random share in this range of a cabinet's homes, beside its feeder.
    trunk_shares: [f64; 2],
    swap_passes: usize,
    /// Until a design keeps the budget, each is annealed: the first for this much work for each premises.
    rescue_work: u64,
    max_rescue_work: u64,
}

const PARAMETERS: Parameters = Parameters {
    markups: [1.0, 2.2],
    trunk_shares: [0.15, 0.6],
    swap_passes: 4,
    rescue_work: 40_000,
    max_rescue_work: 4_000_000_000,
};

pub struct Builder<'a> {
    network: &'a Network<'a>,
    costs: &'a LinearCosts,
    search: &'a Search<Fibre>,
    rng: Rng,
    shortest: Forest,
    /// The premises that `shortest` has within reach.
    candidates: Vec<usize>,
    /// For the annealing of a design that passes the budget. It doubles with each use.
    rescue_work: u64,
}

impl<'a> Builder<'a> {
    pub fn new(network: &'a Network<'a>, costs: &'a LinearCosts, search: &'a Search<Fibre>) -> Self {
        let (shortest, candidates) = locks::shortest_forest(network);
        let rescue_work = PARAMETERS.rescue_work * candidates.len() as u64;
        Self { network, costs, search, rng: search.run.rng(0), shortest, candidates, rescue_work }
    }

    /// Chooses premises, reshapes the tree for their cable, and places cabinets. With no swaps, it is quick.
    pub async fn build(
        &mut self,
        trenches: impl IntoIterator<Item = usize>,
        swaps: bool,
    ) -> Result<Option<Design>, Stopped> {
        let trenches = Vec::from_iter(trenches);
        let design = self.build_on(trenches.clone(), swaps).await?;
        if design.is_some() || self.network.locked_cabinets().next().is_none() {
            return Ok(design);
        }
        self.build_on([locks::paths_for_cabinets(self.network), trenches].concat(), false).await
    }

    async fn build_on(&mut self, trenches: Vec<usize>, swaps: bool) -> Result<Option<Design>, Stopped> {
        let (network, search, run) = (self.network, self.search, &self.search.run);
        run.spend(work::visits(16 * network.graph.edge_count())).await?;
        let markup = self.rng.random_range(PARAMETERS.markups[0]..PARAMETERS.markups[1]);
        let forest = network.forest_with(trenches, &self.costs.edges);
        let selection = self.select(&forest, markup);
        let (chosen, left_out) = (selection.chosen(), selection.order.len() - selection.count);
        let mut forest = self.bring_within_reach(forest, chosen);
        trace_tree(network, &forest, chosen, search.if_recorded(), |cost| Step::Choose {
            served: chosen.len(),
            left_out,
            cost,
        });
        if swaps && (network.has_cable_cost() || network.reach.is_finite()) {
            forest = self.swap(forest, chosen).await?;
            trace_tree(network, &forest, chosen, search.if_recorded(), |cost| Step::Swap { cost });
        }
        let plant = Vec::from_iter(self.costs.plant.iter().map(|cost| markup * cost));
        let capacities = areas::place(network, &forest, chosen, &plant, run).await?;
        let served = areas::fill(network, &forest, chosen, |node, _| capacities[node]);
        let design = self.finish(&forest, &served, &selection.order).await?;
        if design.is_none() && search.best().is_none() && matches!(network.plan.goal, Goal::Budget(_)) {
            let work = self.rescue_work;
            self.rescue_work = (2 * work).min(PARAMETERS.max_rescue_work);
            return self.improve(&design_of(network, &forest, served), work).await;
        }
        if let Some((design, cost)) = &design {
            search.trace_state(|| {
                let cabinets = BTreeSet::from_iter(design.served.iter().map(|&[_, cabinet]| cabinet));
                let cabinets =
                    cabinets.into_iter().filter(|&node| network.plan.nodes[node].is_site).collect();
                (Step::Cabinets { cabinets, cost: *cost }, network.plan.pieces(design))
            });
        }
        Ok(design.map(|(design, _)| design))
    }

    /// Anneals a design's areas for this much work.
    pub async fn improve(&mut self, design: &Design, work: u64) -> Result<Option<Design>, Stopped> {
        let network = self.network;
        let forest = network.forest_with(design.trenches.iter().copied(), &self.costs.edges);
        let wiring = Wiring::new(network, &forest, &design.served);
        let digging: f64 = design.trenches.iter().map(|&edge| network.plan.edges[edge].trench_cost).sum();
        let (before, plant) =
            (wiring.cost, wiring.cost - digging - network.plan.home_cost * f64::from(wiring.homes));
        let served =
            anneal(wiring, plant / design.served.len().max(1) as f64, work, &mut self.rng, &self.search.run)
                .await?;
        let Some((design, cost)) = self.finish(&forest, &served, &self.select(&forest, 1.0).order).await?
        else {
            return Ok(None);
        };
        self.search.trace_state(|| (Step::Anneal { before, cost }, network.plan.pieces(&design)));
        Ok(Some(design))
    }

    /// With its cost to build.
    async fn finish(
        &self,
        forest: &Forest,
        served: &[[usize; 2]],
        order: &[usize],
    ) -> Result<Option<(Design, f64)>, Stopped> {
        let (mut wiring, run) = (Wiring::new(self.network, forest, served), &self.search.run);
        if !goal::meet(&mut wiring, order, run).await? {
            return Ok(None);
        }
        if !self.network.is_steiner_problem() {
            goal::trim(&mut wiring, order, run).await?;
        }
        Ok(Some((wiring.design(), wiring.cost)))
    }

    fn select(&self, forest: &Forest, markup: f64) -> Selection {
        let own = |node: usize| {
            let per_home = self.costs.per_home + markup * self.costs.plant[node];
            per_home * f64::from(self.network.homes_of(node)) - self.network.plan.nodes[node].value
        };
        selection::choose(
            self.network,
            forest,
            &self.candidates,
            &Estimate { edges: &self.costs.edges, own: &own },
        )
    }

    /// From the exchange outwards, each premises that is too far takes as much of its shortest path as it must.
    fn bring_within_reach(&self, forest: Forest, chosen: &[usize]) -> Forest {
        let (network, lengths) = (self.network, &self.network.lengths);
        let mut depths = forest.depths(|edge| lengths[edge]);
        if chosen.iter().all(|&node| depths[node] <= network.reach) {
            return forest;
        }
        let (mut is_chosen, mut is_offered) = (vec![false; depths.len()], vec![false; lengths.len()]);
        chosen.iter().for_each(|&node| is_chosen[node] = true);
        for (node, up) in forest.downward() {
            (is_offered[up.edge], depths[node]) =
                (true, depths[node].min(depths[up.node] + lengths[up.edge]));
            let (mut path, mut top, mut length) = (Vec::new(), node, 0.0);
            while let Some(hop) =
                self.shortest.parents[top].filter(|_| is_chosen[node] && depths[top] + length > network.reach)
            {
                path.push((top, hop));
                (top, length) = (hop.node, length + lengths[hop.edge]);
            }
            for (below, hop) in path.into_iter().rev() {
                (is_offered[hop.edge], depths[below]) = (true, depths[hop.node] + lengths[hop.edge]);
            }
        }
        let forest = network.shortest_forest_with(&[], |edge| is_offered[edge]);
        let depths = forest.depths(|edge| lengths[edge]);
        if chosen.iter().all(|&node| depths[node] <= network.reach) { forest } else { self.shortest.clone() }
    }

    /// The cabinets are not placed yet. So n homes beyond an edge are expected to need the cheaper of n fibres, and
    /// one trunk with n / split feeder fibres.
    async fn swap(&mut self, forest: Forest, chosen: &[usize]) -> Result<Forest, Stopped> {
        let (network, split) = (self.network, self.network.plan.split);
        let mut demands = vec![None; forest.parents.len()];
        network.locked_cabinets().for_each(|node| demands[node] = Some(0.0));
        chosen.iter().for_each(|&node| demands[node] = Some(network.homes_of(node).into()));
        let share = self.rng.random_range(PARAMETERS.trunk_shares[0]..PARAMETERS.trunk_shares[1]);
        let has_sites = (0..demands.len()).any(|node| network.may_open(node));
        let trunk =
            if has_sites { (share * f64::from(network.capacity.min(16 * split))) as u32 } else { u32::MAX };
        let price = |homes: u32| {
            network
                .cable_price(homes)
                .min(network.cable_price(homes.min(trunk)) + network.cable_price(homes.div_ceil(split)))
        };
        let prices = Vec::from_iter((0..=network.homes.max(1)).map(price));
        let swaps = Swaps {
            graph: &network.graph,
            roots: &network.exchanges,
            demands: &demands,
            cost: &|edge, homes| network.trench[edge] + network.lengths[edge] * prices[homes as usize],
            is_pinned: &|edge| network.plan.edges[edge].is_locked_in,
            reach: network.reach.is_finite().then_some((&network.lengths, network.reach)),
        };
        swaps.improve(forest, PARAMETERS.swap_passes, &mut self.rng, &self.search.run).await
    }
}
