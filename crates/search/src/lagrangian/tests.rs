//! Random set covering and a zero-sum game, against their linear programs in microlp.

use microlp::ComparisonOp::{Eq, Ge, Le};
use microlp::{OptimizationDirection, Problem};
use rand::RngExt;
use trunkline_run::{Run, seeded};

use super::volume::{StepRule, Volume};
use super::*;

const ROWS: usize = 12;
const COLUMNS: usize = 20;

const VOLUME: volume::Parameters = volume::Parameters {
    averaging: 0.02,
    first_step_size: 0.1,
    min_step_size: 1e-4,
    max_step_size: 2.0,
    step_growth: 1.1,
    step_decay: 0.66,
    patience: 20,
};

/// min cx subject to Ax ≥ 1 and 0 ≤ x ≤ 1, with every row relaxed.
struct Cover {
    costs: Vec<f64>,
    /// By row, its columns.
    rows: Vec<Vec<usize>>,
    newest: f64,
    best: f64,
}

impl Cover {
    fn random(seed: u64) -> Self {
        let mut rng = seeded(seed);
        let costs = (0..COLUMNS).map(|_| rng.random_range(1.0..3.0)).collect();
        let row = |own| (0..COLUMNS).filter(|&column| column == own || rng.random_bool(0.2)).collect();
        Self { costs, rows: (0..ROWS).map(row).collect(), newest: 0.0, best: 0.0 }
    }

    fn optimum(&self) -> f64 {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let columns: Vec<_> = self.costs.iter().map(|&cost| problem.add_var(cost, (0.0, 1.0))).collect();
        for row in &self.rows {
            problem.add_constraint(Vec::from_iter(row.iter().map(|&column| (columns[column], 1.0))), Ge, 1.0);
        }
        problem.solve().unwrap().into_solution().unwrap().objective()
    }
}

impl Subproblem for Cover {
    async fn solve(&mut self, multipliers: &[f64], solution: &mut [f64]) -> Result<Evaluation, Stopped> {
        let mut reduced_costs = self.costs.clone();
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            row.iter().for_each(|&column| reduced_costs[column] -= multiplier);
        }
        self.newest = multipliers.iter().sum();
        for (value, cost) in solution.iter_mut().zip(reduced_costs).filter(|&(_, cost)| cost < 0.0) {
            *value += 1.0;
            self.newest += cost;
        }
        Ok(Evaluation { bound: self.newest, work: 1 })
    }

    fn subgradient(&self, solution: &[f64], direction: &mut [f64]) {
        for (row, direction) in self.rows.iter().zip(direction) {
            *direction = 1.0 - row.iter().map(|&column| solution[column]).sum::<f64>();
        }
    }

    fn keep_best(&mut self) {
        self.best = self.newest;
    }
}

#[test]
fn the_volume_algorithm_nears_both_optima_of_the_linear_program() {
    for seed in 0..10 {
        let (mut cover, run) = (Cover::random(seed), Run::unlimited());
        let optimum = cover.optimum();
        let polyak = StepRule::Polyak { target: 1.2 * optimum, max_gap: 0.1, tolerance: 0.0 };
        for rule in [StepRule::Plain, polyak] {
            let (multipliers, mut solution) = (vec![0.1; ROWS], vec![0.0; COLUMNS]);
            let bound = run.complete(cover.solve(&multipliers, &mut solution)).unwrap().bound;
            let mut volume = Volume::new(VOLUME, vec![Domain::UpTo(3.0); ROWS], multipliers, bound, solution);
            run.complete(volume.ascend(&mut cover, rule, 3_000, u64::MAX, &run)).unwrap();
            assert!(
                (0.99..1.0 + 1e-9).contains(&(volume.bound / optimum)),
                "{seed} {rule:?}: {}",
                volume.bound / optimum
            );
            assert_eq!(cover.best, volume.bound);

            let cost: f64 =
                cover.costs.iter().zip(&volume.mean_solution).map(|(cost, mean)| cost * mean).sum();
            let mut shortfalls = [0.0; ROWS];
            cover.subgradient(&volume.mean_solution, &mut shortfalls);
            assert!((cost / optimum - 1.0).abs() < 0.1, "{seed} {rule:?}: {}", cost / optimum);
            assert!(shortfalls.iter().all(|&shortfall| shortfall < 0.15), "{seed} {rule:?}: {shortfalls:?}");
        }
    }
}

#[test]
fn projected_steps_near_the_optimum_of_the_linear_program() {
    for seed in 0..10 {
        let (mut cover, run) = (Cover::random(seed), Run::unlimited());
        let parameters = subgradient::Parameters { steps: 2_000, halving_steps: 3.0 };
        let domains = [Domain::UpTo(f64::INFINITY); ROWS];
        run.complete(parameters.ascend(&mut cover, vec![0.0; ROWS], &domains, COLUMNS, &run)).unwrap();
        assert!((0.99..1.0 + 1e-9).contains(&(cover.best / cover.optimum())), "{seed}");
    }
}

/// The mix of columns whose highest row is lowest. The rows' multipliers sum to 1.
struct Game {
    columns: Vec<[f64; ROWS]>,
    best: f64,
}

impl Subproblem for Game {
    async fn solve(&mut self, shares: &[f64], solution: &mut [f64]) -> Result<Evaluation, Stopped> {
        let cost = |column: &[f64; ROWS]| column.iter().zip(shares).map(|(a, b)| a * b).sum::<f64>();
        let cheapest = self.columns.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
        solution.copy_from_slice(cheapest);
        let bound = cost(cheapest) / shares.iter().sum::<f64>();
        self.best = self.best.max(bound);
        Ok(Evaluation { bound, work: 1 })
    }

    fn subgradient(&self, solution: &[f64], direction: &mut [f64]) {
        direction.copy_from_slice(solution);
    }
}

#[test]
fn exponentiated_steps_near_the_value_of_a_game() {
    for seed in 0..10 {
        let (mut rng, run) = (seeded(seed), Run::unlimited());
        let columns = (0..COLUMNS).map(|_| std::array::from_fn(|_| rng.random())).collect();
        let mut game = Game { columns, best: 0.0 };

        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let peak = problem.add_var(1.0, (0.0, 1.0));
        let mix: Vec<_> = (0..COLUMNS).map(|_| problem.add_var(0.0, (0.0, 1.0))).collect();
        problem.add_constraint(Vec::from_iter(mix.iter().map(|&share| (share, 1.0))), Eq, 1.0);
        for row in 0..ROWS {
            let terms = mix.iter().zip(&game.columns).map(|(&share, column)| (share, column[row]));
            problem.add_constraint(Vec::from_iter(terms.chain([(peak, -1.0)])), Le, 0.0);
        }

        let parameters = subgradient::Parameters { steps: 2_000, halving_steps: 30.0 };
        run.complete(parameters.ascend(&mut game, vec![1.0; ROWS], &[Domain::Share; ROWS], ROWS, &run))
            .unwrap();
        assert!(
            (0.99..1.0 + 1e-9)
                .contains(&(game.best / problem.solve().unwrap().into_solution().unwrap().objective())),
            "{seed}"
        );
    }
}
