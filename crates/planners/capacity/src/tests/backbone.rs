//! Catalogues, years, directions, delays and 1+1 protection.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline_core::contract::Plan;
use trunkline_testing::{
    self as testing, assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees,
    assert_proves, at_fault, narrate, options, price, problems, rng, solve, with_cell,
};

use super::oracle::random_tables;
use super::{enumeration, number, result_tables, rows};
use crate::NAME;

const RULES: [&str; 14] = [
    "modules",
    "one_module",
    "max_modules",
    "max_new",
    "fixed_cost",
    "routing_cost",
    "duplex",
    "max_delay",
    "protection",
    "or_to",
    "years",
    "links",
    "groups",
    "max_utilisation",
];

fn random_case(seed: u64, rules: &[&str]) -> (Value, Value) {
    let has_many_states = rules.iter().any(|rule| ["years", "links", "groups"].contains(rule));
    let (mut tables, mut rng) =
        (random_tables(seed, 4, 7, 3, if has_many_states { 1 } else { 1 + seed as u32 % 2 }), rng(!seed));
    let (mut below, has) = (|limit: u32| rng.random_range(0..limit) as usize, |rule| rules.contains(&rule));
    for facility in tables["facilities"].as_array_mut().unwrap() {
        (facility["length"], facility["delay"]) = (json!(1 + below(9)), json!(1 + below(4)));
        facility["risk_groups"] = json!([["duct"]].get(below(5)));
        for (rule, value) in [
            ("max_modules", 1 + below(3)),
            ("max_new", 5 * below(6)),
            ("fixed_cost", 20 * below(5)),
            ("routing_cost", below(9)),
        ] {
            facility[rule] = json!(has(rule).then_some(value));
        }
    }
    tables["nodes"][0]["risk_groups"] = json!([["duct"]].get(below(3)));
    for demand in tables["demands"].as_array_mut().unwrap() {
        let other = (number(&demand["from"]) as usize + 1 + below(3)) % 4;
        for (rule, value) in [
            ("max_delay", json!(4 + below(5))),
            ("protection", json!("dedicated")),
            ("or_to", json!([other])),
        ] {
            demand[rule] = if has(rule) && below(3) > 0 { value } else { Value::Null };
        }
        demand["dedicated"] = Value::Null;
    }
    if has("modules") || has("one_module") || has("max_modules") {
        tables["modules"] = json!([
            {"id": "small", "capacity": 7, "cost": below(30), "port_cost": below(5)},
            {"id": "large", "capacity": 20, "cost": 20 + below(30), "cost_per_length": 3, "reach": 4 + below(6)},
            {"id": "local", "capacity": 12.5, "cost": below(40), "facility": below(7)},
        ]);
    }
    let mut settings = json!({
        "one_module": has("one_module"),
        "duplex": has("duplex"),
        "max_utilisation": if has("max_utilisation") { 0.8 } else { 1.0 },
        "survive": (["groups", "links"].into_iter().find(|rule| has(rule)).unwrap_or("none")),
    });
    if has("years") {
        (settings["years"], settings["yearly_growth"]) = (json!([2027, 2029]), json!(0.25));
        (settings["interest"], settings["price_decline"]) =
            (json!([0.0, 0.1][below(2)]), json!([0.0, 0.2][below(2)]));
    }
    (settings, tables)
}

#[test]
fn each_rule_and_each_pair_of_rules_agrees_with_enumeration() {
    let (mut seed, mut infeasible) = (0, 0);
    for (first, second) in (0..RULES.len()).flat_map(|first| (0..=first).map(move |second| (first, second))) {
        let mut is_solved = false;
        while !is_solved {
            seed += 1;
            let (settings, tables) = random_case(seed, &[RULES[first], RULES[second]]);
            println!("seed {seed}: {} and {}", RULES[first], RULES[second]);
            let optimum = enumeration::optimum(&settings, &tables);
            let plan = testing::plan(NAME, settings, tables);
            assert_best_proves(&plan, optimum);
            assert_model_agrees(&plan, optimum);
            assert_fallback_proves::<crate::Capacity>(&plan, optimum);
            if let Some(optimum) = optimum {
                assert_close(price(&plan, &solve(&plan, "best").tables).unwrap(), optimum);
            }
            is_solved = optimum.is_some();
            infeasible += usize::from(!is_solved);
        }
    }
    assert!(infeasible > 10);
}

/// Traffic of 90 from A to C grows to 135, 202.5 and 303.75. The way through B is cheaper, and slower.
fn two_ways() -> Value {
    json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
        "facilities": [
            {"id": "AB", "from": "A", "to": "B", "length": 100},
            {"id": "BC", "from": "B", "to": "C", "length": 100, "fixed_cost": 50},
            {"id": "AC", "from": "A", "to": "C", "length": 150, "fixed_cost": 5000},
        ],
        "modules": [
            {"id": "100G", "capacity": 100, "cost": 80, "port_cost": 10},
            {"id": "400G", "capacity": 400, "cost": 200, "cost_per_length": 1, "port_cost": 25, "reach": 120},
        ],
        "demands": [{"from": "A", "to": "C", "circuits": [90]}],
    })
}

fn four_years(tables: Value) -> Plan {
    testing::plan(
        NAME,
        json!({"years": [2027, 2028, 2029, 2030], "yearly_growth": 0.5, "price_decline": 0.5}),
        tables,
    )
}

fn column(tables: &Value, table: &str, name: &str) -> Value {
    rows(&tables[table]).iter().map(|row| row[name].clone()).collect()
}

#[test]
fn falling_prices_spread_the_orders_over_the_years() {
    let (outcome, _) = narrate(&four_years(two_ways()), &options("best"));
    assert_proves(&outcome, Some(50.0 + 2.0 * (100.0 + 50.0 + 25.0 + 12.5)));
    let tables = result_tables(&outcome);
    assert_eq!(column(&tables, "modules", "year"), json!([2027, 2027, 2028, 2028, 2029, 2029, 2030, 2030]));
    assert_eq!(column(&tables, "spending", "spent"), json!([250, 100, 50, 25]));
    assert_eq!(
        column(&tables, "capacities", "full_in"),
        json!([2028, 2028, 2029, 2029, 2030, 2030, 2031, 2031])
    );
    assert_eq!(
        tables["ports"][4],
        json!({"node": "B", "year": 2027, "capacity": 100, "ports": 2, "cost": 20})
    );
}

#[test]
fn steady_prices_buy_the_large_module_at_once() {
    let outcome = solve(&four_years(two_ways()).with_setting("price_decline", 0), "best");
    assert_proves(&outcome, Some(50.0 + 2.0 * 350.0));
    assert_eq!(column(&result_tables(&outcome), "modules", "module"), json!(["400G", "400G"]));
}

#[test]
fn the_evaluator_knows_each_new_rule() {
    let tables = with_cell(two_ways(), "/demands/0/protection", json!("dedicated"));
    let plan = four_years(tables.clone());
    let design = result_tables(&solve(&plan, "best"));
    let first_breach = |plan: &Plan, design: Value| price(plan, design).unwrap_err().remove(0);
    let edits = [
        ("/modules/2/module", json!("400G"), "AC cannot have the module 400G."),
        ("/modules/0/year", json!(2028), "AB in 2027 holds 100 new circuits, but its modules give 0."),
        ("/modules/0/year", json!(2031), "The plan has no year 2031."),
        (
            "/routes/0/circuits",
            json!(45),
            "In 2027, A to C is protected 1+1, but one of its routes does not carry it all.",
        ),
        ("/routes/0/year", json!(2028), "In 2028, a route from A to C is repeated."),
    ];
    for (pointer, cell, expected) in edits {
        assert_eq!(first_breach(&plan, with_cell(design.clone(), pointer, cell)), expected);
    }
    let ducted = with_cell(
        with_cell(tables.clone(), "/facilities/0/risk_groups", json!(["duct"])),
        "/facilities/2/risk_groups",
        json!(["duct"]),
    );
    let changed = [
        (
            four_years(ducted),
            "In 2027, A to C is protected 1+1, but both its routes depend on the group duct.",
        ),
        (
            four_years(with_cell(tables, "/demands/0/max_delay", json!(1.5))),
            "In 2027, a route from A to C takes 1.6 ms, but may take 1.5.",
        ),
        (plan.clone().with_setting("one_module", true), "AB in 2028 has 2 modules, but may have 1."),
    ];
    for (plan, expected) in changed {
        assert_eq!(first_breach(&plan, design.clone()), expected);
    }
}

#[test]
fn what_no_design_can_keep_is_named_with_its_row() {
    let reason = |tables| {
        let outcome = solve(&four_years(tables), "best");
        (outcome.reasons.join(" "), at_fault(&outcome))
    };
    let (text, places) = reason(with_cell(two_ways(), "/demands/0/max_delay", json!(1)));
    assert_eq!(
        text,
        "No path is quick enough for these demands: A to C (row 1). From A to C, the quickest takes 1.2 ms, and the limit is 1."
    );
    assert_eq!(places, ["demands 1"]);
    let paired = with_cell(two_ways(), "/demands/0/protection", json!("dedicated"));
    assert!(
        reason(with_cell(paired, "/demands/0/max_delay", json!(1.5)))
            .0
            .starts_with("These demands are protected 1+1, but have no two routes within their delay")
    );
    let capped = with_cell(
        with_cell(two_ways(), "/facilities/0/lock", json!("out")),
        "/facilities/2/max_modules",
        json!(2),
    );
    assert!(reason(capped).0.ends_with(
        "the traffic of 2029: AC. A fix, though perhaps not the smallest: allow 4 modules on facility AC."
    ));
}

#[test]
fn wrong_input_is_named_with_its_place() {
    let edited = |pointer, cell| four_years(with_cell(two_ways(), pointer, cell));
    let cases = [
        (
            edited("/modules/1/capacity", json!(0)),
            "modules, row 2, column capacity: A module needs some capacity.",
        ),
        (
            edited("/facilities/1/length", Value::Null),
            "facilities, row 2, column length: Its modules need its length.",
        ),
        (edited("/demands/0/or_to", json!(["A"])), "demands, row 1, column or_to: This lists the node that"),
        (four_years(two_ways()).with_setting("module", 10), "module: The plan has a table of modules too."),
        (four_years(two_ways()).with_setting("years", vec![2028, 2027]), "years: Each year must come after"),
        (
            four_years(two_ways()).with_setting("first_year", 2027),
            "first_year: This names the periods as years",
        ),
    ];
    for (plan, expected) in cases {
        let problems = problems(&plan);
        assert!(problems.len() == 1 && problems[0].contains(expected), "{problems:?}");
    }
}
