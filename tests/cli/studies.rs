//! Bills, sweeps, failures and scenarios.

use super::*;

#[test]
fn a_bill_lists_each_years_modules_from_the_smallest() {
    let facilities = [("A", "B"), ("B", "C")].map(|(from, to)| json!({"id": to, "from": from, "to": to}));
    let tables = json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
        "facilities": facilities,
        "modules": [{"id": "large", "capacity": 40, "cost": 3}, {"id": "small", "capacity": 10, "cost": 1}],
        "demands": [{"from": "A", "to": "B", "circuits": [40]}, {"from": "B", "to": "C", "circuits": [10]}],
    });
    let settings = json!({"years": [2027, 2028], "yearly_growth": 1, "interest": 0.1});
    let plan = json!({"trunkline": 1, "planner": "capacity", "settings": settings, "tables": tables});
    let bill = trunkline(&["bill", &file("modules.json", plan), "--json"]).json();
    let names =
        Vec::from_iter(bill["sections"][0]["sums"].as_array().unwrap().iter().map(|sum| &sum["name"]));
    assert_eq!(names, ["small, 2027", "large, 2027", "small, 2028", "large, 2028"]);
}

#[test]
fn a_bill_sums_the_modules_of_single_facilities_by_size() {
    let ends = [("A", "B"), ("B", "C")];
    let tables = json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
        "facilities": ends.map(|(from, to)| json!({"id": to, "from": from, "to": to})),
        "modules": ends.map(|(from, to)| json!({"id": from, "facility": to, "capacity": 622, "cost": 1})),
        "demands": [{"from": "A", "to": "C", "circuits": [40]}],
    });
    let plan = json!({"trunkline": 1, "planner": "capacity", "tables": tables});
    let sums = &trunkline(&["bill", &file("own-modules.json", plan), "--json"]).json()["sections"][0]["sums"];
    assert_eq!(json!([sums[0]["name"], sums[0]["amount"], sums[1]]), json!(["size 622", 2.0, null]));
}

#[test]
fn a_sweep_prints_a_result_for_each_value() {
    let plan = plan("sweep.json");
    let points =
        trunkline(&["sweep", &plan, "--set", "open=1,2,0", "--set", "growth=2", "--threads", "2", "--json"])
            .json();
    assert_eq!(column(&points, "objective"), json!([14.0, 28.0, null]));
    assert_eq!(
        (column(&points, "value"), &points[2]["status"]),
        (json!([1.0, 2.0, 0.0]), &json!("infeasible"))
    );
    assert!(trunkline(&["sweep", &plan, "--set", "open=1"]).stdout.contains("optimal"));
    assert!(trunkline(&["sweep", &plan]).stderr.contains("Give the values"));
    for (set, cause) in [("opne=1,2", "open"), ("open=1,x", "\"x\""), ("open=1,1.5", "setting open")] {
        let ran = trunkline(&["sweep", &plan, "--set", set]);
        assert!(ran.code == 2 && ran.stderr.contains(cause), "{set}: {}", ran.stderr);
    }
}

#[test]
fn a_design_is_studied_from_a_result_or_from_a_solve() {
    let plan = plan("study.json");
    let result = file("study-result.json", trunkline(&["solve", &plan, "--json"]).stdout);
    let failures = &trunkline(&["failures", &plan, &result, "--json"]).json()["failures"];
    assert_eq!(column(failures, "lost"), json!([7.0, 7.0]));
    // Without A, B and C cover 11 of the 14.
    let why = trunkline(&["why", &plan, &result, "--row", "sites=A", "--json"]).json();
    assert_eq!(why["opposite"]["cost"], json!({"amount": 3.0, "least": 3.0, "most": 3.0, "is_range": false}));
    // Alone, B covers 9 and C 7.
    assert!(
        trunkline(&["locks", &plan, "--set", "open=1"])
            .stdout
            .contains("Keeping the locks costs 2 of covered weight.")
    );
    assert!(trunkline(&["bill", &plan]).stdout.starts_with("Open 2 sites, at A and C."));
    let today = file("open.csv", "site\nB\n");
    let changes = trunkline(&["changes", &plan, &result, "--present", &today, "--json"]).json();
    assert_eq!(
        (&changes["saving"]["amount"], column(&changes["changes"], "name")),
        (&json!(5.0), json!(["B", "A", "C"]))
    );
}

#[test]
fn a_project_s_scenarios_are_solved_and_compared_by_name() {
    let base: Value = serde_json::from_str(&std::fs::read_to_string(plan("base.json")).unwrap()).unwrap();
    let mut lean = base.clone();
    lean["settings"]["open"] = json!(1);
    let scenarios = json!([{"name": "Base", "plan": base}, {"name": "Lean", "plan": lean}]);
    let project = file("project.json", json!({"trunkline": 1, "scenarios": scenarios}));
    assert_eq!(trunkline(&["solve", &project, "--json"]).json()["objective"], 14.0);
    assert_eq!(trunkline(&["solve", &project, "--scenario", "Lean", "--json"]).json()["objective"], 7.0);
    let text = trunkline(&["diff", &project, "Base", "Lean"]).stdout;
    assert!(
        text.starts_with("Against Base, Lean lowers the covered weight by 7 (50.0%).")
            && text.contains("Open sites: A"),
        "{text}"
    );
    assert!(trunkline(&["diff", &project, "Base", "Laen"]).stderr.contains("There are: Base, Lean."));
}
