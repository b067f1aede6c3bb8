//! Reads the columns of a sheet as the fields that they were matched to.

use indexmap::IndexMap;
use trunkline_core::contract::{ASSUMED, Field, Kind, Part, Problem, Quantity, Role, TableSpec};
use trunkline_core::table::Cell;
use trunkline_run::order::Order;

use super::draft::Draft;
use super::guessing::MAX_RIVALS;
use super::normalise::candidates;
use super::reading::Reader;
use super::taken::TakenSheet;
use super::units::{Deferred, Dimension, measure_of, without_noise};
use super::words::listing;

const HOURS_OF_A_DAY: usize = 24;

/// A sheet's values, by the name of their column in the plan.
pub type Values = IndexMap<String, Vec<Cell>>;

/// It is of the sheet's table, or of the candidates that will be made of that.
pub fn field_of<'a>(draft: &Draft<'a>, sheet: &TakenSheet, column: usize) -> Option<&'a Field> {
    let (spec, name) = (draft.description.table(sheet.table.as_deref()?)?, &sheet.columns[column]);
    let may_lend = !sheet.is_ours && !sheet.frame.headings[column].is_hidden;
    spec.column(name).or_else(|| may_lend.then(|| candidates::field_for(draft, spec, name))?)
}

/// The steps that the import takes later for a table's values.
pub fn steps_for(spec: &TableSpec) -> &'static [Deferred] {
    if spec.part == Some(Part::Links) {
        &[Deferred::PerMile, Deferred::Erlangs]
    } else {
        &[Deferred::Erlangs]
    }
}

pub fn read_values(draft: &mut Draft, index: usize, spec: Option<&TableSpec>) -> Values {
    let (sheet, marks) = (&draft.sheets[index], Field::assumed());
    let (mut sources, mut left_out) = (IndexMap::<String, Vec<usize>>::new(), Vec::new());
    for (column, name) in sheet.columns.iter().enumerate() {
        if sheet.frame.headings[column].is_hidden && spec.is_none_or(|spec| spec.column(name).is_none()) {
            left_out.push(format!("\"{}\"", sheet.frame.headings[column].text));
        } else {
            sources.entry(name.clone()).or_default().push(column);
        }
    }
    if !left_out.is_empty() {
        let note = format!("Its hidden columns were left out: {}.", listing(&left_out));
        draft.notes.push(Problem::general(note).at(sheet.frame.origin(None, None)));
    }

    let mut values = Values::new();
    for (name, mut columns) in sources {
        let sheet = &draft.sheets[index];
        // A day that starts at 08:00 in the file still starts at midnight in the plan.
        if columns.len() % HOURS_OF_A_DAY == 0 {
            columns.order_by_key(|&column| sheet.frame.headings[column].numbered().map(|(_, hour)| hour));
        }
        let own = spec.and_then(|spec| spec.column(&name)).or((name == ASSUMED).then_some(&marks));
        let read = match own.or_else(|| field_of(draft, sheet, columns[0])) {
            Some(field) => read_field(draft, index, &columns, field, spec.map_or(&[], steps_for)),
            None => {
                let mut reader = Reader::new(&mut draft.units);
                reader.exact = sheet.is_ours;
                Some(
                    sheet
                        .frame
                        .cells(columns[0])
                        .map(|cell| reader.own_cell(cell, sheet.frame.sheet.typed))
                        .collect(),
                )
            }
        };
        values.extend(read.map(|cells| (name, cells)));
    }
    values
}

fn read_field(
    draft: &mut Draft,
    index: usize,
    columns: &[usize],
    field: &Field,
    steps: &'static [Deferred],
) -> Option<Vec<Cell>> {
    let (sheet, frame) = (&draft.sheets[index], &draft.sheets[index].frame);
    // A demand's periods are brought down to one value later, where it takes only one.
    let is_series = field.role == Some(Role::Demand) && (frame.is_series || columns.len() > MAX_RIVALS);
    let field = &Field { list: field.list || is_series, ..field.clone() };
    if columns.len() > 1 && !field.list {
        let message = format!("Another column is also read as {}, which takes one value.", field.name);
        draft.problems.push(Problem::general(message).at(frame.origin(None, Some(columns[1]))));
        return None;
    }
    let mut reader = Reader::new(&mut draft.units);
    (reader.usual_mark, reader.has_semicolons, reader.exact) =
        (frame.usual_mark(), frame.sheet.has_semicolons, sheet.is_ours);
    reader.may_defer = if sheet.is_ours { &[] } else { steps };
    let rows = 0..frame.rows.len();
    let entries =
        Vec::from_iter(rows.flat_map(|row| columns.iter().map(move |&column| sheet.entry(row, column))));
    let mut cells =
        if columns.len() == 1 { reader.column(field, &entries) } else { reader.items(field, &entries) };
    let Reader { notes, deferred, faults, .. } = reader;
    draft.notes.extend(
        notes.into_iter().map(|note| Problem::general(note).at(frame.origin(None, Some(columns[0])))),
    );
    let name = sheet.columns[columns[0]].clone();
    draft.sheets[index].deferred.insert(name.clone(), deferred);
    draft.sheets[index].faults.insert(name, faults);
    share_out_merged(draft, index, columns, field, &mut cells);
    Some(if columns.len() == 1 { cells } else { cells.chunks(columns.len()).map(list_of).collect() })
}

fn list_of(items: &[Cell]) -> Cell {
    if items.iter().all(Cell::is_empty) { Cell::Empty } else { Cell::List(items.to_vec()) }
}

/// A position or a price per unit holds for each row that it is merged over. An amount may be their total.
fn share_out_merged(draft: &mut Draft, index: usize, columns: &[usize], field: &Field, cells: &mut [Cell]) {
    let (sheet, frame) = (&draft.sheets[index], &draft.sheets[index].frame);
    let styles = frame
        .rows
        .iter()
        .flat_map(|row| columns.iter().map(move |&column| (row.number, column, row.style(column))));
    let merged =
        Vec::from_iter(styles.enumerate().filter_map(|(place, (number, column, style))| {
            Some((place, number, column, style.merged_cells?))
        }));
    let Some(&(place, number, column, rows)) = merged.first() else { return };
    let is_per_unit = [measure_of(field), sheet.unit_of(column, field)]
        .iter()
        .any(|unit| unit.terms().any(|term| term.divides && term.dimension != Dimension::Period));
    let is_amount = matches!(field.kind, Kind::Number { .. })
        && field.role != Some(Role::Position)
        && field.unit.quantity != Quantity::Share
        && !["utc_offset", "period"].contains(&field.name);
    if !is_amount || is_per_unit {
        return;
    }
    let key = format!("merged:{}:{}", frame.sheet.short_name(), field.name);
    let text = format!(
        "In {}, \"{}\" has a value of {} that is merged over {rows} cells, from row {number}. Is it their total?",
        frame.sheet.title(),
        frame.headings[column].text,
        cells[place]
    );
    if draft.choose(key, text, [("total", "Yes: share it out evenly"), ("each", "No: each has that much")])
        == "total"
    {
        merged.into_iter().for_each(|(place, .., rows)| scale(&mut cells[place], 1.0 / rows as f64));
    }
}

/// A number, or each in a list.
pub fn scale(cell: &mut Cell, factor: f64) {
    match cell {
        Cell::Number(value) => *value = without_noise(*value * factor),
        Cell::List(items) => items.iter_mut().for_each(|item| scale(item, factor)),
        _ => {}
    }
}
