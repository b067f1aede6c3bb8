use rand::RngExt;
use rand::seq::index::sample;
use trunkline::unstable::api::Source;
use trunkline_run::{Pending, Rng, Run};
use trunkline_solver::mip::{self, ExternalIncumbent, Hooks, MipOptions, MipResult, MipStatus, NoHooks};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};
use trunkline_testing::{assert_proves, options, solve_in_team, solve_model};

use crate::models::*;

fn solve(model: &Model, options: &MipOptions, hooks: &mut dyn Hooks) -> MipResult {
    let run = Run::unlimited();
    run.complete(mip::solve(model, options, hooks, &run))
}

/// Checks that the solution is one, and that the bound meets it.
fn verdict(model: &Model, result: MipResult) -> Truth {
    match (result.status, result.solution) {
        (MipStatus::Optimal, Some((values, objective))) => {
            assert!(model.admits(&values, 1e-6));
            assert!((result.bound - objective).abs() <= 1e-6 * (1.0 + objective.abs()));
            Truth::Optimal(model.objective(&values))
        }
        (MipStatus::Infeasible, None) => Truth::Infeasible,
        (MipStatus::Unbounded, None) => Truth::Unbounded,
        other => panic!("no verdict: {other:?}"),
    }
}

/// Everything on, everything off, and cuts with no heuristic to hide an invalid one.
fn option_sets() -> [MipOptions; 3] {
    let cuts_only = MipOptions { diving: false, neighbourhoods: false, ..MipOptions::default() };
    let plain = MipOptions { presolve: false, cuts: false, strong_branching: false, ..cuts_only.clone() };
    [MipOptions::default(), cuts_only, plain]
}

fn enumerate(model: &Model) -> Truth {
    let mut values: Vec<f64> = model.variables.iter().map(|variable| variable.lower).collect();
    let (sign, mut best) = (model.sense.sign(), INF);
    loop {
        if model.constraints.iter().all(|row| row.violation(&values) <= 1e-9) {
            best = best.min(sign * model.objective(&values));
        }
        let Some(next) = (0..values.len()).find(|&index| values[index] < model.variables[index].upper) else {
            return if best == INF { Truth::Infeasible } else { Truth::Optimal(sign * best) };
        };
        values[next] += 1.0;
        (0..next).for_each(|index| values[index] = model.variables[index].lower);
    }
}

pub fn boxed_model(rng: &mut Rng, variables: usize, integer_share: f64) -> Model {
    let rows = rng.random_range(1..=variables);
    let (mut model, point) = random_model(rng, variables, rows);
    for (variable, inside) in model.variables.iter_mut().zip(point) {
        variable.integer = rng.random_bool(integer_share);
        (variable.lower, variable.upper) =
            (variable.lower.max(inside - 2.0), variable.upper.min(inside + 1.0));
    }
    model
}

pub fn knapsacks(rng: &mut Rng, items: usize) -> Model {
    let mut model = Model::new(Sense::Maximise);
    model.variables =
        (0..items).map(|_| Variable::binary(f64::from(rng.random_range(200..600)) / 4.0)).collect();
    for _ in 0..3 {
        let weights: Vec<f64> = (0..items).map(|_| f64::from(rng.random_range(-10..60))).collect();
        model.add_constraint(Constraint::at_most(
            (0..).zip(weights.clone()),
            weights.iter().sum::<f64>() * 0.4,
        ));
    }
    model
}

/// Production with set-up costs: flows, variable bounds and big-M rows.
fn lot_sizing(rng: &mut Rng, periods: usize) -> Model {
    let (mut model, mut stock) = (Model::new(Sense::Minimise), None);
    for _ in 0..periods {
        let made = model.add_variable(Variable::continuous(rng.random_range(1.0..3.0)));
        let open = model.add_variable(Variable::integer(rng.random_range(20.0..90.0)).within(0.0, 2.0));
        let kept = model.add_variable(Variable::continuous(rng.random_range(0.2..1.5)));
        model.add_constraint(Constraint::at_most([(made, 1.0), (open, -rng.random_range(20.0..70.0))], 0.0));
        let inflow = stock.replace(kept).map(|before| (before, 1.0));
        model.add_constraint(Constraint::equal(
            [(made, 1.0), (kept, -1.0)].into_iter().chain(inflow),
            rng.random_range(0.0..35.0),
        ));
    }
    model
}

fn agree_on(seeds: u64, model_of: impl Fn(&mut Rng) -> Model, oracle: fn(&Model) -> Truth) {
    for seed in 0..seeds {
        let model = model_of(&mut rng(seed));
        let (truth, mut debug_solution) = (oracle(&model), None);
        // The plain search's optimum is the debug solution of the others.
        for options in option_sets().into_iter().rev() {
            let result = solve(
                &model,
                &MipOptions { debug_solution: debug_solution.clone(), ..options },
                &mut NoHooks,
            );
            debug_solution = debug_solution.or_else(|| result.solution.clone().map(|(values, _)| values));
            assert_agree(verdict(&model, result), truth, seed);
        }
    }
}

#[cfg(debug_assertions)]
#[test]
#[should_panic(expected = "cuts off the debug_solution")]
fn a_false_cut_is_caught_by_the_witness() {
    let model = knapsacks(&mut rng(5), 13);
    let debug_solution =
        solve(&model, &MipOptions::default(), &mut NoHooks).solution.map(|(values, _)| values);
    let one_item = Constraint::at_most((0..13).map(|item| (item, 1.0)), 1.0);
    let mut planner = Planner { hidden_rows: vec![one_item], ..Planner::default() };
    solve(&model, &MipOptions { debug_solution, ..MipOptions::default() }, &mut planner);
}

#[test]
fn integer_programs_agree_with_enumeration() {
    agree_on(800, |rng| boxed_model(rng, 7, 1.0), enumerate);
}

#[test]
fn knapsacks_agree_with_enumeration() {
    agree_on(120, |rng| knapsacks(rng, 13), enumerate);
}

/// Packing, covering and partitioning rows, some with negated literals, beside a general integer.
fn set_rows(rng: &mut Rng, items: usize) -> Model {
    let mut model = Model::new(Sense::Maximise);
    model.variables = Vec::from_iter((0..items).map(|_| Variable::binary(rng.random_range(5..9).into())));
    model.variables[0].upper = 3.0;
    for _ in 0..2 * items {
        let size = rng.random_range(2..4);
        let chosen = sample(rng, items, size).into_iter();
        let terms = Vec::from_iter(chosen.map(|item| (item, if rng.random_bool(0.15) { -1.0 } else { 1.0 })));
        let most = 1.0 - terms.iter().filter(|term| term.1 < 0.0).count() as f64;
        model.add_constraint(Constraint::between(
            if rng.random_bool(0.05) { most } else { -INF },
            terms,
            most,
        ));
    }
    model
}

#[test]
fn cliques_and_odd_cycles_agree_with_enumeration() {
    agree_on(300, |rng| set_rows(rng, 11), enumerate);
}

/// Items go into alike bins, with general integers on a ring beside them. One model in four is slightly asymmetric.
fn symmetric(rng: &mut Rng) -> Model {
    const BINS: usize = 4;
    const ITEMS: usize = 6;
    let mut model = Model::new(Sense::Maximise);
    let sizes = Vec::from_iter((0..ITEMS).map(|_| f64::from(rng.random_range(11..40))));
    let worths = Vec::from_iter(sizes.iter().map(|size| size + f64::from(rng.random_range(0..4))));
    let (room, step) = (f64::from(rng.random_range(20..35)), f64::from(rng.random_range(5..12)));
    for _ in 0..BINS {
        model.variables.extend(worths.iter().map(|&worth| Variable::binary(worth)));
        model.variables.push(Variable::integer(-0.7 * step).within(0.0, 3.0));
    }
    let (at, is_ring) = (|bin: usize, item: usize| bin % BINS * (ITEMS + 1) + item, rng.random_bool(0.5));
    for bin in 0..BINS {
        let load = (0..ITEMS).map(|item| (at(bin, item), sizes[item]));
        model.add_constraint(Constraint::at_most(load.chain([(at(bin, ITEMS), -step)]), room));
        if is_ring {
            model
                .add_constraint(Constraint::at_most([(at(bin, ITEMS), 1.0), (at(bin + 1, ITEMS), 2.0)], 4.0));
        }
    }
    for item in 0..ITEMS {
        model.add_constraint(Constraint::at_most((0..BINS).map(|bin| (at(bin, item), 1.0)), 1.0));
    }
    if rng.random_bool(0.25) {
        model.constraints[0].upper += 4.0;
    }
    model
}

#[test]
fn symmetry_saves_nodes_and_loses_no_optimum() {
    let [_, _, plain] = option_sets();
    let mut nodes = [0, 0];
    for seed in 0..60 {
        let model = symmetric(&mut rng(seed));
        let truth = ask_microlp(&model);
        for symmetry in [false, true] {
            let result = solve(
                &model,
                &MipOptions { symmetry, presolve: seed % 2 == 0, ..plain.clone() },
                &mut NoHooks,
            );
            nodes[usize::from(symmetry)] += result.nodes;
            assert_agree(verdict(&model, result), truth, seed);
        }
    }
    assert!(3 * nodes[1] < 2 * nodes[0], "{nodes:?}");
}

#[test]
fn searches_that_share_a_tree_prove_what_one_does() {
    let mut shared = 0;
    for seed in 0..90 {
        let model =
            [symmetric, |rng: &mut Rng| knapsacks(rng, 35), |rng: &mut Rng| boxed_model(rng, 30, 0.8)]
                [seed % 3](&mut rng(seed as u64));
        let alone = solve_model(model.clone());
        let options = options! { threads: 2 + seed % 2, ..options("best") };
        let (outcome, has_joined) = solve_in_team(&Source::Model(model.into()), &options);
        assert_proves(&outcome, alone.objective);
        shared += u32::from(has_joined);
    }
    assert!(shared > 30, "{shared}");
}

/// Market split problems (Cornuéjols and Dawande 1999) take enough nodes for plunges to backtrack and cuts to be dropped.
#[test]
fn a_long_search_agrees_with_enumeration() {
    const ITEMS: usize = 19;
    for seed in 0..4 {
        let (mut rng, mut model) = (rng(seed), Model::new(Sense::Minimise));
        model.variables = vec![Variable::binary(0.0); ITEMS];
        let mut misses = vec![0.0; 1 << ITEMS];
        for _ in 0..3 {
            let weights = Vec::from_iter((0..ITEMS).map(|_| f64::from(rng.random_range(1..100))));
            let half = (weights.iter().sum::<f64>() / 2.0).floor();
            let slacks = [1.0, -1.0].map(|sign| (model.add_variable(Variable::continuous(1.0)), sign));
            model.add_constraint(Constraint::equal(weights.iter().copied().enumerate().chain(slacks), half));
            let sums = weights.iter().fold(vec![0.0], |sums, weight| {
                sums.iter().copied().chain(sums.iter().map(|sum| sum + weight)).collect()
            });
            misses.iter_mut().zip(sums).for_each(|(miss, sum): (&mut f64, f64)| *miss += (sum - half).abs());
        }
        let result = solve(&model, &MipOptions::default(), &mut NoHooks);
        assert!(result.nodes > 1_500, "{}", result.nodes);
        assert_agree(verdict(&model, result), Truth::Optimal(misses.into_iter().fold(INF, f64::min)), seed);
    }
}

#[test]
fn mixed_programs_agree_with_microlp() {
    agree_on(900, |rng| boxed_model(rng, 16, 0.6), ask_microlp);
}

#[test]
fn fixed_charges_agree_with_microlp() {
    agree_on(100, |rng| lot_sizing(rng, 9), ask_microlp);
}

#[test]
fn an_unbounded_relaxation_is_unbounded_only_with_a_solution() {
    for (sum, truth) in [(2.0, Truth::Unbounded), (3.0, Truth::Infeasible)] {
        let mut model = Model::new(Sense::Maximise);
        model.variables = vec![Variable::continuous(1.0), Variable::binary(0.0), Variable::binary(0.0)];
        model.add_constraint(Constraint::equal([(1, 2.0), (2, 2.0)], sum));
        for options in option_sets() {
            assert_eq!(verdict(&model, solve(&model, &options, &mut NoHooks)), truth);
        }
    }
}

#[test]
fn a_node_limit_leaves_an_honest_bound_and_keeps_the_start() {
    for seed in 0..40 {
        let model = knapsacks(&mut rng(seed), 13);
        let Truth::Optimal(optimum) = enumerate(&model) else { panic!("nothing at all fits") };
        let [.., plain] = option_sets();
        let result =
            solve(&model, &MipOptions { node_limit: 2, start: Some(vec![0.0; 13]), ..plain }, &mut NoHooks);
        let (_, objective) = result.solution.unwrap();
        assert!(objective <= optimum && optimum <= result.bound + 1e-9);
        assert!(result.status == MipStatus::Limit || objective == optimum);
    }
}

#[derive(Default)]
struct Planner {
    hidden_rows: Vec<Constraint>,
    /// Handed in once the heuristic has been called.
    known_objective: Option<f64>,
    heuristic_calls: u32,
    solutions: Vec<f64>,
    bounds: Vec<f64>,
}

impl Hooks for Planner {
    fn separate(&mut self, _values: &[f64]) -> Vec<Constraint> {
        self.hidden_rows.clone()
    }

    fn run_heuristic<'a>(&'a mut self, _values: &'a [f64]) -> Pending<'a> {
        self.heuristic_calls += 1;
        Box::pin(async { Ok(()) })
    }

    fn external_incumbent(&mut self) -> Option<ExternalIncumbent> {
        self.known_objective
            .take_if(|_| self.heuristic_calls > 0)
            .map(|objective| ExternalIncumbent { objective, values: None })
    }

    fn on_solution(&mut self, _values: &[f64], objective: f64) {
        self.solutions.push(objective);
    }

    fn on_bound(&mut self, bound: f64) {
        self.bounds.push(bound);
    }
}

#[test]
fn lazy_rows_bind_as_if_they_were_stated() {
    for seed in 0..80 {
        let whole = knapsacks(&mut rng(seed), 12);
        let mut model = whole.clone();
        let mut planner = Planner { hidden_rows: model.constraints.split_off(1), ..Planner::default() };
        let result = solve(&model, &MipOptions { lazy_rows: true, ..MipOptions::default() }, &mut planner);
        assert_agree(verdict(&whole, result), enumerate(&whole), seed);
        assert!(planner.solutions.is_sorted() && planner.bounds.iter().rev().is_sorted());
        assert!(planner.bounds.last() >= planner.solutions.last());
    }
}

#[test]
fn an_objective_from_a_heuristic_is_proved_without_being_found_again() {
    let model = knapsacks(&mut rng(5), 13);
    let Truth::Optimal(optimum) = enumerate(&model) else { panic!("nothing at all fits") };
    let mut planner = Planner { known_objective: Some(optimum), ..Planner::default() };
    let [.., plain] = option_sets();
    let result = solve(&model, &plain, &mut planner);
    assert_eq!((result.status, result.bound, planner.solutions), (MipStatus::Optimal, optimum, vec![]));
}
