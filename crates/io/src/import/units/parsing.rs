//! Tells the units in a text from its other words.

use super::names::{MILLION, THOUSAND, multiple_of_currency, term_named};
use super::{Dimension, Family, Measure, Term};
use crate::import::words::words;

/// A unit takes at most this many tokens, as "Mbit per second" does.
const LONGEST_UNIT: usize = 3;
/// No unit is longer, so that a page of text is never scanned.
const LONGEST_TEXT: usize = 200;
const SIGNS: &str = "/%‰$€£¥₹₩₺₦₽¢";
/// Beside units, these say nothing.
const FILLERS: [&str; 6] = ["in", "of", "x", "and", "a", "eq"];
/// Units that also say what a column is, as in "Annual minutes" or "Cost per trunk".
const NAMING: [&str; 9] =
    ["min", "Erlangs", "circuits", "unit", "site", "link", "DS3", "round trip", "modules"];
/// Among other words, these spellings are likelier words too.
const WORDS_ONLY: [&str; 15] =
    ["s", "h", "hr", "hour", "t", "g", "k", "min", "ct", "pa", "us", "mo", "ns", "ge", "000"];
const RECURRING: [&str; 8] =
    ["daily", "weekly", "monthly", "quarterly", "yearly", "annual", "annually", "mrc"];

#[derive(Debug, Clone, Default)]
pub struct Phrase {
    pub measure: Measure,
    /// In lower case: all but the units.
    pub words: Vec<String>,
    /// Those of the words that are units too.
    pub unit_words: Vec<String>,
    /// Words that stand where a unit should, and are none.
    pub unknown: Vec<String>,
}

struct Token<'a> {
    text: &'a str,
    /// No space parts it from the one before.
    is_joined: bool,
    /// A comma or a bracket parts it from the one before.
    starts_clause: bool,
}

impl Phrase {
    /// For a text that should hold only units, such as what stands in a heading's brackets.
    pub fn of_units(text: &str) -> Self {
        Parser { are_units: true, ..Parser::default() }.parse(text)
    }

    /// For a name with units among its words, such as "Monthly cost per km".
    pub fn of_name(text: &str) -> Self {
        Parser::default().parse(text)
    }
}

#[derive(Default)]
struct Parser {
    are_units: bool,
    phrase: Phrase,
    /// The last word was "per".
    divides: bool,
    /// A number that waits for its unit.
    count: Option<f64>,
}

impl Parser {
    fn parse(mut self, text: &str) -> Phrase {
        if text.len() > LONGEST_TEXT {
            return Phrase { words: words(text), unknown: vec!["…".to_owned()], ..Phrase::default() };
        }
        let (tokens, mut next) = (tokens(text), 0);
        while next < tokens.len() {
            next += self.step(&tokens, next);
        }
        // Beside a currency, "m" is a million.
        let mut measure = self.phrase.measure;
        if measure.above(Dimension::Money).is_some() && measure.above(Dimension::Length) == Some(Term::METRE)
        {
            measure = measure.without(Dimension::Length).with(MILLION);
        }
        Phrase { measure, ..self.phrase }
    }

    /// Returns how many tokens it took.
    fn step(&mut self, tokens: &[Token], at: usize) -> usize {
        let text = tokens[at].text;
        if let Some((term, length)) = self.unit_at(tokens, at) {
            if NAMING.contains(&term.name) || self.is_period_name(tokens, at, length) {
                let own = Vec::from_iter(tokens[at..at + length].iter().flat_map(|token| words(token.text)));
                self.phrase.words.extend(own.iter().cloned());
                self.phrase.unit_words.extend(own);
            }
            self.add(term);
            return length;
        }
        if let Some(terms) = multiple_of_currency(text) {
            terms.into_iter().for_each(|term| self.add(term));
        } else if ["/", "per", "pro", "par"].contains(&text.to_lowercase().as_str()) {
            // In a name, a stroke may also part two words, as in "Town/City".
            self.divides = text != "/" || self.are_units || self.starts_unit(tokens, at + 1);
        } else if let Some(count) = self.count_at(tokens, at) {
            self.count = Some(count);
        } else if self.are_units && number(text) == Some(1000.0) {
            self.add(THOUSAND);
        } else {
            let (own, is_filler) = (words(text), FILLERS.contains(&text.to_lowercase().as_str()));
            if (self.are_units || self.divides) && !is_filler && number(text).is_none() {
                self.phrase.unknown.extend(own.iter().cloned());
                self.divides = false;
            }
            self.phrase.words.extend(own);
        }
        1
    }

    /// "T1" is a carrier, unless it heads the first of several periods, so it stays a word too.
    fn is_period_name(&self, tokens: &[Token], at: usize, length: usize) -> bool {
        !self.are_units && length == 2 && tokens[at].text.len() == 1 && number(tokens[at + 1].text).is_some()
    }

    fn starts_unit(&self, tokens: &[Token], at: usize) -> bool {
        let after_per = Self { divides: true, ..Self::default() };
        at < tokens.len()
            && (after_per.unit_at(tokens, at).is_some() || after_per.count_at(tokens, at).is_some())
    }

    /// A number counts the unit after it, but for a year, and for one that belongs to a word, as in "Hour 7 Mbps".
    fn count_at(&self, tokens: &[Token], at: usize) -> Option<f64> {
        let count = number(tokens[at].text).filter(|&count| count > 0.0)?;
        let is_year = count.fract() == 0.0 && (1900.0..2200.0).contains(&count) && !self.divides;
        let counting =
            Self { are_units: self.are_units, divides: self.divides, count: Some(count), ..Self::default() };
        let (unit, _) = counting.unit_at(tokens, at + 1)?;
        let is_joined_rate =
            !tokens[at].is_joined && tokens[at + 1].is_joined && unit.dimension == Dimension::Capacity;
        let follows_word = at > 0 && !tokens[at].starts_clause && {
            let before = tokens[at - 1].text.to_lowercase();
            self.phrase.words.last() == Some(&before) && !FILLERS.contains(&before.as_str())
        };
        let is_count = self.divides || is_joined_rate || (self.are_units && !follows_word);
        (is_count && !is_year && !tokens[at + 1].starts_clause).then_some(count)
    }

    /// The longest that starts there, with its number of tokens.
    fn unit_at(&self, tokens: &[Token], at: usize) -> Option<(Term, usize)> {
        (1..=LONGEST_UNIT).rev().find_map(|length| {
            let spelling: String = tokens.get(at..at + length)?.iter().map(|token| token.text).collect();
            let term = term_named(&spelling)?;
            // "k m" is no kilometre, and "1 000" no thousand.
            let is_broken = length > 1
                && spelling.len() <= 3
                && !tokens[at + 1].is_joined
                && number(tokens[at + 1].text).is_none();
            let is_before_a_number = tokens.get(at + length).is_some_and(|next| number(next.text).is_some());
            let is_numbered =
                is_before_a_number && matches!(term.dimension, Dimension::Time | Dimension::Period);
            (!is_broken
                && !is_numbered
                && self.takes(term, &spelling.to_lowercase(), tokens, at..at + length))
            .then_some((term, length))
        })
    }

    /// Whether the word is meant as a unit here.
    fn takes(&self, term: Term, spelling: &str, tokens: &[Token], place: std::ops::Range<usize>) -> bool {
        let is = |index: usize, test: &dyn Fn(&str) -> bool| {
            tokens.get(index).is_some_and(|token| test(token.text))
        };
        let before = place.start.wrapping_sub(1);
        let is_money = |text: &str| term_named(text).is_some_and(|term| term.dimension == Dimension::Money);
        let is_beside_money = is(before, &is_money) || is(place.end, &is_money);
        if term.dimension == Dimension::Item {
            return self.divides || (self.are_units && term.family == Family::Generic);
        }
        if self.are_units || self.divides || is(before, &|text| text.eq_ignore_ascii_case("in")) {
            return true;
        }
        match (term.dimension, term.family) {
            (Dimension::Period, Family::Sized) => RECURRING.contains(&spelling),
            (Dimension::Capacity, Family::Generic) => false,
            _ if ["k", "m", "000"].contains(&spelling) && is_beside_money => true,
            _ if ["g", "ge", "t", "m"].contains(&spelling) && self.count.is_some() => true,
            _ if ["m", "us", "s"].contains(&spelling) => {
                place.start > 0 && place.end == tokens.len() && !tokens[place.start].is_joined
            }
            _ => !WORDS_ONLY.contains(&spelling),
        }
    }

    fn add(&mut self, mut term: Term) {
        let count = self.count.take();
        term.count = count.unwrap_or(1.0);
        term.divides = std::mem::take(&mut self.divides) || term.dimension == Dimension::Period;
        let mut measure = self.phrase.measure;
        match measure.get(term.dimension) {
            None => {}
            // In "100G waves" the noun adds nothing, but in "waves of 100G" it is replaced.
            Some(_) if matches!(term.family, Family::Unsized | Family::Generic) => return,
            Some(earlier) if matches!(earlier.family, Family::Unsized | Family::Generic) => {
                term.divides |= earlier.divides;
            }
            Some(earlier)
                if earlier.name == term.name && earlier.divides == term.divides && count.is_none() =>
            {
                return;
            }
            // "€m per km"
            Some(Term::METRE) if term.divides && measure.above(Dimension::Money).is_some() => {
                measure = measure.with(MILLION);
            }
            Some(earlier) if term.dimension == Dimension::Scale => {
                term.count *= earlier.total();
            }
            Some(_) => return self.phrase.unknown.push(term.label()),
        }
        self.phrase.measure = measure.with(term);
    }
}

fn number(text: &str) -> Option<f64> {
    let is_grouped = text.split(',').skip(1).all(|group| group.len() == 3) && !text.starts_with('0');
    let plain = text.replace(',', if is_grouped { "" } else { "." });
    text.starts_with(|letter: char| letter.is_ascii_digit()).then(|| plain.parse().ok())?
}

/// Words, numbers and signs. A word in camel case is parted, unless it is a unit such as "MBps".
fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest, mut is_joined, mut starts_clause) = (Vec::new(), text, false, true);
    while let Some(first) = rest.chars().next() {
        let end = |is_part: &dyn Fn(char) -> bool| rest.find(|letter| !is_part(letter)).unwrap_or(rest.len());
        let length = if first.is_ascii_digit() {
            rest[..end(&|letter| letter.is_ascii_digit() || ".,".contains(letter))]
                .trim_end_matches(['.', ','])
                .len()
        } else if first.is_alphabetic() {
            let is_accent = unicode_normalization::char::is_combining_mark;
            first_word(&rest[..end(&|letter| letter.is_alphabetic() || is_accent(letter))])
        } else {
            first.len_utf8()
        };
        let is_token = first.is_alphanumeric() || SIGNS.contains(first);
        if is_token {
            tokens.push(Token { text: &rest[..length], is_joined, starts_clause });
        }
        starts_clause = !is_token && (starts_clause || ",;(".contains(first));
        (rest, is_joined) = (&rest[length..], is_token || (first == '.' && is_joined));
    }
    tokens
}

/// Its length in bytes.
fn first_word(letters: &str) -> usize {
    let pairs = letters.chars().zip(letters.char_indices().skip(1));
    let hump = pairs.into_iter().find(|(before, (_, letter))| before.is_lowercase() && letter.is_uppercase());
    let is_unit = || term_named(letters).is_some() || multiple_of_currency(letters).is_some();
    hump.filter(|_| !is_unit()).map_or(letters.len(), |(_, (index, _))| index)
}
