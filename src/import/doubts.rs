//! What the user should know of a guess: numbers that went unused, and units that nothing confirms.

use super::draft::{Draft, TakenSheet};
use super::frame::looks_numeric;
use super::words::{key, listing};
use crate::contract::{Field, Kind, Problem, Role, TableSpec};

pub fn note(draft: &mut Draft) {
    let mut notes = Vec::new();
    for sheet in draft.sheets.iter().filter(|sheet| !sheet.is_ours && sheet.frame.sheet.records.is_none()) {
        let Some(spec) = sheet.table.as_deref().and_then(|table| draft.description.table(table)) else {
            continue;
        };
        let of_sheet = unused_numbers(draft, sheet, spec).map(|text| (None, text));
        let of_columns = (0..sheet.columns.len())
            .filter_map(|column| Some((Some(column), doubt_about(sheet, column, spec)?)));
        notes.extend(
            of_sheet
                .into_iter()
                .chain(of_columns)
                .map(|(column, text)| Problem::general(text).at(sheet.frame.origin(None, column))),
        );
    }
    draft.notes.extend(notes);
}

/// A default or a placeholder must not stand in for a column that the file has under another name.
fn unused_numbers(draft: &Draft, sheet: &TakenSheet, spec: &TableSpec) -> Option<String> {
    let frame = &sheet.frame;
    let is_unused = |&column: &usize| {
        spec.column(&sheet.columns[column]).is_none() && frame.filled(column).take(10).all(looks_numeric)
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

fn doubt_about(sheet: &TakenSheet, column: usize, spec: &TableSpec) -> Option<String> {
    let (frame, name) = (&sheet.frame, &sheet.columns[column]);
    let field = spec.column(name).filter(|field| matches!(field.kind, Kind::Number { .. }))?;
    let heading = &frame.headings[column];
    if sheet.columns[..column].contains(name) {
        return None;
    }
    let stem = |column: usize| frame.headings[column].numbered().map(|(stem, _)| stem);
    let is_rival = |&other: &usize| {
        spec.column(&sheet.columns[other]).is_none() && stem(other).is_some() && stem(other) == stem(column)
    };
    if let Some(rival) = (0..sheet.columns.len()).find(is_rival) {
        return Some(format!("It was read as {name}. \"{}\" could be that too.", frame.headings[rival].text));
    }
    let known = key(&format!(
        "{} {} {} {} degrees decimal wgs84",
        field.name, field.label, field.unit.suffix, field.help
    ));
    let strange_unit = heading.unknown_unit().filter(|unit| !known.contains(key(unit).trim_end_matches('s')));
    let is_unnamed =
        heading.likeness(field) == 0 && heading.numbered().is_none_or(|_| !field.list) && !frame.is_matrix();
    (strange_unit.is_some() || is_unnamed)
        .then(|| format!("It was read as {}, with no change of unit.", field.label))
}
