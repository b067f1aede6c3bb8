//! What one row does in a design, and how to find what the opposite choice would cost.

use serde::Serialize;
use trunkline_core::contract::{Fact, Part, Problem, Row, id_of};

use super::locks::{lock, lock_of};
use super::{RowName, Subject, Trial};

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Why {
    /// Whether the design has it. Null for a row that is no choice.
    pub taken: Option<bool>,
    /// What it carries and what it costs.
    pub facts: Vec<Fact>,
    /// The plan that must do without it, or must add it.
    pub opposite: Option<Trial>,
}

pub fn why(subject: &Subject, name: &RowName) -> Result<Why, Problem> {
    let row = subject.find(name)?;
    subject.objective()?;
    let (taken, to_lock) = match subject.takes(row) {
        Some(taken) => (Some(taken), vec![row]),
        None if subject.exists(row) => (Some(lock_of(subject, row) != Some(false)), vec![row]),
        None => links_in_use_at(subject, row).map_or((None, Vec::new()), |links| (Some(true), links)),
    };
    let mut plan = subject.plan.clone();
    let is_locked = !to_lock.is_empty()
        && to_lock.iter().all(|&row| lock(&mut plan, &subject.description, row, taken == Some(false)));
    let overrules =
        to_lock.iter().any(|&row| lock_of(subject, row).is_some_and(|is_in| Some(is_in) == taken));
    let opposite = is_locked.then(|| Trial::locking(subject, plan, overrules)).transpose()?;
    let named = |fact: Fact| Fact { label: subject.words.label(&fact.label), ..fact };
    Ok(Why { taken, facts: subject.design.facts(row).into_iter().map(named).collect(), opposite })
}

/// To do without a node is to do without all its links. `None` unless the design takes one of them.
fn links_in_use_at(subject: &Subject, node: Row) -> Option<Vec<Row>> {
    subject.description.table_for(Part::Nodes).filter(|nodes| nodes.name == node.table)?;
    let (spec, id) = (subject.description.table_for(Part::Links)?, Some(subject.id(node)));
    let touches = |&link: &Row| ["from", "to"].iter().any(|end| id_of(subject.cell(link, end)) == id);
    let links: Vec<_> = subject.rows(spec).filter(touches).collect();
    let choices = subject.design.choices().into_iter().find(|choices| choices.table == spec.name)?;
    links.iter().any(|link| choices.taken[link.index] == Some(true)).then_some(links)
}
