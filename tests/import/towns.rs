//! From streets and buildings, or from tables, to a plan for fibre.

use trunkline::unstable::api::{Status, solve};
use trunkline_testing::options;

use super::gis::seed;
use super::*;

fn town(options: Value) -> Imported {
    try_import(&[seed("town.osm")], options).unwrap()
}

fn row_of(plan: &Plan, table: &str, column: &str, value: &str) -> Value {
    rows(plan, table).as_array().unwrap().iter().find(|row| row[column] == value).cloned().unwrap_or_default()
}

fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
}

fn layer(features: &[Value]) -> String {
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

#[test]
fn the_exchange_is_asked_for_and_may_be_central_a_position_or_a_node() {
    assert_eq!(asked(&town(json!({}))), ["exchange"]);
    let central = town(json!({"canPoint": true}));
    assert_eq!(central.to_place.as_ref().map(|node| node.row), Some(16));
    assert_eq!(row_of(&sound(central), "nodes", "role", "exchange")["assumed"], json!(["lat", "lon"]));

    let answered = |answer: &str| town(json!({"answers": {"exchange": answer}}));
    let plan = sound(answered("53.7999, -1.5001"));
    let exchange = json!({"id": "Exchange", "lat": 53.7999, "lon": -1.5001, "role": "exchange"});
    assert_eq!(row_of(&plan, "nodes", "role", "exchange"), exchange);
    let corner = row_of(&plan, "edges", "from", "Exchange")["to"].clone();
    assert_eq!(row_of(&plan, "nodes", "id", corner.as_str().unwrap())["lon"], -1.5);
    assert_eq!(row_of(&sound(answered("Building 107")), "nodes", "role", "exchange")["id"], "Building 107");
    assert!(answered("-1.5, 53.8").problems[0].message.contains("swapped"));
}

#[test]
fn a_premises_that_no_street_reaches_is_named_and_the_rest_are_solved() {
    for (settings, names) in [
        (json!({}), "exchange: Far Farm."),
        (json!({"max_drop": 40}), "Building 106, Building 107 and Far Farm"),
    ] {
        let plan = sound(town(json!({"guess": true, "settings": settings})));
        assert!(plan.assumptions.iter().any(|it| it.text.contains(names)), "{:?}", plan.assumptions);
        let result = solve(&plan, &options("best")).unwrap();
        assert!(matches!(result.status, Status::Optimal | Status::Feasible));
        assert!(json!(result.tables["left_out"]).to_string().contains("Far Farm"));
    }
}

#[test]
fn filters_have_defaults_that_the_user_replaces() {
    let has =
        |options: Value, table, column, value| !row_of(&sound(town(options)), table, column, value).is_null();
    assert_noted(&town(json!({})), "Left out 1 row whose building is shed (1).");
    assert!(!has(json!({"guess": true}), "edges", "class", "motorway"));
    assert!(has(json!({"guess": true, "skip": {"highway": []}}), "edges", "class", "motorway"));
    assert!(has(
        json!({"guess": true, "skip": {"buildings:building": ["Farm"]}}),
        "nodes",
        "building",
        "shed"
    ));
    assert!(!has(
        json!({"guess": true, "only": {"building": ["house", "yes"]}}),
        "nodes",
        "building",
        "farm"
    ));
    assert_noted(&town(json!({"only": {"building": ["house", "huose"]}})), "No row has the building huose.");
    assert!(lines(&town(json!({"skip": {"use": ["x"]}})).problems)[0].contains("cannot filter"));
}

#[test]
fn the_fields_among_gdals_polygons_are_no_premises() {
    let area = |x: f64, tags| {
        feature("Polygon", json!([[[x, 50.0], [x + 1e-4, 50.0], [x, 50.0001], [x, 50.0]]]), tags)
    };
    let areas = layer(&[
        area(9.0, json!({"osm_way_id": "1", "name": "House", "building": "yes"})),
        area(9.001, json!({"osm_way_id": "2", "name": "Meadow", "building": null})),
    ]);
    let imported = import_with("fibre", &[("multipolygons.geojson", &areas)], json!({"guess": true}));
    assert_eq!(column(&imported.plan, "nodes", "id"), json!(["House"]));
}

/// On a flat map in metres: a street of 200 m, a stray path, and a house that is nearer to the path.
#[test]
fn drops_lead_to_the_towns_streets_and_are_priced_in_any_unit() {
    let line = |from: [i32; 2], to: [i32; 2]| feature("LineString", json!([from, to]), json!({}));
    let streets =
        layer(&[line([1000, 0], [1100, 0]), line([1100, 0], [1200, 0]), line([1140, 40], [1160, 40])]);
    let home =
        |x: i32, name: &str, count: u32| feature("Point", json!([x, 30]), json!({"name": name, "WE": count}));
    let homes = layer(&[home(1150, "House", 2), home(1050, "Barn", 0)]);
    let exchange = layer(&[feature("Point", json!([1000, -10]), json!({"name": "Depot"}))]);
    let files = [("streets.geojson", &*streets), ("homes.geojson", &homes), ("exchange.geojson", &exchange)];
    for (unit, price) in [("m", 45), ("km", 45_000)] {
        let imported =
            import_with("fibre", &files, json!({"map": {"WE": "homes"}, "settings": {"units": unit}}));
        assert_noted(&imported, "Left out 1 place with 0 homes");
        let plan = sound(imported);
        assert_eq!(plan.settings["trench_per_length"], price.into());
        // 160 m of trench and 30 m of drop, a cable of two fibres along both, a splitter, and two homes.
        let cost = 160.0 * 45.0 + 30.0 * 15.0 + 190.0 * 0.4 + 120.0 + 2.0 * 150.0;
        assert!((solve(&plan, &options("best")).unwrap().objective.unwrap() - cost).abs() < 0.01, "{unit}");
    }
}

#[test]
fn prices_per_length_are_converted_to_the_plans_unit() {
    let files = [
        ("premises.csv", "Name,Type,Dwellings\nDepot,exchange,\nFlats,premises,8\n"),
        ("streets.csv", "From,To,Length (m),Road type\nDepot,Flats,250,main\n"),
        ("classes.csv", "Class,Price (€/km)\nmain,70000\n"),
        ("cables.csv", "Cable,Fibre count,Cost per km\nSmall,12,900\n"),
        ("settings.csv", "Setting,Value\nunits,m\nDrop price,€15000 per km\n"),
    ];
    let plan = sound(import("fibre", &files));
    assert_eq!(rows(&plan, "classes"), json!([{"id": "main", "cost_per_length": 70}]));
    assert_eq!(rows(&plan, "cables"), json!([{"id": "Small", "fibres": 12, "cost_per_length": 0.9}]));
    assert_eq!(json!(plan.settings), json!({"units": "m", "drop_per_length": 15, "currency": "€"}));
    assert_eq!(
        (column(&plan, "nodes", "homes"), column(&plan, "edges", "class")),
        (json!([null, 8]), json!(["main"]))
    );

    let typed = json!({"field": ["trench_per_length", "per length"], "list": false, "text": "45000 per km"});
    assert_eq!(exchange::read_typed(&plan, &serde_json::from_value(typed).unwrap()).unwrap(), 45.into());
}
