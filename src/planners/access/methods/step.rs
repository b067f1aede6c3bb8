//! The steps of a traced run. Sites are rows of `sites`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::packing::Variant;
use crate::planners::access::Design;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Step {
    /// The start: no DS1, and one DS3 at each locked hub.
    AllTandem { locked_hubs: Vec<usize> },
    /// The paper's step 1 for one office: the savings that beat the price of a DS1 to the POP, and the next.
    InitialValue { site: usize, price: f64, savings: Vec<f64>, refused_saving: Option<f64> },
    /// Those DS1s, homed straight to the POP.
    NoHubs { change: Change, cost: f64 },
    /// Step 2. Unless `proved`, the hub problem was stopped early.
    LocateHubs { change: Change, cost: f64, proved: bool },
    /// One DS1 more along a path of offices and hubs in turn, or one moved around a cycle.
    Augment { sites: Vec<usize>, cycle: bool, saving: f64 },
    /// The end of one variant of step 3. The change is made only if it is `kept`.
    Pack { variant: Variant, change: Change, cost: f64, kept: bool },
    /// A better design from the search over DS3 counts.
    Improve { change: Change, cost: f64 },
    /// The Lagrangian bound.
    Relax { bound: f64 },
    /// Branch-and-cut starts on the pairs that designs cheaper than `ceiling` can use.
    Branch { pairs: usize, ceiling: f64 },
}

#[derive(Serialize)]
pub struct Change {
    /// A site, a hub, and the DS1s added between them.
    ds1: Vec<(usize, usize, i64)>,
    /// A hub, and the DS3s added there.
    ds3: Vec<(usize, i64)>,
}

impl Change {
    pub fn between(old: &Design, new: &Design) -> Self {
        let mut ds1 = BTreeMap::new();
        for (design, sign) in [(old, -1), (new, 1)] {
            for homing in &design.homings {
                *ds1.entry((homing.site, homing.hub)).or_insert(0) += sign * i64::from(homing.ds1);
            }
        }
        let ds3 = old.ds3.iter().zip(&new.ds3).map(|(&old, &new)| i64::from(new) - i64::from(old));
        Self {
            ds1: ds1.into_iter().filter(|&(_, added)| added != 0).map(|((a, b), n)| (a, b, n)).collect(),
            ds3: ds3.enumerate().filter(|&(_, added)| added != 0).collect(),
        }
    }
}
