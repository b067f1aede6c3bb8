use serde::{Deserialize, Serialize};

/// One step of a method. Sites are rows of the plan, counted from 0.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// A design is begun afresh: only the sites that are locked in are open.
    Begin {
        iteration: u64,
        covered: f64,
    },
    /// The starting design, or one handed in, is taken up.
    Inherit {
        covered: f64,
    },
    /// A site is drawn from the `candidates` that add at least `alpha` times `best_gain`.
    /// `rivals` are the first of the others.
    Add {
        site: usize,
        gain: f64,
        best_gain: f64,
        alpha: f64,
        candidates: usize,
        rivals: Vec<usize>,
        covered: f64,
    },
    Exchange {
        closed: usize,
        opened: usize,
        gain: f64,
        covered: f64,
    },
    /// No exchange helps any more.
    Finish {
        constructed: f64,
        covered: f64,
    },
    /// What is left once dominated sites are dropped and areas with the same sites are merged.
    Reduce {
        sites: usize,
        areas: usize,
    },
    Anneal {
        from: f64,
        covered: f64,
    },
    /// The best mix of several designs is sought among their `sites`.
    Recombine {
        sites: usize,
        covered: f64,
    },
    /// The `open` sites of a region are chosen afresh from its `sites`.
    Region {
        open: usize,
        sites: Vec<usize>,
        covered: f64,
    },
    /// A node is split in two, with `sites` still undecided.
    Branch {
        depth: u32,
        bound: f64,
        sites: usize,
    },
    Prune {
        depth: u32,
        bound: f64,
    },
    /// Under a budget or a target, the site that adds most for its cost is opened.
    Buy {
        site: usize,
        gain: f64,
        covered: f64,
        spent: f64,
    },
    /// A site that the goal can do without is closed.
    Shed {
        site: usize,
    },
    /// So many times, a few sites are closed and others bought.
    Rework {
        moves: u64,
    },
    /// An integer program over so many sites is searched. Only the `whole` one gives a bound.
    Program {
        sites: usize,
        whole: bool,
    },
    /// The general method opens the site that adds most, in a year that is counted from 0.
    Open {
        site: usize,
        year: usize,
    },
    /// One cooling of the general method has ended. `best` is the objective of the best design so far.
    Cool {
        best: Option<f64>,
    },
}
