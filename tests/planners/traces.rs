//! Every method's trace: it changes nothing, tells each step, and replays to the design that is returned.

use std::collections::{BTreeMap, BTreeSet};

use trunkline::unstable::api::{self, Options, Outcome};
use trunkline_core::contract::{Narrated, Plan, Studied};
use trunkline_studies::narration::Trace;
use trunkline_testing::{assert_close, narrate, narrate_from, options, small_plans};

/// Amounts by kind, name and detail.
type Picture = BTreeMap<(&'static str, String, String), f64>;

const SEARCH_STEPS: [&str; 3] = ["keep", "bound", "end"];
/// Their designs come from the solver, or from millions of moves, so a change only shows as a design is kept.
const TOLD_BY_STAGES: [&str; 3] = ["best", "linearised", "flow-model"];

/// From nothing but what a reader of the trace gets.
fn replay(trace: &Trace, steps: usize) -> Picture {
    let mut picture = Picture::new();
    for change in trace.steps[..steps].iter().flat_map(|step| &step.changes) {
        assert!(
            trace.heading.looks.iter().any(|look| look.kind == change.kind),
            "{} have no look",
            change.kind
        );
        picture.insert((change.kind, change.name.clone(), change.detail.clone()), change.amount);
    }
    picture.retain(|_, amount| *amount != 0.0);
    picture
}

/// The inventory is read from the result's own tables.
fn assert_replays<P: Studied>(plan: &Plan, outcome: &Outcome, trace: &Trace) {
    let (planner, design) = super::read_with_design::<P>(plan, &outcome.tables);
    let picture = replay(trace, trace.steps.len());
    for stock in planner.inventory(&design).into_iter().filter(|stock| stock.decided) {
        let shown: Vec<_> = picture.iter().filter(|((kind, ..), _)| *kind == stock.kind).collect();
        assert_eq!(shown.len(), stock.items.len(), "{}, {}: {shown:?}", outcome.method, stock.kind);
        for item in stock.items {
            assert_close(picture[&(stock.kind, item.name, item.detail)], item.amount);
        }
    }
}

fn assert_tells_each_step(plan: &Plan, trace: &Trace) {
    let (method, places) = (&trace.heading.method, api::load(plan.clone()).unwrap().places());
    for step in &trace.steps {
        let text = &step.text;
        assert!(step.line.is_some() || step.kind == "end", "{method} has no line for {text}");
        assert!(
            text.ends_with('.') && !["NaN", "inf ", "inf.", "  "].iter().any(|flaw| text.contains(flaw)),
            "{text}"
        );
        let spots =
            step.focus.iter().chain(&step.considered).chain(step.changes.iter().map(|change| &change.place));
        for row in spots.flatten() {
            assert!(row.index < places.tables[row.table].len(), "{text}");
        }
    }
}

/// A design that is kept is the one that the steps before it built, so no step hands over a finished one.
fn assert_builds_what_it_keeps(trace: &Trace) {
    for step in trace.steps.iter().filter(|step| step.kind == "keep") {
        assert!(
            step.changes.is_empty(),
            "{} kept what it did not build: {:?}",
            trace.heading.method,
            step.changes
        );
    }
}

/// A method that makes no use of a starting design must not be shown amending it.
fn assert_sets_a_start_aside(plain: &Trace, started: &Trace) {
    let own = |trace: &Trace| {
        let is_own = |&index: &usize| !SEARCH_STEPS.contains(&&*trace.steps[index].kind);
        Vec::from_iter((0..trace.steps.len()).filter(is_own))
    };
    let same = own(plain).into_iter().zip(own(started));
    for (a, b) in same.take_while(|&(a, b)| plain.steps[a].text == started.steps[b].text).take(20) {
        if !plain.steps[a].changes.is_empty() {
            assert_eq!(replay(plain, a + 1), replay(started, b + 1), "{}", plain.steps[a].text);
        }
    }
}

fn plans_of(planner: &str) -> Vec<Plan> {
    let small = small_plans().find(|(description, _)| description.name == planner).unwrap().1;
    let lesson = format!("{}/docs/lessons/{planner}.json", env!("CARGO_MANIFEST_DIR"));
    vec![small, Plan::from_json(&std::fs::read_to_string(lesson).unwrap()).unwrap()]
}

fn check<P: Studied + Narrated>() {
    let description = P::describe();
    for method in description.methods.iter().map(|method| method.name) {
        let mut kinds = BTreeSet::new();
        for plan in plans_of(description.name) {
            let options = options! { iterations: Some(3), ..options(method) };
            let (mut plain, (traced, trace)) =
                (api::solve(&plan, &options).unwrap(), narrate(&plan, &options));
            plain.seconds = traced.seconds;
            assert_eq!(traced, plain, "{method}");
            assert_tells_each_step(&plan, &trace);
            assert_replays::<P>(&plan, &traced, &trace);
            if !TOLD_BY_STAGES.contains(&method) {
                assert_builds_what_it_keeps(&trace);
                let start = api::solve(&plan, &options! { iterations: Some(1), ..Options::default() })
                    .unwrap()
                    .tables;
                assert_sets_a_start_aside(&trace, &narrate_from(&plan, &options, Some(&start)).1);
            }
            kinds.extend(trace.steps.into_iter().map(|step| step.kind));
        }
        assert!(kinds.iter().any(|kind| !SEARCH_STEPS.contains(&&**kind)), "{method} has no step of its own");
    }
}

#[test]
fn access() {
    check::<trunkline_access::Access>();
}

#[test]
fn coverage() {
    check::<trunkline_coverage::Coverage>();
}

#[test]
fn routing() {
    check::<trunkline_routing::Routing>();
}

#[test]
fn rings() {
    check::<trunkline_rings::Rings>();
}

#[test]
fn capacity() {
    check::<trunkline_capacity::Capacity>();
}

#[test]
fn expansion() {
    check::<trunkline_expansion::Expansion>();
}

#[test]
fn rehoming() {
    check::<trunkline_rehoming::Rehoming>();
}

#[test]
fn conduit() {
    check::<trunkline_conduit::Conduit>();
}

#[test]
fn fibre() {
    check::<trunkline_fibre::Fibre>();
}

#[test]
fn igp() {
    check::<trunkline_igp::Igp>();
}
