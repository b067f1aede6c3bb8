//! A variant of a plan to solve, and what its result then says of the first.

use serde::{Deserialize, Serialize};

use super::Subject;
use crate::contract::{OPTIMAL_GAP, Plan, Problem, Saving, relative_gap};
use crate::solver::model::Sense;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Trial {
    pub plan: Plan,
    pub baseline: Baseline,
}

/// What is known of the plan that a trial varies.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Baseline {
    pub sense: Sense,
    pub objective: f64,
    pub bound: Option<f64>,
    pub relation: Relation,
}

/// Which designs the variant allows, against the plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Relation {
    /// Only some of the plan's.
    Narrower,
    /// All of the plan's, and more.
    Wider,
    /// Others.
    Apart,
}

/// How much worse the objective is with a restriction than without it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Cost {
    /// Between the two designs that were found. Negative is a gain.
    pub amount: f64,
    /// Between the two optima it is at least this, if the bounds tell.
    pub least: Option<f64>,
    /// And at most this.
    pub most: Option<f64>,
    /// The gaps exceed the amount, so only the range means anything.
    pub is_range: bool,
}

impl Trial {
    pub(super) fn new(subject: &Subject, plan: Plan, relation: Relation) -> Result<Self, Problem> {
        let (sense, objective, bound) =
            (subject.description.sense, subject.objective()?, subject.result.bound);
        Ok(Self { plan, baseline: Baseline { sense, objective, bound, relation } })
    }
}

impl Baseline {
    /// Given the variant's result: the cost of going to it or, if it is wider, of not doing so.
    pub fn cost(self, objective: f64, bound: Option<f64>) -> Cost {
        let (own, variant) = ((self.objective, self.bound), (objective, bound));
        let (with, without) = if self.relation == Relation::Wider { (own, variant) } else { (variant, own) };
        let worse = |with: f64, without: f64| Saving::new(self.sense, without, with).amount;
        let amount = worse(with.0, without.0);
        let mut least = with.1.map(|bound| worse(bound, without.0));
        if self.relation != Relation::Apart {
            least = Some(least.unwrap_or_default().max(0.0));
        }
        let most = without.1.map(|bound| worse(with.0, bound));
        let gaps = [with, without].map(|(objective, bound)| {
            let is_proved = relative_gap(objective, bound?).is_some_and(|gap| gap <= OPTIMAL_GAP);
            Some(if is_proved { 0.0 } else { (objective - bound?).abs() })
        });
        let is_range = gaps.into_iter().sum::<Option<f64>>().is_none_or(|gaps| gaps > amount.abs());
        Cost { amount, least, most, is_range }
    }
}
