use rand::RngExt;
use trunkline_run::seeded;

use super::*;
use crate::model::Sense;

const INF: f64 = f64::INFINITY;

const MPS: &str = "NAME demo
OBJSENSE
    MAX
ROWS
 N  profit
 N  ignored
 L  most
 G  least
 E  down
 E  up
COLUMNS
    a  profit 1  most 2
    a  ignored 9
    M 'MARKER' 'INTORG'
    b  profit 3  least 1D1
    c  down 1  up -1
    M 'MARKER' 'INTEND'
    d  up 1
    e  most 1
RHS
    rhs  profit 5  most 4
    least 1  down 3
RANGES
    rng  most 1  least -2
    rng  down -2  up 2
BOUNDS
 UP bnd a -3
 LO bnd c 2
 MI d
 UP d 1e30
 BV bnd e
ENDATA
";

const LP: &str = r"\ A comment
Maximize
 profit: 2x + 3 y - east + 4 + x
Subject To
 c1: x + y + 2 <= 10  \* a comment that is never closed
 \* and one that is *\
 -5 <= x - 2east <= 8
 st: x
   - - 1e1y >= -3
 c4: y = 1
Bounds
 east free
 -inf <= x <= 4
 2 <= z
General
 x
Binary
 y
Semi-Continuous
End
";

fn variable_bounds(model: &Model) -> Vec<(&str, f64, f64, bool)> {
    model.variables.iter().map(|v| (v.name.as_str(), v.lower, v.upper, v.integer)).collect()
}

fn row_bounds(model: &Model) -> Vec<(&str, f64, f64)> {
    model.constraints.iter().map(|row| (row.name.as_str(), row.lower, row.upper)).collect()
}

fn error(format: ModelFormat, text: &str) -> String {
    format.read(text).unwrap_err().to_string()
}

#[test]
fn mps_ranges_bounds_and_constants_read_as_in_highs() {
    let model = ModelFormat::Mps.read(MPS).unwrap().model;
    assert_eq!((model.sense, model.offset), (Sense::Maximise, -5.0));
    assert_eq!(
        row_bounds(&model),
        [("most", 3.0, 4.0), ("least", 1.0, 3.0), ("down", 1.0, 3.0), ("up", 0.0, 2.0)]
    );
    assert_eq!(model.constraints[1].terms, [(1, 10.0)]);
    assert_eq!(
        variable_bounds(&model),
        [
            ("a", 0.0, -3.0, false),
            ("b", 0.0, 1.0, true),
            ("c", 2.0, INF, true),
            ("d", -INF, INF, false),
            ("e", 0.0, 1.0, true)
        ]
    );
}

#[test]
fn fixed_mps_names_may_hold_spaces() {
    let text = "NAME\nROWS\n N  COST\n L  ROW 1\nCOLUMNS\n    COL A     COST               1.5   ROW 1               2.\nRHS\n              ROW 1               8.\nENDATA\n";
    let model = ModelFormat::Mps.read(text).unwrap().model;
    assert_eq!(variable_bounds(&model), [("COL A", 0.0, INF, false)]);
    assert_eq!(row_bounds(&model), [("ROW 1", -INF, 8.0)]);
}

#[test]
fn a_repeated_mps_entry_keeps_the_first_and_says_so() {
    let file = ModelFormat::Mps.read(&MPS.replace("a  ignored 9", "a  most 9")).unwrap();
    assert_eq!(file.model.constraints[0].terms[0], (0, 2.0));
    assert_eq!(file.warnings[0].line, Some(13));
}

#[test]
fn lp_files_read_with_all_their_sections() {
    let model = ModelFormat::Lp.read(LP).unwrap().model;
    assert_eq!((model.sense, model.offset, model.variables[0].cost), (Sense::Maximise, 4.0, 3.0));
    assert_eq!(
        row_bounds(&model),
        [("c1", -INF, 8.0), ("R2", -5.0, 8.0), ("st", -3.0, INF), ("c4", 1.0, 1.0)]
    );
    assert_eq!(model.constraints[1].terms, [(0, 1.0), (2, -2.0)]);
    assert_eq!(model.constraints[2].terms, [(0, 1.0), (1, 10.0)]);
    assert_eq!(
        variable_bounds(&model),
        [("x", -INF, 4.0, true), ("y", 0.0, 1.0, true), ("east", -INF, INF, false), ("z", 2.0, INF, false)]
    );
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let mps = |from, to| error(ModelFormat::Mps, &MPS.replace(from, to));
    assert_eq!(mps("e  most", "e  mosst"), r#"line 19: There is no row "mosst". Did you mean "most"?"#);
    assert_eq!(mps("1D1", "NaN"), r#"line 15: Expected a number, but found "NaN"."#);
    assert!(mps("ENDATA", "").contains("cut off"));
    assert!(mps("BOUNDS", "QUADOBJ").starts_with("line 26: The section QUADOBJ is not supported"));
    let lp = |from, to| error(ModelFormat::Lp, &LP.replace(from, to));
    assert!(lp("y = 1", "y = 2 x").starts_with("line 10: Expected the line to end"));
    assert!(lp("3 y", "3 * y").starts_with("line 3: Products"));
    assert!(lp("3 y", "[ y ^ 2 ]").starts_with("line 3: Square brackets"));
    assert!(lp("3 y", "1/3 y").starts_with("line 3: Write a fraction"));
    assert!(lp("3 y", "−3 y").starts_with("line 3: Write signs"));
    assert!(lp("End", "").contains("not supported"));
    assert!(lp("2 <= z", "inf <= z").contains("required to be infinite"));
}

#[test]
fn line_ends_and_a_byte_order_mark_do_not_matter() {
    let saved = format!("\u{feff}{}", LP.replace('\n', "\r"));
    assert_eq!(ModelFormat::Lp.read(&saved).unwrap().model, ModelFormat::Lp.read(LP).unwrap().model);
}

#[test]
fn damaged_files_are_read_or_refused_with_a_cause() {
    let mut rng = seeded(1);
    for (format, text) in [(ModelFormat::Mps, MPS), (ModelFormat::Lp, LP)] {
        for _ in 0..3_000 {
            let mut letters: Vec<char> = text.chars().collect();
            for _ in 0..3 {
                let (at, from) = (rng.random_range(0..letters.len()), rng.random_range(0..letters.len()));
                letters[at] = if from % 7 == 0 { 'é' } else { letters[from] };
            }
            match format.read(&String::from_iter(letters)) {
                Ok(file) => {
                    assert!(file.model.variables.iter().all(|v| v.cost.is_finite() && !v.lower.is_nan()))
                }
                Err(problem) => assert!(!problem.message.is_empty()),
            }
        }
    }
}

#[test]
fn likely_slips_in_an_lp_file_are_read_with_a_warning() {
    let text = "Maximize\n x\nSubject To\n a: x <= 1\n a: x <= 2\nGeneral\n xx\nEnd\n b: x <= 0\n";
    let warnings = ModelFormat::Lp.read(text).unwrap().warnings;
    assert_eq!(
        Vec::from_iter(warnings.iter().map(ToString::to_string)),
        [
            "line 9: Everything after End is ignored.",
            "Several rows are named \"a\".",
            "\"xx\" is in no row and has no cost. Is it misspelt?"
        ]
    );
}
