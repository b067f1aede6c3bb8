//! The ways that people lay a table out.

use rust_xlsxwriter::Format;

use super::*;

fn with_network(planner: &str, name: &str, sheet: &str) -> Imported {
    import(planner, &[("nodes.csv", NODES), ("links.csv", LINKS), (name, sheet)])
}

#[test]
fn a_header_of_two_rows_is_joined() {
    let expected = json!([{"id": "Chicago - Denver", "from": "Chicago", "to": "Denver", "owned": 100, "owned_cost": 3, "joint": 20, "joint_cost": 5, "new_cost": 9}]);
    for header in [
        ",,Owned,,Joint,,New\nFrom,To,Circuits,Cost,Circuits,Cost,Cost",
        "From,To,Owned,,Joint,,New\n,,Circuits,Cost,Circuits,Cost,Cost",
    ] {
        let plan = sound(import(
            "capacity",
            &[("nodes.csv", NODES), ("cables.csv", &format!("{header}\nChicago,Denver,100,3,20,5,9\n"))],
        ));
        assert_eq!(rows(&plan, "facilities"), expected);
    }
    let plan = sound(import(
        "rings",
        &[("nodes.csv", NODES), ("links.csv", "From,To,Length\n,,km\nChicago,Denver,7\n")],
    ));
    assert_eq!(
        (column(&plan, "links", "length"), json!(plan.settings)),
        (json!([7]), json!({"units": "km"}))
    );
}

#[test]
fn a_cell_merged_downwards_holds_for_each_row() {
    let links = |sheet: &mut rust_xlsxwriter::Worksheet| {
        sheet.merge_range(1, 0, 2, 0, "Chicago", &Format::new()).unwrap();
        fill(
            sheet,
            0,
            json!([
                ["From", "To", "Length"],
                [null, "Denver", 5],
                [null, "Dallas", 6],
                ["Denver", "Dallas", 7]
            ]),
        );
    };
    let plan = sound(
        try_import(&[file("a.xlsx", workbook(&[("Links", &links)]))], json!({"planner": "rings"})).unwrap(),
    );
    assert_eq!(column(&plan, "links", "from"), json!(["Chicago", "Chicago", "Denver"]));
}

#[test]
fn a_group_title_is_not_added_to_tell_a_column_from_an_empty_one() {
    let links =
        ",,east (a to z),west (z to a)\nNode A,Node Z,Distance (km),Distance (km)\nP,Q,5,\nQ,R,6,\nR,P,7,\n";
    assert_eq!(column(&sound(import("rings", &[("links.csv", links)])), "links", "length"), json!([5, 6, 7]));
}

#[test]
fn subtotals_and_further_blocks_are_told_from_places() {
    let areas = "id,x,y,weight\nA,1,1,10\nTotal,2,2,7\nTotal North,,,17\n\nSouthern region\nid,x,y,weight\nB,4,4,5\nSous-total,,,5\n";
    let imported =
        import_with("coverage", &[("areas.csv", areas)], json!({"settings": {"open": 1, "radius": 1}}));
    assert_eq!(column(&sound(imported), "areas", "id"), json!(["A", "Total", "B"]));
}

#[test]
fn hours_are_put_in_order_however_they_are_headed() {
    let clock = |hour: u32| format!("{}{}", (hour + 11) % 12 + 1, if hour < 12 { "am" } else { "pm" });
    let headings: [fn(u32) -> String; 2] = [clock, |hour| format!("{hour:02}:00")];
    for (heading, first) in headings.into_iter().zip([0, 8]) {
        let line = |text: fn(u32) -> String| {
            (first..first + 24).map(|hour| text(hour % 24)).collect::<Vec<_>>().join(",")
        };
        let sheet = format!("from,to,{}\nChicago,Denver,{}\n", line(heading), line(|hour| hour.to_string()));
        assert_eq!(
            column(&sound(with_network("capacity", "traffic.csv", &sheet)), "demands", "circuits"),
            json!([(0..24).collect::<Vec<_>>()])
        );
    }
    let by_row = "from,to,Hour,Circuits\nChicago,Denver,2,20\nChicago,Denver,1,10\nChicago,Denver,3,5\n";
    assert_eq!(
        column(&sound(with_network("capacity", "traffic.csv", by_row)), "demands", "circuits"),
        json!([[10, 20, 5]])
    );
}

#[test]
fn years_in_the_headings_become_the_plans_years() {
    for (header, years) in [
        ("2026,2027,2030,2031", json!([0, 1, 4, 5])),
        ("FY26,FY28,FY30,FY32", json!([0, 2, 4, 6])),
        ("Year 1,Year 2,Year 3,Year 5", json!([0, 1, 2, 4])),
    ] {
        let plan =
            sound(import("expansion", &[("links.csv", &format!("from,to,{header}\nP1,P2,10,20,30,40\n"))]));
        assert_eq!(
            (json!(plan.settings["years"]), column(&plan, "links", "circuits")),
            (years, json!([[10, 20, 30, 40]]))
        );
    }
}

#[test]
fn rival_years_are_asked_about() {
    let files = [
        ("nodes.csv", NODES),
        ("links.csv", LINKS),
        ("Traffic 2026.csv", "from,to,ds3\nChicago,Denver,5\n"),
        ("Traffic 2027.csv", "from,to,ds3\nChicago,Denver,7\n"),
    ];
    assert!(
        lines(&import("rings", &files).problems)[0]
            .starts_with("Several sheets give demand between the same ends")
    );
    let plan = sound(import_with("rings", &files, json!({"answers": {"sheets": "Traffic 2027"}})));
    assert_eq!(column(&plan, "demands", "ds3"), json!([7]));

    let imported =
        import("coverage", &[("areas.csv", "id,x,y,Population 2010,Population 2020\nA,0,0,1,2\n")]);
    assert_eq!(asked(&imported), ["column:areas:weight"]);
    assert_eq!(column(&imported.plan, "areas", "weight"), json!([2]));
}

#[test]
fn a_matrix_may_be_triangular_or_hold_distances_either_way_round() {
    let plan = sound(with_network("rings", "c.csv", ",Denver,Dallas\nChicago,5,2\nDenver,,3\n"));
    assert_eq!(column(&plan, "demands", "ds3"), json!([5, 2, 3]));
    for matrix in [",S1,S2\na,0,7\nb,6,1\n", ",a,b\nS1,0,6\nS2,7,1\n"] {
        let files = [
            ("areas.csv", "id,weight\na,1\nb,2\n"),
            ("sites.csv", "id\nS1\nS2\n"),
            ("distances.csv", matrix),
        ];
        let plan = sound(import_with("coverage", &files, json!({"settings": {"open": 1, "radius": 3}})));
        assert_eq!(
            (plan.tables["distances"].len(), &rows(&plan, "distances")[0]),
            (4, &json!({"site": "S1", "area": "a", "distance": 0}))
        );
    }
}

#[test]
fn numbers_that_go_unused_are_named() {
    let imported = import(
        "routing",
        &[("nodes.csv", NODES), ("links.csv", "from,to,capacity,Fibres\nChicago,Denver,10,4\n")],
    );
    assert_noted(
        &imported,
        "links.csv: The numbers in \"Fibres\" are not used, and no column gave max_circuits, delay, length.",
    );
}

#[test]
fn rows_that_only_look_like_totals_comments_or_headers_stay() {
    let areas = "id,x,y,weight\n# 1,1,0,4\nB,2,0,5\nTotal Depot,3,0,6\n";
    let plan = sound(import_with(
        "coverage",
        &[("areas.csv", areas)],
        json!({"settings": {"open": 1, "radius": 1}}),
    ));
    assert_eq!(column(&plan, "areas", "id"), json!(["# 1", "B", "Total Depot"]));
    let links = "From here,To there,km\nHub,Site A,4\nSite A,Site B,5\nSite B,Hub,6\n";
    assert_eq!(column(&sound(import("rings", &[("links.csv", links)])), "links", "length"), json!([4, 5, 6]));
}

#[test]
fn a_sheets_name_alone_makes_it_neither_settings_nor_distances() {
    let plan =
        sound(with_network("rings", "district_traffic.csv", ",Chicago,Denver\nChicago,0,5\nDenver,0,0\n"));
    assert_eq!(column(&plan, "demands", "ds3"), json!([5]));
    assert_eq!(import("access", &[("site_options.csv", NODES)]).plan.tables["sites"].len(), 3);
}

#[test]
fn half_hours_are_periods_and_an_empty_hour_is_named() {
    let halves: Vec<String> = (0..48).map(|half| format!("{:02}:{:02}", half / 2, half % 2 * 30)).collect();
    let sheet = format!("from,to,{}\nChicago,Denver{}\n", halves.join(","), ",1".repeat(48));
    assert_eq!(
        column(&sound(with_network("capacity", "traffic.csv", &sheet)), "demands", "circuits"),
        json!([vec![1; 48]])
    );
    let gap = with_network("capacity", "traffic.csv", "from,to,h1,h2,h3,h4\nChicago,Denver,1,,3,4\n");
    assert!(
        lines(&gap.problems)[0].starts_with("traffic.csv, row 2, column h2: This row has 3 of the 4 values.")
    );
}
