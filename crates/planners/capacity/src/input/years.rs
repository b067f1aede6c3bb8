//! The years of a plan, with their growth and their prices.

use trunkline_core::contract::{FIRST_YEAR, Input, Problem, over_limit};

use crate::Year;

const MAX_YEARS: usize = 30;
/// Of demand, from the first year to the last. More is a mistake, such as 30 for 30%.
const MAX_GROWTH: f64 = 1e6;

pub fn read(input: &Input) -> Result<Vec<Year>, Problem> {
    let settings = input.settings();
    let years = settings.optional_numbers("years").unwrap_or_default();
    let [growth, interest, decline] =
        ["yearly_growth", "interest", "price_decline"].map(|name| settings.number(name));
    let Some(&first) = years.first() else {
        for name in ["yearly_growth", "interest", "price_decline"] {
            if settings.number(name) > 0.0 {
                input.warn(settings.problem(name, "This has no effect, since the plan lists no years."));
            }
        }
        return Ok(vec![Year { calendar: None, growth: 1.0, value: 1.0, prices: 1.0 }]);
    };
    if settings.is_given(FIRST_YEAR) {
        let message =
            "This names the periods as years, but the plan lists years of its own. Give one or the other.";
        return Err(settings.problem(FIRST_YEAR, message));
    }
    if !years.is_sorted_by(|a, b| a < b) {
        return Err(settings.problem("years", "Each year must come after the one before it."));
    }
    if years.len() > MAX_YEARS {
        let message = over_limit(years.len(), "years", MAX_YEARS, "List only every second year.");
        return Err(settings.problem("years", message));
    }
    let year = |&calendar: &f64| {
        let compound = |factor| libm::pow(factor, calendar - first);
        let prices = compound(1.0 - decline);
        let value = prices / compound(1.0 + interest);
        Year { calendar: Some(calendar as u32), growth: compound(1.0 + growth), value, prices }
    };
    let years: Vec<_> = years.iter().map(year).collect();
    if years.iter().any(|year| year.growth > MAX_GROWTH) {
        let message = "Demand would grow more than a million times over. A growth of 30% is written 0.3.";
        return Err(settings.problem("yearly_growth", message));
    }
    Ok(years)
}
