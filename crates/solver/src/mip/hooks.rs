//! Where a planner's own knowledge enters the search. All is in the terms of the model as it was given.

use std::future::ready;

use trunkline_run::Pending;

use crate::model::Constraint;

/// An external incumbent: a solution that was found outside the solver.
pub struct ExternalIncumbent {
    /// Taken on trust: the search only looks for better.
    pub objective: f64,
    /// If given, they guide dives and neighbourhoods.
    pub values: Option<Vec<f64>>,
}

pub trait Hooks {
    /// Rows that hold for every solution. Those that `values` do not violate are ignored.
    fn separate(&mut self, _values: &[f64]) -> Vec<Constraint> {
        Vec::new()
    }

    /// Sees each whole solution before [`Self::separate`] does, for a check that takes long enough to need checkpoints.
    fn examine<'a>(&'a mut self, _values: &'a [f64]) -> Pending<'a> {
        Box::pin(ready(Ok(())))
    }

    /// Sees the fractional LP solution of every node. What it finds comes back through [`Self::external_incumbent`].
    fn run_heuristic<'a>(&'a mut self, _values: &'a [f64]) -> Pending<'a> {
        Box::pin(ready(Ok(())))
    }

    /// Asked at every node.
    fn external_incumbent(&mut self) -> Option<ExternalIncumbent> {
        None
    }

    /// A bound that another search has proved. Asked at every node.
    fn outside_bound(&mut self) -> Option<f64> {
        None
    }

    /// The solver has found a solution better than all before.
    fn on_solution(&mut self, _values: &[f64], _objective: f64) {}

    /// The bound has tightened.
    fn on_bound(&mut self, _bound: f64) {}
}

pub struct NoHooks;

impl Hooks for NoHooks {}
