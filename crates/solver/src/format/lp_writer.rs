//! Writes CPLEX LP files.

use std::fmt::{Result, Write};

use super::lp_tokens::Relation;
use super::portable::{Column, Exact, Portable};
use crate::model::{Sense, Term};

/// A sum goes on in a new line once it has passed this width.
const LINE_WIDTH: usize = 80;

pub fn write(out: &mut String, model: &Portable) -> Result {
    model.comments.iter().try_for_each(|comment| writeln!(out, "\\ {comment}"))?;
    writeln!(out, "{}", if model.sense == Sense::Maximise { "Maximize" } else { "Minimize" })?;
    write_sum(out, &model.objective_name, &objective(model), &model.columns)?;
    writeln!(out, "\nSubject To")?;
    for row in &model.rows {
        write_sum(out, &row.name, row.terms, &model.columns)?;
        let relation = match row.relation {
            Relation::AtMost => "<=",
            Relation::AtLeast => ">=",
            Relation::Equal => "=",
        };
        writeln!(out, " {relation} {}", Exact(row.side))?;
    }
    writeln!(out, "Bounds")?;
    model
        .columns
        .iter()
        .filter(|column| !column.is_binary())
        .try_for_each(|column| write_bounds(out, column))?;
    for (heading, binary) in [("Binary", true), ("General", false)] {
        let mut listed =
            model.columns.iter().filter(|column| column.integer && column.is_binary() == binary).peekable();
        if listed.peek().is_some() {
            writeln!(out, "{heading}")?;
        }
        listed.try_for_each(|column| writeln!(out, " {}", column.name))?;
    }
    writeln!(out, "End")
}

/// A variable exists by standing in a sum, so one that is in no row stands here even if it costs nothing.
fn objective(model: &Portable) -> Vec<Term> {
    let mut in_a_row = vec![false; model.columns.len()];
    model.rows.iter().flat_map(|row| row.terms).for_each(|&(column, _)| in_a_row[column] = true);
    let costs = model.columns.iter().map(|column| column.cost).enumerate();
    costs.filter(|&(column, cost)| cost != 0.0 || !in_a_row[column]).collect()
}

fn write_sum(out: &mut String, label: &str, terms: &[Term], columns: &[Column]) -> Result {
    const NOTHING: &[Term] = &[(0, 0.0)];
    let mut line_start = out.len();
    write!(out, " {label}:")?;
    for (place, &(column, times)) in if terms.is_empty() { NOTHING } else { terms }.iter().enumerate() {
        if place > 0 && out.len() - line_start > LINE_WIDTH {
            line_start = out.len();
            out.push_str("\n  ");
        }
        if place > 0 || times < 0.0 {
            out.push_str(if times < 0.0 { " -" } else { " +" });
        }
        if times.abs() != 1.0 {
            write!(out, " {}", Exact(times.abs()))?;
        }
        write!(out, " {}", columns[column].name)?;
    }
    Ok(())
}

fn write_bounds(out: &mut String, Column { name, lower, upper, .. }: &Column) -> Result {
    match (*lower, *upper) {
        (0.0, f64::INFINITY) => Ok(()),
        (f64::NEG_INFINITY, f64::INFINITY) => writeln!(out, " {name} free"),
        (lower, f64::INFINITY) => writeln!(out, " {name} >= {}", Exact(lower)),
        (lower, upper) if lower == upper => writeln!(out, " {name} = {}", Exact(lower)),
        (lower, upper) => writeln!(out, " {} <= {name} <= {}", Exact(lower), Exact(upper)),
    }
}
