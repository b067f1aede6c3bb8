//! The volume algorithm (Barahona and Anbil 2000).

use trunkline_run::{Run, Stopped, work};

use super::{Domain, Subproblem};

/// From the best multipliers so far, λ, a step tries
///
/// ```text
/// λ′ = λ + length · d,  where d = b − A x̄,  and then  x̄ ← x̄ + α (x − x̄)
/// ```
///
/// λ′ is kept within its domains, and x solves its subproblem. [`StepRule`] makes the length from the step
/// size f.
#[derive(Debug, Clone, Copy)]
pub struct Parameters {
    /// α.
    pub averaging: f64,
    /// Where f starts.
    pub first_step_size: f64,
    /// The range that f stays in.
    pub min_step_size: f64,
    pub max_step_size: f64,
    /// Multiplies f after a step that raises the bound.
    pub step_growth: f64,
    /// Multiplies f after `patience` steps in a row that do not.
    pub step_decay: f64,
    pub patience: u32,
}

#[derive(Debug, Clone, Copy)]
pub enum StepRule {
    /// length = f, for a subproblem that scales d to the multipliers' ranges.
    Plain,
    /// Polyak's: length = f · gap / max(‖d‖², α), where gap = min(target − L, max_gap · L). The cap keeps a
    /// poor target from lengthening the steps, and needs L > 0. The ascent ends once gap ≤ tolerance, or f is
    /// at its minimum.
    Polyak { target: f64, max_gap: f64, tolerance: f64 },
}

/// An ascent, which can be taken up again.
pub struct Volume {
    /// λ.
    pub multipliers: Vec<f64>,
    /// L(λ).
    pub bound: f64,
    /// x̄. It approaches a solution of the linear relaxation.
    pub mean_solution: Vec<f64>,
    parameters: Parameters,
    domains: Vec<Domain>,
    step_size: f64,
    failures: u32,
}

impl Volume {
    /// Starts from some multipliers, with their bound and the solution of their subproblem.
    pub fn new(
        parameters: Parameters,
        domains: Vec<Domain>,
        multipliers: Vec<f64>,
        bound: f64,
        solution: Vec<f64>,
    ) -> Self {
        let step_size = parameters.first_step_size;
        Self { multipliers, bound, mean_solution: solution, parameters, domains, step_size, failures: 0 }
    }

    /// Takes long steps again, as suits a new target.
    pub fn reset_step_size(&mut self) {
        (self.step_size, self.failures) = (self.parameters.first_step_size, 0);
    }

    /// Takes up to `max_steps` steps, and no more once the subproblems have taken `max_work`.
    pub async fn ascend(
        &mut self,
        subproblem: &mut impl Subproblem,
        rule: StepRule,
        max_steps: usize,
        max_work: u64,
        run: &Run,
    ) -> Result<(), Stopped> {
        let (mut trial, mut direction) = (self.multipliers.clone(), vec![0.0; self.multipliers.len()]);
        let (mut solution, mut total_work) = (vec![0.0; self.mean_solution.len()], 0);
        run.checkpoint().await?;
        for _ in 0..max_steps {
            subproblem.subgradient(&self.mean_solution, &mut direction);
            let Some(length) = self.step_length(rule, &direction).filter(|_| total_work < max_work) else {
                break;
            };
            for (index, trial) in trial.iter_mut().enumerate() {
                *trial = self.domains[index].step(self.multipliers[index], length * direction[index]);
            }
            subproblem.project(&mut trial);
            let evaluation = subproblem.solve(&trial, &mut solution).await?;
            for (mean, newest) in self.mean_solution.iter_mut().zip(&mut solution) {
                *mean += self.parameters.averaging * (std::mem::take(newest) - *mean);
            }
            let is_better = evaluation.bound > self.bound;
            if is_better {
                std::mem::swap(&mut self.multipliers, &mut trial);
                self.bound = evaluation.bound;
                subproblem.keep_best();
            }
            self.adapt_step_size(is_better);
            total_work += evaluation.work;
            run.spend(evaluation.work + work::visits(trial.len())).await?;
        }
        Ok(())
    }

    /// `None` if the rule ends the ascent.
    fn step_length(&self, rule: StepRule, direction: &[f64]) -> Option<f64> {
        let StepRule::Polyak { target, max_gap, tolerance } = rule else { return Some(self.step_size) };
        let mut norm = 0.0_f64;
        for ((domain, &multiplier), &direction) in self.domains.iter().zip(&self.multipliers).zip(direction) {
            if !domain.blocks(multiplier, direction) {
                norm += direction * direction;
            }
        }
        let gap = (target - self.bound).min(max_gap * self.bound);
        (gap > tolerance && self.step_size > self.parameters.min_step_size)
            .then(|| self.step_size * gap / norm.max(self.parameters.averaging))
    }

    fn adapt_step_size(&mut self, is_better: bool) {
        let Parameters { min_step_size, max_step_size, step_growth, step_decay, patience, .. } =
            self.parameters;
        self.failures += 1;
        if is_better || self.failures >= patience {
            let factor = if is_better { step_growth } else { step_decay };
            (self.step_size, self.failures) =
                ((self.step_size * factor).clamp(min_step_size, max_step_size), 0);
        }
    }
}
