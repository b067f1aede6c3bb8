//! The subgradient method, with diminishing step sizes.

use trunkline_run::{Run, Stopped};

use super::{Domain, Subproblem};

/// Step r, counted from 1, moves each multiplier by δ = g / (1 + r / halving_steps), where g is its part of
/// the newest subgradient. The subproblem's scaling of g sets the first step size.
#[derive(Debug, Clone, Copy)]
pub struct Parameters {
    pub steps: u32,
    /// The step size has halved after this many steps.
    pub halving_steps: f64,
}

impl Parameters {
    /// Steps from `multipliers`. The bound does not rise with every step, so the subproblem is told of each
    /// record. Its solutions have `solution_length` entries.
    pub async fn ascend(
        &self,
        subproblem: &mut impl Subproblem,
        mut multipliers: Vec<f64>,
        domains: &[Domain],
        solution_length: usize,
        run: &Run,
    ) -> Result<(), Stopped> {
        let (mut solution, mut direction) = (vec![0.0; solution_length], vec![0.0; multipliers.len()]);
        let mut best = f64::NEG_INFINITY;
        for step in 1..=self.steps {
            solution.fill(0.0);
            let evaluation = subproblem.solve(&multipliers, &mut solution).await?;
            if evaluation.bound > best {
                best = evaluation.bound;
                subproblem.keep_best();
            }
            subproblem.subgradient(&solution, &mut direction);
            let step_size = 1.0 / (1.0 + f64::from(step) / self.halving_steps);
            for ((multiplier, domain), direction) in multipliers.iter_mut().zip(domains).zip(&direction) {
                *multiplier = domain.step(*multiplier, step_size * direction);
            }
            run.spend(evaluation.work + (solution.len() + multipliers.len()) as u64).await?;
        }
        Ok(())
    }
}
