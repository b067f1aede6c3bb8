//! The paper's network N1, against its Tables 8, 9 and 13.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use trunkline_core::contract::Plan;
use trunkline_core::table::Table;
use trunkline_testing::{assert_close, narrate, options, price, solve};

/// The link, system and period of each unit beyond one of system 3 on every final link in period 1.
const TABLE_8: [[u32; 3]; 5] = [[3, 2, 2], [12, 2, 3], [13, 2, 3], [14, 1, 2], [15, 2, 3]];
const TABLE_9: [[u32; 3]; 5] = [[3, 2, 2], [9, 2, 3], [13, 2, 3], [14, 2, 3], [15, 1, 2]];

pub fn n1() -> Plan {
    Plan::from_json(include_str!("../../../../../examples/expansion-2-paper.json")).unwrap()
}

fn all_units(further: [[u32; 3]; 5]) -> BTreeSet<[u32; 3]> {
    (1..=7).map(|link| [link, 3, 1]).chain(further).collect()
}

fn units_in(installs: &Table) -> BTreeSet<[u32; 3]> {
    let rows = (0..installs.len()).filter(|&row| installs.cell(row, "units").as_number() > Some(0.0));
    rows.map(|row| {
        ["link", "system", "period"].map(|column| installs.cell(row, column).to_string().parse().unwrap())
    })
    .collect()
}

#[test]
fn the_optimum_is_table_8() {
    let outcome = solve(&n1(), "best");
    assert!((outcome.objective.unwrap() - 12_189_350.06).abs() < 0.01);
    assert_eq!(units_in(&outcome.tables["installs"]), all_units(TABLE_8));
    let figure = |name: &str| outcome.figures[name];
    assert!((figure("average_circuit_cost") - 8400.0).abs() < 1.0);
    assert!(
        (figure("average_low") / 6228.0 - 1.0).abs() < 0.02
            && (figure("average_high") / 10706.0 - 1.0).abs() < 0.05
    );
}

/// The table gives units only. Making all others expensive lets the solver find the circuits that go with them.
#[test]
fn the_evaluator_prices_table_9() {
    let mut plan = serde_json::to_value(n1()).unwrap();
    let expensive = (1..=3).map(|system| json!({"system": system.to_string(), "unit_cost": 1e8}));
    let usual = all_units(TABLE_9).into_iter().map(|[link, system, period]| {
        let unit_cost = &plan["tables"]["systems"][system as usize - 1]["unit_cost"];
        json!({"link": link.to_string(), "system": system.to_string(), "period": period, "unit_cost": unit_cost})
    });
    plan["tables"]["costs"] = Value::from_iter(expensive.chain(usual).collect::<Vec<_>>());
    let outcome = solve(&Plan::from_json(&plan.to_string()).unwrap(), "best");
    assert_eq!(units_in(&outcome.tables["installs"]), all_units(TABLE_9));
    assert!((price(&n1(), &outcome.tables).unwrap() - 12_194_831.0).abs() < 1.0);
}

#[test]
fn htcpq_ends_at_table_9() {
    let (outcome, trace) = narrate(&n1(), &options("htcpq"));
    assert_eq!(units_in(&outcome.tables["installs"]), all_units(TABLE_9));
    assert!((outcome.objective.unwrap() - 12_195_223.0).abs() < 1.0, "{:?}", outcome.objective);
    let schedules = trace.steps.iter().filter(|step| step.kind == "schedule");
    assert_close(schedules.map(|step| step.data["cost"].as_f64().unwrap()).sum(), outcome.objective.unwrap());
}
