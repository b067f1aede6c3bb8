//! Other currencies, trivial plans, and time that runs out.

use serde_json::{Value, json};
use trunkline::unstable::api::{self, Status};
use trunkline_core::contract::{Description, Field, OPTIMAL_GAP, Plan, Quantity};
use trunkline_testing::{self as testing, assert_close, assert_proves, price, small_plans, solve};

/// Multiplies every sum of money, given or by default.
fn in_other_currency(description: &Description, plan: &Plan, rate: f64) -> Plan {
    let convert = |record: &mut Value, fields: &[Field]| {
        for field in fields.iter().filter(|field| field.unit.quantity == Quantity::Money) {
            if let Some(sum) = record[field.name].as_f64().or(field.default.as_number()) {
                record[field.name] = json!(sum * rate);
            }
        }
    };
    let mut plan = json!(plan);
    convert(&mut plan["settings"], &description.settings);
    for (name, rows) in plan["tables"].as_object_mut().unwrap() {
        let columns = &description.table(name).unwrap().columns;
        rows.as_array_mut().unwrap().iter_mut().for_each(|row| convert(row, columns));
    }
    Plan::from_json(&plan.to_string()).unwrap()
}

#[test]
fn a_design_that_is_best_in_one_currency_is_best_in_any() {
    for (description, plan) in
        small_plans().filter(|(spec, _)| spec.objective.unit.quantity == Quantity::Money)
    {
        let optimum = solve(&plan, "best").objective.unwrap();
        for rate in [1e-6, 0.87, 16_000.0] {
            let outcome = solve(&in_other_currency(&description, &plan, rate), "best");
            assert_eq!(outcome.status, Status::Optimal, "{} at {rate}", description.name);
            assert_close(outcome.objective.unwrap() / rate, optimum);
            assert_close(price(&plan, &outcome.tables).unwrap(), optimum);
        }
    }
}

#[test]
fn no_demand_at_all_leaves_no_gap() {
    for (description, plan) in small_plans() {
        let outcome = solve(&plan.with_setting("growth", 0), "best");
        assert_eq!((outcome.status, outcome.gap), (Status::Optimal, Some(0.0)), "{}", description.name);
    }
}

#[test]
fn one_node_has_the_obvious_answer() {
    let nodes = json!([{"id": "A", "x": 0, "y": 0}]);
    let technologies = json!([{"id": "T", "fixed": 2, "per_trunk": 1}]);
    for (planner, settings, tables, objective) in [
        ("access", json!({"pop": "A"}), json!({"sites": nodes}), 0.0),
        (
            "coverage",
            json!({"open": 1}),
            json!({"areas": [{"id": "a", "weight": 3}], "sites": [{"id": "A", "covers": ["a"]}]}),
            3.0,
        ),
        ("routing", json!({}), json!({"nodes": nodes, "trunks": [], "circuits": []}), 0.0),
        ("rings", json!({}), json!({"nodes": nodes, "links": [], "demands": []}), 0.0),
        ("capacity", json!({}), json!({"nodes": nodes, "facilities": [], "demands": []}), 0.0),
        ("expansion", json!({}), json!({"nodes": nodes, "links": [], "systems": []}), 0.0),
        (
            "rehoming",
            json!({}),
            json!({"offices": [{"id": "A", "saving": 9, "load": [3]}], "technologies": technologies}),
            4.0,
        ),
        (
            "conduit",
            json!({}),
            json!({"nodes": [{"id": "A", "role": "hub", "hub_cost": 5}], "edges": []}),
            0.0,
        ),
        ("igp", json!({}), json!({"nodes": nodes, "links": [], "demands": []}), 0.0),
        ("fibre", json!({}), json!({"nodes": [{"id": "A", "value": 7}], "edges": []}), 7.0),
    ] {
        let plan = testing::plan(planner, settings, tables);
        let outcome = solve(&plan, "best");
        assert_proves(&outcome, Some(objective));
        assert_eq!(outcome.gap, Some(0.0), "{planner}");
        testing::assert_model_agrees(&plan, Some(objective));
    }
}

#[test]
fn a_time_limit_never_gives_a_false_verdict() {
    for (description, plan) in small_plans() {
        let (optimum, sign) = (solve(&plan, "best").objective.unwrap(), description.sense.sign());
        let (source, mut cut_short) = (api::Source::Plan(plan), false);
        for (method, ticks) in
            description.methods.iter().flat_map(|spec| [0, 3, 20, 150].map(|ticks| (spec.name, ticks)))
        {
            let Some(outcome) = testing::solve_for_ticks(&source, method, ticks) else { continue };
            let label = format!("{} {method} {ticks}", description.name);
            let excess = |value: f64| sign * (value - optimum) / optimum.abs();
            assert!(outcome.bound.is_none_or(|bound| excess(bound) <= 1e-9), "{label}");
            match outcome.status {
                Status::Optimal => assert!(excess(outcome.objective.unwrap()) <= OPTIMAL_GAP, "{label}"),
                Status::Feasible | Status::Unknown => cut_short = true,
                status => panic!("{label}: {status:?}"),
            }
        }
        assert!(cut_short, "{}", description.name);
    }
}
