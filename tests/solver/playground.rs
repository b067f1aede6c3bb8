//! What the playground shows, against the model's own data and microlp.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;
use serde_json::json;
use trunkline::Status;
use trunkline::unstable::api::playground::{Exploration, Switches, explore};
use trunkline_run::{Rng, Run};
use trunkline_solver::lp::{Algorithm, Pricing};
use trunkline_solver::mip::BranchingRule;
use trunkline_solver::model::{Constraint, Model, Sense, Variable};
use trunkline_solver::step::{Goal, Step, Tableau};

use crate::mixed::{boxed_model, knapsacks};
use crate::models::*;

const TEXTBOOK: Switches = Switches {
    relax: false,
    algorithm: Algorithm::Primal,
    pricing: Pricing::Dantzig,
    scaling: false,
    perturbation: false,
    presolve: false,
    cuts: false,
    heuristics: false,
    branching: BranchingRule::MostFractional,
    strong_branching: false,
};

fn random_switches(rng: &mut Rng) -> Switches {
    let rules = [BranchingRule::First, BranchingRule::MostFractional, BranchingRule::PseudoCosts];
    Switches {
        relax: false,
        algorithm: [Algorithm::Primal, Algorithm::Dual][rng.random_range(0..2)],
        pricing: [Pricing::Dantzig, Pricing::Steepest, Pricing::Bland][rng.random_range(0..3)],
        scaling: rng.random(),
        perturbation: rng.random(),
        presolve: rng.random(),
        cuts: rng.random(),
        heuristics: rng.random(),
        branching: rules[rng.random_range(0..3)],
        strong_branching: rng.random(),
    }
}

fn named(mut model: Model) -> Model {
    model.variables.iter_mut().zip(0..).for_each(|(variable, index)| variable.name = format!("x{index}"));
    model.constraints.iter_mut().zip(0..).for_each(|(row, index)| row.name = format!("r{index}"));
    model
}

/// Checks the verdict, that tracing changes nothing, and that the changes lead to the solution.
fn explore_and_check(model: &Model, switches: Switches, seed: u64) -> Exploration {
    let [plain, traced] =
        [0, 100_000].map(|steps| explore(model.clone().into(), switches, steps, Run::unlimited()));
    assert_eq!(plain.outcome, traced.outcome, "seed {seed}");
    let verdict = match traced.outcome.status {
        Status::Infeasible => Truth::Infeasible,
        Status::Unbounded => Truth::Unbounded,
        _ => Truth::Optimal(traced.outcome.bound.unwrap()),
    };
    assert_agree(verdict, ask_microlp(model), seed);
    let steps = &traced.trace.steps;
    assert!(steps.iter().all(|step| step.line.is_some() || step.kind == "end"), "seed {seed}");
    if let Some(table) = traced.outcome.tables.get("variables") {
        let changes = steps.iter().flat_map(|step| &step.changes);
        let replayed: BTreeMap<_, _> = changes.map(|change| (change.name.as_str(), change.amount)).collect();
        for (row, variable) in model.variables.iter().enumerate() {
            let value = replayed.get(variable.name.as_str()).copied().unwrap_or(0.0);
            assert_near(value, table.cell(row, "value").as_number().unwrap(), seed);
        }
    }
    traced
}

fn solver_steps(exploration: &Exploration) -> impl Iterator<Item = Step> {
    exploration
        .trace
        .steps
        .iter()
        .filter_map(|step| serde_json::from_value(json!({&step.kind: step.data})).ok())
}

#[track_caller]
fn assert_near(one: f64, other: f64, seed: u64) {
    assert!((one - other).abs() <= 1e-4 * (1.0 + other.abs()), "seed {seed}: {one} is not {other}");
}

fn wyndor() -> Model {
    let mut model = Model::new(Sense::Maximise);
    model.variables = [3.0, 5.0].map(Variable::continuous).into();
    for (terms, limit) in [([1.0, 0.0], 4.0), ([0.0, 2.0], 12.0), ([3.0, 2.0], 18.0)] {
        model.add_constraint(Constraint::at_most((0..).zip(terms), limit));
    }
    named(model)
}

/// Hillier and Lieberman work this example by hand.
#[test]
fn a_textbook_lp_takes_the_textbook_pivots_and_has_its_ranges() {
    let Exploration { trace, ranges, .. } = explore_and_check(&wyndor(), TEXTBOOK, 0);
    let sentences: Vec<_> = trace.steps.iter().map(|step| step.text.as_str()).collect();
    assert_eq!(
        sentences[..4],
        [
            "At the first corner the objective is 0.",
            "Each unit that x1 rises improves the objective by 5; it is chosen from 2 that gain.",
            "As x1 moves, the slack of r1 is the first of 2 to meet a bound, after 12 ÷ 2 = 6.",
            "In pivot 1, x1 enters the basis and the slack of r1 leaves: the objective is 30.",
        ]
    );
    assert_eq!(trace.steps[6].data["tableau"]["reduced_costs"], json!([0.0, 0.0, 0.0, -1.5, -1.0]));
    let ranges = ranges.unwrap();
    assert_eq!(json!(ranges.costs), json!([[0.0, 7.5], [2.0, null]]));
    assert_eq!(json!(ranges.bounds), json!([[2.0, null], [6.0, 18.0], [12.0, 24.0]]));
}

/// Any move of the variables, with the slacks that follow from it, must leave each row of a tableau at zero.
fn assert_tableau_fits(model: &Model, tableau: &Tableau, rng: &mut Rng, seed: u64) {
    let mut change: Vec<f64> = model.variables.iter().map(|_| small(rng, 5)).collect();
    let gain = model.objective(&change) - model.offset;
    for (index, row) in model.constraints.iter().enumerate() {
        let (sign, limit) = match (row.lower, row.upper) {
            (_, upper) if upper < INF => (-1.0, upper),
            (lower, _) => (1.0, if lower > -INF { lower } else { 0.0 }),
        };
        change.push(sign * row.activity(&change));
        let slack = tableau.values[model.variables.len() + index];
        assert_near(slack, sign * (row.activity(&tableau.values) - limit), seed);
    }
    let effect = |line: &[f64]| line.iter().zip(&change).map(|(entry, by)| entry * by).sum::<f64>();
    for (index, row) in tableau.rows.iter().enumerate() {
        assert_near(effect(row), 0.0, seed);
        (0..)
            .zip(&tableau.basic)
            .for_each(|(other, &basic)| assert_near(row[basic], f64::from(other == index), seed));
    }
    if tableau.goal == Goal::Objective {
        assert_near(effect(&tableau.reduced_costs), gain, seed);
    }
}

#[test]
fn every_tableau_and_ratio_test_follows_from_the_model() {
    let (mut tableaus, mut ratios) = (0, 0);
    for seed in 0..400 {
        let mut rng = rng(seed);
        let (variables, rows) = (rng.random_range(1..9), rng.random_range(0..9));
        let model = named(random_model(&mut rng, variables, rows).0);
        for step in solver_steps(&explore_and_check(&model, random_switches(&mut rng), seed)) {
            match step {
                Step::Basis { tableau, .. } => {
                    assert_tableau_fits(&model, &tableau.unwrap(), &mut rng, seed);
                    tableaus += 1;
                }
                Step::Ratio { leaving: Some(_), length, limits, .. } => {
                    assert_near(length.unwrap(), limits[0].room / limits[0].rate, seed);
                    ratios += 1;
                }
                _ => {}
            }
        }
    }
    assert!(tableaus > 800 && ratios > 200, "{tableaus} {ratios}");
}

#[test]
fn at_the_ends_of_a_range_the_solution_or_the_dual_still_holds() {
    let mut ranged = 0;
    for seed in 0..300 {
        let mut rng = rng(seed);
        let model = named(random_model(&mut rng, 5, 4).0);
        let Exploration { outcome, ranges: Some(ranges), .. } =
            explore_and_check(&model, random_switches(&mut rng), seed)
        else {
            continue;
        };
        let cell = |table: &str, row, column| outcome.tables[table].cell(row, column).as_number().unwrap();
        let ends = |[least, most]: [Option<f64>; 2], now: f64| {
            [least.unwrap_or(now - 50.0), most.unwrap_or(now + 50.0)]
        };
        // Just inside, since at the very end the LP may be on the edge of having no optimum.
        let inside = |end: f64, now: f64| now + 0.999 * (end - now);
        let assert_gain = |changed: &Model, gain: f64| {
            assert_agree(Truth::Optimal(outcome.objective.unwrap() + gain), ask_microlp(changed), seed);
        };
        for (column, variable) in model.variables.iter().enumerate() {
            for cost in ends(ranges.costs[column], variable.cost).map(|end| inside(end, variable.cost)) {
                let mut changed = model.clone();
                changed.variables[column].cost = cost;
                assert_gain(&changed, (cost - variable.cost) * cell("variables", column, "value"));
            }
        }
        for (index, row) in
            model.constraints.iter().enumerate().filter(|(_, row)| row.upper < INF || row.lower > -INF)
        {
            let (activity, dual) =
                (cell("constraints", index, "activity"), cell("constraints", index, "dual"));
            let is_upper = row.upper - activity <= activity - row.lower;
            let now = if is_upper { row.upper } else { row.lower };
            for bound in ends(ranges.bounds[index], now).map(|end| inside(end, now)) {
                let mut changed = model.clone();
                let Constraint { lower, upper, .. } = &mut changed.constraints[index];
                *lower = if is_upper && row.lower < row.upper { *lower } else { bound };
                *upper = if is_upper || row.lower == row.upper { bound } else { *upper };
                assert_gain(&changed, (bound - now) * dual);
            }
        }
        ranged += 1;
    }
    assert!(ranged > 100, "{ranged}");
}

#[test]
fn every_node_of_a_tree_is_split_or_closed_once_and_no_cut_loses_the_optimum() {
    let (mut splits, mut cuts_seen) = (0, 0);
    for seed in 0..250 {
        let mut rng = rng(seed);
        let model = named(if seed % 2 == 0 { knapsacks(&mut rng, 9) } else { boxed_model(&mut rng, 8, 0.8) });
        let switches = random_switches(&mut rng);
        let (exploration, mut open) = (explore_and_check(&model, switches, seed), BTreeSet::new());
        let optimum = exploration.outcome.tables.get("variables").filter(|_| !switches.presolve);
        for step in solver_steps(&exploration) {
            match step {
                Step::Presolve { .. } => open = BTreeSet::from([0]),
                Step::Solve { node, .. } | Step::Narrow { node, .. } => {
                    assert!(open.contains(&node), "seed {seed}")
                }
                Step::Split { node, down, up, .. } => {
                    assert!(open.remove(&node) && open.insert(down) && open.insert(up), "seed {seed}");
                    splits += 1;
                }
                Step::Close { node, .. } => assert!(open.remove(&node), "seed {seed}"),
                Step::Cut { cuts, .. } => {
                    for (cut, table) in cuts.iter().zip(optimum.iter().cycle()) {
                        let term = |&(row, times): &(usize, f64)| {
                            times * table.cell(row, "value").as_number().unwrap()
                        };
                        assert!(cut.terms.iter().map(term).sum::<f64>() <= cut.limit + 1e-6, "seed {seed}");
                        cuts_seen += 1;
                    }
                }
                _ => {}
            }
        }
        assert!(open.is_empty(), "seed {seed}: {open:?} are left open");
    }
    assert!(splits > 300 && cuts_seen > 50, "{splits} {cuts_seen}");
}

#[test]
fn a_capped_trace_says_so() {
    let trace = explore(wyndor().into(), TEXTBOOK, 4, Run::unlimited()).trace;
    assert_eq!((trace.steps.len(), trace.heading.dropped), (5, 5));
    let end = "The trace is capped here, and at least 5 steps later the run ends with a solution at 36, proved optimal.";
    assert_eq!(trace.steps[4].text, end);
}

#[test]
fn the_words_follow_what_the_simplex_did() {
    let said = |model: &Model, switches, words: &str| {
        let trace = explore_and_check(model, switches, 0).trace;
        let steps = trace.steps.iter().filter(|step| step.text.contains(words));
        Vec::from_iter(steps.map(|step| trace.heading.pseudocode[step.line.unwrap()].text.clone()))
    };
    let dual = Switches { algorithm: Algorithm::Dual, ..TEXTBOOK };
    assert_eq!(said(&wyndor(), dual, "the primal takes over").len(), 1);
    assert!(said(&wyndor(), dual, "In pivot 1,")[0].starts_with("Pivot"));

    let mut open_ended = wyndor();
    open_ended.constraints.truncate(2);
    open_ended.constraints.remove(0);
    assert_eq!(said(&open_ended, TEXTBOOK, "Nothing ever stops").len(), 1);

    let mut wide = Model::new(Sense::Minimise);
    wide.variables = (1..=150).map(|cost| Variable::continuous(cost.into())).collect();
    wide.add_constraint(Constraint::at_least((0..150).map(|column| (column, 1.0)), 1.0));
    assert_eq!(said(&named(wide), dual, "Of 150 variables").len(), 1);
}
