//! A study's answer as a page of text.

use std::io::{Result, Write};

use serde::Serialize;
use trunkline_core::contract::{Fact, Unit, number, percent};

use super::summary::{printable, write_columns};
use crate::api::Outcome;
use crate::api::studies::business::{BusinessCase, CashYear};
use crate::api::studies::{
    Bill, Change, Comparison, Failure, Failures, FigureChange, InputChange, RowNames, Subject, Weighed,
};

const LINES_SHOWN: usize = 20;

/// A trial, solved.
#[derive(Serialize)]
pub struct Tried {
    #[serde(flatten)]
    pub weighed: Weighed,
    pub caveat: Option<String>,
    pub result: Outcome,
}

#[derive(Serialize)]
pub struct Explanation {
    pub taken: Option<bool>,
    pub facts: Vec<Fact>,
    pub path: RowNames,
    pub demands: Vec<Fact>,
    pub opposite: Option<Tried>,
}

pub struct Writer<'a, W> {
    pub out: W,
    pub subject: &'a Subject,
}

impl<W: Write> Writer<'_, W> {
    fn amount(&self, value: impl Into<Option<f64>>, unit: Unit) -> String {
        value.into().map(|value| self.subject.words.measure(value, unit)).unwrap_or_default()
    }

    fn money(&self, value: impl Into<Option<f64>>) -> String {
        self.amount(value, self.subject.description.money())
    }

    /// The top of a table, if it has any lines.
    fn table<const N: usize>(&mut self, heading: [&str; N], lines: Vec<[String; N]>) -> Result<()> {
        if lines.is_empty() {
            return Ok(());
        }
        let shown =
            lines.iter().take(LINES_SHOWN).map(|line| line.iter().map(|text| printable(text)).collect());
        writeln!(self.out)?;
        write_columns(&mut self.out, [heading.map(printable).to_vec()].into_iter().chain(shown).collect())?;
        match lines.len().saturating_sub(LINES_SHOWN) {
            0 => Ok(()),
            more => writeln!(self.out, "  … and {} more; --json prints them all", number(more as f64)),
        }
    }

    pub fn failures(&mut self, study: &Failures) -> Result<()> {
        let Failures { label, unit, total, recovery, summary, failures, untried } = study;
        let heading = format!("{label}: {}. {recovery} {summary}", self.amount(*total, *unit));
        writeln!(self.out, "{}", printable(&heading))?;
        let line = |failure: &Failure| {
            let at_most = if failure.least_lost < failure.lost { "at most " } else { "" };
            [
                failure.name.clone(),
                word(failure.kind),
                self.amount(failure.hit, *unit),
                format!("{at_most}{}", self.amount(failure.lost, *unit)),
                percent(failure.lost_share),
                failure
                    .congestion
                    .as_ref()
                    .map_or_else(|| self.money(failure.extra_cost), |it| percent(it.utilisation)),
            ]
        };
        let priced = failures.iter().any(|failure| failure.extra_cost.is_some());
        let last = match () {
            () if failures.iter().any(|failure| failure.congestion.is_some()) => "Peak",
            () if priced => "Extra cost",
            () => "",
        };
        let heading = ["Failure", "Kind", "Interrupted", "Lost", "Share", last];
        self.table(heading, failures.iter().map(line).collect())?;
        match untried {
            0 => Ok(()),
            _ => writeln!(self.out, "\nTime ran out with {untried} failures untried."),
        }
    }

    pub fn explanation(
        &mut self,
        Explanation { taken, facts, path, demands, opposite }: &Explanation,
    ) -> Result<()> {
        if let Some(taken) = taken {
            writeln!(self.out, "It is {}in the design.", if *taken { "" } else { "not " })?;
        }
        let lines = (facts.iter().chain(demands))
            .map(|fact| vec![printable(&fact.label), printable(&self.amount(fact.value, fact.unit))])
            .collect();
        write_columns(&mut self.out, lines)?;
        for ids in path.values() {
            writeln!(self.out, "Its path: {}", printable(&ids.join(", ")))?;
        }
        let action = if *taken == Some(true) { "Doing without it" } else { "Adding it" };
        opposite.iter().try_for_each(|tried| self.tried(action, tried))
    }

    pub fn tried(&mut self, action: &str, Tried { weighed, caveat, result }: &Tried) -> Result<()> {
        let verdict = format!("{action} {}. {}", weighed.phrase, result.reasons.join(" "));
        writeln!(self.out, "{}", printable(verdict.trim_end()))?;
        caveat.iter().try_for_each(|caveat| writeln!(self.out, "{caveat}"))
    }

    pub fn bill(&mut self, Bill { recommendation, sections, forgone }: &Bill) -> Result<()> {
        writeln!(self.out, "{}", printable(recommendation))?;
        for section in sections {
            let amount = |amount| section.unit.map(|unit| self.amount(amount, unit)).unwrap_or_default();
            let lines = section.lines.iter().map(|line| {
                [line.name.clone(), amount(line.amount), self.money(line.cost), line.detail.clone()]
            });
            // Unlike things have no common amount.
            let total = if section.unit == Some(Unit::NONE) { String::new() } else { amount(section.amount) };
            let (lines, totals) = (lines.collect(), [total, self.money(section.cost)]);
            self.table([&section.kind, &totals[0], &totals[1], ""], lines)?;
        }
        match forgone.filter(|&value| value > 0.0) {
            Some(value) => writeln!(
                self.out,
                "\nWhat is left out is worth {}, which is no part of the bill.",
                printable(&self.money(value))
            ),
            None => Ok(()),
        }
    }

    pub fn business_case(&mut self, case: &BusinessCase) -> Result<()> {
        writeln!(self.out, "{}\n", printable(&case.summary))?;
        let figures =
            case.figures.iter().map(|figure| vec![printable(&figure.label), printable(&figure.text)]);
        write_columns(&mut self.out, figures.collect())?;
        let line = |year: &CashYear| {
            let running = year.running + year.upkeep;
            let sums =
                [year.revenue, year.subsidy, year.build, year.connecting, running, year.net, year.cumulative];
            let counts = [year.year as f64, year.customers.round()].map(number);
            counts.into_iter().chain(sums.map(|sum| printable(&self.money(sum.round())))).collect()
        };
        let heading = [
            "Year",
            "Customers",
            "Revenue",
            "Subsidy",
            "Build",
            "Connecting",
            "Running",
            "Net",
            "Cumulative",
        ];
        let lines =
            [heading.map(String::from).to_vec()].into_iter().chain(case.years.iter().map(line)).collect();
        writeln!(self.out)?;
        write_columns(&mut self.out, lines)?;
        writeln!(self.out)?;
        case.notes.iter().chain(&case.warning).try_for_each(|text| writeln!(self.out, "{}", printable(text)))
    }

    pub fn comparison(&mut self, [first, second]: [&str; 2], found: &Comparison) -> Result<()> {
        let verdict = match &found.phrase {
            Some(phrase) => Some(format!("Against {first}, {second} {phrase}.")),
            None => found.caveats.is_empty().then(|| "One of the two has no design.".to_owned()),
        };
        verdict
            .iter()
            .chain(&found.caveats)
            .try_for_each(|text| writeln!(self.out, "{}", printable(text)))?;
        let figure = |FigureChange { label, unit_text, texts, .. }: &FigureChange| {
            let [before, after, change] = texts.clone();
            [
                if unit_text.is_empty() { label.clone() } else { format!("{label} ({unit_text})") },
                before,
                after,
                change,
            ]
        };
        let input = |change: &InputChange| [change.what.clone(), change.how.clone()];
        let change = |change: &Change| {
            let name = format!("{}: {}", change.kind, change.name);
            [word(change.action), name, change.phrase.clone(), change.cost_text.clone()]
        };
        let figures = [&found.objective].into_iter().chain(&found.figures).map(figure).collect();
        self.table(["", first, second, "Change"], figures)?;
        self.table(["Inputs", ""], found.inputs.iter().map(input).collect())?;
        self.table(["Design", "", "", "Cost"], found.changes.iter().map(change).collect())
    }
}

fn word(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}
