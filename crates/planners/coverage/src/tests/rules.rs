//! Input, the evaluator and the report.

use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_core::contract::Plan;
use trunkline_testing::{options, price, problems, solve};

use super::{UNLOCKED, open_sites, plan, trap};

fn design(sites: &[&str]) -> Value {
    json!({"open": sites.iter().map(|site| json!({"site": site})).collect::<Vec<_>>()})
}

/// One site with two areas beside it, and a stated distance to the first.
fn with_distances(settings: Value, distances: &[f64]) -> Plan {
    let areas = json!([{"id": "a", "weight": 1, "x": 0, "y": 0}, {"id": "b", "weight": 2, "x": 1, "y": 0}]);
    let distances: Vec<_> =
        distances.iter().map(|d| json!({"site": "S", "area": "a", "distance": d})).collect();
    plan(settings, json!({"areas": areas, "sites": [{"id": "S", "x": 0, "y": 0}], "distances": distances}))
}

#[test]
fn the_evaluator_rejects_broken_designs() {
    let locked = trap(2, ["in", "out", ""]);
    assert_eq!(price(&locked, design(&["R", "L"])), Ok(14.0));
    for (sites, fault) in [
        (&["L"][..], "asks for 2 open sites, but the design has 1"),
        (&["L", "L"], "L is listed more than once"),
        (&["L", "X"], "No row of sites has the id \"X\""),
        (&["L", "M"], "M is locked out"),
        (&["M", "R"], "L is locked in"),
    ] {
        assert!(price(&locked, design(sites)).unwrap_err()[0].contains(fault), "{fault}");
    }
}

#[test]
fn locks_that_cannot_be_met_are_named() {
    let (too_many, too_few) =
        (solve(&trap(1, ["in", "", "in"]), "best"), solve(&trap(3, ["", "out", ""]), "grasp"));
    assert!(too_many.reasons[0].ends_with("locks in 2: L, R. Release 1 of these locks, or set open to 2."));
    assert!(too_few.reasons[0].ends_with("out M leaves only 2. Release 1 of these locks, or set open to 2."));
    assert_eq!(trunkline_testing::at_fault(&too_many), ["open", "sites 1", "sites 3"]);
}

#[test]
fn bad_input_is_placed_and_explained() {
    let unplaced = json!({"areas": [{"id": "a", "weight": 1}], "sites": [{"id": "S", "x": 0, "y": 0}]});
    for (plan, problem) in [
        (trap(4, UNLOCKED), "setting open: It must be at most the number of sites, 3"),
        (with_distances(json!({"open": 1}), &[1.0]), "setting radius: A radius is needed"),
        (with_distances(json!({"open": 1, "radius": 1}), &[1.0, 2.0]), "table distances, row 2"),
        (
            plan(json!({"open": 1, "radius": 1}), unplaced),
            "table areas, row 1, column id: \"a\" has no position",
        ),
    ] {
        assert!(matches!(&problems(&plan)[..], [only] if only.starts_with(problem)), "{problem}");
    }
}

#[test]
fn a_stated_distance_wins_and_unlisted_pairs_follow_the_setting() {
    for (distance, unlisted, covered) in
        [(5.0, "measured", 3.0), (6.0, "measured", 2.0), (5.0, "uncovered", 1.0)]
    {
        let plan = with_distances(json!({"open": 1, "radius": 5, "unlisted": unlisted}), &[distance]);
        assert_eq!(solve(&plan, "best").objective, Some(covered));
    }
}

#[test]
fn an_unlisted_pair_is_asked_about_only_where_it_decides_the_cover() {
    let within = |radius| with_distances(json!({"open": 1, "radius": radius}), &[0.5]);
    let asked = problems(&within(1.0));
    assert!(
        asked[0].starts_with("setting unlisted: The table of distances omits \"S\" to \"b\""),
        "{asked:?}"
    );
    assert_eq!(solve(&within(0.9), "best").objective, Some(1.0));
}

#[test]
fn a_radius_that_would_exhaust_memory_is_refused() {
    let plan = api::generate("coverage", Some(3700), 1).unwrap().with_setting("radius", 1e9);
    let refusal = api::solve(&plan, &options("best")).unwrap_err();
    let figures =
        "About 21 million pairs of a site and an area are within reach, and the limit is 20 million. Check";
    assert!(refusal[0].message.contains(figures), "{refusal}");
}

#[test]
fn the_report_splits_shared_weight_and_lists_what_is_left() {
    let outcome = solve(&trap(2, ["in", "in", ""]), "best");
    assert_eq!(open_sites(&outcome), ["L", "M"]);
    let expected = json!({
        "open": [
            {"site": "L", "served": 7, "areas": 2, "covered": 7, "alone": 3, "credited": 5},
            {"site": "M", "served": 4, "areas": 2, "covered": 8, "alone": 4, "credited": 6},
        ],
        "uncovered": [{"area": "far", "weight": 5}, {"area": "d", "weight": 3}],
        "service": [{"area": "a", "site": "L", "weight": 3}, {"area": "b", "site": "L", "weight": 4}, {"area": "c", "site": "M", "weight": 4}],
    });
    assert_eq!(json!(outcome.tables), expected);
    assert_eq!((outcome.figures["uncovered"], outcome.figures["overlap_share"]), (8.0, 4.0 / 19.0));
}
