//! Flat tables: the one shape that JSON, a workbook, a CSV file and the grid share.

mod cell;
mod edit;
mod json;

pub use cell::Cell;
use indexmap::IndexMap;

/// Rows are stored as wide as their last column, so rows with ever new keys would take quadratic memory.
pub const MAX_COLUMNS: usize = 1_000;

/// Tables by name, in the order written.
pub type Tables = IndexMap<String, Table>;

/// Rows of cells under named columns. In JSON, a list of objects.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    columns: Vec<String>,
    /// A row may be shorter than `columns`; the rest of it is empty.
    rows: Vec<Vec<Cell>>,
}

impl Table {
    #[doc(hidden)]
    pub const EMPTY: Self = Self { columns: Vec::new(), rows: Vec::new() };

    /// A table with no rows.
    pub fn new(columns: &[&str]) -> Self {
        Self { columns: columns.iter().map(|&name| name.to_owned()).collect(), rows: Vec::new() }
    }

    /// Adds a row whose cells are in the order of the columns. Cells past the last column are dropped.
    pub fn push(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.rows.push(cells.into_iter().take(self.columns.len()).collect());
    }

    #[doc(hidden)]
    pub fn retain_rows(&mut self, kept: &[bool]) {
        let mut kept = kept.iter();
        self.rows.retain(|_| kept.next() == Some(&true));
    }

    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The cell in a row, counted from 0. It is empty if there is no such row or column.
    pub fn cell(&self, row: usize, column: &str) -> &Cell {
        let column = self.columns.iter().position(|name| name == column);
        column.and_then(|column| self.rows.get(row)?.get(column)).unwrap_or(&Cell::Empty)
    }
}

/// The cells of one row, from values of any types that convert: `row![id, 3, true]`.
#[macro_export]
macro_rules! row {
    ($($value:expr),* $(,)?) => { [$($crate::table::Cell::from($value)),*] };
}
pub use row;
