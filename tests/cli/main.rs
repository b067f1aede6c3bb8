//! The command line, as a script calls it.

#![cfg(feature = "cli")]

mod exchange;
mod outputs;
mod solving;
mod studies;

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

fn scratch(name: &str) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    // An earlier run may have left it.
    std::fs::remove_file(&path).ok();
    path.to_str().unwrap().to_owned()
}

fn column(list: &Value, name: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[name].clone()).collect()
}

fn content(path: &str) -> Vec<u8> {
    std::fs::read(path).unwrap()
}
