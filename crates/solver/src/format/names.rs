//! Names that every reader of MPS and LP files takes.

use std::collections::HashMap;

/// With its suffix, a name stays within the 100 characters of the strictest readers.
const MAX_CHARACTERS: usize = 90;
/// Besides letters and digits. The tilde is kept for suffixes.
const MARKS: &str = "(),._";
/// The plain letter for each of U+00C0 to U+017F.
const UNACCENTED: &[u8; 192] = b"AAAAAAACEEEEIIIIDNOOOOOxOUUUUYTsaaaaaaaceeeeiiiidnooooo_ouuuuyty\
    AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlL\
    lLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";
const FIRST_ACCENTED: usize = 0xC0;
/// Words that begin a section or have another meaning in one of the formats.
const KEYWORDS: &str = "min minimize minimise minimum max maximize maximise maximum subject such st s.t. st. \
    bound bounds free gen general generals int integer integers bin binary binaries semi semis sos sos1 sos2 \
    end name objsense objname rows columns rhs ranges bnd endata marker sets quadobj qmatrix qsection \
    qcmatrix csection indicators gencons pwlobj pwlnam pwlcon delayedrows modelcuts usercuts";

/// Hands out names, each only once.
#[derive(Default)]
pub struct Register(HashMap<String, usize>);

impl Register {
    /// The legal form of `name`, with `~2`, `~3`… if that is taken.
    pub fn enter(&mut self, name: &str) -> String {
        let name = legal(name);
        let uses = self.0.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}~{uses}") }
    }
}

pub fn legal(name: &str) -> String {
    let mut plain = String::new();
    for letter in name.chars() {
        match (letter as usize).checked_sub(FIRST_ACCENTED).and_then(|index| UNACCENTED.get(index)) {
            Some(&unaccented) => plain.push(unaccented.into()),
            None if letter.is_ascii_alphanumeric() || MARKS.contains(letter) => plain.push(letter),
            None if letter.is_alphanumeric() => plain += &format!("u{:04X}", u32::from(letter)),
            None => plain.push('_'),
        }
    }
    if could_be_misread(&plain) {
        plain.insert(0, '_');
    }
    plain.truncate(MAX_CHARACTERS);
    plain
}

/// As a number, as the exponent of the number before it, or as a keyword.
fn could_be_misread(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    match name.as_bytes() {
        [b'e'] | [b'e', b'0'..=b'9' | b'e', ..] | [b'i', b'n', b'f', ..] | [b'n', b'a', b'n', ..] => true,
        [b'a'..=b'z', .., b')'] | [b'_', ..] => false,
        [b'a'..=b'z', ..] => KEYWORDS.split(' ').any(|keyword| keyword == name),
        _ => true,
    }
}
