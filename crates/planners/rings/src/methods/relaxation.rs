//! The relaxation at a node: column generation, rounds of cuts, pseudocosts and reduced-cost fixing.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_solver::lp::LpStatus;

use super::Step;
use super::cut_rows::{CutRows, Start};
use super::cuts::{Cuts, built_column, link_column};
use super::local_cuts::Effort;
use super::paths::{PathLp, Relaxed, WHOLE};
use crate::Rings;
use crate::model::{Limits, sizing};
use crate::network::Network;

/// How much is cut, and how a size is chosen to branch on.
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
    nodes_between_separators: u64,
    /// At the root, these are tried in turn while fewer cuts than `enough_cuts` are violated.
    root_efforts: [Effort; 4],
    enough_cuts: usize,
    /// `bound_by_sizes` tries only the first, while fewer than so many are violated.
    enough_size_cuts: usize,
    /// At each of the main tree's other nodes.
    node_effort: Effort,
    /// The root's rounds end once the last `tail_rounds` together have closed less than `min_progress` of the gap.
    tail_rounds: usize,
    min_progress: f64,
    /// The score of a ring's second or later unit is multiplied by this, since that branch decides no link.
    later_unit: f64,
}

const PARAMETERS: Parameters = Parameters {
    root_cut_rounds: 200,
    node_cut_rounds: 1,
    size_cut_rounds: 16,
    rounds_between_growing: 3,
    nodes_between_growing: 3,
    nodes_between_separators: 10,
    root_efforts: [
        Effort { region_size: 0.0, seed_slack: f64::INFINITY },
        Effort { region_size: 8.0, seed_slack: 0.5 },
        Effort { region_size: 12.0, seed_slack: 0.5 },
        Effort { region_size: 16.0, seed_slack: 0.5 },
    ],
    enough_cuts: 10,
    enough_size_cuts: 100,
    node_effort: Effort { region_size: 8.0, seed_slack: 0.1 },
    tail_rounds: 5,
    min_progress: 0.005,
    later_unit: 0.2,
};

/// Where a relaxation is solved, which decides how hard it is cut.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// Before the root, with no demand routed.
    Sizes,
    Root,
    MainTree,
    Neighbourhood,
}

/// All trees share one.
pub struct Relaxation<'a> {
    pub network: &'a Network<'a>,
    pub paths: PathLp<'a>,
    cuts: Cuts<'a>,
    rows: CutRows,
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
        Ok(Self {
            network,
            paths: PathLp::new(network, model, Vec::new()),
            cuts,
            rows: CutRows::default(),
            pseudocosts,
            nodes: 0,
        })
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
            if !self.cut(bound, Place::Sizes, search).await? {
                break;
            }
        }
        self.paths.set_demands_aside(false);
        Ok(())
    }

    /// Adds cuts that the present solution violates, and returns whether there were any.
    async fn cut(&mut self, bound: f64, place: Place, search: &Search<Rings>) -> Result<bool, Stopped> {
        let (values, is_root) = (self.paths.master.lp.values(), matches!(place, Place::Sizes | Place::Root));
        if is_root {
            search.prove(search.objective().map_or(bound, |cost| bound.min(cost)));
        }
        let mut cuts = self.cuts.violated(&values);
        if cuts.is_empty() && (is_root || self.nodes.is_multiple_of(PARAMETERS.nodes_between_growing)) {
            self.cuts.grow_sets(&values, search).await?;
            cuts = self.cuts.violated(&values);
        }
        let (wants_separators, efforts) = match place {
            Place::Root => (cuts.len() < PARAMETERS.enough_cuts, &PARAMETERS.root_efforts[..]),
            Place::MainTree => (
                self.nodes.is_multiple_of(PARAMETERS.nodes_between_separators),
                &[PARAMETERS.node_effort][..],
            ),
            Place::Sizes => (false, &PARAMETERS.root_efforts[..1]),
            Place::Neighbourhood => (false, &[][..]),
        };
        if wants_separators {
            self.cuts.grow_separators(&values, &search.run).await?;
            cuts = self.cuts.violated(&values);
        }
        let enough = if place == Place::Sizes { PARAMETERS.enough_size_cuts } else { PARAMETERS.enough_cuts };
        for &effort in efforts {
            if !is_root || cuts.len() < enough {
                self.cuts.add_local_cuts(&values, effort, &search.run).await?;
                cuts = self.cuts.violated(&values);
            }
        }
        if is_root {
            search.trace(|| Step::Cut { bound, cuts: cuts.len() });
        }
        self.rows.add(&cuts, &self.cuts.pool, &mut self.paths);
        Ok(!cuts.is_empty())
    }

    pub fn start(&self) -> Start {
        self.rows.start(&self.cuts.pool, &self.paths)
    }

    /// Without a start, it goes on from the last solution.
    pub async fn solve(
        &mut self,
        limits: &[Limits],
        start: Option<&Start>,
        cutoff: f64,
        place: Place,
        search: &Search<Rings>,
    ) -> Result<Relaxed, Stopped> {
        self.nodes += 1;
        match start {
            Some(start) => self.rows.restore(start, &self.cuts.pool, &mut self.paths),
            None => self.rows.purge(&self.cuts.pool, &mut self.paths),
        }
        let plan = self.network.plan;
        for (ring, &(least, most)) in limits.iter().enumerate().take(plan.rings.len()) {
            self.paths.master.lp.set_bounds(built_column(plan, ring), least.min(1.0), most.min(1.0));
        }
        self.paths.add_detours(limits, search).await?;
        let rounds =
            if place == Place::Root { PARAMETERS.root_cut_rounds } else { PARAMETERS.node_cut_rounds };
        let mut bounds = Vec::new();
        loop {
            let relaxed = self.paths.solve(limits, cutoff, search).await?;
            let Relaxed::Solved(bound) = relaxed else { return Ok(relaxed) };
            let earlier = bounds.iter().rev().nth(PARAMETERS.tail_rounds - 1);
            let tails_off =
                earlier.is_some_and(|earlier| bound - earlier < PARAMETERS.min_progress * (cutoff - bound));
            if bounds.len() == rounds || tails_off || !self.cut(bound, place, search).await? {
                return Ok(relaxed);
            }
            bounds.push(bound);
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
            let is_later_unit = size < self.network.plan.rings.len() && value > 1.0;
            down * value.fract()
                * up
                * (1.0 - value.fract())
                * if is_later_unit { PARAMETERS.later_unit } else { 1.0 }
        };
        let (lp, plan) = (&self.paths.master.lp, self.network.plan);
        let value = |size: usize| {
            let ring =
                plan.rings.get(size).filter(|_| limits[size].0 == 0.0 && lp.value(size) >= 1.0 - WHOLE);
            let links =
                ring.iter().flat_map(|ring| &ring.links).map(|&link| lp.value(link_column(plan, link)));
            let lit = links.fold(1.0, f64::min);
            (size, if (WHOLE..1.0 - WHOLE).contains(&lit) { lit } else { lp.value(size) })
        };
        (0..limits.len())
            .map(value)
            .filter(|(_, value)| (value - value.round()).abs() > WHOLE)
            .max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    /// Where all sizes are whole: a ring whose limits allow another size, and a value between that and its own.
    pub fn unsettled_ring(&self, limits: &[Limits]) -> Option<(usize, f64)> {
        let ring = (0..self.network.plan.rings.len()).find(|&ring| limits[ring].0 < limits[ring].1)?;
        let size = self.paths.master.lp.value(ring).round();
        Some((ring, if size > limits[ring].0 { size - 0.4 } else { size + 0.4 }))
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
