//! Walks the tree of a table. Each function gives `None` for a damaged file.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::super::bytes_at;
use super::schema::{Column, columns};
use super::{FILE_HEADER, INTERIOR_PAGE, LEAF_PAGE, Value, bytes_in_leaf};
use crate::formats::limits::MAX_CELLS;

/// As in SQLite.
const MAX_COLUMNS: usize = 2_000;
const MAX_STATEMENT_BYTES: usize = 1_000_000;
const SMALLEST_USABLE_PAGE: usize = 480;

type Row = Vec<Value<'static>>;

pub struct Database<'a> {
    bytes: &'a [u8],
    page_size: usize,
    /// Each page may end with bytes that are reserved.
    usable: usize,
    encoding: &'static Encoding,
    /// In a sound file no page or row is met twice, so no more is read than the file holds.
    unread: usize,
    values: usize,
    schema: Vec<Row>,
}

pub struct Table {
    pub columns: Vec<Column>,
    /// A row is shorter if columns were added after it.
    pub rows: Vec<Row>,
}

impl Table {
    pub fn value<'a>(&self, row: &'a Row, name: &str) -> &'a Value<'static> {
        let column = self.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name));
        column.and_then(|column| row.get(column)).unwrap_or(&Value::Null)
    }
}

impl<'a> Database<'a> {
    pub fn open(bytes: &'a [u8]) -> Option<Self> {
        let page_size = match u16::from_be_bytes(bytes_at(bytes, 16)?) {
            1 => 65_536,
            size => usize::from(size),
        };
        let usable = page_size.checked_sub(usize::from(*bytes.get(20)?))?;
        let encoding = *[UTF_8, UTF_8, UTF_16LE, UTF_16BE].get(usize::from(*bytes.get(59)?))?;
        let mut own =
            Self { bytes, page_size, usable, encoding, unread: bytes.len(), values: 0, schema: Vec::new() };
        (usable >= SMALLEST_USABLE_PAGE).then_some(())?;
        own.schema = own.rows(1, None)?;
        Some(own)
    }

    /// Whether reading stopped at the limit, and not at damage.
    pub fn is_too_large(&self) -> bool {
        self.values > MAX_CELLS
    }

    /// A view is no table.
    pub fn has_table(&self, name: &str) -> bool {
        self.entry(name).is_some()
    }

    pub fn table(&mut self, name: &str) -> Option<Table> {
        let (root, statement) =
            self.entry(name).filter(|(_, statement)| statement.len() <= MAX_STATEMENT_BYTES)?;
        let columns = Some(columns(statement)).filter(|columns| columns.len() <= MAX_COLUMNS)?;
        let rows = self.rows(root, columns.iter().position(|column| column.is_row_id))?;
        Some(Table { columns, rows })
    }

    /// A table's first page, and the statement that made it.
    fn entry(&self, name: &str) -> Option<(u32, &str)> {
        self.schema.iter().find_map(|row| match &row[..] {
            [Value::Text(kind), Value::Text(own), _, Value::Whole(root @ 1..), Value::Text(statement)]
                if kind == "table" && own.eq_ignore_ascii_case(name) =>
            {
                Some((u32::try_from(*root).ok()?, &**statement))
            }
            _ => None,
        })
    }

    fn page(&self, number: u32) -> Option<&'a [u8]> {
        self.bytes.get((number as usize).checked_sub(1)?.checked_mul(self.page_size)?..)?.get(..self.usable)
    }

    fn spend(&mut self, bytes: usize) -> Option<()> {
        self.unread = self.unread.checked_sub(bytes)?;
        Some(())
    }

    /// `row_id` is the column that takes each row's number.
    fn rows(&mut self, root: u32, row_id: Option<usize>) -> Option<Vec<Row>> {
        let (mut rows, mut waiting) = (Vec::new(), vec![root]);
        while let Some(number) = waiting.pop() {
            let page = self.page(number)?;
            let header = &page[if number == 1 { FILE_HEADER } else { 0 }..];
            let count = usize::from(u16::from_be_bytes(bytes_at(header, 3)?));
            let is_leaf =
                Some(header[0]).filter(|kind| [LEAF_PAGE, INTERIOR_PAGE].contains(kind))? == LEAF_PAGE;
            let starts = header[if is_leaf { 8 } else { 12 }..].get(..2 * count)?.as_chunks().0.iter();
            let cells = starts.map(|&start| page.get(usize::from(u16::from_be_bytes(start))..));
            self.spend(8 + 2 * count)?;
            if is_leaf {
                for cell in cells {
                    rows.push(self.row(cell?, row_id)?);
                }
            } else {
                self.spend(4 * count)?;
                for child in cells.chain([header.get(8..)]).rev() {
                    waiting.push(u32::from_be_bytes(bytes_at(child?, 0)?));
                }
            }
        }
        Some(rows)
    }

    fn row(&mut self, mut cell: &'a [u8], row_id: Option<usize>) -> Option<Row> {
        let (length, number) = (usize::try_from(varint(&mut cell)?).ok()?, varint(&mut cell)?);
        self.spend(length)?;
        let mut record = Cow::Borrowed(cell.split_off(..bytes_in_leaf(length, self.usable))?);
        while record.len() < length {
            cell = self.page(u32::from_be_bytes(bytes_at(cell, 0)?))?;
            let more = (length - record.len()).min(self.usable - 4);
            record.to_mut().extend(&cell[4..4 + more]);
        }
        let (mut kinds, mut body) = record.split_at_checked(usize::try_from(varint(&mut &*record)?).ok()?)?;
        varint(&mut kinds)?;
        let mut row = Vec::new();
        self.values += 1;
        while !kinds.is_empty() && !self.is_too_large() {
            let value = self.value(varint(&mut kinds)?, &mut body)?;
            row.push(if row_id == Some(row.len()) { Value::Whole(number as i64) } else { value });
            self.values += 1;
        }
        (!self.is_too_large()).then_some(row)
    }

    fn value(&self, kind: u64, body: &mut &[u8]) -> Option<Value<'static>> {
        Some(match kind {
            0 => Value::Null,
            1..=6 => {
                let bytes = body.split_off(..[1, 2, 3, 4, 6, 8][kind as usize - 1])?;
                let first = i64::from(bytes[0] as i8);
                Value::Whole(bytes[1..].iter().fold(first, |sum, &byte| sum << 8 | i64::from(byte)))
            }
            7 => Value::Real(f64::from_be_bytes(bytes_at(body.split_off(..8)?, 0)?)),
            8 | 9 => Value::Whole(kind as i64 - 8),
            _ => {
                let bytes = body.split_off(..usize::try_from(kind.checked_sub(12)? / 2).ok()?)?;
                if kind.is_multiple_of(2) {
                    Value::Blob(bytes.to_vec())
                } else {
                    Value::Text(self.encoding.decode_without_bom_handling(bytes).0.into_owned().into())
                }
            }
        })
    }
}

/// Seven bits to a byte, the highest first, and all eight of a ninth.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for _ in 0..8 {
        let byte = *bytes.split_off_first()?;
        value = value << 7 | u64::from(byte & 0x7f);
        if byte < 0x80 {
            return Some(value);
        }
    }
    Some(value << 8 | u64::from(*bytes.split_off_first()?))
}
