//! A sheet as the import has understood it.

use std::collections::HashMap;

use trunkline_core::contract::{Field, Origin};

use super::frame::Frame;
use super::reading::Entry;
use super::units::{Deferred, Measure, as_meant};

pub struct TakenSheet {
    pub frame: Frame,
    /// Absent if it was skipped.
    pub table: Option<String>,
    /// The name in the plan of each of its columns.
    pub columns: Vec<String>,
    /// It is of a workbook that we wrote, so nothing in it is guessed or filled in.
    pub is_ours: bool,
    /// By column, the unit of those of its cells that state none.
    pub measures: Vec<Measure>,
    /// By column, another that has its unit in each row.
    pub unit_columns: Vec<Option<usize>>,
    /// By the name in the plan and the row, the step that a value still needs.
    pub deferred: HashMap<String, HashMap<usize, Deferred>>,
    /// The same, for why a value's unit could not be converted.
    pub faults: HashMap<String, HashMap<usize, String>>,
}

impl TakenSheet {
    pub fn new(frame: Frame, table: Option<&str>, columns: Vec<String>, is_ours: bool) -> Self {
        let (measures, unit_columns) = (vec![Measure::NONE; columns.len()], vec![None; columns.len()]);
        let (table, deferred, faults) = (table.map(str::to_owned), HashMap::new(), HashMap::new());
        Self { frame, table, columns, is_ours, measures, unit_columns, deferred, faults }
    }

    pub fn holds(&self, origin: &Origin) -> bool {
        let own = self.frame.origin(None, None);
        origin.file == own.file && origin.sheet == own.sheet
    }

    pub fn column_of(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|own| own == name)
    }

    pub fn entry(&self, row: usize, column: usize) -> Entry<'_> {
        let cells = &self.frame.rows[row];
        Entry {
            cell: cells.cell(column),
            row,
            stated: &self.measures[column],
            format: cells.style(column).format.as_deref(),
            beside: self.unit_columns[column].and_then(|other| cells.cell(other).as_text()),
        }
    }

    /// Of the first number in the column.
    pub fn unit_of(&self, column: usize, field: &Field) -> Measure {
        const ROWS_TRIED: usize = 50;
        let first = |row| {
            let entry = self.entry(row, column);
            Entry { cell: entry.cell.items().first()?, ..entry }.unit(field)
        };
        (0..self.frame.rows.len().min(ROWS_TRIED))
            .find_map(first)
            .unwrap_or(as_meant(self.measures[column], field))
    }
}
