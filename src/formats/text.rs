//! Text in the encodings that people have.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use super::unread;
use crate::contract::Problem;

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
