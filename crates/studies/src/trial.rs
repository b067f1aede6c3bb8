//! A variant of a plan to solve, and what its result then says of the first.

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{OPTIMAL_GAP, Plan, Problem, Saving, StoredResult, Words, relative_gap};
use trunkline_solver::model::Sense;

use super::Subject;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Trial {
    pub plan: Plan,
    pub baseline: Baseline,
    /// What limits the meaning of its cost, as a sentence.
    pub caveat: Option<String>,
}

/// What is known of the plan that a trial varies.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Baseline {
    pub sense: Sense,
    pub objective: f64,
    pub bound: Option<f64>,
    /// The variant releases locks, rather than setting them.
    pub releases: bool,
    /// The side with the locks has no design that the other lacks.
    pub is_nested: bool,
}

/// How much worse the objective is with a restriction than without it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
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

/// What a trial's result says.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Weighed {
    /// Null if the trial has no design.
    pub cost: Option<Cost>,
    /// Completes "Doing without it …".
    pub phrase: String,
}

impl Cost {
    fn phrase(self, words: &Words) -> String {
        let amount = |value: f64| words.worth(&words.difference(value));
        match (self.least, self.most) {
            _ if !self.is_range && self.amount == 0.0 => "costs nothing".to_owned(),
            _ if !self.is_range && self.amount < 0.0 => format!("gains {}", amount(-self.amount)),
            _ if !self.is_range => format!("costs {}", amount(self.amount)),
            (None | Some(0.0), None) => "has no proven cost".to_owned(),
            (Some(least), None) => format!("costs at least {}", amount(least)),
            (None, Some(most)) => format!("costs at most {}", amount(most)),
            (Some(least), Some(most)) if amount(least) == amount(most) => format!("costs {}", amount(most)),
            (Some(least), Some(most)) => {
                format!("costs between {} and {}", words.difference(least), amount(most))
            }
        }
    }
}

impl Trial {
    /// `overrules` says that a new lock takes the place of its opposite.
    pub(super) fn locking(subject: &Subject, plan: Plan, overrules: bool) -> Result<Self, Problem> {
        let mut trial = Self::releasing(subject, plan)?;
        trial.baseline.releases = false;
        trial.baseline.is_nested &= !overrules;
        Ok(trial)
    }

    pub(super) fn releasing(subject: &Subject, plan: Plan) -> Result<Self, Problem> {
        let baseline = Baseline {
            sense: subject.description.sense,
            objective: subject.objective()?,
            bound: subject.result.bound,
            releases: true,
            is_nested: subject.design.choices().iter().all(|choices| choices.only_restrict),
        };
        let caveat =
            |table| format!("Both designs choose among the same generated {table}. Others might do better.");
        Ok(Self { plan, baseline, caveat: subject.generated.first().map(caveat) })
    }
}

impl Baseline {
    pub fn weigh(self, variant: &StoredResult, words: &Words) -> Weighed {
        let cost = variant.objective.map(|objective| self.cost(objective, variant.bound));
        let without_design =
            if variant.status == "infeasible" { "is impossible" } else { "gave no design in time" };
        Weighed { cost, phrase: cost.map_or(without_design.to_owned(), |cost| cost.phrase(words)) }
    }

    /// Given the variant's result: the cost of going to it or, if it releases locks, of not doing so.
    pub fn cost(self, objective: f64, bound: Option<f64>) -> Cost {
        let (own, variant) = ((self.objective, self.bound), (objective, bound));
        let (with, without) = if self.releases { (own, variant) } else { (variant, own) };
        let worse = |with: f64, without: f64| Saving::new(self.sense, without, with).amount;
        let amount = worse(with.0, without.0);
        let mut least = with.1.map(|bound| worse(bound, without.0));
        if self.is_nested {
            least = Some(least.unwrap_or_default().max(0.0));
        }
        let most = without.1.map(|bound| worse(with.0, bound));
        let gaps = [with, without].map(|(objective, bound)| {
            let is_proved = relative_gap(objective, bound?).is_some_and(|gap| gap <= OPTIMAL_GAP);
            Some(if is_proved { 0.0 } else { (objective - bound?).abs() })
        });
        // A design that is known to be poor can make a restriction look like a gain.
        let is_misleading = least.is_some_and(|least| amount < least - OPTIMAL_GAP * self.objective.abs());
        let is_range =
            is_misleading || gaps.into_iter().sum::<Option<f64>>().is_none_or(|gaps| gaps > amount.abs());
        let amount = if self.is_nested && !is_range { amount.max(0.0) } else { amount };
        Cost { amount, least, most, is_range }
    }
}
