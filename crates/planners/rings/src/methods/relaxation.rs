//! The relaxation at a node: column generation, rounds of cuts, pseudocosts and reduced-cost fixing.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_search::path_master::WarmStart;
use trunkline_solver::lp::LpStatus;

use super::Step;
use super::cuts::Cuts;
use super::paths::{PathLp, Relaxed, WHOLE};
use crate::Rings;
use crate::model::{Limits, sizing};
use crate::network::Network;

/// How much is cut, and how often the LP is purged.
struct Parameters {
    /// The rounds of cuts at the main tree's root.
    root_cut_rounds: usize,
    /// The rounds at any other node.
    node_cut_rounds: usize,
    /// The rounds of `bound_by_sizes`.
    size_cut_rounds: usize,
    /// Of those, one in so many grows new sets of nodes even if pooled cuts are violated.
    rounds_between_growing: usize,
    /// Below the root, one node in so many grows new sets once no pooled cut is violated.
    nodes_between_growing: u64,
    /// Idle paths and cuts are dropped once in so many nodes.
    nodes_between_purges: u64,
}

const PARAMETERS: Parameters = Parameters {
    root_cut_rounds: 200,
    node_cut_rounds: 3,
    size_cut_rounds: 10,
    rounds_between_growing: 3,
    nodes_between_growing: 3,
    nodes_between_purges: 5,
};

/// All trees share one.
pub struct Relaxation<'a> {
    pub network: &'a Network<'a>,
    pub paths: PathLp<'a>,
    cuts: Cuts<'a>,
    /// By size, down and up: the sum of the bound's rises per unit moved, and their number.
    pseudocosts: Vec<[(f64, f64); 2]>,
    nodes: u64,
}

impl<'a> Relaxation<'a> {
    pub async fn new(network: &'a Network<'a>, search: &Search<Rings>) -> Result<Self, Stopped> {
        let mut model = sizing(network);
        // Until a size has been branched on, half its price stands in for its effect.
        let pseudocosts = model.variables.iter().map(|size| [(size.cost / 2.0, 1.0); 2]).collect();
        let mut cuts = Cuts::new(network.plan, &mut model);
        cuts.list_small_sets(search).await?;
        Ok(Self { network, paths: PathLp::new(network, model, Vec::new()), cuts, pseudocosts, nodes: 0 })
    }

    /// Solves the relaxation with no demand routed, and the cuts alone to force the sizes up. That gives a
    /// large plan a bound long before its paths are found. The bound is the LP's, plus the one crossing per
    /// DS3 that `fixed_cost` refunds.
    pub async fn bound_by_sizes(&mut self, search: &Search<Rings>) -> Result<(), Stopped> {
        let last_alightings = self.network.loading_cost - self.network.fixed_cost;
        self.paths.set_demands_aside(true);
        for round in 1..=PARAMETERS.size_cut_rounds {
            if self.paths.master.lp.solve_to_proof(&search.run).await? != LpStatus::Optimal {
                break;
            }
            let bound = self.paths.master.lp.proved_bound() + last_alightings;
            if round.is_multiple_of(PARAMETERS.rounds_between_growing) {
                self.cuts.grow_sets(&self.paths.master.lp.values(), search).await?;
            }
            if !self.cut(bound, true, search).await? {
                break;
            }
        }
        self.paths.set_demands_aside(false);
        Ok(())
    }

    /// Adds cuts that the present solution violates, and returns whether there were any.
    async fn cut(&mut self, bound: f64, is_root: bool, search: &Search<Rings>) -> Result<bool, Stopped> {
        let values = self.paths.master.lp.values();
        if is_root {
            search.prove(search.objective().map_or(bound, |cost| bound.min(cost)));
        }
        let may_grow = is_root || self.nodes.is_multiple_of(PARAMETERS.nodes_between_growing);
        if may_grow && self.cuts.violated(&values).is_empty() {
            self.cuts.grow_sets(&values, search).await?;
        }
        let cuts = self.cuts.violated(&values);
        if is_root {
            search.trace(|| Step::Cut { bound, cuts: cuts.len() });
        }
        self.paths.master.lp.add_rows(cuts.iter().copied());
        Ok(!cuts.is_empty())
    }

    pub async fn solve(
        &mut self,
        limits: &[Limits],
        start: Option<&WarmStart>,
        cutoff: f64,
        is_root: bool,
        search: &Search<Rings>,
    ) -> Result<Relaxed, Stopped> {
        self.nodes += 1;
        if self.nodes.is_multiple_of(PARAMETERS.nodes_between_purges) {
            self.paths.purge();
        }
        if let Some(start) = start {
            self.paths.master.restore(start);
        }
        for (ring, &(least, most)) in limits.iter().enumerate().take(self.network.plan.rings.len()) {
            self.paths.master.lp.set_bounds(self.cuts.built(ring), least.min(1.0), most.min(1.0));
        }
        let mut rounds_left = if is_root { PARAMETERS.root_cut_rounds } else { PARAMETERS.node_cut_rounds };
        loop {
            let relaxed = self.paths.solve(limits, cutoff, search).await?;
            let (Relaxed::Solved(bound), 1..) = (&relaxed, rounds_left) else { return Ok(relaxed) };
            if !self.cut(*bound, is_root, search).await? {
                return Ok(relaxed);
            }
            rounds_left -= 1;
        }
    }

    /// Records by how much the bound rose for each unit that a size was moved.
    pub fn update_pseudocost(&mut self, size: usize, up: bool, rise: f64) {
        let (sum, count) = &mut self.pseudocosts[size][usize::from(up)];
        *sum += rise;
        *count += 1.0;
    }

    /// Pseudocost branching by the product rule: the size with the highest `ψ⁻ f × ψ⁺ (1 − f)`, where `f` is
    /// its fractional part and `ψ` its mean rise in each direction.
    ///
    /// A ring of a unit or more may have links that are only partly lit. Its value is then the least of theirs, so
    /// that one child has no such ring and the other pays for all its links.
    pub fn branching_variable(&self, limits: &[Limits]) -> Option<(usize, f64)> {
        let score = |&(size, value): &(usize, f64)| {
            let [down, up] = self.pseudocosts[size].map(|(sum, count)| sum / count);
            down * (value - value.floor()) * up * (value.ceil() - value)
        };
        let (lp, rings) = (&self.paths.master.lp, &self.network.plan.rings);
        let value = |size: usize| {
            let ring = rings.get(size).filter(|_| limits[size].0 == 0.0 && lp.value(size) >= 1.0 - WHOLE);
            let links = ring.iter().flat_map(|ring| &ring.links).map(|&link| lp.value(rings.len() + link));
            let lit = links.fold(1.0, f64::min);
            (size, if (WHOLE..1.0 - WHOLE).contains(&lit) { lit } else { lp.value(size) })
        };
        (0..limits.len())
            .map(value)
            .filter(|(_, value)| (value - value.round()).abs() > WHOLE)
            .max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    /// Reduced-cost fixing: a size at its lower bound `l`, with reduced cost `c > 0`, is at most
    /// `l + ⌊slack / c⌋`, where `slack` is the cutoff less the node's bound. Only limits below `l + 2` are
    /// returned.
    pub fn fix_by_reduced_costs(&self, limits: &[Limits], slack: f64) -> Vec<(usize, Limits)> {
        let tighter = |(size, &(least, most)): (usize, &Limits)| {
            let reduced_cost = self.paths.master.lp.reduced_cost(size);
            let upper = least + (slack / reduced_cost + WHOLE).floor();
            (reduced_cost > 0.0
                && self.paths.master.lp.value(size) <= least + WHOLE
                && upper < most.min(least + 2.0))
            .then_some((size, (least, upper)))
        };
        limits.iter().enumerate().filter_map(tighter).collect()
    }
}
