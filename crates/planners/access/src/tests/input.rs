use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_testing::{assert_close, options, problems};

use super::{cost, generated, plan, sites};

#[test]
fn minutes_and_people_are_all_billed_at_the_tandem() {
    let sites = json!([{"id": "POP", "x": 0, "y": 0, "minutes": 1e6}, {"id": "A", "x": 0, "y": 1609.344, "population": 1e4}]);
    let plan = plan(json!({"growth": 2, "units": "m"}), sites);
    assert_close(cost(&plan, "all-tandem"), 2e6 * 0.001_849 + 2e4 * 165.0 * 0.2 * 0.001_881);
}

#[test]
fn positions_are_only_needed_for_prices_per_mile() {
    let sites = json!([{"id": "POP"}, {"id": "A", "erlangs": [100]}]);
    assert_eq!(problems(&plan(json!({}), sites.clone())).len(), 2);
    let flat = plan(
        json!({"ds1_per_mile": 0, "ds3_per_mile": 0, "tandem_per_mile": 0, "period_minutes": 60}),
        sites,
    );
    assert_close(cost(&flat, "best"), 100.0 * 1800.0 * 0.001_849);
}

#[test]
fn bad_input_is_named() {
    let with = |column: &str, cell: Value| {
        let mut sites = sites();
        sites[2]["erlangs"] = Value::Null;
        sites[2][column] = cell;
        sites
    };
    for (settings, sites, expected) in [
        (json!({}), with("erlangs", json!([1, 2])), "row 3, column erlangs: This gives 2 periods"),
        (json!({}), with("minutes", json!(5)), "row 3, column minutes: This gives 24 periods"),
        (
            json!({}),
            with("erlangs", json!(vec![2e6; 10])),
            "row 3, column erlangs: There are 2,000,000 Erlangs",
        ),
        (json!({"circuits_per_ds1": 1, "growth": 1e3}), sites(), "Erlangs in the offices' peaks"),
        (json!({"business_profile": [0, 0]}), sites(), "business_profile: The profile must have some"),
        (json!({"business_profile": [1, 2]}), sites(), "residential_profile: It has 24 periods"),
        (json!({"max_homings": 0}), sites(), "setting max_homings"),
    ] {
        let problems = problems(&plan(settings, sites));
        assert!(matches!(&problems[..], [problem] if problem.contains(expected)), "{problems:?}");
    }
    assert!(problems(&plan(json!({}), sites()).with_setting("pop", "Z"))[0].starts_with("setting pop"));
}

#[test]
fn linearised_refuses_a_plan_whose_model_is_too_large() {
    let problems = api::solve(&generated(400, 0), &options("linearised")).unwrap_err();
    assert!(problems[0].message.contains("160400 pairs"));
}
