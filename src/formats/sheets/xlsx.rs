//! Excel workbooks.

use std::io::Cursor;

use calamine::{DataRef, Dimensions, Reader, SheetType, Xlsx};
use rust_xlsxwriter::{Color, DataValidation, Format, FormatBorder, Workbook, Worksheet, XlsxError};

use super::archive::{Archive, damaged};
use super::{CellBudget, Page, Sheet, SheetRow, UNCALCULATED};
use crate::contract::Problem;
use crate::formats::limits::{MOST_CELLS, MOST_SHEETS, too_many};
use crate::table::Cell;

/// Excel's own limits.
pub const MOST_LETTERS_IN_A_CELL: usize = 32_767;
pub const MOST_LETTERS_IN_A_NAME: usize = 31;
const MOST_ROWS: usize = 1_048_575;
const MOST_LETTERS_OF_HELP: usize = 255;

const HEADER_FILL: u32 = 0xE8EDF4;
const ASSUMED_FILL: u32 = 0xFFF3D6;
const ROWS_MEASURED: usize = 200;
const COLUMN_WIDTHS: (usize, usize) = (9, 70);

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn read(bytes: &[u8], archive: &mut Archive) -> Result<Vec<Sheet>, Problem> {
    check_string_count(archive)?;
    // The library indexes by what the file says. Where panics unwind, one of its own is a damaged file too.
    std::panic::catch_unwind(|| read_sheets(bytes)).unwrap_or_else(|_| Err(damaged()))
}

/// The library reserves room for as many strings as the workbook claims to have.
fn check_string_count(archive: &mut Archive) -> Result<(), Problem> {
    const HEAD_BYTES: u64 = 10_000;
    for name in archive.names().iter().filter(|name| name.to_lowercase().contains("sharedstrings")) {
        let head = String::from_utf8_lossy(&archive.read(name, HEAD_BYTES)?).into_owned();
        let claim = head.split_once("uniqueCount").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        if claim.and_then(|count| count.parse::<f64>().ok()).is_some_and(|count| count > MOST_CELLS as f64) {
            return Err(too_many("cells", MOST_CELLS));
        }
    }
    Ok(())
}

fn read_sheets(bytes: &[u8]) -> Result<Vec<Sheet>, Problem> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|_| damaged())?;
    let worksheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    if names.len() > MOST_SHEETS {
        return Err(too_many("sheets", MOST_SHEETS));
    }
    let mut budget = CellBudget::default();
    let read_sheet = |name: String| {
        let mut rows = read_rows(&mut book, &name, &mut budget)?;
        fill_merged_cells(
            &mut rows,
            &book.merge_cells_by_sheet_name(&name).unwrap_or_default(),
            &mut budget,
        )?;
        Ok(Sheet { name: Some(name), rows, typed: true, ..Sheet::default() })
    };
    names.into_iter().map(read_sheet).collect()
}

/// Cell by cell, so that one stray cell far away costs nothing.
fn read_rows(book: &mut Book, name: &str, budget: &mut CellBudget) -> Result<Vec<SheetRow>, Problem> {
    let mut reader = book.worksheet_cells_reader(name).map_err(|_| damaged())?;
    let mut rows: Vec<SheetRow> = Vec::new();
    while let Some(stored) = reader.next_cell_with_formula_metadata().map_err(|_| damaged())? {
        let cell = cell_of(stored.value, stored.formula.is_some());
        let (number, column) = (stored.pos.0 as usize + 1, stored.pos.1 as usize);
        if cell.is_empty() {
            continue;
        }
        let mut row =
            rows.pop_if(|row| row.number == number).unwrap_or(SheetRow { number, cells: Vec::new() });
        budget.put(&mut row.cells, column, cell)?;
        rows.push(row);
    }
    Ok(rows)
}

/// A cell that is merged downwards holds for each of its rows.
fn fill_merged_cells(
    rows: &mut [SheetRow],
    regions: &[Dimensions],
    budget: &mut CellBudget,
) -> Result<(), Problem> {
    let mut filled = 0;
    for &Dimensions { start: (top, column), end: (bottom, _) } in regions {
        let index_of = |row: u32| rows.partition_point(|stored| stored.number <= row as usize);
        let (first, end) = (index_of(top), index_of(bottom.saturating_add(1)));
        let Some((head, below)) = rows.get_mut(first..end).and_then(<[_]>::split_first_mut) else { continue };
        // Regions may overlap in a damaged file, and so not be bounded by the cells.
        filled += below.len();
        if filled > MOST_CELLS {
            return Err(too_many("cells", MOST_CELLS));
        }
        let cell = head.cell(column as usize);
        for row in below.iter_mut().filter(|_| head.number == top as usize + 1 && !cell.is_empty()) {
            budget.put(&mut row.cells, column as usize, cell.clone())?;
        }
    }
    Ok(())
}

fn cell_of(value: DataRef, has_formula: bool) -> Cell {
    match value {
        DataRef::Empty if has_formula => UNCALCULATED.into(),
        DataRef::Empty => Cell::Empty,
        DataRef::Int(number) => Cell::Number(number as f64),
        DataRef::Float(number) if number.is_finite() => Cell::Number(number),
        DataRef::Float(number) => number.to_string().into(),
        DataRef::Bool(flag) => Cell::Flag(flag),
        DataRef::SharedString(text) => text.into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.into(),
        DataRef::Error(error) => error.to_string().into(),
        // As text, so that a date which Excel made of "1.5" is never taken for a number.
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (_, _, _, hour, minute, ..) if moment.as_f64() <= 1.0 => format!("{hour:02}:{minute:02}"),
            (year, month, day, 0, 0, ..) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, ..) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
            }
        }
        .into(),
    }
}

/// The pages' names must be ones that Excel allows.
pub fn write(pages: &[Page]) -> Result<Vec<u8>, Problem> {
    if let Some(page) = pages.iter().find(|page| page.rows.len() > MOST_ROWS) {
        let message = format!("\"{}\" has more rows than a sheet can hold. Save it as CSV.", page.name);
        return Err(Problem::general(message));
    }
    let mut book = Workbook::new();
    let written = pages.iter().try_for_each(|page| write_page(book.add_worksheet(), page));
    written
        .and_then(|()| book.save_to_buffer())
        .map_err(|error| Problem::general(format!("The workbook could not be written: {error}")))
}

fn write_page(sheet: &mut Worksheet, page: &Page) -> Result<(), XlsxError> {
    let header = Format::new()
        .set_bold()
        .set_background_color(Color::RGB(HEADER_FILL))
        .set_border_bottom(FormatBorder::Thin);
    let assumed = Format::new().set_italic().set_background_color(Color::RGB(ASSUMED_FILL));
    sheet.set_name(&page.name)?.set_freeze_panes(1, 0)?;
    for (column, spec) in (0..).zip(&page.columns) {
        let cells = page.rows.iter().take(ROWS_MEASURED).filter_map(|row| row.get(usize::from(column)));
        let letters = cells.map(|cell| cell.to_string().chars().count()).fold(spec.heading.len(), usize::max);
        sheet.set_column_width(column, (letters + 2).clamp(COLUMN_WIDTHS.0, COLUMN_WIDTHS.1) as f64)?;
        sheet.write_string_with_format(0, column, &spec.heading, &header)?;
        if spec.holds_text {
            sheet.set_column_format(column, &Format::new().set_num_format("@"))?;
        }
        if !spec.help.is_empty() {
            let help: String = spec.help.chars().take(MOST_LETTERS_OF_HELP).collect();
            let hint = DataValidation::new().allow_any_value().set_input_message(help)?;
            sheet.add_data_validation(0, column, 0, column, &hint)?;
        }
    }
    for (row, cells) in (1..).zip(&page.rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Empty => continue,
                Cell::Number(number) => sheet.write_number(row, column, *number)?,
                Cell::Flag(flag) => sheet.write_boolean(row, column, *flag)?,
                Cell::Text(_) | Cell::List(_) => sheet.write_string(row, column, cell.to_string())?,
            };
        }
    }
    for &(row, column) in &page.tinted {
        sheet.set_cell_format(row as u32 + 1, column as u16, &assumed)?;
    }
    Ok(())
}
