//! Branch-and-bound on the sites' years, with the Lagrangian bound at each node.

use std::rc::Rc;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_search::lagrangian::volume::{self, StepRule, Volume};
use trunkline_search::tree::{self, Brancher, Outcome, Tree};

use super::bound::{Relaxation, VOLUME};
use super::layout::{Layout, Window};
use super::schedule;
use crate::Coverage;
use crate::methods::Step;

/// Of the work at a node.
struct Parameters {
    /// An ascent has so many steps. Between ascents, the rows are renewed and the node may be pruned.
    steps: usize,
    max_ascents: u32,
    /// The ascents end once one closes less than this share of the way to the cutoff.
    least_progress: f64,
    /// A node starts near its best multipliers, and has few steps for its mean solution.
    volume: volume::Parameters,
}

const PARAMETERS: Parameters = Parameters {
    steps: 20,
    max_ascents: 10,
    least_progress: 0.05,
    volume: volume::Parameters { averaging: 0.08, first_step_size: 0.03, ..VOLUME },
};

#[derive(Serialize, Deserialize)]
pub struct Node {
    windows: Vec<Window>,
    depth: u32,
    /// The parent's multipliers, and each area's site e.
    start: Rc<(Vec<f32>, Vec<u32>)>,
}

impl tree::Node for Node {
    fn heap_bytes(&self) -> usize {
        2 * (self.windows.len() + self.start.0.len() + self.start.1.len())
    }
}

impl Node {
    pub fn root(relaxation: &Relaxation, volume: &Volume) -> Self {
        // Rounded down, they stay within their domains.
        let narrowed = volume.multipliers.iter().map(|&multiplier| (multiplier as f32).next_down().max(0.0));
        Self {
            windows: relaxation.windows.clone(),
            depth: 0,
            start: Rc::new((narrowed.collect(), relaxation.spared.clone())),
        }
    }
}

pub struct Splitter<'a> {
    pub layout: &'a Layout,
    pub relaxation: Relaxation<'a>,
    pub search: &'a Search<Coverage>,
}

impl Splitter<'_> {
    /// Whether the sites that must open fit the limits, and those that may open make up a count.
    fn has_room(&self, windows: &[Window]) -> bool {
        let layout = self.layout;
        let spent = |end: usize, year: u8| -> f64 {
            windows
                .iter()
                .zip(&layout.costs)
                .filter(|(window, _)| window[end] <= year)
                .map(|(_, cost)| cost)
                .sum()
        };
        (0..)
            .zip(&layout.limits)
            .all(|(year, &limit)| spent(1, year) <= limit && (!layout.is_count || spent(0, year) >= limit))
    }

    /// Takes from each window the years at its ends in which the bound rules the site out.
    fn narrow(&self, tree: &mut Tree<'_, Coverage, Node>) -> Vec<Window> {
        let (mut windows, sign) = (self.relaxation.windows.clone(), self.search.sense().sign());
        for (site, [first, last]) in windows.iter_mut().enumerate() {
            while first < last && tree.prune(sign * self.relaxation.bound_with(site, *first)) {
                *first += 1;
            }
            while first < last && tree.prune(sign * self.relaxation.bound_with(site, *last)) {
                *last -= 1;
            }
        }
        windows
    }

    /// The site and year whose opening is most in doubt, weighed by the profit at stake.
    fn choose(&self, windows: &[Window], openings: &[f64]) -> Option<(usize, u8)> {
        const LEAST_DOUBT: f64 = 1e-6;
        let cells = windows
            .iter()
            .enumerate()
            .flat_map(|(site, &[first, last])| (first..last).map(move |year| (site, year)));
        let stake = |&(site, year): &(usize, u8)| {
            let cell = usize::from(year) * windows.len() + site;
            (openings[cell] * (1.0 - openings[cell])).max(LEAST_DOUBT) * self.relaxation.best.profits[cell]
        };
        cells.max_by(|a, b| stake(a).total_cmp(&stake(b)))
    }

    fn audit(&self, bound: f64) {
        self.search.audit(bound, |optimum| {
            let mut years = self.layout.years_in(optimum).into_iter().zip(&self.relaxation.windows);
            years.all(|(year, &[first, last])| (first..=last).contains(&year))
        });
    }
}

impl Brancher<Coverage> for Splitter<'_> {
    type Node = Node;

    async fn process(
        &mut self,
        node: Node,
        tree: &mut Tree<'_, Coverage, Node>,
    ) -> Result<Outcome<Node>, Stopped> {
        let (search, depth, sign) = (self.search, node.depth, self.search.sense().sign());
        if !self.has_room(&node.windows) {
            return Ok(Outcome::Solved);
        }
        self.relaxation.windows = node.windows;
        self.relaxation.spared.clone_from(&node.start.1);
        let mut volume = self
            .relaxation
            .start(node.start.0.iter().map(|&value| value.into()).collect(), PARAMETERS.volume);
        for ascent in 0..PARAMETERS.max_ascents {
            let (before, cutoff) = (volume.bound, sign * tree.cutoff());
            if tree.is_cut_off(sign * before) {
                break;
            }
            volume
                .ascend(&mut self.relaxation, StepRule::Plain, PARAMETERS.steps, u64::MAX, &search.run)
                .await?;
            self.relaxation.respare(&volume);
            if ascent > 0 && volume.bound - before < PARAMETERS.least_progress * (cutoff - before) {
                break;
            }
        }
        self.audit(sign * volume.bound);
        tree.tighten(sign * volume.bound);
        let bound = tree.node_bound();
        if tree.is_cut_off(bound) {
            search.trace(|| Step::Prune { depth, bound });
            return Ok(Outcome::Closed);
        }

        let windows = self.narrow(tree);
        let Some((site, year)) = self.choose(&windows, &volume.mean_solution) else {
            schedule::offer(self.layout, &Vec::from_iter(windows.iter().map(|window| window[0])), search);
            return Ok(Outcome::Solved);
        };
        search.trace(|| Step::Branch {
            depth,
            bound,
            sites: windows.iter().filter(|[first, last]| first < last).count(),
        });
        let (start, [first, last]) = (Node::root(&self.relaxation, &volume).start, windows[site]);
        let children = [[year + 1, last], [first, year]].map(|window| {
            let mut windows = windows.clone();
            windows[site] = window;
            Node { windows, depth: depth + 1, start: Rc::clone(&start) }
        });
        Ok(Outcome::Branched(children.into()))
    }
}
