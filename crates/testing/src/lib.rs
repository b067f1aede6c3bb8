//! Helpers for the planners' tests.

pub mod fixes;

use std::cell::Cell;
use std::ops::ControlFlow;
use std::rc::Rc;

use trunkline::unstable::api::board::{Board, Member};
use trunkline::unstable::api::{self, Options, Outcome, Source, Status};
use trunkline_core::contract::{Description, Goal, Place, Plan, Planner, Problem, Search, check_plan};
use trunkline_core::table::Tables;
pub use trunkline_run::seeded as rng;
use trunkline_run::{Recorder, Run};
use trunkline_search::fallback::{self, Decode};
use trunkline_solver::format::ModelFormat;
use trunkline_solver::model::Model;
use trunkline_studies::narration::Trace;

pub fn plan(planner: &str, settings: serde_json::Value, tables: serde_json::Value) -> Plan {
    let json =
        serde_json::json!({"trunkline": 1, "planner": planner, "settings": settings, "tables": tables});
    Plan::from_json(&json.to_string()).unwrap()
}

pub fn read<P: Planner>(plan: &Plan) -> P {
    P::read(&check_plan(plan, &P::describe()).unwrap()).unwrap()
}

/// Sets the cell at a JSON pointer, which need not exist yet.
pub fn with_cell(mut value: serde_json::Value, pointer: &str, cell: serde_json::Value) -> serde_json::Value {
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    value.pointer_mut(parent).unwrap()[key] = cell;
    value
}

/// The struct update syntax, which [`Options`] does not allow outside its own crate.
#[macro_export]
macro_rules! options {
    ($($field:ident $(: $value:expr)?,)* ..$base:expr) => {{
        let mut options = $base;
        $($(let $field = $value;)? options.$field = $field;)*
        options
    }};
}

/// No gap is tolerated, and no clock decides anything.
pub fn options(method: &str) -> Options {
    options! { method: method.to_owned(), gap: 0.0, time_limit: Some(f64::INFINITY), ..Options::default() }
}

pub fn solve(plan: &Plan, method: &str) -> Outcome {
    api::solve(plan, &options(method)).unwrap()
}

/// With the environment variable `SHOW_STEPS` and `--nocapture`, it prints the sentences.
pub fn narrate(plan: &Plan, options: &Options) -> (Outcome, Trace) {
    narrate_from(plan, options, None)
}

pub fn narrate_from(plan: &Plan, options: &Options, start: Option<&Tables>) -> (Outcome, Trace) {
    let (recorder, case) = (Recorder::with_capacity(1_000_000), api::load(plan.clone()).unwrap());
    let mut session = case.start(options, options.run(|| 0.0, 0).recorded_by(&recorder)).unwrap();
    if let Some(start) = start {
        session.adopt(&case.read_design(start).unwrap()).unwrap();
    }
    assert!(session.advance(f64::INFINITY));
    let outcome = case.outcome(session.snapshot(), session.design().as_deref()).unwrap();
    let trace = Source::Plan(plan.clone()).narrate(recorder.take(), &(&outcome).into()).unwrap();
    if std::env::var_os("SHOW_STEPS").is_some() {
        trace.steps.iter().for_each(|step| println!("{} {}: {}", options.method, step.kind, step.text));
    }
    (outcome, trace)
}

/// What is wrong with a plan, as its user reads it.
pub fn problems(plan: &Plan) -> Vec<String> {
    api::load(plan.clone()).err().unwrap_or_default().iter().map(Problem::to_string).collect()
}

/// The evaluator's verdict on the tables of a result.
pub fn price(plan: &Plan, tables: impl serde::Serialize) -> Result<f64, Vec<String>> {
    let tables: Tables = serde_json::from_value(serde_json::to_value(tables).unwrap()).unwrap();
    let case = api::load(plan.clone()).unwrap();
    let snapshot = api::Snapshot::new("given");
    Ok(case.outcome(snapshot, Some(&case.read_design(&tables)?))?.objective.unwrap())
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-6 * expected.abs().max(1.0), "{actual} is not {expected}");
}

/// Checks the design and the bound against an optimum found independently, or `None` for no design at all.
#[track_caller]
pub fn assert_proves(outcome: &Outcome, optimum: Option<f64>) {
    let Some(optimum) = optimum else {
        assert_eq!(outcome.status, Status::Infeasible);
        return assert!(!outcome.reasons.is_empty());
    };
    assert_eq!(outcome.status, Status::Optimal);
    assert_close(outcome.objective.unwrap(), optimum);
    assert_close(outcome.bound.unwrap(), optimum);
}

/// Like [`assert_proves`] for a solve. It then solves with another seed, and checks each step against that optimum.
#[track_caller]
pub fn assert_best_proves(plan: &Plan, optimum: Option<f64>) -> Outcome {
    let outcome = solve(plan, "best");
    assert_proves(&outcome, optimum);
    if optimum.is_some() {
        let audited = options! { seed: 2, known_optimum: Some(outcome.tables.clone()), ..options("best") };
        assert_proves(&api::solve(plan, &audited).unwrap(), optimum);
    }
    outcome
}

/// Checks that the plan's model has a name of its own for everything, and that in each format, written and read
/// again, it gives the general solver this optimum, or `None` for no solution.
#[track_caller]
pub fn assert_model_agrees(plan: &Plan, optimum: Option<f64>) {
    let formulation = api::load_for_export(plan.clone()).unwrap().model().unwrap();
    for format in [ModelFormat::Mps, ModelFormat::Lp] {
        let file = format.read(&format.write(&formulation.model, "A test", &formulation.notes)).unwrap();
        let variables = file.model.variables.iter().map(|variable| &variable.name);
        let mut names = variables.chain(file.model.constraints.iter().map(|row| &row.name));
        assert_eq!(names.find(|name| name.starts_with('_') || name.contains('~')), None);
        assert_proves(&solve_model(file.model), optimum);
    }
}

/// Checks that the fallback alone finds this optimum and proves it, or `None` for no design. It then starts again
/// from that design, and checks each step against it.
#[track_caller]
pub fn assert_fallback_proves<P: Decode>(plan: &Plan, optimum: Option<f64>) {
    let planner = Rc::new(read::<P>(plan));
    let (sense, goal) = (planner.model().unwrap().model.sense, Goal { gap: 0.0, iterations: None });
    let [first, second] = [(); 2].map(|()| Search::new(Rc::clone(&planner), sense, Run::unlimited(), goal));
    _ = first.run.complete(fallback::solve(&*planner, &first));
    assert_eq!(first.reasons().is_empty(), optimum.is_some());
    let Some(optimum) = optimum else { return };
    let design = P::Design::clone(&first.best().expect("the evaluator accepts the model's solution"));
    let second = second.audited_by(design.clone());
    second.offer(design);
    _ = second.run.complete(fallback::solve(&*planner, &second));
    for search in [first, second] {
        assert_close(search.objective().unwrap(), optimum);
        assert_close(search.bound().unwrap(), optimum);
    }
}

pub fn solve_model(model: Model) -> Outcome {
    let source = Source::Model(model.into());
    api::solve_watched(&source, &options("best"), None, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// Such as "sites 4", or a setting's name.
pub fn at_fault(outcome: &Outcome) -> Vec<String> {
    let name = |place: &Place| match (&place.table, place.row) {
        (Some(table), Some(row)) => format!("{table} {row}"),
        _ => place.setting.clone().unwrap(),
    };
    outcome.at_fault.iter().map(name).collect()
}

/// Solves under a clock that ticks whenever it is read. `None` if the method refuses the plan.
pub fn solve_for_ticks(source: &Source, method: &str, ticks: u32) -> Option<Outcome> {
    thread_local!(static NOW: Cell<f64> = const { Cell::new(0.0) });
    let options = options! { time_limit: Some(ticks.into()), ..options(method) };
    let case = source.clone().load().unwrap();
    let mut session = case.start(&options, options.run(|| NOW.replace(NOW.get() + 1.0), 0)).ok()?;
    assert!(session.advance(f64::INFINITY));
    Some(case.outcome(session.snapshot(), session.design().as_deref()).unwrap())
}

/// Solves with searches that take turns, under a clock that ticks whenever it is read, so that the solve repeats.
/// Also returns whether a helper joined a tree.
pub fn solve_in_team(source: &Source, options: &Options) -> (Outcome, bool) {
    thread_local!(static NOW: Cell<f64> = const { Cell::new(0.0) });
    let (case, mut board) = (source.clone().load().unwrap(), Board::new(options.threads));
    let start = |index| case.start(options, options.run(|| NOW.replace(NOW.get() + 1e-3), index)).unwrap();
    let mut members = Vec::from_iter((0..options.threads).map(|index| Member::new(index, start(index))));
    let mut has_joined = false;
    while !members[0].session.advance(api::SLICE_SECONDS) {
        members[0].exchange(&mut board);
        for helper in &mut members[1..] {
            helper.session.advance(api::SLICE_SECONDS);
            helper.exchange(&mut board);
            has_joined |= helper.session.team().is_sharing();
        }
    }
    let lead = &members[0].session;
    (case.outcome(lead.snapshot(), lead.design().as_deref()).unwrap(), has_joined)
}

/// Generated plans that `best` proves in moments.
const SIZES: [(&str, usize); 10] = [
    ("access", 8),
    ("coverage", 120),
    ("routing", 12),
    ("rings", 5),
    ("capacity", 5),
    ("expansion", 4),
    ("rehoming", 20),
    ("conduit", 8),
    ("fibre", 6),
    ("igp", 4),
];

pub fn small_plans() -> impl Iterator<Item = (Description, Plan)> {
    assert_eq!(api::descriptions().len(), SIZES.len());
    SIZES
        .into_iter()
        .map(|(name, size)| (api::describe(name).unwrap(), api::generate(name, Some(size), 1).unwrap()))
}
