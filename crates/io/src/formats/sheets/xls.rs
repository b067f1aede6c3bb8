//! Reads the workbooks of Excel 97 to 2003. The library gives the values, and a scan of the records the rest.
//!
//! The records are those of Microsoft's [MS-XLS], section 2.4.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::sync::Arc;

use calamine::{Reader, Xls};
use trunkline_core::contract::Problem;

use super::archive::{damaged, protected};
use super::workbook::{Grid, SheetLayout, worksheets};
use super::{CellBudget, NumberFormat, Sheet};
use crate::formats::unread;

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const FILE_PASS: u16 = 0x002f;
const CONTINUE: u16 = 0x003c;
const COL_INFO: u16 = 0x007d;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00bd;
const XF: u16 = 0x00e0;
const SST: u16 = 0x00fc;
const LABEL_SST: u16 = 0x00fd;
const NUMBER: u16 = 0x0203;
const LABEL: u16 = 0x0204;
const BOOL_ERR: u16 = 0x0205;
const ROW: u16 = 0x0208;
const RK: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
/// The formats that every workbook has, and that are percentages.
const PERCENT_FORMATS: [(u16, &str); 2] = [(9, "0%"), (10, "0.00%")];

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, Problem> {
    let stream = workbook_stream(bytes)?;
    let globals = Globals::scan(&stream)?;
    // The library unfolds every sheet and copies every string at once.
    let mut size = CellBudget::default();
    let layouts = globals
        .sheet_starts
        .iter()
        .map(|&start| globals.layout(stream.get(start..).unwrap_or_default(), &mut size));
    let layouts: Vec<SheetLayout> = layouts.collect();
    size.check()?;
    let mut book = Xls::new(Cursor::new(bytes)).map_err(|_| damaged())?;
    let names = book.sheet_names();
    let mut layouts: HashMap<String, SheetLayout> = names.into_iter().zip(layouts).collect();
    let (mut budget, mut sheets) = (CellBudget::default(), Vec::new());
    for sheet in worksheets(book.sheets_metadata())? {
        let mut layout = layouts.remove(&sheet.name).unwrap_or_default();
        layout.merged = book.merge_cells_by_sheet_name(&sheet.name).unwrap_or_default();
        let range = book.worksheet_range(&sheet.name).map_err(|_| damaged())?;
        sheets.push(Grid::of_range(range, &layout, &mut budget).finish(sheet, &layout));
    }
    budget.check().map(|()| sheets)
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, Problem> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(|_| damaged())?;
    if file.exists("EncryptedPackage") {
        return Err(protected());
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| file.exists(name));
    let name = name.ok_or_else(|| unread::refusal("an old Office file that is no workbook"))?;
    let mut stream = Vec::new();
    let read =
        file.open_stream(name).and_then(|source| source.take(bytes.len() as u64).read_to_end(&mut stream));
    read.map(|_| stream).map_err(|_| damaged())
}

/// Each with its kind, up to the end of the part.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (word(stream, 0), usize::from(word(stream, 2)));
        let (data, rest) = stream.get(4..)?.split_at_checked(length)?;
        stream = rest;
        (kind != END).then_some((kind, data))
    })
}

/// Zero past the end.
fn word(data: &[u8], at: usize) -> u16 {
    data.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u16::from_le_bytes(bytes))
}

fn long(data: &[u8], at: usize) -> usize {
    usize::from(word(data, at)) | usize::from(word(data, at + 2)) << 16
}

#[derive(Default)]
struct Globals {
    sheet_starts: Vec<usize>,
    /// By the index of a cell's style.
    formats: Vec<Option<Arc<NumberFormat>>>,
    string_lengths: Vec<u16>,
}

impl Globals {
    fn scan(stream: &[u8]) -> Result<Self, Problem> {
        let (mut globals, mut strings, mut last) = (Self::default(), Vec::new(), END);
        let mut codes = HashMap::from(PERCENT_FORMATS.map(|(id, code)| (id, code.to_owned())));
        for (kind, data) in records(stream) {
            last = if kind == CONTINUE { last } else { kind };
            match kind {
                FILE_PASS => return Err(protected()),
                BOUND_SHEET => globals.sheet_starts.push(long(data, 0)),
                FORMAT => _ = codes.insert(word(data, 0), text(data.get(4..).unwrap_or_default())),
                XF => {
                    let id = word(data, 2);
                    globals
                        .formats
                        .push(codes.get(&id).and_then(|code| NumberFormat::with_id(id.into(), code)));
                }
                SST | CONTINUE if last == SST => strings.push(data),
                _ => {}
            }
        }
        globals.string_lengths = string_lengths(&strings);
        Ok(globals)
    }

    fn layout(&self, stream: &[u8], size: &mut CellBudget) -> SheetLayout {
        /// A formula whose result is stored as the empty text.
        const NO_RESULT: [u8; 8] = [3, 0, 0, 0, 0, 0, 0xff, 0xff];
        let (mut layout, mut rows, mut columns, mut is_calculated) = (SheetLayout::default(), 0, 0, false);
        for (kind, data) in records(stream) {
            let (row, column) = (u32::from(word(data, 0)), u32::from(word(data, 2)));
            let styles: Vec<u16> = match kind {
                ROW if word(data, 12) & 0x20 != 0 => {
                    layout.hidden_rows.push(row..row + 1);
                    continue;
                }
                COL_INFO if word(data, 8) & 1 != 0 || word(data, 4) == 0 => {
                    layout.hidden_columns.push(row..column + 1);
                    continue;
                }
                MUL_RK => (4..data.len().saturating_sub(2)).step_by(6).map(|at| word(data, at)).collect(),
                NUMBER | RK | FORMULA | LABEL | LABEL_SST | BOOL_ERR => vec![word(data, 4)],
                _ => continue,
            };
            match kind {
                LABEL_SST => size.count(
                    0,
                    0,
                    self.string_lengths.get(long(data, 6)).map_or(0, |&length| length.into()),
                ),
                FORMULA if data.get(6..14) == Some(&NO_RESULT) => layout.uncalculated.push((row, column)),
                FORMULA => is_calculated = true,
                _ => {}
            }
            (rows, columns) = (rows.max(row as usize + 1), columns.max(column as usize + styles.len()));
            let format = |(column, style): (u32, u16)| {
                Some(((row, column), self.formats.get(usize::from(style))?.clone()?))
            };
            layout.formats.extend((column..).zip(styles).filter_map(format));
        }
        size.count(rows.saturating_mul(columns), columns, 0);
        // A program that cannot calculate stores that for every formula.
        layout.uncalculated.retain(|_| !is_calculated);
        layout
    }
}

/// A flag tells whether each letter takes one byte or two.
fn text(data: &[u8]) -> String {
    match data.split_first() {
        Some((flags, letters)) if flags & 1 != 0 => encoding_rs::UTF_16LE.decode(letters).0.into_owned(),
        Some((_, letters)) => letters.iter().copied().map(char::from).collect(),
        None => String::new(),
    }
}

/// Of the shared strings. Where a string's letters run on into the next record, that starts with their flag again.
fn string_lengths(records: &[&[u8]]) -> Vec<u16> {
    const HEADER_BYTES: usize = 8;
    let (mut lengths, mut letters_left, mut bytes_left) = (Vec::new(), 0, HEADER_BYTES);
    for record in records {
        let (mut at, mut flags) = (usize::from(letters_left > 0), record.first().copied().unwrap_or(0));
        loop {
            let width = 1 + usize::from(flags & 1);
            let letters = letters_left.min(record.len().saturating_sub(at) / width);
            (at, letters_left) = (at + letters * width, letters_left - letters);
            let skipped = if letters_left == 0 { bytes_left.min(record.len().saturating_sub(at)) } else { 0 };
            (at, bytes_left) = (at + skipped, bytes_left - skipped);
            if letters_left > 0 || at + 3 > record.len() {
                break;
            }
            lengths.push(word(record, at));
            (letters_left, flags, at) = (word(record, at).into(), record[at + 2], at + 3);
            // Runs of fonts and phonetic hints follow the letters.
            if flags & 8 != 0 {
                (bytes_left, at) = (4 * usize::from(word(record, at)), at + 2);
            }
            if flags & 4 != 0 {
                (bytes_left, at) = (bytes_left.saturating_add(long(record, at)), at + 4);
            }
        }
    }
    lengths
}
