//! Which field of a table each column of a sheet is.

use std::cmp::Reverse;
use std::ops::Range;

use trunkline_core::contract::{Field, Kind, POSITION_PAIRS, Part, Role, TableSpec};
use trunkline_run::order::Order;

use super::likeness;
use crate::import::frame::Frame;
use crate::import::reading::{is_readable, is_status};
use crate::import::units::Dimension;

/// A column that mostly repeats itself is an id only if it says so.
const DISTINCT_SHARE_OF_IDS: f64 = 0.8;
const CELLS_TRIED: usize = 30;
/// More columns than this that could each be a demand are its periods.
pub const MAX_RIVALS: usize = 3;

/// For each column of a sheet, its field. Several may fill one list. The rest are kept as the user's own.
pub type Columns = Vec<Option<&'static str>>;

/// `fixed` has the user's own choices, which stand.
pub fn guess(frame: &Frame, spec: &TableSpec, fixed: &[Option<Option<&'static str>>]) -> Columns {
    let mut columns: Columns = fixed.iter().map(|choice| choice.flatten()).collect();
    let is_open = |columns: &Columns, column: usize| fixed[column].is_none() && columns[column].is_none();
    let fields = || spec.columns.iter().filter(|field| field.role != Some(Role::Derived));

    for run in numbered_runs(frame) {
        // A demand that has one value takes many periods too, and the user says what to make of them.
        let takes_run = |field: &Field| field.list || (is_demand(spec, field) && run.len() > MAX_RIVALS);
        let lists = fields()
            .filter(|field| takes_run(field) && is_numeric(field) && !columns.contains(&Some(field.name)));
        let are_years =
            frame.headings[run.start].numbered().is_some_and(|(stem, year)| stem.is_empty() && year > 1900);
        let named = |field: &Field| {
            Some(frame.headings[run.start].likeness(field)).filter(|&score| score > likeness::WORD)
        };
        let fitness = |field: &&Field| {
            named(field).unwrap_or(0)
                + i32::from(field.role == Some(Role::Demand) && (run.len() > 2 || are_years))
        };
        let names_another =
            fields().any(|field| !takes_run(field) && frame.headings[run.start].likeness(field) > 0);
        let list = lists.rev().filter(|field| fitness(field) > i32::from(names_another)).max_by_key(fitness);
        if let Some(field) = list.filter(|field| takes_values(frame, run.start, field)) {
            run.filter(|&column| fixed[column].is_none())
                .for_each(|column| columns[column] = Some(field.name));
        }
    }

    let pairs = (0..columns.len())
        .flat_map(|column| fields().map(move |field| (score(frame, column, field), column, field.name)));
    let mut matches: Vec<_> =
        pairs.filter(|&(score, column, _)| score > 0 && !frame.headings[column].is_hidden).collect();
    // Of two years, the later. Of a row's own id and its parent's, its own.
    let year = |column: usize| {
        frame.headings[column].numbered().map(|(_, number)| number).filter(|&number| number > 1900)
    };
    matches.order_by_key(|&(score, column, _)| {
        (-score, Reverse(year(column)), !frame.headings[column].is_nested)
    });
    for (_, column, name) in matches {
        if is_open(&columns, column) && !columns.contains(&Some(name)) {
            columns[column] = Some(name);
        }
    }
    keep_one_position(frame, &mut columns, fixed);
    columns
}

pub fn is_numeric(field: &Field) -> bool {
    matches!(field.kind, Kind::Number { .. })
}

fn is_demand(spec: &TableSpec, field: &Field) -> bool {
    spec.part == Some(Part::Demands) && field.role == Some(Role::Demand)
}

/// 0 unless its heading, its unit and its values all fit. One word of a heading is never enough for a number.
pub fn score(frame: &Frame, column: usize, field: &Field) -> i32 {
    let named = frame.headings[column].likeness(field);
    if field.role == Some(Role::Existing) && named == 0 && holds_statuses(frame, column) {
        return likeness::QUALIFIED;
    }
    let is_central = !is_numeric(field) && (field.required || field.role.is_some());
    let is_plausible = || {
        (named > likeness::WORD || is_central)
            && takes_values(frame, column, field)
            && (field.role != Some(Role::Id) || may_be_ids(frame, column))
    };
    // A column that has our own name is ours even if it is full of mistakes: they must be reported.
    if named == likeness::NAME || (named > 0 && is_plausible()) { named } else { 0 }
}

/// Such as "existing" and "candidate", under any heading.
pub fn holds_statuses(frame: &Frame, column: usize) -> bool {
    let cells: Vec<_> = frame.filled(column).take(CELLS_TRIED).collect();
    2 * cells.iter().filter(|cell| is_status(cell)).count() > cells.len()
}

/// "Cable (km)" names no cables, and "Cost per link" no links.
fn may_be_ids(frame: &Frame, column: usize) -> bool {
    let heading = &frame.headings[column];
    heading.measure.get(Dimension::Length).is_none()
        && !heading.is_money()
        && !["length", "bandwidth", "weight", "delay"].iter().any(|amount| heading.likeness_to(amount) > 0)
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
    // "E1" and "E3" are two carriers, but "T1" and "T2" two periods.
    let is_carrier = |column: usize| frame.headings[column].is_numbered_carrier();
    runs.filter(|run| run.len() > 1 && !run.clone().all(is_carrier)).collect()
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
