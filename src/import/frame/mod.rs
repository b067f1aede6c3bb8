//! The table within a sheet: its header and its rows, without titles, totals and empty columns.

mod columns;
mod footer;
mod header;
mod matrix;
mod periods;

use std::cell::OnceCell;
use std::collections::HashSet;

use super::guessing::Heading;
use super::reading::{DecimalMark, Measure, likelier_mark, number_in};
use super::words::loose_id;
use crate::contract::{Field, Origin, Problem};
use crate::formats::{DistinctNames, Sheet, SheetRow};
use crate::table::Cell;

/// Enough rows to tell what a column is like.
const ROWS_SAMPLED: usize = 300;

pub struct Frame {
    /// Without its rows.
    pub sheet: Sheet,
    /// No two are alike.
    pub headings: Vec<Heading>,
    pub rows: Vec<SheetRow>,
    /// For rows that came from a matrix, the heading that each stood under.
    matrix_columns: Vec<String>,
    /// The units that the titles above it state.
    pub title_units: Vec<Measure>,
    pub notes: Vec<Problem>,
    pub problems: Vec<Problem>,
    leading_values: OnceCell<HashSet<String>>,
    samples: Vec<OnceCell<HashSet<String>>>,
    values: Vec<OnceCell<HashSet<String>>>,
}

impl Frame {
    /// The table in each sheet. `fields` are the ones that a header might name.
    pub fn find_all(sheets: Vec<Sheet>, fields: &[&Field]) -> Vec<Self> {
        let begun: Vec<_> = sheets.into_iter().map(|sheet| Self::with_header_apart(sheet, fields)).collect();
        let is_listed_beside = |own: usize, id: &str| {
            let mut others = begun.iter().enumerate().filter(|&(other, _)| other != own);
            others.any(|(_, (frame, _))| frame.leading_values().contains(id))
        };
        let edges_of = |(own, (frame, header)): (usize, &(Self, Option<SheetRow>))| {
            matrix::edges(frame, header.as_ref()?, |id| is_listed_beside(own, id))
        };
        let matrices: Vec<_> = begun.iter().enumerate().map(edges_of).collect();
        let finish = |((mut frame, header), edges): ((Self, Option<SheetRow>), _)| {
            let Some(header) = header else { return frame };
            let names = match edges {
                Some(edges) => matrix::unfold(&mut frame, &header, edges),
                None => {
                    let header = header::restore_if_data(&mut frame, header, fields);
                    let mut names = columns::name_columns(&mut frame, &header);
                    periods::fold(&mut frame, &mut names, fields);
                    names
                }
            };
            frame.headed(&names)
        };
        begun.into_iter().zip(matrices).map(finish).collect()
    }

    /// A part of a topology is done at once, and has no header left.
    fn with_header_apart(mut sheet: Sheet, fields: &[&Field]) -> (Self, Option<SheetRow>) {
        if sheet.records.is_some() {
            return (Self::under_first_row(sheet), None);
        }
        let mut rows = std::mem::take(&mut sheet.rows);
        rows.retain(|row| !row.cells.iter().all(is_blank));
        let mut frame = Self::new(sheet, rows);
        let header = header::take(&mut frame, fields);
        footer::drop_other_rows(&mut frame, &header);
        (frame, Some(header))
    }

    /// The words in the first columns of the first rows, where ids usually stand.
    fn leading_values(&self) -> &HashSet<String> {
        const COLUMNS_READ: usize = 3;
        const ROWS_READ: usize = 30_000;
        let cells = || self.rows.iter().take(ROWS_READ).flat_map(|row| filled_cells(row).take(COLUMNS_READ));
        self.leading_values.get_or_init(|| cells().filter_map(Cell::as_text).map(loose_id).collect())
    }

    /// For a sheet that a program wrote.
    pub fn under_first_row(mut sheet: Sheet) -> Self {
        let mut rows = std::mem::take(&mut sheet.rows);
        let header = if rows.is_empty() { SheetRow::default() } else { rows.remove(0) };
        let width = rows.iter().map(|row| row.cells.len()).fold(header.cells.len(), usize::max);
        let name = |column| {
            if header.cell(column).is_empty() { unnamed(column) } else { header.cell(column).to_string() }
        };
        Self::new(sheet, rows).headed(&(0..width).map(name).collect::<Vec<_>>())
    }

    fn new(sheet: Sheet, rows: Vec<SheetRow>) -> Self {
        Self {
            sheet,
            headings: Vec::new(),
            rows,
            matrix_columns: Vec::new(),
            notes: Vec::new(),
            problems: Vec::new(),
            title_units: Vec::new(),
            leading_values: OnceCell::new(),
            samples: Vec::new(),
            values: Vec::new(),
        }
    }

    fn headed(self, names: &[String]) -> Self {
        let mut distinct = DistinctNames::default();
        let headings = names.iter().map(|name| Heading::new(&distinct.claim(name))).collect();
        let unknown = vec![OnceCell::new(); names.len()];
        Self { headings, samples: unknown.clone(), values: unknown, ..self }
    }

    pub fn drop_totals_that_add_up(&mut self) {
        footer::drop_totals(self, true);
    }

    pub fn is_matrix(&self) -> bool {
        !self.matrix_columns.is_empty()
    }

    pub fn origin(&self, row: Option<usize>, column: Option<usize>) -> Origin {
        let across = row.and_then(|row| self.matrix_columns.get(row));
        let heading = across.or(column.map(|column| &self.headings[column].text));
        self.sheet.origin(row.map(|row| self.rows[row].number), heading.map(String::as_str))
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.rows.iter().map(move |row| row.cell(column))
    }

    pub fn filled(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.cells(column).filter(|cell| !is_blank(cell))
    }

    /// The column's different values, as ids are compared.
    pub fn values(&self, column: usize) -> &HashSet<String> {
        self.values[column]
            .get_or_init(|| self.filled(column).map(|cell| loose_id(&cell.to_string())).collect())
    }

    /// The same, of the first rows only.
    pub fn sample(&self, column: usize) -> &HashSet<String> {
        let filled = || self.cells(column).take(ROWS_SAMPLED).filter(|cell| !is_blank(cell));
        self.samples[column].get_or_init(|| filled().map(|cell| loose_id(&cell.to_string())).collect())
    }

    pub fn distinct_share(&self, column: usize) -> f64 {
        self.sample(column).len() as f64 / self.rows.len().clamp(1, ROWS_SAMPLED) as f64
    }

    /// Whether the column holds only whole numbers of the size that rows are counted in.
    pub fn is_counting(&self, column: usize) -> bool {
        const LONGEST_COUNT: usize = 4;
        self.sample(column)
            .iter()
            .all(|value| value.len() <= LONGEST_COUNT && value.bytes().all(|digit| digit.is_ascii_digit()))
    }

    /// What the sheet as a whole suggests, for a column that could have either mark.
    pub fn usual_mark(&self) -> DecimalMark {
        let texts = self.rows.iter().take(ROWS_SAMPLED).flat_map(|row| &row.cells).filter_map(Cell::as_text);
        likelier_mark(texts).unwrap_or(if self.sheet.has_semicolons {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        })
    }

    fn note(&mut self, number: Option<usize>, message: String) {
        self.notes.push(Problem::general(message).at(self.sheet.origin(number, None)));
    }
}

pub fn is_blank(cell: &Cell) -> bool {
    cell.is_empty() || cell.as_text().is_some_and(|text| text.trim().is_empty())
}

pub fn looks_numeric(cell: &Cell) -> bool {
    number_in(cell).is_some()
}

fn filled_cells(row: &SheetRow) -> impl Iterator<Item = &Cell> {
    row.cells.iter().filter(|cell| !is_blank(cell))
}

/// By its letters in a spreadsheet: "Column C".
fn unnamed(column: usize) -> String {
    format!("Column {}", rust_xlsxwriter::column_number_to_name(column as u16))
}
