//! The rows that are named for an infeasible model, judged by microlp.

use rand::RngExt;
use trunkline::unstable::api::second_opinion;
use trunkline::unstable::api::{Outcome, Source, Status};
use trunkline_run::Run;
use trunkline_solver::format::ModelFile;
use trunkline_solver::model::{Constraint, Model, Variable};
use trunkline_testing::{at_fault, rng, solve_for_ticks, solve_model};

/// Half the models have integers, and rows of even coefficients that only fractions can meet.
fn random_model(seed: u64) -> Model {
    let (mut rng, mut model) = (rng(seed), Model::default());
    let mut whole = |most: i32| f64::from(rng.random_range(-most..=most));
    for index in 0..6 {
        let variable = Variable { integer: seed % 2 == 1 && index < 5, ..Variable::continuous(whole(3)) };
        model.add_variable(variable.within(-4.0, 5.0));
    }
    for index in 0..9 {
        let terms: Vec<_> = (0..6).map(|variable| (variable, 2.0 * whole(3) * whole(1))).collect();
        let side = whole(9);
        let row =
            if whole(2) == 0.0 { Constraint::equal(terms, side) } else { Constraint::at_most(terms, side) };
        model.add_constraint(row.named(format!("r{index}")));
    }
    model
}

fn named_rows(outcome: &Outcome) -> Vec<usize> {
    let rows: Vec<_> = outcome.at_fault.iter().map(|place| place.row.unwrap() - 1).collect();
    let names: Vec<_> = rows.iter().map(|row| format!("r{row}")).collect();
    assert!(outcome.reasons[0].ends_with(&format!(": {}.", names.join(", "))), "{:?}", outcome.reasons);
    rows
}

fn can_hold(model: &Model, rows: impl Iterator<Item = usize>) -> bool {
    let part =
        Model { constraints: rows.map(|row| model.constraints[row].clone()).collect(), ..model.clone() };
    match second_opinion(&part, &Run::unlimited()).status {
        Status::Infeasible => false,
        Status::Optimal | Status::Feasible => true,
        status => panic!("{status:?}"),
    }
}

#[test]
fn the_named_rows_conflict_and_none_can_be_spared() {
    let mut infeasible = [0; 2];
    for seed in 0..300 {
        let (model, outcome) = (random_model(seed), solve_model(random_model(seed)));
        if outcome.status != Status::Infeasible {
            continue;
        }
        infeasible[usize::from(model.has_integers())] += 1;
        let rows = named_rows(&outcome);
        assert!(outcome.reasons.len() == 1 && !can_hold(&model, rows.iter().copied()), "seed {seed}");
        for spared in &rows {
            assert!(can_hold(&model, rows.iter().copied().filter(|row| row != spared)), "seed {seed}");
        }
    }
    assert!(infeasible.iter().all(|&count| count > 20), "{infeasible:?}");
}

#[test]
fn when_time_runs_out_the_rows_still_conflict_and_the_result_says_so() {
    let mut cut_short = 0;
    for (seed, ticks) in (0..40).flat_map(|seed| [5, 10, 20, 40].map(|ticks| (seed, ticks))) {
        let source = Source::Model(ModelFile { model: random_model(seed), warnings: Vec::new() });
        let outcome = solve_for_ticks(&source, "best", ticks).unwrap();
        if let [_, caveat] = &outcome.reasons[..] {
            assert!(outcome.status == Status::Infeasible && caveat.starts_with("The time ran out"));
            assert!(!can_hold(&random_model(seed), named_rows(&outcome).into_iter()), "seed {seed}");
            cut_short += 1;
        }
    }
    assert!(cut_short > 5, "{cut_short}");
}

#[test]
fn a_variable_whose_bounds_leave_it_no_value_is_named() {
    for (variable, cause) in [
        (Variable::continuous(0.0).within(2.0, 1.0), "The lower bound of \"x\" is above"),
        (Variable::integer(0.0).within(0.2, 0.8), "No whole number lies within the bounds of \"x\""),
    ] {
        let outcome = solve_model(Model { variables: vec![variable.named("x")], ..Model::default() });
        assert!(outcome.reasons[0].starts_with(cause), "{:?}", outcome.reasons);
        assert_eq!(at_fault(&outcome), ["variables 1"]);
    }
}
