//! What a regional build starts from: a list of towns, lines on a map, or another planner's sites.

use serde_json::{Value, json};
use trunkline::unstable::api::exchange::{self, Format};
use trunkline_core::contract::{Place, Plan};
use trunkline_testing::{assert_close, solve};

use super::{LINKS, NODES, column, file, import, import_with, lines, sound, try_import};

const TOWNS: &str = "Town,Households,Lat.,Long.,Site cost (€),Already built?\n\
                     Hubton,900,0,0,,yes\nEastby,500,0,2,\"€ 120,000\",\nNorthby,400,1.1,1,80000,no\n";
const MILES_PER_DEGREE: f64 = 69.093_4;
/// With its detour.
const SPUR_DEGREES: f64 = 0.13;
const PLACES: &str = "id,role,demand,lat,lon\nH,hub,,0,0\nE,user,1,0,2\nN,user,1,1.1,1\n";

/// Two lines that cross without a common point. One runs from H to E by a bend, and the other stops short of N.
fn crossing_lines() -> String {
    let line = |name: &str, points: Value| json!({"type": "Feature", "properties": {"name": name}, "geometry": {"type": "LineString", "coordinates": points}});
    let features = [
        line("Main", json!([[0, 0], [0.5, 0.1], [0.8, 0], [2, 0]])),
        line("Cross", json!([[1, -1], [1, 1]])),
    ];
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

fn with_lines(name: &str, answers: Value) -> Plan {
    sound(import_with(
        "conduit",
        &[("nodes.csv", PLACES), (name, &crossing_lines())],
        json!({"guess": true, "answers": answers}),
    ))
}

fn laid(plan: &Plan) -> Vec<String> {
    let conduits = &solve(plan, "best").tables["conduits"];
    (0..conduits.len()).map(|row| conduits.cell(row, "edge").to_string()).collect()
}

#[test]
fn one_list_of_towns_gives_the_areas_and_the_sites_with_their_costs() {
    let imported = import_with(
        "coverage",
        &[("towns.csv", TOWNS)],
        json!({"settings": {"goal": "budget", "budget": 1e5, "radius": 5}}),
    );
    let lent = Vec::from_iter(imported.sheets[0].lent.iter().map(Option::is_some));
    assert_eq!(lent, [false, false, false, false, true, true]);
    let plan = sound(imported);
    assert!(plan.assumptions[0].text.contains("The column \"Site cost (€)\" gives \"Cost\"."));
    assert_eq!(column(&plan, "sites", "cost"), json!([null, 120_000, 80_000]));
    assert_eq!(column(&plan, "sites", "assumed")[1], json!(["id", "lat", "lon"]));
    assert_eq!(column(&plan, "sites", "existing"), json!([true, null, false]));
    assert_eq!(plan.settings["currency"].as_text(), Some("€"));
    assert_eq!(solve(&plan, "best").objective, Some(1300.0));
}

#[test]
fn costs_in_a_list_of_towns_are_read_like_any_other_numbers() {
    let cost_in = |towns| column(&import("coverage", &[("towns.csv", towns)]).plan, "sites", "cost");
    assert_eq!(
        cost_in("Town;Lat;Lon;Site cost\nA;48,1;2,5;124.000\nB;48,3;2,7;99.500\n"),
        json!([124_000, 99_500])
    );
    assert_eq!(
        cost_in("Town,Lat,Lon,Site cost (k€)\nA,48.1,2.5,124\nB,48.3,2.7,99.5\n"),
        json!([124_000, 99_500])
    );
}

#[test]
fn an_offices_lock_is_not_that_of_a_candidate_there() {
    let plan = import("rehoming", &[("offices.csv", "id,x,y,minutes,lock\nA,0,0,9,in\nB,5,0,9,\n")]).plan;
    assert_eq!(column(&plan, "offices", "lock"), json!(["in", null]));
    assert_eq!(column(&plan, "pops", "lock"), json!([null, null]));
}

#[test]
fn a_bad_cost_in_a_list_of_towns_is_named_by_its_line() {
    let towns = TOWNS.replace("80000", "ask");
    let imported =
        import_with("coverage", &[("towns.csv", &towns)], json!({"settings": {"open": 1, "radius": 5}}));
    let problems = lines(&imported.problems);
    assert!(
        problems.len() == 1 && problems[0].starts_with("towns.csv") && problems[0].contains('4'),
        "{problems:?}"
    );
}

#[test]
fn lines_are_joined_where_they_cross_and_a_place_beside_them_gets_a_spur() {
    let plan = with_lines("roads.geojson", json!({}));
    assert_eq!(
        column(&plan, "nodes", "role"),
        json!(["hub", "user", "user", "junction", "junction", "junction"])
    );
    assert_eq!(laid(&plan).len(), 4);
    let main = plan.tables["edges"].cell(0, "shape");
    assert!(main.items().windows(2).any(|point| json!(point) == json!([0.5, 0.1])), "{main}");
}

#[test]
fn the_course_of_a_line_is_priced_and_exported() {
    let plan = with_lines("roads.geojson", json!({}));
    let outcome = solve(&plan, "best");
    let degrees = 0.5_f64.hypot(0.1) + 0.3_f64.hypot(0.1) + 1.2 + 1.0 + SPUR_DEGREES;
    assert_close((outcome.figures["dug"] / MILES_PER_DEGREE * 1e4).round(), (degrees * 1e4).round());
    let map = exchange::export(&plan, Some(&(&outcome).into()), Format::Geojson).unwrap();
    let map: Value = serde_json::from_slice(&map[0].1).unwrap();
    let bends = |feature: &&Value| feature["geometry"]["coordinates"][1] == json!([0.5, 0.1]);
    assert!(
        map["features"].as_array().unwrap().iter().filter(bends).count() >= 2,
        "the edge and its conduit"
    );
}

#[test]
fn ducts_exist_and_leave_room_to_dig_across_country() {
    let ducts = with_lines("ducts.geojson", json!({}));
    let only_ducts = with_lines("ducts.geojson", json!({"across": "no"}));
    assert!(ducts.tables["edges"].len() > only_ducts.tables["edges"].len());
    assert_eq!(column(&only_ducts, "edges", "existing"), json!([true, true, true, true, null]));
    assert!((solve(&only_ducts, "best").figures["dug"] - SPUR_DEGREES * MILES_PER_DEGREE).abs() < 0.01);
}

#[test]
fn another_planner_starts_from_the_sites_or_from_the_open_ones() {
    let settings = json!({"goal": "budget", "budget": 1e5, "radius": 5});
    let first = sound(import_with("coverage", &[("towns.csv", TOWNS)], json!({"settings": settings})));
    let files = [
        file("plan.json", json!(first).to_string()),
        file("result.json", json!(solve(&first, "best")).to_string()),
    ];
    let start =
        |files, planner| sound(try_import(files, json!({"planner": planner, "guess": true})).unwrap());
    assert_eq!(
        column(&start(&files[..1], "capacity"), "nodes", "id"),
        json!(["Hubton", "Eastby", "Northby"])
    );
    let backhaul = start(&files, "conduit");
    assert_eq!(column(&backhaul, "nodes", "id"), json!(["Hubton", "Northby", "Hubton hub"]));
    assert_eq!(backhaul.settings["currency"].as_text(), Some("€"));
    assert!(solve(&backhaul, "best").objective.is_some());
}

#[test]
fn every_planner_can_start_from_every_others_sites() {
    let plans: Vec<_> = trunkline_testing::small_plans().collect();
    for (from, plan) in &plans {
        for (to, _) in plans.iter().filter(|(to, _)| to.name != from.name) {
            let options = json!({"planner": to.name, "guess": true});
            let imported = try_import(&[file("plan.json", json!(plan).to_string())], options).unwrap();
            // Only the user can give the number of sites to open, or what an office of a given load saves.
            let is_asked =
                |place: &Place| place.setting.is_some() || place.column.as_deref() == Some("saving");
            let others: Vec<_> =
                imported.problems.into_iter().filter(|problem| !is_asked(&problem.place)).collect();
            assert_eq!(lines(&others), [""; 0], "{} to {}", from.name, to.name);
        }
    }
}

#[test]
fn a_column_of_lengths_is_no_id_whatever_it_is_called() {
    let links = LINKS
        .replace("to\n", "to,Cable distance (km)\n")
        .replace("r\n", "r,11\n")
        .replace("s\n", "s,12\n")
        .replace("go\n", "go,13\n");
    let plan = import("capacity", &[("nodes.csv", NODES), ("links.csv", &links)]).plan;
    assert_eq!(column(&plan, "facilities", "id")[0], json!("Chicago - Denver"));
}
