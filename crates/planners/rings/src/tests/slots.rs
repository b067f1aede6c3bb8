use std::collections::HashSet;

use serde_json::{Value, json};
use trunkline::unstable::api::{self, Outcome, Status};
use trunkline_core::contract::Plan;
use trunkline_testing::{self as testing, assert_close, options, price, solve, with_cell};

use super::paper;
use crate::NAME;

fn tables(outcome: &Outcome) -> Value {
    serde_json::to_value(&outcome.tables).unwrap()
}

/// Five demands that each ride two spans of a ring of five fill two slots, and being an odd cycle, need three.
fn pentagon(slot_interchange: bool) -> Plan {
    let each = |row: fn(usize) -> Value| Vec::from_iter((0..5).map(row));
    let tables = json!({
        "nodes": each(|id| json!({"id": id})),
        "links": each(|id| json!({"id": id, "from": id, "to": (id + 1) % 5, "length": 1})),
        "rings": [{"id": "R", "links": [0, 1, 2, 3, 4]}],
        "demands": each(|from| json!({"from": from, "to": (from + 2) % 5, "ds3": 1})),
    });
    testing::plan(NAME, json!({"ds3_per_ring": 2, "slot_interchange": slot_interchange}), tables)
}

#[test]
fn an_odd_cycle_needs_an_interchange_or_a_larger_ring() {
    let [with, without] = [true, false].map(|allowed| solve(&pentagon(allowed), "best"));
    let size_and_count = |outcome: &Outcome| {
        (tables(outcome)["ring_sizes"][0]["size"].clone(), outcome.figures["interchanges"])
    };
    assert_eq!([size_and_count(&with), size_and_count(&without)], [(json!(1), 1.0), (json!(2), 0.0)]);
    assert_eq!((without.status, without.bound), (Status::Feasible, with.objective));
    assert!(without.warnings[0].contains("allows interchanges"), "{:?}", without.warnings);
    assert_eq!(
        price(&pentagon(false), &with.tables).unwrap_err(),
        ["DS3s change slot on a ring 1 times, but slot_interchange is off."]
    );
}

#[test]
fn the_evaluator_checks_slots_and_takes_a_design_that_has_none() {
    let (plan, mut design) = (pentagon(true), tables(&solve(&pentagon(true), "best")));
    let fault = |design: &Value, slots: Value| {
        price(&plan, with_cell(design.clone(), "/routes/0/slots", slots)).unwrap_err().remove(0)
    };
    assert!(fault(&design, json!([3, 3])).starts_with("Ring R has slots 1 to 2, but link"));
    let other = 3 - design["routes"][0]["slots"][0].as_u64().unwrap();
    assert!(fault(&design, json!([other, other])).contains("is taken twice"));
    assert!(
        [json!([1]), Value::Null]
            .map(|slots| fault(&design, slots))
            .iter()
            .all(|text| text.ends_with("lacks time slots."))
    );
    design["routes"].as_array_mut().unwrap().iter_mut().for_each(|route| route["slots"] = Value::Null);
    assert!(price(&plan, &design).is_ok() && price(&pentagon(false), &design).is_err());
}

#[test]
fn no_slot_is_taken_twice_and_few_change() {
    let mut plans = Vec::from_iter(
        (1..4).map(|seed| api::generate(NAME, Some(9), seed).unwrap().with_setting("growth", 3)),
    );
    plans.push(paper(|plan| plan["tables"]["links"][12]["mesh_cost"] = json!(1)));
    let mut solved = 0;
    for (plan, interworking) in
        plans.iter().flat_map(|plan| ["single", "dual", "extended"].map(|mode| (plan, mode)))
    {
        let plan = plan.clone().with_setting("interworking", interworking);
        let outcome = api::solve(&plan, &options! { gap: 0.5, ..options("best") }).unwrap();
        if outcome.status == Status::Infeasible {
            // Rings that meet at one node only have no dual crossing.
            assert_ne!(interworking, "single");
            continue;
        }
        solved += 1;
        let (design, mut taken, mut carried) = (tables(&outcome), HashSet::new(), 0);
        for route in design["routes"].as_array().unwrap() {
            let ds3 = route["ds3"].as_u64().unwrap();
            carried += ds3;
            for (hop, first) in
                route["slots"].as_array().unwrap().iter().enumerate().filter(|_| interworking == "single")
            {
                let mut ends = [hop, hop + 1].map(|index| route["nodes"][index].to_string());
                ends.sort_unstable();
                assert_eq!(first.is_null(), route["rings"][hop].is_null());
                assert!(first.as_u64().is_none_or(|first| (first..first + ds3).all(|slot| taken.insert((
                    &route["rings"][hop],
                    ends.clone(),
                    slot
                )))));
            }
        }
        assert!(outcome.figures["interchanges"] <= 0.01 * carried as f64);
        assert_close(price(&plan, design.clone()).unwrap(), outcome.objective.unwrap());
    }
    assert!(solved >= 8);
}
