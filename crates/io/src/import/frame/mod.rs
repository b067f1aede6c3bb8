//! The table within a sheet: its header and its rows, without titles, totals and empty columns.

mod columns;
mod footer;
mod header;
mod hidden;
mod matrix;
mod periods;
mod series;

use std::cell::OnceCell;
use std::collections::HashSet;

pub use hidden::Hidden;
pub use periods::PERIOD_HEADINGS;
use trunkline_core::contract::{Field, Origin, Problem};
use trunkline_core::table::{Cell, MAX_COLUMNS};

use super::filters::Filter;
use super::guessing::Heading;
use super::overrides::Overrides;
use super::reading::{DecimalMark, likelier_mark, number_in};
use super::units::Measure;
use super::words::loose_id;
use crate::formats::limits::too_many;
use crate::formats::{DistinctNames, Sheet, SheetRow};

/// Enough rows to tell what a column is like.
const ROWS_SAMPLED: usize = 300;

/// In a row that came from a matrix or a series, it follows the two ends.
pub const VALUE_COLUMN: usize = 2;

/// A table that must be turned into rows of two ends and a value.
enum Arrangement {
    Matrix(matrix::Edges),
    Series(Vec<series::Pair>),
}

pub struct Frame {
    /// Without its rows.
    pub sheet: Sheet,
    /// No two are alike.
    pub headings: Vec<Heading>,
    pub rows: Vec<SheetRow>,
    /// For rows that came from a matrix, the heading that each stood under.
    matrix_columns: Vec<String>,
    /// Each row is a pair of nodes, with its demand in each period as a list.
    pub is_series: bool,
    /// Of a series: the cells that could not go into a list, each as a row with its heading.
    pub strays: Vec<(SheetRow, String)>,
    /// Rows were joined, so that their cells no longer have a place in the file.
    is_folded: bool,
    pub hidden: Hidden,
    /// The cells that the user has replaced: each key, and its row's number.
    pub mended: Vec<(String, usize)>,
    /// The units that the titles above it state.
    pub title_units: Vec<Measure>,
    pub filters: Vec<Filter>,
    pub notes: Vec<Problem>,
    pub problems: Vec<Problem>,
    leading_values: OnceCell<HashSet<String>>,
    samples: Vec<OnceCell<HashSet<String>>>,
    values: Vec<OnceCell<HashSet<String>>>,
}

impl Frame {
    /// The table in each sheet. `fields` are the ones that a header might name.
    pub fn find_all(sheets: Vec<Sheet>, fields: &[&Field], overrides: Overrides) -> Vec<Self> {
        let begun: Vec<_> =
            sheets.into_iter().map(|sheet| Self::with_header_apart(sheet, fields, overrides)).collect();
        let is_listed_beside = |own: usize, id: &str| {
            let mut others = begun.iter().enumerate().filter(|&(other, _)| other != own);
            others.any(|(_, (frame, _))| frame.leading_values().contains(id))
        };
        let layout_of = |(own, (frame, header)): (usize, &(Self, Option<SheetRow>))| {
            let (header, is_known) = (header.as_ref()?, |id: &str| is_listed_beside(own, id));
            let series = || series::pairs(frame, header, is_known).map(Arrangement::Series);
            matrix::edges(frame, header, is_known).map(Arrangement::Matrix).or_else(series)
        };
        let layouts: Vec<_> = begun.iter().enumerate().map(layout_of).collect();
        let finish = |((frame, header), layout): ((Self, Option<SheetRow>), _)| match header {
            Some(header) => frame.laid_out(header, layout, fields, overrides),
            None => frame,
        };
        begun.into_iter().zip(layouts).map(finish).collect()
    }

    fn laid_out(
        mut self,
        header: SheetRow,
        layout: Option<Arrangement>,
        fields: &[&Field],
        overrides: Overrides,
    ) -> Self {
        let Some(layout) = layout else {
            let header = header::restore_if_data(&mut self, header, fields);
            let mut headings = columns::name_columns(&mut self, &header);
            self.mend(&Vec::from_iter(headings.iter().map(|heading| heading.text.clone())), overrides);
            self.is_folded = periods::fold(&mut self, &mut headings, fields).is_some();
            return self.headed(headings);
        };
        self.mend(&Vec::from_iter(header.cells.iter().map(Cell::to_string)), overrides);
        let names = match layout {
            Arrangement::Matrix(edges) => matrix::unfold(&mut self, &header, edges),
            Arrangement::Series(pairs) => series::transpose(&mut self, &header, pairs),
        };
        self.headed(headings_of(&names))
    }

    /// A part of a topology is done at once, and has no header left.
    fn with_header_apart(
        mut sheet: Sheet,
        fields: &[&Field],
        overrides: Overrides,
    ) -> (Self, Option<SheetRow>) {
        if sheet.records.is_some() {
            let mut frame = Self::under_first_row(sheet);
            frame.mend(&Vec::from_iter(frame.headings.iter().map(|heading| heading.text.clone())), overrides);
            return (frame, None);
        }
        let mut rows = std::mem::take(&mut sheet.rows);
        rows.retain(|row| !row.cells.iter().all(is_blank));
        let mut frame = Self::new(sheet, rows);
        let header = header::take(&mut frame, fields);
        footer::drop_other_rows(&mut frame, &header);
        frame.hidden = Hidden::new(&frame.sheet, overrides, false);
        frame.hidden.sift_rows(&mut frame.rows);
        (frame, Some(header))
    }

    /// Puts in the cells that the user has corrected. `names` are the headings of the rows' cells.
    fn mend(&mut self, names: &[String], overrides: Overrides) {
        for (key, heading, number, text) in overrides.cells(&self.sheet) {
            let mut rows = self.rows.iter_mut().filter(|row| row.number == number);
            // One line of a topology can hold several records.
            if let (Some(column), Some(row), None) =
                (names.iter().position(|name| name == heading), rows.next(), rows.next())
            {
                row.set(column, if text.is_empty() { Cell::Empty } else { text.into() });
                self.mended.push((key.to_owned(), number));
            }
        }
    }

    /// What the user's correction of this cell is called, if it has a place in the file.
    pub fn cell_key(&self, row: usize, column: usize) -> Option<String> {
        let number = self.rows[row].number;
        let is_alone = || {
            [row.wrapping_sub(1), row + 1]
                .iter()
                .all(|&next| self.rows.get(next).is_none_or(|next| next.number != number))
        };
        let heading = match self.matrix_columns.get(row) {
            Some(across) => (column == VALUE_COLUMN && !self.is_series).then_some(across)?,
            None => (!self.is_folded && is_alone()).then_some(&self.headings[column].text)?,
        };
        Some(self.key_at(heading, number))
    }

    pub fn key_at(&self, heading: &str, number: usize) -> String {
        format!("{}:{heading}:{number}", self.sheet.key())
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
        Self::new(sheet, rows).headed(headings_of(&(0..width).map(name).collect::<Vec<_>>()))
    }

    fn new(sheet: Sheet, rows: Vec<SheetRow>) -> Self {
        Self {
            sheet,
            headings: Vec::new(),
            rows,
            matrix_columns: Vec::new(),
            is_series: false,
            strays: Vec::new(),
            is_folded: false,
            hidden: Hidden::default(),
            mended: Vec::new(),
            filters: Vec::new(),
            notes: Vec::new(),
            problems: Vec::new(),
            title_units: Vec::new(),
            leading_values: OnceCell::new(),
            samples: Vec::new(),
            values: Vec::new(),
        }
    }

    fn headed(mut self, mut headings: Vec<Heading>) -> Self {
        if headings.len() > MAX_COLUMNS {
            let remedy = "Delete those that the plan does not need. For a time series, head each column like \"A -> B\".";
            self.problems.push(
                too_many(headings.len(), "columns", MAX_COLUMNS, remedy).at(self.sheet.origin(None, None)),
            );
            headings.truncate(MAX_COLUMNS);
        }
        let unknown = vec![OnceCell::new(); headings.len()];
        Self { headings, samples: unknown.clone(), values: unknown, ..self }
    }

    pub fn drop_totals_that_add_up(&mut self) {
        footer::drop_totals(self, true);
    }

    /// Before any of its values have been looked at.
    pub fn retain_rows(&mut self, kept: &[bool]) {
        let (mut of_rows, mut of_columns) = (kept.iter(), kept.iter());
        self.rows.retain(|_| of_rows.next() == Some(&true));
        self.matrix_columns.retain(|_| of_columns.next() == Some(&true));
    }

    pub fn is_matrix(&self) -> bool {
        !self.matrix_columns.is_empty()
    }

    pub fn origin(&self, row: Option<usize>, column: Option<usize>) -> Origin {
        let across = row.and_then(|row| self.matrix_columns.get(row));
        let row = row.filter(|_| !self.is_series);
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
        self.values[column].get_or_init(|| as_ids(self.filled(column)))
    }

    /// The same, of the first rows only.
    pub fn sample(&self, column: usize) -> &HashSet<String> {
        let filled = || self.cells(column).take(ROWS_SAMPLED).filter(|cell| !is_blank(cell));
        self.samples[column].get_or_init(|| as_ids(filled()))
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

/// A list, such as a line's points, is no id.
fn as_ids<'a>(cells: impl Iterator<Item = &'a Cell>) -> HashSet<String> {
    cells.filter(|cell| cell.as_list().is_none()).map(|cell| loose_id(&cell.to_string())).collect()
}

fn headings_of(names: &[String]) -> Vec<Heading> {
    let mut distinct = DistinctNames::default();
    names.iter().map(|name| Heading::new(&distinct.claim(name))).collect()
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
