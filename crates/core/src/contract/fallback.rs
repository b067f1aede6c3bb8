//! What an import assumes where the files lack something that the planner needs.

use serde::{Deserialize, Deserializer, Serialize};

use super::OtherKeys;
use crate::table::{Cell, Table};

/// The column, in any table, that lists which of the row's cells were assumed. It moves with its row.
pub const ASSUMED: &str = "assumed";

pub fn is_assumed(table: &Table, row: usize, column: &str) -> bool {
    table.cell(row, ASSUMED).as_list().unwrap_or_default().iter().any(|mark| mark.as_text() == Some(column))
}

/// How values that the user did not give were arrived at, or how an ambiguous file was read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Assumption {
    /// The setting that was assumed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub setting: Option<String>,
    /// The table that it concerns.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table: Option<String>,
    /// The column. It holds for the rows whose `assumed` lists this name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
    /// What was assumed, as a sentence.
    pub text: String,
    /// The table's rows are the planner's generated candidates, written in.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<bool>"))]
    pub adopted: bool,
    #[serde(flatten)]
    #[cfg_attr(feature = "typescript", ts(skip))]
    #[doc(hidden)]
    pub other: OtherKeys,
}

impl Assumption {
    /// `names` are those of the setting, the table and the column.
    #[doc(hidden)]
    pub fn new(names: [Option<&str>; 3], text: String) -> Self {
        let [setting, table, column] = names.map(|name| name.map(str::to_owned));
        Self { setting, table, column, text, ..Self::default() }.migrated()
    }

    /// Plans that were saved before there was the key `adopted` have only this sentence.
    fn migrated(self) -> Self {
        let sentence = "The generated candidates are now part of the plan, so new places and links get none.";
        Self { adopted: self.adopted || self.text == sentence, ..self }
    }

    pub(super) fn read_all<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Self>, D::Error> {
        Ok(Vec::<Self>::deserialize(input)?.into_iter().map(Self::migrated).collect())
    }
}

/// A planner's fallbacks apply in order. Their numbers are placeholders.
#[derive(Debug, Clone)]
pub enum Fallback {
    /// One value for the rows that have neither this column nor any of `unless`.
    Value { table: &'static str, column: &'static str, value: Cell, unless: &'static [&'static str] },
    /// The same for a bandwidth. An import takes the number as it stands, and a plan that is started from nothing
    /// converts it from Mbit/s to its own rate.
    Bandwidth { table: &'static str, column: &'static str, megabits: f64 },
    /// A link's length times a rate. With no length to be had, the link counts as a typical one.
    ByLength { column: &'static str, per_mile: f64 },
    /// The same, but only where the planner could not measure the link itself, and `unless` is lacking.
    Unmeasured { column: &'static str, per_mile: f64, unless: &'static [&'static str] },
    /// Traffic from a gravity model, with this mean. With `within`, it is scaled to fit that column of the links.
    Gravity { column: &'static str, mean: f64, within: Option<&'static str> },
    /// A table of equipment.
    Rows { table: &'static str, rows: Table },
    /// Every place in `from` is also a candidate, unless `from` has the column `unless`.
    Candidates { table: &'static str, from: &'static str, unless: Option<&'static str> },
    /// A setting's first value in a plan that is started from nothing. An import asks for it instead.
    Starting { setting: &'static str, value: f64 },
    /// The setting names the most central row of the table that it refers to.
    Central { setting: &'static str },
    /// The nodes that were added where lines on a map meet get this value.
    Junctions { column: &'static str, value: &'static str },
    /// Unless the links are a topology, a node with this value is added beside each of the largest nodes.
    BesideLargest { column: &'static str, value: &'static str },
    /// The planner takes a town. The spur from a premises to the nearest street gets this flag. One that no street
    /// reaches, or only with a spur longer than the setting `longest`, is locked out.
    Drops { column: &'static str, longest: &'static str },
    /// Unless a node has this value, one that has it is added in the middle of the town, or where the user says.
    Exchange { column: &'static str, value: &'static str },
    /// Junctions that lie well apart get this flag, corners first.
    Sites { column: &'static str },
    /// The table lists each value that the links have in this column.
    Classes { column: &'static str, table: &'static str },
    /// A placeholder for a setting that the plan has a use for. A price per length is per metre.
    Setting { setting: &'static str, value: f64, need: Need },
    /// A table of equipment for new links that can be measured. Its prices per length are per metre.
    RowsPerMetre { table: &'static str, rows: Table },
    /// With no links at all, neighbouring nodes are joined.
    Neighbours,
    /// The best connected fifth of the nodes, and at most 20, get this value.
    BestConnected { column: &'static str, value: &'static str },
}

/// When a setting has a use.
#[derive(Debug, Clone, Copy)]
pub enum Need {
    /// Some link that has the flag, or that lacks it, has no price in this column or by its class.
    Unpriced { column: &'static str, flag: &'static str, is_flagged: bool },
    /// Some node has this flag, and that table is empty.
    SiteWithout(&'static str, &'static str),
}

#[cfg(test)]
mod tests {
    use crate::contract::Plan;

    #[test]
    fn adopted_candidates_are_recognised_in_a_plan_that_has_only_the_sentence() {
        let sentence = "The generated candidates are now part of the plan, so new places and links get none.";
        let assumptions = serde_json::json!([{"table": "edges", "text": sentence}, {"text": "Another."}]);
        let plan = serde_json::json!({"trunkline": 1, "planner": "conduit", "assumptions": assumptions});
        let read = Plan::from_json(&plan.to_string()).unwrap().assumptions;
        assert_eq!([read[0].adopted, read[1].adopted], [true, false]);
    }
}
