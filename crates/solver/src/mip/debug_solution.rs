//! The debug solution: in debug builds, each cut, fixing and bound is checked against it.

use std::rc::Rc;

use crate::model::{Constraint, Model};

/// Well above the solver's own tolerances, since a debug solution is only as exact as the solve that found it.
const LENIENCE: f64 = 1e-5;

/// A solution of a minimising model, with its objective. Without one, and in a release, every check passes.
#[derive(Clone, Default)]
pub struct DebugSolution(Option<Rc<(Vec<f64>, f64)>>);

impl DebugSolution {
    pub fn new(model: &Model, values: Option<&[f64]>) -> Self {
        let values = values.filter(|_| cfg!(debug_assertions));
        assert!(
            values.is_none_or(|values| Self::suits(model, values)),
            "the model rules out the debug_solution"
        );
        Self(values.map(|values| Rc::new((values.to_vec(), model.objective(values)))))
    }

    pub fn suits(model: &Model, values: &[f64]) -> bool {
        model.admits(values, LENIENCE)
    }

    fn known(&self) -> Option<&(Vec<f64>, f64)> {
        self.0.as_deref().filter(|_| cfg!(debug_assertions))
    }

    /// Presolve keeps only some optimum. So the debug solution takes the values that it has fixed, and must be none the worse.
    pub fn after_presolve(&self, model: &Model) -> Self {
        let Some((values, _)) = self.known() else { return Self::default() };
        let moved: Vec<f64> = (values.iter().zip(&model.variables))
            .map(|(&value, variable)| if variable.lower == variable.upper { variable.lower } else { value })
            .collect();
        assert!(Self::suits(model, &moved), "presolve has lost the debug_solution");
        self.check_bound(model.objective(&moved));
        Self::new(model, Some(&moved))
    }

    /// For the model once its fixed variables have been dropped.
    pub fn without_fixed(&self, model: &Model) -> Self {
        Self(self.known().map(|(values, objective)| {
            let free = values.iter().zip(&model.variables).filter(|(_, of)| of.lower < of.upper);
            Rc::new((free.map(|(&value, _)| value).collect(), *objective))
        }))
    }

    /// The debug solution for as long as it meets these bounds, and otherwise none.
    pub fn within(&self, bounds: impl Fn(usize) -> (f64, f64)) -> Self {
        let is_inside = |(variable, &value): (usize, &f64)| {
            let ((lower, upper), slack) = (bounds(variable), LENIENCE * (1.0 + value.abs()));
            lower - slack <= value && value <= upper + slack
        };
        self.kept_if(|(values, _)| values.iter().enumerate().all(is_inside))
    }

    /// The debug solution if a search under this cutoff must still find it, and otherwise none.
    pub fn below(&self, cutoff: f64) -> Self {
        self.kept_if(|&(_, objective)| objective + LENIENCE * (1.0 + objective.abs()) < cutoff)
    }

    fn kept_if(&self, holds: impl FnOnce(&(Vec<f64>, f64)) -> bool) -> Self {
        if self.known().is_some_and(holds) { self.clone() } else { Self::default() }
    }

    pub fn check_kept(&self, after: &Self, step: &str) {
        assert!(self.known().is_none() || after.known().is_some(), "{step} has lost the debug_solution");
    }

    pub fn check_cuts(&self, cuts: &[Constraint]) {
        let Some((values, _)) = self.known() else { return };
        for cut in cuts {
            let size: f64 = cut.terms.iter().map(|&(index, entry)| (entry * values[index]).abs()).sum();
            assert!(cut.violation(values) <= LENIENCE * (1.0 + size), "{cut:?} cuts off the debug_solution");
        }
    }

    pub fn check_bound(&self, bound: f64) {
        let Some((_, objective)) = self.known() else { return };
        let most = objective + LENIENCE * (1.0 + objective.abs());
        assert!(bound <= most, "the bound {bound} passes the debug_solution at {objective}");
    }
}
