//! A cell with all that states its unit: its own text, its number format, a cell beside it, and its heading.

use trunkline_core::contract::Field;
use trunkline_core::table::Cell;

use super::DecimalMark;
use super::numbers::Numeral;
use crate::formats::NumberFormat;
use crate::import::units::{Dimension, Measure, Phrase, Term, as_meant};

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub cell: &'a Cell,
    /// What the reader's findings refer to it by.
    pub row: usize,
    /// The unit of its column.
    pub stated: &'a Measure,
    pub format: Option<&'a NumberFormat>,
    /// What a column of units says in its row.
    pub beside: Option<&'a str>,
}

impl<'a> Entry<'a> {
    pub fn bare(cell: &'a Cell) -> Self {
        static NO_UNIT: Measure = Measure::NONE;
        Self { cell, row: 0, stated: &NO_UNIT, format: None, beside: None }
    }

    /// The number as it is shown, and the texts of its own unit and of the one beside it, a line each.
    pub fn amount(&self, mark: DecimalMark) -> Option<(f64, String)> {
        let (value, own) = match (self.cell, self.format) {
            (&Cell::Number(value), None) => (value, String::new()),
            (&Cell::Number(value), Some(format)) => (value * format.scale, shown_unit(format)),
            (Cell::Text(text), _) => match Numeral::parse(text) {
                Some(numeral) => (numeral.value(mark)?, numeral.unit()),
                // "STM-16" is one of them.
                None => (1.0, is_carrier(text).then(|| text.to_string())?),
            },
            _ => return None,
        };
        let value = if self.format.is_some() { crate::import::units::without_noise(value) } else { value };
        Some((value, self.beside.map_or(own.clone(), |beside| format!("{own}\n{beside}"))))
    }

    /// `unit` is as [`Self::amount`] gives it. The nearer to the number a term stands, the more it counts.
    pub fn measure(&self, unit: &str, field: &Field) -> Measure {
        let read = |text| as_meant(Phrase::of_units(text).measure, field);
        unit.lines().rev().fold(as_meant(*self.stated, field), |context, text| read(text).within(&context))
    }

    /// Its whole unit, whichever its decimal mark is.
    pub fn unit(&self, field: &Field) -> Option<Measure> {
        let (_, unit) = self.amount(DecimalMark::Point).or_else(|| self.amount(DecimalMark::Comma))?;
        Some(self.measure(&unit, field))
    }
}

fn is_carrier(text: &str) -> bool {
    text.contains(|letter: char| letter.is_ascii_digit())
        && Measure::named(text)
            .is_some_and(|unit| unit.above(Dimension::Capacity).is_some() && unit.terms().count() == 1)
}

/// A format may show thousands and leave the word to the heading, or to nobody.
fn shown_unit(format: &NumberFormat) -> String {
    let says_size = || {
        Phrase::of_units(&format.unit)
            .measure
            .terms()
            .any(|Term { dimension, divides, .. }| !divides && dimension != Dimension::Money)
    };
    if format.scale < 1.0 && !says_size() {
        format!("{} thousand {}", (1e-3 / format.scale).round(), format.unit)
    } else {
        format.unit.clone()
    }
}
