use rand::RngExt;
use trunkline_io::formats::write_zip;
use trunkline_testing::rng;

use super::*;

#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, cause: &str) {
    let problems = lines(&try_import(&[file(name, content)], json!({"planner": "rings"})).unwrap_err());
    assert!(
        problems.len() == 1 && problems[0].starts_with(name) && problems[0].contains(cause),
        "{problems:?}"
    );
}

#[test]
fn a_file_that_cannot_be_read_gets_one_clear_message() {
    for blank in ["", " \r\n", "\u{feff}", ",,,\n,,,\n"] {
        assert_refused("a.csv", blank, "The file is empty.");
    }
    let template = exchange::template("rings").unwrap();
    assert_refused("a.xlsx", &template[..template.len() / 2], "damaged or cut off");
    assert_refused("a.csv", "id,x\n\nA,\"1", "line 3: A quote opens here and never closes");
    assert_refused("a.gml", "graph [\n node [ id 1", "line 2: A bracket opens here and never closes");
    assert_refused("a.graphml", "<graphml>\n<graph>", "cut off");
    assert_refused("a.geojson", r#"{"type": "FeatureCollection", "feat"#, "cut off");
    assert_refused("a.txt", "NODES (\n A ( 1", "line 2: Expected a latitude, but the file ends");
    assert_refused(
        "a.gml",
        "graph [ node [ id 1 ]\n edge [ source 1 target 2 ] ]",
        "line 2: This edge ends at 2",
    );
    assert_refused("a.csv", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "Portable Network Graphics");
    assert_refused("a.csv", b"\x01\0\x02\0\x03", "neither a workbook nor text");
    for (name, content, format) in [
        ("a.gpkg", "SQLite format 3\0", "damaged"),
        ("a.xls", "<html><body><br><table>", "a web page"),
        ("a.xml", "<?xml version=\"1.0\"?><osm/>", "no buildings or streets"),
        ("a.json", r#"{"type": "Topology", "arcs": []}"#, "TopoJSON"),
        ("a.json", r#"{"elements": [], "connections": []}"#, "GNPy"),
    ] {
        assert_refused(name, content, format);
    }
    assert_refused(
        "a.zip",
        write_zip(&["a.mif", "a.mif.xml"].map(|name| (name.to_owned(), vec![0]))),
        "MapInfo",
    );
    assert_refused("a.xlsx", "%PDF-1.7\n", "This is a PDF");
    assert_refused(
        "a.docx",
        write_zip(&[("word/document.xml".to_owned(), b"<a/>".to_vec())]),
        "a text document",
    );
    let compound = |name: &str| {
        let mut file = cfb::CompoundFile::create(std::io::Cursor::new(Vec::new())).unwrap();
        file.create_stream(name).unwrap();
        file.into_inner().into_inner()
    };
    assert_refused("a.xlsx", compound("EncryptedPackage"), "protected by a password");
    assert_refused("a.xls", compound("WordDocument"), "is no workbook");
    assert_refused("plan.csv", "key,value\ntrunkline,2\nplanner,rings\n", "from a newer Trunkline");
}

#[test]
fn every_unreadable_file_is_named_at_once() {
    let problems =
        try_import(&[file("a.csv", ""), file("b.csv", "id\nA\n"), file("c.pdf", "%PDF")], json!({}))
            .unwrap_err();
    assert_eq!(
        problems
            .iter()
            .map(|problem| problem.place.origin.as_ref().unwrap().file.as_str())
            .collect::<Vec<_>>(),
        ["a.csv", "c.pdf"]
    );
}

#[test]
fn files_past_the_limits_are_refused() {
    assert_refused("a.gml", "graph [ ".repeat(100_000), "nested more than 64 deep");
    assert_refused("a.kml", "<kml>".repeat(100_000), "nested more than 64 deep");
    assert_refused(
        "a.geojson",
        format!(r#"{{"type": "Point", "coordinates": {0}1{1}}}"#, "[".repeat(100_000), "]".repeat(100_000)),
        "recursion limit",
    );
    assert_refused("a.csv", "a,".repeat(20_000), "There are 20,000 columns, and the limit is 16,384.");
    assert_refused("a.csv", format!("{}a\n", ",".repeat(999)).repeat(10_001), "There are 10,001,000 cells");
    let wide =
        import("rings", &[("nodes.csv", &format!("id{}\nA{}\n", ",a".repeat(1_200), ",b".repeat(1_200)))]);
    assert!(lines(&wide.problems).concat().contains("There are 1,201 columns, and the limit is 1,000."));

    let strings = br#"<sst uniqueCount="99999999999"></sst>"#.to_vec();
    assert_refused(
        "a.xlsx",
        write_zip(&[
            ("xl/workbook.xml".to_owned(), Vec::new()),
            ("xl/sharedStrings.xml".to_owned(), strings),
        ]),
        "cells",
    );
    let mut swollen = write_zip(&[("a.csv".to_owned(), b"id\nA\n".to_vec())]);
    let directory = swollen.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    swollen[directory + 24..directory + 28].copy_from_slice(&600_000_000u32.to_le_bytes());
    assert_refused("a.zip", swollen, "There are 600 MB unpacked, and the limit is 500.");
}

#[test]
fn damaged_files_are_read_or_refused_without_a_panic() {
    let mut rng = rng(1);
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/seeds");
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort_unstable();
    let (planners, mut read) = (trunkline::unstable::api::descriptions(), 0);
    for path in paths {
        let original = std::fs::read(&path).unwrap();
        for round in 0..120 {
            let mut bytes = original.clone();
            for _ in 0..round % 4 {
                let (at, from) = (rng.random_range(0..bytes.len()), rng.random_range(0..bytes.len()));
                bytes[at] = bytes[from];
            }
            let options = ImportOptions {
                planner: Some(planners[round % 8].name.to_owned()),
                guess: true,
                ..ImportOptions::default()
            };
            read +=
                usize::from(exchange::import(&[file(path.to_str().unwrap(), bytes)], &options, None).is_ok());
        }
    }
    assert!(read > 300, "only {read} got past the parsers");
}
