//! What all kinds of workbook share: cells with formats, merged regions, and hidden rows and columns.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use calamine::{Data, Dimensions, SheetType, SheetVisible};
use trunkline_core::contract::Problem;
use trunkline_core::table::Cell;

use super::{CellBudget, NumberFormat, Sheet, SheetRow, UNCALCULATED};
use crate::formats::limits::{MAX_SHEET_COLUMNS, MAX_SHEETS, check_count};

/// A row and a column, counted from 0.
pub type Address = (u32, u32);

/// What the library does not tell of a sheet.
#[derive(Default)]
pub struct SheetLayout {
    /// In rising order.
    pub hidden_rows: Vec<Range<u32>>,
    pub hidden_columns: Vec<Range<u32>>,
    pub merged: Vec<Dimensions>,
    pub formats: HashMap<Address, Arc<NumberFormat>>,
    /// Formulas with no stored value.
    pub uncalculated: Vec<Address>,
}

/// Those that hold cells, and not charts or macros.
pub fn worksheets(all: &[calamine::Sheet]) -> Result<Vec<calamine::Sheet>, Problem> {
    let sheets: Vec<_> = all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect();
    check_count(sheets.len(), "sheets", MAX_SHEETS).map(|()| sheets)
}

/// Gathers a sheet's cells, which come row by row.
pub struct Grid<'a> {
    rows: Vec<SheetRow>,
    budget: &'a mut CellBudget,
}

impl<'a> Grid<'a> {
    pub fn new(budget: &'a mut CellBudget) -> Self {
        Self { rows: Vec::new(), budget }
    }

    /// For the formats that the library reads a whole sheet of at once.
    pub fn of_range(
        mut range: calamine::Range<Data>,
        layout: &SheetLayout,
        budget: &'a mut CellBudget,
    ) -> Self {
        for &address in &layout.uncalculated {
            if range.start().is_some_and(|start| start.0 <= address.0 && start.1 <= address.1) {
                range.set_value(address, Data::String(UNCALCULATED.to_owned()));
            }
        }
        let (mut grid, (top, left)) = (Self::new(budget), range.start().unwrap_or_default());
        for (row, column, value) in range.used_cells() {
            let address = (top + row as u32, left + column as u32);
            grid.put(address, value, layout.formats.get(&address));
        }
        grid
    }

    pub fn put(&mut self, address: Address, value: &Data, format: Option<&Arc<NumberFormat>>) {
        match (cell_of(value), format) {
            (Cell::Text(text), _) => self.put_text(address, &text),
            (Cell::Number(number), Some(format))
                if format.padded_to > 1 && number >= 0.0 && number.fract() == 0.0 =>
            {
                self.put_text(address, &format!("{number:0width$}", width = format.padded_to));
            }
            (Cell::Empty, _) => {}
            (cell, format) => self.put_with(address, 0, format, || cell),
        }
    }

    pub fn put_text(&mut self, address: Address, text: &str) {
        if !text.is_empty() {
            self.put_with(address, text.len(), None, || text.into());
        }
    }

    fn put_with(
        &mut self,
        (row, column): Address,
        bytes: usize,
        format: Option<&Arc<NumberFormat>>,
        cell: impl FnOnce() -> Cell,
    ) {
        let (number, column) = (row as usize + 1, column as usize);
        let mut row =
            self.rows.pop_if(|row| row.number == number).unwrap_or(SheetRow::new(number, Vec::new()));
        self.budget.put_with(&mut row.cells, column, bytes, cell);
        if self.budget.has_room() {
            format.into_iter().for_each(|format| row.style_mut(column).format = Some(Arc::clone(format)));
            self.rows.push(row);
        }
    }

    pub fn finish(mut self, sheet: calamine::Sheet, layout: &SheetLayout) -> Sheet {
        layout.merged.iter().for_each(|region| self.fill(region));
        for row in &mut self.rows {
            let index = row.number as u32 - 1;
            let next = layout.hidden_rows.partition_point(|rows| rows.end <= index);
            row.is_hidden = layout.hidden_rows.get(next).is_some_and(|rows| rows.contains(&index));
        }
        let width = self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let mut hidden_columns = vec![false; width];
        for columns in layout.hidden_columns.iter().take(MAX_SHEET_COLUMNS) {
            hidden_columns
                .iter_mut()
                .take(columns.end as usize)
                .skip(columns.start as usize)
                .for_each(|is| *is = true);
        }
        let is_hidden = sheet.visible != SheetVisible::Visible;
        Sheet {
            name: Some(sheet.name),
            rows: self.rows,
            typed: true,
            is_hidden,
            hidden_columns,
            ..Sheet::default()
        }
    }

    /// A merged cell stands in each of its rows. A number does in each of its columns too, unlike a title.
    fn fill(&mut self, &Dimensions { start: (top, left), end: (bottom, right) }: &Dimensions) {
        let index_of = |row: u32| self.rows.partition_point(|stored| stored.number <= row as usize);
        let (first, end, left) = (index_of(top), index_of(bottom.saturating_add(1)), left as usize);
        let Some(rows @ [_, ..]) = self.rows.get_mut(first..end) else { return };
        let (cell, mut style) = (rows[0].cell(left).clone(), rows[0].style(left).clone());
        let last = if cell.as_number().is_some() {
            (right as usize).clamp(left, left.max(MAX_SHEET_COLUMNS))
        } else {
            left
        };
        let count = rows.len() * (last - left + 1);
        if rows[0].number != top as usize + 1 || cell.is_empty() || count == 1 {
            return;
        }
        // Regions may overlap in a damaged file, and so not be bounded by the cells.
        self.budget.count(count, last + 1, 0);
        style.merged_cells = Some(count);
        for row in rows {
            for column in left..=last {
                if !self.budget.has_room() {
                    return;
                }
                *row.style_mut(column) = style.clone();
                self.budget.put(&mut row.cells, column, cell.clone());
            }
        }
    }
}

fn cell_of(value: &Data) -> Cell {
    match value {
        Data::Empty => Cell::Empty,
        &Data::Int(number) => Cell::Number(number as f64),
        &Data::Float(number) if number.is_finite() => Cell::Number(number),
        Data::Float(number) => number.to_string().into(),
        &Data::Bool(flag) => Cell::Flag(flag),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text.as_str().into(),
        Data::Error(error) => error.to_string().into(),
        // As text, so that a date which Excel made of "1.5" is never taken for a number.
        Data::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (_, _, _, hour, minute, ..) if moment.as_f64() <= 1.0 => format!("{hour:02}:{minute:02}"),
            (year, month, day, 0, 0, ..) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, ..) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
            }
        }
        .into(),
    }
}
