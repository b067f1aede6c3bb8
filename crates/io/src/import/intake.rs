//! Puts a sheet's rows into a table of the draft: as new rows, or joined by id to those that it has.

use std::collections::{HashMap, HashSet};

use trunkline_core::contract::{Problem, Role, TableSpec, suggestion};
use trunkline_run::order::Order;

use super::columns::{Values, read_values};
use super::draft::{Draft, Source};
use super::frame::{Frame, is_blank};
use super::guessing::Mapping;
use super::reading::is_error;
use super::stated_units;
use super::taken::TakenSheet;
use super::words::loose_id;
use crate::formats::UNCALCULATED;

/// How a sheet's rows meet those that the table already has.
#[derive(Clone, Copy, PartialEq)]
enum Meeting {
    Append,
    /// Each row adds columns to the row with its id, which must exist.
    Join,
    /// A row changes the row with its id, if there is one.
    Update,
}

/// Of a table's sheets, the first with positions lists its rows, or else the first.
pub fn take_all(draft: &mut Draft, frames: Vec<Frame>, mappings: &[Mapping]) {
    let first = draft.sheets.len();
    for (mut frame, mapping) in frames.into_iter().zip(mappings) {
        let spec = mapping.table.and_then(|table| draft.description.table(table));
        if spec.is_some() {
            draft.notes.append(&mut frame.notes);
            draft.problems.append(&mut frame.problems);
            frame.hidden.ask(draft, &frame.sheet);
        } else {
            draft.notes.push(
                Problem::general(match frame.sheet.records {
                    Some(_) => format!(
                        "Its {} were not read, since the planner has no use for them.",
                        frame.sheet.short_name()
                    ),
                    None if frame.sheet.is_hidden => "It is hidden, so it was left out.".to_owned(),
                    None => "It was not read as any of the planner's tables.".to_owned(),
                })
                .at(frame.origin(None, None)),
            );
        }
        let name = |(column, field): (usize, &Option<&str>)| match (field, &frame.headings[column].text) {
            (Some(field), _) => (*field).to_owned(),
            (None, own) if spec.is_some_and(|spec| spec.column(own).is_some()) => format!("{own} (as given)"),
            (None, own) => own.clone(),
        };
        let columns = mapping.columns.iter().enumerate().map(name).collect();
        draft.sheets.push(TakenSheet::new(frame, mapping.table, columns, false));
    }

    stated_units::settle(draft, first..draft.sheets.len());
    for spec in &draft.description.tables {
        let mut indices: Vec<usize> =
            (0..mappings.len()).filter(|&index| mappings[index].table == Some(spec.name)).collect();
        let is_placed = |index: usize| {
            mappings[index]
                .columns
                .iter()
                .flatten()
                .any(|name| spec.column(name).is_some_and(|field| field.role == Some(Role::Position)))
        };
        indices.order_by_key(|&index| !is_placed(index));
        for (turn, index) in indices.into_iter().enumerate() {
            let values = read_values(draft, first + index, Some(spec));
            let meeting = meeting(draft, first + index, spec, &values, turn == 0);
            put_rows(draft, first + index, spec.name, values, meeting);
        }
    }
}

/// A sheet of a workbook that we wrote, whose headings are the columns' own names.
pub fn take_ours(draft: &mut Draft, frame: Frame, table: &str, spec: Option<&TableSpec>) {
    let columns = frame.headings.iter().map(|heading| heading.text.clone()).collect();
    draft.sheets.push(TakenSheet::new(frame, Some(table), columns, true));
    let index = draft.sheets.len() - 1;
    let values = read_values(draft, index, spec);
    put_rows(draft, index, table, values, Meeting::Append);
}

fn meeting(draft: &mut Draft, index: usize, spec: &TableSpec, values: &Values, is_first: bool) -> Meeting {
    let table = draft.table(spec.name);
    let known: HashSet<String> = (0..table.len()).map(|row| loose_id(&draft.id(spec.name, row))).collect();
    let ids = values.get("id").filter(|_| spec.has_role(Role::Id)).map_or(&[][..], Vec::as_slice);
    let mostly_known =
        2 * ids.iter().filter(|id| known.contains(&loose_id(&id.to_string()))).count() >= ids.len().max(1);
    let described = |is_in: &dyn Fn(&str) -> bool| spec.columns.iter().any(|field| is_in(field.name));
    let adds_columns = described(&|name| values.contains_key(name) && !table.has_values(name));
    let lacks_columns = described(&|name| !values.contains_key(name) && table.has_values(name));
    if !is_first || table.is_empty() {
        return if mostly_known && (adds_columns || lacks_columns) { Meeting::Join } else { Meeting::Append };
    }

    let origin = draft.sheets[index].frame.origin(None, None);
    let (meeting, effect) = match () {
        () if draft.options.keep_rows && ids.is_empty() => (Meeting::Append, "adds to"),
        () if draft.options.keep_rows => (Meeting::Update, "adds to, or by id updates,"),
        () if mostly_known && lacks_columns => (Meeting::Join, "updates by id"),
        () => {
            draft.retain_rows(spec.name, &vec![false; table.len()]);
            draft.plan.tables.shift_remove(spec.name);
            draft.plan.assumptions.retain(|assumption| assumption.table.as_deref() != Some(spec.name));
            (Meeting::Append, "replaces")
        }
    };
    draft.notes.push(Problem::general(format!("It {effect} the plan's {}.", spec.name)).at(origin));
    meeting
}

fn put_rows(draft: &mut Draft, sheet: usize, table: &str, mut values: Values, meeting: Meeting) {
    let exact = if meeting == Meeting::Append { HashMap::new() } else { draft.rows_by_id(table) };
    let mut loose: HashMap<String, Option<usize>> = HashMap::new();
    for (id, &row) in &exact {
        loose.entry(loose_id(id)).and_modify(|only| *only = None).or_insert(Some(row));
    }
    let mut met = HashMap::new();
    draft.table_mut(table);
    for row in 0..draft.sheets[sheet].frame.rows.len() {
        let source = Source { sheet, row };
        let id = values.get("id").map(|ids| ids[row].to_string()).unwrap_or_default();
        let existing = exact.get(&id).copied().or_else(|| *loose.get(&loose_id(&id))?);
        let refusal = match existing.map(|target| met.insert(target, row)) {
            Some(Some(earlier)) => Some(format!(
                "Row {} already has the id \"{id}\".",
                draft.sheets[sheet].frame.rows[earlier].number
            )),
            None if meeting == Meeting::Join && !draft.has_room() => continue,
            None if meeting == Meeting::Join => Some(format!(
                "No row of {table} has the id \"{id}\".{}",
                suggestion(&id, exact.keys().map(String::as_str))
            )),
            _ => None,
        };
        if let Some(message) = refusal {
            let taken = &draft.sheets[sheet];
            let origin = taken.frame.origin(Some(row), taken.columns.iter().position(|name| name == "id"));
            draft.report(Problem::general(message).at(origin));
            continue;
        }
        let target = existing.unwrap_or_else(|| draft.add_row(table));
        draft.add_source(table, target, source);
        for (column, cells) in &mut values {
            let cell = std::mem::take(&mut cells[row]);
            match existing {
                None => draft.table_mut(table).set(target, column, cell),
                Some(_) if column == "id" || cell.is_empty() => {}
                Some(_) => draft.set(table, target, column, cell),
            }
        }
        report_faulty_cells(draft, source, table, target);
    }
}

/// Error cells, and gaps in a list that spans columns, are named by their own column.
fn report_faulty_cells(draft: &mut Draft, Source { sheet, row }: Source, table: &str, target: usize) {
    let (taken, spec) = (&draft.sheets[sheet], draft.description.table(table));
    let cells = &taken.frame.rows[row];
    let mut problems: Vec<Problem> = Vec::new();
    for (column, name) in taken.columns.iter().enumerate() {
        if spec.is_none_or(|spec| spec.column(name).is_none()) {
            continue;
        }
        let fault = taken.faults.get(name).and_then(|faults| faults.get(&row));
        let cell = cells.cell(column);
        let is_named = problems.last().is_some_and(|last| last.place.column.as_ref() == Some(name));
        let message = if cell.as_text() == Some(UNCALCULATED) {
            "This formula has no stored value. Open the workbook in a spreadsheet program and save it."
                .to_owned()
        } else if is_error(cell) {
            format!("The cell holds the error {cell}.")
        } else if let Some(cause) = fault.filter(|_| !is_named) {
            cause.clone()
        } else if is_blank(cell) && !is_named {
            let span = || (0..taken.columns.len()).filter(|&other| taken.columns[other] == *name);
            match span().filter(|&other| !is_blank(cells.cell(other))).count() {
                0 => continue,
                filled => format!(
                    "This row has {filled} of the {} values. If one is zero, write 0.",
                    span().count()
                ),
            }
        } else {
            continue;
        };
        problems.push(
            Problem::in_cell(table, target, name, message).at(taken.frame.origin(Some(row), Some(column))),
        );
    }
    problems.into_iter().for_each(|problem| draft.report(problem));
}
