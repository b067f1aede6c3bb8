//! The heading of a column: its name, and the unit that it states.

use trunkline_core::contract::Field;

use super::vocabulary::{MONEY_WORDS, is_among};
use crate::import::units::{Dimension, Measure, Phrase, Term};
use crate::import::words::key;

/// Headings that imply their unit.
const IMPLIED_UNITS: [(&str, &str); 3] = [("easting", "m"), ("northing", "m"), ("linkspeedraw", "bps")];

#[derive(Debug, Clone, Default)]
pub struct Heading {
    pub text: String,
    /// Those of its name, without the unit.
    pub(super) words: Vec<String>,
    pub(super) unit_words: Vec<String>,
    pub(super) key: String,
    /// Of all that stands outside the brackets.
    pub(super) whole_key: String,
    /// Words in its brackets, or after "per", that are no unit.
    pub remarks: Vec<String>,
    year_in_brackets: Option<String>,
    pub measure: Measure,
    /// The unit follows from the name, and was not written.
    pub is_implied: bool,
    /// It is the end of a path, such as "spans/0/id".
    pub is_nested: bool,
    pub is_hidden: bool,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let leaf = leaf_of(text);
        let (name, bracketed) = split_brackets(leaf.unwrap_or(text));
        let (named, stated) = (Phrase::of_name(&name), Phrase::of_units(&bracketed));
        let is_reversed = is_angle_reversed(&named.words, &bracketed);
        let measure = if is_reversed { Term::REVERSED.into() } else { stated.measure.within(&named.measure) };
        let own_key = named.words.concat();
        let implied =
            IMPLIED_UNITS.iter().find(|(start, _)| own_key.starts_with(start) && measure.is_empty());
        let is_year = |word: &&String| {
            word.len() == 4 && word.starts_with("20") || word.len() < 3 && stated.words.len() == 2
        };
        Self {
            text: text.to_owned(),
            key: own_key,
            whole_key: key(&name),
            year_in_brackets: stated
                .words
                .iter()
                .filter(is_year)
                .find(|word| word.parse::<u16>().is_ok())
                .cloned(),
            words: named.words,
            unit_words: named.unit_words,
            remarks: [named.unknown, stated.unknown].concat(),
            measure: implied.and_then(|(_, unit)| Measure::named(unit)).unwrap_or(measure),
            is_implied: implied.is_some(),
            is_nested: leaf.is_some(),
            is_hidden: false,
        }
    }

    /// Whether it speaks of a price, by a word or a currency.
    pub fn is_money(&self) -> bool {
        self.measure.above(Dimension::Money).is_some() || self.has_money_word()
    }

    pub(super) fn has_money_word(&self) -> bool {
        self.words.iter().any(|word| is_among(MONEY_WORDS, word))
    }

    /// Such as "T1", which may also head a period.
    pub fn is_numbered_carrier(&self) -> bool {
        self.measure.get(Dimension::Capacity).is_some()
            && self.unit_words.iter().any(|word| word.starts_with(char::is_numeric))
    }

    pub fn is_named(&self, field: &Field) -> bool {
        [&self.key, &self.whole_key]
            .into_iter()
            .any(|own| !own.is_empty() && (*own == key(field.name) || *own == key(field.label)))
    }

    /// The words around its first number, and that number: "Hour 7" is ("hour", 7), and "7pm" is ("", 19).
    /// A time such as "07:30" counts in minutes.
    pub fn numbered(&self) -> Option<(String, u64)> {
        let (numbers, rest): (Vec<&String>, Vec<&String>) =
            self.words.iter().partition(|word| word.starts_with(|letter: char| letter.is_ascii_digit()));
        let number: u64 = numbers.first().copied().or(self.year_in_brackets.as_ref())?.parse().ok()?;
        let (half_day, stem): (Vec<&String>, Vec<&String>) =
            rest.into_iter().partition(|word| ["am", "pm"].contains(&word.as_str()));
        let hour = half_day.first().map(|half| number % 12 + if *half == "pm" { 12 } else { 0 });
        let minute =
            numbers.get(1).filter(|_| self.text.contains(':')).and_then(|minute| minute.parse().ok());
        let number = hour.unwrap_or(number);
        Some((
            stem.into_iter().map(String::as_str).collect(),
            minute.map_or(number, |minute| number.saturating_mul(60).saturating_add(minute)),
        ))
    }
}

/// What follows the index in a flattened path.
fn leaf_of(text: &str) -> Option<&str> {
    let (_, leaf) =
        text.rsplit_once("/0/").or_else(|| text.rsplit_once(".0.")).or_else(|| text.rsplit_once("[0]."))?;
    Some(leaf).filter(|leaf| leaf.starts_with(char::is_alphabetic))
}

/// What stands outside brackets, and what inside.
fn split_brackets(text: &str) -> (String, String) {
    let (mut parts, mut depth) = ([String::new(), String::new()], 0_usize);
    for letter in text.chars() {
        match letter {
            '(' | '[' => depth += 1,
            ')' | ']' => {
                depth = depth.saturating_sub(1);
                parts[1].push(';');
            }
            _ => parts[depth.min(1)].push(letter),
        }
    }
    parts.into()
}

/// "Longitude (W)" counts the other way.
fn is_angle_reversed(words: &[String], unit: &str) -> bool {
    let is_angle = words
        .first()
        .is_some_and(|word| word == "lat" || word.starts_with("latit") || word.starts_with("lon"));
    is_angle && ["w", "west", "degw", "s", "south", "degs"].contains(&key(unit).as_str())
}
