//! The command line, as a script calls it.

#![cfg(feature = "cli")]

use std::path::Path;
use std::process::{Command, Stdio};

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
fn a_baseline_that_cannot_serve_the_plan_is_left_out() {
    let ran = trunkline(&["solve", "examples/capacity-3-italy.json", "--gap", "0.1"]);
    assert!(ran.code == 0 && !ran.stdout.contains("cannot serve"), "{}", ran.stdout);
}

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
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    // An earlier run may have left it.
    std::fs::remove_file(&path).ok();
    path.to_str().unwrap().to_owned()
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
fn an_export_keeps_the_proof_of_a_result_unless_the_plan_has_changed() {
    let plan = plan("proved.json");
    let result = file("proved-result.json", trunkline(&["solve", &plan, "--json"]).stdout);
    let [sheets, summary] = ["proved-sheets.csv", "proved-sheets-result.csv"].map(scratch);
    for (growth, status) in [(&[][..], "status,optimal"), (&["--set", "growth=2"], "status,feasible")] {
        let ran = trunkline(&[&["export", &plan, &result, "--force", "--out", &sheets], growth].concat());
        assert_eq!(ran.code, 0, "{}", ran.stderr);
        let text = String::from_utf8(content(&summary)).unwrap();
        assert!(text.contains(status), "{text}");
    }
}

#[test]
fn a_shapefile_brings_its_companions_and_a_town_becomes_layers() {
    let folder = scratch("shapes");
    zip::ZipArchive::new(std::fs::File::open("fuzz/seeds/town.zip").unwrap())
        .unwrap()
        .extract(&folder)
        .unwrap();
    let [buildings, streets] = ["buildings", "streets"].map(|layer| format!("{folder}/town/{layer}.shp"));
    let [plan, layers] = ["hamlet.json", "hamlet.gpkg"].map(scratch);
    let import = ["import", "fibre", &buildings, &streets, "--skip", "building=shed,farm", "--out", &plan];
    assert!(trunkline(&import).stderr.contains("Where does the exchange stand?"));
    assert_eq!(trunkline(&[&import[..], &["--answer", "exchange=53.8,-1.5"]].concat()).code, 0);
    let figures = &trunkline(&["solve", &plan, "--json", "--out", &layers]).json()["figures"];
    assert_eq!((&figures["homes_passed"], &figures["premises_left_out"]), (&json!(14.0), &json!(0.0)));
    assert!(std::fs::read(layers).unwrap().starts_with(b"SQLite format 3"));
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

fn column(list: &Value, name: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[name].clone()).collect()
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

#[test]
fn a_trace_is_json_lines_that_replay_to_the_result() {
    let (plan, path) = (plan("traced.json"), file("steps.jsonl", ""));
    let solve =
        |more: &[&str]| trunkline(&[&["solve", &plan, "--method", "greedy", "--json"], more].concat());
    assert_eq!(solve(&["--trace", &path]).json()["tables"], solve(&[]).json()["tables"]);
    let text = std::fs::read_to_string(&path).unwrap();
    let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((&lines[0]["trunkline"], &lines[0]["method"]), (&json!(1), &json!("greedy")));
    assert_eq!(lines[2]["text"], "A adds 7; no site adds more.");
    let changes = lines[1..].iter().flat_map(|step| step["changes"].as_array().unwrap());
    let opened = changes.filter(|change| change["kind"] == "Open sites").map(|change| &change["name"]);
    assert_eq!(Vec::from_iter(opened), ["C", "A"]);
    assert_eq!(lines.last().unwrap()["type"], "end");

    for (more, refusal) in [
        (["--trace", &plan, "--seed", "1"], "would be lost"),
        (["--trace", &path, "--threads", "2"], "one search"),
    ] {
        let ran = solve(&more);
        assert!(ran.code == 2 && ran.stderr.contains(refusal), "{}", ran.stderr);
    }
    let model = file("traced.lp", "max\n 2 chairs\nst\n wood: 3 chairs <= 12\nend");
    assert_eq!(trunkline(&["solve", &model, "--trace", &path]).code, 0);
    assert!(
        std::fs::read_to_string(&path)
            .unwrap()
            .contains("chairs enters the basis and the slack of wood leaves")
    );
}

#[test]
fn a_reader_that_leaves_early_is_not_bad_input() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_trunkline"));
    command.args(["generate", "coverage"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(141), Vec::new()));
}

fn content(path: &str) -> Vec<u8> {
    std::fs::read(path).unwrap()
}

#[test]
fn a_result_replaces_a_plan_or_a_project_only_by_force() {
    let (source, other) = (plan("source.json"), plan("other.json"));
    let base: Value = serde_json::from_slice(&content(&source)).unwrap();
    let project =
        file("other-project.json", json!({"trunkline": 1, "scenarios": [{"name": "A", "plan": base}]}));
    let broken = file("other-broken.json", r#"{"trunkline": 1, "planner": "coverage",, }"#);
    let [book, archive] = ["other.xlsx", "other.zip"].map(scratch);
    assert_eq!(trunkline(&["export", &source, "--out", &book, "--out", &archive]).code, 0);
    assert_eq!(trunkline(&["export", &source, "--out", &other]).code, 0);
    assert!(trunkline(&["export", &source, "--out", &project]).stderr.contains("This is a project"));
    assert!(trunkline(&["solve", &source, "--trace", &other]).stderr.contains("This is a plan"));
    for path in [&other, &project, &broken, &book, &archive] {
        let (before, ran) = (content(path), trunkline(&["solve", &source, "--out", path]));
        assert!(ran.code == 2 && ran.stdout.is_empty() && ran.stderr.contains("--force"), "{path}");
        assert_eq!(content(path), before);
        assert_eq!(trunkline(&["solve", &source, "--out", path, "--force"]).code, 0);
        assert_ne!(content(path), before);
        assert_eq!(trunkline(&["solve", &source, "--out", path]).code, 0, "a result replaces a result");
    }
    let sheets = scratch("sheets.csv");
    scratch("sheets-result.csv");
    assert_eq!(trunkline(&["export", &source, "--out", &sheets]).code, 0);
    assert!(trunkline(&["solve", &source, "--out", &sheets]).stderr.contains("--force"));
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_solve() {
    let (plan, model) = (plan("early.json"), file("early.lp", "max\n x\nst\n x <= 1\nend"));
    let (nowhere, folder) = (scratch("nowhere") + "/result.json", format!("{plan}.folder.json"));
    std::fs::create_dir_all(&folder).unwrap();
    for [input, flag, path] in [
        [&plan, "--out", &nowhere],
        [&plan, "--trace", &nowhere],
        [&plan, "--out", &folder],
        [&plan, "--out", &scratch("unplaced.kml")],
        [&model, "--out", &scratch("model.xlsx")],
    ] {
        let ran = trunkline(&["solve", input, flag, path]);
        assert!(ran.code == 2 && ran.stdout.is_empty() && ran.stderr.contains(path), "{}", ran.stderr);
    }
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_leaves_the_old_file_whole_and_a_link_stays_a_link() {
    let (plan, old, link) = (plan("full-disk.json"), file("old.xlsx", "old"), scratch("link.xlsx"));
    let limited = ["-c", "trap '' XFSZ; ulimit -f 1; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_trunkline")];
    let failed = Command::new("sh").args(limited).args(["solve", &plan, "--out", &old]).output().unwrap();
    assert_eq!((failed.status.code(), content(&old)), (Some(2), b"old".to_vec()));
    assert!(String::from_utf8(failed.stdout).unwrap().contains("Proved optimal"));

    std::os::unix::fs::symlink(&old, &link).unwrap();
    assert_eq!(trunkline(&["solve", &plan, "--out", &link]).code, 0);
    assert!(Path::new(&link).is_symlink() && content(&old).starts_with(b"PK"));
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
