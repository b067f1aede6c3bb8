//! What the evaluator and the reader reject, and what the report shows.

use serde_json::json;
use trunkline::unstable::api;
use trunkline_core::contract::{Chart, Plan};
use trunkline_testing::{price, problems};

use super::{day_and_night, plan, road};

#[test]
fn the_evaluator_rejects_each_kind_of_broken_design() {
    let locked = day_and_night("switch", ["in", "out", ""]);
    let moving = |offices: &[&str]| json!({"rehomed": offices.iter().map(|id| json!({"office": id})).collect::<Vec<_>>()});
    let choosing = |pop| json!({"new_pop": [{"pop": pop}]});
    assert_eq!(price(&locked, moving(&["night", "day"])), Ok(50.0));
    let cases = [
        (&locked, moving(&["night"]), "day is locked in"),
        (&locked, moving(&["day", "flat"]), "flat is locked out"),
        (&locked, moving(&["day", "day"]), "more than once"),
        (&locked, moving(&["dusk"]), "No row of offices"),
        (&road(["", ""]), moving(&["at20"]), "exactly one"),
        (&road(["", ""]), choosing("old"), "exactly one"),
        (&road(["in", ""]), choosing("far"), "near is locked in"),
        (&road(["", "out"]), choosing("far"), "far is locked out"),
    ];
    for (plan, design, cause) in cases {
        let violations = price(plan, design).unwrap_err();
        assert!(violations[0].contains(cause), "{violations:?}");
    }
}

#[test]
fn bad_input_is_named() {
    let with = |plan: Plan, name, rows| plan.with_table(name, serde_json::from_value(rows).unwrap());
    let (stated, located) = (|| day_and_night("switch", [""; 3]), || road(["", ""]));
    let uneven = json!([{"id": 1, "saving": 1, "load": [1]}, {"id": 2, "saving": 1, "minutes": 5}]);
    let endless =
        json!({"offices": [{"id": 1, "saving": 1, "load": vec![0; 1_000_001]}], "technologies": []});
    let cases = [
        (with(stated(), "offices", json!([{"id": 1, "load": [1]}])), "row 1, column saving: Without"),
        (with(stated(), "offices", json!([{"id": 1, "saving": 1}])), "needs a load or minutes"),
        (with(stated(), "offices", uneven), "row 2, column load: This office has 24 hours"),
        (with(stated(), "technologies", json!([])), "at least one technology"),
        (with(stated(), "technologies", json!([{"id": 1, "fixed_per_mile": 1}])), "setting pop_miles: Costs"),
        (with(stated(), "pops", json!([{"id": 1}])), "setting old_pop"),
        (stated().with_setting("old_pop", "old"), "table pops: List"),
        (stated().with_setting("blocking", 0.01).with_setting("growth", 1e6), "30,000,000 Erlangs"),
        (stated().with_setting("business_profile", vec![1, 2]), "24 numbers"),
        (located().with_setting("pop_miles", 3), "Leave this empty"),
        (with(located(), "pops", json!([{"id": "old", "x": 0, "y": 0}, {"id": 2}])), "needs a position"),
        (with(located(), "offices", json!([{"id": 1, "minutes": 1}])), "minutes and a position"),
        (with(located(), "tariff", json!([{"from_miles": 5}])), "start at 0"),
        (plan(json!({}), endless), "the limit is 0"),
    ];
    for (plan, cause) in cases {
        let problems = problems(&plan);
        assert!(problems.len() == 1 && problems[0].contains(cause), "{cause}: {problems:?}");
    }
}

#[test]
fn a_stated_saving_among_several_candidates_is_warned_of() {
    let mut plan = road(["", ""]);
    assert_eq!(api::load(plan.clone()).unwrap().warnings(), []);
    plan.tables["offices"].set(1, "saving", 50.into());
    assert!(
        api::load(plan).unwrap().warnings()[0].to_string().contains("row 2, column saving: A stated saving")
    );
}

#[test]
fn the_chart_sets_cumulative_savings_against_cost() {
    let view = api::load(day_and_night("switch", [""; 3])).unwrap().report(None).unwrap().view;
    let Chart::Lines { series, .. } = &view.charts[0] else { panic!("the chart has no lines") };
    assert_eq!(series[0].values, [90.0, 170.0, 240.0]);
    assert_eq!(series[1].values, [110.0, 210.0, 210.0]);
}

#[test]
fn the_map_joins_each_office_to_its_pop() {
    let case = api::load(road(["", ""])).unwrap();
    let tables = json!({"new_pop": [{"pop": "far"}], "rehomed": [{"office": "at20"}]});
    let design = case.read_design(&serde_json::from_value(tables).unwrap()).unwrap();
    let layers = serde_json::to_value(case.report(Some(&design)).unwrap().view.layers).unwrap();
    let ends = |layer: usize| ["from", "to"].map(|end| layers[layer]["shape"][end]["rows"].clone());
    assert_eq!(ends(0), [json!([0, 1]), json!([0, 0])]);
    assert_eq!(ends(1), [json!([2]), json!([2])]);
    assert_eq!(ends(2), [json!([2]), json!([0])]);
}
