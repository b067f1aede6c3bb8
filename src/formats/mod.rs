//! Files other than our own JSON.

mod builder;
mod lp_file;
mod lp_tokens;
mod mps;

use crate::contract::Problem;
use crate::solver::model::Model;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ModelFormat {
    /// Free or fixed.
    Mps,
    /// CPLEX's.
    Lp,
}

/// A model as a file states it.
#[derive(Debug, Clone)]
pub struct ModelFile {
    pub model: Model,
    pub warnings: Vec<Problem>,
}

impl ModelFormat {
    pub fn of_file(name: &str) -> Option<Self> {
        match name.rsplit_once('.')?.1.to_lowercase().as_str() {
            "mps" => Some(Self::Mps),
            "lp" => Some(Self::Lp),
            _ => None,
        }
    }

    pub fn read(self, text: &str) -> Result<ModelFile, Problem> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        if text.trim().is_empty() {
            return Err(Problem::general("The file is empty."));
        }
        match self {
            Self::Mps => mps::read(&text),
            Self::Lp => lp_file::read(&text),
        }
    }
}

/// The text of a file in UTF-8, UTF-16 with a byte-order mark, or Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, Problem> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes[2..].chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
        char::decode_utf16(units).collect::<Result<String, _>>().ok()
    };
    let text = match bytes {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ if bytes.starts_with(b"%PDF") => None,
        _ => Some(
            str::from_utf8(bytes)
                .map_or_else(|_| yore::code_pages::CP1252.decode(bytes).into_owned(), str::to_owned),
        ),
    };
    text.filter(|text| !text.contains('\0')).ok_or_else(|| {
        Problem::general("This is not a text file. Trunkline opens plans (.json) and models (.mps, .lp).")
    })
}

#[cfg(test)]
mod tests;
