//! Writes free MPS files.

use std::fmt::{Result, Write};

use super::lp_tokens::Relation;
use super::names::legal;
use super::portable::{Column, Exact, Portable};
use crate::model::Sense;

pub fn write(out: &mut String, model: &Portable, title: &str) -> Result {
    model.comments.iter().try_for_each(|comment| writeln!(out, "* {comment}"))?;
    writeln!(out, "NAME {}", legal(title))?;
    if model.sense == Sense::Maximise {
        writeln!(out, "* A solver that ignores OBJSENSE must be told to maximise.\nOBJSENSE\n MAX")?;
    }
    writeln!(out, "ROWS\n N {}", model.objective_name)?;
    for row in &model.rows {
        let kind = match row.relation {
            Relation::AtMost => 'L',
            Relation::AtLeast => 'G',
            Relation::Equal => 'E',
        };
        writeln!(out, " {kind} {}", row.name)?;
    }
    writeln!(out, "COLUMNS")?;
    write_columns(out, model)?;
    writeln!(out, "RHS")?;
    for row in model.rows.iter().filter(|row| row.side != 0.0) {
        writeln!(out, " RHS {} {}", row.name, Exact(row.side))?;
    }
    writeln!(out, "BOUNDS")?;
    model.columns.iter().try_for_each(|column| write_bounds(out, column))?;
    writeln!(out, "ENDATA")
}

fn write_columns(out: &mut String, model: &Portable) -> Result {
    let mut entries = vec![Vec::new(); model.columns.len()];
    for row in &model.rows {
        row.terms.iter().for_each(|&(column, times)| entries[column].push((&row.name, times)));
    }
    let mark = |out: &mut String, begins: bool| {
        writeln!(out, " MARKER 'MARKER' '{}'", if begins { "INTORG" } else { "INTEND" })
    };
    let mut within_integers = false;
    for (column, entries) in model.columns.iter().zip(entries) {
        if std::mem::replace(&mut within_integers, column.integer) != column.integer {
            mark(out, column.integer)?;
        }
        // A column exists by having an entry.
        let cost = (column.cost != 0.0 || entries.is_empty()).then_some((&model.objective_name, column.cost));
        for (row, times) in cost.into_iter().chain(entries) {
            writeln!(out, " {} {row} {}", column.name, Exact(times))?;
        }
    }
    if within_integers { mark(out, false) } else { Ok(()) }
}

/// Readers differ on an integer without an upper bound, and on a negative upper bound without a lower one.
/// So neither is left unsaid.
fn write_bounds(out: &mut String, column: &Column) -> Result {
    let Column { ref name, lower, upper, integer, .. } = *column;
    if column.is_binary() {
        return writeln!(out, " BV BND {name}");
    } else if lower == upper {
        return writeln!(out, " FX BND {name} {}", Exact(lower));
    } else if lower.is_infinite() && upper.is_infinite() {
        return writeln!(out, " FR BND {name}");
    }
    if lower.is_infinite() {
        writeln!(out, " MI BND {name}")?;
    } else if lower != 0.0 || upper < 0.0 {
        writeln!(out, " LO BND {name} {}", Exact(lower))?;
    }
    if upper.is_finite() {
        writeln!(out, " UP BND {name} {}", Exact(upper))?;
    } else if integer {
        writeln!(out, " PL BND {name}")?;
    }
    Ok(())
}
