//! Erlang B, group by group, for the explorer.

use serde::Serialize;
use trunkline_core::contract::{Problem, number};
use trunkline_core::traffic::{MAX_ERLANGS, TrunkGroup};

const MAX_GROUPS: u32 = 1_000;
const MAX_CIRCUITS_PER_GROUP: u32 = 10_000;

#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Loss {
    pub circuits: u32,
    /// The share of calls that find every circuit busy.
    pub blocking: f64,
    /// In Erlangs.
    pub overflow: f64,
}

/// The loss with no circuits, with one group of them, such as a DS1's 24, and so on up to `groups`.
pub fn losses(erlangs: f64, circuits_per_group: u32, groups: u32) -> Result<Vec<Loss>, Problem> {
    if !(0.0..=MAX_ERLANGS).contains(&erlangs) {
        return Err(Problem::general(format!(
            "The load must be from 0 to {} Erlangs, but is {erlangs}.",
            number(MAX_ERLANGS)
        )));
    }
    if groups > MAX_GROUPS || circuits_per_group > MAX_CIRCUITS_PER_GROUP {
        let [most, largest] = [MAX_GROUPS, MAX_CIRCUITS_PER_GROUP].map(|most| number(most.into()));
        return Err(Problem::general(format!(
            "There are {groups} groups of {circuits_per_group} circuits, and the limit is {most} of {largest}. Ask for fewer."
        )));
    }
    let mut trunks = TrunkGroup::offered(erlangs);
    let loss = |group| {
        let loss = Loss {
            circuits: group * circuits_per_group,
            blocking: trunks.blocking(),
            overflow: trunks.overflow(),
        };
        trunks.add_circuits(circuits_per_group.into());
        loss
    };
    Ok((0..=groups).map(loss).collect())
}
