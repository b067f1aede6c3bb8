mod methods;
mod oracle;
mod reasons;
mod rules;
mod slots;

use serde_json::{Value, json};
use trunkline_core::contract::Plan;

/// The paper's example, after an edit of its JSON.
fn paper(edit: impl FnOnce(&mut Value)) -> Plan {
    let mut plan = serde_json::from_str(include_str!("../../../../../examples/rings-3-paper.json")).unwrap();
    edit(&mut plan);
    Plan::from_json(&plan.to_string()).unwrap()
}

fn paper_without(rings: &[usize]) -> Plan {
    paper(|plan| rings.iter().for_each(|ring| plan["tables"]["rings"][ring - 1]["lock"] = json!("out")))
}
