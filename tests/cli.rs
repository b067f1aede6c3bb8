//! The command line, as a script calls it.

#![cfg(feature = "cli")]

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Ran {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect("stdout is the result alone")
    }
}

fn trunkline(arguments: &[&str]) -> Ran {
    let output = Command::new(env!("CARGO_BIN_EXE_trunkline")).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn file(name: &str, content: impl ToString) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, content.to_string()).unwrap();
    path.to_str().unwrap().to_owned()
}

/// C is locked in, and A is its best partner.
fn plan(name: &str) -> String {
    let areas =
        [3, 4, 5, 2].into_iter().zip(1..).map(|(weight, id)| json!({"id": id.to_string(), "weight": weight}));
    let sites = json!([
        {"id": "A", "covers": ["1", "2"]},
        {"id": "B", "covers": ["2", "3"]},
        {"id": "C", "covers": ["3", "4"], "lock": "in"},
    ]);
    let tables = json!({"areas": Vec::from_iter(areas), "sites": sites});
    file(
        name,
        json!({"trunkline": 1.0, "title": null, "planner": "coverage", "settings": {"open": 2}, "tables": tables}),
    )
}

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

fn scratch(name: &str) -> String {
    let path = file(name, "");
    std::fs::remove_file(&path).unwrap();
    path
}

#[test]
fn an_import_is_solved_as_a_workbook_and_its_design_is_checked() {
    let areas = file("towns.csv", "Name;X;Y;Pop;Fibre homes\nA;0;0;1;3\nB;10;0;1;5\nC;20;0;1;9\n");
    let [book, solved, model] = ["towns.xlsx", "solved.xlsx", "towns.lp"].map(scratch);
    let ran = trunkline(&[
        "import",
        "coverage",
        &areas,
        "--map",
        "Fibre homes=weight",
        "--set",
        "radius=1",
        "--out",
        &book,
    ]);
    assert_eq!((ran.code, ran.stdout.as_str()), (0, ""));
    assert!(
        ran.stderr.contains("weight = Fibre homes") && ran.stderr.contains("Still to give"),
        "{}",
        ran.stderr
    );

    let ran = trunkline(&["solve", &book, "--set", "open=2", "--json", "--out", &solved, "--out", &model]);
    assert_eq!(ran.json()["objective"], 14.0);
    assert_eq!(trunkline(&["solve", &model, "--json"]).json()["objective"], 14.0);
    assert_eq!(trunkline(&["check", &solved, &solved, "--json"]).json()["objective"], 14.0);
    assert_eq!(
        trunkline(&["check", &solved, &file("today.csv", "Shops\nA\nB\n"), "--json"]).json()["objective"],
        8.0
    );
    let broken = trunkline(&["check", &solved, &file("too-few.csv", "site\nA\n")]);
    assert!(broken.code == 1 && broken.stdout.contains("breaks these rules"), "{}", broken.stdout);
}

#[test]
fn a_faulty_import_writes_nothing_and_no_input_is_overwritten() {
    let (links, out) = (file("links.csv", "from,to,length\nP1,P2,-1\nP2,P3,far\n"), scratch("links.json"));
    let ran = trunkline(&["import", "rings", &links, "--out", &out]);
    assert_eq!((ran.code, Path::new(&out).exists()), (2, false));
    assert!(["row 2, column length", "row 3, column length"].iter().all(|place| ran.stderr.contains(place)));

    let sheet = file("net-links.csv", "from,to,length\nP1,P2,1\n");
    assert!(
        trunkline(&["import", "rings", &sheet, "--out", &scratch("net.csv")])
            .stderr
            .contains("would be lost")
    );
    let plan = plan("kept.json");
    assert!(trunkline(&["solve", &plan, "--out", &plan]).stderr.contains("would be lost"));
    assert!(trunkline(&["solve", &plan, "--out", "result.pdf"]).stderr.contains("The ending must be"));
    assert!(trunkline(&["solve", &links]).stderr.contains("trunkline import"));
}

#[test]
fn a_template_solves_as_it_is() {
    let template = scratch("template.xlsx");
    assert_eq!(trunkline(&["template", "rehoming", "--out", &template]).code, 0);
    assert_eq!(trunkline(&["solve", &template, "--json"]).json()["status"], "optimal");
    assert_eq!(trunkline(&["template", "rehoming", "--out", &template]).code, 2);
}
