//! What is written reads back as the same model.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_run::Rng;
use trunkline_run::seeded;

use super::ModelFormat;
use crate::model::{Constraint, Model, Sense, Variable};

const FORMATS: [ModelFormat; 2] = [ModelFormat::Mps, ModelFormat::Lp];
const INF: f64 = f64::INFINITY;

fn number(rng: &mut Rng) -> f64 {
    match rng.random_range(0..3) {
        0 => rng.random_range(-2..=2).into(),
        1 => rng.random_range(-100.0..100.0),
        _ => rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-30..15)),
    }
}

fn limits(rng: &mut Rng) -> (f64, f64) {
    let (a, b) = (number(rng), number(rng));
    *[(0.0, INF), (0.0, 1.0), (-INF, INF), (a, INF), (-INF, a), (a, a), (0.0, a), (a, b)].choose(rng).unwrap()
}

fn random_model(rng: &mut Rng) -> Model {
    let mut model = Model::new(*[Sense::Minimise, Sense::Maximise].choose(rng).unwrap());
    model.offset = if rng.random_bool(0.5) { number(rng) } else { 0.0 };
    for index in 0..rng.random_range(0..12) {
        let ((lower, upper), cost, integer) = (limits(rng), number(rng), rng.random_bool(0.5));
        model.add_variable(Variable { name: format!("x{index}"), cost, lower, upper, integer });
    }
    for index in 0..rng.random_range(0..8) {
        let (lower, upper) = limits(rng);
        let term = |variable| rng.random_bool(0.6).then(|| (variable, number(rng)));
        let terms = (0..model.variables.len()).filter_map(term);
        model.add_constraint(Constraint::between(lower, terms, upper).named(format!("r{index}")));
    }
    model
}

fn reread(format: ModelFormat, model: &Model) -> Model {
    let text = format.write(model, "Two\nlines \\* ROWS", &["A note.\n*\\ End".to_owned()]);
    let file = format.read(&text).unwrap_or_else(|problem| panic!("{problem}\n{text}"));
    // A random model may well have a variable that nothing uses, or whose bounds cross.
    let is_expected = |text: &str| text.contains("is in no row") || text.contains("negative upper bound");
    let warnings = file.warnings.iter().filter(|warning| !is_expected(&warning.message));
    assert_eq!(warnings.count(), 0, "{:?}", file.warnings);
    file.model
}

/// Each side of each row as an upper limit, with its terms by name.
fn half_spaces(model: &Model) -> Vec<(BTreeMap<&str, f64>, f64)> {
    let sides = model.constraints.iter().flat_map(|row| [(row, -1.0, row.lower), (row, 1.0, row.upper)]);
    let half_space = |(row, sign, side): (&Constraint, f64, f64)| {
        let terms = row.terms.iter().map(|&(index, times)| (&*model.variables[index].name, sign * times));
        (terms.collect(), sign * side)
    };
    sides.filter(|(.., side)| side.is_finite()).map(half_space).collect()
}

#[test]
fn random_models_come_back_to_the_last_bit() {
    for (seed, format) in (0..500).flat_map(|seed| FORMATS.map(|format| (seed, format))) {
        let model = random_model(&mut seeded(seed));
        let back = reread(format, &model);
        let mut variables = model.variables.clone();
        if model.offset != 0.0 || variables.is_empty() {
            variables.push(Variable::continuous(model.offset).within(1.0, 1.0).named("constant"));
        }
        assert_eq!((back.sense, back.offset, back.variables.len()), (model.sense, 0.0, variables.len()));
        assert!(variables.iter().all(|variable| back.variables.contains(variable)), "seed {seed}");
        assert_eq!(half_spaces(&back), half_spaces(&model), "seed {seed}");
    }
}

#[test]
fn any_ids_give_names_that_are_legal_and_distinct() {
    let long = ["x".repeat(300), "x".repeat(301), "北".repeat(300)];
    let awkward = "=SUM(A1)|a,\"b\"|a__b_|Zürich|Zurich|Zurich~2|e1|E|end|End|st|free|RHS|MARKER|inflow|NaN|\
        1st|.5||a b|a\nb|a:b|a-b|a+b|<b>x</b>|北京|上海|objective|constant|\\|*|$";
    let ids = awkward.split('|').chain(long.iter().map(String::as_str));
    let mut model = Model { offset: 0.5, ..Model::default() };
    for label in ids.flat_map(|id| [id.to_owned(), format!("open({id})")]) {
        let place = model.variables.len() as f64;
        let variable = model.add_variable(Variable::integer(place + 1.0).within(0.0, 9.0).named(&label));
        model.add_constraint(Constraint::at_least([(variable, 2.0)], place).named(label));
    }
    for back in FORMATS.map(|format| reread(format, &model)) {
        let columns: BTreeSet<_> = back.variables.iter().map(|variable| &*variable.name).collect();
        let rows: BTreeSet<_> = back.constraints.iter().map(|row| &*row.name).collect();
        assert_eq!((columns.len(), rows.len()), (model.variables.len() + 1, model.constraints.len()));
        for (row, original) in back.constraints.iter().zip(&model.constraints) {
            assert_eq!((&row.terms, row.lower), (&original.terms, original.lower));
        }
        for name in columns.union(&rows) {
            let is_legal = |letter: char| letter.is_ascii_alphanumeric() || "(),._~".contains(letter);
            assert!(name.len() <= 100 && name.chars().all(is_legal), "{name}");
        }
        for name in
            ["open(Zurich)", "open(Zurich)~2", "open(e1)", "_e1", "_end", "_inflow", "open(u4E0Au6D77)"]
        {
            assert!(columns.contains(name), "{name}");
        }
    }
}

#[test]
fn an_lp_file_reads_as_one_would_write_it() {
    let mut model = Model::new(Sense::Maximise);
    model.add_variable(Variable::binary(3.0).named("open(Łódź)"));
    model.add_variable(Variable::continuous(-0.1).within(0.0, 1e-7).named("spare"));
    model.add_constraint(Constraint::at_most([(0, -1.0), (1, 2.5)], -0.0).named("room"));
    let expected = "\\ Title\n\\ Note\nMaximize\n objective: 3 open(Lodz) - 0.1 spare\nSubject To\n \
        room: - open(Lodz) + 2.5 spare <= 0\nBounds\n 0 <= spare <= 1e-7\nBinary\n open(Lodz)\nEnd\n";
    assert_eq!(ModelFormat::Lp.write(&model, "Title", &["Note".to_owned()]), expected);
}
