//! Text in the encodings that people have.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use trunkline_core::contract::Problem;

use super::unread;

/// The text of a file, without its byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String, Problem> {
    let text = match str::from_utf8(bytes) {
        Ok(text) => text.trim_start_matches('\u{feff}').into(),
        Err(_) => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            // A byte-order mark overrides the guess.
            detector.guess(None, Utf8Detection::Deny).decode(bytes).0
        }
    };
    if text.contains('\0') || text.starts_with("%PDF") {
        Err(unread::binary(bytes))
    } else {
        Ok(text.into_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_encoding_does_not_matter() {
        let text = "Maximize\n profit: 3 Zürich€ + 2 west\nSubject To\n limit: Zürich€ + west <= 4\nEnd";
        let utf16 = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
        for bytes in [utf16, encoding_rs::WINDOWS_1252.encode(text).0.into_owned()] {
            assert_eq!(decode(&bytes).unwrap(), text);
        }
        assert!(decode(b"PK\x03\x04\0\0").is_err());
    }
}
