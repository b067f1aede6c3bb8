//! The way between the model as it was given and the smaller one that is searched.

use super::domain::BoundChange;
use crate::model::{Constraint, Model, Sense};
use crate::sum::Sum;

pub struct Reduction {
    /// The original index of each variable that is left.
    kept: Vec<usize>,
    /// By original index.
    statuses: Vec<VariableStatus>,
}

#[derive(Clone, Copy)]
enum VariableStatus {
    Kept(usize),
    Fixed(f64),
}

impl Reduction {
    /// A copy of the model that minimises, without names.
    pub fn to_minimum(original: &Model) -> (Model, Self) {
        let (mut model, sign) = (original.clone(), original.sense.sign());
        (model.sense, model.offset) = (Sense::Minimise, sign * model.offset);
        for variable in &mut model.variables {
            (variable.cost, variable.name) = (sign * variable.cost, String::new());
        }
        model.constraints.iter_mut().for_each(|constraint| constraint.name = String::new());
        let count = model.variables.len();
        (model, Self { kept: (0..count).collect(), statuses: (0..count).map(VariableStatus::Kept).collect() })
    }

    /// Takes the variables whose bounds meet out of the model.
    pub fn drop_fixed(&mut self, model: &mut Model) {
        let (mut kept, mut statuses) = (Vec::new(), Vec::new());
        for (variable, &original) in model.variables.iter().zip(&self.kept) {
            if variable.lower < variable.upper {
                self.statuses[original] = VariableStatus::Kept(kept.len());
                kept.push(original);
            } else {
                self.statuses[original] = VariableStatus::Fixed(variable.lower);
                model.offset += variable.cost * variable.lower;
            }
            statuses.push(self.statuses[original]);
        }
        self.kept = kept;
        model.variables.retain(|variable| variable.lower < variable.upper);
        model.constraints.iter_mut().for_each(|constraint| substitute(constraint, &statuses));
    }

    /// The model as it was given, but for the variables that have been fixed since.
    pub fn with_fixings(&self, original: &Model) -> Model {
        let (mut model, _) = Self::to_minimum(original);
        for (variable, status) in model.variables.iter_mut().zip(&self.statuses) {
            if let VariableStatus::Fixed(value) = *status {
                (variable.lower, variable.upper) = (value, value);
            }
        }
        model
    }

    /// `None` if it moves a variable that is left onto a fixed one.
    pub fn restrict_permutation(&self, images: &[u32]) -> Option<Vec<u32>> {
        let image = |&original: &usize| self.index_of(images[original] as usize).map(|index| index as u32);
        self.kept.iter().map(image).collect()
    }

    /// `None` if it is fixed.
    pub fn index_of(&self, original: usize) -> Option<usize> {
        match self.statuses[original] {
            VariableStatus::Kept(index) => Some(index),
            VariableStatus::Fixed(_) => None,
        }
    }

    pub fn original(&self, variable: usize) -> usize {
        self.kept[variable]
    }

    pub fn expand(&self, values: &[f64]) -> Vec<f64> {
        let value = |status: &VariableStatus| match *status {
            VariableStatus::Kept(index) => values[index],
            VariableStatus::Fixed(value) => value,
        };
        self.statuses.iter().map(value).collect()
    }

    /// Of something listed by original variable, the part for those that are left.
    pub fn restrict<T: Copy>(&self, by_original: &[T]) -> Vec<T> {
        self.kept.iter().map(|&original| by_original[original]).collect()
    }

    /// `None` if it rules out the value of a fixed variable.
    pub fn restrict_path(&self, path: impl Iterator<Item = BoundChange>) -> Option<Vec<BoundChange>> {
        let mut kept = Vec::new();
        for step in path {
            match self.statuses[step.variable] {
                VariableStatus::Kept(variable) => kept.push(BoundChange { variable, ..step }),
                VariableStatus::Fixed(value) => (step.lower..=step.upper).contains(&value).then_some(())?,
            }
        }
        Some(kept)
    }

    pub fn restrict_row(&self, mut row: Constraint) -> Constraint {
        substitute(&mut row, &self.statuses);
        row
    }
}

/// The row is widened by the rounding error of what leaves it, which may be large beside what stays.
fn substitute(row: &mut Constraint, statuses: &[VariableStatus]) {
    let mut constant = Sum::default();
    row.terms.retain_mut(|(variable, coefficient)| match statuses[*variable] {
        VariableStatus::Kept(index) => {
            *variable = index;
            true
        }
        VariableStatus::Fixed(value) => {
            constant.add_product(*coefficient, value);
            false
        }
    });
    if constant.value != 0.0 || constant.error > 0.0 {
        let moved = |limit: f64, outwards: f64| {
            let mut sum = Sum::of(limit);
            sum.add_product(-1.0, constant.value);
            if limit.is_finite() { sum.value + outwards * (sum.error + constant.error) } else { limit }
        };
        (row.lower, row.upper) = (moved(row.lower, -1.0), moved(row.upper, 1.0));
    }
}
