//! What is written, to pipes and to files, and what is never overwritten.

use super::*;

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
