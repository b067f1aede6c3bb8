//! The units that headings and cells state, and their conversion to the plan's.

use crate::contract::{Field, Plan, Quantity};
use crate::geo::METRES_PER_MILE;
use crate::table::Cell;

const CURRENCY_SIGNS: [&str; 9] = ["US$", "R$", "$", "€", "£", "¥", "₹", "kr", "zł"];
const CURRENCY_CODES: [&str; 12] =
    ["USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD", "SEK", "NOK", "DKK", "PLN", "INR"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    Length,
    /// Of a price.
    PerLength,
    Rate,
    Time,
    /// Of an amount, against a month.
    PerTime,
    /// A bare factor, such as thousands or per cent.
    Scale,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Measure {
    pub name: &'static str,
    pub dimension: Dimension,
    /// In metres, bits per second, or milliseconds.
    pub size: f64,
}

/// Each unit with its size and its spellings, in lower case and without spaces.
const MEASURES: &[(&str, Dimension, f64, &str)] = &[
    ("mi", Dimension::Length, METRES_PER_MILE, "mi mile miles"),
    ("km", Dimension::Length, 1e3, "km kms kilometre kilometres kilometer kilometers"),
    ("m", Dimension::Length, 1.0, "m metre metres meter meters"),
    ("ft", Dimension::Length, 0.3048, "ft feet"),
    ("kft", Dimension::Length, 304.8, "kft kilofeet"),
    ("bit/s", Dimension::Rate, 1.0, "bps bit/s b/s"),
    ("kbit/s", Dimension::Rate, 1e3, "kbps kbit/s kb/s kbit"),
    ("Mbit/s", Dimension::Rate, 1e6, "mbps mbit/s mb/s mbit"),
    ("Gbit/s", Dimension::Rate, 1e9, "gbps gbit/s gb/s gbit"),
    ("Tbit/s", Dimension::Rate, 1e12, "tbps tbit/s tb/s tbit"),
    ("µs", Dimension::Time, 1e-3, "µs μs us microseconds"),
    ("ms", Dimension::Time, 1.0, "ms msec milliseconds"),
    ("s", Dimension::Time, 1e3, "s sec seconds"),
    ("day", Dimension::PerTime, 30.0, "day daily perday /day"),
    ("month", Dimension::PerTime, 1.0, "month monthly permonth /month"),
    ("year", Dimension::PerTime, 1.0 / 12.0, "year yearly annual peryear /year"),
    ("CCS", Dimension::Scale, 1.0 / 36.0, "ccs"),
    ("cents", Dimension::Scale, 1e-2, "cent cents"),
    ("%", Dimension::Scale, 1e-2, "% percent pct"),
    ("thousands", Dimension::Scale, 1e3, "k 000 000s '000 '000s 1000s thousand thousands"),
    ("millions", Dimension::Scale, 1e6, "mn mio million millions"),
];

impl Measure {
    pub const REVERSED: Self =
        Self { name: "the opposite direction", dimension: Dimension::Scale, size: -1.0 };

    /// A currency around it is ignored, as in "k€" or "$/km".
    pub fn named(text: &str) -> Option<Self> {
        let currency = currency_in(text);
        let bare = currency.map_or(text.to_owned(), |currency| text.replace(currency, ""));
        let spelling = bare.to_lowercase().trim().trim_start_matches("in ").replace(' ', "");
        let spelling = if currency.is_some() && spelling == "m" { "million" } else { &spelling };
        let per = spelling.strip_prefix('/').or(spelling.strip_prefix("per")).and_then(Self::spelled);
        let per_length = per.filter(|unit| unit.dimension == Dimension::Length);
        per_length
            .map(|length| Self { dimension: Dimension::PerLength, size: 1.0 / length.size, ..length })
            .or(Self::spelled(spelling))
    }

    fn spelled(spelling: &str) -> Option<Self> {
        let found =
            MEASURES.iter().find(|(.., spellings)| spellings.split(' ').any(|known| known == spelling));
        found.map(|&(name, dimension, size, _)| Self { name, dimension, size })
    }
}

pub fn currency_in(text: &str) -> Option<&'static str> {
    let is_word = |code: &str| {
        text.split(|letter: char| !letter.is_alphabetic())
            .any(|word| word.trim_start_matches(['k', 'M']) == code || word == code)
    };
    let appears =
        |sign: &&str| if sign.chars().all(char::is_alphabetic) { is_word(sign) } else { text.contains(sign) };
    CURRENCY_SIGNS.into_iter().chain(CURRENCY_CODES).find(appears)
}

/// The first unit of each kind that a file states becomes the plan's, unless the plan has one.
#[derive(Debug, Default)]
pub struct PlanUnits {
    pub length: Option<Measure>,
    rate: Option<Measure>,
    pub currency: Option<&'static str>,
}

impl PlanUnits {
    pub fn of(plan: &Plan) -> Self {
        let mut units =
            Self { length: Measure::named("mi").filter(|_| !plan.tables.is_empty()), ..Self::default() };
        plan.settings.iter().for_each(|(name, value)| units.follow(name, value));
        units
    }

    pub fn follow(&mut self, setting: &str, value: &Cell) {
        match (setting, value.as_text().and_then(Measure::named)) {
            ("units", Some(length)) if length.dimension == Dimension::Length => self.length = Some(length),
            ("capacity_unit", Some(rate)) if rate.dimension == Dimension::Rate => self.rate = Some(rate),
            _ => {}
        }
    }

    pub fn record_in(&self, plan: &mut Plan) {
        let length = self.length.map(|measure| measure.name).filter(|&name| name != "mi");
        for (setting, name) in [
            ("units", length),
            ("capacity_unit", self.rate.map(|measure| measure.name)),
            ("currency", self.currency),
        ] {
            if let Some(name) = name {
                plan.settings.entry(setting.to_owned()).or_insert(name.into());
            }
        }
    }

    /// A value in the field's own unit. `None` if the field does not measure such a thing.
    pub fn convert(&mut self, value: f64, given: Measure, field: &Field) -> Option<f64> {
        let (quantity, suffix) = (field.unit.quantity, field.unit.suffix);
        let unless_odd = |odd: &[&str], usual| {
            if odd.contains(&given.name) { Measure::spelled(usual) } else { Some(given) }
        };
        let wanted = match given.dimension {
            Dimension::Length if quantity == Quantity::Length => {
                self.length.get_or_insert(unless_odd(&["ft", "kft"], "mi")?).size
            }
            Dimension::Length if suffix == "mi" => METRES_PER_MILE,
            Dimension::PerLength if suffix.contains("mile") => 1.0 / METRES_PER_MILE,
            Dimension::Rate if quantity == Quantity::Capacity => {
                self.rate.get_or_insert(unless_odd(&["bit/s"], "mbps")?).size
            }
            Dimension::Time if suffix == "ms" => 1.0,
            Dimension::PerTime if suffix.contains("per month") => 1.0,
            // "20%" of a factor could be a fifth, or a fifth more.
            Dimension::Scale if given.name == "%" && suffix == "times" => return None,
            Dimension::Scale if given.size < 0.0 => return Some(-value.abs()),
            Dimension::Scale => 1.0,
            _ => return None,
        };
        Some(if given.size == wanted { value } else { without_noise(value * given.size / wanted) })
    }
}

/// So that 7% is 0.07, and not 0.07000000000000001.
fn without_noise(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}
