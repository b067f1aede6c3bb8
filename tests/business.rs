//! The business case on the command line, and of a build that is given year by year.

#![cfg(feature = "cli")]

use std::io::Cursor;
use std::process::Command;

use calamine::{Data, Reader, Xlsx};
use serde_json::Value;
use trunkline::unstable::api::studies::Side;
use trunkline::unstable::api::studies::business::{appraise, internal_rates};
use trunkline_core::contract::{Build, Investment, Plan, Stage};
use trunkline_io::export::business_book;

const TOWN: &str = "examples/fibre-1-riverside.json";

fn run(arguments: &[&str]) -> (Option<i32>, Value) {
    let output = Command::new(env!("CARGO_BIN_EXE_trunkline")).args(arguments).output().unwrap();
    (output.status.code(), serde_json::from_slice(&output.stdout).unwrap_or_default())
}

#[test]
fn the_commands_agree_with_each_other_and_spare_a_workbook() {
    let path = format!("{}/business.xlsx", env!("CARGO_TARGET_TMPDIR"));
    let command =
        ["business", TOWN, "--iterations", "1", "--set", "take_up=0.3,0.6", "--json", "--out", &path];
    let (_, case) = run(&[&command[..], &["--force"]].concat());
    let mut book = Xlsx::new(Cursor::new(std::fs::read(&path).unwrap())).unwrap();
    assert_eq!(book.worksheet_range("Case").unwrap()[(3, 1)], Data::Float(case["npv"].as_f64().unwrap()));
    assert_eq!(run(&command).0, Some(2));

    let (_, plan) = run(&["value", TOWN, "--set", "take_up=0.3,0.6"]);
    let house = plan["tables"]["nodes"].as_array().unwrap().last().unwrap();
    assert_eq!(house["value"], case["value_per_home"]);
}

#[test]
fn a_build_by_year_takes_the_place_of_the_even_one() {
    let plan = Plan::from_json(&std::fs::read_to_string(TOWN).unwrap()).unwrap();
    let terms = [
        ("take_up", 0.5),
        ("revenue_per_customer", 11.0),
        ("upkeep", 0.0),
        ("connection_cost", 2.0),
        ("horizon", 4.0),
    ];
    let plan = terms.into_iter().fold(plan, |plan, (name, value)| plan.with_setting(name, value));
    let subject = Side { plan, result: None }.subject().unwrap();
    let stages = [(100.0, 10.0), (0.0, 0.0), (30.0, 2.0)].map(|(cost, homes)| Stage { cost, homes });
    let investment = Investment {
        build: Build::Yearly(stages.into()),
        homes_label: "Homes",
        unit_cost_labels: ["A", "B"],
        notes: Vec::new(),
    };
    let case = appraise(&subject, &investment).unwrap();
    // A customer leaves 12 a year. There are five from year 2, and a sixth in year 4.
    assert_eq!(Vec::from_iter(case.years.iter().map(|year| year.net)), [-100.0, 50.0, 30.0, 70.0]);

    let mut book = Xlsx::new(Cursor::new(business_book("", &case, &subject.words).unwrap())).unwrap();
    assert_eq!(book.worksheet_range("Years").unwrap()[(3, 7)], Data::Float(30.0));
    assert_eq!(book.worksheet_formula("Years").unwrap().get_value((3, 7)).unwrap(), "");
}

#[test]
fn every_rate_of_return_is_found() {
    // −1000 × (1 − 1.1x)(1 − 1.2x)(1 − 1.3x), after a year in which nothing happens.
    let rates = internal_rates(&[0.0, -1000.0, 3600.0, -4310.0, 1716.0]);
    assert_eq!(Vec::from_iter(rates.iter().map(|rate| (1e6 * rate).round())), [1e5, 2e5, 3e5]);
    assert!(internal_rates(&[-1.0, 2.0, -2.0]).is_empty() && internal_rates(&[0.0; 3]).is_empty());
}
