//! Asks which column gives a number, where the headings leave that open.

use trunkline_core::contract::{Fallback, Field, Part, Quantity, Role, TableSpec};
use trunkline_run::order::Order;

use super::columns::{is_numeric, score, takes_values};
use super::keys::{lacks_amount, main_amount};
use super::{Mapping, Overrides, likeness};
use crate::formats::MODULES;
use crate::import::Question;
use crate::import::draft::Draft;
use crate::import::frame::Frame;
use crate::import::reading::number_in;
use crate::import::units::{PlanUnits, fits, is_measured};

const NONE: &str = "none";
const MAX_REPLIES: usize = 12;
const CELLS_COMPARED: usize = 100;
/// One length in miles and in kilometres differs by its rounding.
const SAME_VALUE: f64 = 0.02;

pub fn ask(draft: &mut Draft, frames: &[Frame], mappings: &mut [Mapping], overrides: &Overrides) {
    for (index, frame) in frames.iter().enumerate() {
        let Some(spec) = mappings[index].table.and_then(|table| draft.description.table(table)) else {
            continue;
        };
        // SNDlib defines what each of its figures is.
        if frame.sheet.records.is_some() && frame.headings.iter().any(|heading| heading.text == MODULES) {
            continue;
        }
        for field in spec.columns.iter().filter(|field| field.role != Some(Role::Derived)) {
            let mapping = &mappings[index];
            let is_tentative = mapping.tentative == Some(field.name);
            let columns: Vec<Option<usize>> = match mapping.column_of(field.name) {
                Some(column) if !is_tentative => {
                    rivals(frame, mapping, column, field, overrides).into_iter().map(Some).collect()
                }
                None if is_given(draft, mappings, spec, field.name) => continue,
                _ => {
                    let is_needed = is_tentative
                        || frame.sheet.records.is_none() && is_needed(draft, mappings, index, spec, field);
                    let columns = columns_for(frame, mapping, field, overrides, is_needed);
                    let is_likely = |&column: &usize| {
                        !frame.headings[column].is_hidden
                            && (is_tentative || frame.headings[column].likeness(field) > 0)
                    };
                    let place_of_none =
                        if columns.first().is_some_and(is_likely) { columns.len() } else { 0 };
                    let mut columns: Vec<_> = columns.into_iter().map(Some).collect();
                    columns.insert(place_of_none, None);
                    columns
                }
            };
            if columns.len() < 2 {
                continue;
            }
            match columns[draft.ask(question(frame, field, &columns))] {
                Some(column) => mappings[index].assign(field.name, column),
                None if is_tentative && spec.part != Some(Part::Links) => {
                    mappings[index] = Mapping::skipped(frame);
                    break;
                }
                None => mappings[index].clear(field.name),
            }
        }
    }
}

fn question(frame: &Frame, field: &Field, columns: &[Option<usize>]) -> Question {
    let reply = |column: &Option<usize>| match column.map(|column| &frame.headings[column]) {
        Some(heading) if heading.is_hidden => {
            (heading.text.clone(), format!("{}, which is hidden", heading.text))
        }
        Some(heading) => (heading.text.clone(), heading.text.clone()),
        None => (NONE.to_owned(), "None of them".to_owned()),
    };
    let has_hidden = columns.iter().flatten().any(|&column| frame.headings[column].is_hidden);
    let text = format!(
        "Which column of {} gives \"{}\"?{}",
        frame.sheet.title(),
        field.label,
        if has_hidden { " One that could is hidden." } else { "" }
    );
    Question::new(
        format!("column:{}:{}", frame.sheet.short_name(), field.name),
        text,
        columns.iter().map(reply),
    )
}

fn is_free(frame: &Frame, mapping: &Mapping, column: usize, field: &Field, overrides: &Overrides) -> bool {
    mapping.columns[column].is_none_or(|name| name == field.name) && overrides.column(frame, column).is_none()
}

/// The free columns that could be the field, the likeliest first. If it `is_needed`, so could any with numbers.
pub fn columns_for(
    frame: &Frame,
    mapping: &Mapping,
    field: &Field,
    overrides: &Overrides,
    is_needed: bool,
) -> Vec<usize> {
    let free = (0..frame.headings.len()).filter(|&column| is_free(frame, mapping, column, field, overrides));
    let (mut named, mut unnamed) = (Vec::new(), Vec::new());
    for column in free.filter(|&column| frame.is_matrix() || takes_values(frame, column, field)) {
        let heading = &frame.headings[column];
        let likeness = match () {
            () if heading.is_hidden && field.role != Some(Role::Id) => score(frame, column, field),
            () if !heading.is_hidden && is_numeric(field) && field.role != Some(Role::Position) => {
                heading.likeness(field)
            }
            () => 0,
        };
        if likeness > 0 {
            named.push((-likeness, column));
        } else if is_needed && !heading.is_hidden && could_be(frame, column, field) {
            unnamed.push(column);
        }
    }
    named.order_by_key(|&(rank, column)| (frame.headings[column].is_hidden, rank));
    // Among several numbers, a price would say that it is one.
    let is_price = field.unit.quantity == Quantity::Money;
    let unnamed = unnamed.iter().rev().copied().filter(|_| !is_price || unnamed.len() == 1);
    named.into_iter().map(|(_, column)| column).chain(unnamed).take(MAX_REPLIES).collect()
}

fn could_be(frame: &Frame, column: usize, field: &Field) -> bool {
    let heading = &frame.headings[column];
    let counts_rows = frame.rows.len() > 3
        && (1..).zip(frame.cells(column)).all(|(count, cell)| number_in(cell) == Some(f64::from(count)));
    // Routing programs call a distance its cost, and planners call any amount of traffic a demand.
    let is_usual = (field.unit.quantity == Quantity::Length && heading.is_money())
        || (field.role == Some(Role::Demand) && heading.means("demand"));
    let is_another = heading.names_no_amount()
        || heading.names_another(field)
        || heading.is_money()
        || (field.unit.quantity == Quantity::Money && heading.likeness_to("bandwidth") > 0);
    fits(&heading.measure, field) && !counts_rows && (is_usual || !is_another)
}

fn is_given(draft: &Draft, mappings: &[Mapping], spec: &TableSpec, field: &str) -> bool {
    let gives = |mapping: &Mapping| mapping.table == Some(spec.name) && mapping.column_of(field).is_some();
    mappings.iter().any(gives) || draft.table(spec.name).has_values(field)
}

/// Whether a placeholder or a default would stand in for what the table is mainly about.
fn is_needed(draft: &Draft, mappings: &[Mapping], index: usize, spec: &TableSpec, field: &Field) -> bool {
    let filled = draft.description.fallbacks.iter().find_map(|fallback| match *fallback {
        Fallback::Value { table, column, unless, .. } if table == spec.name => Some((column, unless)),
        Fallback::Bandwidth { table, column, .. } if table == spec.name => Some((column, &[][..])),
        _ => None,
    });
    match filled {
        Some((column, unless)) => {
            column == field.name && !unless.iter().any(|other| is_given(draft, mappings, spec, other))
        }
        None => {
            main_amount(spec).is_some_and(|main| main.name == field.name)
                && lacks_amount(&mappings[index], spec)
        }
    }
}

/// The column, and those that name its field as well as it does, and say something else.
fn rivals(
    frame: &Frame,
    mapping: &Mapping,
    column: usize,
    field: &Field,
    overrides: &Overrides,
) -> Vec<usize> {
    let is_settled = !is_numeric(field)
        || field.role == Some(Role::Position)
        || overrides.column(frame, column).is_some()
        || mapping.columns.iter().filter(|&&name| name == Some(field.name)).count() > 1;
    if is_settled {
        return Vec::new();
    }
    // What an area is worth has many names, which are listed in the order in which planners use them.
    let (own, margin) = (score(frame, column, field), if is_measured(field) { likeness::STEP } else { 1 });
    let is_rival = |&other: &usize| {
        other != column
            && !frame.headings[other].is_hidden
            && is_free(frame, mapping, other, field, overrides)
            && Some(score(frame, other, field))
                .is_some_and(|score| score > likeness::WORD + 1 && own - score < margin)
            && !agree(frame, [column, other], field)
    };
    [column].into_iter().chain((0..frame.headings.len()).filter(is_rival)).take(MAX_REPLIES).collect()
}

fn agree(frame: &Frame, columns: [usize; 2], field: &Field) -> bool {
    let mut units = PlanUnits::default();
    let [a, b] = columns.map(|column| units.conversion(&frame.headings[column].measure, field).ok());
    let Some((a, b)) = a.zip(b).filter(|(a, b)| a.deferred == b.deferred) else { return false };
    frame.rows.iter().take(CELLS_COMPARED).all(|row| {
        match columns.map(|column| number_in(row.cell(column))) {
            [Some(x), Some(y)] => (x * a.factor - y * b.factor).abs() <= SAME_VALUE * (x * a.factor).abs(),
            [_, other] => other.is_none(),
        }
    })
}
