//! Keeps a file within the limits of size, and measures one that passes them.

use trunkline_core::contract::Problem;
use trunkline_core::table::Cell;

use crate::formats::limits::{MAX_CELLS, MAX_FILE_BYTES, MAX_SHEET_COLUMNS, check_count, check_megabytes};

/// What one file has used so far. Past a limit it only counts, so that the refusal can give the whole figure.
#[derive(Default)]
pub struct CellBudget {
    cells: usize,
    columns: usize,
    /// A workbook stores a text once, however many cells hold it.
    text_bytes: u64,
    last_column: usize,
}

impl CellBudget {
    /// Widens the row if it must, and only within the limits.
    pub fn put(&mut self, cells: &mut Vec<Cell>, column: usize, cell: Cell) {
        self.put_with(cells, column, cell.as_text().map_or(0, str::len), || cell);
    }

    /// The same, for a cell that is not made unless there is room for it.
    pub fn put_with(
        &mut self,
        cells: &mut Vec<Cell>,
        column: usize,
        text_bytes: usize,
        cell: impl FnOnce() -> Cell,
    ) {
        let unkept_width = if column > self.last_column { self.last_column + 1 } else { 0 };
        let width = if self.has_room() { cells.len() } else { unkept_width };
        self.last_column = column;
        self.count((column + 1).saturating_sub(width), column + 1, text_bytes as u64);
        if self.has_room() {
            cells.resize(cells.len().max(column + 1), Cell::Empty);
            cells[column] = cell();
        }
    }

    pub fn count(&mut self, cells: usize, columns: usize, text_bytes: u64) {
        self.cells = self.cells.saturating_add(cells);
        self.columns = self.columns.max(columns);
        self.text_bytes = self.text_bytes.saturating_add(text_bytes);
    }

    pub fn has_room(&self) -> bool {
        self.cells <= MAX_CELLS
            && self.columns <= MAX_SHEET_COLUMNS
            && self.text_bytes <= MAX_FILE_BYTES as u64
    }

    pub fn check(&self) -> Result<(), Problem> {
        check_count(self.columns, "columns", MAX_SHEET_COLUMNS)?;
        check_count(self.cells, "cells", MAX_CELLS)?;
        check_megabytes(self.text_bytes, "MB of text in the cells", MAX_FILE_BYTES as u64)
    }
}
