use serde_json::{Value, json};
use trunkline_core::contract::Plan;
use trunkline_testing::{assert_proves, problems, solve};

use super::{numbers, plan, result_tables, triangle};

/// 1,000 Erlangs, if a day's traffic falls in one hour. At 1% blocking they need 1,029 circuits.
const MINUTES: f64 = 1000.0 * 60.0 * 30.0;

fn profile(hours: &[usize]) -> Vec<f64> {
    (0..24).map(|hour| f64::from(hours.contains(&hour))).collect()
}

fn one_demand(utc_offsets: [f64; 2], mut demand: Value) -> Plan {
    (demand["from"], demand["to"]) = (json!("A"), json!("B"));
    plan(json!({
        "nodes": [{"id": "A", "utc_offset": utc_offsets[0]}, {"id": "B", "utc_offset": utc_offsets[1]}],
        "facilities": [{"id": "AB", "from": "A", "to": "B", "owned": 5, "owned_cost": 1, "new_cost": 2}],
        "demands": [demand],
    }))
    .with_setting("business_share", 1)
}

/// The hours of the UTC day in which the only facility is loaded, and their loads.
fn loaded_hours(plan: &Plan) -> Vec<(usize, f64)> {
    let loads = numbers(&result_tables(&solve(plan, "best"))["capacities"][0]["load"]);
    loads.into_iter().enumerate().filter(|&(_, load)| load > 0.0).collect()
}

#[test]
fn calls_fall_where_the_working_days_of_both_ends_overlap() {
    let plan = one_demand([-5.0, -3.0], json!({"minutes": MINUTES}));
    assert_eq!(loaded_hours(&plan.with_setting("business_profile", profile(&[9, 10, 11]))), [(14, 1029.0)]);
}

#[test]
fn ends_that_never_overlap_each_call_in_their_own_hours() {
    let plan = one_demand([-5.0, 10.0], json!({"minutes": 2.0 * MINUTES}));
    let hours = loaded_hours(&plan.with_setting("business_profile", profile(&[9])));
    assert_eq!(hours, [(14, 1029.0), (23, 1029.0)]);
}

#[test]
fn a_half_hour_zone_straddles_two_hours() {
    let plan = one_demand([5.5, 5.5], json!({"minutes": 2.0 * MINUTES, "business_share": 0}));
    let hours = loaded_hours(&plan.with_setting("residential_profile", profile(&[20])));
    assert_eq!(hours, [(14, 1029.0), (15, 1029.0)]);
}

#[test]
fn growth_comes_before_erlang_b_and_dedicated_circuits_after() {
    let plan = one_demand([0.0, 0.0], json!({"minutes": MINUTES / 2.0, "dedicated": 3}));
    let hours = loaded_hours(&plan.with_setting("business_profile", profile(&[0])).with_setting("growth", 2));
    assert_eq!((hours.len(), hours[0], hours[1]), (24, (0, 1035.0), (1, 6.0)));
}

#[test]
fn the_desert_scenario_ignores_what_is_owned() {
    let plan = one_demand([0.0, 0.0], json!({"dedicated": 8}));
    assert_proves(&solve(&plan, "best"), Some(11.0));
    assert_proves(&solve(&plan.with_setting("embedded", false), "best"), Some(16.0));
}

#[test]
fn wrong_input_is_named_with_its_place() {
    let demand = |demand| one_demand([0.0, 0.0], demand);
    let edited = |place, value| {
        let mut tables = triangle();
        *tables.pointer_mut(place).unwrap() = value;
        plan(tables)
    };
    let cases = [
        (demand(json!({})), "row 1, column circuits: A demand needs"),
        (demand(json!({"circuits": [1], "minutes": 1})), "row 1, column minutes: Give circuits or minutes"),
        (demand(json!({"minutes": 1e11})), "Erlangs in the busy hour, and the limit"),
        (demand(json!({"circuits": vec![1; 800]})), "table demands: There are 800 periods"),
        (edited("/demands/1/circuits", json!([1])), "row 2, column circuits: The list has length 1"),
        (edited("/facilities/2/to", json!("B")), "facilities, row 3, column to: Both ends"),
        (edited("/demands/0/to", json!("A")), "demands, row 1, column to: Both ends"),
        (plan(triangle()).with_setting("business_profile", vec![1, 2]), "A profile has 24 hours"),
        (plan(triangle()).with_setting("residential_profile", profile(&[])), "A profile needs traffic"),
    ];
    for (plan, expected) in cases {
        let problems = problems(&plan);
        assert!(problems.len() == 1 && problems[0].contains(expected), "{problems:?}");
    }
}
