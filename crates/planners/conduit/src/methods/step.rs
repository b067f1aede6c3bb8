use serde::{Deserialize, Serialize};

/// One step of a method. Nodes, hubs and edges are rows of the plan, counted from 0.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// The cables' plain shortest paths give a first bound.
    Begin {
        bound: f64,
    },
    /// The cable from `origin` raises its dual by `rise`, until a `way` on is tight. It is bound for the hub
    /// `end`, or any. The edges of its `frontier` are the cut around what it has labelled.
    Ascend {
        origin: usize,
        end: Option<usize>,
        rise: f64,
        way: Way,
        frontier: Vec<usize>,
        bound: f64,
    },
    /// The hubs and edges that are tight are taken.
    Take {
        hubs: Vec<usize>,
        edges: usize,
    },
    /// The starting design, or one handed in, is taken up.
    Inherit,
    /// Hubs are chosen as if conduit were free. With neither a closing nor an opening, the choice is made.
    Site {
        closing: Option<usize>,
        opening: Option<usize>,
        cost: f64,
    },
    /// A node that is cut off is joined by digging these edges.
    Join {
        node: usize,
        edges: Vec<usize>,
        cost: f64,
    },
    /// Cables take their shortest paths, and the conduit that none of them uses is `lifted`.
    Settle {
        lifted: Vec<usize>,
        cost: f64,
    },
    /// Add/drop tries one change, which in all has these edges `laid` and `lifted`. The cost is that with it.
    Try {
        change: Change,
        laid: Vec<usize>,
        lifted: Vec<usize>,
        before: f64,
        cost: f64,
        taken: bool,
    },
    /// No single change saves anything.
    Finish {
        cost: f64,
    },
    /// The flow model is built.
    Model {
        cables: usize,
        variables: usize,
        constraints: usize,
    },
    /// Its LP is solved.
    Relax {
        bound: f64,
        hubs: Vec<(usize, f64)>,
        fractional_edges: usize,
    },
    /// Branch-and-bound has ended.
    Compare {
        cost: f64,
        bound: f64,
        gap: f64,
    },
    /// `best` makes its first designs.
    Start,
    /// The conduit alone is bounded as a Steiner tree, with this much of its graph left after `depth` splits.
    Steiner {
        depth: u32,
        edges: usize,
        bound: f64,
    },
    /// It turns to add/drop.
    Improve,
    /// It has bounded the designs in which these hubs are `open` and these `closed`.
    Node {
        open: Vec<usize>,
        closed: Vec<usize>,
        bound: f64,
        fate: NodeOutcome,
    },
    Anneal {
        moves: usize,
    },
}

/// What a step of dual ascent has made tight.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Way {
    Hub(usize),
    /// Of the rise, `toll` went to the conduit, and the rest to the longer cable.
    Edge {
        edge: usize,
        to: usize,
        toll: f64,
    },
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Open(usize),
    Close(usize),
    Add(usize),
    Drop(usize),
}

/// What becomes of a node of the tree.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NodeOutcome {
    Pruned,
    /// On this hub.
    Split(usize),
    /// Every hub is settled.
    Leaf,
    /// A leaf has had more ascents and a MILP.
    Searched {
        closed: bool,
    },
}
