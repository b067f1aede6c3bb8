//! Writes Excel workbooks.

use rust_xlsxwriter::{Color, DataValidation, Format, FormatBorder, Workbook, Worksheet, XlsxError};
use trunkline_core::contract::Problem;
use trunkline_core::table::Cell;

use super::Page;

/// Excel's own limits.
pub const MAX_LETTERS_IN_A_CELL: usize = 32_767;
pub const MAX_LETTERS_IN_A_NAME: usize = 31;
const MAX_ROWS: usize = 1_048_575;
const MAX_LETTERS_OF_HELP: usize = 255;

const HEADER_FILL: u32 = 0xE8EDF4;
const ASSUMED_FILL: u32 = 0xFFF3D6;
const ROWS_MEASURED: usize = 200;
const COLUMN_WIDTHS: (usize, usize) = (9, 70);

/// The pages' names must be ones that Excel allows.
pub fn write(pages: &[Page]) -> Result<Vec<u8>, Problem> {
    if let Some(page) = pages.iter().find(|page| page.rows.len() > MAX_ROWS) {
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
            let help: String = spec.help.chars().take(MAX_LETTERS_OF_HELP).collect();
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
                _ => sheet.write_string(row, column, cell.to_string())?,
            };
        }
    }
    for &(row, column) in &page.tinted {
        sheet.set_cell_format(row as u32 + 1, column as u16, &assumed)?;
    }
    Ok(())
}
