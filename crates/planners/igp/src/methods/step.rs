use serde::{Deserialize, Serialize};

use crate::presets::Preset;

/// One step of a method. Nodes are rows of the plan, counted from 0.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// The metrics are set by a rule.
    Rule { preset: Preset },
    /// The shortest paths to a destination are found, from each origin with its distance.
    Paths { destination: usize, origins: Vec<(usize, u64)> },
    /// A node passes on all that it has for a destination, in equal parts over these arcs.
    Split { destination: usize, node: usize, traffic: f64, arcs: Vec<usize> },
    /// All traffic is routed, and this arc is the busiest.
    Peak { arc: usize, utilisation: f64 },
    /// A rule is tried as a start.
    Start { preset: Preset, peak: f64 },
    /// Split flows give a bound, with most of its weight on these arcs.
    Relax { failure: Option<usize>, period: usize, arcs: Vec<usize>, bound: f64 },
    /// The metrics of all busy arcs have been raised together, many times.
    Relieve { peak: f64 },
    /// A cooling starts.
    Cool { moves: u64, peak: f64 },
    /// A new metric relieves the `busy` arc of traffic to a destination, and gives the cooling's lowest peak so far.
    Move { kind: MoveKind, busy: usize, destination: usize, arc: usize, metrics: [u32; 2], peak: f64 },
    /// The search heeds a failure from now on.
    Heed { failure: usize, peak: f64 },
    /// The best design with so many changes has been bettered.
    Few { changes: usize, peak: f64 },
    /// The plan's exact model goes to the solver.
    Model,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum MoveKind {
    /// Another path becomes just as short, and takes a share.
    Tie,
    /// Another path becomes the shorter one.
    Divert,
    /// A small change at random.
    Nudge,
}
