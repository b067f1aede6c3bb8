//! What a cell's number format says of its number: `0 "Gbps"`, `0.0%` or `#,##0, "k€"`.

use std::sync::Arc;

#[derive(Debug, Clone, PartialEq)]
pub struct NumberFormat {
    /// The words and signs that it shows around the digits.
    pub unit: String,
    /// The number shown, over the number stored.
    pub scale: f64,
    /// It pads a whole number with zeros to this width, as for a postcode.
    pub padded_to: usize,
}

impl NumberFormat {
    /// `None` if it says nothing. Of several sections, the first is that of positive numbers.
    pub fn parse(code: &str) -> Option<Arc<Self>> {
        let (mut unit, mut scale, mut letters) = (String::new(), 1.0, code.chars());
        // Commas divide by a thousand only if no digit follows them.
        let mut commas = 0;
        while let Some(letter) = letters.next().filter(|&letter| letter != ';') {
            match letter {
                '"' => unit.extend(letters.by_ref().take_while(|&letter| letter != '"')),
                '\\' => unit.extend(letters.next()),
                // These only leave room for the next letter.
                '_' | '*' => _ = letters.next(),
                // "[$€-407]" is a currency and its locale. Other brackets hold colours and conditions.
                '[' => {
                    let inside: String = letters.by_ref().take_while(|&letter| letter != ']').collect();
                    unit.extend(inside.strip_prefix('$').and_then(|currency| currency.split('-').next()));
                }
                '0' | '#' | '?' => {
                    commas = 0;
                    unit.push(' ');
                }
                ',' => commas += 1,
                '%' => {
                    scale *= 100.0;
                    unit.push('%');
                }
                'E' | 'e' if letters.as_str().starts_with(['+', '-']) => _ = letters.next(),
                '.' | '@' | '+' | '-' | '(' | ')' => {}
                // A fraction's stroke.
                '/' if letters.as_str().starts_with(['?', '#'])
                    || letters.as_str().starts_with(char::is_numeric) =>
                {
                    return None;
                }
                other => unit.push(other),
            }
        }
        let unit = unit.split_whitespace().filter(|word| !word.eq_ignore_ascii_case("general"));
        let padded_to = if code.bytes().all(|letter| letter == b'0') { code.len() } else { 0 };
        let format =
            Self { unit: Vec::from_iter(unit).join(" "), scale: scale / 1e3_f64.powi(commas), padded_to };
        (!format.unit.is_empty() || format.scale != 1.0 || padded_to > 1).then(|| Arc::new(format))
    }

    /// Excel shows those of its own formats that have a currency in that of the reader's country.
    pub fn with_id(id: u32, code: &str) -> Option<Arc<Self>> {
        if (5..=8).contains(&id) { None } else { Self::parse(code) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_gives_its_unit_and_its_scale() {
        for (code, expected) in [
            ("General", None),
            ("#,##0.00", None),
            ("0.00E+00", None),
            ("# ?/?", None),
            ("@", None),
            (r#"0 "Gbit/s""#, Some(("Gbit/s", 1.0))),
            (r"0\ \k\m", Some(("km", 1.0))),
            ("0.0%", Some(("%", 100.0))),
            (r#"0"%""#, Some(("%", 1.0))),
            (r#"#,##0.0,," M€";[Red]-#,##0"#, Some(("M€", 1e-6))),
            ("#,##0,", Some(("", 1e-3))),
            (r#"_-* #,##0.00\ [$€-407]_-;\-* #,##0.00"#, Some(("€", 1.0))),
            ("\"$\"#,##0\"/mo\"", Some(("$ /mo", 1.0))),
        ] {
            let format = NumberFormat::parse(code);
            assert_eq!(
                format.as_ref().map(|format| (format.unit.as_str(), format.scale)),
                expected,
                "{code}"
            );
        }
    }
}
