//! The steps of a traced run. Sites are rows of `sites`, and `cost` is that of the design in hand afterwards.

use serde::{Deserialize, Serialize};

use super::packing::Variant;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// The start: no DS1, and one DS3 at each locked hub.
    AllTandem,
    /// The paper's step 1 for one office: it leases the DS1s that pay on a line to `hub`.
    Size { site: usize, hub: usize, ds1: u32 },
    /// The end of step 1: `hub` gets the DS3s for all those DS1s.
    Multiplex { hub: usize, ds1: u64, ds3: u32, cost: f64 },
    /// Step 2 has found hubs and homings that save so much. Unless `proved`, it was stopped early.
    Locate { ds1: u64, saving: f64, proved: bool },
    /// Part of what step 2 found: a hub's new count of DS3s, and the offices with their DS1s that it is to serve.
    Hub { hub: usize, before: u32, ds3: u32, tenants: Vec<(usize, u32)>, cost: f64 },
    /// Part of what step 2 found: an office's hubs, each with its DS1s.
    Rehome { site: usize, from: Vec<(usize, u32)>, to: Vec<(usize, u32)>, cost: f64 },
    /// Step 3 starts from the DS3s alone, which have `room` for so many DS1s.
    Empty { variant: Variant, room: u64, cost: f64 },
    /// The first of `sites` leases its `nth` DS1. They are offices and hubs in turn, and each later office
    /// moves a DS1 from the hub before it to the hub after it.
    Augment { sites: Vec<usize>, nth: usize, saving: f64, cost: f64 },
    /// The same moves around a cycle, which starts and ends at a hub.
    Rotate { sites: Vec<usize>, saving: f64, cost: f64 },
    /// No path saves any more. The DS3s that are `idle` are given up.
    Packed { room: u64, idle: u32, cost: f64 },
    /// A packing is set against the design `before` it. `crowded` is an office with too many hubs.
    Judge { variant: Variant, before: f64, crowded: Option<usize>, decides: bool, kept: bool, cost: f64 },
    /// The Lagrangian bound, and the DS3s by site that the relaxation rounds to.
    Relax { bound: f64, ds3: Vec<u32> },
    /// A cooling starts, of so many moves.
    Anneal { moves: usize },
    /// Branch-and-cut starts on the pairs that designs cheaper than `ceiling` can use.
    Branch { pairs: usize, ceiling: f64 },
    /// The paper's exact model goes to the solver.
    Model { variables: usize, constraints: usize },
}
