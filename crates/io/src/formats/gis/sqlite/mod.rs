//! Whole tables in and out of an SQLite file, after <https://www.sqlite.org/fileformat2.html>.
//!
//! SQLite itself is C, which the build for WebAssembly does without.

mod reader;
mod schema;
mod writer;

use std::borrow::Cow;

pub use reader::Database;
pub use writer::{NewTable, write};

pub const MARK: &[u8] = b"SQLite format 3\0";
/// Comes before the first page's own header.
const FILE_HEADER: usize = 100;
const INTERIOR_PAGE: u8 = 5;
const INDEX_LEAF_PAGE: u8 = 10;
const LEAF_PAGE: u8 = 13;

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Value<'a> {
    #[default]
    Null,
    Whole(i64),
    Real(f64),
    Text(Cow<'a, str>),
    Blob(Vec<u8>),
}

impl Value<'_> {
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

/// How much of a row lies in its leaf. The rest is in a chain of pages.
fn bytes_in_leaf(length: usize, usable: usize) -> usize {
    let (least, most) = ((usable - 12) * 32 / 255 - 23, usable - 35);
    if length <= most {
        return length;
    }
    Some(least + (length - least) % (usable - 4)).filter(|&fitted| fitted <= most).unwrap_or(least)
}
