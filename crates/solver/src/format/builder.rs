//! What the MPS and LP readers share: variables by name, and numbers.

use std::collections::HashMap;

use super::Diagnostic;
use super::ModelFile;
use crate::model::{Model, Variable};

/// By convention, a bound this large means none.
const INFINITE_BOUND: f64 = 1e20;
/// Past this, double precision cannot solve the model.
const LARGEST_COEFFICIENT: f64 = 1e15;

#[derive(Default)]
pub struct Builder {
    pub model: Model,
    pub warnings: Vec<Diagnostic>,
    pub variable_by_name: HashMap<String, usize>,
}

impl Builder {
    /// Adds it, continuous and non-negative, if it is new.
    pub fn variable(&mut self, name: &str) -> usize {
        if let Some(&index) = self.variable_by_name.get(name) {
            return index;
        }
        self.variable_by_name.insert(name.to_owned(), self.model.variables.len());
        self.model.add_variable(Variable::continuous(0.0).named(name))
    }

    pub fn warn(&mut self, line: usize, message: impl Into<String>) {
        self.warnings.push(Diagnostic::on_line(line, message));
    }

    pub fn finish(mut self) -> Result<ModelFile, Diagnostic> {
        if let Some(Variable { name, .. }) =
            self.model.variables.iter().find(|x| x.lower == 0.0 && x.upper < 0.0)
        {
            self.warnings.push(Diagnostic::general(format!(
                "\"{name}\" has a negative upper bound, and its lower bound is 0. State a lower one if it has none."
            )));
        }
        let variables =
            self.model.variables.iter().map(|variable| (&variable.name, variable.lower, variable.upper));
        let rows = self.model.constraints.iter().map(|row| (&row.name, row.lower, row.upper));
        let meaningless =
            |&(_, lower, upper): &(_, f64, f64)| !(lower < f64::INFINITY && upper > f64::NEG_INFINITY);
        match variables.chain(rows).find(meaningless) {
            Some((name, ..)) => Err(Diagnostic::general(format!("\"{name}\" is required to be infinite."))),
            None => Ok(ModelFile { model: self.model, warnings: self.warnings }),
        }
    }
}

/// A bound or right-hand side, which may be infinite.
pub fn limit(value: f64) -> f64 {
    if value.abs() >= INFINITE_BOUND { f64::INFINITY.copysign(value) } else { value }
}

pub fn coefficient(value: f64) -> Result<f64, String> {
    if value.abs() <= LARGEST_COEFFICIENT {
        Ok(value)
    } else if value.is_nan() {
        Err("A coefficient is not a number.".to_owned())
    } else {
        Err(format!(
            "The coefficient {value:e} is too large to solve with. The limit is {LARGEST_COEFFICIENT:e}."
        ))
    }
}
