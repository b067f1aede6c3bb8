//! Seeded random models, and microlp's verdict on them.

use rand::{RngExt, SeedableRng};
use trunkline::Status;
use trunkline::unstable::api::second_opinion;
use trunkline_run::{Rng, Run};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

pub const INF: f64 = f64::INFINITY;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Truth {
    Optimal(f64),
    Infeasible,
    Unbounded,
}

pub fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

pub fn small(rng: &mut Rng, reach: i32) -> f64 {
    f64::from(rng.random_range(-reach..=reach))
}

/// Free, fixed, one-sided or boxed, around `inside`.
pub fn random_bounds(rng: &mut Rng, inside: f64) -> (f64, f64) {
    let (lower, upper) = (inside - small(rng, 3).abs(), inside + small(rng, 3).abs());
    match rng.random_range(0..12) {
        0 => (-INF, INF),
        1 => (inside, inside),
        2..=3 => (-INF, upper),
        4..=6 => (lower, INF),
        _ => (lower, upper),
    }
}

/// A row that `point` nearly always meets. Small whole numbers make ties and degeneracy common.
pub fn random_row(rng: &mut Rng, point: &[f64]) -> Constraint {
    let terms: Vec<_> =
        (0..rng.random_range(1..=6)).map(|_| (rng.random_range(0..point.len()), small(rng, 7))).collect();
    let mut row = Constraint::equal(terms, 0.0);
    let miss = if rng.random_bool(0.06) { small(rng, 20) } else { 0.0 };
    (row.lower, row.upper) = random_bounds(rng, row.activity(point) + miss);
    row
}

/// A model, and a whole point within its variables' bounds.
pub fn random_model(rng: &mut Rng, variables: usize, rows: usize) -> (Model, Vec<f64>) {
    let mut model = Model::new(if rng.random_bool(0.5) { Sense::Minimise } else { Sense::Maximise });
    model.offset = small(rng, 5);
    let point: Vec<f64> = (0..variables).map(|_| small(rng, 4)).collect();
    for &inside in &point {
        let (lower, upper) = random_bounds(rng, inside);
        model.add_variable(Variable::continuous(small(rng, 9)).within(lower, upper));
    }
    model.constraints = (0..rows).map(|_| random_row(rng, &point)).collect();
    (model, point)
}

pub fn ask_microlp(model: &Model) -> Truth {
    let outcome = second_opinion(model, &Run::unlimited());
    match outcome.status {
        Status::Optimal => Truth::Optimal(outcome.objective.unwrap()),
        Status::Infeasible => Truth::Infeasible,
        Status::Unbounded => Truth::Unbounded,
        _ => panic!("microlp gave no verdict: {:?}", outcome.warnings),
    }
}

#[track_caller]
pub fn assert_agree(ours: Truth, theirs: Truth, seed: u64) {
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-6 * (1.0 + b.abs());
    let agree =
        matches!((ours, theirs), (Truth::Optimal(a), Truth::Optimal(b)) if close(a, b)) || ours == theirs;
    assert!(agree, "seed {seed}: we say {ours:?}, the truth is {theirs:?}");
}
