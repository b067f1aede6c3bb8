//! The pruning rule, for an objective that is minimised.

use trunkline_solver::model::Sense;

use super::Parameters;

/// The relative error that a bound may have gathered in its sums.
const SUMMING_ERROR: f64 = 1e-11;

/// Tightens a bound to the next multiple of the objective's step: ⌈bound / step⌉ · step for a minimum.
pub fn round_to_step(bound: f64, step: Option<f64>, sense: Sense) -> f64 {
    let Some(step) = step.filter(|_| bound.is_finite()) else { return bound };
    let steps = sense.sign() * bound / step;
    // Adding zero turns −0 into 0.
    sense.sign() * (steps - SUMMING_ERROR * steps.abs()).ceil() * step + 0.0
}

/// The rule under one incumbent. Without one, only an infinite bound is pruned.
#[derive(Clone, Copy)]
pub struct Cutoff {
    pub value: f64,
    incumbent: f64,
    /// A bound from here on counts as the incumbent.
    least_equal: f64,
    objective_step: Option<f64>,
}

impl Cutoff {
    pub fn new(parameters: &Parameters, incumbent: Option<f64>, scale: f64) -> Self {
        let Parameters { gap, tolerance, objective_step, .. } = *parameters;
        let less = |share: f64| incumbent.map_or(f64::INFINITY, |best| best - share * best.abs().max(scale));
        Self {
            value: less((gap - tolerance).max(tolerance)),
            incumbent: less(0.0),
            least_equal: less(tolerance),
            objective_step,
        }
    }

    pub fn excludes(self, bound: f64) -> bool {
        self.round(bound) >= self.value
    }

    /// From the lowest bound of any node.
    pub fn global_bound(self, lowest: f64) -> f64 {
        let bound = self.round(lowest);
        if bound >= self.least_equal { self.incumbent } else { bound }
    }

    fn round(self, bound: f64) -> f64 {
        round_to_step(bound, self.objective_step, Sense::Minimise)
    }
}
