//! Spreadsheets: cells as a file holds them, before anyone has decided what they mean.

pub mod archive;
mod budget;
pub mod delimited;
mod number_format;
pub mod ods;
mod scan;
mod workbook;
pub mod xls;
pub mod xlsx;
pub mod xlsx_writer;

use std::sync::Arc;

pub use budget::CellBudget;
pub use number_format::NumberFormat;
use trunkline_core::contract::{Origin, Part};
use trunkline_core::table::Cell;

/// Stands for a formula that the workbook stores no value for.
pub const UNCALCULATED: &str = "#UNCALCULATED";

#[derive(Debug, Clone, Default)]
pub struct Sheet {
    pub file: String,
    /// Absent if the file can hold only one.
    pub name: Option<String>,
    /// Empty rows are left out.
    pub rows: Vec<SheetRow>,
    /// The format tells numbers from text.
    pub typed: bool,
    /// Semicolons part the cells, as they do where the decimal mark is a comma.
    pub has_semicolons: bool,
    /// Present for a part of a topology, whose first row is always its header.
    pub records: Option<Records>,
    pub is_hidden: bool,
    /// By column, as far as the last hidden one.
    pub hidden_columns: Vec<bool>,
}

#[derive(Debug, Clone, Copy)]
pub struct Records {
    pub part: Part,
    /// Rows are numbered by their line in the file.
    pub by_line: bool,
    /// They are lines on a map that have not been joined, and so need not name their ends.
    pub as_drawn: bool,
    /// Whether the links run one way, if the format says.
    pub is_directed: Option<bool>,
    /// The format has joined the two directions of each link already.
    pub is_paired: bool,
    /// Its positions were on a grid of metres or feet, and have become degrees.
    pub was_projected: bool,
    /// The column `outline` was made of their shapes.
    pub has_outlines: bool,
    /// The rows have no names, so they are called "Point 1" and so on.
    pub is_numbered: bool,
    /// The rows were a plan's, so that their positions, lengths and directions are not in doubt.
    pub is_from_a_plan: bool,
}

impl Records {
    pub fn new(part: Part, by_line: bool) -> Self {
        Self {
            part,
            by_line,
            as_drawn: false,
            is_directed: None,
            is_paired: false,
            was_projected: false,
            has_outlines: false,
            is_numbered: false,
            is_from_a_plan: false,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct SheetRow {
    /// Counted from 1, as the user's program shows it.
    pub number: usize,
    pub cells: Vec<Cell>,
    pub is_hidden: bool,
    /// By column, as far as the last cell that has one.
    pub styles: Vec<Style>,
}

/// What a workbook says of a cell beside its value.
#[derive(Debug, Clone, Default)]
pub struct Style {
    pub format: Option<Arc<NumberFormat>>,
    /// How many cells share the value, if it is merged.
    pub merged_cells: Option<usize>,
}

impl SheetRow {
    pub fn new(number: usize, cells: Vec<Cell>) -> Self {
        Self { number, cells, ..Self::default() }
    }

    pub fn style(&self, column: usize) -> &Style {
        static PLAIN: Style = Style { format: None, merged_cells: None };
        self.styles.get(column).unwrap_or(&PLAIN)
    }

    pub fn style_mut(&mut self, column: usize) -> &mut Style {
        self.styles.resize(self.styles.len().max(column + 1), Style::default());
        &mut self.styles[column]
    }

    /// Widens the row if it must. The cell loses its style.
    pub fn set(&mut self, column: usize, cell: Cell) {
        self.cells.resize(self.cells.len().max(column + 1), Cell::Empty);
        self.cells[column] = cell;
        self.styles.get_mut(column).map(std::mem::take);
    }

    /// Takes a cell of another row, with its style.
    pub fn copy(&mut self, column: usize, other: &Self, from: usize) {
        self.set(column, other.cell(from).clone());
        if let Some(style) = other.styles.get(from) {
            *self.style_mut(column) = style.clone();
        }
    }

    /// The row with only these columns.
    pub fn select(&self, columns: &[usize]) -> Self {
        let mut row = Self { number: self.number, is_hidden: self.is_hidden, ..Self::default() };
        columns.iter().enumerate().for_each(|(column, &from)| row.copy(column, self, from));
        row
    }

    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }
}

impl Sheet {
    pub fn is_from_a_plan(&self) -> bool {
        self.records.is_some_and(|records| records.is_from_a_plan)
    }

    /// For a planner that has no use for them.
    pub fn drop_outlines(&mut self) {
        let is_outline = |cell: &Cell| cell.as_text() == Some(super::OUTLINE);
        let header = self.rows.first().filter(|_| self.records.is_some_and(|records| records.has_outlines));
        if let Some(column) = header.and_then(|header| header.cells.iter().position(is_outline)) {
            let rows = self.rows.iter_mut().filter(|row| row.cells.len() > column);
            rows.for_each(|row| _ = row.cells.remove(column));
        }
    }

    pub fn hides(&self, column: usize) -> bool {
        self.hidden_columns.get(column) == Some(&true)
    }

    /// Tells it from the other sheets of an import.
    pub fn key(&self) -> String {
        self.name.as_ref().map_or_else(|| self.file.clone(), |name| format!("{}:{name}", self.file))
    }

    /// Its own name, or else its file's.
    pub fn short_name(&self) -> &str {
        self.name.as_deref().unwrap_or(file_stem(&self.file))
    }

    /// For a sentence.
    pub fn title(&self) -> String {
        match &self.name {
            Some(name) if self.records.is_none() => format!("the sheet {name}"),
            _ => file_name(&self.file).to_owned(),
        }
    }

    pub fn origin(&self, number: Option<usize>, column: Option<&str>) -> Origin {
        let by_line = self.records.is_some_and(|records| records.by_line);
        let mut origin = Origin::default();
        origin.file.clone_from(&self.file);
        origin.sheet = self.name.clone().filter(|_| self.records.is_none());
        (origin.row, origin.line) = if by_line { (None, number) } else { (number, None) };
        origin.column = column.map(str::to_owned);
        origin
    }
}

/// A file's name without its folders.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The same without its ending.
pub fn file_stem(path: &str) -> &str {
    file_name(path).rsplit_once('.').map_or(file_name(path), |(stem, _)| stem)
}

/// A sheet to be written. Its cells hold no lists.
#[derive(Debug, Clone, Default)]
pub struct Page {
    pub name: String,
    pub columns: Vec<PageColumn>,
    pub rows: Vec<Vec<Cell>>,
    /// The row and column of each cell that was assumed.
    pub tinted: Vec<(usize, usize)>,
}

#[derive(Debug, Clone, Default)]
pub struct PageColumn {
    pub heading: String,
    /// Shown when the heading is selected.
    pub help: String,
    /// What is typed into it stays text, so that an id keeps its leading zeros.
    pub holds_text: bool,
}
