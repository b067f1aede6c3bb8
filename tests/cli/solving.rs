//! Solving plans and models, with their settings and limits.

use super::*;

#[test]
fn json_is_the_result_alone_and_settings_can_be_overridden() {
    let ran = trunkline(&["solve", &plan("json.json"), "--json", "--set", "growth=2", "--threads", "2"]);
    assert_eq!((ran.code, ran.stderr.as_str()), (0, ""));
    let result = ran.json();
    assert_eq!(
        json!([result["trunkline"], result["status"], result["objective"], result["gap"]]),
        json!([1, "optimal", 28.0, 0.0])
    );
}

#[test]
fn the_summary_is_followed_by_the_baselines() {
    let ran = trunkline(&["solve", &plan("summary.json")]);
    let position = |text| ran.stdout.find(text).unwrap_or_else(|| panic!("no {text} in {}", ran.stdout));
    assert!(
        position("Proved optimal") < position("Covered weight") && position("open") < position("Greedy: 14")
    );
}

#[test]
fn a_baseline_that_cannot_serve_the_plan_is_left_out() {
    let ran = trunkline(&["solve", "examples/capacity-3-italy.json", "--gap", "0.1"]);
    assert!(ran.code == 0 && !ran.stdout.contains("cannot serve"), "{}", ran.stdout);
}

#[test]
fn compare_runs_every_method() {
    let plan = plan("compare.json");
    let entries = trunkline(&["compare", &plan, "--json"]).json();
    let methods: Vec<_> = entries
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| json!([entry["method"], entry["objective"]]))
        .collect();
    assert_eq!(json!(methods), json!([["best", 14.0], ["grasp", 14.0], ["greedy", 14.0], ["random", 14.0]]));
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/expansion-1-spain.json");
    let mut limited: Value = serde_json::from_str(&std::fs::read_to_string(example).unwrap()).unwrap();
    limited["tables"]["systems"][0]["total_units"] = json!(5);
    let table = trunkline(&["compare", &file("limited.json", limited), "--iterations", "2"]).stdout;
    assert!(
        table.contains("The method htcpq cannot serve this plan") && table.contains("no-hierarchy"),
        "{table}"
    );
}

#[test]
fn an_infeasible_plan_exits_1_and_still_prints_its_result() {
    let ran = trunkline(&["solve", &plan("infeasible.json"), "--json", "--set", "open=0"]);
    assert_eq!(
        (ran.code, &ran.json()["status"], &ran.json()["objective"]),
        (1, &json!("infeasible"), &Value::Null)
    );
    assert!(ran.json()["reasons"][0].as_str().unwrap().contains('C'));
}

#[test]
fn bad_input_exits_2_and_names_the_cause() {
    let good = plan("bad.json");
    let nested =
        file("nested.json", r#"{"trunkline": 1, "planner": "coverage", "tables": {"sites": [{"id": {}}]}}"#);
    for (arguments, cause) in [
        (
            vec![good.as_str(), "--set", "opne=2"],
            "setting opne: The coverage planner has no such setting. Did you mean \"open\"?",
        ),
        (vec![&good, "--set", "open=two"], "Expected a number, but found the text \"two\""),
        (vec![&good, "--method", "simplex"], "It has: best, grasp"),
        (vec![&good, "--time-limit", "-1"], "0 seconds or more"),
        (vec!["no-such-file.json"], "Cannot read the file"),
        (vec![&file("empty.json", "")], "is empty"),
        (vec![&file("deep.json", "[".repeat(100_000))], "line 1"),
        (vec![&nested], "At tables.sites[0].id"),
        (vec![&file("cut.mps", "NAME\nROWS\n N cost\n")], "cut off"),
    ] {
        let ran = trunkline(&[&["solve"], arguments.as_slice()].concat());
        assert_eq!((ran.code, ran.stdout.as_str()), (2, ""));
        assert!(ran.stderr.contains(cause), "{}", ran.stderr);
    }
}

#[test]
fn a_generated_plan_repeats_and_its_result_is_a_start() {
    let generate = || trunkline(&["generate", "coverage", "--size", "400", "--seed", "3"]).stdout;
    assert_eq!(generate(), generate());
    let plan = file("generated.json", generate());
    let best = trunkline(&["solve", &plan, "--json", "--gap", "0"]);
    let start = file("start.json", &best.stdout);
    let started = trunkline(&["solve", &plan, "--json", "--time-limit", "0", "--start", &start]);
    assert_eq!(started.json()["objective"], best.json()["objective"]);
    assert!(trunkline(&["solve", &start]).stderr.contains("This is a result, not a plan"));
}

#[test]
fn an_lp_file_gives_values_and_duals_and_microlp_agrees() {
    let model = file("wyndor.lp", "max\n 3 x + 5 y\nst\n a: x <= 4\n b: 2 y <= 12\n c: 3 x + 2 y <= 18\nend");
    let result = trunkline(&["solve", &model, "--json"]).json();
    assert_eq!(result["tables"]["variables"][1], json!({"name": "y", "value": 6, "reduced_cost": 0}));
    assert_eq!(result["tables"]["constraints"][1], json!({"name": "b", "activity": 12, "dual": 1.5}));
    assert_eq!(
        trunkline(&["solve", &model, "--json", "--method", "microlp"]).json()["objective"],
        result["objective"]
    );
}

#[test]
fn models_without_an_optimum_say_why() {
    let verdict = |name, text| {
        let ran = trunkline(&["solve", &file(name, text), "--json"]);
        assert_eq!(ran.code, 1);
        json!([ran.json()["status"], ran.json()["reasons"]])
    };
    assert_eq!(verdict("open.lp", "max\n x\nst\n x - y <= 1\nend"), json!(["unbounded", []]));
    assert_eq!(verdict("odd.lp", "min\n x\nst\n 2 x = 1\ngeneral\n x\nend")[0], "infeasible");
    assert_eq!(
        verdict("torn.lp", "min\n x\nst\n low: x + y <= 1\n idle: x <= 9\n high: x + y >= 2\nend"),
        json!(["infeasible", ["Within the variables' bounds, these rows cannot all hold: low, high."]])
    );
}

#[test]
fn a_comma_that_could_be_read_in_two_ways_is_refused_by_every_command() {
    let (plan, sheet) = (plan("commas.json"), file("commas.csv", "id,x,y,weight\nA,0,0,1\n"));
    for arguments in [
        vec!["solve", &plan, "--set", "growth=100,400"],
        vec!["sweep", &plan, "--set", "growth=1,000,000"],
        vec!["import", "coverage", &sheet, "--set", "radius=1,5"],
    ] {
        let ran = trunkline(&arguments);
        assert!(ran.code == 2 && ran.stderr.contains("comma in"), "{}", ran.stderr);
    }
    let points = trunkline(&["sweep", &plan, "--set", "growth=1;500", "--json"]).json();
    assert_eq!(column(&points, "value"), json!([1.0, 500.0]));
}

#[test]
fn the_baselines_and_the_failures_get_only_what_is_left_of_the_time_limit() {
    let plan = plan("no-time.json");
    let result = file("no-time-result.json", trunkline(&["solve", &plan, "--json"]).stdout);
    let text = trunkline(&["solve", &plan, "--start", &result, "--time-limit", "0"]).stdout;
    assert!(text.contains("Greedy: no time was left"), "{text}");
    assert_eq!(trunkline(&["failures", &plan, &result, "--time-limit", "0", "--json"]).json()["untried"], 2);
}

#[test]
fn a_placeholder_is_named_by_every_command_that_prints_a_price() {
    let nodes = json!([{"id": "H", "role": "hub", "x": 0, "y": 0}, {"id": "U", "x": 3, "y": 0}]);
    let plan = file("street.json", json!({"trunkline": 1, "planner": "conduit", "tables": {"nodes": nodes}}));
    let result = file("street-result.json", trunkline(&["solve", &plan, "--json"]).stdout);
    for more in
        [&["solve"][..], &["compare"], &["bill"], &["sweep", "--set", "growth=1,2"], &["check", &result]]
    {
        let ran = trunkline(&[&[more[0], &plan], &more[1..]].concat());
        assert_eq!((ran.stdout + &ran.stderr).matches("placeholder prices").count(), 1, "{more:?}");
    }
}
