use serde_json::{Value, json};
use trunkline::unstable::api::{self, Options, Status};
use trunkline_core::contract::{OPTIMAL_GAP, Plan};
use trunkline_studies::narration::Trace;
use trunkline_testing::fixes::Tally;
use trunkline_testing::{
    assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees, assert_proves, at_fault,
    narrate, options, price, solve,
};

use super::oracle::{optimum, random_tables};
use super::{number, plan, result_tables, rows, triangle};

fn steps_of<'a>(trace: &'a Trace, kind: &'a str) -> impl Iterator<Item = &'a Value> {
    trace.steps.iter().filter(move |step| step.kind == kind).map(|step| &step.data)
}

fn rounds(count: u64) -> Options {
    options! { iterations: Some(count), gap: OPTIMAL_GAP, ..options("best") }
}

/// Too large for the simplex to be tried first.
fn middling(seed: u64) -> Value {
    random_tables(seed, 14, 50, 16, 8)
}

fn generated() -> Plan {
    api::generate("capacity", Some(12), 1).unwrap()
}

#[test]
fn periods_that_peak_in_turn_share_capacity() {
    let plan = plan(triangle());
    assert_proves(&solve(&plan, "best"), Some(130.0));
    assert_close(solve(&plan, "hourly").objective.unwrap(), 200.0);
}

#[test]
fn best_agrees_with_a_separate_model() {
    let mut infeasible = 0;
    for seed in 0..200 {
        let periods = 1 + seed as u32 % 4;
        let tables = random_tables(seed, 5, 5 + seed as u32 % 5, 4, periods);
        let optimum = optimum(&tables, 0..periods as usize);
        infeasible += u32::from(optimum.is_none());
        let plan = plan(tables);
        assert_best_proves(&plan, optimum);
        assert_model_agrees(&plan, optimum);
        assert_fallback_proves::<crate::Capacity>(&plan, optimum);
    }
    assert!((1..100).contains(&infeasible));
}

#[test]
fn every_round_brackets_the_optimum_and_the_rounds_close_the_gap() {
    for seed in 0..4 {
        let tables = middling(seed);
        let optimum = optimum(&tables, 0..8).unwrap();
        let (outcome, trace) = narrate(&plan(tables), &rounds(100));
        assert_eq!(outcome.status, Status::Optimal);
        assert!(steps_of(&trace, "round").count() > 0);
        for round in steps_of(&trace, "round") {
            assert!(number(&round["bound"]) <= optimum + 1e-7 && optimum <= number(&round["cost"]) + 1e-7);
        }
    }
}

#[test]
fn the_simplex_closes_what_the_rounds_leave() {
    let tables = middling(0);
    let optimum = optimum(&tables, 0..8);
    assert_best_proves(&plan(tables), optimum);
}

#[test]
fn a_design_from_the_rounds_is_left_without_slivers() {
    let (outcome, trace) = narrate(&generated(), &rounds(100));
    assert!(steps_of(&trace, "round").count() > 0);
    for row in rows(&result_tables(&outcome)["capacities"]) {
        let held = ["owned", "joint", "new"].map(|tier| number(&row[tier]));
        assert!(held.iter().all(|&circuits| circuits == 0.0 || circuits > 0.01), "{row}");
    }
}

#[test]
fn prohibitive_prices_act_as_limits() {
    let mut tables = middling(1);
    for facility in tables["facilities"].as_array_mut().unwrap().iter_mut().step_by(2) {
        facility["new_cost"] = json!(1e12);
    }
    assert_eq!(api::solve(&plan(tables), &rounds(100)).unwrap().status, Status::Optimal);
}

#[test]
fn hourly_solves_each_period_and_holds_the_loads_that_it_told() {
    for seed in 0..40 {
        let tables = random_tables(seed, 5, 12, 4, 3);
        let (outcome, trace) = narrate(&plan(tables.clone()), &options("hourly"));
        let locked = rows(&tables["facilities"]).iter().map(|row| f64::from(row["lock"] == "in"));
        let mut replayed: Vec<_> = locked.collect();
        assert_eq!(steps_of(&trace, "period").count(), 3);
        for (period, step) in steps_of(&trace, "period").enumerate() {
            assert_close(number(&step["cost"]), optimum(&tables, period..period + 1).unwrap());
        }
        for raise in steps_of(&trace, "raise") {
            let held = &mut replayed[number(&raise["facility"]) as usize];
            *held = held.max(number(&raise["load"]));
        }
        assert_close(number(&steps_of(&trace, "hold").next().unwrap()["cost"]), outcome.objective.unwrap());
        for row in rows(&result_tables(&outcome)["capacities"]) {
            let facility: usize = row["facility"].as_str().unwrap().parse().unwrap();
            replayed[facility] -= number(&row["owned"]) + number(&row["joint"]) + number(&row["new"]);
        }
        replayed.into_iter().for_each(|difference| assert_close(difference, 0.0));
    }
}

#[test]
fn a_run_repeats_itself_whether_traced_or_not() {
    for options in [rounds(3), options("hourly")] {
        let plain = api::solve(&generated(), &options).unwrap();
        let (traced, _) = narrate(&generated(), &options);
        assert_eq!((&plain.tables, plain.bound), (&traced.tables, traced.bound));
        assert_close(price(&generated(), &plain.tables).unwrap(), plain.objective.unwrap());
    }
}

#[test]
fn the_currency_does_not_change_the_design() {
    for tables in [random_tables(3, 5, 12, 4, 3), middling(2)] {
        let mut converted = tables.clone();
        for facility in converted["facilities"].as_array_mut().unwrap() {
            for column in ["owned_cost", "joint_cost", "new_cost"] {
                facility[column] = json!(number(&facility[column]) / f64::from(1 << 20));
            }
        }
        let routes = |tables| api::solve(&plan(tables), &rounds(3)).unwrap().tables["routes"].clone();
        assert_eq!(routes(tables), routes(converted));
    }
}

#[test]
fn rounds_continue_from_a_starting_design() {
    let first_round = |options: &Options| {
        let (outcome, trace) = narrate(&generated(), options);
        (outcome.objective.unwrap(), number(&steps_of(&trace, "round").next().unwrap()["cost"]))
    };
    let start = api::solve(&generated(), &rounds(100)).unwrap();
    let (_, cold) = first_round(&rounds(1));
    let (kept, warm) = first_round(&options! { start: Some(start.tables), ..rounds(1) });
    assert!(kept <= start.objective.unwrap());
    assert!(warm < cold);
}

#[test]
fn no_time_at_all_still_gives_a_design_and_a_bound() {
    let outcome = api::solve(&generated(), &options! { time_limit: Some(0.0), ..options("best") }).unwrap();
    assert_eq!(outcome.status, Status::Feasible);
    assert!(outcome.bound.unwrap() > 0.0);
}

#[test]
fn plans_with_nothing_to_carry_or_pay_cost_nothing() {
    let mut free = triangle();
    free["facilities"].as_array_mut().unwrap().iter_mut().for_each(|row| row["new_cost"] = json!(0));
    let empty = json!({"nodes": [], "facilities": [], "demands": []});
    for plan in [plan(free), plan(empty), plan(triangle()).with_setting("growth", 0)] {
        for method in ["best", "hourly"] {
            assert_proves(&solve(&plan, method), Some(0.0));
        }
    }
}

#[test]
fn demands_without_a_path_are_named_with_the_locks_at_fault() {
    let mut tables = triangle();
    tables["nodes"].as_array_mut().unwrap().push(json!({"id": "D"}));
    tables["demands"][1]["from"] = json!("D");
    tables["facilities"][0]["lock"] = json!("out");
    tables["facilities"][2]["lock"] = json!("out");
    for method in ["best", "hourly"] {
        let outcome = solve(&plan(tables.clone()), method);
        assert_eq!(
            outcome.reasons,
            [
                "These demands have no path: A to B, D to A.",
                "The smallest fix: release the lock on facility AB; add a facility from D to A.",
            ]
        );
        assert_eq!(at_fault(&outcome), ["demands 1", "demands 2", "facilities 1", "nodes 4", "nodes 1"]);
    }
}

#[test]
fn several_components_are_solved_or_joined_by_the_stated_fix() {
    let (mut tally, mut solved) = (Tally::default(), 0);
    for seed in 0..300 {
        // Too few facilities to join all the nodes.
        let tables = random_tables(seed, 7, 5, 2, 1);
        let outcome = solve(&plan(tables.clone()), "best");
        assert_proves(&outcome, optimum(&tables, 0..1));
        solved += usize::from(outcome.reasons.is_empty());
        tally.check(&tables, &outcome, |tables, _| optimum(tables, 0..1).is_some());
    }
    assert!(solved > 20 && tally.smallest > 100, "{solved} {tally:?}");
}
