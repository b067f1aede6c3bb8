//! Gives each request one of the homes that it can reach, within their capacities, so that the least is lost.

use trunkline_run::Run;
use trunkline_run::order::Order;
use trunkline_solver::mip::{self, MipOptions, NoHooks};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

/// A larger program would not be solved in the time of a study.
const MAX_VARIABLES: usize = 100_000;

pub struct Homing {
    /// By home. One may be infinite.
    pub residuals: Vec<f64>,
    /// Each one's amount, and the homes that it can reach, the likeliest first.
    pub requests: Vec<(f64, Vec<usize>)>,
}

pub struct Homed {
    /// By request.
    pub homes: Vec<Option<usize>>,
    pub lost: f64,
    /// No choice of homes loses less.
    pub least_lost: f64,
}

impl Homing {
    /// Greedily, and with `thorough` by an integer program where that may lose less.
    pub fn solve(&self, thorough: Option<&Run>) -> Homed {
        let (mut homes, mut least_lost) = (self.settle(vec![None; self.requests.len()]), self.least_lost());
        if let Some(run) = thorough.filter(|_| self.lost(&homes) > least_lost)
            && let Some((better, bound)) = self.optimise(&homes, run)
        {
            let better = self.settle(better);
            if self.lost(&better) < self.lost(&homes) {
                homes = better;
            }
            least_lost = least_lost.max(bound);
        }
        let lost = self.lost(&homes);
        Homed { homes, lost, least_lost: least_lost.min(lost) }
    }

    fn lost(&self, homes: &[Option<usize>]) -> f64 {
        self.requests
            .iter()
            .zip(homes)
            .filter(|(_, home)| home.is_none())
            .map(|((amount, _), _)| amount)
            .sum()
    }

    /// The largest first, each request moves to the likeliest home with room. So no home is left overfull.
    fn settle(&self, mut homes: Vec<Option<usize>>) -> Vec<Option<usize>> {
        let mut residuals = self.residuals.clone();
        for ((amount, _), home) in self.requests.iter().zip(&homes) {
            home.iter().for_each(|&home| residuals[home] -= amount);
        }
        let mut order: Vec<_> = (0..homes.len()).collect();
        order.order_by(|&a, &b| self.requests[b].0.total_cmp(&self.requests[a].0));
        for index in order {
            let (amount, reachable) = &self.requests[index];
            homes[index].iter().for_each(|&home| residuals[home] += amount);
            homes[index] = reachable.iter().copied().find(|&home| residuals[home] >= *amount);
            homes[index].iter().for_each(|&home| residuals[home] -= amount);
        }
        homes
    }

    /// The bound: what fits in no home, plus max(0, the other requests − the capacity of the homes that they
    /// reach).
    fn least_lost(&self) -> f64 {
        let (mut stranded, mut wanted, mut usable) = (0.0, 0.0, vec![0.0; self.residuals.len()]);
        for (amount, reachable) in &self.requests {
            let mut fitting = reachable.iter().filter(|&&home| self.residuals[home] >= *amount).peekable();
            *if fitting.peek().is_some() { &mut wanted } else { &mut stranded } += amount;
            fitting.for_each(|&home| usable[home] = self.residuals[home].min(usable[home] + amount));
        }
        stranded + f64::max(0.0, wanted - usable.iter().sum::<f64>())
    }

    /// With a bound on the loss.
    fn optimise(&self, start: &[Option<usize>], run: &Run) -> Option<(Vec<Option<usize>>, f64)> {
        if self.requests.iter().map(|(_, reachable)| reachable.len()).sum::<usize>() > MAX_VARIABLES {
            return None;
        }
        let unit = self.requests.iter().map(|&(amount, _)| amount).fold(0.0, f64::max);
        let (mut model, mut values) = (Model::new(Sense::Minimise), Vec::new());
        let (mut choices, mut loads) = (Vec::new(), vec![Vec::new(); self.residuals.len()]);
        for ((amount, reachable), &held) in self.requests.iter().zip(start) {
            let mut own = Vec::new();
            for home in reachable.iter().copied().map(Some).chain([None]) {
                let variable =
                    model.add_variable(Variable::binary(if home.is_none() { *amount } else { 0.0 }));
                home.iter().for_each(|&home| loads[home].push((variable, amount / unit)));
                values.push(f64::from(home == held));
                own.push((variable, home));
            }
            model.add_constraint(Constraint::equal(own.iter().map(|&(variable, _)| (variable, 1.0)), 1.0));
            choices.push(own);
        }
        for (load, residual) in
            loads.into_iter().zip(&self.residuals).filter(|(_, residual)| residual.is_finite())
        {
            model.add_constraint(Constraint::at_most(load, residual / unit));
        }
        let options = MipOptions { start: Some(values), ..MipOptions::default() };
        let result = run.complete(mip::solve(&model, &options, &mut NoHooks, run));
        let (values, _) = result.solution?;
        let chosen = |own: &Vec<(usize, Option<usize>)>| own.iter().find(|choice| values[choice.0] > 0.5)?.1;
        Some((choices.iter().map(chosen).collect(), result.bound))
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use trunkline_testing::{assert_close, rng};

    use super::*;

    fn least_by_enumeration(residuals: &mut [f64], requests: &[(f64, Vec<usize>)]) -> f64 {
        let Some(((amount, reachable), rest)) = requests.split_first() else { return 0.0 };
        let mut least = amount + least_by_enumeration(residuals, rest);
        for &home in reachable {
            if residuals[home] >= *amount {
                residuals[home] -= amount;
                least = least.min(least_by_enumeration(residuals, rest));
                residuals[home] += amount;
            }
        }
        least
    }

    #[test]
    fn the_quick_answer_brackets_the_least_loss_and_the_thorough_one_finds_it() {
        let mut left_open = 0;
        for seed in 0..200 {
            let mut rng = rng(seed);
            let mut below = |limit: u32| f64::from(rng.random_range(0..limit));
            let residuals = vec![below(15), below(15), if seed % 5 == 0 { f64::INFINITY } else { below(15) }];
            let requests = (0..6).map(|_| (below(8), (0..3).filter(|_| below(3) > 0.0).collect())).collect();
            let homing = Homing { residuals, requests };
            let least = least_by_enumeration(&mut homing.residuals.clone(), &homing.requests);
            let (quick, thorough) = (homing.solve(None), homing.solve(Some(&Run::unlimited())));
            assert!(quick.least_lost <= least && least <= quick.lost, "seed {seed}");
            assert_close(thorough.lost, least);
            assert_close(thorough.least_lost, least);
            left_open += u32::from(quick.lost > least);
        }
        assert!(left_open > 0);
    }
}
