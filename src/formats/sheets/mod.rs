//! Spreadsheets: cells as a file holds them, before anyone has decided what they mean.

pub mod archive;
pub mod delimited;
pub mod xlsx;

use super::limits::{MOST_CELLS, too_many};
use crate::contract::{Origin, Part, Problem};
use crate::table::{Cell, MOST_COLUMNS};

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
}

#[derive(Debug, Clone, Copy)]
pub struct Records {
    pub part: Part,
    /// Rows are numbered by their line in the file.
    pub by_line: bool,
    /// They are lines on a map that have not been joined, and so need not name their ends.
    pub as_drawn: bool,
}

#[derive(Debug, Clone, Default)]
pub struct SheetRow {
    /// Counted from 1, as the user's program shows it.
    pub number: usize,
    pub cells: Vec<Cell>,
}

impl SheetRow {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }
}

impl Sheet {
    /// Tells it from the other sheets of an import.
    pub fn key(&self) -> String {
        self.name.as_ref().map_or_else(|| self.file.clone(), |name| format!("{}:{name}", self.file))
    }

    /// Its own name, or else its file's.
    pub fn short_name(&self) -> &str {
        self.name.as_deref().unwrap_or(file_stem(&self.file))
    }

    pub fn origin(&self, number: Option<usize>, column: Option<&str>) -> Origin {
        let by_line = self.records.is_some_and(|records| records.by_line);
        Origin {
            file: self.file.clone(),
            sheet: self.name.clone().filter(|_| self.records.is_none()),
            row: number.filter(|_| !by_line),
            line: number.filter(|_| by_line),
            column: column.map(str::to_owned),
        }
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

/// The cells that one file has used so far.
#[derive(Default)]
pub struct CellBudget(usize);

impl CellBudget {
    /// Widens the row if it must, and only within the limits.
    pub fn put(&mut self, cells: &mut Vec<Cell>, column: usize, cell: Cell) -> Result<(), Problem> {
        if column >= MOST_COLUMNS {
            return Err(too_many("columns", MOST_COLUMNS));
        }
        self.0 += (column + 1).saturating_sub(cells.len());
        if self.0 > MOST_CELLS {
            return Err(too_many("cells", MOST_CELLS));
        }
        cells.resize(cells.len().max(column + 1), Cell::Empty);
        cells[column] = cell;
        Ok(())
    }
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
