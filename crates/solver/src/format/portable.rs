//! A model in the terms that both formats, and all their readers, agree on.

use std::fmt;

use super::lp_tokens::Relation;
use super::names::Register;
use crate::model::{Constraint, Model, Sense, Term};

/// Some readers refuse longer lines, even of comment.
const MAX_COMMENT_LETTERS: usize = 120;

pub struct Portable<'a> {
    pub comments: Vec<String>,
    pub sense: Sense,
    pub objective_name: String,
    /// Never empty.
    pub columns: Vec<Column>,
    pub rows: Vec<Row<'a>>,
}

pub struct Column {
    pub name: String,
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
}

pub struct Row<'a> {
    pub name: String,
    pub terms: &'a [Term],
    pub relation: Relation,
    pub side: f64,
}

impl<'a> Portable<'a> {
    pub fn new(model: &'a Model, title: &str, notes: &[String]) -> Self {
        let (mut column_names, mut row_names) = (Register::default(), Register::default());
        let mut columns = Vec::new();
        let mut add_column = |name: &str, cost, [lower, upper]: [f64; 2], integer| {
            columns.push(Column { name: column_names.enter(name), cost, lower, upper, integer });
        };
        for variable in &model.variables {
            add_column(&variable.name, variable.cost, [variable.lower, variable.upper], variable.integer);
        }
        // Readers differ on the sign of a constant in the objective, or refuse it.
        if model.offset != 0.0 || model.variables.is_empty() {
            add_column("constant", model.offset, [1.0; 2], false);
        }
        let objective_name = row_names.enter("objective");
        let mut rows = Vec::new();
        for row in &model.constraints {
            for (suffix, relation, side) in sides(row) {
                let name = row_names.enter(&format!("{}{suffix}", row.name));
                rows.push(Row { name, terms: &row.terms, relation, side });
            }
        }
        let comments = [title].into_iter().chain(notes.iter().map(String::as_str)).map(one_line).collect();
        Self { comments, sense: model.sense, objective_name, columns, rows }
    }
}

impl Column {
    pub fn is_binary(&self) -> bool {
        self.integer && (self.lower, self.upper) == (0.0, 1.0)
    }
}

/// A range becomes two rows: an LP file has none, and an MPS file's is a width, which would be rounded.
fn sides(&Constraint { lower, upper, .. }: &Constraint) -> Vec<(&'static str, Relation, f64)> {
    match (lower.is_finite(), upper.is_finite()) {
        (true, true) if lower == upper => vec![("", Relation::Equal, lower)],
        (true, true) => vec![(".min", Relation::AtLeast, lower), (".max", Relation::AtMost, upper)],
        (true, false) => vec![("", Relation::AtLeast, lower)],
        (false, true) => vec![("", Relation::AtMost, upper)],
        (false, false) => Vec::new(),
    }
}

fn one_line(text: &str) -> String {
    let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
    text.chars().take(MAX_COMMENT_LETTERS).map(printable).collect()
}

/// Shows the fewest digits that read back as the same number.
pub struct Exact(pub f64);

impl fmt::Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const WITHOUT_EXPONENT: std::ops::Range<f64> = 1e-4..1e15;
        match self.0 {
            0.0 => out.write_str("0"),
            f64::INFINITY => out.write_str("+inf"),
            number if WITHOUT_EXPONENT.contains(&number.abs()) => write!(out, "{number}"),
            number => write!(out, "{number:e}"),
        }
    }
}
