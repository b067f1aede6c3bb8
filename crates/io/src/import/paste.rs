//! Cells from the clipboard or the keyboard, put into a table at the cursor.

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{Description, Field, Kind, Plan, Problem, Quantity, TableSpec, Unit, Words};
use trunkline_core::table::Cell;

use super::draft::{Draft, set_given};
use super::frame::{Frame, looks_numeric};
use super::guessing::Heading;
use super::overrides::Overrides;
use super::reading::{Entry, Reader};
use super::units::{Dimension, Measure, PlanUnits, Term};
use super::{ImportOptions, normalise};
use crate::formats::{Sheet, SheetRow, read_pasted};

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Paste {
    pub table: String,
    /// The row of the cursor, counted from 0.
    pub row: usize,
    /// The columns from the cursor to the right.
    pub columns: Vec<String>,
    pub text: String,
}

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Pasted {
    Cells {
        plan: Box<Plan>,
        notes: Vec<String>,
    },
    /// The cells have a header, or are a matrix, so they should be imported like a file.
    Sheet,
}

pub fn paste(plan: Plan, description: &Description, paste: &Paste) -> Result<Pasted, Problem> {
    let spec = description
        .table(&paste.table)
        .ok_or_else(|| Problem::in_table(&paste.table, "The planner has no such table."))?;
    let sheet = read_pasted(&paste.text)?;
    if has_header(&sheet, spec) {
        return Ok(Pasted::Sheet);
    }
    let rows = with_blank_rows(&sheet, &paste.text);
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).max(blank_width(&paste.text));
    let words = Words::new(&plan, description);
    let options = ImportOptions::default();
    let mut draft = Draft::new(description, plan, &options);
    let top = paste.row.min(draft.table(spec.name).len());
    // Blank cells below the table add no rows.
    while draft.table(spec.name).len() < top + sheet.rows.last().map_or(0, |row| row.number) {
        draft.add_row(spec.name);
    }

    let mut reader = Reader::new(&mut draft.units);
    let mut columns = Vec::new();
    for (column, name) in paste.columns.iter().enumerate().take(width) {
        let field = spec.column(name);
        // A list of numbers takes the rest of a block that is too wide to be anything else.
        let takes_rest = width > paste.columns.len()
            && field.is_some_and(|field| field.list && matches!(field.kind, Kind::Number { .. }));
        let span = if takes_rest { column..width } else { column..column + 1 };
        let stated = field.map_or(Measure::NONE, |field| shown_length(field, &words));
        let cells: Vec<_> = rows
            .iter()
            .flat_map(|row| {
                span.clone().map(|column| Entry { stated: &stated, ..Entry::bare(row.cell(column)) })
            })
            .collect();
        columns.push(match field {
            Some(field) if takes_rest => reader
                .items(field, &cells)
                .chunks(span.len())
                .map(|items| Cell::List(items.to_vec()))
                .collect(),
            Some(field) => reader.column(field, &cells),
            None => cells.iter().map(|entry| reader.own_cell(entry.cell, false)).collect::<Vec<_>>(),
        });
        let fault = std::mem::take(&mut reader.faults).into_values().next();
        reader.notes.extend(fault.map(|cause| format!("A value for {name} was not read. {cause}")));
        if span.end == width {
            let notes = reader.notes;
            for (name, cells) in paste.columns.iter().zip(columns) {
                for (row, cell) in (top..draft.table(spec.name).len()).zip(cells) {
                    let cell = if cell.items().iter().all(Cell::is_empty) { Cell::Empty } else { cell };
                    // Rows are known by their ids, so a blank leaves one as it is.
                    if name != "id" || !cell.is_empty() {
                        set_given(draft.table_mut(spec.name), row, name, cell);
                    }
                }
            }
            normalise::after_paste(&mut draft, spec);
            return Ok(Pasted::Cells { plan: Box::new(draft.plan), notes });
        }
    }
    Err(Problem::general(match width {
        0 => "The clipboard holds no cells.".to_owned(),
        _ => format!(
            "The cells are {width} columns wide, but only {} fit here. Copy them with their header.",
            paste.columns.len()
        ),
    }))
}

/// A sheet leaves them out, but here they clear their cells.
fn with_blank_rows(sheet: &Sheet, text: &str) -> Vec<SheetRow> {
    let is_blank = |line: &&str| line.trim_matches('\t').is_empty();
    let last =
        sheet.rows.last().map_or(0, |row| row.number) + text.lines().rev().take_while(is_blank).count();
    let mut filled = sheet.rows.iter().peekable();
    let row = |number| {
        filled.next_if(|row| row.number == number).cloned().unwrap_or(SheetRow::new(number, Vec::new()))
    };
    (1..=last).map(row).collect()
}

/// The columns of the first line, with any blank ones at its end.
fn blank_width(text: &str) -> usize {
    text.lines().next().filter(|line| !line.contains('"')).map_or(0, |line| line.split('\t').count())
}

/// A bare number is in the unit that the page shows beside it, such as per km for a price that is stored per mile.
fn shown_length(field: &Field, words: &Words) -> Measure {
    if field.unit.quantity == Quantity::Share || words.factor(field.unit) == 1.0 {
        return Measure::NONE;
    }
    let own = Measure::named(&words.unit(Unit::LENGTH)).and_then(|measure| measure.get(Dimension::Length));
    own.map_or(Measure::NONE, |term| Term { divides: field.unit.suffix != "mi", ..term }.into())
}

/// What was typed into one cell or setting of the page.
#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Typed {
    /// The name of its field, and the suffix of that one's unit. Tables may share a name.
    pub field: [String; 2],
    /// It is a list of the field's values, even if the field takes one.
    pub list: bool,
    pub text: String,
}

/// A share is typed in per cent. What cannot be read stays text, for the plan's check to mark.
pub fn read_typed(plan: &Plan, description: &Description, typed: &Typed) -> Cell {
    let mut fields = description.settings.iter().chain(super::fields_of(description));
    let text = Cell::from(typed.text.as_str());
    let Some(field) = fields.find(|field| [field.name, field.unit.suffix] == typed.field) else {
        return text;
    };
    let stated = if field.unit.quantity == Quantity::Share {
        Term::PER_CENT.into()
    } else {
        shown_length(field, &Words::new(plan, description))
    };
    let (field, mut units) = (Field { list: typed.list, ..field.clone() }, PlanUnits::of(plan).closed());
    let mut reader = Reader::new(&mut units);
    let cell = reader.column(&field, &[Entry { stated: &stated, ..Entry::bare(&text) }]).remove(0);
    if reader.faults.is_empty() { cell } else { text }
}

fn has_header(sheet: &Sheet, spec: &TableSpec) -> bool {
    let [first, _, ..] = &sheet.rows[..] else { return false };
    let headings =
        first.cells.iter().filter(|cell| !looks_numeric(cell)).filter_map(Cell::as_text).map(Heading::new);
    let named = headings
        .filter(|heading| heading.text.len() > 1 && spec.columns.iter().any(|field| heading.is_called(field)))
        .count();
    named >= 2
        || (named == 1 && !first.cells.iter().any(looks_numeric))
        || Frame::find_all(vec![sheet.clone()], &[], Overrides(&ImportOptions::default()))[0].is_matrix()
}
