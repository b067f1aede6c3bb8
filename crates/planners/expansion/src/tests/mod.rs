mod installed;
mod nodes;
mod oracle;
mod paper;
mod rules;

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api::{self, Status};
use trunkline_testing::fixes::Tally;
use trunkline_testing::{
    self as testing, assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees,
    assert_proves, options, price, solve,
};

/// A ring of three final links with two chords, so that a chord can have two routes. Every option is in play.
fn random_case(seed: u64) -> (Value, Value) {
    let mut rng = testing::rng(seed);
    let mut whole = |most: u32| rng.random_range(0..=most);
    let ends = [("A", "B"), ("B", "C"), ("C", "A"), ("A", "C"), ("B", "C")];
    let link = |(index, (from, to)): (usize, (&str, &str))| {
        let lock = ["in", "out"].get(whole(13) as usize);
        let kind = if index < 3 { "final" } else { "high_usage" };
        let circuits = if whole(5) == 0 { [0, 0] } else { [whole(12), whole(20)] };
        json!({"id": index.to_string(), "from": from, "to": to, "kind": kind, "circuits": circuits, "length": 1 + whole(5), "lock": lock})
    };
    let links: Vec<Value> = ends.into_iter().enumerate().map(link).collect();
    let system = |(id, capacity): (&str, u32)| {
        let mut row = json!({"id": id, "capacity": capacity, "unit_cost": 20 + whole(6 * capacity), "circuit_cost": whole(4), "unit_cost_per_mile": whole(2)});
        match whole(9) {
            0 => row["total_units"] = json!(whole(5)),
            1 => row["period_units"] = json!([whole(5), whole(2)]),
            2 => row["total_circuits"] = json!(whole(50)),
            3 => row["period_circuits"] = json!([whole(40), whole(10)]),
            4 => row["parity"] = json!(0.25),
            _ => {}
        }
        row
    };
    let systems: Vec<Value> = [("small", 8), ("large", 22)].into_iter().map(system).collect();
    let tables = json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
        "links": links,
        "systems": systems,
        "alternates": [{"link": "3", "via": ["1", "0"]}, {"link": "3", "via": ["2"]}, {"link": "4", "via": ["0", "2"]}],
        "costs": [{"link": "0", "system": "large", "period": 2, "unit_cost": whole(200)}],
    });
    (json!({"years": [0, 3], "interest": 0.15, "growth": 1.0 + f64::from(whole(1)) / 4.0}), tables)
}

#[test]
fn best_agrees_with_an_independent_model() {
    let mut infeasible = 0;
    for seed in 0..60 {
        let (settings, tables) = random_case(seed);
        let optimum = oracle::optimum(&settings, &tables);
        let plan = testing::plan("expansion", settings, tables);
        let outcome = assert_best_proves(&plan, optimum);
        assert_model_agrees(&plan, optimum);
        assert_fallback_proves::<crate::Expansion>(&plan, optimum);
        match optimum {
            Some(optimum) => assert_close(price(&plan, &outcome.tables).unwrap(), optimum),
            None => infeasible += 1,
        }
        if let Ok(baseline) = api::solve(&plan, &options("no-hierarchy")) {
            assert!(baseline.objective.is_none_or(|cost| cost >= optimum.unwrap() - 1e-6), "seed {seed}");
        }
    }
    assert!((3..30).contains(&infeasible), "both verdicts are exercised: {infeasible}");
}

/// The same plan with every supply short, so that most seeds are infeasible.
fn short_of_supplies(seed: u64) -> (Value, Value) {
    let (settings, mut tables) = random_case(seed);
    let (column, limit) = match seed % 4 {
        0 => ("total_units", json!(1)),
        1 => ("period_units", json!([1, 0])),
        2 => ("total_circuits", json!(10 + seed % 15)),
        _ => ("period_circuits", json!([12, seed % 9])),
    };
    (0..2).for_each(|system| tables["systems"][system][column] = limit.clone());
    (settings, tables)
}

/// A mere route for every link is the same as a design with no limit on any supply.
fn has_design(settings: &Value, tables: &Value, only_routes: bool) -> bool {
    let mut tables = tables.clone();
    for system in tables["systems"].as_array_mut().unwrap().iter_mut().filter(|_| only_routes) {
        system
            .as_object_mut()
            .unwrap()
            .retain(|key, _| !key.starts_with("total") && !key.starts_with("period"));
    }
    oracle::optimum(settings, &tables).is_some()
}

#[test]
fn stated_fixes_work_and_less_does_not() {
    let mut tally = Tally::default();
    for (settings, tables) in (0..60).map(random_case).chain((0..60).map(short_of_supplies)) {
        let outcome = solve(&testing::plan("expansion", settings.clone(), tables.clone()), "best");
        tally.check(&tables, &outcome, |tables, only_routes| has_design(&settings, tables, only_routes));
    }
    assert!(tally.smallest > 40 && tally.releases > 0, "{tally:?}");
}

#[test]
fn a_plan_stays_infeasible_if_time_runs_out_before_its_smallest_fix() {
    let (settings, tables) = short_of_supplies(2);
    let source = api::Source::Plan(testing::plan("expansion", settings, tables));
    let outcomes = (0..200).map(|ticks| testing::solve_for_ticks(&source, "best", ticks).unwrap());
    let is_smallest = |reason: &String| reason.starts_with("The smallest fix");
    let mut stages: Vec<_> =
        outcomes.map(|outcome| (outcome.status, outcome.reasons.iter().any(is_smallest))).collect();
    stages.dedup();
    assert_eq!(stages, [(Status::Unknown, false), (Status::Infeasible, false), (Status::Infeasible, true)]);
}

#[test]
fn generated_plans_rank_the_methods_and_repeat() {
    let plan = api::generate("expansion", Some(12), 3).unwrap();
    let limited = options! { iterations: Some(25), ..options("best") };
    let [best, again] = [(); 2].map(|()| api::solve(&plan, &limited).unwrap());
    assert_eq!(best.tables, again.tables);
    let baseline = solve(&plan, "no-hierarchy");
    assert!(best.objective < baseline.objective && best.bound <= solve(&plan, "htcpq").objective);

    let without_routes = solve(&plan.clone().with_setting("max_route_length", 0), "htcpq");
    assert_close(without_routes.objective.unwrap(), baseline.objective.unwrap());
}

#[test]
fn a_plan_with_nothing_to_carry_costs_nothing() {
    let empty = testing::plan("expansion", json!({}), json!({"nodes": [], "links": [], "systems": []}));
    for plan in [empty, paper::n1().with_setting("growth", 0)] {
        assert_proves(&solve(&plan, "best"), Some(0.0));
        assert_eq!(solve(&plan, "htcpq").objective, Some(0.0));
    }
}
