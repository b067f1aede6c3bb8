//! A study's answer as a page of text.

use std::io::{Result, Write};

use super::studies::{Explanation, Tried};
use super::summary::{printable, write_columns};
use crate::api::Status;
use crate::api::studies::{
    Bill, Change, Comparison, Cost, Failure, Failures, FigureChange, Holding, InputChange, Subject,
};
use crate::contract::{Unit, measure, number, percent};

const LINES_SHOWN: usize = 20;

pub struct Writer<'a, W> {
    pub out: W,
    pub subject: &'a Subject,
}

impl<W: Write> Writer<'_, W> {
    fn amount(&self, value: impl Into<Option<f64>>, unit: Unit) -> String {
        let write = |value| measure(value, unit, &self.subject.plan, &self.subject.description);
        value.into().map(write).unwrap_or_default()
    }

    fn money(&self, value: impl Into<Option<f64>>) -> String {
        self.amount(value, self.subject.description.money())
    }

    /// A difference in the objective, which need not be money.
    fn worth(&self, value: f64) -> String {
        self.amount(value, self.subject.description.objective.unit)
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
        let Failures { label, unit, total, recovery, failures, untried } = study;
        writeln!(self.out, "{label}: {}. {recovery}", self.amount(*total, *unit))?;
        let line = |failure: &Failure| {
            let at_most = if failure.least_lost < failure.lost { "at most " } else { "" };
            [
                failure.name.clone(),
                word(failure.kind),
                self.amount(failure.hit, *unit),
                format!("{at_most}{}", self.amount(failure.lost, *unit)),
                percent(failure.lost_share),
                self.money(failure.extra_cost),
            ]
        };
        let priced = failures.iter().any(|failure| failure.extra_cost.is_some());
        let heading =
            ["Failure", "Kind", "Interrupted", "Lost", "Share", if priced { "Extra cost" } else { "" }];
        self.table(heading, failures.iter().map(line).collect())?;
        match untried {
            0 => Ok(()),
            _ => writeln!(self.out, "\nTime ran out with {untried} failures untried."),
        }
    }

    pub fn explanation(&mut self, Explanation { taken, facts, opposite }: &Explanation) -> Result<()> {
        if let Some(taken) = taken {
            writeln!(self.out, "It is {}in the design.", if *taken { "" } else { "not " })?;
        }
        let lines = facts
            .iter()
            .map(|fact| vec![fact.label.to_owned(), self.amount(fact.value, fact.unit)])
            .collect();
        write_columns(&mut self.out, lines)?;
        let action = if *taken == Some(true) { "Doing without it" } else { "Adding it" };
        opposite.iter().try_for_each(|tried| self.tried(action, tried))
    }

    pub fn tried(&mut self, action: &str, Tried { cost, caveat, result }: &Tried) -> Result<()> {
        let verdict = match *cost {
            None if result.status == Status::Infeasible => {
                format!("is impossible. {}", result.reasons.join(" "))
            }
            None => "gave no design within the limits.".to_owned(),
            Some(Cost { amount, is_range: false, .. }) if amount < 0.0 => {
                format!("gains {}.", self.worth(-amount))
            }
            Some(Cost { amount, is_range: false, .. }) => format!("costs {}.", self.worth(amount)),
            Some(Cost { least, most, .. }) => {
                match [least, most].map(|limit| limit.map(|limit| self.worth(limit))) {
                    [Some(least), Some(most)] if least == most => format!("costs {least}."),
                    [Some(least), Some(most)] => format!("costs between {least} and {most}."),
                    [Some(least), None] => format!("costs at least {least}."),
                    [None, Some(most)] => format!("costs at most {most}."),
                    [None, None] => "has no proven cost.".to_owned(),
                }
            }
        };
        writeln!(self.out, "{action} {}", printable(&verdict))?;
        caveat.iter().try_for_each(|caveat| writeln!(self.out, "{caveat}"))
    }

    pub fn bill(&mut self, Bill { recommendation, sections }: &Bill) -> Result<()> {
        writeln!(self.out, "{}", printable(recommendation))?;
        for section in sections {
            let amount = |amount| section.unit.map(|unit| self.amount(amount, unit)).unwrap_or_default();
            let lines = section.lines.iter().map(|line| {
                [line.name.clone(), amount(line.amount), self.money(line.cost), line.detail.clone()]
            });
            // Unlike things have no common amount.
            let total = if section.unit == Some(Unit::NONE) { String::new() } else { amount(section.amount) };
            let (lines, totals) = (lines.collect(), [total, self.money(section.cost)]);
            self.table([section.kind, &totals[0], &totals[1], ""], lines)?;
        }
        Ok(())
    }

    pub fn comparison(&mut self, [first, second]: [&str; 2], found: &Comparison) -> Result<()> {
        let verdict = match found.saving {
            None => "One of the two has no design.".to_owned(),
            Some(saving) => {
                let share =
                    saving.share.map(|share| format!(" ({})", percent(share.abs()))).unwrap_or_default();
                let direction = if saving.amount < 0.0 { "worse" } else { "better" };
                format!("{second} is {direction} than {first} by {}{share}.", self.worth(saving.amount.abs()))
            }
        };
        writeln!(self.out, "{}", printable(&verdict))?;
        let figure = |figure: &FigureChange| {
            let [before, after, change] =
                [figure.before, figure.after, figure.change].map(|value| self.amount(value, figure.unit));
            [figure.label.to_owned(), before, after, change]
        };
        let figures = [&found.objective].into_iter().chain(&found.figures).map(figure).collect();
        let input = |change: &InputChange| {
            let place =
                [change.table, change.row.as_deref(), change.field].into_iter().flatten().collect::<Vec<_>>();
            [word(change.action), place.join(" "), change.before.to_string(), change.after.to_string()]
        };
        let change = |change: &Change| {
            let holding = |holding: &Option<Holding>| match (holding, change.unit) {
                (Some(holding), Some(unit)) => self.amount(holding.amount, unit),
                (holding, _) => holding.as_ref().map(|holding| holding.detail.clone()).unwrap_or_default(),
            };
            let name = format!("{}: {}", change.kind, change.name);
            [
                word(change.action),
                name,
                holding(&change.before),
                holding(&change.after),
                self.money(change.cost),
            ]
        };
        let changes = found.changes.iter().map(change).collect();
        self.table(["", first, second, "Change"], figures)?;
        self.table(["Inputs", "", first, second], found.inputs.iter().map(input).collect())?;
        self.table(["Design", "", first, second, "Cost"], changes)
    }
}

fn word(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}
