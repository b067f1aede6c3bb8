//! Modules, limits and failures.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api::{self};
use trunkline_core::contract::Plan;
use trunkline_testing::fixes::Tally;
use trunkline_testing::{
    self as testing, assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees,
    assert_proves, at_fault, narrate, options, price, rng, solve, with_cell,
};

use super::oracle::{optimum_with, random_tables};
use super::{result_tables, triangle};
use crate::NAME;

/// Settings and tables, with each option in some of them.
fn random_case(seed: u64, facilities: u32) -> (Value, Value) {
    let (mut tables, mut rng) = (random_tables(seed, 4, facilities, 2, 1 + seed as u32 % 2), rng(!seed));
    let mut below = |limit: u32| rng.random_range(0..limit) as usize;
    for facility in tables["facilities"].as_array_mut().unwrap() {
        facility["max_new"] = json!([0, 6, 12].get(below(10)));
        facility["protected"] = json!(below(8) > 0);
        facility["risk_groups"] = json!([["duct"]].get(below(5)));
    }
    tables["nodes"][0]["risk_groups"] = json!([["duct"]].get(below(3)));
    let settings = json!({
        "module": ([0.0, 4.0, 7.5][below(3)]),
        "max_utilisation": ([1.0, 0.8][below(2)]),
        "survive": (["none", "links", "groups"][below(3)]),
    });
    (settings, tables)
}

fn protected(tables: Value) -> Plan {
    testing::plan(NAME, json!({"survive": "links", "module": 4}), tables)
}

#[test]
fn every_mix_of_options_agrees_with_a_separate_model() {
    let mut infeasible = 0;
    for seed in 0..120 {
        let (settings, tables) = random_case(seed, 7);
        let optimum = optimum_with(&settings, &tables, 0..1 + seed as usize % 2);
        infeasible += u32::from(optimum.is_none());
        let plan = testing::plan(NAME, settings, tables);
        assert_best_proves(&plan, optimum);
        if seed % 4 == 0 {
            assert_model_agrees(&plan, optimum);
            assert_fallback_proves::<crate::Capacity>(&plan, optimum);
            assert_proves(&narrate(&plan, &options("best")).0, optimum);
        }
    }
    assert!((5..60).contains(&infeasible), "{infeasible}");
}

#[test]
fn raising_the_limits_as_stated_gives_a_design() {
    let mut tally = Tally::default();
    for seed in 0..100 {
        let (settings, mut tables) = random_case(seed, 8);
        for facility in tables["facilities"].as_array_mut().unwrap() {
            (facility["max_new"], facility["lock"]) = (json!(3), Value::Null);
        }
        let outcome = solve(&testing::plan(NAME, settings.clone(), tables.clone()), "best");
        tally.check(&tables, &outcome, |tables, _| {
            optimum_with(&settings, tables, 0..1 + seed as usize % 2).is_some()
        });
    }
    assert!(tally.others > 20, "{tally:?}");
}

#[test]
fn a_triangle_is_protected_by_whole_modules_on_every_side() {
    let outcome = solve(&protected(triangle()), "best");
    assert_proves(&outcome, Some(12.0 * (10.0 + 10.0 + 6.0)));
    assert_eq!((outcome.figures["modules"], outcome.figures["survived"]), (9.0, 3.0));
}

#[test]
fn the_evaluator_checks_each_failure_and_each_module() {
    let plan = protected(triangle());
    let design = result_tables(&solve(&plan, "best"));
    let breach = |pointer, cell| price(&plan, with_cell(design.clone(), pointer, cell)).unwrap_err();
    assert_eq!(
        breach("/capacities/0/new", json!(13)),
        ["AB holds 13 new circuits, which come in modules of 4."]
    );
    assert!(breach("/detours", json!([]))[0].starts_with("It does not survive the failure of "));
    let short = breach("/capacities/2/new", json!(8));
    assert!(short[0].ends_with("BC carries 10 circuits, but holds 8."), "{short:?}");
    let tight = price(&plan.clone().with_setting("max_utilisation", 0.8), &design).unwrap_err();
    assert!(tight[0].ends_with("carries 10 circuits, but may carry 9.6."), "{tight:?}");
}

#[test]
fn a_bridge_is_named_and_can_be_left_unprotected() {
    let mut tables = triangle();
    tables["nodes"].as_array_mut().unwrap().push(json!({"id": "D"}));
    tables["facilities"]
        .as_array_mut()
        .unwrap()
        .push(json!({"id": "CD", "from": "C", "to": "D", "new_cost": 1}));
    tables["demands"][1]["from"] = json!("D");
    let outcome = solve(&protected(tables.clone()), "best");
    assert!(
        outcome.reasons[0].starts_with("These facilities are bridges, which no capacity can protect: CD.")
    );
    assert_eq!(at_fault(&outcome), ["facilities 4"]);
    let spur = with_cell(tables, "/facilities/3/protected", json!(false));
    assert_proves(&solve(&protected(spur), "best"), Some(312.0 + 12.0));
}

#[test]
fn a_design_without_protection_is_repaired_into_one_with_it() {
    let plain = api::generate(NAME, Some(6), 1).unwrap();
    let (start, plan) =
        (solve(&plain, "best"), plain.with_setting("survive", "links").with_setting("module", 30));
    let options = options! { start: Some(start.tables), iterations: Some(3), ..options("best") };
    let [first, second] = [(); 2].map(|()| api::solve(&plan, &options).unwrap());
    assert_eq!(first.tables, second.tables);
    assert_close(price(&plan, &first.tables).unwrap(), first.objective.unwrap());
    assert!(first.objective > start.objective);
}

#[test]
fn rounding_buys_no_module_beyond_the_limit() {
    for (module, count) in [(0.1, 3.0), (155.52, 53.0), (10.7, 15.0), (1.544, 31.0)] {
        let (most, demand) = (module * count, 2.0 * module * count);
        let facility = json!({"id": "f", "from": "A", "to": "B", "new_cost": 1, "max_new": most, "owned": demand, "owned_cost": 5});
        let tables = json!({
            "nodes": [{"id": "A"}, {"id": "B"}],
            "facilities": [facility],
            "demands": [{"from": "A", "to": "B", "circuits": [demand]}],
        });
        assert_proves(
            &solve(&testing::plan(NAME, json!({"module": module}), tables), "best"),
            Some(6.0 * most),
        );
    }
}

#[test]
fn a_module_far_larger_than_all_demand_is_still_bought_whole() {
    let tables = with_cell(triangle(), "/facilities/1/lock", json!("in"));
    assert_proves(&solve(&testing::plan(NAME, json!({"module": 1e8}), tables), "best"), Some(16e8));
}

#[test]
fn a_tiny_demand_avoids_a_facility_that_can_have_no_capacity() {
    let mut tables = with_cell(triangle(), "/facilities/2/max_new", json!(0));
    tables["demands"].as_array_mut().unwrap().push(json!({"from": "B", "to": "C", "circuits": [1e-7, 0]}));
    assert_proves(&solve(&testing::plan(NAME, json!({}), tables), "best"), Some(200.0));
}
