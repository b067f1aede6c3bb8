//! Files as other tools write them.

use super::*;
use crate::model::Sense;

const INF: f64 = f64::INFINITY;

const MPS: &str = "NAME depot
ROWS
 N cost
 N time
 G need
COLUMNS
 van cost 3 need 2
 lorry cost 7 need 5
 lorry time 4
RHS
 rhs need 11
BOUNDS
 UP bnd van 6
ENDATA
";

const LP: &str = "Minimize\n cost: 3 van + 7 lorry\nSubject To\n need: 2 van + 5 lorry >= 11\nEnd\n";

fn mps(from: &str, to: &str) -> Result<ModelFile, String> {
    ModelFormat::Mps.read(&MPS.replace(from, to)).map_err(|problem| problem.to_string())
}

/// With these lines before its end.
fn lp(more: &str) -> Result<ModelFile, String> {
    ModelFormat::Lp.read(&LP.replace("End", &format!("{more}\nEnd"))).map_err(|problem| problem.to_string())
}

fn warning(file: Result<ModelFile, String>) -> String {
    file.unwrap().warnings[0].to_string()
}

#[test]
fn the_sense_of_an_mps_file_may_stand_anywhere() {
    for (from, to, sense) in [
        ("NAME", "*SENSE:Maximize\nNAME", Sense::Maximise),
        ("NAME", "*SENSE:Minimize\nNAME", Sense::Minimise),
        ("NAME", "*SENSE:Maximize\nOBJSENSE\n MIN\nNAME", Sense::Minimise),
        ("NAME", "OBJSENSE\n MAX\nNAME of a", Sense::Maximise),
        ("ROWS", "OBJSENSE MAXIMIZE\nROWS", Sense::Maximise),
        ("ENDATA", "OBJSENSE\nMAX\nENDATA", Sense::Maximise),
    ] {
        assert_eq!(mps(from, to).unwrap().model.sense, sense, "{to}");
    }
}

#[test]
fn mps_files_may_name_their_objective_and_hold_lazy_rows_and_comments() {
    let named = mps("ROWS", "OBJNAME\n time\nROWS").unwrap().model;
    assert_eq!(Vec::from_iter(named.variables.iter().map(|variable| variable.cost)), [0.0, 4.0]);
    let plain = mps("NAME", "NAME").unwrap().model;
    assert_eq!(mps(" G need", "LAZYCONS\n G need").unwrap().model, plain);
    assert_eq!(mps("time 4", "time 4 $ in hours").unwrap().model, plain);
}

#[test]
fn an_entry_that_comes_back_after_another_column_is_not_added() {
    let file = mps("RHS", " van need 9 cost 1\nRHS").unwrap();
    assert_eq!(file.model, mps("NAME", "NAME").unwrap().model);
    assert_eq!(Vec::from_iter(file.warnings.iter().map(|warning| warning.line)), [Some(10); 2]);
}

#[test]
fn what_solvers_read_differently_in_an_mps_file_gets_a_warning() {
    assert!(warning(mps("van 6", "van -6")).contains("negative upper bound"));
    assert!(warning(mps(" van cost", " m 'MARKER' 'INTORG'\n van cost")).contains("\"lorry\", are binary"));
    assert!(
        warning(mps("ENDATA", " UP other lorry 1\nENDATA")).starts_with("line 14: \"other\" is a further")
    );
    assert!(warning(mps("ENDATA", "ENDATA\n UP bnd lorry 1")).starts_with("line 15: Everything after"));
}

#[test]
fn mps_files_that_say_more_than_a_milp_can_are_refused() {
    for (from, to, cause) in [
        ("COLUMNS", "COLUMNS\n s 'MARKER' 'SOSORG'", "line 7: Special ordered sets"),
        ("COLUMNS", "COLUMNS\n S2 s 'MARKER' 'SOSORG'", "line 7: Special ordered sets"),
        ("COLUMNS", "COLUMNS\n m 'MARKER' 'INTEGER'", "line 7: A marker is"),
        ("ENDATA", " BV bnd van\nENDATA", "line 14: \"van\" has a bound already"),
        ("ENDATA", "ENDATA\nNAME depot\nQUADOBJ\n van van 2\nENDATA", "line 16: The section QUADOBJ"),
        ("N time", "N time 2 1 0 0", "line 4: Several objectives"),
        ("ROWS", "OBJNAME need\nROWS", "line 2: There is no row \"need\" of type N"),
    ] {
        let refusal = mps(from, to).unwrap_err();
        assert!(refusal.starts_with(cause), "{refusal}");
    }
}

#[test]
fn the_bounds_of_a_binary_stand_in_any_order() {
    for (more, bounds, warnings) in [
        ("Binary\n van", (0.0, 1.0), 0),
        ("Bounds\n van = 0\nBinary\n van", (0.0, 0.0), 0),
        ("Bounds\n van <= 4\nBinary\n van", (0.0, 4.0), 1),
        ("Binary\n van\nBounds\n van <= 4", (0.0, 4.0), 1),
        ("Binary\n van\nBounds\n van free", (-INF, 1.0), 1),
    ] {
        let file = lp(more).unwrap();
        let van = &file.model.variables[0];
        assert_eq!((van.integer, (van.lower, van.upper), file.warnings.len()), (true, bounds, warnings));
    }
}

#[test]
fn an_lp_comment_ends_with_its_line() {
    assert_eq!(lp("\\* vans\n few: van <= 2\n\\* lorries *\\").unwrap().model.constraints.len(), 2);
    let hidden = lp("\\* vans *\\ few: van <= 2");
    assert_eq!(hidden.as_ref().unwrap().model.constraints.len(), 1);
    assert!(warning(hidden).starts_with("line 5: A comment ends"));
}

#[test]
fn gurobis_indices_and_lazy_rows_are_read() {
    let model = lp("Lazy Constraints\n cap[0,1]: flow[a-b,1]-van <= 0").unwrap().model;
    assert_eq!((&*model.constraints[1].name, &*model.variables[2].name), ("cap[0,1]", "flow[a-b,1]"));
    assert_eq!(model.constraints[1].terms, [(0, -1.0), (2, 1.0)]);
}

#[test]
fn lp_files_that_could_be_misread_are_refused() {
    for (more, cause) in [
        ("\\* two\n lines *\\", "line 6: A comment starts"),
        (" c: 1,5van <= 3", "line 5: Write a number"),
        (" c: 1 <= van >= 2", "line 5: Expected a range"),
        (" c: van = 1 -> lorry <= 2", "line 5: Indicator"),
        (" c: van + bin <= 3\nGenerals\n bin\n van", "line 7: \"bin\" is both a heading and a variable"),
        ("Generals\n van\nGeneral Constraints\n g: van = ABS ( lorry )", "line 7: The section \"General Con"),
        ("Generals\n van\nUser Cuts\n c: van >= 1", "line 7: The section \"User Cuts\""),
    ] {
        let refusal = lp(more).unwrap_err();
        assert!(refusal.starts_with(cause), "{refusal}");
    }
}

#[test]
fn a_typed_model_is_refused_on_the_line_of_its_slip() {
    for (row, cause) in [
        ("2 (x + y) <= 18", "brackets"),
        ("x + y/2 <= 18", "fraction"),
        ("X + y <= 18", "\"X\" and \"x\""),
        ("x + y", "line ends"),
        ("x + y <=", "line ends"),
        ("x +", "line ends"),
    ] {
        for next in ["c2: x - y <= 4", "3 x - y <= 4"].into_iter().take(if row == "x +" { 1 } else { 2 }) {
            let problem =
                super::read_typed_model(&format!("max\nx + y\nst\n{row}\n{next}\nend")).unwrap_err();
            assert!(problem.line == Some(4) && problem.message.contains(cause), "{row}: {problem}");
        }
    }
    assert!(super::read_typed_model("max\nx(1) + y\nst\nX: x(1)\n + y <= 4\nend").is_ok());
}
