//! What a workbook says beside its values: formats, merged cells, formulas, and what is hidden.

use rust_xlsxwriter::{Format, Formula, Worksheet};
use trunkline_io::formats::write_zip;

use super::*;

fn import_book(planner: &str, book: &[u8], mut options: Value) -> Imported {
    options["planner"] = planner.into();
    try_import(&[file("in.xlsx", book)], options).unwrap()
}

fn areas_with(options: Value, change: impl Fn(&mut Worksheet)) -> Imported {
    let areas = |sheet: &mut Worksheet| {
        fill(
            sheet,
            0,
            json!([["id", "x", "y", "weight"], ["A", 0, 0, 30], ["B", 1, 0, 20], ["C", 2, 0, 10]]),
        );
        change(sheet);
    };
    let mut options = options;
    options["settings"] = json!({"open": 1, "radius": 1});
    import_book("coverage", &workbook(&[("areas", &areas)]), options)
}

fn write_as(sheet: &mut Worksheet, row: u32, column: u16, value: f64, code: &str) {
    sheet.write_number_with_format(row, column, value, &Format::new().set_num_format(code)).unwrap();
}

fn backbone_xlsx() -> Vec<u8> {
    let links = |sheet: &mut Worksheet| {
        let rows = json!([
            ["from", "to", "bandwidth", "delay", "remark"],
            ["Zürich", "Bern", null, 1, "ask the landlord"],
            ["Bern", "Genève", null, 2, "old"]
        ]);
        fill(sheet, 0, rows);
        [(1, 10.0), (2, 40.0)]
            .into_iter()
            .for_each(|(row, value)| write_as(sheet, row, 2, value, "0 \"Gbps\""));
        sheet.set_column_hidden(4).unwrap();
    };
    let demands = |sheet: &mut Worksheet| {
        fill(sheet, 0, json!([["from", "to", "bandwidth"], ["Zürich", "Bern"], ["Zürich", "Genève"]]));
        [(1, 500.0), (2, 900.0)]
            .into_iter()
            .for_each(|(row, value)| write_as(sheet, row, 2, value, "0 \"Mbps\""));
        sheet.set_row_hidden(2).unwrap();
    };
    let old = |sheet: &mut Worksheet| {
        fill(sheet.set_hidden(true), 0, json!([["from", "to", "bandwidth"], ["Bern", "Genève", 7]]));
    };
    workbook(&[("links", &links), ("demands", &demands), ("old demands", &old)])
}

fn ods(tables: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:document-content><office:automatic-styles><style:style style:name="gone" style:family="table">
        <style:table-properties table:display="false"/></style:style></office:automatic-styles>
        <office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"#
    );
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ];
    write_zip(&parts.map(|(name, text)| (name.to_owned(), text.as_bytes().to_vec())))
}

fn backbone_ods() -> Vec<u8> {
    let cell = |shown: &str| match shown.split(' ').next().unwrap().parse::<f64>() {
        Ok(value) => format!(
            r#"<table:table-cell office:value-type="float" office:value="{value}"><text:p>{shown}</text:p></table:table-cell>"#
        ),
        Err(_) => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{shown}</text:p></table:table-cell>"#
        ),
    };
    let row = |more: &str, cells: &str| {
        format!("<table:table-row{more}>{}</table:table-row>", String::from_iter(cells.split(',').map(cell)))
    };
    let columns = r#"<table:table-column table:number-columns-repeated="4"/><table:table-column table:visibility="collapse"/>"#;
    let links = [
        "from,to,bandwidth,delay,remark",
        "Zürich,Bern,10 Gbps,1,ask the landlord",
        "Bern,Genève,40 Gbps,2,old",
    ];
    ods(&format!(
        r#"<table:table table:name="links">{columns}{}</table:table><table:table table:name="demands">{}{}{}</table:table>
        <table:table table:name="old demands" table:style-name="gone">{1}{}</table:table>"#,
        links.map(|cells| row("", cells)).concat(),
        row("", "from,to,bandwidth"),
        row("", "Zürich,Bern,500 Mbps"),
        row(r#" table:visibility="filter""#, "Zürich,Genève,900 Mbps"),
        row("", "Bern,Genève,7"),
    ))
}

#[test]
fn every_kind_of_workbook_gives_its_formats_and_keeps_what_is_hidden_out() {
    let xls = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/seeds/backbone.xls")).unwrap();
    for (kind, book) in [("xlsx", backbone_xlsx()), ("xls", xls), ("ods", backbone_ods())] {
        assert_eq!(asked(&import_book("routing", &book, json!({}))), ["hidden:demands"], "{kind}");
        for (answer, demands) in [("skip", json!([0.5])), ("read", json!([0.5, 0.9]))] {
            let imported = import_book("routing", &book, json!({"answers": {"hidden:demands": answer}}));
            assert_noted(&imported, "sheet old demands: It is hidden");
            let plan = sound(imported);
            assert_eq!(column(&plan, "trunks", "bandwidth"), json!([10, 40]), "{kind}");
            assert_eq!(column(&plan, "circuits", "bandwidth"), demands, "{kind}");
            assert!(!json!(plan).to_string().contains("landlord"), "{kind}");
        }
    }
}

#[test]
fn a_hidden_sheet_is_read_if_the_user_maps_it() {
    let options = json!({"guess": true, "map": {"old demands": "circuits", "demands": ""}});
    assert_eq!(
        column(&sound(import_book("routing", &backbone_xlsx(), options)), "circuits", "bandwidth"),
        json!([7])
    );
}

#[test]
fn a_hidden_column_yields_to_a_visible_one_and_is_else_asked_about() {
    let hide = |sheet: &mut Worksheet| _ = sheet.set_column_hidden(3).unwrap();
    assert_eq!(asked(&areas_with(json!({}), hide)), ["column:areas:weight"]);
    let read = areas_with(json!({"answers": {"column:areas:weight": "weight"}}), hide);
    assert_eq!(column(&sound(read), "areas", "weight"), json!([30, 20, 10]));
    let with_homes = sound(areas_with(json!({}), |sheet| {
        sheet.write(0, 4, "Homes").unwrap().write_column(1, 4, [7, 8, 9]).unwrap();
        hide(sheet);
    }));
    assert_eq!(rows(&with_homes, "areas")[0], json!({"id": "A", "x": 0, "y": 0, "weight": 7}));
}

#[test]
fn a_hidden_year_or_column_of_a_matrix_is_asked_about() {
    let hiding_the_third = |rows: Value| {
        workbook(&[("demands", &move |sheet| {
            fill(sheet, 0, rows.clone());
            sheet.set_column_hidden(3).unwrap();
        })])
    };
    let years = hiding_the_third(json!([["from", "to", "2030", "2031", "2032"], ["P", "Q", 1, 2, 3]]));
    let matrix =
        hiding_the_third(json!([[null, "P", "Q", "R"], ["P", 0, 4, 5], ["Q", 0, 0, 0], ["R", 0, 0, 0]]));
    let as_periods = json!({"guess": true, "answers": {"years": "periods"}});
    for (book, skipped) in [(years, json!([[1, 3]])), (matrix, json!([[4]]))] {
        assert_eq!(asked(&import_book("capacity", &book, json!({}))), ["hidden:demands"]);
        assert_eq!(
            column(&import_book("capacity", &book, as_periods.clone()).plan, "demands", "circuits"),
            skipped
        );
    }
}

#[test]
fn a_format_is_applied_once_whatever_the_heading_says() {
    let cost = |heading: &str, value: f64, code: &str| {
        let sites = |sheet: &mut Worksheet| {
            fill(sheet, 0, json!([["id", "x", "y", "weight", heading], ["A", 0, 0, 1]]));
            write_as(sheet, 1, 4, value, code);
        };
        column(&import_book("coverage", &workbook(&[("towns", &sites)]), json!({})).plan, "sites", "cost")
    };
    for (heading, value, code) in [
        ("Cost", 120.0, "0 \"k€\""),
        ("Cost (k€)", 120.0, "[$€-407] #,##0"),
        ("Cost (k€)", 120e3, "#,##0,"),
        ("Cost", 120e3, "0.00,,\" M€\""),
    ] {
        assert_eq!(cost(heading, value, code), json!([120_000]), "{heading} as {code}");
    }
    for (value, code) in [(0.6, "0%"), (60.0, "0\"%\""), (60.0, "0")] {
        let sites = |sheet: &mut Worksheet| {
            fill(sheet, 0, json!([["id", "x", "y", "minutes", "Business share (%)"], ["A", 0, 0, 9]]));
            write_as(sheet, 1, 4, value, code);
        };
        let plan = sound(import_book("access", &workbook(&[("sites", &sites)]), json!({})));
        assert_eq!(column(&plan, "sites", "business_share"), json!([0.6]), "{code}");
    }
    let padded = areas_with(json!({}), |sheet| write_as(sheet, 1, 0, 7.0, "00000"));
    assert_eq!(column(&sound(padded), "areas", "id")[0], "00007");
}

#[test]
fn a_setting_shown_in_per_cent_is_a_share_and_never_a_factor() {
    let with = |name: &str, value: f64, code: &str| {
        let settings = |sheet: &mut Worksheet| {
            fill(sheet, 0, json!([["goal", "target"], ["radius", 1], [name]]));
            write_as(sheet, 2, 1, value, code);
        };
        let areas =
            |sheet: &mut Worksheet| fill(sheet, 0, json!([["id", "x", "y", "weight"], ["A", 0, 0, 1]]));
        import_book("coverage", &workbook(&[("settings", &settings), ("areas", &areas)]), json!({}))
    };
    assert_eq!(json!(sound(with("Target share (%)", 0.8, "0%")).settings["target_share"]), 0.8);
    assert_eq!(asked(&with("Target share (%)", 0.8, "0.0")), ["unit:target_share"]);
    assert!(lines(&with("growth", 0.2, "0%").problems)[0].contains("for 20% more, write 1.2"));
    assert_eq!(asked(&with("growth", 0.2, "0.0")), ["growth"]);
}

#[test]
fn a_merged_amount_is_asked_about_and_a_merged_position_is_not() {
    let merge = |column: u16| {
        move |sheet: &mut Worksheet| {
            sheet
                .merge_range(1, column, 3, column, "", &Format::new())
                .unwrap()
                .write(1, column, 90)
                .unwrap();
        }
    };
    assert_eq!(asked(&areas_with(json!({}), merge(3))), ["merged:areas:weight"]);
    for (answer, each) in [("total", 30), ("each", 90)] {
        let plan = sound(areas_with(json!({"answers": {"merged:areas:weight": answer}}), merge(3)));
        assert_eq!(column(&plan, "areas", "weight"), json!([each, each, each]));
    }
    assert_eq!(column(&sound(areas_with(json!({}), merge(2))), "areas", "y"), json!([90, 90, 90]));
}

#[test]
fn an_amount_merged_across_a_matrix_is_asked_about() {
    let matrix = |sheet: &mut Worksheet| {
        fill(sheet, 0, json!([[null, "P", "Q", "R"], ["P", 0], ["Q", 0, 0, 0], ["R", 0, 0, 0]]));
        sheet.merge_range(1, 2, 1, 3, "", &Format::new()).unwrap().write(1, 2, 8).unwrap();
    };
    let book = workbook(&[("demands", &matrix)]);
    assert_eq!(asked(&import_book("capacity", &book, json!({}))), ["merged:demands:circuits"]);
    assert_eq!(
        column(&import_book("capacity", &book, json!({"guess": true})).plan, "demands", "circuits"),
        json!([[4], [4]])
    );
}

#[test]
fn a_formula_that_was_never_calculated_and_any_error_are_named_and_can_be_mended() {
    let with = |formula: Formula, options: Value| {
        areas_with(options, move |sheet| _ = sheet.write_formula(2, 3, formula.clone()).unwrap())
    };
    let cause = |formula| lines(&with(formula, json!({})).problems).concat();
    assert!(
        cause(Formula::new("=D2*2"))
            .starts_with("in.xlsx, sheet areas, row 3, column weight: This formula has no stored value.")
    );
    assert!(
        cause(Formula::new("=A1#").set_result("#SPILL!"))
            .ends_with("row 3, column weight: The cell holds the error #SPILL!.")
    );
    let mended = with(Formula::new("=D2*2"), json!({"cells": {"areas:weight:3": "60"}}));
    assert_eq!(column(&sound(mended), "areas", "weight"), json!([30, 60, 10]));
}

#[test]
fn a_small_workbook_that_repeats_a_long_text_is_refused_with_its_size() {
    let long = "x".repeat(32_000);
    let xlsx =
        workbook(&[("a", &|sheet| (0..7_000).for_each(|row| _ = sheet.write(row, 0, &long).unwrap()))]);
    let ods = ods(&format!(
        r#"<table:table table:name="a"><table:table-row table:number-rows-repeated="7000">
        <table:table-cell office:value-type="string"><text:p>{long}</text:p></table:table-cell></table:table-row></table:table>"#
    ));
    for book in [xlsx, ods] {
        let problems = lines(&try_import(&[file("a", book)], json!({})).unwrap_err());
        assert!(
            problems[0].contains("There are 224 MB of text in the cells, and the limit is 200."),
            "{problems:?}"
        );
    }
}
