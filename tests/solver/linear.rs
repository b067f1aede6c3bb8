use rand::RngExt;
use trunkline_run::{Run, Stopped};
use trunkline_solver::lp::{Algorithm, Certificate, Lp, LpOptions, LpStatus, Pricing};
use trunkline_solver::model::{Constraint, Model, Sense, Variable, merge_terms};

use crate::models::*;

const TOLERANCE: f64 = 1e-6;

const TEXTBOOK: LpOptions = LpOptions {
    algorithm: Algorithm::Primal,
    pricing: Pricing::Steepest,
    scaling: false,
    perturbation: false,
    first_phase: false,
    traced: false,
};

/// Solves, and checks the duals or the certificate against the model's own data.
fn solve_and_verify(lp: &mut Lp, model: &Model) -> Truth {
    let run = Run::unlimited();
    verify(run.complete(lp.solve(&run)).unwrap(), lp, model)
}

fn verify(status: LpStatus, lp: &Lp, model: &Model) -> Truth {
    match (status, lp.certificate()) {
        (LpStatus::Optimal, _) => {
            verify_optimum(lp, model);
            Truth::Optimal(lp.objective())
        }
        (LpStatus::Infeasible, Some(Certificate::Farkas(multipliers))) => {
            assert!(lagrangian(model, multipliers, 0.0) > 0.0, "the certificate proves nothing");
            Truth::Infeasible
        }
        (LpStatus::Unbounded, Some(Certificate::Ray(ray))) => {
            verify_ray(model, ray);
            Truth::Unbounded
        }
        other => panic!("no verdict: {other:?}"),
    }
}

fn least(coefficient: f64, lower: f64, upper: f64) -> f64 {
    if coefficient.abs() < TOLERANCE { 0.0 } else { (coefficient * lower).min(coefficient * upper) }
}

fn reduced_costs(model: &Model, multipliers: &[f64], cost_weight: f64) -> Vec<f64> {
    let mut reduced: Vec<f64> = model.variables.iter().map(|variable| cost_weight * variable.cost).collect();
    for (row, times) in model.constraints.iter().zip(multipliers) {
        row.terms.iter().for_each(|&(index, value)| reduced[index] -= times * value);
    }
    reduced
}

/// By weak duality, `cost_weight × costs` is at least this at every solution.
fn lagrangian(model: &Model, multipliers: &[f64], cost_weight: f64) -> f64 {
    let rows =
        model.constraints.iter().zip(multipliers).map(|(row, &times)| least(times, row.lower, row.upper));
    let reduced = reduced_costs(model, multipliers, cost_weight);
    rows.chain(model.variables.iter().zip(reduced).map(|(v, cost)| least(cost, v.lower, v.upper))).sum()
}

fn verify_optimum(lp: &Lp, model: &Model) {
    let (values, sign) = (lp.values(), model.sense.sign());
    assert!(model.admits(&values, TOLERANCE));
    let duals: Vec<f64> = lp.duals().iter().map(|dual| sign * dual).collect();
    let dual_objective = sign * lagrangian(model, &duals, sign) + model.offset;
    for claim in [lp.objective(), lp.proved_bound(), dual_objective] {
        assert!((claim - model.objective(&values)).abs() <= TOLERANCE * (1.0 + claim.abs()));
    }
    let expected = reduced_costs(model, &lp.duals(), 1.0);
    assert!(
        lp.reduced_costs().iter().zip(expected).all(|(a, b)| (a - b).abs() <= TOLERANCE * (1.0 + b.abs()))
    );
    assert!(
        model
            .constraints
            .iter()
            .enumerate()
            .all(|(i, row)| (row.activity(&values) - lp.activity(i)).abs() < 1e-4)
    );
}

fn verify_ray(model: &Model, ray: &[f64]) {
    let endless = |change: f64, lower: f64, upper: f64| {
        (change < TOLERANCE || upper == INF) && (change > -TOLERANCE || lower == -INF)
    };
    assert!(model.variables.iter().zip(ray).all(|(v, &change)| endless(change, v.lower, v.upper)));
    assert!(model.constraints.iter().all(|row| endless(row.activity(ray), row.lower, row.upper)));
    assert!(model.sense.sign() * (model.objective(ray) - model.offset) < 0.0);
}

#[test]
fn random_lps_agree_with_microlp_under_every_option() {
    let mut verdicts = [0; 3];
    for seed in 0..1_500 {
        let mut rng = rng(seed);
        let size = if seed % 25 == 0 { 90 } else { 12 };
        let (variables, rows) = (rng.random_range(1..size), rng.random_range(0..size));
        let (model, _) = random_model(&mut rng, variables, rows);
        let truth = ask_microlp(&model);
        let phased = LpOptions { first_phase: true, ..LpOptions::default() };
        for options in
            [LpOptions::default(), phased, TEXTBOOK, LpOptions { algorithm: Algorithm::Dual, ..TEXTBOOK }]
        {
            assert_agree(solve_and_verify(&mut Lp::with_options(&model, options), &model), truth, seed);
        }
        verdicts
            [[Truth::Infeasible, Truth::Unbounded].iter().position(|&kind| kind == truth).unwrap_or(2)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 100), "each verdict is exercised: {verdicts:?}");
}

/// Presolve proves nothing itself, so a wrong reduction or postsolve would only show as pivots.
#[test]
fn presolve_leads_to_the_same_verdicts_in_fewer_pivots() {
    let (run, mut pivots) = (Run::unlimited(), [0; 2]);
    for seed in 0..2_000 {
        let mut rng = rng(seed);
        let (variables, rows) = (rng.random_range(1..16), rng.random_range(1..12));
        let (mut model, point) = random_model(&mut rng, variables, rows);
        for row in &mut model.constraints {
            row.terms.truncate(rng.random_range(1..5));
            let shift = if seed % 4 == 0 { small(&mut rng, 2) } else { 0.0 };
            (row.lower, row.upper) = random_bounds(&mut rng, row.activity(&point) + shift);
        }
        let terms = model.constraints[0].terms.iter().map(|&(column, entry)| (column, -2.0 * entry));
        model.add_constraint(Constraint::at_most(
            Vec::from_iter(terms),
            1.0 - 2.0 * model.constraints[0].activity(&point),
        ));
        let (truth, [mut plain, mut presolved]) = (ask_microlp(&model), [(); 2].map(|()| Lp::new(&model)));
        let status = run.complete(presolved.presolve_and_solve(&model, u64::MAX, &run)).unwrap();
        assert_agree(verify(status, &presolved, &model), truth, seed);
        if matches!(solve_and_verify(&mut plain, &model), Truth::Optimal(_)) {
            pivots = [pivots[0] + plain.pivots(), pivots[1] + presolved.pivots()];
        }
    }
    assert!(pivots[0] > 2_000 && pivots[1] < pivots[0] * 2 / 5, "{pivots:?}");
}

#[test]
fn a_huge_reduced_cost_or_distance_still_ends_a_step() {
    for seed in 0..300 {
        let (entry, size) = (rng(seed).random_range(0.3..3.0), rng(!seed).random_range(1e10..1e11));
        for (cost, row, optimum) in [
            (size, Constraint::at_least([(0, entry)], 1.0), size / entry),
            (-1.0, Constraint::at_most([(0, entry)], size), -size / entry),
        ] {
            let model = Model {
                variables: vec![Variable::continuous(cost)],
                constraints: vec![row],
                ..Model::default()
            };
            let (mut lp, run) = (
                Lp::with_options(&model, LpOptions { scaling: false, ..LpOptions::default() }),
                Run::unlimited(),
            );
            assert_eq!(run.complete(lp.solve(&run)), Ok(LpStatus::Optimal), "seed {seed}");
            assert_agree(Truth::Optimal(lp.objective()), Truth::Optimal(optimum), seed);
        }
    }
}

#[test]
fn a_live_lp_follows_every_kind_of_edit() {
    for seed in 0..200 {
        let mut rng = rng(seed);
        let (mut model, mut point) = random_model(&mut rng, 10, 10);
        let mut lp = Lp::new(&model);
        let mut earlier = lp.basis();
        for _ in 0..12 {
            let (column, row) =
                (rng.random_range(0..point.len()), rng.random_range(0..model.constraints.len()));
            match rng.random_range(0..7) {
                0 => {
                    let variable = &mut model.variables[column];
                    (variable.lower, variable.upper) = random_bounds(&mut rng, point[column]);
                    lp.set_bounds(column, variable.lower, variable.upper);
                }
                1 => {
                    let constraint = &mut model.constraints[row];
                    (constraint.lower, constraint.upper) =
                        random_bounds(&mut rng, constraint.activity(&point));
                    lp.set_row_bounds(row, constraint.lower, constraint.upper);
                }
                2 => {
                    model.variables[column].cost = small(&mut rng, 9);
                    lp.set_cost(column, model.variables[column].cost);
                }
                3 => {
                    model.add_constraint(random_row(&mut rng, &point));
                    lp.add_rows(model.constraints.last());
                }
                4 => {
                    let variable = Variable::continuous(small(&mut rng, 9)).within(0.0, 5.0);
                    let entries = merge_terms(vec![(row, small(&mut rng, 5)), (0, small(&mut rng, 5))]);
                    entries
                        .iter()
                        .for_each(|&(row, value)| model.constraints[row].terms.push((point.len(), value)));
                    model.add_variable(variable.clone());
                    point.push(0.0);
                    lp.add_columns(&[(variable, entries)]);
                }
                5 if row > 0 => {
                    model.constraints.remove(row);
                    lp.remove_rows(|other| other == row);
                }
                _ => {
                    let present = lp.basis();
                    lp.set_basis(&std::mem::replace(&mut earlier, present));
                }
            }
            assert_agree(solve_and_verify(&mut lp, &model), ask_microlp(&model), seed);
        }
    }
}

/// Assignment is as degenerate as LPs come.
fn assignment(size: usize, seed: u64) -> Model {
    let (mut rng, mut model) = (rng(seed), Model::new(Sense::Minimise));
    model.variables = (0..size * size).map(|_| Variable::continuous(small(&mut rng, 30))).collect();
    for line in 0..size {
        model.add_constraint(Constraint::equal((0..size).map(|other| (line * size + other, 1.0)), 1.0));
        model.add_constraint(Constraint::equal((0..size).map(|other| (other * size + line, 1.0)), 1.0));
    }
    model
}

#[test]
fn a_warm_start_takes_a_fraction_of_the_pivots() {
    let mut model = assignment(60, 1);
    let mut lp = Lp::new(&model);
    solve_and_verify(&mut lp, &model);
    let (cold, chosen) = (lp.pivots(), lp.values().iter().position(|&value| value > 0.5).unwrap());
    model.variables[chosen].upper = 0.0;
    lp.set_bounds(chosen, 0.0, 0.0);
    assert_agree(solve_and_verify(&mut lp, &model), ask_microlp(&model), 1);
    assert!(lp.pivots() - cold < cold / 4);
}

#[test]
fn beales_example_does_not_cycle() {
    let mut model = Model::new(Sense::Minimise);
    model.variables = [-0.75, 150.0, -0.02, 6.0].map(Variable::continuous).into();
    model.add_constraint(Constraint::at_most((0..).zip([0.25, -60.0, -0.04, 9.0]), 0.0));
    model.add_constraint(Constraint::at_most((0..).zip([0.5, -90.0, -0.02, 3.0]), 0.0));
    model.add_constraint(Constraint::at_most([(2, 1.0)], 1.0));
    assert_agree(solve_and_verify(&mut Lp::with_options(&model, TEXTBOOK), &model), Truth::Optimal(-0.05), 0);
}

#[test]
fn the_scale_of_the_costs_does_not_change_the_solution() {
    let model = assignment(25, 2);
    let Truth::Optimal(optimum) = ask_microlp(&model) else { panic!("an assignment exists") };
    for factor in [1e-9, 1e9] {
        let (mut scaled, run) = (model.clone(), Run::unlimited());
        scaled.variables.iter_mut().for_each(|variable| variable.cost *= factor);
        let mut lp = Lp::new(&scaled);
        assert_eq!(run.complete(lp.solve(&run)), Ok(LpStatus::Optimal));
        assert_agree(Truth::Optimal(model.objective(&lp.values())), Truth::Optimal(optimum), 2);
    }
}

#[test]
fn an_interrupted_solve_has_a_valid_bound_and_goes_on() {
    let mut model = assignment(30, 3);
    model.variables.iter_mut().for_each(|variable| variable.upper = 1.0);
    let Truth::Optimal(optimum) = ask_microlp(&model) else { panic!("an assignment exists") };
    let (mut lp, run, stopped) = (Lp::new(&model), Run::unlimited(), Run::unlimited());
    stopped.stop();
    assert_eq!(stopped.complete(lp.solve(&stopped)), Err(Stopped));
    let first_bound = lp.proved_bound();
    while run.complete(lp.solve_within(7, &run)) == Ok(LpStatus::PivotLimit) {
        assert!((first_bound..=optimum + TOLERANCE).contains(&lp.proved_bound()));
    }
    assert_agree(Truth::Optimal(lp.objective()), Truth::Optimal(optimum), 3);
}
