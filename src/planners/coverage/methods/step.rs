use serde::Serialize;

/// One step of a method. Sites and areas are rows of the plan, counted from 0.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Step {
    /// A design is begun afresh: only the sites that are locked in are open, and they cover `covered`.
    Begin {
        iteration: u64,
        covered: f64,
    },
    /// A site of the starting design, or of one handed in, is opened.
    Inherit {
        site: usize,
    },
    /// A site is drawn from the `candidates` that add at least α times `best_gain`.
    Add {
        site: usize,
        gain: f64,
        best_gain: f64,
        candidates: usize,
    },
    Exchange {
        closed: usize,
        opened: usize,
        gain: f64,
    },
    /// No exchange helps any more. `best` says whether the design is the best so far.
    Finish {
        constructed: f64,
        covered: f64,
        best: bool,
    },
    Bound {
        bound: f64,
    },
    /// What is left once dominated sites are dropped and areas with the same sites are merged.
    Reduce {
        sites: usize,
        areas: usize,
    },
    Anneal {
        from: f64,
        covered: f64,
        best: bool,
    },
    /// The best mix of several designs is sought among their `sites`.
    Recombine {
        sites: usize,
        covered: f64,
    },
    /// The `open` sites of a region are chosen afresh from its `sites`.
    Region {
        open: usize,
        sites: usize,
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
}
