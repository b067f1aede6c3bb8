//! What the evaluator and the reader reject, and what the report shows.

use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_testing::{assert_close, price, problems, solve};

use super::{plan, triangle, triangle_with};

fn routes(small: &[&str], large: &[&str]) -> Value {
    json!({"routes": [{"circuit": "small", "trunks": small}, {"circuit": "large", "trunks": large}]})
}

#[test]
fn the_evaluator_rejects_each_kind_of_broken_design() {
    let direct = || routes(&["AB"], &["AB"]);
    let route = json!({"circuit": "small", "trunks": ["AB"]});
    assert_close(price(&triangle_with(&[]), direct()).unwrap(), 0.5 * 1.5 + 0.5 * 0.9);
    let cases = [
        (None, routes(&["CB", "AC"], &["AB"]), "small breaks off at A"),
        (None, routes(&["AC"], &["AB"]), "wrong node, C"),
        (None, routes(&["AC", "AC", "AB"], &["AB"]), "comes back to A"),
        (None, json!({"routes": [route]}), "large has no route"),
        (None, json!({"routes": [route, route]}), "more than one route"),
        (Some(("trunks", 0, "bandwidth", json!(8.9))), direct(), "its bandwidth is 8.9"),
        (Some(("trunks", 0, "max_circuits", json!(1))), direct(), "its limit is 1"),
        (Some(("trunks", 0, "lock", json!("out"))), direct(), "AB is locked out"),
        (Some(("trunks", 1, "lock", json!("in"))), direct(), "AC is locked in"),
        (Some(("circuits", 0, "path", json!(["AC", "CB"]))), direct(), "pinned path"),
    ];
    for (cell, design, cause) in cases {
        let violations = price(&triangle_with(cell.as_slice()), design).unwrap_err();
        assert!(violations[0].contains(cause), "{violations:?}");
    }
}

#[test]
fn bad_input_is_named() {
    let cases = [
        (("trunks", 0, "to", json!("A")), "row 1, column to: Both ends"),
        (("trunks", 1, "bandwidth", json!(0)), "row 2, column bandwidth: A trunk needs"),
        (("trunks", 0, "delay", Value::Null), "a delay, or positions"),
        (("circuits", 0, "bandwidth", Value::Null), "Give either"),
        (("circuits", 0, "forward", json!(1)), "Give either"),
        (("circuits", 1, "path", json!(["AC", "CB"])), "column path: The path of large breaks off at B"),
    ];
    for (cell, cause) in cases {
        let problems = problems(&triangle_with(&[cell]));
        assert!(problems.len() == 1 && problems[0].contains(cause), "{cause}: {problems:?}");
    }
    let mut tables = triangle();
    tables["nodes"] = (0..5000).map(|id| json!({"id": id})).collect();
    tables["circuits"] = (0..2001).map(|id| json!({"id": id, "from": 0, "to": 1, "bandwidth": 1})).collect();
    tables["trunks"] = json!([]);
    assert!(problems(&plan(json!({}), tables))[0].contains("the limit is 2,000"));
}

#[test]
fn a_missing_delay_follows_from_the_distance() {
    let mut tables = triangle();
    tables["nodes"] = json!([{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 30, "y": 40}, {"id": "C"}]);
    tables["trunks"][0]["delay"] = Value::Null;
    assert_close(solve(&plan(json!({}), tables), "min-hop").figures["mean_delay"], 50.0 * 0.008);
}

#[test]
fn the_report_shows_each_path_and_each_trunks_load() {
    let plan = triangle_with(&[]).with_setting("delay_by", "bandwidth");
    let tables = solve(&plan, "best").tables;
    assert_eq!(json!(tables["routes"].cell(1, "nodes")), json!(["B", "C", "A"]));
    let loads = &tables["loads"];
    assert_eq!(json!([loads.cell(2, "trunk"), loads.cell(2, "utilisation")]), json!(["AB", 0.4]));

    let case = api::load(plan).unwrap();
    let layers = case.report(Some(&case.read_design(&tables).unwrap())).unwrap().view.layers;
    let rows: Vec<_> =
        layers.iter().map(|layer| (layer.label, layer.items.table, &layer.items.rows[..])).collect();
    let expected = [
        ("Circuit", "circuits", &[0, 1, 1][..]),
        ("Trunk in use", "trunks", &[0]),
        ("Busiest trunks", "trunks", &[1, 2]),
    ];
    assert_eq!(rows[..3], expected);
}

#[test]
fn nodes_without_a_position_are_laid_out_but_never_measured() {
    let mut tables = triangle();
    tables["nodes"][1] = json!({"id": "B", "lat": 47.4, "lon": 8.5});
    let places = api::load(plan(json!({}), tables.clone())).unwrap().places();
    assert_eq!((&places.laid_out["nodes"][..], places.tables["nodes"][1]), (&[0, 2][..], Some([8.5, 47.4])));
    assert!(places.tables["nodes"].iter().flatten().filter(|[_, lat]| (lat - 47.4).abs() < 2.0).count() == 3);
    tables["trunks"][0]["delay"] = Value::Null;
    assert!(problems(&plan(json!({}), tables))[0].contains("a delay, or positions"));
}
