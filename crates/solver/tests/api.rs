//! The crate as its users call it.

use std::time::Duration;

use rand::RngExt;
use trunkline_solver::{Expression, ModelFormat, Options, Problem, Sense, Status, Var};

/// With its optimum, by enumeration.
fn knapsack(seed: u64) -> (Problem, Vec<Var>, f64) {
    let (mut rng, mut problem) = (trunkline_run::seeded(seed), Problem::new());
    let items: Vec<[f64; 2]> = (0..10).map(|_| [0; 2].map(|_| rng.random_range(1..40).into())).collect();
    let taken = Vec::from_iter((0..items.len()).map(|item| problem.add_binary(format!("take{item}"))));
    let total = |of: usize| items.iter().zip(&taken).map(|(item, &take)| item[of] * take).sum::<Expression>();
    problem.add_constraint("weight", (total(0) + 7.0).at_most(97.0));
    problem.set_objective(Sense::Maximise, total(1) - 5.0);
    let sum = |set: usize, of: usize| {
        (0..10).filter(|item| set >> item & 1 == 1).map(|item| items[item][of]).sum::<f64>()
    };
    let optimum = (0..1 << 10).filter(|&set| sum(set, 0) <= 90.0).map(|set| sum(set, 1)).fold(0.0, f64::max);
    (problem, taken, optimum - 5.0)
}

#[test]
fn knapsacks_agree_with_enumeration_also_by_way_of_a_file() {
    for seed in 0..50 {
        let (problem, _, optimum) = knapsack(seed);
        let reread = |format| Problem::read(format, &problem.write(format, "A test")).unwrap().0;
        for problem in [&reread(ModelFormat::Mps), &reread(ModelFormat::Lp), &problem] {
            let solution = problem.solve(&Options::new()).unwrap();
            assert_eq!((solution.status(), solution.objective()), (Status::Optimal, Some(optimum)));
            assert!(solution.bound().unwrap() >= optimum && solution.gap().unwrap() <= 1e-4);
        }
    }
}

#[test]
fn duals_and_reduced_costs_are_rates_of_change() {
    let mut problem = Problem::new();
    let [x, y] = ["x", "y"].map(|name| problem.add_continuous(name, 0.0..));
    let need = problem.add_constraint("need", (2.0 * x + y).at_least(8.0));
    problem.set_objective(Sense::Minimise, 3.0 * x + 2.0 * y);
    let solution = problem.solve(&Options::new()).unwrap();
    assert_eq!(
        [solution.objective(), solution.dual(need), solution.reduced_cost(y)],
        [12.0, 1.5, 0.5].map(Some)
    );
}

#[test]
fn each_ending_has_its_status() {
    let mut problem = Problem::new();
    let x = problem.add_integer("x", ..);
    problem.set_objective(Sense::Minimise, x);
    let ending = |problem: &Problem, options| problem.solve(&options).map(|it| (it.status(), it.objective()));
    assert_eq!(ending(&problem, Options::new()), Ok((Status::Unbounded, None)));
    problem.set_range(x, 0.2..=0.8);
    assert_eq!(ending(&problem, Options::new()), Ok((Status::Infeasible, None)));

    let (problem, taken, _) = knapsack(1);
    let at_once = Options::new().time_limit_by(|| 0.0, Duration::ZERO).start([(taken[0], 0.0)]);
    assert_eq!(ending(&problem, at_once), Ok((Status::TimeLimit, Some(-5.0))));
}

#[test]
fn numbers_that_cannot_be_solved_with_are_refused_by_name() {
    for bad in [f64::NAN, f64::INFINITY] {
        let (mut in_row, taken, _) = knapsack(1);
        let (mut in_cost, mut in_range) = (in_row.clone(), in_row.clone());
        in_row.add_constraint("odd", (bad * taken[0]).at_most(1.0));
        in_cost.set_objective(Sense::Minimise, taken[1] * bad + taken[2]);
        in_range.set_range(taken[3], bad..);
        for (problem, name) in [(in_row, "odd: "), (in_cost, "take1: "), (in_range, "take3: ")] {
            let refusal = problem.solve(&Options::new()).unwrap_err().to_string();
            assert!(refusal.starts_with(name), "{refusal}");
        }
    }
}
