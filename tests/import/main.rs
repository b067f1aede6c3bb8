//! Files as people bring them. Every file here is written for its test.

mod backbones;
mod bad_files;
mod builds;
mod catalogues;
mod columns;
mod designs;
mod directions;
mod exports;
mod gis;
mod handover;
mod ip;
mod layouts;
mod maps;
mod networks;
mod paste;
mod round_trip;
mod series;
mod tables;
mod topologies;
mod towns;
mod units;
mod workbooks;

use serde_json::{Value, json};
use trunkline::unstable::api::exchange::{self, File};
use trunkline_core::contract::{Plan, Problem};
use trunkline_io::import::{BUNDLED_TOWNS, ImportOptions, Imported};

const NODES: &str = "id,x,y\nChicago,0,0\nDenver,30,0\nDallas,0,40\n";
const LINKS: &str = "from,to\nChicago,Denver\nDenver,Dallas\nDallas,Chicago\n";

fn file(name: &str, content: impl AsRef<[u8]>) -> File {
    File { name: name.to_owned(), bytes: content.as_ref().to_vec() }
}

/// `options` are as the page sends them.
fn try_import(files: &[File], options: Value) -> Result<Imported, Vec<Problem>> {
    let options: ImportOptions = serde_json::from_value(options).unwrap();
    exchange::import(files, &options, Some(BUNDLED_TOWNS))
}

fn import(planner: &str, files: &[(&str, &str)]) -> Imported {
    import_with(planner, files, json!({}))
}

fn import_with(planner: &str, files: &[(&str, &str)], mut options: Value) -> Imported {
    options["planner"] = planner.into();
    try_import(&files.iter().map(|(name, text)| file(name, text)).collect::<Vec<_>>(), options).unwrap()
}

/// As a user reads them.
fn lines(problems: &[Problem]) -> Vec<String> {
    problems.iter().map(Problem::to_string).collect()
}

#[track_caller]
fn sound(imported: Imported) -> Plan {
    assert_eq!(lines(&imported.problems), [""; 0]);
    imported.plan
}

#[track_caller]
fn assert_noted(imported: &Imported, part: &str) {
    assert!(lines(&imported.notes).iter().any(|note| note.contains(part)), "{:?}", lines(&imported.notes));
}

/// The keys of the questions that stop it.
fn asked(imported: &Imported) -> Vec<&str> {
    let open = imported.questions.iter().filter(|question| question.answer.is_none());
    let keys: Vec<_> = open.map(|question| question.key.as_str()).collect();
    assert!(keys.is_empty() || !(imported.is_usable || imported.can_open));
    keys
}

fn rows(plan: &Plan, table: &str) -> Value {
    json!(plan.tables[table])
}

fn column(plan: &Plan, table: &str, name: &str) -> Value {
    (0..plan.tables[table].len()).map(|row| json!(plan.tables[table].cell(row, name))).collect()
}

type Filler<'a> = &'a dyn Fn(&mut rust_xlsxwriter::Worksheet);

/// A workbook, with each sheet filled by its own function.
fn workbook(sheets: &[(&str, Filler)]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, fill) in sheets {
        fill(book.add_worksheet().set_name(*name).unwrap());
    }
    book.save_to_buffer().unwrap()
}

/// Writes JSON rows from `top` down.
fn fill(sheet: &mut rust_xlsxwriter::Worksheet, top: u32, rows: Value) {
    for (row, cells) in (top..).zip(rows.as_array().unwrap()) {
        for (column, cell) in (0..).zip(cells.as_array().unwrap()) {
            match cell {
                Value::Number(number) => _ = sheet.write(row, column, number.as_f64()).unwrap(),
                Value::String(text) => _ = sheet.write_string(row, column, text).unwrap(),
                _ => {}
            }
        }
    }
}
