//! What a planner works out by itself and then measures by. An edit can shift it, and with it the objective.

use serde::{Deserialize, Serialize};

use super::listed;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Basis {
    /// Starts a sentence, such as "The automatic alternate route".
    pub name: String,
    /// Ends it, with what follows for the result.
    pub effect: String,
    /// Its value for each row, by id. One of the whole plan has an empty id.
    pub values: Vec<[String; 2]>,
}

impl Basis {
    /// A sentence for each basis that both plans have, with different values.
    pub fn shifts(before: &[Self], after: &[Self]) -> Vec<String> {
        let shift = |new: &Self| {
            let old = before.iter().find(|old| old.name == new.name)?;
            let old: std::collections::HashMap<_, _> =
                old.values.iter().map(|[id, value]| (id, value)).collect();
            let changed = Vec::from_iter(new.values.iter().filter_map(|[id, value]| {
                old.get(id).filter(|&&earlier| earlier != value).map(|&earlier| (id, earlier, value))
            }));
            let what = match changed[..] {
                [] => return None,
                [(id, earlier, value)] if id.is_empty() => format!("went from {earlier} to {value}"),
                _ => format!("changed for {}", listed(changed.iter().map(|(id, ..)| id))),
            };
            Some(format!("{} {what}, {}.", new.name, new.effect))
        };
        after.iter().filter_map(shift).collect()
    }
}
