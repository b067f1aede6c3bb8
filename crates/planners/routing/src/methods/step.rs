use serde::{Deserialize, Serialize};

use crate::Path;

/// One step of a method. Circuits and trunks are rows of the plan, counted from 0. The `trunks` of a protected
/// circuit are those of its path and then of its backup.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// A design is begun afresh, with only the circuits whose paths are `given` by pins and locks.
    Begin { iteration: Option<u64>, given: usize },
    /// The starting design, or one handed in, is taken up.
    Inherit { standing: Standing },
    /// The next circuit takes the fewest trunks with enough residual capacity. The `full` ones have too little.
    Route { circuit: usize, trunks: Path, full: Vec<usize>, standing: Standing },
    /// A circuit is drawn from the `candidates` that would score at most `threshold`, out of those `waiting`,
    /// whose scores run from `least` to `most`. `rivals` are the paths of the first other candidates.
    Draw {
        circuit: usize,
        trunks: Path,
        score: f64,
        least: f64,
        most: f64,
        threshold: f64,
        waiting: usize,
        candidates: usize,
        rivals: Vec<Path>,
    },
    /// No path has enough residual capacity for a circuit, so the design is given up.
    Strand { circuit: usize, full: Vec<usize> },
    /// Every circuit has a path.
    Complete { standing: Standing },
    /// The scores and the peak utilisations are those before and after.
    Reroute { circuit: usize, old: Path, trunks: Path, scores: [f64; 2], peaks: [f64; 2] },
    /// No move of one circuit helps any more.
    Finish { standing: Standing },
    /// The circuits are to fit under a peak utilisation of `target`.
    Negotiate { target: f64 },
    /// Every circuit has had a turn to move under smooth tolls, which leaves this peak and gives this bound.
    Smooth { peak: f64, bound: f64 },
    /// Subgradient steps begin.
    Price { rounds: u32 },
    /// No design whose peak utilisation lies from `low` to `high` scores below `bound`.
    Relax { low: f64, high: f64, bound: f64, closed: bool },
    /// A range is split at this peak utilisation.
    Split { level: f64 },
    /// A range has been searched for designs, which leaves it with this bound.
    Attempt { low: f64, high: f64, bound: f64, closed: bool },
}

/// A score, and what it is made of.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Standing {
    pub score: f64,
    /// D/D₀.
    pub relative_delay: f64,
    pub peak: f64,
    /// The first trunk at the peak.
    pub busiest: Option<usize>,
}
