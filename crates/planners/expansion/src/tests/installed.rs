//! Plans that start from equipment in place.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_core::contract::{Plan, Planner};
use trunkline_testing::fixes::Tally;
use trunkline_testing::read;
use trunkline_testing::{
    self as testing, assert_close, assert_fallback_proves, assert_model_agrees, assert_proves, options,
    price, problems, solve, with_cell,
};

use super::{has_design, oracle, random_case};
use crate::Expansion;
use crate::methods::greedy;

/// Every third case is one that HTCPQ accepts, and every third has parity on both systems.
fn equipped_case(seed: u64) -> (Value, Value) {
    let (settings, mut tables) = random_case(seed);
    let mut rng = testing::rng(seed + 1000);
    let row = |_| {
        let (system, capacity) = if rng.random_bool(0.6) { ("small", 8) } else { ("large", 22) };
        let units = rng.random_range(1..=2u32);
        json!({"link": rng.random_range(0..5u32).to_string(), "system": system, "units": units, "circuits": rng.random_range(0..=units * capacity)})
    };
    tables["installed"] = (0..3).map(row).collect();
    for (system, share) in tables["systems"].as_array_mut().unwrap().iter_mut().zip([0.3, 0.5]) {
        match seed % 3 {
            0 => system
                .as_object_mut()
                .unwrap()
                .retain(|key, _| !key.starts_with("total") && !key.starts_with('p')),
            1 => system["parity"] = json!(share),
            _ => {}
        }
    }
    if seed.is_multiple_of(3) {
        tables["alternates"].as_array_mut().unwrap().remove(1);
    }
    (settings, tables)
}

#[test]
fn every_method_agrees_with_an_independent_model() {
    let (mut tally, mut heuristic_designs) = (Tally::default(), 0);
    for seed in 0..60 {
        let (settings, tables) = equipped_case(seed);
        let optimum = oracle::optimum(&settings, &tables);
        let plan = testing::plan("expansion", settings.clone(), tables.clone());
        let outcome = solve(&plan, "best");
        assert_proves(&outcome, optimum);
        assert_model_agrees(&plan, optimum);
        assert_fallback_proves::<crate::Expansion>(&plan, optimum);
        let Some(optimum) = optimum else {
            tally.check(&tables, &outcome, |tables, only_routes| has_design(&settings, tables, only_routes));
            continue;
        };
        assert_close(price(&plan, &outcome.tables).unwrap(), optimum);
        let typed: Expansion = read(&plan);
        let first = greedy::design(&typed).map(|design| typed.evaluate(&design).unwrap());
        assert!(first.is_some() || typed.has_short_supply(), "seed {seed}");
        let others =
            ["htcpq", "no-hierarchy"].map(|method| api::solve(&plan, &options(method)).ok()?.objective);
        heuristic_designs += usize::from(others[0].is_some());
        assert!(
            others.into_iter().chain([first]).flatten().all(|cost| cost >= optimum - 1e-6),
            "seed {seed}"
        );
    }
    assert!(heuristic_designs > 10 && tally.smallest > 5, "{heuristic_designs} {tally:?}");
}

fn one_link() -> Value {
    json!({
        "nodes": [{"id": "A"}, {"id": "B"}],
        "links": [{"id": "AB", "from": "A", "to": "B", "circuits": [8, 14]}],
        "systems": [{"id": "S", "capacity": 10, "unit_cost": 100, "circuit_cost": 2, "total_units": 1},
                    {"id": "T", "capacity": 10, "unit_cost": 900}],
        "installed": [{"link": "AB", "system": "S", "units": 1, "circuits": 5}],
    })
}

fn plan(tables: Value) -> Plan {
    testing::plan("expansion", json!({"years": [0, 1], "interest": 1}), tables)
}

#[test]
fn what_is_in_place_is_free_takes_no_supply_and_is_reported() {
    for method in ["best", "no-hierarchy"] {
        let outcome = solve(&plan(one_link()), method);
        assert_close(outcome.objective.unwrap(), 3.0 * 2.0 + (100.0 + 6.0 * 2.0) / 2.0);
        assert_eq!(outcome.tables["loads"].cell(0, "capacity"), &vec![10, 20].into());
        assert_eq!((outcome.figures["units"], outcome.figures["installed_units"]), (1.0, 1.0));
    }
}

#[test]
fn parity_that_leaves_no_room_for_what_is_in_place_is_bad_input() {
    let found = problems(&plan(with_cell(one_link(), "/systems/1/parity", json!(1))));
    assert!(found[0].starts_with("table installed, row 1, column circuits: The parity"), "{found:?}");
}
