//! Small models with coefficients from 1e-3 to 1e7, and a solution that meets each row exactly in decimals.

use rand::RngExt;
use trunkline_run::{Rng, Run};
use trunkline_solver::lp::{Lp, LpOptions, LpStatus};
use trunkline_solver::mip::{self, MipOptions, MipStatus, NoHooks};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use crate::models::{INF, rng, small};

/// The double nearest to `digits` × 10^`exponent`, as a file would give it.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap()
}

/// Values are drawn in hundredths and coefficients in thousandths, so that each row's sum is a whole number.
/// In a third of the models, each continuous variable then gets a unit of its own.
fn planted_model(rng: &mut Rng) -> (Model, Vec<f64>) {
    let (count, is_rescaled) = (rng.random_range(4..=20), rng.random_bool(1.0 / 3.0));
    let mut model = Model::new(if rng.random_bool(0.8) { Sense::Minimise } else { Sense::Maximise });
    let (mut hundredths, mut units) = (Vec::new(), Vec::new());
    for index in 0..count {
        let integer = index == 0 || rng.random_bool(0.5);
        let step = if integer { 100 } else { [100, 25, 10][rng.random_range(0..3)] };
        let value = if rng.random_bool(0.3) { 0 } else { step * rng.random_range(0..=600 / step) };
        let unit = if is_rescaled && !integer { rng.random_range(-6..=6) } else { 0 };
        let room = [0, 0, 100, 500, 10_000][rng.random_range(0..5)];
        let is_unbounded = rng.random_bool(0.15);
        // A variable with no upper bound must cost something, or the model might have no optimum.
        let cost = if is_unbounded { model.sense.sign() * small(rng, 12).abs() } else { small(rng, 12) };
        let upper = if is_unbounded { INF } else { decimal(value + room, unit - 2) };
        model.add_variable(Variable {
            integer,
            ..Variable::continuous(decimal(cost as i64, -unit)).within(0.0, upper)
        });
        hundredths.push(value);
        units.push(unit);
    }
    let (widest, equation_share) = (rng.random_range(6..=10), [0.3, 0.5, 0.8][rng.random_range(0..3)]);
    for _ in 0..rng.random_range(3..=count + 2) {
        let (mut terms, mut sum) = (Vec::new(), 0);
        let length = rng.random_range(2..=count.min(6));
        for variable in rand::seq::index::sample(rng, count, length) {
            let sign = if rng.random_bool(0.5) { 1 } else { -1 };
            let thousandths = sign * rng.random_range(1..=9) * 10_i64.pow(rng.random_range(0..widest));
            terms.push((variable, decimal(thousandths, -3 - units[variable])));
            sum += thousandths * hundredths[variable];
        }
        let slack = [0, 0, 100_000, 1_000_000][rng.random_range(0..4)];
        model.add_constraint(match rng.random_bool(equation_share) {
            true => Constraint::equal(terms, decimal(sum, -5)),
            false if rng.random_bool(0.5) => Constraint::at_most(terms, decimal(sum + slack, -5)),
            false => Constraint::at_least(terms, decimal(sum - slack, -5)),
        });
    }
    (model, hundredths.into_iter().zip(units).map(|(value, unit)| decimal(value, unit - 2)).collect())
}

/// `PLANTED_MODELS` sets how many models there are.
#[test]
fn no_claim_is_false_and_nearly_all_optima_are_proved() {
    let count = std::env::var("PLANTED_MODELS").map_or(2_000, |count| count.parse().unwrap());
    let (mut proved, mut false_claims) = (0, Vec::new());
    for seed in 0..count {
        let ((model, planted), run) = (planted_model(&mut rng(seed)), Run::unlimited());
        assert!(model.admits(&planted, 1e-8), "seed {seed}");
        // Without heuristics, no early solution hides a false step.
        let options = MipOptions {
            gap: 1e-4,
            exacting: true,
            node_limit: 20_000,
            diving: seed % 4 != 0,
            neighbourhoods: seed % 4 != 0,
            ..MipOptions::default()
        };
        let result = run.complete(mip::solve(&model, &options, &mut NoHooks, &run));
        let known = model.objective(&planted);
        let passes = model.sense.sign() * (result.bound - known) > 1e-6 * (1.0 + known.abs());
        let is_broken = result.solution.is_some_and(|(values, _)| !model.admits(&values, 1e-6));
        if passes || is_broken || matches!(result.status, MipStatus::Infeasible | MipStatus::Unbounded) {
            false_claims.push(seed);
        }
        proved += u64::from(result.status == MipStatus::Optimal);
    }
    println!("{proved} of {count} proved, {} false claims", false_claims.len());
    assert!(false_claims.is_empty(), "seeds {false_claims:?}");
    assert!(100 * proved >= 98 * count, "only {proved} of {count} are proved");
}

/// 1e-11·x − y = 1 needs a pivot far below the usual tolerances.
#[test]
fn a_tiny_coefficient_neither_hides_a_solution_nor_a_bound() {
    for (most, sense) in [(INF, Sense::Minimise), (1.0, Sense::Maximise)] {
        let (mut model, run) = (Model::new(sense), Run::unlimited());
        model.variables = vec![Variable::continuous(1.0), Variable::continuous(0.0).within(0.0, most)];
        model.add_constraint(Constraint::equal([(0, 1e-11), (1, -1.0)], 1.0));
        let mut lp = Lp::with_options(&model, LpOptions { scaling: false, ..LpOptions::default() });
        assert_eq!(run.complete(lp.solve(&run)), Ok(LpStatus::Optimal));
        let optimum = if sense == Sense::Minimise { 1e11 } else { 2e11 };
        assert!((lp.proved_bound() / optimum - 1.0).abs() < 1e-9);
    }
}
