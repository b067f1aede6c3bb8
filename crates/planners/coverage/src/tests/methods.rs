//! How the methods behave: steps, seeds, starting designs and short runs.

use serde_json::json;
use trunkline::unstable::api::{self, Options, Status};
use trunkline_core::contract::Plan;
use trunkline_studies::narration::Trace;
use trunkline_testing::{assert_close, assert_proves, narrate, options, solve};

use super::{UNLOCKED, open_sites, trap};

const METHODS: [&str; 4] = ["best", "grasp", "greedy", "random"];

fn crowded() -> Plan {
    api::generate("coverage", Some(400), 5).unwrap().with_setting("open", 20).with_setting("radius", 25)
}

fn brief(method: &str) -> Options {
    options! { iterations: Some(3), ..options(method) }
}

#[test]
fn an_exchange_counts_the_areas_that_both_sites_cover() {
    let (outcome, Trace { steps, .. }) = narrate(&trap(2, UNLOCKED), &options("greedy"));
    assert_proves(&outcome, Some(14.0));
    assert_eq!(steps[1].text, "M adds 8; no site adds more.");
    assert_eq!((&steps[3].data["closed"], &steps[3].data["gain"]), (&json!(1), &json!(3.0)));
}

#[test]
fn alpha_sets_the_candidate_list() {
    for (method, alpha, candidates) in [("grasp", 0.85, 3), ("grasp", 0.9, 1), ("random", 1.0, 3)] {
        let (_, Trace { steps, .. }) =
            narrate(&trap(2, UNLOCKED).with_setting("alpha", alpha), &brief(method));
        assert_eq!(steps[1].data["candidates"], candidates);
    }
}

#[test]
fn the_gains_add_up_to_what_a_design_covers() {
    for method in ["grasp", "greedy", "random"] {
        let mut covered = 0.0;
        for step in narrate(&crowded(), &brief(method)).1.steps {
            covered =
                if step.kind == "begin" { 0.0 } else { covered + step.data["gain"].as_f64().unwrap_or(0.0) };
            if step.kind != "end" {
                assert_close(step.value.unwrap_or(covered), covered);
            }
        }
    }
}

#[test]
fn a_starting_design_is_improved_before_any_other() {
    let start = serde_json::from_value(json!({"open": [{"site": "L"}, {"site": "M"}]})).unwrap();
    let (outcome, Trace { steps, .. }) =
        narrate(&trap(2, UNLOCKED), &options! { start: Some(start), ..brief("random") });
    let kinds: Vec<_> = steps.iter().take(5).map(|step| step.kind.as_str()).collect();
    assert_eq!(kinds, ["keep", "inherit", "exchange", "finish", "keep"]);
    assert_eq!(open_sites(&outcome), ["L", "R"]);
}

#[test]
fn best_anneals_from_a_starting_design() {
    let plan = crowded();
    let optimum = solve(&plan, "best");
    let (outcome, Trace { steps, .. }) =
        narrate(&plan, &options! { start: Some(optimum.tables), ..options("best") });
    let first = steps.iter().find(|step| step.kind == "anneal").unwrap();
    assert!(first.data["from"].as_f64().unwrap() > 0.995 * optimum.objective.unwrap());
    assert_proves(&outcome, optimum.objective);
}

#[test]
fn best_has_a_design_and_a_bound_in_no_time() {
    let outcome = api::solve(&crowded(), &options! { time_limit: Some(0.0), ..options("best") }).unwrap();
    assert_eq!(outcome.status, Status::Feasible);
    assert!(outcome.bound.unwrap() > outcome.objective.unwrap());
}

#[test]
fn the_scale_of_the_weights_does_not_change_the_design() {
    let design = |growth: f64| open_sites(&solve(&crowded().with_setting("growth", growth), "best"));
    assert_eq!(design(1.0), design(1.0 / 1048576.0));
    assert_eq!(design(1.0), design(65536.0));
}

/// The LP covers all of both triangles, with every site half open.
#[test]
fn cuts_prove_triangles_without_branching() {
    let areas = Vec::from_iter((0..6).map(|area| json!({"id": area, "weight": 100})));
    let sites = Vec::from_iter((0..6).map(|site| json!({"id": site, "covers": [site, (site + 2) % 6]})));
    let plan = super::plan(json!({"open": 3}), json!({"areas": areas, "sites": sites}));
    assert_eq!(solve(&plan, "greedy").bound, Some(600.0));
    let (outcome, Trace { steps, .. }) = narrate(&plan, &options("best"));
    assert_proves(&outcome, Some(500.0));
    assert!(steps.iter().all(|step| step.kind != "branch"));
}

#[test]
fn trivial_plans_have_no_gap() {
    let empty = super::plan(json!({"open": 0}), json!({"areas": [], "sites": []}));
    let weightless = trap(2, UNLOCKED).with_setting("growth", 0);
    for (plan, covered) in
        [(empty, 0.0), (weightless, 0.0), (trap(0, UNLOCKED), 0.0), (trap(3, UNLOCKED), 14.0)]
    {
        for method in METHODS {
            assert_proves(&solve(&plan, method), Some(covered));
        }
    }
}
