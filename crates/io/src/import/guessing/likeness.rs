//! How well a heading names a field. Every word of it counts, and so does its unit.

use trunkline_core::contract::{Field, Kind, Quantity, Role};

use super::Heading;
use super::vocabulary::{
    LEADING_QUALIFIERS, MONEY_WORDS, NAMED_BY_UNIT, NO_AMOUNTS, QUALIFIERS, REMARKS, column_aliases,
    demand_aliases, doubtful_aliases, is_among, known_columns,
};
use crate::import::units::{Dimension, Family, fits, measure_of};
use crate::import::words::{key, words};

// How sure a match is. An alias counts one less for each that stands before it.
pub const NAME: i32 = 600;
pub const LABEL: i32 = 500;
pub const ALIAS: i32 = 400;
/// With a number after it that is not a year, or a slip of the pen.
pub const NEAR: i32 = 300;
/// With words that leave its meaning as it is, as in "Total population".
pub const QUALIFIED: i32 = 200;
/// With a word that may change its meaning, as in "Spare capacity". For a number, the user is asked.
pub const WORD: i32 = 100;
/// Matches that differ by less than this are of one kind.
pub const STEP: i32 = 50;

/// "POP2000" is as good as "POP".
const DIGITS_OF_A_YEAR: usize = 4;
/// In a shorter name, one wrong letter makes another word.
const SHORTEST_WITH_A_SLIP: usize = 6;
/// After a name, these start a remark on it, as in "Cost of land".
const PREPOSITIONS: [&str; 6] = ["of", "for", "to", "from", "by", "at"];
const PLAIN_WORDS: [&str; 7] = ["value", "values", "amount", "qty", "quantity", "count", "column"];

impl Heading {
    /// 0 if it does not name the field at all.
    pub fn likeness(&self, field: &Field) -> i32 {
        let whole = key(&self.text);
        // A key has no signs, so "Owned (€)" has that of "owned".
        if [field.name, field.label].into_iter().any(|name| whole == key(name))
            && self.measure.get(Dimension::Money).is_none()
        {
            return if whole == key(field.name) { NAME } else { LABEL };
        }
        match field.kind {
            Kind::Number { .. } => self.of_number(field),
            _ => self
                .by_own_name(field)
                .max(self.by_names(field.name, &[], false))
                .max(self.by_own_words(field, false)),
        }
    }

    fn of_number(&self, field: &Field) -> i32 {
        let (wanted, is_price) = (measure_of(field), field.unit.quantity == Quantity::Money);
        let is_per_length = self
            .measure
            .get(Dimension::Length)
            .is_some_and(|term| term.divides || (is_price && self.is_money() && term.name != "m"));
        if is_price && wanted.below(Dimension::Length).is_some() {
            return if is_per_length { self.by_words_per_length(field) } else { self.by_own_name(field) };
        }
        // Routers call a metric a cost, though it is no money.
        if field.name.ends_with("metric") && self.measure.get(Dimension::Money).is_none() {
            match () {
                () if self.is_called(field) => return ALIAS.max(self.by_own_name(field)),
                () if doubtful_aliases(field.name).any(|alias| alias == self.key) => return WORD,
                () => {}
            }
        }
        // A word alone never makes a price of an amount, or the reverse.
        let measures_a_thing =
            self.measure.terms().any(|term| !term.divides && term.dimension != Dimension::Scale);
        if if is_price {
            measures_a_thing && !self.is_money()
        } else {
            self.has_money_word() && !self.is_named(field)
        } {
            return 0;
        }
        let more = Vec::from_iter(demand_aliases(field.name).filter(|_| field.role == Some(Role::Demand)));
        let is_doubtful = doubtful_aliases(field.name).any(|alias| self.score_of(alias, true) > 0);
        let named =
            [self.by_own_name(field), self.by_names(field.name, &more, true), self.by_own_words(field, true)];
        let named = named.into_iter().fold(if is_doubtful { WORD } else { 0 }, i32::max);
        match () {
            // It is taken, so that the user is asked about its unit.
            () if !fits(&self.measure, field) => {
                if named > WORD {
                    WORD + 1
                } else {
                    0
                }
            }
            // A link's whole cost follows from its length, but a field per mile suits better.
            () if is_per_length => named.min(QUALIFIED),
            () => named.max(self.by_unit(field)),
        }
    }

    fn by_own_name(&self, field: &Field) -> i32 {
        let with_remarks = |name: &str| {
            let (own, given) = (words(name), [&self.words[..], &self.remarks].concat());
            own.len() > 1 && own.len() == given.len() && own.iter().all(|word| given.contains(word))
        };
        match () {
            () if [&self.key, &self.whole_key].contains(&&key(field.name)) => NAME,
            () if self.is_named(field) || with_remarks(field.name) => LABEL,
            () => 0,
        }
    }

    /// All of the field's own words are among its words, as in "Cost of each circuit". The more, the likelier.
    fn by_own_words(&self, field: &Field, is_number: bool) -> i32 {
        let given = self.words_with_cost();
        let score = |name: &str| {
            let own = Vec::from_iter(words(name).into_iter().filter(|word| word != "per"));
            let is_mere = |word: &&String| own.contains(word) || self.qualifies(word, true);
            match () {
                () if name.len() <= 2 || !own.iter().all(|word| given.contains(word)) => 0,
                () if !is_number => WORD + own.len() as i32 - STEP,
                () if own.len() == 1 && field.unit.quantity == Quantity::Money && !self.is_money() => 0,
                () if own.len() == 1 => self.score_of(&own[0], true).min(QUALIFIED),
                () if given.iter().all(|word| is_mere(&word)) => QUALIFIED + own.len() as i32,
                () => {
                    if self.names_no_amount() {
                        0
                    } else {
                        WORD
                    }
                }
            }
        };
        score(field.name).max(score(field.label))
    }

    /// "Cost per km" suits any price per mile, and best the one that has its other words and no more.
    fn by_words_per_length(&self, field: &Field) -> i32 {
        let is_telling = |word: &&String| {
            !is_among(MONEY_WORDS, word)
                && !["per", "mile", "length", "fixed", "unit"].contains(&word.as_str())
        };
        let own = words(field.name);
        let own = Vec::from_iter(own.iter().filter(is_telling));
        let is_known =
            |word: &String| own.contains(&word) || !is_telling(&word) || self.qualifies(word, true);
        match () {
            () if !own.iter().all(|word| self.words.contains(word)) => 0,
            () if self.words.iter().all(is_known) => NEAR + own.len() as i32,
            () => WORD,
        }
    }

    /// "Gbit/s" or "Route (km)", which have no other name.
    fn by_unit(&self, field: &Field) -> i32 {
        let wanted = measure_of(field);
        let is_of_its_kind = |dimension| {
            self.measure.above(dimension).is_some_and(|term| term.family != Family::Generic)
                && wanted.above(dimension).is_some()
        };
        let has_unit =
            [Dimension::Length, Dimension::Capacity, Dimension::Time].into_iter().any(is_of_its_kind);
        match () {
            () if !has_unit || !NAMED_BY_UNIT.contains(&field.name) => 0,
            () if self.words.iter().all(|word| self.qualifies(word, true)) => QUALIFIED - STEP + 1,
            () if self.names_no_amount() || self.names_another(field) => 0,
            () => WORD - STEP,
        }
    }

    fn by_names(&self, column: &str, more: &[&str], is_number: bool) -> i32 {
        let own = key(column);
        let names = [own.as_str()].into_iter().chain(column_aliases(column).map(|alias| -> &str { alias }));
        let scores = names.chain(more.iter().copied()).map(|name| self.score_of(name, is_number));
        (0..).zip(scores).map(|(rank, score)| score - rank).fold(0, i32::max)
    }

    fn score_of(&self, name: &str, is_number: bool) -> i32 {
        let digits = self
            .key
            .strip_prefix(name)
            .filter(|rest| name.len() > 2 && rest.bytes().all(|digit| digit.is_ascii_digit()));
        // A PoP is a point of presence.
        if name == "pop" && self.text.contains("PoP") {
            return 0;
        }
        if self.key == name
            || self.whole_key == name
            || digits.is_some_and(|digits| digits.len() == DIGITS_OF_A_YEAR)
        {
            return ALIAS;
        }
        if digits.is_some() || is_slip(&self.key, name) {
            return NEAR;
        }
        let given = self.words_with_cost();
        let spans = (0..given.len())
            .flat_map(|start| (start + 1..=given.len().min(start + 3)).map(move |end| start..end));
        let score = |span: std::ops::Range<usize>| {
            let (before, after) = (&given[..span.start], &given[span.end..]);
            let is_last = after.iter().all(|word| self.qualifies(word, false));
            let is_head = is_last || PREPOSITIONS.contains(&after[0].as_str());
            match () {
                () if is_last
                    && before.iter().all(|word| self.qualifies(word, true))
                    && (name.len() > 1 || is_number && self.numbered().is_none()) =>
                {
                    QUALIFIED
                }
                () if name.len() > 1 && (!is_number || is_head && !self.is_of_a_shape()) => WORD,
                () => 0,
            }
        };
        spans.filter(|span| spells(&given[span.clone()], name)).map(score).max().unwrap_or(0)
    }

    /// "cost" stands for every word for a price, and for a currency.
    fn words_with_cost(&self) -> Vec<String> {
        let usual =
            |word: &String| if is_among(MONEY_WORDS, word) { "cost".to_owned() } else { word.clone() };
        let implied = (self.is_money() && !self.has_money_word()).then(|| "cost".to_owned());
        self.words.iter().map(usual).chain(implied).collect()
    }

    /// Whether the word leaves the meaning of a name as it is.
    fn qualifies(&self, word: &str, is_before: bool) -> bool {
        word == "cost"
            || word.starts_with(char::is_numeric)
            || is_among(QUALIFIERS, word)
            || self.unit_words.iter().any(|own| own == word)
            || (is_before && is_among(LEADING_QUALIFIERS, word))
    }

    /// Whether all that it remarks in brackets leaves its unit as it is. `known` are further such words.
    pub fn has_only_plain_remarks(&self, known: &[String]) -> bool {
        let is_known =
            |word: &String| known.iter().any(|own| own.trim_end_matches('s') == word.trim_end_matches('s'));
        self.remarks
            .iter()
            .all(|word| self.qualifies(word, true) || is_among(REMARKS, word) || is_known(word))
    }

    /// A GIS keeps such columns as "Shape_Length" in its own units, and they go stale when a line is cut.
    fn is_of_a_shape(&self) -> bool {
        self.words.first().is_some_and(|word| ["shape", "st", "geom"].contains(&word.as_str()))
    }

    pub(super) fn names_no_amount(&self) -> bool {
        self.words.iter().enumerate().any(|(place, word)| {
            is_among(NO_AMOUNTS, word)
                && !(word == "time" && self.measure.get(Dimension::Time).is_some())
                && !(place + 1 < self.words.len() && is_among(LEADING_QUALIFIERS, word))
        })
    }

    /// Whether it is plainly the name of some other thing that a planner knows.
    pub(super) fn names_another(&self, field: &Field) -> bool {
        known_columns().any(|column| column != field.name && self.likeness_to(column) > WORD)
    }

    /// Such as "Value", or a column with no heading.
    pub(super) fn says_nothing(&self) -> bool {
        self.words.first().is_some_and(|word| PLAIN_WORDS.contains(&word.as_str())) && self.words.len() <= 2
    }

    /// Whether it is plainly the field's name, or one of its usual ones.
    pub fn is_called(&self, field: &Field) -> bool {
        self.is_named(field)
            || column_aliases(field.name).chain(demand_aliases(field.name)).any(|alias| alias == self.key)
    }

    /// Whether a column of the user's own plainly holds what such a column of a planner would.
    pub fn means(&self, column: &str) -> bool {
        self.likeness_to(column) > WORD
    }

    /// By the vocabulary alone, for a column that the planner need not have.
    pub fn likeness_to(&self, column: &str) -> i32 {
        self.by_names(column, &[], true)
    }
}

fn spells(words: &[String], name: &str) -> bool {
    words.iter().try_fold(name, |rest, word| rest.strip_prefix(word.as_str())) == Some("")
}

/// One letter too many, too few or out of turn. Another letter makes another word, as "height" for "weight".
fn is_slip(given: &str, name: &str) -> bool {
    let is_substitution = given.len() == name.len() && strsim::levenshtein(given, name) == 1;
    name.len() >= SHORTEST_WITH_A_SLIP
        && given.len().abs_diff(name.len()) <= 1
        && given.chars().next() == name.chars().next()
        && strsim::osa_distance(given, name) == 1
        && !is_substitution
}
