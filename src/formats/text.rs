//! Text in the encodings that people have.

use crate::contract::Problem;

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
