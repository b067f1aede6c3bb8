//! All wording of numbers, units and verdicts. The page calls it too, so every host says the same.

mod names;
mod numbers;
mod phrase;

pub use names::FIRST_YEAR;
use names::{Names, after_count, singular};
use numbers::{WHOLE_FROM, fixed};
pub use numbers::{compact, exact, number, percent, precise, scaled, seconds, share, with_fraction};
pub use phrase::{counted, counted_at, over_limit, tidy, verdict};
use trunkline_solver::model::Sense;

use super::{Description, Field, FigureSpec, Plan, Quantity, Saving, Unit};
use crate::geo::{EARTH_RADIUS_MILES, Ruler};
use crate::table::Cell;

/// Metres and feet are shorter than this.
const SHORT_UNIT_MILES: f64 = 0.01;

/// Numbers and text in one plan's own units and names.
#[derive(Debug, Clone)]
pub struct Words {
    currency: String,
    length: String,
    capacity: String,
    /// In one of the plan's unit of length.
    miles: f64,
    names: Names,
    sense: Sense,
    objective: FigureSpec,
    is_of_a_model: bool,
}

/// For an LP or MILP file.
impl Default for Words {
    fn default() -> Self {
        Self {
            currency: String::new(),
            length: String::new(),
            capacity: String::new(),
            miles: 1.0,
            names: Names::default(),
            sense: Sense::Minimise,
            objective: FigureSpec::new("objective", "Objective", Unit::NONE),
            is_of_a_model: true,
        }
    }
}

impl Words {
    /// `description` has the plan's own objective.
    pub fn new(plan: &Plan, description: &Description) -> Self {
        let label = |name| description.value_in(plan, name).to_string();
        Self {
            currency: label("currency"),
            length: label("units"),
            capacity: label("capacity_unit"),
            miles: Ruler::new(&label("units"), EARTH_RADIUS_MILES).in_miles(1.0),
            names: Names::new(plan, description),
            sense: description.sense,
            objective: description.objective.clone(),
            is_of_a_model: false,
        }
    }

    /// One of our sentences, with the plan's names. Its ids stay as they are.
    pub fn sentence(&self, text: &str) -> String {
        self.names.apply(text)
    }

    /// The same for a text without figures, in which the unit of length may change too.
    pub fn label(&self, text: &str) -> String {
        let named = self.names.apply(text);
        if self.miles == 1.0 {
            return named;
        }
        let in_own =
            |text: String, word| text.replace(&format!("{word} mile"), &format!("{word} {}", self.length));
        ["per", "and"].into_iter().fold(named, in_own).replace("Miles between", "Distance between")
    }

    /// The calendar year of a period, counted from 1.
    pub fn year_of(&self, period: f64) -> Option<f64> {
        self.names.year_of(period)
    }

    /// A stored value times this is the one that is shown. Files hold shares as fractions, and prices per mile.
    pub fn factor(&self, Unit { quantity, suffix }: Unit<&str>) -> f64 {
        match quantity {
            Quantity::Share => 100.0,
            _ if suffix == "mi" => 1.0 / self.miles,
            _ if suffix.contains(" mile") => self.miles,
            _ => 1.0,
        }
    }

    /// For a heading, or beside an input.
    pub fn unit(&self, unit: Unit<&str>) -> String {
        let symbol = match unit.quantity {
            Quantity::Plain => "",
            Quantity::Money => &self.currency,
            Quantity::Length => &self.length,
            Quantity::Capacity => &self.capacity,
            Quantity::Share => "%",
        };
        format!("{symbol} {}", self.suffix(unit)).trim().to_owned()
    }

    fn suffix(&self, unit: Unit<&str>) -> String {
        match unit.suffix {
            "mi" => self.length.clone(),
            "per length" => format!("per {}", self.length),
            suffix => self.label(suffix),
        }
    }

    /// The number with any symbol that clings to it, and the words that follow. Money has the digits of `beside`.
    pub fn parts(&self, value: f64, unit: Unit<&str>, beside: f64) -> [String; 2] {
        let shown = value * self.factor(unit);
        let digits = match unit.quantity {
            Quantity::Share => return [percent(value), self.suffix(unit)],
            Quantity::Money if beside.abs() >= WHOLE_FROM => fixed(shown.abs(), 0),
            Quantity::Money if (1.0..WHOLE_FROM).contains(&shown.abs()) => {
                fixed(shown.abs(), 2).trim_end_matches(".00").to_owned()
            }
            // Nobody digs to the centimetre.
            Quantity::Length if self.miles < SHORT_UNIT_MILES && shown.abs() >= 100.0 => {
                fixed(shown.abs(), 0)
            }
            _ if self.is_of_a_model => precise(shown.abs()),
            _ => number(shown.abs()),
        };
        self.with_unit(shown < 0.0, digits, unit)
    }

    fn with_unit(&self, is_negative: bool, digits: String, unit: Unit<&str>) -> [String; 2] {
        let (sign, name) = (if is_negative && digits != "0" { "−" } else { "" }, self.unit(unit));
        match unit.quantity {
            Quantity::Money if self.currency.chars().count() == 1 => {
                [format!("{sign}{}{digits}", self.currency), self.suffix(unit)]
            }
            Quantity::Plain | Quantity::Capacity if digits == "1" && name != "times" => {
                [format!("{sign}1"), after_count(singular(&name))]
            }
            _ => [format!("{sign}{digits}"), after_count(&name)],
        }
    }

    /// A computed value with its unit.
    pub fn measure(&self, value: f64, unit: Unit<&str>) -> String {
        joined(self.parts(value, unit, 0.0))
    }

    /// A difference, with its sign and without words. Empty if it rounds to nothing.
    pub fn signed(&self, value: f64, unit: Unit<&str>, beside: f64) -> String {
        let [[size, _], [zero, _]] = [value.abs(), 0.0].map(|value| self.parts(value, unit, beside));
        match size == zero {
            true => String::new(),
            false => format!("{}{}", if value < 0.0 { "−" } else { "+" }, size.replace('%', " pt")),
        }
    }

    /// A setting or a cell as the user gave it, with its unit.
    pub fn given(&self, cell: &Cell, unit: Unit<&str>) -> String {
        match *cell {
            Cell::Empty => "none".to_owned(),
            Cell::Flag(flag) => if flag { "Yes" } else { "No" }.to_owned(),
            Cell::Number(value) if unit.quantity == Quantity::Share => {
                joined([share(value), self.suffix(unit)])
            }
            Cell::Number(value) => {
                let mut digits = exact(scaled(value.abs(), self.factor(unit)));
                if unit.quantity == Quantity::Money
                    && digits.rfind('.').is_some_and(|point| point + 2 == digits.len())
                {
                    digits.push('0');
                }
                joined(self.with_unit(value < 0.0, digits, unit)).replace(" times", "×")
            }
            Cell::List(ref items) => super::listed(items.iter().map(|item| self.given(item, Unit::NONE))),
            Cell::Text(ref text) => text.to_string(),
        }
    }

    /// The same where its field is known: a year has no comma, and each price of a list has its currency.
    pub fn stated(&self, cell: &Cell, field: &Field) -> String {
        match cell {
            Cell::Number(year) if field.is_calendar_year() => year.to_string(),
            Cell::List(items) if field.is_calendar_year() || field.unit.quantity == Quantity::Money => {
                super::listed(items.iter().map(|item| self.stated(item, field)))
            }
            _ => self.given(cell, field.unit),
        }
    }

    /// With the objective's whole unit, such as "$1,200 per month".
    pub fn objective(&self, value: f64) -> String {
        self.measure(value, self.objective.unit)
    }

    /// Of two objectives. That of two shares is in points, or it would read as a relative change.
    pub fn difference(&self, value: f64) -> String {
        match self.objective.unit.quantity {
            Quantity::Share => self.objective(value).replace('%', " points"),
            _ => self.objective(value),
        }
    }

    /// A difference must say what it is of, unless it is money.
    pub fn worth(&self, amount: &str) -> String {
        let of = if self.sense == Sense::Minimise { "in" } else { "of" };
        match self.objective.unit.quantity {
            Quantity::Money => amount.to_owned(),
            _ => format!("{amount} {of} {}", self.label(&self.objective.label.to_lowercase())),
        }
    }

    pub fn money(&self, value: f64) -> String {
        self.measure(value, Unit::money(""))
    }

    pub fn capacity(&self, value: f64) -> String {
        self.measure(value, Unit::CAPACITY)
    }

    /// Completes "Against today, this design …", as in "saves $1,200 per month (8.10%)".
    pub fn saving(&self, saving: Saving) -> String {
        let amount = self.difference(saving.amount.abs());
        let share = saving.share.map(|share| format!(" ({})", percent(share.abs()))).unwrap_or_default();
        let is_cost = self.objective.unit.quantity == Quantity::Money
            && self.sense == Sense::Minimise
            && !self.objective.counts_forgone;
        let verb = if (saving.amount > 0.0) == (self.sense == Sense::Maximise) { "raises" } else { "lowers" };
        match saving.amount {
            0.0 => "is just as good".to_owned(),
            0.0.. if is_cost => format!("saves {amount}{share}"),
            _ if is_cost => format!("costs {amount} more{share}"),
            _ => {
                format!("{verb} the {} by {amount}{share}", self.label(&self.objective.label.to_lowercase()))
            }
        }
    }
}

fn joined([amount, words]: [String; 2]) -> String {
    format!("{amount} {words}").trim_end().to_owned()
}
