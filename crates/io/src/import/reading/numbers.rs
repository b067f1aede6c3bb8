//! Numbers as people write them, in either convention.

use trunkline_core::table::Cell;

use crate::import::units::{Dimension, Measure};

/// These part thousands whatever the decimal mark is.
const GROUP_SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
/// Any other sign after a number goes on with an id, a date, an angle, a range or a list.
const STARTS_OF_A_UNIT: &str = "%‰/×*($€£¥₹₩₺₦₽¢";
const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// A number whose decimal mark is not decided yet.
#[derive(Debug, Clone, Copy)]
pub struct Numeral<'a> {
    negative: bool,
    digits: &'a str,
    /// Empty, or such as "E+03".
    exponent: &'a str,
    /// What stands before and after it.
    affixes: [&'a str; 2],
}

impl<'a> Numeral<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let text = text.trim();
        // Accountants put a negative amount in brackets.
        let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let text = bracketed.unwrap_or(text);
        let (prefix, rest) =
            text.split_at(text.find(|letter: char| letter.is_ascii_digit() || ".,".contains(letter))?);
        let is_digit_or_mark =
            |letter: char| letter.is_ascii_digit() || ".,".contains(letter) || GROUP_SPACES.contains(&letter);
        let (digits, rest) =
            rest.split_at(rest.find(|letter| !is_digit_or_mark(letter)).unwrap_or(rest.len()));
        // In "2 E1" the letter starts a unit.
        let (exponent, suffix) = rest.split_at(if digits.ends_with(' ') { 0 } else { exponent_length(rest) });

        let before = prefix.trim_matches(|letter: char| {
            letter.is_whitespace() || letter == '+' || MINUS_SIGNS.contains(&letter)
        });
        let after = suffix.trim();
        let is_price = |unit: Measure| unit.above(Dimension::Money).is_some();
        let is_sound = (before.is_empty() || Measure::named(before).is_some_and(is_price))
            && (after.is_empty()
                || after
                    .starts_with(|letter: char| letter.is_alphabetic() || STARTS_OF_A_UNIT.contains(letter))
                    && Measure::named(after).is_some());
        let negative = bracketed.is_some() || prefix.contains(MINUS_SIGNS);
        is_sound.then_some(Self {
            negative,
            digits: digits.trim_end_matches(GROUP_SPACES),
            exponent,
            affixes: [before, after],
        })
    }

    /// The text of its unit. It is empty if there is none.
    pub fn unit(&self) -> String {
        if self.affixes == ["", ""] { String::new() } else { self.affixes.join(" ") }
    }

    /// `None` if it cannot be written so in that convention.
    pub fn value(&self, mark: DecimalMark) -> Option<f64> {
        let (decimal, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = self.digits.split_once(decimal).unwrap_or((self.digits, ""));
        let groups: Vec<&str> =
            whole.split(|letter| letter == group || GROUP_SPACES.contains(&letter)).collect();
        let well_grouped = match groups[..] {
            [first, ref rest @ ..] if !rest.is_empty() => {
                (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && rest.iter().all(|group| group.len() == 3)
            }
            _ => true,
        };
        let size: f64 = format!("{}.{fraction}{}", groups.concat(), self.exponent).parse().ok()?;
        (well_grouped && size.is_finite()).then_some(if self.negative { -size } else { size })
    }

    /// The one convention that it can be written in, if there is only one.
    pub fn only_mark(&self) -> Option<DecimalMark> {
        match (self.value(DecimalMark::Point), self.value(DecimalMark::Comma)) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}

fn exponent_length(text: &str) -> usize {
    let Some(signed) = text.strip_prefix(['e', 'E']) else { return 0 };
    let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let rest = digits.trim_start_matches(|letter: char| letter.is_ascii_digit());
    if rest.len() == digits.len() { 0 } else { text.len() - rest.len() }
}

pub fn is_number(text: &str) -> bool {
    Numeral::parse(text).is_some_and(|numeral| {
        numeral.value(DecimalMark::Point).or(numeral.value(DecimalMark::Comma)).is_some()
    })
}

/// The mark that more of these texts can only be read with.
pub fn likelier_mark<'a>(texts: impl Iterator<Item = &'a str>) -> Option<DecimalMark> {
    let votes = texts.filter_map(|text| Numeral::parse(text)?.only_mark());
    let (points, commas) = votes.fold((0usize, 0usize), |(points, commas), mark| match mark {
        DecimalMark::Point => (points + 1, commas),
        DecimalMark::Comma => (points, commas + 1),
    });
    (points + commas > 0).then_some(if commas > points { DecimalMark::Comma } else { DecimalMark::Point })
}

/// For a lone cell, with no column to tell its decimal mark.
pub fn number_in(cell: &Cell) -> Option<f64> {
    let numeral = || Numeral::parse(cell.as_text()?);
    cell.as_number()
        .or_else(|| numeral()?.value(DecimalMark::Point))
        .or_else(|| numeral()?.value(DecimalMark::Comma))
}
