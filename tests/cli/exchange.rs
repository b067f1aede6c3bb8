//! Importing, exporting and templates.

use super::*;

#[test]
fn an_import_is_solved_as_a_workbook_and_its_design_is_checked() {
    let areas = file("towns.csv", "Name;X;Y;Pop;Fibre homes\nA;0;0;1;3\nB;10;0;1;5\nC;20;0;1;9\n");
    let [book, solved, model] = ["towns.xlsx", "solved.xlsx", "towns.lp"].map(scratch);
    let ran = trunkline(&[
        "import",
        "coverage",
        &areas,
        "--map",
        "Fibre homes=weight",
        "--set",
        "radius=1",
        "--out",
        &book,
    ]);
    assert_eq!((ran.code, ran.stdout.as_str()), (0, ""));
    assert!(
        ran.stderr.contains("weight = Fibre homes") && ran.stderr.contains("Still to give"),
        "{}",
        ran.stderr
    );

    let ran = trunkline(&["solve", &book, "--set", "open=2", "--json", "--out", &solved, "--out", &model]);
    assert_eq!(ran.json()["objective"], 14.0);
    assert_eq!(trunkline(&["solve", &model, "--json"]).json()["objective"], 14.0);
    assert_eq!(trunkline(&["check", &solved, &solved, "--json"]).json()["objective"], 14.0);
    assert_eq!(
        trunkline(&["check", &solved, &file("today.csv", "Shops\nA\nB\n"), "--json"]).json()["objective"],
        8.0
    );
    let broken = trunkline(&["check", &solved, &file("too-few.csv", "site\nA\n")]);
    assert!(broken.code == 1 && broken.stdout.contains("breaks these rules"), "{}", broken.stdout);
}

#[test]
fn an_export_keeps_the_proof_of_a_result_unless_the_plan_has_changed() {
    let plan = plan("proved.json");
    let result = file("proved-result.json", trunkline(&["solve", &plan, "--json"]).stdout);
    let [sheets, summary] = ["proved-sheets.csv", "proved-sheets-result.csv"].map(scratch);
    for (growth, status) in [(&[][..], "status,optimal"), (&["--set", "growth=2"], "status,feasible")] {
        let ran = trunkline(&[&["export", &plan, &result, "--force", "--out", &sheets], growth].concat());
        assert_eq!(ran.code, 0, "{}", ran.stderr);
        let text = String::from_utf8(content(&summary)).unwrap();
        assert!(text.contains(status), "{text}");
    }
}

#[test]
fn a_shapefile_brings_its_companions_and_a_town_becomes_layers() {
    let folder = scratch("shapes");
    zip::ZipArchive::new(std::fs::File::open("fuzz/seeds/town.zip").unwrap())
        .unwrap()
        .extract(&folder)
        .unwrap();
    let [buildings, streets] = ["buildings", "streets"].map(|layer| format!("{folder}/town/{layer}.shp"));
    let [plan, layers] = ["hamlet.json", "hamlet.gpkg"].map(scratch);
    let import = ["import", "fibre", &buildings, &streets, "--skip", "building=shed,farm", "--out", &plan];
    assert!(trunkline(&import).stderr.contains("Where does the exchange stand?"));
    assert_eq!(trunkline(&[&import[..], &["--answer", "exchange=53.8,-1.5"]].concat()).code, 0);
    let figures = &trunkline(&["solve", &plan, "--json", "--out", &layers]).json()["figures"];
    assert_eq!((&figures["homes_passed"], &figures["premises_left_out"]), (&json!(14.0), &json!(0.0)));
    assert!(std::fs::read(layers).unwrap().starts_with(b"SQLite format 3"));
}

#[test]
fn a_faulty_import_writes_nothing_and_no_input_is_overwritten() {
    let (links, out) = (file("links.csv", "from,to,length\nP1,P2,-1\nP2,P3,far\n"), scratch("links.json"));
    let ran = trunkline(&["import", "rings", &links, "--out", &out]);
    assert_eq!((ran.code, Path::new(&out).exists()), (2, false));
    assert!(["row 2, column length", "row 3, column length"].iter().all(|place| ran.stderr.contains(place)));

    let sheet = file("net-links.csv", "from,to,length\nP1,P2,1\n");
    assert!(
        trunkline(&["import", "rings", &sheet, "--out", &scratch("net.csv")])
            .stderr
            .contains("would be lost")
    );
    let plan = plan("kept.json");
    assert!(trunkline(&["solve", &plan, "--out", &plan]).stderr.contains("would be lost"));
    assert!(trunkline(&["solve", &plan, "--out", "result.pdf"]).stderr.contains("The ending must be"));
    assert!(trunkline(&["solve", &links]).stderr.contains("trunkline import"));
}

#[test]
fn a_template_solves_as_it_is() {
    let template = scratch("template.xlsx");
    assert_eq!(trunkline(&["template", "rehoming", "--out", &template]).code, 0);
    assert_eq!(trunkline(&["solve", &template, "--json"]).json()["status"], "optimal");
    assert_eq!(trunkline(&["template", "rehoming", "--out", &template]).code, 2);
}
