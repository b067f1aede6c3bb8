//! The steps of a traced run. Rings are numbered from 0, in the plan's order.

use serde::Serialize;

use crate::contract::Search;
use crate::planners::rings::{Design, NAME, Rings};

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Step {
    /// A better design: each ring whose size changes, and by how much.
    Improve { sizes: Vec<(usize, i64)>, cost: f64 },
    /// So many pairs of a commodity and a ring go from low to full detail.
    Refine { pairs: usize },
    /// The GRASP's start: each ring in use, and its mean size over several optimal vertices.
    Average { sizes: Vec<(usize, f64)> },
    /// The GRASP tries a ring one size smaller, picked from so many candidates by the paper's γ.
    Reduce { ring: usize, size: f64, gamma: f64, candidates: usize, feasible: bool },
    /// The end of one of its iterations.
    Configuration { iteration: u64, cost: f64 },
    /// A search over these rings, with all others held.
    Neighbourhood { rings: Vec<usize> },
    /// The tree's bound after a round.
    Bound { bound: f64, open: usize },
}

impl Step {
    pub fn trace(search: &Search<Rings>, step: impl FnOnce() -> Self) {
        search.run.trace(NAME, step);
    }

    pub fn improve(before: Option<&Design>, after: &Design, cost: f64) -> Self {
        let old = |ring: usize| before.map_or(0, |design| design.sizes[ring]);
        let changes =
            after.sizes.iter().enumerate().map(|(ring, &new)| (ring, i64::from(new) - i64::from(old(ring))));
        Self::Improve { sizes: changes.filter(|&(_, change)| change != 0).collect(), cost }
    }
}
