//! Carries out the fixes that a result states, as a user would, and has a judge say whether they work.

use serde_json::{Value, json};
use trunkline::unstable::api::Outcome;

use crate::at_fault;

/// An amount that is not whole is lowered by this much to see whether less would do.
const A_LITTLE: f64 = 0.01;

/// How many fixes were checked, so that a test can tell that it met each kind.
#[derive(Debug, Default)]
pub struct Tally {
    pub smallest: usize,
    pub others: usize,
    pub releases: usize,
}

impl Tally {
    /// Each fix must work. One that is called the smallest must fail with any of its changes lessened.
    ///
    /// `works` judges tables. It is told if the fix only claims to give every demand a path.
    #[track_caller]
    pub fn check(&mut self, tables: &Value, outcome: &Outcome, works: impl Fn(&Value, bool) -> bool) {
        let faulty = at_fault(outcome);
        for reason in &outcome.reasons {
            let Some((lead, list)) = reason.trim_end_matches('.').split_once(": ") else { continue };
            if let Some(action) = lead.strip_prefix("It is also enough to ") {
                let (action, table) = action.split_once(" any one of these ").unwrap();
                for id in list.split(", ") {
                    let mut edited = tables.clone();
                    find(&mut edited, table, id, &faulty)[if action == "unpin" { "path" } else { "lock" }] =
                        Value::Null;
                    assert!(works(&edited, false), "{reason}");
                    self.releases += 1;
                }
            }
            let is_smallest = lead.starts_with("The smallest fix");
            if !is_smallest && !lead.starts_with("A fix") {
                continue;
            }
            let changes: Vec<_> = list.split("; ").collect();
            let works_with = |lessened: Option<usize>| {
                let mut edited = tables.clone();
                for (index, change) in changes.iter().enumerate() {
                    apply(&mut edited, change, lessened == Some(index), &faulty);
                }
                works(&edited, lead.contains(" that "))
            };
            assert!(works_with(None), "{reason}\n{tables}");
            assert!(!is_smallest || !(0..changes.len()).map(Some).any(works_with), "{reason}\n{tables}");
            *if is_smallest { &mut self.smallest } else { &mut self.others } += 1;
        }
    }
}

fn apply(tables: &mut Value, change: &str, lessened: bool, faulty: &[String]) {
    match *change.split(' ').collect::<Vec<_>>() {
        ["raise", column, "of", kind, id, ref when @ .., "by", amount] => {
            let step = if ["bandwidth", "max_new"].contains(&column)
                || kind == "system" && column.ends_with("circuits")
            {
                A_LITTLE
            } else {
                1.0
            };
            let amount = (amount.parse::<f64>().unwrap() - if lessened { step } else { 0.0 }).max(0.0);
            let mut cell = &mut find(tables, table_of(kind), id, faulty)[column];
            if let ["in", "period", period] = when {
                cell = &mut cell[period.parse::<usize>().unwrap() - 1];
            }
            *cell = json!(cell.as_f64().unwrap() + amount);
        }
        _ if lessened => {}
        ["release", "the", "lock", "on", kind, id] => {
            find(tables, table_of(kind), id, faulty)["lock"] = Value::Null
        }
        ["allow", "mesh", "on", "link", id] => {
            let link = find(tables, "links", id, faulty);
            (link["mesh_cost"], link["mesh_capacity"]) = (json!(1), Value::Null);
        }
        ["add", _, kind, "from", from, "to", to] => {
            let [from, to] = [from, to].map(|id| find(tables, "nodes", id, faulty)["id"].clone());
            let links = tables[table_of(kind)].as_array_mut().unwrap();
            let mut link = links[0].clone();
            (link["id"], link["from"], link["to"], link["lock"]) =
                (json!(links.len()), from, to, Value::Null);
            links.push(link);
        }
        _ => panic!("an unknown change: {change}"),
    }
}

fn table_of(kind: &str) -> &'static str {
    match kind {
        "facility" => "facilities",
        "hub" => "nodes",
        _ => ["trunks", "links", "rings", "edges", "systems"]
            .into_iter()
            .find(|table| table.starts_with(kind))
            .unwrap(),
    }
}

/// A row that a fix names, which must be among those at fault.
fn find<'a>(tables: &'a mut Value, table: &str, id: &str, faulty: &[String]) -> &'a mut Value {
    let rows = tables[table].as_array_mut().unwrap();
    let index = rows.iter().position(|row| row["id"].to_string().trim_matches('"') == id).unwrap();
    assert!(faulty.contains(&format!("{table} {}", index + 1)), "{table} {id} is not in {faulty:?}");
    &mut rows[index]
}
