//! Reads Excel workbooks. The library gives the values and their formats, and a scan of each sheet the rest.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx, XlsxError};
use trunkline_core::contract::Problem;

use super::archive::{Archive, damaged};
use super::scan::{Tag, scan};
use super::workbook::{Address, Grid, SheetLayout, worksheets};
use super::{CellBudget, NumberFormat, Sheet, UNCALCULATED};
use crate::formats::limits::{MAX_CELLS, check_count};

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The workbook's own part.
#[derive(Default)]
struct Index {
    /// The file of each sheet, by its name.
    files: HashMap<String, String>,
    /// A program that cannot calculate asks for this, and stores 0 for each formula meanwhile.
    is_to_be_calculated: bool,
}

#[derive(Default)]
struct Scanned {
    layout: SheetLayout,
    /// Both by their turn among the sheet's cells, in rising order.
    formulas: Vec<usize>,
    errors: Vec<(usize, Address)>,
}

/// `part` is the name of the workbook's own part in the archive.
pub fn read(bytes: &[u8], archive: &mut Archive, part: &str) -> Result<Vec<Sheet>, Problem> {
    check_string_count(archive)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|_| damaged())?;
    let (index, mut budget, mut sheets) = (read_index(archive, part)?, CellBudget::default(), Vec::new());
    for sheet in worksheets(book.sheets_metadata())? {
        let mut scanned = scan_sheet(archive, index.files.get(&sheet.name).ok_or_else(damaged)?)?;
        scanned.layout.merged = book.merge_cells_by_sheet_name(&sheet.name).unwrap_or_default();
        let mut grid = Grid::new(&mut budget);
        read_cells(&mut book, &sheet.name, &index, &scanned, &mut grid).ok_or_else(damaged)?;
        sheets.push(grid.finish(sheet, &scanned.layout));
    }
    budget.check().map(|()| sheets)
}

/// The library reserves room for as many strings as the workbook claims to have.
fn check_string_count(archive: &mut Archive) -> Result<(), Problem> {
    const HEAD_BYTES: u64 = 10_000;
    for name in archive.names().iter().filter(|name| name.to_lowercase().contains("sharedstrings")) {
        let head = String::from_utf8_lossy(&archive.read(name, HEAD_BYTES)?).into_owned();
        let claim = head.split_once("uniqueCount").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        let count = claim.and_then(|count| count.parse::<f64>().ok()).unwrap_or(0.0);
        check_count(count as usize, "cells", MAX_CELLS)?;
    }
    Ok(())
}

fn read_index(archive: &mut Archive, part: &str) -> Result<Index, Problem> {
    let (names, mut targets, mut index) = (archive.names(), HashMap::new(), Index::default());
    let find = |ending: &str| {
        let ending = ending.trim_start_matches(['/', '.']).to_lowercase();
        names.iter().find(|name| name.to_lowercase().replace('\\', "/").ends_with(&ending))
    };
    scan(archive.stream(find("workbook.xml.rels").ok_or_else(damaged)?)?, |tag| {
        targets.extend(tag.attribute("Id").zip(tag.attribute("Target")));
    })
    .ok_or_else(damaged)?;
    scan(archive.stream(part)?, |tag| match tag.opens() {
        "sheet" => {
            let file = tag.attribute("id").and_then(|id| find(targets.get(&id)?));
            index.files.extend(tag.attribute("name").zip(file.cloned()));
        }
        "calcPr" => index.is_to_be_calculated = is_set(tag, "fullCalcOnLoad"),
        _ => {}
    })
    .ok_or_else(damaged)?;
    Ok(index)
}

fn is_set(tag: &Tag, name: &str) -> bool {
    matches!(tag.attribute(name).as_deref(), Some("1" | "true"))
}

fn scan_sheet(archive: &mut Archive, file: &str) -> Result<Scanned, Problem> {
    let (mut scanned, mut cells, mut next_row, mut next_column) = (Scanned::default(), 0, 0_u32, 0_u32);
    let is_hidden = |tag: &Tag, size: &str| is_set(tag, "hidden") || tag.number::<f64>(size) == Some(0.0);
    scan(archive.stream(file)?, |tag| match tag.opens() {
        "col" if is_hidden(tag, "width") => {
            let columns = tag.number::<u32>("min").zip(tag.number("max"));
            scanned.layout.hidden_columns.extend(columns.map(|(first, last)| first.saturating_sub(1)..last));
        }
        "row" => {
            (next_row, next_column) = (tag.number("r").unwrap_or(next_row.saturating_add(1)), 0);
            scanned
                .layout
                .hidden_rows
                .extend(is_hidden(tag, "ht").then(|| next_row.saturating_sub(1)..next_row));
        }
        "c" => {
            next_column =
                tag.attribute("r").map_or(next_column.saturating_add(1), |name| column_number(&name));
            if tag.attribute("t").as_deref() == Some("e") && scanned.errors.len() <= MAX_CELLS {
                scanned.errors.push((cells, (next_row.saturating_sub(1), next_column.saturating_sub(1))));
            }
            cells += 1;
        }
        "f" if cells > 0
            && scanned.formulas.len() <= MAX_CELLS
            && scanned.formulas.last() != Some(&(cells - 1)) =>
        {
            scanned.formulas.push(cells - 1);
        }
        // What follows has formulas too, such as those of validations.
        _ if tag.closes() == "sheetData" => cells = 0,
        _ => {}
    })
    .ok_or_else(damaged)?;
    Ok(scanned)
}

/// "AB12" is in column 28.
fn column_number(address: &str) -> u32 {
    let letters = address.bytes().take_while(u8::is_ascii_alphabetic);
    letters.fold(0, |number: u32, letter| number.saturating_mul(26).saturating_add(u32::from(letter & 0x1f)))
}

/// Cell by cell, so that one stray cell far away costs nothing.
fn read_cells(book: &mut Book, name: &str, index: &Index, scanned: &Scanned, grid: &mut Grid) -> Option<()> {
    let mut reader = book.worksheet_cells_reader(name).ok()?;
    let formats = reader.styles().iter().map(|style| {
        let format = style.number_format.as_ref()?;
        NumberFormat::with_id(format.format_id.unwrap_or_default(), &format.format_code)
    });
    let formats: Vec<_> = formats.collect();
    for turn in 0.. {
        let (cell, style) = match reader.next_cell_with_style_id() {
            Ok(Some(styled)) => styled,
            Ok(None) => break,
            // The library knows only the older errors, and does not say where it met another.
            Err(XlsxError::CellError(error)) => {
                let found = scanned.errors.binary_search_by_key(&turn, |&(turn, _)| turn).ok()?;
                grid.put_text(scanned.errors[found].1, &error);
                continue;
            }
            Err(_) => return None,
        };
        let (address, has_formula) = (cell.get_position(), scanned.formulas.binary_search(&turn).is_ok());
        match cell.get_value() {
            DataRef::Empty if has_formula => grid.put_text(address, UNCALCULATED),
            DataRef::Float(0.0) if has_formula && index.is_to_be_calculated => {
                grid.put_text(address, UNCALCULATED)
            }
            DataRef::SharedString(text) => grid.put_text(address, text),
            value => grid.put(address, &value.clone().into(), formats.get(style).and_then(Option::as_ref)),
        }
    }
    Some(())
}
