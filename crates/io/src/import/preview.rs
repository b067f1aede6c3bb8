//! The top of a sheet as the import step shows it, with each column's role and unit.

use std::collections::HashSet;

use serde::Serialize;
use trunkline_core::contract::{Field, Kind, Origin, Problem};

use super::draft::Draft;
use super::filters::Filter;
use super::frame::VALUE_COLUMN;
use super::taken::TakenSheet;
use crate::formats::SheetRow;

const ROWS_PREVIEWED: usize = 5;
const FAULTY_ROWS_PREVIEWED: usize = 20;
const LETTERS_PREVIEWED: usize = 80;

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct SheetPreview {
    /// Its name in a `map`.
    pub key: String,
    pub origin: Origin,
    pub table: Option<String>,
    pub is_hidden: bool,
    /// What its columns can be read as.
    pub fields: Vec<Field>,
    pub headings: Vec<String>,
    /// For each heading, the described column that it is read as.
    pub columns: Vec<Option<String>>,
    /// For each heading, what became of it instead: it went to another table, or was left out.
    pub lent: Vec<Option<String>>,
    /// For each heading of numbers, the unit that they were read in. It is empty for the plan's own.
    pub units: Vec<Option<String>>,
    /// The columns by which rows are left out, or could be.
    pub filters: Vec<Filter>,
    /// Without those.
    pub row_count: usize,
    /// The first few, those with problems, and those that were mended.
    pub rows: Vec<PreviewRow>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct PreviewRow {
    pub number: usize,
    pub cells: Vec<String>,
    /// For each cell, its name in `cells`, if it can be mended.
    pub keys: Vec<Option<String>>,
    /// For each cell, what is wrong with it.
    pub problems: Vec<Option<String>>,
}

pub fn preview(draft: &Draft, sheet: &TakenSheet, problems: &[Problem]) -> SheetPreview {
    let frame = &sheet.frame;
    let spec = sheet.table.as_deref().and_then(|table| draft.description.table(table));
    let described = |column: usize| Some(spec?.column(&sheet.columns[column])?.name.to_owned());
    let lent = |column: usize| {
        let place = (sheet.table.as_deref()?, &sheet.columns[column]);
        let used_as = draft
            .lent
            .iter()
            .find(|lent| (lent.table, &lent.column) == place)
            .map(|lent| lent.used_as.clone());
        let is_left_out = frame.headings[column].is_hidden && described(column).is_none();
        let has_units = sheet.unit_columns.contains(&Some(column));
        used_as
            .or(is_left_out.then(|| "Hidden: left out".to_owned()))
            .or(has_units.then(|| "Units".to_owned()))
    };
    let unit = |column: usize| {
        let lent = draft
            .lent
            .iter()
            .find(|lent| Some(lent.table) == sheet.table.as_deref() && lent.column == sheet.columns[column]);
        let field = lent.map(|lent| lent.field).or_else(|| spec?.column(&sheet.columns[column]))?;
        let is_amount = matches!(field.kind, Kind::Number { .. })
            && !["lat", "lon", "v", "h", "shape", "outline"].contains(&field.name);
        is_amount.then(|| sheet.unit_of(column, field).to_string())
    };
    let columns = || 0..frame.headings.len();
    SheetPreview {
        key: frame.sheet.key(),
        origin: frame.origin(None, None),
        table: sheet.table.clone(),
        is_hidden: frame.sheet.is_hidden,
        fields: spec.map(|spec| spec.columns.clone()).unwrap_or_default(),
        headings: frame.headings.iter().map(|heading| heading.text.clone()).collect(),
        columns: columns().map(described).collect(),
        lent: columns().map(lent).collect(),
        units: columns().map(unit).collect(),
        filters: frame.filters.clone(),
        row_count: frame.rows.len(),
        rows: rows(sheet, problems),
    }
}

fn rows(sheet: &TakenSheet, problems: &[Problem]) -> Vec<PreviewRow> {
    let frame = &sheet.frame;
    let placed = problems.iter().filter_map(|problem| {
        let origin = problem.place.origin.as_deref().filter(|origin| sheet.holds(origin))?;
        Some((origin.row.or(origin.line)?, origin.column.as_deref(), problem.message.as_str()))
    });
    let placed: Vec<_> = placed.collect();
    let shown = |row: &SheetRow, keys: Vec<Option<String>>| {
        let problem = |column: usize| {
            let is_here = |heading: &str| match &keys[column] {
                Some(key) => *key == frame.key_at(heading, row.number),
                None => heading == frame.headings[column].text,
            };
            let own = placed
                .iter()
                .find(|(number, heading, _)| *number == row.number && heading.is_some_and(is_here));
            own.map(|(.., message)| (*message).to_owned())
        };
        let problems = (0..keys.len()).map(problem).collect();
        PreviewRow {
            number: row.number,
            cells: (0..keys.len()).map(|column| text(row, column)).collect(),
            keys,
            problems,
        }
    };
    let numbers: HashSet<usize> = placed
        .iter()
        .map(|&(number, ..)| number)
        .chain(frame.mended.iter().map(|&(_, number)| number))
        .collect();
    let row_at = |row: usize| {
        shown(&frame.rows[row], (0..frame.headings.len()).map(|column| frame.cell_key(row, column)).collect())
    };
    // One row of a matrix is many here, of which only some are at fault.
    let is_wanted = |row: &PreviewRow| {
        let is_mended = |key: &String| frame.mended.iter().any(|(own, _)| own == key);
        !frame.is_matrix()
            || row.problems.iter().any(Option::is_some)
            || row.keys.iter().flatten().any(is_mended)
    };
    let later = (ROWS_PREVIEWED..frame.rows.len()).filter(|&row| numbers.contains(&frame.rows[row].number));
    let strays = frame.strays.iter().map(|(row, heading)| {
        let key = |column| (column == VALUE_COLUMN).then(|| frame.key_at(heading, row.number));
        shown(row, (0..frame.headings.len()).map(key).collect())
    });
    let later =
        later.map(row_at).filter(is_wanted).chain(strays).take(FAULTY_ROWS_PREVIEWED + frame.mended.len());
    (0..frame.rows.len().min(ROWS_PREVIEWED)).map(row_at).chain(later).collect()
}

/// With the unit that its format shows.
fn text(row: &SheetRow, column: usize) -> String {
    let shown = row
        .cell(column)
        .as_number()
        .zip(row.style(column).format.as_deref())
        .filter(|(_, format)| !format.unit.is_empty());
    let text = shown.map_or_else(
        || row.cell(column).to_string(),
        |(value, format)| format!("{} {}", super::units::without_noise(value * format.scale), format.unit),
    );
    text.chars().take(LETTERS_PREVIEWED).collect()
}
