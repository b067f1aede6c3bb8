//! Names, compared without regard to case, accents or punctuation.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// In lower case and without accents. A capital after a small letter starts a word, and so does a number.
pub fn words(text: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for letter in text.nfd().filter(|&letter| !is_combining_mark(letter)) {
        let continues = previous.is_alphanumeric()
            && previous.is_numeric() == letter.is_numeric()
            && !(previous.is_lowercase() && letter.is_uppercase());
        previous = letter;
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if continues => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
    }
    words
}

pub fn key(text: &str) -> String {
    // Nearly all names are plain, and matching headings asks for thousands of keys.
    if text.is_ascii() {
        return text
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .map(|letter| letter.to_ascii_lowercase())
            .collect();
    }
    words(text).concat()
}

/// How two spellings of one id may differ: in case, and in their spaces.
pub fn loose_id(id: &str) -> String {
    if id.is_ascii() {
        return Vec::from_iter(id.split_whitespace()).join(" ").to_ascii_lowercase();
    }
    id.split_whitespace().collect::<Vec<_>>().join(" ").nfc().flat_map(char::to_lowercase).collect()
}

/// "A, B and C", cut short if there are many.
pub fn listing<T: AsRef<str>>(names: &[T]) -> String {
    const MAX_NAMED: usize = 5;
    let mut shown: Vec<String> = names.iter().take(MAX_NAMED).map(|name| name.as_ref().to_owned()).collect();
    if names.len() > MAX_NAMED {
        shown.push(format!("{} more", names.len() - MAX_NAMED));
    }
    match shown.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}

/// "1 row" or "3 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
