//! How the methods behave: steps, seeds, starting designs and short runs.

use std::collections::BTreeSet;

use serde_json::json;

use super::{UNLOCKED, open_sites, trap};
use crate::api::{self, Options, Status};
use crate::contract::Plan;
use crate::testing::{assert_close, assert_proves, options, solve, solve_traced};

const METHODS: [&str; 4] = ["best", "grasp", "greedy", "random"];

fn crowded() -> Plan {
    api::generate("coverage", Some(400), 5).unwrap().with_setting("open", 20).with_setting("radius", 25)
}

fn brief(method: &str) -> Options {
    Options { iterations: Some(3), ..options(method) }
}

#[test]
fn an_exchange_counts_the_areas_that_both_sites_cover() {
    let (outcome, steps) = solve_traced(&trap(2, UNLOCKED), &options("greedy"));
    assert_proves(&outcome, Some(14.0));
    let first = json!({"type": "add", "site": 1, "gain": 8.0, "best_gain": 8.0, "candidates": 1});
    assert_eq!(steps[1].step, first);
    assert_eq!((&steps[3].step["closed"], &steps[3].step["gain"]), (&json!(1), &json!(3.0)));
}

#[test]
fn alpha_sets_the_candidate_list() {
    for (method, alpha, candidates) in [("grasp", 0.85, 3), ("grasp", 0.9, 1), ("random", 1.0, 3)] {
        let (_, steps) = solve_traced(&trap(2, UNLOCKED).with_setting("alpha", alpha), &brief(method));
        assert_eq!(steps[1].step["candidates"], candidates);
    }
}

#[test]
fn a_seed_repeats_its_design_traced_or_not() {
    let plan = crowded();
    for method in METHODS {
        let (traced, steps) = solve_traced(&plan, &brief(method));
        let plain = api::solve(&plan, &brief(method)).unwrap();
        assert!(!steps.is_empty());
        assert_eq!((traced.tables, traced.bound), (plain.tables, plain.bound));
    }
}

#[test]
fn replaying_the_steps_gives_the_design() {
    for method in ["grasp", "greedy", "random"] {
        let (outcome, steps) = solve_traced(&crowded(), &brief(method));
        let (mut open, mut covered, mut best) = (BTreeSet::new(), 0.0, BTreeSet::new());
        for step in steps.iter().map(|step| &step.step) {
            let site = |field: &str| step[field].as_u64().unwrap();
            match step["type"].as_str().unwrap() {
                "begin" => (open, covered) = (BTreeSet::new(), 0.0),
                "add" => assert!(open.insert(site("site"))),
                "exchange" => assert!(open.remove(&site("closed")) && open.insert(site("opened"))),
                "finish" => assert_close(step["covered"].as_f64().unwrap(), covered),
                _ => {}
            }
            covered += step["gain"].as_f64().unwrap_or(0.0);
            if step["best"] == true {
                best.clone_from(&open);
            }
        }
        assert_eq!(open_sites(&outcome), best.iter().map(|row| format!("S{}", row + 1)).collect::<Vec<_>>());
    }
}

#[test]
fn a_starting_design_is_improved_before_any_other() {
    let start = serde_json::from_value(json!({"open": [{"site": "L"}, {"site": "M"}]})).unwrap();
    let (outcome, steps) =
        solve_traced(&trap(2, UNLOCKED), &Options { start: Some(start), ..brief("random") });
    let kinds: Vec<_> = steps.iter().take(5).map(|step| step.step["type"].as_str().unwrap()).collect();
    assert_eq!(kinds, ["begin", "inherit", "inherit", "exchange", "finish"]);
    assert_eq!(open_sites(&outcome), ["L", "R"]);
}

#[test]
fn best_anneals_from_a_starting_design() {
    let plan = crowded();
    let optimum = solve(&plan, "best");
    let (outcome, steps) = solve_traced(&plan, &Options { start: Some(optimum.tables), ..options("best") });
    let first = steps.iter().find(|step| step.step["type"] == "anneal").unwrap();
    assert!(first.step["from"].as_f64().unwrap() > 0.995 * optimum.objective.unwrap());
    assert_proves(&outcome, optimum.objective);
}

#[test]
fn best_has_a_design_and_a_bound_in_no_time() {
    let outcome = api::solve(&crowded(), &Options { time_limit: Some(0.0), ..options("best") }).unwrap();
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
    let (outcome, steps) = solve_traced(&plan, &options("best"));
    assert_proves(&outcome, Some(500.0));
    assert!(steps.iter().all(|step| step.step["type"] != "branch"));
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
