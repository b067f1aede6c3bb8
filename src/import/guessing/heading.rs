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
const MONEY_WORDS: [&str; 9] =
    ["cost", "costs", "price", "charge", "capex", "opex", "kosten", "preis", "prix"];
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
        let (name, bracketed) = split_brackets(text);
        let currency = currency_in(text);
        let mut words = words(&currency.map_or(name.to_owned(), |sign| name.replace(sign, " ")));
        let measure = bracketed
            .and_then(|unit| hemisphere(&words, unit).or(Measure::named(unit)))
            .or_else(|| Measure::named("%").filter(|_| name.contains('%')))
            .or_else(|| trailing_unit(name, &mut words))
            .or_else(|| leading_unit(&mut words));
        let key = words.concat();
        let implied = IMPLIED_UNITS.iter().find(|(start, _)| key.starts_with(start));
        let measure = measure.or_else(|| Measure::named(implied?.1));
        Self { text: text.to_owned(), words, key, measure, currency }
    }

    /// What stands in its brackets, if that is no unit or currency that we know.
    pub fn unknown_unit(&self) -> Option<&str> {
        split_brackets(&self.text).1.filter(|unit| {
            self.measure.is_none() && self.currency.is_none() && unit.chars().any(char::is_alphabetic)
        })
    }

    /// 0 if it does not name the field at all.
    pub fn likeness(&self, field: &Field) -> i32 {
        let whole = key(&self.text);
        let is = |name: &str| [&self.key, &whole].contains(&&key(name));
        if whole == key(field.name) || whole == key(field.label) {
            return if whole == key(field.name) { likeness::NAME } else { likeness::LABEL };
        }
        let is_per_mile = field.unit.quantity == Quantity::Money && field.unit.suffix.contains("mile");
        let likeness = match self.measure.map(|measure| measure.dimension) {
            Some(Dimension::PerLength) if is_per_mile => return self.likeness_per_length(field),
            // A link's whole cost follows from its length, but a field per mile suits better.
            Some(Dimension::PerLength) if field.unit.quantity == Quantity::Money => {
                return self.likeness_by_words(field).min(likeness::WORD);
            }
            Some(Dimension::PerLength) => return 0,
            _ if is_per_mile => return 0,
            _ if is(field.name) => return likeness::NAME,
            _ if is(field.label) => return likeness::LABEL,
            Some(Dimension::Length) if field.unit.quantity == Quantity::Length && field.role.is_none() => {
                likeness::WORD
            }
            Some(Dimension::Rate)
                if self.key.is_empty()
                    && field.unit.quantity == Quantity::Capacity
                    && (field.required || field.role.is_some()) =>
            {
                1
            }
            _ => 0,
        };
        likeness.max(self.likeness_by_words(field))
    }

    /// The more of a field's words it has, the likelier. A word alone never makes a price of an amount, or the reverse.
    fn likeness_by_words(&self, field: &Field) -> i32 {
        let by_vocabulary = self.likeness_to(field.name);
        let is_money =
            self.currency.is_some() || self.words.iter().any(|word| MONEY_WORDS.contains(&word.as_str()));
        if by_vocabulary <= likeness::WORD
            && is_money != (field.unit.quantity == Quantity::Money)
            && (is_money || field.name.contains('_'))
        {
            return 0;
        }
        let count = |name: &str| {
            Some(words(name))
                .filter(|own| own.iter().all(|word| self.words.contains(word)))
                .map_or(0, |own| own.len() as i32)
        };
        let shared = if field.name.len() > 2 { count(field.name).max(count(field.label)) } else { 0 };
        by_vocabulary.max(if shared > 0 { likeness::WORD + shared } else { 0 })
    }

    /// "Cost per km" suits any price per mile, and best the one that has its other words and no more.
    fn likeness_per_length(&self, field: &Field) -> i32 {
        let is_telling = |word: &&String| {
            !MONEY_WORDS.contains(&word.as_str())
                && !["per", "mile", "fixed", "unit"].contains(&word.as_str())
        };
        let own = words(field.name);
        let (own, given): (Vec<_>, Vec<_>) =
            (own.iter().filter(is_telling).collect(), self.words.iter().filter(is_telling).collect());
        if own.iter().all(|word| given.contains(word)) { likeness::NEAR + own.len() as i32 } else { 0 }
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
        let own = key(column);
        let names = [own.as_str()].into_iter().chain(column_aliases(column).map(|alias| -> &str { alias }));
        let score = |name: &str| {
            let digits = self
                .key
                .strip_prefix(name)
                .filter(|rest| name.len() > 2 && rest.bytes().all(|digit| digit.is_ascii_digit()));
            if self.key == name || digits.is_some_and(|digits| digits.len() == DIGITS_OF_A_YEAR) {
                likeness::ALIAS
            } else if digits.is_some() || is_slip(&self.key, name) {
                likeness::NEAR
            } else if name.len() > 1 && self.words.iter().any(|word| word == name) {
                likeness::WORD
            } else {
                0
            }
        };
        (0..).zip(names).map(|(rank, name)| score(name) - rank).fold(0, i32::max)
    }

    /// The words around its first number, and that number: "Hour 7" is ("hour", 7), and "7pm" is ("", 19).
    /// A time such as "07:30" counts in minutes.
    pub fn numbered(&self) -> Option<(String, u64)> {
        let (numbers, rest): (Vec<&String>, Vec<&String>) =
            self.words.iter().partition(|word| word.starts_with(|letter: char| letter.is_ascii_digit()));
        let number: u64 = numbers.first()?.parse().ok()?;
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

fn split_brackets(text: &str) -> (&str, Option<&str>) {
    match text.split_once(['(', '[']) {
        Some((name, rest)) if !name.trim().is_empty() => (name, rest.split([')', ']']).next()),
        _ => (text, None),
    }
}

/// "Longitude (W)" counts the other way.
fn hemisphere(words: &[String], unit: &str) -> Option<Measure> {
    let is_angle = words.first().is_some_and(|word| word.starts_with("lat") || word.starts_with("lon"));
    (is_angle && ["w", "west", "degw", "s", "south", "degs"].contains(&key(unit).as_str()))
        .then_some(Measure::REVERSED)
}

/// Takes "annual" from "Annual minutes", and "cents" from "Cents per minute".
fn leading_unit(words: &mut Vec<String>) -> Option<Measure> {
    // "Year 1" is a period.
    let is_before_a_name = words.get(1)?.starts_with(char::is_alphabetic);
    let measure = Measure::named(words.first().filter(|word| word.len() > 3 && is_before_a_name)?)?;
    matches!(measure.dimension, Dimension::Scale | Dimension::PerTime)
        .then(|| words.remove(0))
        .and(Some(measure))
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
    let is_after_per = words.len() > 2 && words[words.len() - 2] == "per";
    let is_unit_here = |measure: &Measure| {
        if measure.dimension == Dimension::PerTime {
            is_after_per
        } else {
            words.len() > 1 || spelling != "m"
        }
    };
    let measure = Measure::named(spelling).filter(is_unit_here)?;
    words.truncate(words.len().saturating_sub(if tail.is_some() { 2 } else { 1 }));
    let link = words.pop_if(|word| word == "in" || word == "per");
    let is_per = link.is_some_and(|word| word == "per") || (tail.is_none() && name.contains('/'));
    if is_per && measure.dimension == Dimension::Length {
        Measure::named(&format!("/{}", measure.name))
    } else {
        Some(measure)
    }
}
