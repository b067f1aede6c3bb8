//! Which field of a table each column of a sheet is.

use std::cmp::Reverse;
use std::ops::Range;

use super::heading::likeness;
use crate::contract::{Field, Kind, POSITION_PAIRS, Role, TableSpec};
use crate::import::frame::Frame;
use crate::import::reading::is_readable;
use crate::order::Order;

/// A column that mostly repeats itself is an id only if it says so.
const DISTINCT_SHARE_OF_IDS: f64 = 0.8;
const CELLS_TRIED: usize = 30;

/// For each column of a sheet, its field. Several may fill one list. The rest are kept as the user's own.
pub type Columns = Vec<Option<&'static str>>;

/// `fixed` has the user's own choices, which stand.
pub fn guess(frame: &Frame, spec: &TableSpec, fixed: &[Option<Option<&'static str>>]) -> Columns {
    let mut columns: Columns = fixed.iter().map(|choice| choice.flatten()).collect();
    let is_open = |columns: &Columns, column: usize| fixed[column].is_none() && columns[column].is_none();
    let fields = || spec.columns.iter().filter(|field| field.role != Some(Role::Derived));

    for run in numbered_runs(frame) {
        let lists =
            fields().filter(|field| field.list && is_numeric(field) && !columns.contains(&Some(field.name)));
        let fitness = |field: &&Field| {
            frame.headings[run.start].likeness(field)
                + i32::from(field.role == Some(Role::Demand) && run.len() > 2)
        };
        let names_another =
            fields().any(|field| !field.list && frame.headings[run.start].likeness(field) >= likeness::WORD);
        let list = lists.filter(|field| fitness(field) > i32::from(names_another)).max_by_key(fitness);
        if let Some(field) = list.filter(|field| takes_values(frame, run.start, field)) {
            run.filter(|&column| fixed[column].is_none())
                .for_each(|column| columns[column] = Some(field.name));
        }
    }

    let pairs = (0..columns.len())
        .flat_map(|column| fields().map(move |field| (score(frame, column, field), column, field.name)));
    let mut matches: Vec<_> = pairs.filter(|&(score, ..)| score > 0).collect();
    // Of two years, the later.
    let year = |column: usize| {
        frame.headings[column].numbered().map(|(_, number)| number).filter(|&number| number > 1900)
    };
    matches.order_by_key(|&(score, column, _)| (-score, Reverse(year(column))));
    for (_, column, name) in matches {
        if is_open(&columns, column) && !columns.contains(&Some(name)) {
            columns[column] = Some(name);
        }
    }
    keep_one_position(frame, &mut columns, fixed);
    columns
}

fn is_numeric(field: &Field) -> bool {
    matches!(field.kind, Kind::Number { .. })
}

fn score(frame: &Frame, column: usize, field: &Field) -> i32 {
    let named = frame.headings[column].likeness(field);
    let is_central = field.required
        || field.role.is_some()
        || field.name == "length"
        || frame.headings[column].measure.is_some();
    let is_plausible = || {
        (named > likeness::WORD || is_central)
            && takes_values(frame, column, field)
            && (field.role != Some(Role::Id) || may_be_ids(frame, column))
    };
    // A column that has our own name is ours even if it is full of mistakes: they must be reported.
    if named == likeness::NAME || (named > 0 && is_plausible()) { named } else { 0 }
}

/// "Cable (km)" names no cables.
fn may_be_ids(frame: &Frame, column: usize) -> bool {
    frame.headings[column].measure.is_none()
        && (frame.distinct_share(column) >= DISTINCT_SHARE_OF_IDS || frame.rows.len() < 10)
}

pub fn takes_values(frame: &Frame, column: usize, field: &Field) -> bool {
    let cells: Vec<_> = frame.filled(column).take(CELLS_TRIED).collect();
    2 * cells.iter().filter(|cell| is_readable(cell, field)).count() >= cells.len()
}

/// Neighbouring columns such as "h1, h2, h3" or "2025, 2030". Hours may pass midnight.
fn numbered_runs(frame: &Frame) -> Vec<Range<usize>> {
    let numbered: Vec<_> = frame.headings.iter().map(|heading| heading.numbered()).collect();
    let follows = |a: &Option<(String, u64)>, b: &Option<(String, u64)>| match (a, b) {
        (Some((stem, number)), Some((next_stem, next))) => stem == next_stem && number != next,
        _ => false,
    };
    let mut start = 0;
    let runs = numbered.chunk_by(follows).map(|run| {
        start += run.len();
        start - run.len()..start
    });
    runs.filter(|run| run.len() > 1).collect()
}

/// A plan has one kind of position, so the first whole pair wins. A lone "H" is no coordinate at all.
fn keep_one_position(frame: &Frame, columns: &mut Columns, fixed: &[Option<Option<&'static str>>]) {
    let whole =
        POSITION_PAIRS.into_iter().find(|&(a, b)| columns.contains(&Some(a)) && columns.contains(&Some(b)));
    for pair @ (a, b) in POSITION_PAIRS {
        for (column, field) in
            columns.iter_mut().enumerate().filter(|(_, field)| [Some(a), Some(b)].contains(field))
        {
            let is_plain_half = whole.is_none()
                && a == "lat"
                && field.is_some_and(|name| frame.headings[column].likeness_to(name) > likeness::NEAR);
            if whole != Some(pair) && !is_plain_half && fixed[column].is_none() {
                *field = None;
            }
        }
    }
}
