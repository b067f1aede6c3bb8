//! The relaxation over paths with its cuts, and what has been learnt about branching on it.

use super::Step;
use super::cuts::Cuts;
use super::paths::{Bookmark, PathLp, Relaxed, WHOLE};
use crate::contract::Search;
use crate::planners::rings::Rings;
use crate::planners::rings::model::{Limits, sizing};
use crate::planners::rings::network::Network;
use crate::run::Stopped;
use crate::solver::lp::LpStatus;

/// A design must be cheaper by this share to be worth looking for.
const MIN_GAIN: f64 = 1e-7;
const ROOT_CUT_ROUNDS: usize = 200;
const NODE_CUT_ROUNDS: usize = 3;
const SIZE_CUT_ROUNDS: usize = 10;
const ROUNDS_BETWEEN_GROWING: usize = 3;
const NODES_BETWEEN_TIDYING: u64 = 5;

/// All trees share one.
pub struct Relaxation<'a> {
    pub network: &'a Network<'a>,
    pub paths: PathLp<'a>,
    cuts: Cuts<'a>,
    /// By size, down and up: the sum of the bound's rises per unit moved, and their number.
    history: Vec<[(f64, f64); 2]>,
    nodes: u64,
}

impl<'a> Relaxation<'a> {
    pub async fn new(network: &'a Network<'a>, search: &Search<Rings>) -> Result<Self, Stopped> {
        let mut model = sizing(network);
        // Until a size has been branched on, half its price stands in for its effect.
        let history = model.variables.iter().map(|size| [(size.cost / 2.0, 1.0); 2]).collect();
        let mut cuts = Cuts::new(network.plan, &mut model);
        cuts.list_small_sets(search).await?;
        Ok(Self { network, paths: PathLp::new(network, model, Vec::new()), cuts, history, nodes: 0 })
    }

    /// Cuts the sizes alone, which gives a large plan a bound long before its paths are found.
    pub async fn bound_by_sizes(&mut self, search: &Search<Rings>) -> Result<(), Stopped> {
        let last_alightings = self.network.loading_cost - self.network.fixed_cost;
        self.paths.set_demands_aside(true);
        for round in 1..=SIZE_CUT_ROUNDS {
            if self.paths.lp.solve_to_proof(&search.run).await? != LpStatus::Optimal {
                break;
            }
            let bound = self.paths.lp.proved_bound() + last_alightings;
            if round.is_multiple_of(ROUNDS_BETWEEN_GROWING) {
                self.cuts.grow_sets(&self.paths.lp.values(), search).await?;
            }
            if !self.cut(bound, true, search).await? {
                break;
            }
        }
        self.paths.set_demands_aside(false);
        Ok(())
    }

    /// Adds cuts that the present solution breaks, and returns whether there were any.
    async fn cut(&mut self, bound: f64, is_top: bool, search: &Search<Rings>) -> Result<bool, Stopped> {
        let values = self.paths.lp.values();
        if is_top {
            search.prove(bound.min(cutoff(search)));
            if self.cuts.violated(&values).is_empty() {
                self.cuts.grow_sets(&values, search).await?;
            }
        }
        let cuts = self.cuts.violated(&values);
        if is_top {
            search.trace(|| Step::Cut { bound, cuts: cuts.len() });
        }
        self.paths.lp.add_rows(cuts.iter().copied());
        Ok(!cuts.is_empty())
    }

    pub async fn solve(
        &mut self,
        limits: &[Limits],
        start: Option<&Bookmark>,
        is_top: bool,
        search: &Search<Rings>,
    ) -> Result<Relaxed, Stopped> {
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_BETWEEN_TIDYING) {
            self.paths.tidy();
        }
        if let Some(start) = start {
            self.paths.return_to(start);
        }
        for (ring, &(least, most)) in limits.iter().enumerate().take(self.network.plan.rings.len()) {
            self.paths.lp.set_bounds(self.cuts.built(ring), least.min(1.0), most.min(1.0));
        }
        let mut rounds_left = if is_top { ROOT_CUT_ROUNDS } else { NODE_CUT_ROUNDS };
        loop {
            let relaxed = self.paths.solve(limits, cutoff(search), search).await?;
            let (Relaxed::Solved(bound), 1..) = (&relaxed, rounds_left) else { return Ok(relaxed) };
            if !self.cut(*bound, is_top, search).await? {
                return Ok(relaxed);
            }
            rounds_left -= 1;
        }
    }

    /// Notes by how much the bound rose for each unit that a size was moved.
    pub fn learn(&mut self, size: usize, up: bool, rise: f64) {
        let (sum, count) = &mut self.history[size][usize::from(up)];
        *sum += rise;
        *count += 1.0;
    }

    /// The fractional size that is expected to raise the bound most on both sides.
    pub fn choose(&self) -> Option<(usize, f64)> {
        let score = |&(size, value): &(usize, f64)| {
            let [down, up] = self.history[size].map(|(sum, count)| sum / count);
            down * (value - value.floor()) * up * (value.ceil() - value)
        };
        let values = (0..self.history.len()).map(|size| (size, self.paths.lp.value(size)));
        values
            .filter(|(_, value)| (value - value.round()).abs() > WHOLE)
            .max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    /// Upper limits from reduced costs: any more of these sizes would cost more than `slack`.
    pub fn tighten(&self, limits: &[Limits], slack: f64) -> Vec<(usize, Limits)> {
        let tighter = |(size, &(least, most)): (usize, &Limits)| {
            let rise = self.paths.lp.reduced_cost(size);
            let reach = least + (slack / rise + WHOLE).floor();
            (rise > 0.0 && self.paths.lp.value(size) <= least + WHOLE && reach < most.min(least + 2.0))
                .then_some((size, (least, reach)))
        };
        limits.iter().enumerate().filter_map(tighter).collect()
    }
}

pub fn cutoff(search: &Search<Rings>) -> f64 {
    search.objective().map_or(f64::INFINITY, |cost| cost * (1.0 - MIN_GAIN))
}
