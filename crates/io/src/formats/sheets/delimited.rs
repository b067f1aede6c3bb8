//! CSV and TSV files, and cells from the clipboard.

use std::borrow::Cow;

use trunkline_core::contract::Problem;
use trunkline_core::table::Cell;

use super::{CellBudget, Page, Sheet, SheetRow};

/// On a tie the earlier wins, since commas also stand in numbers.
const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];
const ROWS_SAMPLED: usize = 60;
/// Parsed after the text. If it does not come out as a row of its own, a quote has swallowed it.
const END_MARK: &str = "\0";

pub fn read(text: &str) -> Result<Sheet, Problem> {
    let text = text.trim_end_matches('\u{1a}');
    let first_line = text.split(['\r', '\n']).next().unwrap_or_default();
    let stated = first_line.trim_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
    let mut sheet =
        read_with(text, stated.filter(u8::is_ascii).unwrap_or_else(|| likeliest_delimiter(text)))?;
    if stated.is_some() && !sheet.rows.is_empty() {
        sheet.rows.remove(0);
    }
    Ok(sheet)
}

/// A spreadsheet puts tabs between the cells that it copies.
pub fn read_pasted(text: &str) -> Result<Sheet, Problem> {
    read_with(text, b'\t')
}

fn read_with(text: &str, delimiter: u8) -> Result<Sheet, Problem> {
    let text = format!("{}\n{END_MARK}", text.replace("\r\n", "\n").replace('\r', "\n"));
    let (mut reader, mut record) = (reader(&text, delimiter), csv::StringRecord::new());
    let (mut rows, mut budget, mut number) = (Vec::new(), CellBudget::default(), 0);
    loop {
        // The reader skips empty lines, but a spreadsheet numbers them.
        let rest = &text.as_bytes()[reader.position().byte() as usize..];
        number += 1 + rest.iter().take_while(|&&byte| byte == b'\n').count();
        let more = reader.read_record(&mut record).map_err(|error| Problem::general(error.to_string()))?;
        if !more || record.as_slice() == END_MARK {
            budget.check()?;
            return Ok(Sheet { rows, has_semicolons: delimiter == b';', ..Sheet::default() });
        }
        if record.as_slice().ends_with(END_MARK) {
            return Err(Problem::on_line(
                number,
                "A quote opens here and never closes. The file may be cut off.",
            ));
        }
        let mut cells = Vec::new();
        for (column, field) in record.iter().enumerate().filter(|(_, field)| !field.is_empty()) {
            budget.put(&mut cells, column, unguarded(field).into());
        }
        if !cells.is_empty() {
            rows.push(SheetRow::new(number, cells));
        }
    }
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// The one that gives the most rows the same width.
fn likeliest_delimiter(text: &str) -> u8 {
    let agreeing_rows = |delimiter: u8| {
        let records = reader(text, delimiter).into_byte_records().take(ROWS_SAMPLED).flatten();
        let widths: Vec<usize> = records.map(|record| record.len()).filter(|&width| width > 1).collect();
        widths.iter().map(|width| widths.iter().filter(|other| *other == width).count()).max().unwrap_or(0)
    };
    let best = DELIMITERS.into_iter().rev().max_by_key(|&delimiter| agreeing_rows(delimiter));
    // With one column, or stray marks in a row or two of it, nothing parts the cells.
    let rows = text.split(['\r', '\n']).filter(|line| !line.trim().is_empty()).take(ROWS_SAMPLED).count();
    best.filter(|&delimiter| 4 * agreeing_rows(delimiter) > rows).unwrap_or(b',')
}

/// UTF-8 with a byte-order mark, which is what makes Excel read it as such.
pub fn write(page: &Page) -> Vec<u8> {
    const IN_MEMORY: &str = "writing to memory does not fail";
    // With no comma in the file, a semicolon in a name would be taken for the delimiter.
    let style =
        if page.columns.len() == 1 { csv::QuoteStyle::NonNumeric } else { csv::QuoteStyle::Necessary };
    let mut writer = csv::WriterBuilder::new().quote_style(style).from_writer("\u{feff}".as_bytes().to_vec());
    let header: Vec<Cell> = page.columns.iter().map(|column| column.heading.as_str().into()).collect();
    for row in [&header].into_iter().chain(&page.rows) {
        let field = |column| match row.get(column).unwrap_or(&Cell::Empty) {
            Cell::Text(text) => guarded(text).into_owned(),
            other => other.to_string(),
        };
        writer.write_record((0..header.len()).map(field)).expect(IN_MEMORY);
    }
    writer.into_inner().expect(IN_MEMORY)
}

/// A spreadsheet would run it as a formula, or it looks like such a text that is already guarded.
fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

fn guarded(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

/// Also undoes `="007"`, by which other programs keep leading zeros.
fn unguarded(field: &str) -> &str {
    let quoted = field.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let guarded = field.strip_prefix('\'').filter(|rest| needs_guard(rest));
    quoted.filter(|text| !text.contains('"')).or(guarded).unwrap_or(field)
}
