//! The steps of a traced run. Rings are numbered from 0, in the plan's order.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// After so many steps, the Lagrangian multipliers give this bound.
    Ascend {
        steps: usize,
        bound: f64,
    },
    /// So many pairs of a commodity and a ring go from low to full detail.
    Refine {
        pairs: usize,
    },
    /// The relaxation's optimum, by ring.
    Relax {
        sizes: Vec<f64>,
        cost: f64,
    },
    /// The mean of so many of its optimal vertices.
    Average {
        vertices: usize,
        sizes: Vec<f64>,
    },
    RoundUp {
        ring: usize,
        mean: f64,
        size: u32,
    },
    /// Whole routes are sought within the `limits`, unless that was done before. They need `sizes`.
    /// Without a cost, there are none.
    Route {
        limits: Vec<u32>,
        sizes: Vec<u32>,
        cost: Option<f64>,
        known: bool,
    },
    /// An iteration starts from the rounded sizes.
    Begin {
        iteration: u64,
    },
    /// A ring is drawn from the `candidates` whose γ reaches the `threshold`, and tried one unit smaller.
    /// One unit of it costs `price`, and the relaxation uses the share `used` of its last.
    Draw {
        ring: usize,
        price: f64,
        used: f64,
        gamma: f64,
        threshold: f64,
        candidates: Vec<usize>,
    },
    /// The traffic still fits.
    Shrink {
        ring: usize,
        size: u32,
    },
    /// It does not, and the ring is back at `size`. `stranded` DS3s had no route.
    Restore {
        ring: usize,
        size: u32,
        stranded: Option<f64>,
    },
    /// No ring is left to try. `cost` is that of the cheapest design on the way.
    Finish {
        iteration: u64,
        cost: f64,
    },
    /// The first design of `best`.
    Greedy {
        rings: usize,
    },
    /// The root's relaxation costs `bound`, and violates so many inequalities.
    Cut {
        bound: f64,
        cuts: usize,
    },
    /// A node is split on a size: a ring's, or after the last ring a link's.
    Branch {
        size: usize,
        value: f64,
        bound: f64,
    },
    Anneal {
        moves: usize,
    },
    /// A search over these rings, with all others held.
    Neighbourhood {
        rings: Vec<usize>,
    },
}
