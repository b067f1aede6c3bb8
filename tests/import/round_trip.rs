use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline::unstable::api::exchange::Format;
use trunkline::unstable::api::{check, describe, descriptions, generate, load, solve};
use trunkline_core::contract::{Assumption, Backdrop, Kind, Part, Role, StoredResult};
use trunkline_core::table::{Cell, Table};
use trunkline_run::Rng;
use trunkline_testing::{assert_close, options, rng};

use super::*;

/// Each has garbled someone's export.
const AWKWARD: [&str; 22] = [
    "=SUM(A1)",
    "<b>x</b>",
    "a,\"b\"",
    "__proto__",
    "007",
    "1E5",
    "NA",
    "Zürich",
    "'=1",
    "+41",
    "-x",
    "@a",
    "a;b",
    "a|b",
    "[1]",
    "\"[1]\"",
    "two\nlines",
    "Total",
    "TRUE",
    "_x000D_",
    "1,234",
    "東京 &amp;",
];

/// A small plan on the globe, with awkward ids and a column and a table of the user's own.
fn awkward_plan(planner: &str, rng: &mut Rng) -> Plan {
    let description = describe(planner).unwrap();
    let mut plan = generate(planner, Some(description.generator.min.max(6)), rng.random()).unwrap();
    let shift = rng.random_range(0..AWKWARD.len());
    let tables = plan.tables.clone();
    let renamed = |table: &str, cell: &Cell| {
        let row = (0..tables[table].len()).find(|&row| tables[table].cell(row, "id") == cell).unwrap();
        AWKWARD
            .get((row + shift) % AWKWARD.len())
            // An edge names its class in plain text, which would not follow.
            .filter(|_| row < AWKWARD.len() && table != "classes")
            .map_or(cell.clone(), |&id| id.into())
    };
    let follow = |kind: &Kind, cell: &Cell| match (kind, cell) {
        (Kind::Reference { table }, Cell::List(ids)) => ids.iter().map(|id| renamed(table, id)).collect(),
        (Kind::Reference { table }, Cell::Text(_)) => renamed(table, cell),
        _ => cell.clone(),
    };
    for (name, value) in &mut plan.settings {
        *value = follow(&description.setting(name).unwrap().kind, value);
    }
    for (name, table) in &mut plan.tables {
        let spec = description.table(name).unwrap();
        for row in 0..table.len() {
            for field in &spec.columns {
                let cell = table.cell(row, field.name);
                table.set(
                    row,
                    field.name,
                    if field.role == Some(Role::Id) {
                        renamed(name, cell)
                    } else {
                        follow(&field.kind, cell)
                    },
                );
            }
            if spec.has_role(Role::Position) {
                ["x", "y", "v", "h"].iter().for_each(|column| table.set(row, column, Cell::Empty));
                table.set(row, "lat", rng.random_range(47.0..48.0).into());
                table.set(row, "lon", rng.random_range(8.0..9.0).into());
            }
            table.set(row, "Remark", (*AWKWARD.choose(rng).unwrap()).into());
        }
    }
    plan.title = (*AWKWARD.choose(rng).unwrap()).to_owned();
    plan
}

/// What only a workbook or its CSV files can hold.
fn with_everything(plan: Plan, rng: &mut Rng) -> Plan {
    let mut own = Table::new(&["a/b", "list (rest of the cell)"]);
    own.push([
        Cell::from("é".repeat(40_000)),
        vec![Cell::from(rng.random::<f64>()), "x".into(), true.into()].into(),
    ]);
    let mut plan = plan.with_table("Notes: 2026/27", own).with_setting("growth", 1.125);
    plan.tables[0].set(0, "assumed", vec!["lat", "lon"].into());
    plan.assumptions.push(Assumption::new([None, Some("nodes"), None], "Guessed.".to_owned()));
    plan.backdrop = Some(Backdrop {
        name: "Roads".to_owned(),
        lines: vec![vec![[rng.random(), 1.0]; 2_000]],
        ..Backdrop::default()
    });
    plan.credit = "© Someone".to_owned();
    let mut json = json!(plan);
    json["client"] = json!({"name": "ACME"});
    Plan::from_json(&json.to_string()).unwrap()
}

fn exported(plan: &Plan, result: Option<&StoredResult>, format: Format) -> Vec<File> {
    exchange::export(plan, result, format)
        .unwrap()
        .into_iter()
        .map(|(ending, bytes)| file(&format!("out/a-b{ending}"), bytes))
        .collect()
}

#[test]
fn a_workbook_and_its_csv_files_open_as_the_same_plan_with_the_same_design() {
    let mut rng = rng(1);
    for description in descriptions().iter().cycle().take(32) {
        let plan = with_everything(awkward_plan(description.name, &mut rng), &mut rng);
        let result = solve(&plan, &options! { iterations: Some(1), gap: 0.5, ..options("best") }).unwrap();
        for format in [Format::Xlsx, Format::Csv, Format::Zip] {
            let mut imported =
                try_import(&exported(&plan, Some(&StoredResult::from(&result)), format), json!({})).unwrap();
            let design = imported.design.take().unwrap();
            assert!(imported.sheets.is_empty() && imported.is_own);
            assert_eq!(json!(sound(imported)), json!(plan), "{format:?}");
            let checked = check(&*load(plan.clone()).unwrap(), &design);
            assert_eq!(checked.violations, [""; 0], "{} {format:?}", description.name);
            assert_close(checked.objective.unwrap(), result.objective.unwrap());
        }
    }
}

#[test]
fn maps_give_back_the_places_and_links() {
    let mut rng = rng(2);
    for description in descriptions().iter().cycle().take(32) {
        let plan = awkward_plan(description.name, &mut rng);
        let result = solve(&plan, &options! { iterations: Some(1), gap: 0.5, ..options("best") }).unwrap();
        for format in [Format::Gpkg, Format::Geojson, Format::Kml] {
            let files = exported(&plan, Some(&StoredResult::from(&result)), format);
            assert!(String::from_utf8_lossy(&files[0].bytes).contains("design_layer"));
            let back = try_import(&files, json!({"planner": description.name})).unwrap().plan;
            for spec in description
                .tables
                .iter()
                .filter(|spec| spec.has_role(Role::Position) || spec.part == Some(Part::Links))
            {
                assert_eq!(rows(&back, spec.name), rows(&plan, spec.name), "{} {format:?}", description.name);
            }
        }
    }
}

#[test]
fn gml_graphml_and_sndlib_give_back_a_random_network() {
    let mut rng = rng(3);
    for _ in 0..50 {
        let count = rng.random_range(2..9);
        let nodes: Vec<_> = (0..count)
            .map(|node| (format!("N{node}"), rng.random_range(47.0..48.0), rng.random_range(8.0..9.0)))
            .collect();
        let link = |link| {
            let from = rng.random_range(0..count);
            (
                format!("L{link}"),
                from,
                (from + rng.random_range(1..count)) % count,
                rng.random_range(0.5..1e6),
            )
        };
        let links: Vec<(String, usize, usize, f64)> = (0..count * 2).map(link).collect();
        let text = |node: fn(usize, &(String, f64, f64)) -> String,
                    link: fn(&(String, usize, usize, f64)) -> String,
                    [start, middle, end]: [&str; 3]| {
            let nodes: String = nodes.iter().enumerate().map(|(index, it)| node(index, it)).collect();
            [start, &nodes, middle, &links.iter().map(link).collect::<String>(), end].concat()
        };
        let keys = ["lat", "lon", "capacity"]
            .map(|name| format!("<key id='{name}' attr.name='{name}' attr.type='double'/>"))
            .concat();
        let files = [
            text(
                |id, (name, lat, lon)| {
                    format!("node [ id {id} label \"{name}\" Latitude {lat} Longitude {lon} ]\n")
                },
                |(id, from, to, size)| {
                    format!("edge [ id \"{id}\" source {from} target {to} capacity {size} ]\n")
                },
                ["graph [\n", "", "]"],
            ),
            text(
                |_, (name, lat, lon)| {
                    format!(
                        "<node id='{name}'><data key='lat'>{lat}</data><data key='lon'>{lon}</data></node>"
                    )
                },
                |(id, from, to, size)| {
                    format!(
                        "<edge id='{id}' source='N{from}' target='N{to}'><data key='capacity'>{size}</data></edge>"
                    )
                },
                [&format!("<graphml>{keys}<graph>"), "", "</graph></graphml>"],
            ),
            text(
                |_, (name, lat, lon)| format!("{name} ( {lon} {lat} )\n"),
                |(id, from, to, size)| format!("{id} ( N{from} N{to} ) {size} 0 0 0 ( )\n"),
                ["NODES (\n", ")\nLINKS (\n", ")"],
            ),
        ];
        for text in files {
            let plan = sound(import_with(
                "routing",
                &[("network", &text)],
                json!({"answers": {"link_directions": "two"}}),
            ));
            let expected: Value =
                nodes.iter().map(|(id, lat, lon)| json!({"id": id, "lat": lat, "lon": lon})).collect();
            assert_eq!(rows(&plan, "nodes"), expected);
            let trunk = |(id, from, to, size): &(String, usize, usize, f64)| json!({"id": id, "from": nodes[*from].0, "to": nodes[*to].0, "bandwidth": size});
            assert_eq!(rows(&plan, "trunks"), links.iter().map(trunk).collect::<Value>());
        }
    }
}

#[test]
fn each_template_holds_a_plan_that_needs_no_guess() {
    for description in descriptions() {
        let files = [file("template.xlsx", exchange::template(description.name).unwrap())];
        let imported = try_import(&files, json!({})).unwrap();
        assert_eq!(lines(&imported.notes), [""; 0]);
        let (plan, example) = (sound(imported), generate(description.name, Some(10), 1).unwrap());
        assert_eq!(
            (json!(plan.tables), json!(plan.settings)),
            (json!(example.tables), json!(example.settings)),
            "{}",
            description.name
        );
        assert_eq!(plan.assumptions, []);
    }
}

#[test]
fn no_text_of_the_users_is_a_formula_in_a_csv_file() {
    let mut plan = generate("coverage", Some(10), 1).unwrap();
    plan.tables["areas"].set(0, "id", "=SUM(A1)".into());
    let areas = exported(&plan, None, Format::Csv)
        .into_iter()
        .find(|file| file.name.ends_with("-areas.csv"))
        .unwrap();
    assert!(String::from_utf8(areas.bytes).unwrap().lines().nth(1).unwrap().starts_with("'=SUM(A1),"));
}

#[test]
fn a_price_by_distance_is_written_in_the_plans_unit_and_comes_back() {
    let plan = trunkline::unstable::api::generate("conduit", Some(5), 1).unwrap().with_setting("units", "m");
    let plan = plan.with_setting("conduit_per_mile", 72_420.48).with_setting("cable_per_mile", 7);
    let sheets = exchange::export(&plan, None, exchange::Format::Csv).unwrap();
    let read = |from: &str, to: &str| {
        let edited =
            |(name, bytes): &(String, Vec<u8>)| file(name, String::from_utf8_lossy(bytes).replace(from, to));
        let settings =
            sound(try_import(&Vec::from_iter(sheets.iter().map(edited)), json!({})).unwrap()).settings;
        json!([settings["conduit_per_mile"], settings["cable_per_mile"]])
    };
    assert_eq!(read("45 per m", "45 per m"), json!([72_420.48, 7]));
    assert_eq!(read("45 per m", "10"), json!([16_093.44, 7]));
}
