//! The cash of each year. The workbook's formulas follow these lines one by one.

use serde::Serialize;
use trunkline_core::contract::Stage;

use super::Terms;

const MONTHS: f64 = 12.0;

/// Costs are positive, and `net` is what is left after them.
#[derive(Debug, Clone, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct CashYear {
    /// From 1.
    pub year: usize,
    /// In this year.
    pub homes_built: f64,
    pub customers: f64,
    /// The rise in customers.
    pub sign_ups: f64,
    pub revenue: f64,
    pub subsidy: f64,
    pub build: f64,
    pub connecting: f64,
    /// For the customers.
    pub running: f64,
    pub upkeep: f64,
    pub net: f64,
    pub cumulative: f64,
    /// The net, discounted from the end of this year to the start of year 1.
    pub present_value: f64,
}

pub fn cash_flow(stages: &[Stage], terms: &Terms) -> Vec<CashYear> {
    let whole: f64 = stages.iter().map(|stage| stage.cost).sum();
    let (mut years, mut last, mut discount) = (Vec::new(), CashYear::default(), 1.0);
    for index in 0..terms.horizon {
        let (stage, earlier) =
            (stages.get(index).copied().unwrap_or_default(), &stages[..index.min(stages.len())]);
        let cohorts =
            earlier.iter().enumerate().map(|(built, stage)| stage.homes * terms.take_up_after(index - built));
        let customers = cohorts.fold(0.0, |sum, part| sum + part);
        let sign_ups = (customers - last.customers).max(0.0);
        let share_built = if whole > 0.0 { stage.cost / whole } else { f64::from(index == 0) };
        let mut year = CashYear {
            year: index + 1,
            homes_built: stage.homes,
            customers,
            sign_ups,
            revenue: customers * MONTHS * terms.revenue_per_customer,
            subsidy: terms.subsidy * share_built + terms.subsidy_per_home * stage.homes,
            build: stage.cost,
            connecting: sign_ups * terms.connection_cost,
            running: customers * MONTHS * terms.cost_per_customer,
            upkeep: terms.upkeep * earlier.iter().fold(0.0, |sum, stage| sum + stage.cost),
            ..CashYear::default()
        };
        discount *= 1.0 + terms.discount_rate;
        year.net = year.revenue + year.subsidy - year.build - year.connecting - year.running - year.upkeep;
        (year.cumulative, year.present_value) = (last.cumulative + year.net, year.net / discount);
        years.push(year.clone());
        last = year;
    }
    years
}

pub fn net_present_value(stages: &[Stage], terms: &Terms) -> f64 {
    cash_flow(stages, terms).iter().map(|year| year.present_value).sum()
}
