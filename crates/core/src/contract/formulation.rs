//! A whole plan as one linear or mixed-integer program, for other solvers and for people to read.

use std::fmt::Display;

use trunkline_solver::model::Model;

/// An MPS file of this many takes some hundreds of megabytes, which is all that a browser holds as one text.
const MAX_COEFFICIENTS: f64 = 5e6;
/// Of each id in a name.
const MAX_LETTERS: usize = 32;

/// Its optimum is the plan's, and it is infeasible if the plan is.
#[derive(Debug, Clone)]
pub struct Formulation {
    /// Its names hold the plan's ids. A writer makes them legal and distinct.
    pub model: Model,
    /// What the variables and rows mean, for the head of a file.
    pub notes: Vec<String>,
}

impl Formulation {
    /// Each line of `notes` is one note.
    pub fn new(model: Model, notes: &str) -> Self {
        Self { model, notes: notes.lines().map(|line| line.trim().to_owned()).collect() }
    }

    /// Call it before building a model, with an estimate from the plan.
    pub fn check_size(coefficients: f64) -> Result<(), String> {
        if coefficients <= MAX_COEFFICIENTS {
            return Ok(());
        }
        let [found, most] = [coefficients, MAX_COEFFICIENTS].map(|count| (count / 1e6).ceil());
        Err(format!(
            "The model is too large to write: it would have about {found} million coefficients, \
             and the limit is {most} million. Export a smaller plan, with fewer candidates, demands or periods."
        ))
    }
}

/// Such as `flow(A,B,3)`.
pub fn name(stem: &str, keys: &[&dyn Display]) -> String {
    let plain = |letter| if "(,)".contains(letter) { '_' } else { letter };
    let key = |key: &&dyn Display| key.to_string().chars().take(MAX_LETTERS).map(plain).collect::<String>();
    if keys.is_empty() {
        stem.to_owned()
    } else {
        format!("{stem}({})", keys.iter().map(key).collect::<Vec<_>>().join(","))
    }
}

/// Lets one function build a model both for a method, which has no use for names, and for a file.
#[derive(Clone, Copy)]
pub struct Namer(fn(&str, &[&dyn Display]) -> String);

impl Namer {
    pub const NONE: Self = Self(|_, _| String::new());
    pub const READABLE: Self = Self(name);

    pub fn of(self, stem: &str, keys: &[&dyn Display]) -> String {
        self.0(stem, keys)
    }
}
