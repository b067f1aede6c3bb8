//! The heading of a column, and how well it names a field.

use super::vocabulary::column_aliases;
use crate::contract::{Field, Quantity};
use crate::import::reading::{Dimension, Measure, currency_in};
use crate::import::words::{key, words};

/// How sure a match is. An alias counts one less for each that stands before it.
pub mod likeness {
    pub const NAME: i32 = 130;
    pub const LABEL: i32 = 120;
    pub const ALIAS: i32 = 110;
    /// With a number after it that is not a year, or a slip of the pen.
    pub const NEAR: i32 = 75;
    /// One of its words, as in "Total population".
    pub const WORD: i32 = 40;
}

/// "POP2000" is as good as "POP".
const DIGITS_OF_A_YEAR: usize = 4;
/// In a shorter name, one wrong letter makes another word.
const SHORTEST_WITH_A_SLIP: usize = 6;
/// Headings that imply their unit.
const IMPLIED_UNITS: [(&str, &str); 3] = [("easting", "m"), ("northing", "m"), ("linkspeedraw", "bps")];

#[derive(Debug, Clone)]
pub struct Heading {
    pub text: String,
    /// Without the unit.
    words: Vec<String>,
    key: String,
    pub measure: Option<Measure>,
    pub currency: Option<&'static str>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let (name, bracketed) = match text.split_once(['(', '[']) {
            Some((name, rest)) if !name.trim().is_empty() => (name, rest.split([')', ']']).next()),
            _ => (text, None),
        };
        let currency = currency_in(text);
        let mut words = words(&currency.map_or(name.to_owned(), |sign| name.replace(sign, " ")));
        let mut measure =
            bracketed.and_then(Measure::named).or_else(|| Measure::named("%").filter(|_| name.contains('%')));
        if measure.is_none() {
            measure = trailing_unit(name, &mut words);
        }
        let key = words.concat();
        let implied = IMPLIED_UNITS.iter().find(|(start, _)| key.starts_with(start));
        let measure = measure.or_else(|| Measure::named(implied?.1));
        Self { text: text.to_owned(), words, key, measure, currency }
    }

    /// 0 if it does not name the field at all.
    pub fn likeness(&self, field: &Field) -> i32 {
        let whole = key(&self.text);
        let is = |name: &str| [&self.key, &whole].contains(&&key(name));
        let is_price_per_length =
            self.measure.is_some_and(|measure| measure.dimension == Dimension::PerLength);
        if is_price_per_length {
            let stem = field.name.split_once("_per_mile").map(|(stem, _)| stem);
            return if stem.is_some_and(is) || whole == key(field.name) { likeness::NAME } else { 0 };
        }
        if is(field.name) {
            likeness::NAME
        } else if is(field.label) {
            likeness::LABEL
        } else if self.key.is_empty()
            && self.is_a_length()
            && field.unit.quantity == Quantity::Length
            && field.role.is_none()
        {
            likeness::NEAR
        } else {
            self.likeness_to(field.name)
        }
    }

    /// Whether it is plainly the field's name, or one of its usual ones.
    pub fn is_called(&self, field: &Field) -> bool {
        self.is_named(field) || column_aliases(field.name).any(|alias| alias == self.key)
    }

    pub fn is_named(&self, field: &Field) -> bool {
        !self.key.is_empty() && (self.key == key(field.name) || self.key == key(field.label))
    }

    /// Whether a column of the user's own plainly holds what such a column of a planner would.
    pub fn means(&self, column: &str) -> bool {
        self.likeness_to(column) > likeness::WORD
    }

    /// By the vocabulary alone, for a column that the planner need not have.
    pub fn likeness_to(&self, column: &str) -> i32 {
        let stem = self.key.trim_end_matches(|letter: char| letter.is_numeric());
        let own = key(column);
        let names = [own.as_str()].into_iter().chain(column_aliases(column).map(|alias| -> &str { alias }));
        let score = |name: &str| {
            let is_long = name.len() > 2;
            if self.key == name
                || (is_long && stem == name && self.key.len() == stem.len() + DIGITS_OF_A_YEAR)
            {
                likeness::ALIAS
            } else if is_long && (stem == name || is_slip(&self.key, name)) {
                likeness::NEAR
            } else if name.len() > 1 && self.words.iter().any(|word| word == name) {
                likeness::WORD
            } else {
                0
            }
        };
        (0..).zip(names).map(|(rank, name)| score(name) - rank).fold(0, i32::max)
    }

    fn is_a_length(&self) -> bool {
        self.measure.is_some_and(|measure| measure.dimension == Dimension::Length)
    }

    /// The words around its first number, and that number: "Hour 7" is ("hour", 7), and "07:00" is ("", 7).
    pub fn numbered(&self) -> Option<(String, u64)> {
        let is_number = |word: &&String| word.starts_with(|letter: char| letter.is_ascii_digit());
        let numbers: Vec<u64> =
            self.words.iter().filter(is_number).filter_map(|word| word.parse().ok()).collect();
        let stem: String = self.words.iter().filter(|word| !is_number(word)).map(String::as_str).collect();
        Some((stem, *numbers.first()?))
    }
}

fn is_slip(given: &str, name: &str) -> bool {
    name.len() >= SHORTEST_WITH_A_SLIP
        && given.len().abs_diff(name.len()) <= 1
        && strsim::osa_distance(given, name) == 1
}

/// Takes "km" from "length_km" or "Length in km", and "per km" from a price.
fn trailing_unit(name: &str, words: &mut Vec<String>) -> Option<Measure> {
    const TOO_SHORT_TO_TELL: [&str; 3] = ["s", "k", "000"];
    let tail = name.rsplit([' ', '_', ',']).next().filter(|tail| tail.contains("/s"));
    let spelling =
        tail.or(words.last().map(String::as_str)).filter(|word| !TOO_SHORT_TO_TELL.contains(word))?;
    let measure = Measure::named(spelling).filter(|_| words.len() > 1 || spelling != "m")?;
    words.truncate(words.len().saturating_sub(if tail.is_some() { 2 } else { 1 }));
    let link = words.pop_if(|word| word == "in" || word == "per");
    let is_per = link.is_some_and(|word| word == "per") || (tail.is_none() && name.contains('/'));
    if is_per { Measure::named(&format!("/{}", measure.name)) } else { Some(measure) }
}
