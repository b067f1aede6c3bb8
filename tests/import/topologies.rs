use super::*;

#[test]
fn gml_keeps_attributes_and_decodes_entities() {
    let text = "Creator \"an editor\"\n# A comment\ngraph [ label \"Test net\"\n node [ id 7 label \"Z&uuml;rich &amp; AT&T\" Longitude 8.5 Latitude 47.4 Owner \"Ann\" graphics [ x 1 y 2 ] ]\n node [ id 8 Longitude 9 Latitude 47 ]\n edge [ source 7 target 8 LinkSpeedRaw 2.5e9 ] ]";
    let plan = sound(import("routing", &[("net.gml", text)]));
    assert_eq!(
        (plan.title.as_str(), plan.settings["capacity_unit"].to_string().as_str()),
        ("Test net", "Mbit/s")
    );
    assert_eq!(
        rows(&plan, "nodes"),
        json!([{"id": "Zürich & AT&T", "lat": 47.4, "lon": 8.5, "Owner": "Ann"}, {"id": "8", "lat": 47, "lon": 9}])
    );
    assert_eq!(column(&plan, "trunks", "bandwidth"), json!([2500]));
}

#[test]
fn graphml_takes_keys_and_their_defaults() {
    let text = r#"<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="d0" for="node" attr.name="label" attr.type="string"/>
        <key id="d1" for="edge" attr.name="length" attr.type="double"><default>5</default></key>
        <graph edgedefault="undirected">
          <edge id="e1" source="n0" target="n1"/><edge id="e2" source="n0" target="n1"><data key="d1">7.5</data></edge>
          <node id="n0"><data key="d0">R &amp; D</data></node><node id="n1"/>
        </graph></graphml>"#;
    let plan = sound(import("conduit", &[("net.xml", text)]));
    assert_eq!(
        rows(&plan, "edges"),
        json!([{"id": "e1", "from": "R & D", "to": "n1", "length": 5}, {"id": "e2", "from": "R & D", "to": "n1", "length": 7.5}])
    );
}

#[test]
fn sndlib_gives_nodes_links_and_demands_and_says_what_it_ignored() {
    let text = "?SNDlib native format; type: network; version: 1.0\n# network test\nMETA (\n granularity = 5min\n)\n\
        NODES (\n  N1 ( 8.5 47.4 ) # the first\n  N2 (9.0 48.0)\n)\n\
        LINKS (\n  L1 ( N1 N2 ) 40.00 2.00 0.00 156.00 ( 155.00 156.00 622.00 468.00 )\n)\n\
        DEMANDS (\n  D1 ( N1 N2 ) 1 19.5 UNLIMITED\n)\nADMISSIBLE_PATHS (\n  D1 (\n    P0 ( L1 )\n  )\n)\n";
    let imported = import("routing", &[("test.txt", text)]);
    assert_noted(&imported, "test.txt: These parts of the file were ignored: admissible paths.");
    let plan = sound(imported);
    assert_eq!(rows(&plan, "nodes")[0], json!({"id": "N1", "lat": 47.4, "lon": 8.5}));
    assert_eq!(column(&plan, "trunks", "bandwidth"), json!([40]));
    assert_eq!(rows(&plan, "circuits"), json!([{"id": "D1", "from": "N1", "to": "N2", "bandwidth": 19.5}]));
    let plan = sound(import_with("capacity", &[("test.txt", text)], json!({"guess": true})));
    assert_eq!(
        [column(&plan, "facilities", "owned"), column(&plan, "demands", "circuits")],
        [json!([40]), json!([[19.5]])]
    );
}

#[test]
fn sndlib_reads_alike_in_xml_and_buys_its_modules() {
    let native = |modules: &str| {
        format!(
            "NODES (\n N1 ( 8 47 )\n N2 ( 9 48 )\n)\nLINKS (\n L ( N1 N2 ) 40 7 0 0 ( {modules} )\n)\nDEMANDS (\n D ( N1 N2 ) 1 170 UNLIMITED\n)\n"
        )
    };
    let node = |id, x, y| format!("<node id=\"{id}\"><coordinates><x>{x}</x><y>{y}</y></coordinates></node>");
    let xml = format!(
        r#"<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes coordinatesType="geographical">{}{}</nodes>
        <links><link id="L"><source>N1</source><target>N2</target>
        <preInstalledModule><capacity>40</capacity><cost>7</cost></preInstalledModule>
        <additionalModules><addModule><capacity>100</capacity><cost>20</cost></addModule></additionalModules></link></links></networkStructure>
        <demands><demand id="D"><source>N1</source><target>N2</target><demandValue> 170 </demandValue></demand></demands></network>"#,
        node("N1", 8, 47),
        node("N2", 9, 48)
    );
    let plan = sound(import("capacity", &[("net.txt", &native("100 20"))]));
    assert_eq!(sound(import("capacity", &[("net.xml", &xml)])), plan);
    assert_eq!(trunkline_testing::solve(&plan, "best").objective, Some(40.0));
    assert_eq!(rows(&plan, "modules"), json!([{"id": "100", "capacity": 100, "cost": 20}]));
}

#[test]
fn node_link_json_names_its_ends_by_id_by_name_or_by_place() {
    let files = [
        json!({"graph": {"demands": {"7": {"0": 5}}}, "nodes": [{"id": 7, "name": "P", "pos": [8, 47]}, {"id": 0, "name": "Q", "pos": [9, 47]}], "edges": [{"source": 7, "target": 0, "key": 0}]}),
        json!({"nodes": [{"name": "P"}, {"name": "Q"}], "links": [{"source": 0, "target": 1}]}),
        json!({"nodes": [{"name": "P"}, {"name": "Q"}], "links": [{"source": "P", "target": "Q"}]}),
    ];
    let plans = files.map(|file| sound(import("rings", &[("net.json", &file.to_string())])));
    plans.iter().for_each(|plan| assert_eq!(column(plan, "links", "id"), json!(["P - Q"])));
    assert_eq!(
        [column(&plans[0], "nodes", "lon"), column(&plans[0], "demands", "ds3")],
        [json!([8, 9]), json!([5])]
    );
}

#[test]
fn a_repeated_key_is_a_list_and_a_key_with_no_name_has_its_id() {
    let gml =
        "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 circuits 1 circuits 2 circuits 4 ] ]";
    assert_eq!(
        column(&import("expansion", &[("net.gml", gml)]).plan, "links", "circuits"),
        json!([[1, 2, 4]])
    );
    let graphml = r#"<graphml><key id="delay" for="edge"/><graph><node id="P"/><node id="Q"/><edge source="P" target="Q"><data key="delay">4</data></edge></graph></graphml>"#;
    assert_eq!(column(&sound(import("routing", &[("net.graphml", graphml)])), "trunks", "delay"), json!([4]));
}

#[test]
fn lines_on_a_map_join_the_points_that_they_touch() {
    let feature = |kind: &str, coordinates: Value, name: &str| json!({"type": "Feature", "properties": {"name": name}, "geometry": {"type": kind, "coordinates": coordinates}});
    let geojson = json!({"type": "FeatureCollection", "features": [
        feature("Point", json!([30, 0]), "P1"),
        feature("Point", json!([31, 0, 400]), "P2"),
        feature("LineString", json!([[30.001, 0], [31, 0]]), "Duct"),
        feature("LineString", json!([[31, 0], [31, 1], [31, 2]]), "Spur"),
    ]});
    let placemark = |name, kind, coordinates| {
        format!(
            "<Placemark><name>{name}</name><{kind}><coordinates>{coordinates}</coordinates></{kind}></Placemark>"
        )
    };
    let placemarks = [
        ("P1", "Point", "30,0"),
        ("P2", "Point", "31, 0, 400"),
        ("Duct", "LineString", "30.001,0 31,0"),
        ("Spur", "LineString", "\n31,0\n31,1\n31,2\n"),
    ];
    let kml = format!(
        "<kml><Document><Folder>{}</Folder></Document></kml>",
        placemarks.map(|(name, kind, at)| placemark(name, kind, at)).concat()
    );
    let kmz = trunkline_io::formats::write_zip(&[("doc.kml".to_owned(), kml.clone().into_bytes())]);
    for map in [file("map.json", geojson.to_string()), file("map.kml", kml), file("map.kmz", kmz)] {
        let plan = sound(try_import(std::slice::from_ref(&map), json!({"planner": "rings"})).unwrap());
        assert_eq!(column(&plan, "nodes", "id"), json!(["P1", "P2", "Junction 1"]));
        assert_eq!(
            rows(&plan, "links"),
            json!([{"id": "Duct", "from": "P1", "to": "P2"}, {"id": "Spur", "from": "P2", "to": "Junction 1", "length": 222.39}])
        );
        assert_eq!(exchange::read_backdrop(&map).unwrap().lines[0], [[30.001, 0.0], [31.0, 0.0]]);
    }
}

#[test]
fn a_shape_stands_at_its_middle() {
    let square = json!({"type": "Feature", "id": "T1", "properties": {"population": 9}, "geometry": {"type": "Polygon", "coordinates": [[[8, 47], [10, 47], [10, 49], [9, 49], [8, 49], [8, 47]]]}});
    let plan = import("coverage", &[("tracts.geojson", &square.to_string())]).plan;
    assert_eq!(rows(&plan, "areas"), json!([{"id": "T1", "weight": 9, "lat": 48, "lon": 9}]));
}

#[test]
fn a_line_is_divided_at_the_nodes_on_it_and_web_map_metres_become_degrees() {
    let feature = |kind: &str, coordinates: Value, name: &str| json!({"type": "Feature", "properties": {"name": name}, "geometry": {"type": kind, "coordinates": coordinates}});
    let points = [[0.0, 0.0], [111_319.490_793, 0.0], [111_319.490_793, 8_399_737.89]];
    let mut features: Vec<_> = (1..)
        .zip(points)
        .map(|(number, point)| feature("Point", json!(point), &format!("P{number}")))
        .collect();
    features.push(feature("LineString", json!(points), "Road"));
    let map = json!({"type": "FeatureCollection", "crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}, "features": features});
    let plan = sound(import("rings", &[("map.geojson", &map.to_string())]));
    assert_eq!(column(&plan, "links", "id"), json!(["P1 - P2", "P2 - P3"]));
    for (name, degrees) in [("lon", 1.0), ("lat", 60.0)] {
        trunkline_testing::assert_close(plan.tables["nodes"].cell(2, name).as_number().unwrap(), degrees);
    }
}

#[test]
fn neither_a_gap_nor_a_lone_source_makes_a_link() {
    let line = |kind: &str, coordinates: Value| json!({"type": "Feature", "properties": {"source": "OSM", "district": "North"}, "geometry": {"type": kind, "coordinates": coordinates}});
    let features = [
        line("MultiLineString", json!([[[0, 0], [1, 0]], [[5, 0], [6, 0]], [[6, 0], [7, 0]]])),
        line("LineString", json!([[1, 0], [5, 0]])),
    ];
    let plan = import(
        "rings",
        &[("map.geojson", &json!({"type": "FeatureCollection", "features": features}).to_string())],
    )
    .plan;
    assert_eq!(
        column(&plan, "links", "id"),
        json!(["Junction 1 - Junction 2", "Junction 3 - Junction 4", "Junction 2 - Junction 3"])
    );
    assert_eq!(column(&plan, "links", "length"), json!([null, 222.39, null]));
}
