//! Puts a sheet's rows into a table of the draft: as new rows, or joined by id to those that it has.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::draft::{Draft, Source, TakenSheet};
use super::frame::{Frame, is_blank};
use super::guessing::Mapping;
use super::mending::{candidates, needs_length};
use super::reading::{Measure, Reader, is_error};
use super::words::loose_id;
use crate::contract::{ASSUMED, Field, Part, Problem, Role, TableSpec, suggestion};
use crate::formats::UNCALCULATED;
use crate::order::Order;
use crate::table::Cell;

const HOURS_OF_A_DAY: usize = 24;

/// A sheet's values, by the name of their column in the plan.
type Values = IndexMap<String, Vec<Cell>>;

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
        } else {
            draft.notes.push(
                Problem::general(match frame.sheet.records {
                    Some(_) => format!(
                        "Its {} were not read, since the planner has no use for them.",
                        frame.sheet.short_name()
                    ),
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
        draft.sheets.push(TakenSheet {
            frame,
            table: mapping.table.map(str::to_owned),
            columns,
            is_ours: false,
        });
    }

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
    draft.sheets.push(TakenSheet { frame, table: Some(table.to_owned()), columns, is_ours: true });
    let index = draft.sheets.len() - 1;
    let values = read_values(draft, index, spec);
    put_rows(draft, index, table, values, Meeting::Append);
}

fn read_values(draft: &mut Draft, index: usize, spec: Option<&TableSpec>) -> Values {
    let (sheet, marks) = (&draft.sheets[index], Field::assumed());
    let frame = &sheet.frame;
    let mut sources: IndexMap<&str, Vec<usize>> = IndexMap::new();
    sheet.columns.iter().enumerate().for_each(|(column, name)| sources.entry(name).or_default().push(column));

    let (mut values, usual_mark) = (Values::new(), frame.usual_mark());
    for (name, mut columns) in sources {
        // A day that starts at 08:00 in the file still starts at midnight in the plan.
        if columns.len() % HOURS_OF_A_DAY == 0 {
            columns.order_by_key(|&column| frame.headings[column].numbered().map(|(_, hour)| hour));
        }
        let heading = &frame.headings[columns[0]];
        let borrowed =
            spec.filter(|_| !sheet.is_ours).and_then(|spec| candidates::field_for(draft, spec, name));
        let field =
            spec.and_then(|spec| spec.column(name)).or((name == ASSUMED).then_some(&marks)).or(borrowed);
        draft.units.currency =
            draft.units.currency.or(heading.currency.filter(|_| field.is_some() && !sheet.is_ours));
        let mut reader = Reader::new(&mut draft.units);
        (reader.usual_mark, reader.has_semicolons, reader.exact) =
            (usual_mark, frame.sheet.has_semicolons, sheet.is_ours);
        let is_links = spec.is_some_and(|spec| spec.part == Some(Part::Links));
        let is_left_to_mending =
            |&unit: &Measure| is_links && field.is_some_and(|field| needs_length(unit, field));
        let stated = heading
            .measure
            .filter(|unit| (heading.text != name || borrowed.is_some()) && !is_left_to_mending(unit));
        let measure = stated.or_else(|| reader.unit_from_titles(field?, &frame.title_units));
        let cells: Vec<&Cell> =
            frame.rows.iter().flat_map(|row| columns.iter().map(|&column| row.cell(column))).collect();
        let read = match field {
            None => frame.cells(columns[0]).map(|cell| reader.own_cell(cell, frame.sheet.typed)).collect(),
            Some(field) if columns.len() == 1 => reader.column(field, measure, &cells),
            Some(field) if field.list => {
                reader.items(field, measure, &cells).chunks(columns.len()).map(list_of).collect()
            }
            Some(field) => {
                let message =
                    format!("Another column is also read as {}, which takes one value.", field.name);
                draft.problems.push(Problem::general(message).at(frame.origin(None, Some(columns[1]))));
                continue;
            }
        };
        draft.notes.extend(
            reader
                .notes
                .into_iter()
                .map(|note| Problem::general(note).at(frame.origin(None, Some(columns[0])))),
        );
        values.insert(name.to_owned(), read);
    }
    values
}

fn list_of(items: &[Cell]) -> Cell {
    if items.iter().all(Cell::is_empty) { Cell::Empty } else { Cell::List(items.to_vec()) }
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
        let Some(field) = spec.and_then(|spec| spec.column(name)) else { continue };
        let cell = cells.cell(column);
        let is_named = problems.last().is_some_and(|last| last.place.column.as_ref() == Some(name));
        let message = if cell.as_text() == Some(UNCALCULATED) {
            "This formula has no stored value. Open the workbook in a spreadsheet program and save it."
                .to_owned()
        } else if is_error(cell) {
            format!("The cell holds the error {cell}.")
        } else if field.list && is_blank(cell) && !is_named {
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
