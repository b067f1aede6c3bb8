//! A result as a page of text.

use std::io::{Result, Write};

use indexmap::IndexSet;
use trunkline_core::contract::{Description, Field, Plan, Saving, Words, number, precise, seconds, verdict};
use trunkline_core::table::{Cell, Table};
use trunkline_run::Run;

use super::watch;
use crate::api::{Options, Outcome, Source};

const ROWS_SHOWN: usize = 10;
const WIDEST_CELL: usize = 36;

type Digits = fn(f64) -> String;

pub fn write_plan_outcome(
    out: &mut impl Write,
    plan: &Plan,
    description: &Description,
    outcome: &Outcome,
) -> Result<()> {
    let title = if plan.title.is_empty() { description.title } else { &plan.title };
    write_heading(out, title, outcome)?;
    write_design(out, plan, description, outcome)
}

/// Its figures, and the top of its tables.
pub fn write_design(
    out: &mut impl Write,
    plan: &Plan,
    description: &Description,
    outcome: &Outcome,
) -> Result<()> {
    let (objective, words) = (&description.objective, Words::new(plan, description));
    let headline = [
        (objective.label, outcome.objective, objective.unit),
        ("Proven bound", outcome.bound, objective.unit),
    ];
    let figures = description
        .figures
        .iter()
        .map(|spec| (spec.label, outcome.figures.get(spec.name).copied(), spec.unit));
    let lines = headline.into_iter().chain(figures).filter_map(|(label, value, unit)| {
        Some(vec![printable(&words.label(label)), printable(&words.measure(value?, unit))])
    });
    write_columns(out, lines.collect())?;
    let digits = |table: &str, column: &str| {
        let field =
            description.results.iter().find(|spec| spec.name == table).and_then(|spec| spec.column(column));
        if field.is_some_and(Field::is_calendar_year) {
            |year: f64| year.to_string()
        } else {
            number as Digits
        }
    };
    write_tables(out, outcome, digits)
}

pub fn write_model_outcome(out: &mut impl Write, title: &str, outcome: &Outcome) -> Result<()> {
    write_heading(out, title, outcome)?;
    let figures = [("Objective", outcome.objective), ("Proven bound", outcome.bound)];
    write_columns(
        out,
        figures
            .iter()
            .filter_map(|&(label, value)| Some(vec![label.to_owned(), value?.to_string()]))
            .collect(),
    )?;
    write_tables(out, outcome, |_, _| precise)
}

/// Solves with each baseline, in what is left of `whole_run`, now that the result itself is on the screen.
pub fn write_baselines(
    out: &mut impl Write,
    plan: &Plan,
    description: &Description,
    options: &Options,
    outcome: &Outcome,
    whole_run: &Run,
) -> Result<()> {
    let Some(objective) = outcome.objective else { return Ok(()) };
    let words = Words::new(plan, description);
    let mut heading = Some("\nAgainst the baselines");
    let baselines =
        description.methods.iter().filter(|method| method.baseline && method.name != outcome.method);
    for method in baselines.take_while(|_| !watch::interrupted()) {
        let time_limit = Some(whole_run.seconds_left().max(0.0));
        let options = Options { method: method.name.to_owned(), start: None, time_limit, ..options.clone() };
        let has_time = || whole_run.seconds_left() > 0.0;
        let solved = has_time().then(|| watch::solve(method.label, &Source::Plan(plan.clone()), &options));
        // A method that was cut short would flatter the design.
        let verdict = match solved.filter(|_| has_time() && !watch::interrupted()) {
            None => "no time was left; the command compare runs it".to_owned(),
            // It cannot serve this plan, and nobody asked for it.
            Some(Err(_)) => continue,
            Some(Ok(Outcome { objective: Some(baseline), .. })) => {
                let saving = Saving::new(description.sense, objective, baseline);
                format!("{}; this design {}", words.objective(baseline), words.saving(saving))
            }
            Some(Ok(_)) => "no design within the limits".to_owned(),
        };
        if let Some(heading) = heading.take() {
            writeln!(out, "{heading}")?;
        }
        writeln!(out, "  {}: {}", method.label, printable(&verdict))?;
    }
    Ok(())
}

/// On stderr and each once, for a command that does not print the results themselves.
pub fn tell_warnings<'a>(of_results: impl IntoIterator<Item = &'a [String]>) {
    for warning in IndexSet::<_>::from_iter(of_results.into_iter().flatten()) {
        eprintln!("Warning: {}", printable(warning));
    }
}

fn write_heading(out: &mut impl Write, title: &str, outcome: &Outcome) -> Result<()> {
    let (verdict, time) = (verdict(&outcome.status.name(), outcome.gap), seconds(outcome.seconds));
    writeln!(out, "{}\n{verdict} (method {}, {time})", printable(title), outcome.method)?;
    outcome.reasons.iter().try_for_each(|reason| writeln!(out, "  {}", printable(reason)))?;
    outcome.warnings.iter().try_for_each(|warning| writeln!(out, "Warning: {}", printable(warning)))?;
    writeln!(out)
}

fn write_tables(
    out: &mut impl Write,
    outcome: &Outcome,
    digits: impl Fn(&str, &str) -> Digits,
) -> Result<()> {
    for (name, table) in outcome.tables.iter().filter(|(_, table)| !table.is_empty()) {
        writeln!(out, "\n{name}")?;
        let rows =
            (0..table.len().min(ROWS_SHOWN)).map(|row| row_texts(table, row, |column| digits(name, column)));
        write_columns(out, std::iter::once(table.columns().to_vec()).chain(rows).collect())?;
        if table.len() > ROWS_SHOWN {
            writeln!(
                out,
                "  … and {} more; --json prints them all",
                number((table.len() - ROWS_SHOWN) as f64)
            )?;
        }
    }
    Ok(())
}

fn row_texts(table: &Table, row: usize, digits: impl Fn(&str) -> Digits) -> Vec<String> {
    let shortened = |text: String| match text.char_indices().nth(WIDEST_CELL) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    };
    table
        .columns()
        .iter()
        .map(|column| shortened(cell_text(table.cell(row, column), digits(column))))
        .collect()
}

fn cell_text(cell: &Cell, digits: Digits) -> String {
    match cell {
        Cell::Number(value) => digits(*value),
        Cell::List(items) => items.iter().map(|item| cell_text(item, digits)).collect::<Vec<_>>().join("; "),
        _ => printable(&cell.to_string()),
    }
}

/// A user's text must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn write_columns(out: &mut impl Write, rows: Vec<Vec<String>>) -> Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    for row in &rows {
        let cells = row.iter().enumerate().map(|(column, text)| format!("  {text:0$}", width(column)));
        writeln!(out, "{}", cells.collect::<String>().trim_end())?;
    }
    Ok(())
}
