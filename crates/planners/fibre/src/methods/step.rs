use serde::{Deserialize, Serialize};

/// One step of a method. Nodes are rows of the plan, counted from 0.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// Every premises gets its shortest path to an exchange.
    Paths {
        premises: usize,
        cost: f64,
    },
    /// The premises are chosen, and the trenches that none of them needs are dropped.
    Choose {
        served: usize,
        left_out: usize,
        cost: f64,
    },
    /// A cabinet opens, or an exchange takes the rest.
    Area {
        node: usize,
        homes: u32,
    },
    /// Single premises join or leave, for the locks and the goal.
    Settle {
        cost: f64,
        homes: u32,
    },
    /// `best` starts with the design by rule.
    Start,
    /// The Steiner problem is set up, in which each home left out costs `multiplier` more.
    Relax {
        per_length: f64,
        multiplier: f64,
    },
    /// A dual ascent has bounded it, and left this much of the graph, after `depth` splits.
    Ascend {
        depth: u32,
        nodes: usize,
        edges: usize,
        bound: f64,
    },
    /// Branches are moved where that saves more cable than it adds trench.
    Swap {
        cost: f64,
    },
    /// The dynamic program has placed the cabinets.
    Cabinets {
        cabinets: Vec<usize>,
        cost: f64,
    },
    Anneal {
        before: f64,
        cost: f64,
    },
    /// The plan's exact model goes to the solver.
    Model,
}
