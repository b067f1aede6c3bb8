use serde::{Deserialize, Serialize};

use crate::Route;

/// One step of a method. Nodes and facilities are rows of the plan. They and periods are counted from 0.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// The demands are grouped by these nodes, and the `dropped` facilities are not worth using.
    Prepare { sinks: Vec<usize>, dropped: Vec<usize> },
    /// One period's own optimum.
    Period { period: usize, cost: f64 },
    /// In that optimum, one demand takes several routes.
    Split { period: usize, routes: Vec<Route> },
    /// A period loads a facility more than any `before` it. All that is held then costs `cost`.
    Raise { period: usize, facility: usize, before: f64, load: f64, cost: f64 },
    /// Every facility holds its highest load.
    Hold { cost: f64 },
    /// Each demand takes its shortest path at the lowest prices.
    Direct,
    /// So many periods need routes of their own.
    Bind { periods: usize },
    /// A round of `best` ends with so many paths in the path sets.
    Round { round: u64, paths: usize, cost: f64, bound: f64 },
    /// The simplex method takes over all periods together.
    Simplex { variables: usize, constraints: usize },
    /// The cheapest capacities that meet so many cuts cost this, in whole modules or in fractions.
    Propose { cuts: usize, cost: f64, in_modules: bool },
    /// After a round of ADMM, the highest loads of all states cost this, in any amounts.
    Agree { round: usize, cost: f64 },
    /// After so many steps, the local search has a design of this cost.
    Exchange { steps: u64, cost: f64 },
    /// With their cuts rounded to whole modules, the cheapest capacities cost this.
    Strengthen { cuts: usize, cost: f64 },
    /// The master is solved again for these facilities, with the others held as in the best design.
    Explore { facilities: Vec<usize> },
    /// Of all failure states, so many did not fit. With the capacity that they lacked, all costs this.
    Fit { situations: usize, misfits: usize, cost: f64 },
    /// Every failure state still fits with one module less on this facility.
    Trim { facility: usize },
}
