use trunkline::unstable::api::{Status, descriptions, load};
use trunkline_testing::{assert_close, solve};

use super::*;

/// Nodes as `(label, attributes)`, numbered from 0.
pub fn gml(nodes: &[(&str, &str)], edges: &[(usize, usize)]) -> String {
    let nodes = nodes
        .iter()
        .enumerate()
        .map(|(id, (label, more))| format!("  node [ id {id} label \"{label}\" {more} ]\n"));
    let edges = edges.iter().map(|(source, target)| format!("  edge [ source {source} target {target} ]\n"));
    format!("graph [\n{}]\n", nodes.chain(edges).collect::<String>())
}

fn sites(rows: &str, answers: Value) -> Imported {
    import_with(
        "coverage",
        &[("areas.csv", rows)],
        json!({"answers": answers, "settings": {"open": 1, "radius": 10}}),
    )
}

#[test]
fn parallel_links_and_repeated_labels_are_kept_and_told_apart() {
    let imported = import(
        "routing",
        &[("net.gml", &gml(&[("A", ""), ("B", ""), ("A", "")], &[(0, 1), (0, 1), (2, 1)]))],
    );
    assert_noted(&imported, "told apart");
    let plan = sound(imported);
    assert_eq!(column(&plan, "nodes", "id"), json!(["A", "B", "A (2)"]));
    assert_eq!(column(&plan, "trunks", "id"), json!(["A - B", "A - B (2)", "A (2) - B"]));
}

#[test]
fn self_loops_are_dropped_with_a_note() {
    let imported = import("capacity", &[("net.gml", &gml(&[("A", ""), ("B", "")], &[(1, 1), (0, 1)]))]);
    assert_noted(&imported, "Dropped 1 row from a node to itself, at B.");
    assert_eq!(column(&sound(imported), "facilities", "id"), json!(["A - B"]));
}

#[test]
fn a_missing_position_is_drawn_but_never_measured_from() {
    let nodes = [("P1", "Latitude 0 Longitude 30"), ("P2", "Latitude 0 Longitude 31"), ("P3", "")];
    let text = gml(&nodes, &[(0, 1), (1, 2), (2, 0)]);
    let plan = sound(import("rings", &[("net.gml", &text)]));
    assert_eq!(rows(&plan, "nodes")[2], json!({"id": "P3"}));
    // One degree of the equator is 69.1 miles, and the only length that is known.
    assert_eq!(column(&plan, "links", "length"), json!([null, 69.1, 69.1]));
    assert_eq!(column(&plan, "links", "assumed"), json!([null, ["length"], ["length"]]));
    let places = load(plan).unwrap().places();
    assert!(places.tables["nodes"].iter().all(Option::is_some));
    assert_eq!(places.laid_out["nodes"], [2]);

    let priced_by_distance = import("access", &[("net.gml", &text)]);
    assert_eq!(
        lines(&priced_by_distance.problems),
        ["net.gml, line 4, column id: \"P3\" has no position, which the prices per mile need."]
    );
}

#[test]
fn a_bare_topology_becomes_a_plan_that_every_planner_solves() {
    let nodes = [
        "Latitude 47 Longitude 8",
        "Latitude 47.1 Longitude 8",
        "Latitude 47.1 Longitude 8.2",
        "Latitude 47 Longitude 8.2",
    ];
    let text = gml(
        &[("N1", nodes[0]), ("N2", nodes[1]), ("N3", nodes[2]), ("N4", nodes[3])],
        &[(0, 1), (1, 2), (2, 3), (3, 0)],
    );
    for description in descriptions() {
        let settings =
            if description.name == "coverage" { json!({"open": 1, "radius": 8}) } else { json!({}) };
        let plan = sound(import_with(
            description.name,
            &[("net.gml", &text)],
            json!({"settings": settings, "answers": {"exchange": "central"}}),
        ));
        assert!(!plan.assumptions.is_empty(), "{}", description.name);
        assert_eq!(solve(&plan, "best").status, Status::Optimal, "{}", description.name);
    }
}

#[test]
fn gravity_follows_the_populations_and_stays_within_components() {
    let nodes = "id,x,y,Population\nN1,0,0,100\nN2,1,0,200\nN3,2,0,600\nN4,5,5,1\nN5,6,5,1\n";
    let plan = sound(import(
        "routing",
        &[("nodes.csv", nodes), ("links.csv", "from,to,capacity\nN1,N2,150\nN2,N3,150\nN4,N5,150\n")],
    ));
    assert_eq!(column(&plan, "circuits", "id"), json!(["N1 - N2", "N1 - N3", "N2 - N3", "N4 - N5"]));
    // The pulls are 20,000, 30,000 and 120,000, and the last two fill 70% of N2 - N3.
    assert_eq!(column(&plan, "circuits", "bandwidth"), json!([14, 21, 84, 0.0007]));
    assert!(plan.assumptions[0].text.contains("synthetic"));
}

#[test]
fn towns_are_placed_by_name_and_doubtful_ones_are_asked_about() {
    let towns = "Town,Homes\nMünchen,5\nKoeln,4\nFrankfurt,3\nWinterthur,2\nOberunterdorf,1\n";
    let imported = import_with("coverage", &[("areas.csv", towns)], json!({"settings": {"open": 1}}));
    assert_noted(&imported, "The list of towns does not have Oberunterdorf.");
    assert_eq!(column(&imported.plan, "areas", "lat"), json!([48.137, 50.933, 50.116, 47.506, null]));
    assert_eq!(imported.plan.tables["areas"].cell(0, "assumed").to_string(), "lat, lon");

    let rows = "City,State,Lines\nChicago,,1\nBoston,,1\nSpringfield,,1\nPortland,OR,1\n";
    let asking = sites(rows, json!({}));
    assert_eq!(
        asking.questions.iter().map(|question| question.key.as_str()).collect::<Vec<_>>(),
        ["town:Springfield"]
    );
    assert!(lines(&asking.problems)[0].starts_with("Which town is \"Springfield\"?"));
    let plan = sound(sites(rows, json!({"town:Springfield": "Springfield, IL, US"})));
    assert_eq!(column(&plan, "areas", "lon"), json!([-87.65, -71.06, -89.644, -122.676]));

    let codes = import("rings", &[("links.csv", "from,to,length\nR1,R2,1\nR2,Paris,1\nParis,R1,1\n")]);
    assert_eq!(column(&sound(codes), "nodes", "lat"), json!([null, null, null]));
}

#[test]
fn minutes_and_seconds_are_read() {
    let forms = ["47°22′30″N,8°33′E", "\"N 47° 22.5'\",E 8 33", "47:22:30,8.55E", "47.375°,8°33'0''"];
    for form in forms {
        let plan = sound(sites(&format!("id,lat,lon\nA,{form}\nB,33°52′S,70°30′W\n"), json!({})));
        assert_close(plan.tables["areas"].cell(0, "lat").as_number().unwrap(), 47.375);
        assert_close(plan.tables["areas"].cell(0, "lon").as_number().unwrap(), 8.55);
        assert_close(plan.tables["areas"].cell(1, "lon").as_number().unwrap(), -70.5);
    }
    for wrong in ["8°33′E", "47°61′N", "-47°N"] {
        assert!(
            lines(&sites(&format!("id,lat,lon\nA,{wrong},8\n"), json!({})).problems)[0]
                .contains("Expected a number")
        );
    }
    let joined = sound(sites("Name,Coordinates\nA,\"47.37, 8.54\"\n", json!({})));
    assert_eq!(
        [column(&joined, "areas", "lat"), column(&joined, "areas", "lon")],
        [json!([47.37]), json!([8.54])]
    );
}

#[test]
fn eastings_and_northings_are_never_degrees() {
    for header in ["id,Easting,Northing", "id,Longitude,Latitude"] {
        let plan = sound(sites(&format!("{header}\nA,530000,180000\nB,531000,181000\n"), json!({})));
        assert_eq!(
            [column(&plan, "areas", "x"), column(&plan, "areas", "lat")],
            [json!([530_000, 531_000]), json!([null, null])]
        );
        assert_eq!(plan.settings["units"].to_string(), "m");
    }
}

#[test]
fn swapped_coordinates_and_a_point_at_zero_are_warned_of() {
    let asked = |rows: &str| {
        sites(rows, json!({})).questions.into_iter().map(|question| question.text).collect::<Vec<_>>()
    };
    let german = "id,lat,lon\nA,52.5,13.4\nB,53.6,10.0\nC,48.1,11.6\nD,50.9,7.0\nE,50.1,8.7\n";
    assert_eq!(asked(german), [""; 0]);
    assert_eq!(
        asked(
            "id,lat,lon\nA,-33.9,151.2\nB,-37.8,145\nC,-31.9,115.9\nD,-34.9,138.6\nE,1.3,103.8\nF,51.5,-0.1\n"
        ),
        [""; 0]
    );
    let american = "id,lat,lon\nA,40.7,-74.0\nB,34.1,-118.2\nC,47.6,-122.3\n";
    for rows in [german, american] {
        let swapped = rows.replace("lat,lon", "lon,lat");
        assert_eq!(asked(&swapped), ["The latitude and longitude of areas seem to be swapped."]);
        assert_eq!(
            sound(sites(&swapped, json!({"swap:areas": "swap"}))).tables,
            sound(sites(rows, json!({}))).tables
        );
    }
    assert_eq!(
        asked(&german.replace("48.1,11.6", "11.6,48.1")),
        ["The latitude and longitude of C in areas seem to be swapped."]
    );
    assert!(
        asked(&german.replace("48.1,11.6", "0,0"))[0]
            .starts_with("In areas, C is at 0, 0, far from the rest.")
    );
    assert_eq!(
        asked(&german.replace("lat,lon", "Y,X")),
        ["The x and y of areas could be longitudes and latitudes, in degrees."]
    );
}

#[test]
fn a_link_across_the_pacific_is_measured_and_exported_the_short_way() {
    let text = gml(&[("P1", "Latitude 0 Longitude 179"), ("P2", "Latitude 0 Longitude -179")], &[(0, 1)]);
    let plan = sound(import("capacity", &[("net.gml", &text)]));
    assert_eq!(column(&plan, "facilities", "new_cost"), json!([138]));
    let map: Value =
        serde_json::from_slice(&exchange::export(&plan, None, exchange::Format::Geojson).unwrap()[0].1)
            .unwrap();
    assert_eq!(
        map["features"][2]["geometry"]["coordinates"],
        json!([[[179.0, 0.0], [180.0, 0.0]], [[-180.0, 0.0], [-179.0, 0.0]]])
    );
}
