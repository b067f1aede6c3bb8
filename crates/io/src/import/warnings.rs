//! Tells the user of numbers that went unused.

use trunkline_core::contract::{Field, Kind, Problem, Role, TableSpec};

use super::draft::Draft;
use super::frame::looks_numeric;
use super::taken::TakenSheet;
use super::words::listing;

pub fn note(draft: &mut Draft) {
    let note_on = |sheet: &TakenSheet| {
        let text = unused_numbers(draft, sheet, draft.description.table(sheet.table.as_deref()?)?)?;
        Some(Problem::general(text).at(sheet.frame.origin(None, None)))
    };
    let sheets = draft.sheets.iter().filter(|sheet| !sheet.is_ours && sheet.frame.sheet.records.is_none());
    let notes = Vec::from_iter(sheets.filter_map(note_on));
    draft.notes.extend(notes);
}

/// A default or a placeholder must not stand in for a column that the file has under another name.
fn unused_numbers(draft: &Draft, sheet: &TakenSheet, spec: &TableSpec) -> Option<String> {
    let frame = &sheet.frame;
    let is_unused = |&column: &usize| {
        spec.column(&sheet.columns[column]).is_none()
            && !frame.headings[column].is_hidden
            && frame.filled(column).take(10).all(looks_numeric)
    };
    let unused: Vec<String> = (0..sheet.columns.len())
        .filter(is_unused)
        .map(|column| format!("\"{}\"", frame.headings[column].text))
        .collect();
    let is_open = |field: &&Field| {
        matches!(field.kind, Kind::Number { .. })
            && field.role != Some(Role::Position)
            && !draft.table(spec.name).has_values(field.name)
    };
    let open: Vec<&str> = spec.columns.iter().filter(is_open).map(|field| field.name).collect();
    (!unused.is_empty() && !open.is_empty()).then(|| {
        format!("The numbers in {} are not used, and no column gave {}.", listing(&unused), open.join(", "))
    })
}
