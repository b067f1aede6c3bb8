//! The business case: what a design earns, year by year, and when it pays back.

mod cash_flow;
mod returns;
mod terms;
mod values;

pub use cash_flow::CashYear;
use cash_flow::{cash_flow, net_present_value};
pub use returns::internal_rates;
use serde::Serialize;
pub use terms::{StatedTerm, Terms};
use trunkline_core::contract::{
    Build, Chart, Investment, Problem, Series, Stage, Tone, Unit, Words, listed, percent, share,
};
pub use values::{Valued, with_values};

use super::Subject;

const MONEY: Unit = Unit::money("");
/// A balance that is short by less than this is even.
pub const HALF_A_CENT: f64 = 0.005;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct BusinessCase {
    /// Whether and when it pays, in two sentences.
    pub summary: String,
    #[serde(flatten)]
    pub measures: Measures,
    /// The measures in words, in the order of a report.
    pub figures: Vec<BusinessFigure>,
    pub years: Vec<CashYear>,
    pub chart: Chart,
    pub terms: Terms,
    pub stated: Vec<StatedTerm>,
    /// Names the terms that are placeholders.
    pub warning: Option<String>,
    /// What is counted, and how.
    pub notes: Vec<String>,
    /// The most that it pays to spend on building one home. Null where the plan's goal has no use for values.
    pub value_per_home: Option<f64>,
    /// The planner gave the build year by year, in place of `build_years`.
    pub is_scheduled: bool,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Measures {
    pub build_cost: f64,
    pub homes: f64,
    pub cost_per_home: Option<f64>,
    /// The build over the most customers of any year, and one connection.
    pub cost_per_customer: Option<f64>,
    pub npv: f64,
    /// Null unless there is exactly one.
    pub irr: Option<f64>,
    /// Every rate at which the NPV changes sign.
    pub rates_of_return: Vec<f64>,
    /// From the end of this year on, the cumulative cash is never negative.
    pub payback_year: Option<usize>,
    /// The most that is ever outstanding.
    pub peak_funding: f64,
    /// The highest take-up of the curve, once the whole curve is scaled to an NPV of 0. It may exceed 1.
    /// Null if no take-up would do.
    pub break_even_take_up: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct BusinessFigure {
    /// As in the case itself, such as `npv`.
    pub name: &'static str,
    pub label: String,
    pub text: String,
}

pub fn business_case(subject: &Subject) -> Result<BusinessCase, Vec<Problem>> {
    Terms::read(&subject.plan, &subject.description)?;
    let investment =
        subject.design.investment().unwrap_or_else(|| Err("There is no design to study.".to_owned()));
    appraise(subject, &investment.map_err(|lack| vec![Problem::general(lack)])?)
}

/// The case of any investment, on the terms of this plan.
pub fn appraise(subject: &Subject, investment: &Investment) -> Result<BusinessCase, Vec<Problem>> {
    let (terms, words) = (Terms::read(&subject.plan, &subject.description)?, &subject.words);
    let stages = match &investment.build {
        Build::Whole(whole) => terms.spread(*whole),
        Build::Yearly(stages) if stages.len() < terms.horizon => stages.clone(),
        Build::Yearly(stages) => return Err(vec![terms::too_short(stages.len())]),
    };
    let (years, stated) = (cash_flow(&stages, &terms), terms::stated(subject));
    let measures = Measures::new(&stages, &years, &terms);
    let made_up = stated.iter().filter(|term| term.is_placeholder);
    let made_up =
        Vec::from_iter(made_up.map(|term| format!("{} ({}) at {}", term.label, term.name, term.text)));
    let timing = "Homes sign up from the year after their build. There is no tax or inflation, and no value is left at the horizon.";
    let notes = investment.notes.iter().map(|note| words.sentence(note)).chain([timing.to_owned()]);
    Ok(BusinessCase {
        summary: measures.summary(&terms, words),
        figures: measures.in_words(investment, &terms, words),
        chart: chart(&years),
        warning: (!made_up.is_empty()).then(|| {
            format!(
                "This business case rests on placeholders: {}. Give your own to replace them.",
                made_up.join("; ")
            )
        }),
        notes: notes.collect(),
        value_per_home: subject.design.value_cells().map(|_| values::value_per_home(&terms)),
        is_scheduled: matches!(investment.build, Build::Yearly(_)),
        measures,
        years,
        terms,
        stated,
    })
}

impl Measures {
    fn new(stages: &[Stage], years: &[CashYear], terms: &Terms) -> Self {
        let (build_cost, homes) =
            stages.iter().fold((0.0, 0.0), |sum, stage| (sum.0 + stage.cost, sum.1 + stage.homes));
        let customers = years.iter().map(|year| year.customers).fold(0.0, f64::max);
        let npv = years.iter().map(|year| year.present_value).sum::<f64>() + 0.0;
        let rates = internal_rates(&Vec::from_iter(years.iter().map(|year| year.net)));
        let last_short =
            years.iter().rfind(|year| year.cumulative < -HALF_A_CENT).map_or(0, |year| year.year);
        // The NPV is a straight line in a factor on all take-up.
        let idle = net_present_value(stages, &Terms { take_up: Vec::new(), ..terms.clone() });
        let highest = terms.take_up.iter().copied().fold(0.0, f64::max);
        Self {
            build_cost,
            homes,
            cost_per_home: (homes > 0.0).then(|| build_cost / homes),
            cost_per_customer: (customers > 0.0).then(|| build_cost / customers + terms.connection_cost),
            npv,
            irr: rates.first().copied().filter(|_| rates.len() == 1),
            rates_of_return: rates,
            payback_year: (last_short < years.len()).then_some(last_short + 1),
            peak_funding: years.iter().map(|year| -year.cumulative).fold(0.0, f64::max) + 0.0,
            break_even_take_up: if idle >= 0.0 {
                Some(0.0)
            } else {
                (npv > idle).then(|| highest * -idle / (npv - idle))
            },
        }
    }

    fn summary(&self, terms: &Terms, words: &Words) -> String {
        let worth = format!(
            "Over {} years at {}, the net present value is {}.",
            terms.horizon,
            share(terms.discount_rate),
            words.money(self.npv)
        );
        let funding = words.money(self.peak_funding);
        match self.payback_year {
            Some(1) => format!("{worth} It needs no funding."),
            Some(year) => format!("{worth} It needs {funding} at the peak, and pays back in year {year}."),
            None => format!("{worth} It needs {funding} at the peak, and does not pay back in that time."),
        }
    }

    fn in_words(&self, investment: &Investment, terms: &Terms, words: &Words) -> Vec<BusinessFigure> {
        let money = |sum: Option<f64>| sum.map_or("None".to_owned(), |sum| words.money(sum));
        let irr = match self.rates_of_return[..] {
            [] if self.npv < 0.0 => "None: it loses at any rate".to_owned(),
            [] => "None: it loses at no rate".to_owned(),
            [only] => percent(only),
            ref all => format!("Several: {}", listed(all.iter().map(|&rate| percent(rate)))),
        };
        let payback = self
            .payback_year
            .map_or(format!("Not in {} years", terms.horizon), |year| format!("Year {year}"));
        let break_even = match self.break_even_take_up {
            None => "None".to_owned(),
            Some(take_up) if take_up > 1.0 => format!("Out of reach: {}", percent(take_up)),
            Some(take_up) => percent(take_up),
        };
        let [per_home, per_customer] = investment.unit_cost_labels;
        let figures = [
            ("npv", "Net present value", words.money(self.npv)),
            ("irr", "Internal rate of return", irr),
            ("payback_year", "Payback", payback),
            ("peak_funding", "Peak funding", words.money(self.peak_funding)),
            ("break_even_take_up", "Break-even take-up", break_even),
            ("build_cost", "Cost to build", words.money(self.build_cost)),
            ("homes", investment.homes_label, words.measure(self.homes, Unit::NONE)),
            ("cost_per_home", per_home, money(self.cost_per_home)),
            ("cost_per_customer", per_customer, money(self.cost_per_customer)),
        ];
        figures.map(|(name, label, text)| BusinessFigure { name, label: words.label(label), text }).into()
    }
}

fn chart(years: &[CashYear]) -> Chart {
    let series = |label, tone, of: fn(&CashYear) -> f64| Series {
        label,
        tone,
        values: years.iter().map(of).collect(),
    };
    Chart::Flows {
        title: "Cash flow",
        unit: MONEY,
        across: "Year",
        flows: series("In the year", Tone::Secondary, |year| year.net),
        balance: series("Cumulative", Tone::Primary, |year| year.cumulative),
    }
}
