//! Numbers as people read them.

use super::{Description, Plan, Quantity, Unit};

/// Thousands are grouped, and small numbers keep about four digits.
pub fn number(value: f64) -> String {
    let decimals = match value.abs() {
        size if size == 0.0 || size >= 1e5 => 0,
        size if size >= 10.0 => 2,
        size => (3.0 - size.log10().floor()).min(9.0) as usize,
    };
    // A half goes up, as in the page. Formatting alone would take it to the even digit.
    let scale = 10f64.powi(decimals as i32);
    let digits = format!("{:.decimals$}", (value.abs() * scale).round() / scale);
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let mut text = String::from(if value < 0.0 { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    match fraction.trim_end_matches('0') {
        "" => text,
        _ if decimals == 2 => format!("{text}.{fraction}"),
        significant => format!("{text}.{significant}"),
    }
}

pub fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// A share that someone chose, such as 85%, without the zeros that line up in a table.
pub fn share(share: f64) -> String {
    format!("{}%", (1e4 * share).round() / 100.0)
}

/// Numbers in one plan's own units.
pub struct Words<'a> {
    pub plan: &'a Plan,
    pub description: &'a Description,
}

impl Words<'_> {
    pub fn measure(&self, value: f64, unit: Unit) -> String {
        measure(value, unit, self.plan, self.description)
    }

    /// With the objective's whole unit, such as "$1,200 per month".
    pub fn objective(&self, value: f64) -> String {
        self.measure(value, self.description.objective.unit)
    }

    pub fn money(&self, value: f64) -> String {
        self.measure(value, Unit::money(""))
    }

    pub fn capacity(&self, value: f64) -> String {
        self.measure(value, Unit::CAPACITY)
    }
}

/// A value with its unit, in the plan's own labels.
pub fn measure(value: f64, unit: Unit, plan: &Plan, description: &Description) -> String {
    let label = |name| description.value_in(plan, name).to_string();
    let amount = match unit.quantity {
        Quantity::Plain => number(value),
        Quantity::Share => percent(value),
        Quantity::Length => format!("{} {}", number(value), label("units")),
        Quantity::Capacity => format!("{} {}", number(value), label("capacity_unit")),
        Quantity::Money => match label("currency") {
            symbol if symbol.chars().count() == 1 => {
                format!("{}{symbol}{}", if value < 0.0 { "-" } else { "" }, number(value.abs()))
            }
            code => format!("{} {code}", number(value)),
        },
    };
    format!("{amount} {}", unit.suffix).trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_the_digits_that_matter() {
        let written = [0.0, 12.0, 10289.6, -1234567.8, 0.001849, 2.5].map(number);
        assert_eq!(written, ["0", "12", "10,289.60", "-1,234,568", "0.001849", "2.5"]);
    }
}
