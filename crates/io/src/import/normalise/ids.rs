//! Ids, and the references to them.

use std::collections::HashMap;

use indexmap::IndexMap;
use trunkline_core::contract::{Kind, Problem, Role, TableSpec};
use trunkline_core::table::Cell;

use crate::import::draft::Draft;
use crate::import::reading::is_error;
use crate::import::words::{counted, loose_id};

/// With only a sheet of links or of distances, the places are the ones that it names.
pub fn make_missing_tables(draft: &mut Draft) {
    let description = draft.description;
    for spec in description.tables.iter().filter(|spec| spec.required && spec.has_role(Role::Position)) {
        if draft.plan.tables.contains_key(spec.name) {
            continue;
        }
        let mut ids = IndexMap::new();
        for other in &description.tables {
            let refers = |kind: &Kind| matches!(kind, Kind::Reference { table } if *table == spec.name);
            let (table, fields) =
                (draft.table(other.name), || other.columns.iter().filter(|field| refers(&field.kind)));
            let cells =
                (0..table.len()).flat_map(|row| fields().map(move |field| table.cell(row, field.name)));
            for id in cells.flat_map(Cell::items).filter(|id| !id.is_empty() && !is_error(id)) {
                ids.entry(loose_id(&id.to_string())).or_insert(id.clone());
            }
        }
        for id in ids.values() {
            let row = draft.add_row(spec.name);
            draft.set(spec.name, row, "id", id.clone());
        }
        if !ids.is_empty() {
            let message = format!(
                "No sheet lists these, so they are the {} that the others use. A misspelt one counts as new.",
                counted(ids.len(), "name")
            );
            draft.note(Problem::in_table(spec.name, message));
        }
    }
}

/// "chicago " is "Chicago", if only that id fits. "L1 L2" in a list is two ids, if both exist.
pub fn match_references(draft: &mut Draft, spec: &TableSpec) {
    for field in &spec.columns {
        let Kind::Reference { table: target } = field.kind else { continue };
        if !draft.table(spec.name).has_values(field.name) {
            continue;
        }
        let exact = draft.rows_by_id(target);
        let mut loose: HashMap<String, Option<&str>> = HashMap::new();
        for id in exact.keys() {
            loose.entry(loose_id(id)).and_modify(|only| *only = None).or_insert(Some(id));
        }
        let find = |name: &str| {
            if exact.contains_key(name) {
                Some(Cell::from(name))
            } else {
                loose.get(&loose_id(name)).copied()?.map(Cell::from)
            }
        };
        let is_unknown = |item: &Cell| item.as_text().is_some_and(|name| !exact.contains_key(name));
        let matched = |item: &Cell| {
            let name = item.to_string();
            let several = || {
                name.split_whitespace()
                    .map(find)
                    .collect::<Option<Vec<_>>>()
                    .filter(|ids| field.list && !ids.is_empty())
            };
            find(&name).map(|id| vec![id]).or_else(several).unwrap_or_else(|| vec![item.clone()])
        };
        for row in 0..draft.table(spec.name).len() {
            let cell = draft.table(spec.name).cell(row, field.name);
            if cell.items().iter().any(is_unknown) {
                let mut ids: Vec<Cell> = cell.items().iter().flat_map(matched).collect();
                let mended =
                    if cell.as_list().is_some() || ids.len() > 1 { Cell::List(ids) } else { ids.remove(0) };
                draft.table_mut(spec.name).set(row, field.name, mended);
            }
        }
    }
}

/// By the rows of the file, which are not those of the plan.
pub fn report_repeats(draft: &mut Draft, spec: &TableSpec) {
    if !spec.has_role(Role::Id) {
        return;
    }
    let firsts = draft.rows_by_id(spec.name);
    if firsts.len() == draft.table(spec.name).len() {
        return;
    }
    for row in 0..draft.table(spec.name).len() {
        let id = draft.id(spec.name, row);
        let Some(&first) = firsts.get(&id).filter(|&&first| first != row && !is_error(&id.as_str().into()))
        else {
            continue;
        };
        let origin_of = |row| draft.origin(&Problem::in_cell(spec.name, row, "id", "").place);
        let (Some(mut earlier), Some(own)) = (origin_of(first), origin_of(row)) else { continue };
        earlier.column = None;
        let place = match earlier.row {
            Some(number) if (&earlier.file, &earlier.sheet) == (&own.file, &own.sheet) => {
                format!("Row {number}")
            }
            _ => earlier.to_string(),
        };
        draft.report(Problem::in_cell(spec.name, row, "id", format!("{place} already has the id \"{id}\".")));
    }
}
