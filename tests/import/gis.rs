//! OpenStreetMap, shapefiles and GeoPackage. The hamlet in `fuzz/seeds` is made up: `town.osm` was converted by
//! osmium, and by GDAL to Britain's grid, with Esri's WKT and Windows-1252 in the shapefiles.

use std::io::{Cursor, Read};

use trunkline::unstable::api::exchange::Format;
use trunkline::unstable::api::{generate, solve};
use trunkline_core::contract::StoredResult;
use trunkline_io::formats::{Detected, read};
use trunkline_testing::options;

use super::*;

pub fn seed(name: &str) -> File {
    file(name, std::fs::read(format!("fuzz/seeds/{name}")).unwrap())
}

/// The files of both shapefiles.
fn loose() -> Vec<File> {
    let mut archive = zip::ZipArchive::new(Cursor::new(seed("town.zip").bytes)).unwrap();
    let names = Vec::from_iter(archive.file_names().flatten().map(String::from));
    let unpack = |name: &String| {
        let mut bytes = Vec::new();
        archive.by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
        file(name, bytes)
    };
    names.iter().map(unpack).collect()
}

fn guessed(files: &[File]) -> Imported {
    try_import(files, json!({"guess": true})).unwrap()
}

fn leading(plan: &Plan, table: &str, name: &str, count: usize) -> Value {
    column(plan, table, name).as_array().unwrap()[..count].into()
}

#[test]
fn every_form_of_a_town_gives_the_same_plan() {
    let forms = ["town.osm", "town.osm.pbf", "unpacked.osm.pbf", "town.gpkg", "town.zip"]
        .map(|name| vec![seed(name)]);
    for files in forms.into_iter().chain([loose()]) {
        let (plan, name) = (sound(guessed(&files)), &files[0].name);
        assert_eq!((&*plan.planner, &*plan.credit), ("fibre", "© OpenStreetMap contributors"), "{name}");
        let ids = json!(["Zürich House", "Building 106", "Building 107", "Far Farm"]);
        assert_eq!(leading(&plan, "nodes", "id", 4), ids, "{name}");
        assert_eq!(leading(&plan, "nodes", "homes", 4), json!([1, 12, 1, 1]), "{name}");
        assert_eq!(
            column(&plan, "classes", "id"),
            json!(["footway", "residential", "service", "track"]),
            "{name}"
        );
        assert_eq!(column(&plan, "edges", "name")[0], "Müller Street", "{name}");
        assert_eq!((plan.tables["nodes"].len(), plan.tables["edges"].len()), (17, 14), "{name}");
        // To a decimetre or so. Without the shift of the datum it would be a hundred metres off.
        let house = |name| plan.tables["nodes"].cell(0, name);
        assert!((house("lon").as_number().unwrap() + 1.499).abs() < 2e-6, "{name}");
        assert!((house("lat").as_number().unwrap() - 53.8003).abs() < 2e-6, "{name}");
        assert_eq!(house("outline").items().len(), 8, "{name}");
    }
}

#[test]
fn other_planners_take_these_maps_too() {
    let options = json!({"planner": "coverage", "guess": true, "settings": {"open": 1, "radius": 100}});
    let plan = sound(try_import(&[seed("town.gpkg")], options).unwrap());
    assert_eq!(plan.tables["areas"].len(), 4);
    assert!(!plan.tables["areas"].has_values("outline"));
    let plan =
        sound(try_import(&[seed("town.osm.pbf")], json!({"planner": "conduit", "guess": true})).unwrap());
    assert!(column(&plan, "edges", "highway").as_array().unwrap().contains(&json!("motorway")));
}

#[test]
fn a_deleted_row_takes_its_own_shape_with_it() {
    let mut files = loose();
    let table = &mut files.iter_mut().find(|file| file.name.ends_with("buildings.dbf")).unwrap().bytes;
    let first = usize::from(u16::from_le_bytes([table[8], table[9]]));
    table[first] = b'*';
    let plan = sound(guessed(&files));
    assert_eq!(leading(&plan, "nodes", "homes", 2), json!([12, 1]));
    assert!((plan.tables["nodes"].cell(0, "lon").as_number().unwrap() + 1.4948).abs() < 2e-6);
}

#[test]
fn what_a_shapefile_lacks_is_named() {
    let without =
        |ending: &str| Vec::from_iter(loose().into_iter().filter(|file| !file.name.ends_with(ending)));
    assert_eq!(column(&sound(guessed(&without("cpg"))), "nodes", "id")[0], "Zürich House");
    assert_eq!(sound(guessed(&without("shx"))).tables["nodes"].len(), 17);
    assert_noted(&guessed(&without("dbf")), "no attributes");
    let flat = guessed(&without("prj"));
    assert_noted(&flat, ".prj file was not given");
    assert!(sound(flat).tables["nodes"].has_values("x"));
    let problems = try_import(&without("shp"), json!({})).unwrap_err();
    assert!(problems[0].message.contains("together with its .shp"));
}

#[test]
fn a_file_that_is_cut_off_is_refused() {
    for name in ["town.osm", "town.osm.pbf", "town.gpkg"] {
        let bytes = seed(name).bytes;
        for share in [0.1, 0.5, 0.9] {
            let cut = &bytes[..(share * bytes.len() as f64) as usize];
            assert!(
                read(name, cut).is_err_and(|problem| problem.message.contains("cut off")),
                "{name} {share}"
            );
        }
    }
}

#[test]
fn relations_gaps_and_deletions_are_read_as_openstreetmap_means_them() {
    let corners = [(0, 0), (2, 0), (2, 2), (0, 2), (0, 5), (2, 5), (6, 5), (8, 5)];
    let nodes =
        (1..).zip(corners).map(|(id, (x, y))| format!("<node id='-{id}' lon='9.000{x}' lat='50.000{y}'/>"));
    let way = |id: u32, nodes: &[u32], rest: &str| {
        let nodes = String::from_iter(nodes.iter().map(|node| format!("<nd ref='-{node}'/>")));
        format!("<way id='{id}'>{nodes}{rest}</way>")
    };
    let text = [
        way(1, &[1, 2, 3], ""),
        way(2, &[1, 4, 3], ""),
        way(3, &[5, 6, 99, 7, 8], "<tag k='highway' v='path'/>"),
        way(4, &[1, 5], "<tag k='highway' v='track'/>").replace("<way", "<way action='delete'"),
        "<relation id='7'><member type='way' ref='1' role='outer'/><member type='way' ref='2' role='outer'/>\
         <tag k='type' v='multipolygon'/><tag k='building' v='yes'/><tag k='name' v='A &amp; B'/>\
         <tag k='building:flats' v='many'/></relation>"
            .to_owned(),
        nodes.collect(),
    ];
    let imported = guessed(&[file("a.osm", format!("<osm>{}</osm>", text.concat()))]);
    assert_noted(&imported, "lacks some nodes of 1 building or street");
    assert_noted(&imported, "no whole number for 1 building, such as 7");
    let plan = sound(imported);
    assert_eq!(column(&plan, "nodes", "id")[0], "A & B");
    assert!((plan.tables["nodes"].cell(0, "lon").as_number().unwrap() - 9.0001).abs() < 1e-9);
    assert_eq!(column(&plan, "classes", "id"), json!(["path"]));
    // The drop divides one stretch, and nothing crosses the gap.
    assert_eq!(
        column(&plan, "edges", "class").as_array().unwrap().iter().filter(|it| **it == "path").count(),
        3
    );
}

#[test]
fn a_design_becomes_layers_and_its_plan_comes_back() {
    let plan = sound(guessed(&[seed("town.osm")]));
    let result = StoredResult::from(&solve(&plan, &options("best")).unwrap());
    let bytes = exchange::export(&plan, Some(&result), Format::Gpkg).unwrap().remove(0).1;
    for layer in ["trenches", "distribution", "served", "left_out", "cabinets", "outlines"] {
        assert!(String::from_utf8_lossy(&bytes).contains(&format!("CREATE TABLE \"{layer}\"")), "{layer}");
    }
    let back = sound(guessed(&[file("a.gpkg", bytes)]));
    assert_eq!(rows(&back, "nodes"), rows(&plan, "nodes"));
    assert_eq!(column(&back, "edges", "to"), column(&plan, "edges", "to"));
    assert_eq!(back.credit, plan.credit);
}

#[test]
fn a_layer_may_take_many_pages_and_a_row_several() {
    let mut plan = generate("fibre", Some(600), 1).unwrap();
    plan.tables["nodes"].set(3, "remark", "é".repeat(40_000).into());
    let written = |plan: &Plan| exchange::export(plan, None, Format::Gpkg).unwrap().remove(0).1;
    assert!(read("a.gpkg", &written(&plan)).is_err_and(|problem| problem.message.contains("flat map")));
    for (flat, globe) in [("x", "lon"), ("y", "lat")] {
        let nodes = &mut plan.tables["nodes"];
        (0..nodes.len())
            .for_each(|row| nodes.set(row, flat, (nodes.cell(row, flat).as_number().unwrap() / 1e5).into()));
        nodes.move_column(flat, Some(globe));
    }
    let Ok(Detected::Foreign(contents)) = read("a.gpkg", &written(&plan)) else { panic!("it was not read") };
    assert_eq!(contents.sheets[0].rows.len() - 1, plan.tables["nodes"].len());
    assert!(contents.sheets[0].rows[4].cells.contains(plan.tables["nodes"].cell(3, "remark")));
}
