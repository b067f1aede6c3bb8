//! How the methods behave: their rules, steps, starting designs and short runs.

use serde_json::json;
use trunkline::unstable::api::{self, Status};
use trunkline_testing::{
    assert_close, assert_fallback_proves, assert_model_agrees, assert_proves, narrate, options, solve,
};

use super::{column, day_and_night, plan, road};

const METHODS: [&str; 4] = ["best", "ratio", "nearest", "any-saving"];

#[test]
fn differing_busy_hours_defeat_the_ratio_sort() {
    let switch = day_and_night("switch", [""; 3]);
    let ratio = solve(&switch, "ratio");
    assert_eq!((ratio.objective, ratio.bound), (Some(30.0), None));
    let best = solve(&switch, "best");
    assert_proves(&best, Some(50.0));
    assert_eq!(column(&best, "rehomed", "office"), ["day", "night"]);
    assert_proves(&solve(&day_and_night("cross_connect", [""; 3]), "best"), Some(0.0));
}

#[test]
fn the_old_rules_move_offices_that_do_not_pay() {
    let near = road(["in", ""]);
    for method in ["nearest", "any-saving"] {
        let outcome = solve(&near, method);
        assert_eq!(column(&outcome, "rehomed", "office"), ["at6", "at20"]);
        assert_close(outcome.objective.unwrap(), 2.0 + 10.0 - 7.0);
    }
    assert_proves(&solve(&near, "ratio"), Some(10.0 - 4.0));
}

#[test]
fn within_a_tariff_band_a_nearer_office_saves_nothing() {
    let bands = json!([{"from_miles": 0, "per_minute": 0.01}, {"from_miles": 15, "per_minute": 0.03}]);
    let banded = road(["in", ""]).with_table("tariff", serde_json::from_value(bands).unwrap());
    assert_eq!(column(&solve(&banded, "nearest"), "rehomed", "office"), ["at6", "at20"]);
    assert_eq!(column(&solve(&banded, "any-saving"), "rehomed", "office"), ["at20"]);
}

#[test]
fn nearest_refuses_a_plan_without_positions() {
    let refusal = api::solve(&day_and_night("switch", [""; 3]), &options("nearest")).unwrap_err();
    assert!(refusal[0].message.contains("needs the positions"));
}

#[test]
fn candidates_are_ranked_and_may_be_locked() {
    for (locks, chosen, ranking) in [
        (["", ""], "far", &["far", "near"][..]),
        (["in", ""], "near", &["far", "near"]),
        (["", "out"], "near", &["near"]),
    ] {
        let plan = road(locks).with_setting("pop", "switch").with_setting("blocking", 0.5);
        let outcome = solve(&plan, "best");
        assert_eq!(outcome.status, Status::Optimal);
        assert_model_agrees(&plan, outcome.objective);
        assert_fallback_proves::<crate::Rehoming>(&plan, outcome.objective);
        assert_eq!(column(&outcome, "new_pop", "pop"), [chosen]);
        assert_eq!(column(&outcome, "ranking", "pop"), ranking);
    }
    for method in METHODS {
        for lock in ["in", "out"] {
            let outcome = solve(&road([lock; 2]), method);
            assert_proves(&outcome, None);
            assert_model_agrees(&road([lock; 2]), None);
            assert_fallback_proves::<crate::Rehoming>(&road([lock; 2]), None);
            assert!(outcome.reasons[0].contains("near, far. Release"));
            assert_eq!(trunkline_testing::at_fault(&outcome), ["pops 2", "pops 3"]);
        }
    }
}

#[test]
fn every_method_keeps_office_locks() {
    for method in ["best", "ratio", "any-saving"] {
        let moved = column(&solve(&day_and_night("switch", ["out", "in", ""]), method), "rehomed", "office");
        assert_eq!(moved[0], "flat");
    }
}

#[test]
fn the_steps_show_where_the_ratio_sort_goes_wrong() {
    let (_, trace) = narrate(&day_and_night("switch", [""; 3]), &options("best"));
    let of_kind = |kind| trace.steps.iter().filter(move |step| step.kind == kind);
    let net_savings: Vec<_> = of_kind("add").map(|step| step.value.unwrap()).collect();
    assert_eq!(net_savings, [-20.0, -40.0, 30.0]);
    let exchange = of_kind("exchange").next_back().unwrap();
    assert!(exchange.text.contains("leaving out flat"), "{}", exchange.text);
    assert_eq!(exchange.value, Some(50.0));
}

#[test]
fn an_optimal_start_still_gets_its_ranking() {
    let plan = api::generate("rehoming", Some(40), 2).unwrap();
    let first = solve(&plan, "best");
    let again =
        api::solve(&plan, &options! { start: Some(first.tables.clone()), ..options("best") }).unwrap();
    assert_eq!(again.tables, first.tables);
}

#[test]
fn no_time_still_gives_a_design_and_a_bound() {
    let hurried = options! { time_limit: Some(1e-9), ..options("best") };
    let outcome = api::solve(&day_and_night("switch", [""; 3]), &hurried).unwrap();
    assert_eq!(
        (outcome.status, outcome.objective, outcome.bound),
        (Status::Feasible, Some(30.0), Some(240.0))
    );
}

#[test]
fn empty_plans_have_the_obvious_answer() {
    assert_proves(
        &solve(&plan(json!({"pop": "switch"}), json!({"offices": [], "technologies": []})), "best"),
        Some(0.0),
    );
    assert_proves(&solve(&day_and_night("switch", [""; 3]).with_setting("growth", 0), "best"), Some(0.0));
}
