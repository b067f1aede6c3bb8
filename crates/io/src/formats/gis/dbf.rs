//! A shapefile's table of attributes, in dBASE's format.
//!
//! The library that comes with the shapes' reader passes over a deleted row without a word, which would give each
//! later shape its neighbour's attributes. It also refuses a whole table for one date of 00000000.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};
use trunkline_core::table::Cell;

use super::bytes_at;
use crate::formats::topology::Attributes;

/// Of the header, and of each column's entry after it.
const ENTRY: usize = 32;
const END_OF_COLUMNS: u8 = 0x0d;
const DELETED: u8 = b'*';

pub struct Table<'a> {
    /// The name, the letter of the type, and the width.
    columns: Vec<(String, u8, usize)>,
    rows: Vec<&'a [u8]>,
    encoding: &'static Encoding,
}

impl<'a> Table<'a> {
    /// `code_page` is the text of the `.cpg` file. `None` if the table is damaged.
    pub fn open(bytes: &'a [u8], code_page: Option<&[u8]>) -> Option<Self> {
        let count = u32::from_le_bytes(bytes_at(bytes, 4)?) as usize;
        let [start, width] = [8, 10].map(|place| bytes_at(bytes, place).map(u16::from_le_bytes));
        let (start, width) = (usize::from(start?), usize::from(width.filter(|&width| width > 0)?));
        let data = bytes.get(start..)?.get(..count.checked_mul(width)?)?;
        let encoding = code_page.and_then(named_encoding).unwrap_or_else(|| guess_encoding(data));
        let entries = bytes.get(ENTRY..start)?.as_chunks::<ENTRY>().0.iter();
        let columns = Vec::from_iter(entries.take_while(|entry| entry[0] != END_OF_COLUMNS).map(|entry| {
            let name = entry[..11].split(|&byte| byte == 0).next().unwrap_or_default();
            (encoding.decode(name).0.trim().to_owned(), entry[11], usize::from(entry[16]))
        }));
        let is_sound = columns.iter().all(|column| column.2 > 0)
            && columns.iter().map(|column| column.2).sum::<usize>() < width
            && count <= super::MAX_CELLS;
        is_sound.then(|| Self { columns, rows: data.chunks(width).collect(), encoding })
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// `None` if the row is deleted, or there is none.
    pub fn row(&self, index: usize) -> Option<Attributes> {
        let (_, mut rest) = self.rows.get(index)?.split_first().filter(|(mark, _)| **mark != DELETED)?;
        let cells = self.columns.iter().filter_map(|(name, kind, width)| {
            let cell = self.cell(*kind, rest.split_off(..*width)?);
            (!cell.is_empty()).then(|| (name.clone(), cell))
        });
        Some(cells.collect())
    }

    fn cell(&self, kind: u8, bytes: &[u8]) -> Cell {
        let text = self.encoding.decode_without_bom_handling(bytes).0;
        let text = text.trim_matches([' ', '\0']);
        let is_filled_with = |letter: char| text.chars().all(|own| own == letter);
        match kind {
            b'C' => text.into(),
            b'N' | b'F' if is_filled_with('*') => Cell::Empty,
            // More digits than a number holds are an id.
            b'N' | b'F' if text.len() > 15 && text.bytes().all(|byte| byte.is_ascii_digit()) => text.into(),
            b'N' | b'F' => crate::formats::topology::finite_number(text).map_or(text.into(), Cell::Number),
            b'L' if ["T", "t", "Y", "y"].contains(&text) => true.into(),
            b'L' if ["F", "f", "N", "n"].contains(&text) => false.into(),
            b'D' if text.len() == 8 && text.is_ascii() && !is_filled_with('0') => {
                format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]).into()
            }
            b'I' => bytes_at(bytes, 0).map(|bytes| f64::from(i32::from_le_bytes(bytes))).into(),
            _ => Cell::Empty,
        }
    }
}

/// Such as "UTF-8", "1252", "ANSI 1251" or "88591".
fn named_encoding(code_page: &[u8]) -> Option<&'static Encoding> {
    let name = str::from_utf8(code_page).ok()?.trim_start_matches('\u{feff}').trim();
    let number = name.trim_start_matches(|letter: char| !letter.is_ascii_digit());
    let label = match number {
        "65001" => "utf-8".to_owned(),
        "932" => "shift_jis".to_owned(),
        "936" => "gbk".to_owned(),
        "950" => "big5".to_owned(),
        "866" => "ibm866".to_owned(),
        _ => match number.strip_prefix("8859") {
            Some(part) => format!("iso-8859-{}", part.trim_start_matches(['-', '_'])),
            None => format!("windows-{number}"),
        },
    };
    Encoding::for_label(name.as_bytes())
        .or_else(|| Encoding::for_label(label.as_bytes()))
        .filter(|encoding| encoding.is_ascii_compatible())
}

fn guess_encoding(data: &[u8]) -> &'static Encoding {
    /// The detector is slow.
    const MOST_BYTES: usize = 100_000;
    // A text that was cut to its column's width may end within a letter.
    let (sound, faulty) = data.utf8_chunks().fold((0, 0), |(sound, faulty), chunk| {
        let letters = chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        (sound + letters, faulty + chunk.invalid().len().min(1))
    });
    if sound >= faulty {
        return UTF_8;
    }
    let words = data.split_inclusive(|&byte| byte == b' ').filter(|word| !word.is_ascii());
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&Vec::from_iter(words.flatten().copied().take(MOST_BYTES)), true);
    detector.guess(None, Utf8Detection::Deny)
}
