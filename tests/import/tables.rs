use rust_xlsxwriter::{Format, Formula};

use super::*;

/// The areas of a coverage plan, from one file.
fn areas(content: impl AsRef<[u8]>) -> Imported {
    try_import(
        &[file("areas.csv", content)],
        json!({"planner": "coverage", "settings": {"open": 1, "radius": 1}}),
    )
    .unwrap()
}

fn weights(delimiter: char, texts: &[&str]) -> Imported {
    let rows = texts
        .iter()
        .enumerate()
        .map(|(row, text)| format!("a{row},0,0,\"").replace(',', &delimiter.to_string()) + text + "\"\n");
    areas("id,x,y,weight\n".replace(',', &delimiter.to_string()) + &rows.collect::<String>())
}

#[test]
fn separators_line_ends_and_encodings_read_alike() {
    let clean = "id,x,y,weight\nZürich,1,2,30\nGenève,4,5,60\n";
    let expected = json!([{"id": "Zürich", "x": 1, "y": 2, "weight": 30}, {"id": "Genève", "x": 4, "y": 5, "weight": 60}]);
    let texts = [
        clean.to_owned(),
        clean.replace(',', ";"),
        clean.replace(',', "\t"),
        format!("sep=;\n{}", clean.replace(',', ";")),
    ];
    for text in texts.iter().flat_map(|text| ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end))) {
        let units = || [0xfeff].into_iter().chain(text.encode_utf16());
        let encodings = [
            text.clone().into_bytes(),
            format!("\u{feff}{text}").into_bytes(),
            units().flat_map(u16::to_le_bytes).collect(),
            units().flat_map(u16::to_be_bytes).collect(),
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        ];
        for bytes in encodings {
            assert_eq!(rows(&sound(areas(bytes)), "areas"), expected, "{text:?}");
        }
    }
}

#[test]
fn titles_gaps_an_index_and_a_total_are_skipped() {
    let imported = areas(
        "Client areas, 2026,,,,\nPrepared for:,ACME,,,,\n\n,id,x,,y,weight\n0,A,1,,2,30\n,,,,,\n1,B,4,,5,60\n,Total,,,,90\n\nSource: the client,,,,,\n",
    );
    assert_noted(&imported, "areas.csv, row 8: This row was skipped, as a total.");
    assert_eq!(
        rows(&sound(imported), "areas"),
        json!([{"id": "A", "x": 1, "y": 2, "weight": 30}, {"id": "B", "x": 4, "y": 5, "weight": 60}])
    );
}

#[test]
fn a_sheet_without_a_header_loses_no_row() {
    let options = json!({"map": {"Column B": "x", "Column C": "y"}, "settings": {"open": 1, "radius": 1}});
    let imported = import_with("coverage", &[("areas.csv", "A,1.5,2\nB,4,5\n")], options);
    assert_noted(&imported, "There is no header");
    assert_eq!(column(&sound(imported), "areas", "x"), json!([1.5, 4]));
}

#[test]
fn a_stray_separator_is_named_and_not_read_as_a_shift() {
    let problems = lines(&areas("id,x,y,weight\nA,0,0,5\nB,0,0,1,234\nC,0,0,7\n").problems);
    assert!(
        problems[0].starts_with("areas.csv, row 3: This row has 5 cells, but the header has 4."),
        "{problems:?}"
    );
}

#[test]
fn usual_headings_are_matched_and_units_converted() {
    for [lat, lon, from, to] in
        [["Latitude", "lng", "Source", "Target"], [" LAT ", "long", "Node A", "Node Z"]]
    {
        let nodes = format!("Name,{lat},{lon},Owner\nP,47,8,Ann\nQ,48,9,Bo\n");
        let links = format!("{from},{to},Length (km)\nP,Q,160.9344\n");
        let files = [("a.csv", nodes.as_str()), ("b.csv", &links)];
        let plan = sound(import("rings", &files));
        assert_eq!(rows(&plan, "nodes")[0], json!({"id": "P", "lat": 47, "lon": 8, "Owner": "Ann"}));
        assert_eq!(
            rows(&plan, "links"),
            json!([{"id": "P - Q", "from": "P", "to": "Q", "length": 160.9344}])
        );
        assert_eq!(json!(plan.settings), json!({"units": "km"}));
        assert_eq!(
            Plan::from_json(&json!(plan).to_string()).unwrap().tables["nodes"].cell(1, "Owner").to_string(),
            "Bo"
        );

        let in_miles = sound(import_with("rings", &files, json!({"settings": {"units": "mi"}})));
        assert_eq!(column(&in_miles, "links", "length"), json!([100]));
    }
}

#[test]
fn rates_delays_and_prices_per_kilometre_are_converted() {
    let trunks = "from,to,Capacity (Gbps),latency_us\nChicago,Denver,10,2500\nDenver,Dallas,400 Mbit/s,500\n";
    let circuits = "from,to,Demand (Mbit/s)\nChicago,Dallas,250\n";
    let plan =
        sound(import("routing", &[("nodes.csv", NODES), ("links.csv", trunks), ("traffic.csv", circuits)]));
    assert_eq!(plan.settings["capacity_unit"].to_string(), "Gbit/s");
    assert_eq!(
        [column(&plan, "trunks", "bandwidth"), column(&plan, "trunks", "delay")],
        [json!([10, 0.4]), json!([2.5, 0.5])]
    );
    assert_eq!(column(&plan, "circuits", "bandwidth"), json!([0.25]));

    let systems = "id,capacity,Unit cost (k€),Unit cost per km\nS,30,5,10\n";
    let plan =
        sound(import("expansion", &[("nodes.csv", NODES), ("links.csv", LINKS), ("systems.csv", systems)]));
    assert_eq!(
        rows(&plan, "systems"),
        json!([{"id": "S", "capacity": 30, "unit_cost": 5000, "unit_cost_per_mile": 16.09344}])
    );
    assert_eq!(plan.settings["currency"].to_string(), "€");
}

#[test]
fn numbers_are_read_column_by_column() {
    let cases: [(char, &[&str], Value); 6] = [
        (';', &["1.234,5", "2.000"], json!([1234.5, 2000])),
        (',', &["1,234.5", "2,000"], json!([1234.5, 2000])),
        (',', &["1 234", "12\u{a0}345,5", "1'000"], json!([1234, 12345.5, 1000])),
        (',', &["$1,200", "$ 3.50"], json!([1200, 3.5])),
        (',', &["15%", "7 %"], json!([0.15, 0.07])),
        (',', &["1.2E+03", " 5 ", "+4"], json!([1200, 5, 4])),
    ];
    for (delimiter, texts, expected) in cases {
        assert_eq!(column(&sound(weights(delimiter, texts)), "areas", "weight"), expected);
    }
    let as_text = workbook(&[("areas", &|sheet| {
        fill(sheet, 0, json!([["id", "x", "y", "weight"], ["A", "1", 2, "1,234.5"]]))
    })]);
    assert_eq!(rows(&sound(areas(as_text)), "areas"), json!([{"id": "A", "x": 1, "y": 2, "weight": 1234.5}]));
}

#[test]
fn a_number_that_could_be_either_says_how_it_was_read() {
    for (delimiter, text, note, expected) in [
        (',', "1,234", "\"1,234\" was read as 1234, not as 1.234", json!([1234, 5])),
        (';', "1,234", "\"1,234\" was read as 1.234, not as 1234", json!([1.234, 5])),
        (';', "1.234", "\"1.234\" was read as 1234, not as 1.234", json!([1234, 5])),
    ] {
        let imported = weights(delimiter, &[text, "5"]);
        assert_noted(&imported, &format!("areas.csv, column weight: {note}"));
        assert_eq!(column(&sound(imported), "areas", "weight"), expected);
    }
    assert_noted(&areas("id;lat;lon;weight\nA;47.37;8.54;1.234\n"), "was read as 1.234, not as 1234");
    // One convention to a column, and one currency.
    for (texts, cause) in [
        (["1.5", "2.5", "3,5"], "Expected a number"),
        (["$1", "$2", "€3"], "This is in €, but another price is in $"),
    ] {
        assert!(
            lines(&weights(',', &texts).problems)[0]
                .starts_with(&format!("areas.csv, row 4, column weight: {cause}"))
        );
    }
}

#[test]
fn ids_stay_text() {
    let plan = sound(areas("id,x,y,weight\n007,0,0,1\n060750479.01,0,0,1\n1E5,0,0,1\nNA,0,0,1\n"));
    assert_eq!(column(&plan, "areas", "id"), json!(["007", "060750479.01", "1E5", "NA"]));
    let numeric =
        workbook(&[("areas", &|sheet| fill(sheet, 0, json!([["id", "x", "y", "weight"], [12.0, 0, 0, 1]])))]);
    assert_eq!(column(&sound(areas(numeric)), "areas", "id"), json!(["12"]));
}

#[test]
fn the_usual_words_for_yes_are_true() {
    let hubs = |words: &[&str]| {
        let rows: String =
            words.iter().enumerate().map(|(row, word)| format!("s{row},0,0,1,{word}\n")).collect();
        column(
            &sound(import("access", &[("sites.csv", &format!("id,x,y,minutes,hub\n{rows}"))])),
            "sites",
            "hub",
        )
    };
    assert_eq!(
        hubs(&["yes", "Y", "TRUE", "1", "x", "no", "0", ""]),
        json!([true, true, true, true, true, false, false, null])
    );
    assert_eq!(hubs(&["x", ""]), json!([true, false]));
}

#[test]
fn an_hourly_list_is_the_same_in_24_columns_or_in_one_cell() {
    let loads = |count: usize| (1..=count).map(|hour| format!("{hour}.5")).collect::<Vec<_>>();
    let sites = |header: &str, cells: [String; 3]| {
        let rows: String =
            cells.iter().enumerate().map(|(row, cells)| format!("s{row},0,0,{cells}\n")).collect();
        import("access", &[("sites.csv", &format!("id,x,y,{header}\n{rows}"))])
    };
    let day: Value = (1..=24).map(|hour| f64::from(hour) + 0.5).collect();
    let headers: [fn(u32) -> String; 4] = [
        |hour| format!("h{hour}"),
        |hour| hour.to_string(),
        |hour| format!("{hour:02}:00"),
        |hour| format!("Erlangs {hour}"),
    ];
    for header in headers.map(|name| (0..24).map(name).collect::<Vec<_>>().join(",")) {
        assert_eq!(
            column(&sound(sites(&header, [24; 3].map(|count| loads(count).join(",")))), "sites", "erlangs"),
            json!([day, day, day])
        );
        let short = lines(&sites(&header, [23, 24, 24].map(|count| loads(count).join(","))).problems);
        assert!(
            short.len() == 1
                && short[0].starts_with("sites.csv, row 2, column")
                && short[0].contains("23 of the 24"),
            "{short:?}"
        );
    }
    for separator in ["; ", ",", ", ", " ", "|"] {
        let cell = |count| format!("\"{}\"", loads(count).join(separator));
        assert_eq!(
            column(&sound(sites("erlangs", [24; 3].map(cell))), "sites", "erlangs"),
            json!([day, day, day])
        );
        let short = lines(&sites("erlangs", [23, 24, 24].map(cell)).problems);
        assert_eq!(
            short[0],
            "sites.csv, row 2, column erlangs: This list has 23 values, but the others have 24."
        );
    }
}

#[test]
fn a_matrix_and_rows_give_the_same_demands_once_both_ways_is_answered() {
    let matrix = "Traffic in DS3s\n,Chicago,Denver,Dallas,Total\nChicago,-,5,0,5\nDenver,3,-,2,5\nDallas,,0,-,0\nTotal,3,5,2,10\n";
    let listed = "Origin,Destination,Demand\nChicago,Denver,5\nDenver,Chicago,3\nDenver,Dallas,2\n";
    for demands in [matrix, listed] {
        let files = [("a.csv", NODES), ("b.csv", LINKS), ("c.csv", demands)];
        let unanswered = import("rings", &files);
        assert!(lines(&unanswered.problems)[0].ends_with("Answer \"both_ways\" with \"larger\" or \"sum\"."));
        for (answer, merged, record) in
            [("larger", 5, "the larger was taken"), ("sum", 8, "their sum was taken")]
        {
            let plan = sound(import_with("rings", &files, json!({"answers": {"both_ways": answer}})));
            assert_eq!(
                rows(&plan, "demands"),
                json!([{"from": "Chicago", "to": "Denver", "ds3": merged}, {"from": "Denver", "to": "Dallas", "ds3": 2}])
            );
            assert!(plan.assumptions[0].text.contains(record));
        }
    }
    let faulty = import(
        "rings",
        &[("a.csv", NODES), ("b.csv", LINKS), ("c.csv", ",Chicago,Denver\nChicago,0,lots\nDenver,0,0\n")],
    );
    assert_eq!(
        lines(&faulty.problems),
        ["c.csv, row 2, column Denver: Expected a number, but found the text \"lots\"."]
    );
}

#[test]
fn separate_files_are_joined_by_id() {
    let traffic = "Office,Minutes\ndallas,300\nChicago,100\nDenver,200\n";
    for files in [[("a.csv", NODES), ("b.csv", traffic)], [("b.csv", traffic), ("a.csv", NODES)]] {
        let plan = sound(import("access", &files));
        assert_eq!(
            [column(&plan, "sites", "id"), column(&plan, "sites", "minutes")],
            [json!(["Chicago", "Denver", "Dallas"]), json!([100, 200, 300])]
        );
    }
    let misspelt = import("access", &[("a.csv", NODES), ("b.csv", &traffic.replace("Denver", "Denvr"))]);
    assert_eq!(
        lines(&misspelt.problems),
        ["b.csv, row 4, column Office: No row of sites has the id \"Denvr\". Did you mean \"Denver\"?"]
    );
}

#[test]
fn a_long_table_of_distances_finds_the_ids_that_it_uses() {
    let tracts = "\"\",OBJECTID,ID,NAME,POP2010,HOUSEHOLDS,long,lat\n1,1,0601,06.01,40,9,8.00,47\n2,2,0602,06.02,50,9,8.01,47\n3,3,0603,06.03,70,9,8.02,47\n";
    let stores = "\"\",OBJECTID,NAME,long,lat\n1,1,S1,8.00,47.01\n2,2,S2,8.02,47.01\n";
    let roads = "distance,name,DestinationName,demand\n1400,S1,06.01,40\n1700,S1,06.02,50\n2400,S1,06.03,70\n2400,S2,06.01,40\n1700,S2,06.02,50\n1400,S2,06.03,70\n";
    let files = [("one.csv", roads), ("two.csv", stores), ("three.csv", tracts)];
    let plan = sound(import_with("coverage", &files, json!({"settings": {"open": 1, "radius": "2,000"}})));
    assert_eq!(
        rows(&plan, "distances")[0],
        json!({"site": "S1", "area": "06.01", "distance": 1400, "demand": 40})
    );
    assert_eq!(plan.settings["units"].to_string(), "m");
    assert_eq!(trunkline_testing::solve(&plan, "best").objective, Some(120.0));
    let unnamed = try_import(&files.map(|(name, text)| file(name, text)), json!({})).unwrap();
    assert_eq!(unnamed.plan.planner, "coverage");
}

#[test]
fn a_workbook_gives_its_stored_values_and_names_its_error_cells() {
    let book = |formula: Formula| {
        let areas = |sheet: &mut rust_xlsxwriter::Worksheet| {
            sheet.merge_range(0, 0, 0, 3, "Where our customers are", &Format::new()).unwrap();
            fill(sheet, 2, json!([["id", "x", "y", "weight"], ["A", 0, 0, 3], ["B", 1, 1]]));
            sheet.write_formula(4, 3, formula.clone()).unwrap();
        };
        let files = [file(
            "client.xlsx",
            workbook(&[
                ("Read me", &|sheet| fill(sheet, 0, json!([["Call us"], ["on Monday"]]))),
                ("Areas", &areas),
            ]),
        )];
        try_import(&files, json!({"planner": "coverage", "settings": {"open": 1, "radius": 1}})).unwrap()
    };
    let imported = book(Formula::new("=D4*2").set_result("6"));
    assert_noted(&imported, "client.xlsx, sheet Read me: It was not read");
    assert_eq!(column(&sound(imported), "areas", "weight"), json!([3, 6]));
    let failed = book(Formula::new("=NA()").set_result("#N/A"));
    assert_eq!(
        lines(&failed.problems),
        ["client.xlsx, sheet Areas, row 5, column weight: The cell holds the error #N/A."]
    );
    assert_eq!((failed.problems[0].place.row, failed.sheets[1].rows[1].number), (Some(2), 5));
}

#[test]
fn a_misspelt_end_gets_a_suggestion_and_a_loose_one_matches_if_only_one_fits() {
    let links = |end: &str| format!("Source,Target\nDenver,Dallas\nDenver,{end}\n");
    let misspelt = import("rings", &[("nodes.csv", NODES), ("links.csv", &links("Chicgo"))]);
    assert_eq!(
        lines(&misspelt.problems),
        ["links.csv, row 3, column Target: No row of nodes has the id \"Chicgo\". Did you mean \"Chicago\"?"]
    );
    let loose = sound(import("rings", &[("nodes.csv", NODES), ("links.csv", &links("chicago "))]));
    assert_eq!(column(&loose, "links", "to"), json!(["Dallas", "Chicago"]));
    let two_fit = import(
        "rings",
        &[("nodes.csv", &format!("{NODES}CHICAGO,5,5\n")), ("links.csv", &links("chicago "))],
    );
    assert!(lines(&two_fit.problems)[0].contains("No row of nodes has the id \"chicago\""));
}

#[test]
fn every_mistake_is_named_in_one_pass() {
    let areas = "Areas\nid,x,y,weight\nA,0,0,1\nA,0,0,-2\nB,0,0,\nC,0,0,NaN\nD,0,0,inf\nE,0,0,1e999\n";
    let imported = import(
        "coverage",
        &[("areas.csv", areas), ("settings.csv", "setting,value\nopen,1\nradious,5\ngrowth,much\n")],
    );
    assert_eq!(
        lines(&imported.problems),
        [
            "settings.csv, row 3, setting radious: The coverage planner has no such setting. Did you mean \"radius\"?",
            "settings.csv, row 4, setting growth: Expected a number, but found the text \"much\".",
            "areas.csv, row 4, column id: Row 3 already has the id \"A\".",
            "areas.csv, row 4, column weight: It cannot be negative, but is -2.",
            "areas.csv, row 5, column weight: A value is needed here.",
            "areas.csv, row 6, column weight: Expected a number, but found the text \"NaN\".",
            "areas.csv, row 7, column weight: Expected a number, but found the text \"inf\".",
            "areas.csv, row 8, column weight: Expected a number, but found the text \"1e999\".",
        ]
    );
}

#[test]
fn a_map_corrects_the_guess_and_a_wrong_one_is_named() {
    let files =
        [("in/a.csv", "id,x,y,Population,Fibre homes\nA,0,0,10,3\n"), ("in/b.csv", "id,x,y\nS,1,1\n")];
    let with_map = |map: Value| {
        import_with("coverage", &files, json!({"map": map, "settings": {"open": 1, "radius": 5}}))
    };
    let plan = sound(with_map(json!({"Fibre homes": "weight", "b.csv": "sites"})));
    assert_eq!(rows(&plan, "areas"), json!([{"id": "A", "x": 0, "y": 0, "weight": 3, "Population": 10}]));
    assert_eq!(column(&sound(with_map(json!({"b.csv": ""}))), "sites", "id"), json!(["A"]));
    let wrong = lines(
        &with_map(json!({"Fiber homes": "weight", "Population": "wieght", "b.csv": "places"})).problems,
    );
    for (line, part) in wrong.iter().zip([
        "Did you mean \"Fibre homes\"?",
        "Did you mean \"weight\"?",
        "There is no table \"places\"",
    ]) {
        assert!(line.contains(part), "{line}");
    }
}

#[test]
fn a_sheet_updates_replaces_or_adds_to_a_plan_among_the_files() {
    let base = json!(sound(import("access", &[("sites.csv", NODES)]))).to_string();
    let with = |sheet: &str, keep: bool| {
        sound(import_with("access", &[("plan.json", &base), ("more.csv", sheet)], json!({"keepRows": keep})))
    };
    let updated = with("id,population\nDallas,7\n", false);
    assert_eq!(column(&updated, "sites", "population"), json!([50_000, 50_000, 7]));
    assert_eq!(column(&updated, "sites", "assumed"), json!([["population"], ["population"], null]));
    let sheet = "id,x,y,population\nChicago,1,1,5\nAustin,2,2,6\n";
    assert_eq!(column(&with(sheet, false), "sites", "id"), json!(["Chicago", "Austin"]));
    assert_eq!(column(&with(sheet, true), "sites", "population"), json!([5, 50_000, 50_000, 6]));
}
