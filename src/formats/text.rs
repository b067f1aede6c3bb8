//! Text in the encodings that people have, and what kind of JSON it is.

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::contract::Problem;

/// This much of a file tells its encoding.
const BYTES_SAMPLED: usize = 400;

/// The text of a file in UTF-8, UTF-16 or Windows-1252, without its byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String, Problem> {
    let text = match bytes {
        [b'%', b'P', b'D', b'F', ..] => {
            return Err(Problem::general("This is a PDF. Open the spreadsheet that it was printed from."));
        }
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if is_mostly_zero(bytes, 1) => utf16(bytes, u16::from_le_bytes),
        _ if is_mostly_zero(bytes, 0) => utf16(bytes, u16::from_be_bytes),
        _ => Some(match str::from_utf8(bytes) {
            Ok(text) => text.trim_start_matches('\u{feff}').to_owned(),
            Err(_) => yore::code_pages::CP1252.decode(bytes).into_owned(),
        }),
    };
    text.filter(|text| !is_binary(text))
        .ok_or_else(|| Problem::general("This is neither text nor a workbook, so it cannot be read."))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    char::decode_utf16(units).collect::<Result<_, _>>().ok()
}

/// In UTF-16 without a mark, one byte of each Latin letter is zero.
fn is_mostly_zero(bytes: &[u8], parity: usize) -> bool {
    let pairs = bytes[..bytes.len().min(BYTES_SAMPLED)].chunks_exact(2);
    let count = pairs.len();
    2 * pairs.filter(|pair| pair[parity] == 0 && pair[1 - parity] != 0).count() > count
}

/// A stray control character happens in text, but one in twenty does not.
fn is_binary(text: &str) -> bool {
    let sample = || text.chars().take(BYTES_SAMPLED);
    let controls = sample().filter(|letter| letter.is_control() && !letter.is_whitespace()).count();
    text.contains('\0') || (controls > 2 && 20 * controls > sample().count())
}

pub fn is_geojson(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Marks {
        trunkline: Option<IgnoredAny>,
        r#type: Option<IgnoredAny>,
    }
    serde_json::from_str(text).is_ok_and(|marks: Marks| marks.r#type.is_some() && marks.trunkline.is_none())
}
