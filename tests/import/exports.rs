//! What the exports say, as a reader finds it in them.

use std::collections::BTreeMap;

use trunkline::unstable::api::exchange::Format;
use trunkline::unstable::api::{check, load, solve};
use trunkline_core::contract::StoredResult;
use trunkline_io::import::Completion;
use trunkline_testing::{options, plan};

use super::*;

fn example(name: &str) -> Plan {
    let path = format!("{}/examples/{name}.json", env!("CARGO_MANIFEST_DIR"));
    Plan::from_json(&std::fs::read_to_string(path).unwrap()).unwrap()
}

fn solved(plan: &Plan) -> StoredResult {
    StoredResult::from(&solve(plan, &options! { iterations: Some(1), gap: 0.5, ..options("best") }).unwrap())
}

/// The lines of each sheet, by its name.
fn sheets(plan: &Plan, result: &StoredResult) -> BTreeMap<String, Vec<String>> {
    let sheet = |(ending, bytes): (String, Vec<u8>)| {
        let text = String::from_utf8(bytes).unwrap();
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::to_owned).collect();
        (ending.trim_start_matches('-').trim_end_matches(".csv").to_owned(), lines)
    };
    exchange::export(plan, Some(result), Format::Csv).unwrap().into_iter().map(sheet).collect()
}

/// The statement that defines a layer of the GeoPackage.
fn layer(plan: &Plan, result: &StoredResult, name: &str) -> String {
    let bytes = exchange::export(plan, Some(result), Format::Gpkg).unwrap().remove(0).1;
    let text = String::from_utf8_lossy(&bytes);
    let (_, rest) = text.split_once(&format!("CREATE TABLE \"{name}\"")).expect(name);
    rest.split(')').next().unwrap().to_owned()
}

/// West can be paid for in the first year, and East in the second.
fn roll_out() -> Plan {
    let areas = json!([
        {"id": "a", "lat": 0, "lon": 0, "weight": 60},
        {"id": "b", "lat": 0, "lon": 1, "weight": 30},
    ]);
    let sites = json!([
        {"id": "West", "lat": 0, "lon": 0, "cost": 10},
        {"id": "East", "lat": 0, "lon": 1, "cost": 6},
    ]);
    let settings = json!({"goal": "budget", "budgets": [10, 6], "radius": 2, "first_year": 2027});
    plan("coverage", settings, json!({"areas": areas, "sites": sites}))
}

#[test]
fn a_workbook_has_the_tables_of_its_plans_form_with_their_units() {
    let plan = example("access-5-optical");
    let result = solved(&plan);
    let (sheets, archive) = (sheets(&plan, &result), exchange::export(&plan, Some(&result), Format::Zip));
    let archive = String::from_utf8_lossy(&archive.unwrap()[0].1).into_owned();
    let is_archived = |table| archive.contains(&format!("result_{table}.csv"));
    assert_eq!(["homings", "trunks", "lines", "hubs"].map(is_archived), [true, true, false, false]);
    // A loose file with no rows replaces that of an earlier export.
    assert_eq!(sheets["result_hubs"], ["hub,ds3"]);
    assert!(sheets["result"][3].ends_with(",$ per month,Access cost"), "{:?}", sheets["result"]);
    assert_eq!(sheets["result_bill"][0], "kind,item,type,amount,unit,length (mi),cost ($ per month)");
    for start in ["result_trunks,cost,$ per month,", "result_trunks,fill,share of 1,"] {
        assert!(sheets["guide"].iter().any(|line| line.starts_with(start)), "{start}");
    }
    assert!(!sheets["result_offices"].iter().any(|line| line.contains("0.0000000000")));
}

#[test]
fn a_design_that_builds_nothing_opens_again() {
    let plan = example("access-5-optical");
    let result = StoredResult::from(&solve(&plan, &options("all-tandem")).unwrap());
    let book = exchange::export(&plan, Some(&result), Format::Xlsx).unwrap().remove(0).1;
    let design = try_import(&[file("a.xlsx", book)], json!({})).unwrap().design.unwrap();
    assert_eq!(check(&*load(plan).unwrap(), &design).objective, result.objective);
}

#[test]
fn a_bill_over_years_says_that_it_is_discounted() {
    let plan = example("expansion-3-austria");
    let sheets = sheets(&plan, &solved(&plan));
    assert_eq!(sheets["result_bill"][0], "kind,item,type,amount,unit,present value (€)");
    assert!(sheets["result_installs"][0].starts_with("link,system,period,calendar_year,"));
    assert!(sheets["result_spending"][2].starts_with("2,2030,"));
}

#[test]
fn a_roll_out_is_in_calendar_years_and_opens_again() {
    let plan = roll_out();
    let result = StoredResult::from(&solve(&plan, &options("best")).unwrap());
    assert_eq!(
        sheets(&plan, &result)["result_bill"][1..],
        ["Open sites,West,new in 2027,in 2027,1,10", "Open sites,East,new in 2028,in 2028,1,6"]
    );
    let written = |format| exchange::export(&plan, Some(&result), format).unwrap().remove(0).1;
    assert!(String::from_utf8(written(Format::Kml)).unwrap().contains("Design: New site, 2028"));
    let design = try_import(&[file("a.xlsx", written(Format::Xlsx))], json!({})).unwrap().design.unwrap();
    assert_eq!(check(&*load(plan.clone()).unwrap(), &design).objective, Some(150.0));
}

#[test]
fn a_line_between_places_is_drawn_without_the_figures_of_its_start() {
    let plan = example("access-5-optical");
    let result = StoredResult::from(&solve(&plan, &options("best")).unwrap());
    assert!(layer(&plan, &result, "trunks_shown").contains("LINESTRING"));
    assert!(!layer(&plan, &result, "ds1s").contains("tandem_cost"));
}

#[test]
fn the_first_link_of_a_new_plan_has_ten_gigabits_in_the_plans_rate() {
    for (planner, table) in [("routing", "trunks"), ("igp", "links")] {
        for (unit, bandwidth) in
            [("Gbit/s", 10), ("Mbit/s", 10_000), ("kbit/s", 10_000_000), ("slots", 10_000)]
        {
            let nodes = json!([{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 1, "y": 0}]);
            let tables = json!({"nodes": nodes, table: [{"id": "L", "from": "A", "to": "B"}]});
            let request = Completion {
                table: table.to_owned(),
                ids: vec!["L".to_owned()],
                answers: Default::default(),
            };
            let plan = plan(planner, json!({"capacity_unit": unit}), tables);
            let completed = exchange::complete(plan, &request, BUNDLED_TOWNS).unwrap().plan;
            assert_eq!(column(&completed, table, "bandwidth"), json!([bandwidth]), "{planner} {unit}");
        }
        let options = json!({"settings": {"capacity_unit": "Gbit/s"}});
        let imported = sound(import_with(planner, &[("nodes.csv", NODES), ("links.csv", LINKS)], options));
        assert_eq!(column(&imported, table, "bandwidth"), json!([10_000, 10_000, 10_000]));
    }
}
