//! Units as people state them: a product of terms, such as "k€ per 100 Gbit/s per km".
//!
//! The same measures come from headings, titles, cells, number formats and the planners' own descriptions.

mod conversion;
mod currencies;
mod names;
mod parsing;
#[cfg(test)]
mod tests;

use std::fmt;

pub use conversion::{
    Conversion, Deferred, PlanUnits, as_meant, fits, is_measured, measure_of, without_noise,
};
pub use parsing::Phrase;

/// In the order in which terms are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    /// A bare factor, such as thousands or per cent.
    Scale,
    Money,
    /// A bit rate, a carrier such as DS1, or Erlangs.
    Capacity,
    /// Bytes, with no time to make them a rate.
    Volume,
    Time,
    Length,
    /// What one price is for, such as a site.
    Item,
    /// The span over which an amount recurs. It always divides.
    Period,
    /// A round trip, or a longitude that counts westward.
    Direction,
}

const DIMENSIONS: [Dimension; 9] = {
    use Dimension::*;
    [Scale, Money, Capacity, Volume, Time, Length, Item, Period, Direction]
};

/// Which capacities convert into which.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Family {
    /// Its size says all.
    Sized,
    /// A carrier of the telephone hierarchies, with the DS0 slots that it takes in a larger one.
    Carrier(f64),
    Erlangs,
    /// Such as wavelengths of no stated rate, which convert into nothing else.
    Unsized,
    /// Circuits, which stand for whatever the plan counts in.
    Generic,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Term {
    pub name: &'static str,
    pub dimension: Dimension,
    pub family: Family,
    /// Of one, in metres, bits per second, milliseconds or months.
    pub size: f64,
    /// The 100 of "100 Gbit/s".
    pub count: f64,
    /// It follows "per".
    pub divides: bool,
}

impl Term {
    pub const METRE: Self = Self::new("m", Dimension::Length, 1.0);
    pub const MILE: Self = Self::new("mi", Dimension::Length, trunkline_core::geo::METRES_PER_MILE);
    pub const KILOMETRE: Self = Self::new("km", Dimension::Length, 1e3);
    pub const FOOT: Self = Self::new("ft", Dimension::Length, 0.3048);
    pub const PER_CENT: Self = Self::new("%", Dimension::Scale, 1e-2);
    pub const REVERSED: Self = Self::new("counted west or south", Dimension::Direction, -1.0);

    pub const fn new(name: &'static str, dimension: Dimension, size: f64) -> Self {
        Self { name, dimension, family: Family::Sized, size, count: 1.0, divides: false }
    }

    pub fn total(self) -> f64 {
        self.size * self.count
    }

    /// Without "per".
    pub fn label(self) -> String {
        if self.count == 1.0 { self.name.to_owned() } else { format!("{} {}", self.count, self.name) }
    }
}

/// At most one term of each dimension.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Measure([Option<Term>; DIMENSIONS.len()]);

impl Measure {
    pub const NONE: Self = Self([None; DIMENSIONS.len()]);

    /// `None` unless all of the text is units.
    pub fn named(text: &str) -> Option<Self> {
        let phrase = Phrase::of_units(text);
        let has_stray_number = phrase
            .words
            .iter()
            .any(|word| word.starts_with(char::is_numeric) && !phrase.unit_words.contains(word));
        (phrase.unknown.is_empty() && !has_stray_number && !phrase.measure.is_empty())
            .then_some(phrase.measure)
    }

    pub fn is_empty(&self) -> bool {
        self.terms().next().is_none()
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.0.iter().flatten().copied()
    }

    pub fn get(&self, dimension: Dimension) -> Option<Term> {
        self.0[dimension as usize]
    }

    /// The term, if it does not follow "per".
    pub fn above(&self, dimension: Dimension) -> Option<Term> {
        self.get(dimension).filter(|term| !term.divides)
    }

    /// The term, if it follows "per".
    pub fn below(&self, dimension: Dimension) -> Option<Term> {
        self.get(dimension).filter(|term| term.divides)
    }

    pub fn with(mut self, term: Term) -> Self {
        self.0[term.dimension as usize] = Some(term);
        self
    }

    pub fn without(mut self, dimension: Dimension) -> Self {
        self.0[dimension as usize] = None;
        self
    }

    /// What it leaves unsaid comes from `context`: "€30" under "Cost per km" is €30 per km.
    pub fn within(self, context: &Self) -> Self {
        self.terms().fold(*context, Self::with)
    }
}

impl From<Term> for Measure {
    fn from(term: Term) -> Self {
        Self::NONE.with(term)
    }
}

/// [`Measure::named`] reads it back.
impl fmt::Display for Measure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let above = self.terms().filter(|term| !term.divides).map(Term::label);
        let below = self.terms().filter(|term| term.divides).map(|term| {
            let is_noun = matches!(term.family, Family::Unsized | Family::Generic) && term.count == 1.0;
            format!("per {}", if is_noun { term.name.trim_end_matches('s').to_owned() } else { term.label() })
        });
        out.write_str(&above.chain(below).collect::<Vec<_>>().join(" "))
    }
}
