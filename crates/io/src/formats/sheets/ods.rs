//! Reads OpenDocument spreadsheets. The library gives the values, and a scan of the content the rest.

use std::collections::HashMap;
use std::io::Cursor;
use std::sync::Arc;

use calamine::{Dimensions, Ods, OdsError, Reader};
use trunkline_core::contract::Problem;

use super::archive::{Archive, damaged, protected};
use super::scan::{Tag, scan};
use super::workbook::{Grid, SheetLayout, worksheets};
use super::{CellBudget, NumberFormat, Sheet};
use crate::formats::limits::MAX_CELLS;

pub fn read(bytes: &[u8], archive: &mut Archive) -> Result<Vec<Sheet>, Problem> {
    let mut scanner = Scanner::default();
    let is_sound = scan(archive.stream("content.xml")?, |tag| scanner.visit(tag)).is_some();
    // The library unfolds every repeated cell at once.
    scanner.budget.check()?;
    let mut book = match Ods::new(Cursor::new(bytes)) {
        Ok(book) if is_sound => book,
        Err(OdsError::Password) => return Err(protected()),
        _ => return Err(damaged()),
    };
    let (mut budget, mut sheets) = (CellBudget::default(), Vec::new());
    for sheet in worksheets(book.sheets_metadata())? {
        let layout = scanner.layouts.remove(&sheet.name).unwrap_or_default();
        let range = book.worksheet_range(&sheet.name).map_err(|_| damaged())?;
        sheets.push(Grid::of_range(range, &layout, &mut budget).finish(sheet, &layout));
    }
    budget.check().map(|()| sheets)
}

#[derive(Default)]
struct Scanner {
    layouts: HashMap<String, SheetLayout>,
    budget: CellBudget,
    name: String,
    layout: SheetLayout,
    /// The rows and columns that the filled cells span so far.
    extent: (u32, u32),
    declared_columns: u32,
    rows: std::ops::Range<u32>,
    columns: std::ops::Range<u32>,
    cell: Option<OpenCell>,
    /// A comment's text is not its cell's.
    is_in_comment: bool,
}

/// A filled cell whose text is being read.
struct OpenCell {
    kind: String,
    value: Option<f64>,
    shown: String,
}

impl Scanner {
    fn visit(&mut self, tag: &Tag) {
        let after = |start: u32, repeats: &str| start..start.saturating_add(tag.number(repeats).unwrap_or(1));
        let is_hidden = || tag.attribute("visibility").is_some_and(|state| state != "visible");
        match (tag.opens(), tag.closes()) {
            ("table", _) => {
                self.name = tag.attribute("name").unwrap_or_default();
                (self.extent, self.declared_columns, self.rows) = ((0, 0), 0, 0..0);
            }
            (_, "table") => {
                let (rows, columns) = self.extent;
                self.budget.count((rows as usize).saturating_mul(columns as usize), columns as usize, 0);
                self.layouts.insert(std::mem::take(&mut self.name), std::mem::take(&mut self.layout));
            }
            ("table-column", _) => {
                let columns = after(self.declared_columns, "number-columns-repeated");
                self.declared_columns = columns.end;
                self.layout.hidden_columns.extend(is_hidden().then_some(columns));
            }
            ("table-row", _) => {
                (self.rows, self.columns) = (after(self.rows.end, "number-rows-repeated"), 0..0);
                self.layout.hidden_rows.extend(is_hidden().then(|| self.rows.clone()));
            }
            ("table-cell" | "covered-table-cell", _) => {
                self.columns = after(self.columns.end, "number-columns-repeated");
                self.open_cell(tag);
            }
            (_, "table-cell" | "covered-table-cell") => self.close_cell(),
            ("annotation", _) => self.is_in_comment = true,
            (_, "annotation") => self.is_in_comment = false,
            _ => {
                self.cell.iter_mut().filter(|_| !self.is_in_comment).for_each(|cell| cell.shown += tag.text())
            }
        }
    }

    fn open_cell(&mut self, tag: &Tag) {
        let start = (self.rows.start, self.columns.start);
        let last = |first: u32, spanned| {
            first.saturating_add(tag.number(spanned).unwrap_or(1_u32).saturating_sub(1))
        };
        let end = (last(start.0, "number-rows-spanned"), last(start.1, "number-columns-spanned"));
        self.layout.merged.extend((end != start).then(|| Dimensions::new(start, end)));
        let (kind, has_formula) = (tag.attribute("value-type"), tag.attribute("formula").is_some());
        if kind.is_some() || has_formula {
            self.extent = (self.rows.end, self.extent.1.max(self.columns.end));
        }
        self.layout.uncalculated.extend((has_formula && kind.is_none()).then_some(start));
        self.cell = kind.map(|kind| OpenCell { kind, value: tag.number("value"), shown: String::new() });
    }

    fn close_cell(&mut self) {
        let Some(cell) = self.cell.take() else { return };
        let copies = self.rows.len().saturating_mul(self.columns.len());
        self.budget.count(0, 0, (copies as u64).saturating_mul(cell.shown.len() as u64));
        let is_small = (self.extent.0 as usize).saturating_mul(self.extent.1 as usize) <= MAX_CELLS;
        let Some(format) = cell.format().filter(|_| is_small) else { return };
        for row in self.rows.clone() {
            self.layout
                .formats
                .extend(self.columns.clone().map(|column| ((row, column), Arc::clone(&format))));
        }
    }
}

impl OpenCell {
    /// From the text that it shows: what stands around the digits, and how far those are scaled.
    fn format(&self) -> Option<Arc<NumberFormat>> {
        let value = self.value?.abs();
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (before, rest) = self.shown.split_at(self.shown.find(is_digit)?);
        let is_of_number =
            |letter: char| is_digit(letter) || letter.is_whitespace() || ".,'’".contains(letter);
        let (digits, after) = rest.split_at(rest.find(|letter| !is_of_number(letter)).unwrap_or(rest.len()));
        if after.starts_with("E+")
            || after.starts_with("E-")
            || after.starts_with('/') && after[1..].starts_with(is_digit)
        {
            return None;
        }
        let unit =
            format!("{} {after}", before.replace(['-', '(', '+'], "")).replace(')', "").trim().to_owned();
        // The last mark may be the decimal one, or part thousands. The reading that fits a power of 1,000 holds.
        let plain = |text: &str| text.chars().filter(|&letter| is_digit(letter)).collect::<String>();
        let with_fraction =
            digits.rsplit_once(['.', ',']).map(|(whole, fraction)| (plain(whole), plain(fraction)));
        let readings = with_fraction.into_iter().chain([(plain(digits), String::new())]);
        let readings = Vec::from_iter(readings.filter_map(|(whole, fraction)| {
            Some((format!("{whole}.{fraction}").parse::<f64>().ok()?, 10_f64.powi(-(fraction.len() as i32))))
        }));
        let fits = |scale: &f64| readings.iter().any(|(shown, step)| (shown - value * scale).abs() <= *step);
        let scale =
            if self.kind == "percentage" { 100.0 } else { [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(fits)? };
        let is_padded =
            digits.len() > 1 && digits.starts_with('0') && digits.chars().all(is_digit) && unit.is_empty();
        let padded_to = if is_padded { digits.len() } else { 0 };
        (!unit.is_empty() || is_padded).then(|| Arc::new(NumberFormat { unit, scale, padded_to }))
    }
}
