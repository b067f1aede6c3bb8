//! How two plans differ.

use std::collections::HashMap;

use serde::Serialize;
use trunkline_core::contract::{Field, Kind, Role, Row, TableSpec};
use trunkline_core::table::Cell;

use super::changes::pair_up;
use super::{Action, Subject};

/// A setting, a cell, or a whole row that one plan lacks.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct InputChange {
    pub action: Action,
    /// Null for a setting.
    pub table: Option<&'static str>,
    /// Its id, or the ids that it joins.
    pub row: Option<String>,
    /// The setting or column. Null for a whole row.
    pub field: Option<&'static str>,
    pub before: Cell,
    pub after: Cell,
    /// Its place, in the page's labels.
    pub what: String,
    /// The change in words, such as "2 → 3".
    pub how: String,
}

pub(super) fn changed_inputs(subjects: [&Subject; 2]) -> Vec<InputChange> {
    let description = &subjects[0].description;
    let setting = |field: &Field| {
        changed(
            subjects,
            field,
            subjects.map(|side| side.plan.settings.get(field.name).unwrap_or(&Cell::Empty)),
        )
    };
    let mut changes: Vec<_> = description.settings.iter().filter_map(setting).collect();
    let is_given =
        |spec: &&TableSpec| subjects.iter().any(|side| side.generated.iter().all(|name| name != spec.name));
    for spec in description.tables.iter().filter(is_given) {
        for ((name, _), rows) in pair_up(subjects.map(|side| keyed_rows(side, spec))) {
            let in_row = |change: InputChange| {
                let parts = [&subjects[1].words.label(spec.label), &name, &change.what].map(String::clone);
                let what = Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" · ");
                InputChange { table: Some(spec.name), row: Some(name.clone()), what, ..change }
            };
            if let [Some(before), Some(after)] = rows {
                let cells = |field: &Field| {
                    [subjects[0].cell(before, field.name), subjects[1].cell(after, field.name)]
                };
                changes.extend(
                    spec.columns
                        .iter()
                        .filter_map(|field| changed(subjects, field, cells(field)))
                        .map(in_row),
                );
            } else {
                let action = Action::between(&rows[0], &rows[1]);
                changes.push(in_row(InputChange {
                    action,
                    table: None,
                    row: None,
                    field: None,
                    before: Cell::Empty,
                    after: Cell::Empty,
                    what: String::new(),
                    how: format!("{action:?}").to_lowercase(),
                }));
            }
        }
    }
    changes
}

/// To write out a default is no change.
fn changed(subjects: [&Subject; 2], field: &Field, cells: [&Cell; 2]) -> Option<InputChange> {
    let [before, after] = cells.map(|cell| if cell.is_empty() { &field.default } else { cell });
    (before != after).then(|| InputChange {
        action: Action::Changed,
        table: None,
        row: None,
        field: Some(field.name),
        before: before.clone(),
        after: after.clone(),
        what: subjects[1].words.label(field.label),
        how: [(0, before), (1, after)]
            .map(|(side, cell)| subjects[side].words.stated(cell, field))
            .join(" → "),
    })
}

/// A row's key is its name, and how many rows before it have the same.
fn keyed_rows<'a>(subject: &'a Subject, spec: &'a TableSpec) -> impl Iterator<Item = ((String, usize), Row)> {
    let names_row = |field: &&Field| match spec.has_role(Role::Id) {
        true => field.role == Some(Role::Id),
        false => matches!(field.kind, Kind::Reference { .. }) && !field.list,
    };
    let mut seen = HashMap::new();
    subject.rows(spec).map(move |row| {
        let parts =
            spec.columns.iter().filter(names_row).map(|field| subject.cell(row, field.name).to_string());
        let name = parts.collect::<Vec<_>>().join(" – ");
        let earlier = *seen.entry(name.clone()).and_modify(|count| *count += 1).or_insert(0);
        ((name, earlier), row)
    })
}
