//! A whole plan as one linear or mixed-integer program, for other solvers and for people to read.

use crate::solver::model::Model;

/// Its optimum is the plan's, and it is infeasible if the plan is.
#[derive(Debug, Clone)]
pub struct Formulation {
    /// Its names hold the plan's ids as they are. A writer makes them legal and distinct.
    pub model: Model,
    /// What the variables and rows mean, for the head of a file.
    pub notes: Vec<String>,
}
