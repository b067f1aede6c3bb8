//! Coordinate systems, lengths against the geometry, and how points and lines are joined.

use trunkline_io::formats::write_zip;

use super::*;

const KM_PER_DEGREE: f64 = 111.195;

fn point(name: &str, at: Value) -> Value {
    json!({"type": "Feature", "properties": {"name": name}, "geometry": {"type": "Point", "coordinates": at}})
}

fn line(properties: Value, points: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": points}})
}

fn map(features: &[Value]) -> String {
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

fn numbers(plan: &Plan, table: &str, name: &str) -> Vec<f64> {
    serde_json::from_value(column(plan, table, name)).unwrap()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let are_near = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 2e-3 * b.abs());
    assert!(are_near, "{found:?}");
}

fn ends(plan: &Plan, table: &str) -> Vec<String> {
    let table = &plan.tables[table];
    (0..table.len()).map(|row| format!("{} {}", table.cell(row, "from"), table.cell(row, "to"))).collect()
}

/// Easting 500,000 is the middle of a zone, which for zone 32 is 9° E. The northing is that of 50° N.
#[test]
fn a_declared_system_is_converted_wherever_it_is_declared() {
    let geojson = json!({"type": "FeatureCollection", "crs": {"type": "EPSG", "properties": {"code": 25832}}, "features": [point("A", json!([500_000, 5_538_631]))]});
    let graphml = r#"<graphml><key id="crs"/><key id="x"/><key id="y"/><graph><data key="crs">EPSG:32632</data>
        <node id="A"><data key="x">500000</data><data key="y">5538631</data></node></graph></graphml>"#;
    let sheets = [
        ("a.geojson", geojson.to_string(), json!({})),
        ("a.graphml", graphml.to_owned(), json!({})),
        ("a.csv", "id,Easting,Northing,EPSG\nA,500000,5538631,25832\n".to_owned(), json!({})),
        ("a.csv", "id,X (EPSG:25832),Y\nA,500000,5538631\n".to_owned(), json!({})),
        ("a.csv", "id,x,y\nA,500000,5538631\n".to_owned(), json!({"x": "EPSG:25832"})),
    ];
    for (name, text, units) in sheets {
        let plan = sound(import_with(
            "coverage",
            &[(name, &text)],
            json!({"units": units, "settings": {"open": 1, "radius": 1}}),
        ));
        assert_near(&[numbers(&plan, "areas", "lat"), numbers(&plan, "areas", "lon")].concat(), &[50.0, 9.0]);
    }
    let unknown = geojson.to_string().replace("25832", "99999");
    assert!(
        lines(&try_import(&[file("a.geojson", unknown)], json!({})).unwrap_err())[0]
            .contains("\"99999\" cannot be converted")
    );
}

#[test]
fn a_length_with_no_unit_gets_the_one_that_fits_the_geometry() {
    let km = KM_PER_DEGREE / 10.0;
    let mercator = 11_131.9 / 60.05_f64.to_radians().cos();
    for stated in [km, km * 1e3, km / 1.609_344, km / 0.3048e-3, 0.1, mercator] {
        let features = [
            point("P", json!([10, 60])),
            point("Q", json!([10, 60.1])),
            line(json!({"length": stated}), json!([[10, 60], [10, 60.1]])),
        ];
        let plan = sound(import("capacity", &[("net.geojson", &map(&features))]));
        assert_eq!(column(&plan, "facilities", "new_cost"), json!([6.91]), "{stated}");
    }
}

#[test]
fn a_shapes_own_length_and_a_line_without_points_are_left_out() {
    let drawn = line(json!({"Shape_Leng": 5, "Shape_Length": 5}), json!([[10, 60], [10, 60.1]]));
    let imported = import("capacity", &[("net.geojson", &map(&[drawn, line(json!({}), json!([]))]))]);
    assert_noted(&imported, "neither points nor named ends");
    assert_eq!(column(&sound(imported), "facilities", "new_cost"), json!([6.91]));
}

#[test]
fn a_length_that_the_geometry_contradicts_is_asked_about() {
    let nodes = ("nodes.csv", "id,lat,lon\nP,50,10\nQ,51,10\nR,52,10\nS,53,10\n");
    let with = |heading: &str, [a, b, c]: [u32; 3], options| {
        import_with(
            "rings",
            &[nodes, ("links.csv", &format!("from,to,{heading}\nP,Q,{a}\nQ,R,{b}\nR,S,{c}\n"))],
            options,
        )
    };
    assert_eq!(asked(&with("Length (km)", [120_000; 3], json!({}))), ["unit:links:Length (km)"]);
    assert_eq!(
        column(&sound(with("Length (km)", [120_000; 3], json!({"guess": true}))), "links", "length"),
        json!([120, 120, 120])
    );
    assert_eq!(asked(&with("Length", [3; 3], json!({}))), ["unit:links:Length"]);
    assert_eq!(asked(&with("Length (km)", [120, 12, 130], json!({}))), ["short:links"]);
    assert_eq!(
        column(&sound(with("Length (km)", [120, 12, 130], json!({"guess": true}))), "links", "length"),
        json!([120, null, 130])
    );
    assert_eq!(
        column(&sound(with("Length (km)", [120, 900, 130], json!({}))), "links", "length"),
        json!([120, 900, 130])
    );
}

#[test]
fn a_stated_length_gives_the_delay() {
    let files = [
        ("nodes.csv", "id,lat,lon\nP,50,10\nQ,51,10\nR,52,10\n"),
        ("links.csv", "from,to,Miles,delay\nP,Q,100,\nQ,R,100,3\n"),
    ];
    assert_eq!(column(&sound(import("routing", &files)), "trunks", "delay"), json!([0.8, 3]));
}

#[test]
fn points_and_lines_are_joined_across_files_in_every_planner_with_links() {
    let sites = "id,lat,lon\nP,50,10\nQ,50,11\nBeside,50.003,10.25\nR,50.5,10.5\n";
    let cables = map(&[
        line(json!({"name": "Trunk"}), json!([[10, 50], [11, 50]])),
        line(json!({}), json!([[10.5, 50.5], [10.5, 50.005]])),
    ]);
    for (planner, table) in
        [("routing", "trunks"), ("rings", "links"), ("capacity", "facilities"), ("expansion", "links")]
    {
        let plan = sound(import(planner, &[("sites.csv", sites), ("cables.geojson", &cables)]));
        assert_eq!(
            ends(&plan, table),
            ["P Beside", "Beside Junction 1", "Junction 1 Q", "R Junction 1"],
            "{planner}"
        );
        assert_eq!(column(&plan, table, "part_of"), json!(["Trunk", "Trunk", "Trunk", null]));
    }
}

#[test]
fn cables_that_cross_or_pass_a_linked_site_are_not_joined() {
    let sites = "id,lat,lon\nW,50,10\nM,50,10.5\nE,50,11\nN,50.5,10.7\nS,49.5,10.7\n";
    let courses = [
        json!([[10, 50], [11, 50]]),
        json!([[10, 50], [10.2, 50.2], [10.5, 50]]),
        json!([[10.7, 50.5], [10.7, 49.5]]),
    ];
    let plan = sound(import(
        "rings",
        &[("sites.csv", sites), ("cables.geojson", &map(&courses.map(|points| line(json!({}), points))))],
    ));
    assert_eq!(ends(&plan, "links"), ["W E", "W M", "N S"]);
}

#[test]
fn a_divided_line_shares_out_its_length_and_its_price() {
    let features = [point("P", json!([0, 40])), point("Q", json!([0, 41])), point("R", json!([0, 44]))];
    let cable = line(json!({"Length (km)": 480, "Cost": 40}), json!([[0, 40], [0, 44]]));
    let plan = sound(import("capacity", &[("net.geojson", &map(&[&features[..], &[cable]].concat()))]));
    assert_near(&numbers(&plan, "facilities", "new_cost"), &[10.0, 30.0]);
    assert_near(&numbers(&plan, "facilities", "length"), &[120.0, 360.0]);
}

#[test]
fn a_bridge_or_a_tunnel_is_no_junction_but_at_a_shared_vertex() {
    let edges = |tags: Value, upper: Value| {
        let roads =
            map(&[line(tags, upper), line(json!({}), json!([[8.05, 49.95], [8.05, 50], [8.05, 50.05]]))]);
        let imported = import(
            "conduit",
            &[("nodes.csv", "id,lat,lon,role\nH,50,8,hub\nU,50.05,8.05,user\n"), ("roads.geojson", &roads)],
        );
        sound(imported).tables["edges"].len()
    };
    let straight = json!([[8, 50], [8.1, 50]]);
    for tags in [
        json!({"bridge": "yes"}),
        json!({"TUNNEL": "T"}),
        json!({"layer": -1}),
        json!({"other_tags": "\"lit\"=>\"no\",\"bridge\"=>\"viaduct\""}),
    ] {
        assert_eq!(edges(tags.clone(), straight.clone()), 2, "{tags}");
        assert_eq!(edges(tags, json!([[8, 50], [8.05, 50], [8.1, 50]])), 4);
    }
    assert_eq!(edges(json!({"bridge": "no", "tunnel": "F", "layer": 0}), straight), 4);
}

#[test]
fn roads_in_an_archive_are_joined_like_any_others() {
    let road = |points| {
        format!(
            "<Placemark><name>Road</name><LineString><coordinates>{points}</coordinates></LineString></Placemark>"
        )
    };
    let kml =
        format!("<kml><Document>{}{}</Document></kml>", road("8,50 8.1,50"), road("8.05,49.95 8.05,50.05"));
    let files = [
        file("nodes.csv", "id,lat,lon,role\nH,50,8,hub\nU,50.05,8.05,user\n"),
        file("roads.kmz", write_zip(&[("doc.kml".to_owned(), kml.into_bytes())])),
    ];
    let plan = sound(try_import(&files, json!({"planner": "conduit"})).unwrap());
    assert_eq!(column(&plan, "edges", "id"), json!(["Road", "Road (2)", "Road (3)", "Road (4)"]));
}

#[test]
fn a_line_across_the_date_line_is_measured_the_short_way() {
    let pieces = json!([[[179, 0], [179.5, 0], [180, 0]], [[-180, 0], [-179, 0]]]);
    let cable = json!({"type": "Feature", "properties": {}, "geometry": {"type": "MultiLineString", "coordinates": pieces}});
    let plan = sound(import(
        "rings",
        &[("net.geojson", &map(&[point("P", json!([179, 0])), point("Far", json!([-175, 0])), cable]))],
    ));
    assert_eq!(ends(&plan, "links"), ["P Junction 1"]);
    assert_near(&numbers(&plan, "links", "length"), &[2.0 * KM_PER_DEGREE]);
}

#[test]
fn a_feature_of_several_parts_stands_at_the_middle_of_its_bulk() {
    let middle = |geometry: Value| {
        let plan = import(
            "coverage",
            &[("a.geojson", &map(&[json!({"type": "Feature", "properties": {}, "geometry": geometry})]))],
        )
        .plan;
        [numbers(&plan, "areas", "lon"), numbers(&plan, "areas", "lat")].concat()
    };
    let (square, hole) = (
        json!([[8, 48], [8, 52], [12, 52], [12, 48], [8, 48]]),
        json!([[8, 48], [10, 48], [10, 52], [8, 52], [8, 48]]),
    );
    let islet = json!([[20, 50], [20.1, 50], [20.2, 50], [20.2, 50.1], [20.1, 50.1], [20, 50.1], [20, 50]]);
    assert_near(&middle(json!({"type": "MultiPolygon", "coordinates": [[islet], [square]]})), &[10.0, 50.0]);
    assert_near(&middle(json!({"type": "Polygon", "coordinates": [square, hole]})), &[11.0, 50.0]);
    assert_near(&middle(json!({"type": "MultiPoint", "coordinates": [[8, 50], [9, 52]]})), &[8.5, 51.0]);
}

#[test]
fn the_unnamed_points_of_two_maps_stay_apart() {
    let one = |role: &str, lon: f64| {
        map(&[
            json!({"type": "Feature", "properties": {"role": role}, "geometry": {"type": "Point", "coordinates": [lon, 50]}}),
        ])
    };
    let plan =
        sound(import("conduit", &[("hubs.geojson", &one("hub", 8.0)), ("homes.geojson", &one("user", 8.1))]));
    assert_eq!(column(&plan, "nodes", "id"), json!(["Point 1", "Point 1 of homes"]));
}

#[test]
fn a_pair_of_coordinates_in_one_cell_is_asked_about_if_it_seems_reversed() {
    let with = |heading: &str| {
        import_with(
            "coverage",
            &[("a.csv", &format!("id,{heading}\nA,-3.70 40.42\nB,-3.60 40.50\n"))],
            json!({"settings": {"open": 1, "radius": 1}}),
        )
    };
    assert_eq!(asked(&with("Coordinates")), ["swap:areas"]);
    assert_eq!(column(&sound(with("Lon/Lat")), "areas", "lat"), json!([40.42, 40.5]));
}

#[test]
fn kml_that_is_not_quite_xml_reads_like_a_clean_file() {
    let kml = |prolog: &str, extra: &str, note: &str| {
        let place = format!(
            "<Placemark><name>Bern</name><description>{note}</description>\n\
             <Point><coordinates>7.45,46.95</coordinates></Point></Placemark>"
        );
        format!("{prolog}<kml><Document{extra}>\n{place}</Document></kml>")
    };
    let place = |text: &str| {
        let site = &rows(&import("access", &[("sites.kml", text)]).plan, "sites")[0];
        json!([site["id"], site["lat"], site["lon"]])
    };
    let prolog = "\n<?xml version='1.0'?>\n<!DOCTYPE kml [<!ENTITY own 'x'>]>\n";
    let untidy = kml(prolog, " xsi:schemaLocation='a b'", "<gx:a/>Z&uuml;rich&nbsp;&own;\u{b}") + "\nThe end";
    for text in [&kml("", "", ""), &untidy] {
        assert_eq!(place(text), json!(["Bern", 46.95, 7.45]));
    }
    let problems =
        try_import(&[file("sites.kml", untidy.replace("7.45,", "east,"))], json!({})).err().unwrap();
    assert!(problems[0].to_string().contains("line 6"), "{}", problems[0]);
}
