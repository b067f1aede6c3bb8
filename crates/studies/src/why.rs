//! What one row does in a design, and how to find what the opposite choice would cost.

use serde::Serialize;
use trunkline_core::contract::{Fact, Part, Problem, Row, id_of};

use super::locks::{can_lock, lock, lock_of};
use super::{RowName, RowNames, Subject, Trial};

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Why {
    /// Whether the design has it. Null for a row that is no choice.
    pub taken: Option<bool>,
    /// What it carries and what it costs.
    pub facts: Vec<Fact>,
    /// The ids of the links that serve it, in order, such as a home's fibre path.
    pub path: RowNames,
    /// For a link of an IP network, the demands on it, the largest first.
    pub demands: Vec<Fact>,
    /// The plan that must do without it, or must add it.
    pub opposite: Option<Trial>,
}

/// [`Why`] without its second plan, which is slow to hand over if it is large.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Portrait {
    pub taken: Option<bool>,
    pub facts: Vec<Fact>,
    pub path: RowNames,
    pub demands: Vec<Fact>,
    pub has_opposite: bool,
}

pub fn portrait(subject: &Subject, name: &RowName) -> Result<Portrait, Problem> {
    let row = subject.find(name)?;
    subject.objective()?;
    let (taken, to_lock) = choice_at(subject, row);
    let named = |fact: Fact| Fact { label: subject.words.label(&fact.label), ..fact };
    let can_turn = |&row: &Row| can_lock(&subject.description, row, taken == Some(false));
    Ok(Portrait {
        taken,
        facts: subject.design.facts(row).into_iter().map(named).collect(),
        path: subject.names(subject.design.path(row)),
        demands: subject.design.demands_on(row),
        has_opposite: !to_lock.is_empty() && to_lock.iter().all(can_turn),
    })
}

pub fn why(subject: &Subject, name: &RowName) -> Result<Why, Problem> {
    let Portrait { taken, facts, path, demands, has_opposite } = portrait(subject, name)?;
    let (mut plan, (_, to_lock)) = (subject.plan.clone(), choice_at(subject, subject.find(name)?));
    to_lock.iter().for_each(|&row| lock(&mut plan, &subject.description, row, taken == Some(false)));
    let overrules =
        to_lock.iter().any(|&row| lock_of(subject, row).is_some_and(|is_in| Some(is_in) == taken));
    let opposite = has_opposite.then(|| Trial::locking(subject, plan, overrules)).transpose()?;
    Ok(Why { taken, facts, path, demands, opposite })
}

/// Whether the design has a row, and the rows whose locks would turn that round.
fn choice_at(subject: &Subject, row: Row) -> (Option<bool>, Vec<Row>) {
    match subject.takes(row) {
        Some(taken) => (Some(taken), vec![row]),
        None if subject.exists(row) => (Some(lock_of(subject, row) != Some(false)), vec![row]),
        None => links_in_use_at(subject, row).map_or((None, Vec::new()), |links| (Some(true), links)),
    }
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
