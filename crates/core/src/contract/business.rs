//! What a planner with customers gives the business case: its settings, and what a design invests.

use super::{Field, Role, Unit};

const GROUP: &str = "Business case";
const MAX_BUILD_YEARS: f64 = 30.0;
const MAX_HORIZON: f64 = 60.0;

/// What is built, and the homes that can sign up as a result.
#[derive(Debug, Clone)]
pub struct Investment {
    pub build: Build,
    /// Such as "Homes passed".
    pub homes_label: &'static str,
    /// Of the cost for each home, and for each customer.
    pub unit_cost_labels: [&'static str; 2],
    /// Sentences on what the cost and the homes include.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone)]
pub enum Build {
    /// To be spread evenly over the plan's build years.
    Whole(Stage),
    /// Year 1 first.
    Yearly(Vec<Stage>),
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Stage {
    pub cost: f64,
    pub homes: f64,
}

/// The cells that say what serving a row is worth.
#[derive(Debug, Clone)]
pub struct ValueCells {
    pub table: &'static str,
    pub column: &'static str,
    /// Each row, with its homes.
    pub homes: Vec<(usize, f64)>,
}

/// No design depends on these. Their defaults are placeholders.
pub fn business_settings() -> [Field; 10] {
    let money = |name, label, suffix| Field::number(name, label).unit(Unit::money(suffix));
    let years = |name, label, most| Field::count(name, label).range(1.0, most).unit(Unit::plain("years"));
    [
        Field::share("take_up", "Take-up by year")
            .list()
            .default(crate::table::Cell::List([0.2, 0.35, 0.45, 0.5].map(Into::into).to_vec()))
            .help("The share of homes that are customers one, two, three… years after their build. The last holds from then on."),
        money("revenue_per_customer", "Revenue per customer", "per month").default(40).help("Without tax."),
        money("cost_per_customer", "Running cost per customer", "per month")
            .default(10)
            .help("Such as backhaul, billing and support."),
        Field::share("upkeep", "Yearly upkeep").default(0.02).help("A share of all that was built in earlier years."),
        money("connection_cost", "Cost of connecting", "")
            .default(200)
            .help("Paid at each sign-up. Leave out what the design's own cost has already."),
        money("subsidy", "Subsidy", "").default(0).help("One sum, paid in step with the cost of the build."),
        money("subsidy_per_home", "Subsidy per home", "").default(0).help("Paid in the year of the home's build."),
        years("build_years", "Build time", MAX_BUILD_YEARS).default(2).help("An equal part is built in each year."),
        Field::share("discount_rate", "Discount rate").default(0.08).help("Each year's cash counts at the year's end."),
        years("horizon", "Horizon", MAX_HORIZON).default(20).help("From the start of the build. Nothing counts after it."),
    ]
    .map(|field| field.role(Role::Business).group(GROUP))
}
