//! Finds ids and references by their values, where the headings do not tell.

use std::collections::HashMap;
use std::ops::Range;

use trunkline_core::contract::{Description, Field, Kind, Role, TableSpec};

use super::{Mapping, Overrides, doubtful};
use crate::import::frame::{Frame, looks_numeric};

/// One column refers to another if this share of its values occur there.
pub const OVERLAP_OF_A_KEY: f64 = 0.5;
const COLUMNS_COMPARED: usize = 12;
const DISTINCT_SHARE_OF_A_KEY: f64 = 0.95;

/// Ids stand to the left. Comparing every pair of columns of wide sheets would take minutes.
fn leading_columns(frame: &Frame) -> Range<usize> {
    0..frame.headings.len().min(COLUMNS_COMPARED)
}

/// The columns that could be ids.
pub fn key_columns(frame: &Frame) -> impl Iterator<Item = usize> {
    leading_columns(frame).filter(|&column| frame.distinct_share(column) >= DISTINCT_SHARE_OF_A_KEY)
}

pub fn overlap(frame: &Frame, column: usize, target: &Frame, key: usize) -> f64 {
    let (own, theirs) = (frame.sample(column), target.values(key));
    own.iter().filter(|value| theirs.contains(*value)).count() as f64 / own.len().max(1) as f64
}

/// For each sheet, the columns that hold the ids of other sheets.
pub fn referring_columns(frames: &[Frame]) -> Vec<Vec<usize>> {
    // Each id with the sheet that has it, if only one does.
    let mut owners: HashMap<&str, Option<usize>> = HashMap::new();
    for (index, frame) in frames.iter().enumerate().filter(|_| frames.len() > 1) {
        for id in key_columns(frame).flat_map(|key| frame.values(key)) {
            owners
                .entry(id)
                .and_modify(|owner| *owner = owner.filter(|&owner| owner == index))
                .or_insert(Some(index));
        }
    }
    let columns_of = |(index, frame): (usize, &Frame)| {
        let is_foreign = |id: &&String| owners.get(id.as_str()).is_some_and(|&owner| owner != Some(index));
        let refers = |&column: &usize| {
            let sample = frame.sample(column);
            !frame.is_counting(column)
                && sample.iter().filter(is_foreign).count() as f64 >= OVERLAP_OF_A_KEY * sample.len() as f64
        };
        leading_columns(frame).filter(refers).collect()
    };
    frames.iter().enumerate().map(columns_of).collect()
}

pub fn references(spec: &TableSpec) -> impl Iterator<Item = (&Field, &'static str)> {
    spec.columns.iter().filter_map(|field| match field.kind {
        Kind::Reference { table } if !field.list && field.role != Some(Role::Derived) => Some((field, table)),
        _ => None,
    })
}

/// Makes each reference meet the ids of its table, and each further sheet of a table meet its first.
pub fn align(frames: &[Frame], mappings: &mut [Mapping], description: &Description, overrides: &Overrides) {
    let first_of =
        |mappings: &[Mapping], table| mappings.iter().position(|mapping| mapping.table == Some(table));
    let mut settled = vec![false; frames.len()];
    for index in 0..frames.len() {
        let Some(spec) = mappings[index].table.and_then(|table| description.table(table)) else { continue };
        if frames[index].sheet.records.is_some_and(|records| records.as_drawn) {
            continue;
        }
        if let [(first, first_table), (second, second_table)] = references(spec).collect::<Vec<_>>()[..] {
            let meets = |column: usize, table| {
                let target = first_of(mappings, table);
                target
                    .and_then(|target| {
                        Some(overlap(
                            &frames[index],
                            column,
                            &frames[target],
                            mappings[target].column_of("id")?,
                        ))
                    })
                    .unwrap_or(0.0)
            };
            // Sites may stand down the side of a matrix or along its top, and be the origins or the destinations.
            if let Some((a, b)) =
                mappings[index].column_of(first.name).zip(mappings[index].column_of(second.name))
                && overrides.column(&frames[index], a).is_none()
                && meets(b, first_table) + meets(a, second_table)
                    > meets(a, first_table) + meets(b, second_table) + OVERLAP_OF_A_KEY
            {
                mappings[index].columns.swap(a, b);
            }
        }
        let joined = spec.has_role(Role::Id).then_some(("id", spec.name));
        for (field, table) in references(spec).map(|(field, table)| (field.name, table)).chain(joined) {
            let Some(target) = first_of(mappings, table).filter(|&target| target != index) else { continue };
            let may_move = |side: usize, name, column: usize| {
                let current = mappings[side].column_of(name);
                let is_users = |column| overrides.column(&frames[side], column).is_some();
                current == Some(column)
                    || (mappings[side].columns[column].is_none()
                        && !is_users(column)
                        && !current.is_some_and(is_users))
            };
            let mut best = None;
            let named = mappings[index].column_of(field);
            for column in
                leading_columns(&frames[index]).chain(named).filter(|&column| may_move(index, field, column))
            {
                let keys = key_columns(&frames[target])
                    .filter(|&key| !settled[target] && may_move(target, "id", key));
                for key in mappings[target].column_of("id").into_iter().chain(keys) {
                    let (is_named, is_id) =
                        (named == Some(column), mappings[target].column_of("id") == Some(key));
                    // Small whole numbers meet by chance, so they count only where a heading agrees.
                    let by_chance = !is_named && frames[index].is_counting(column);
                    let rank = (is_named, is_id, overlap(&frames[index], column, &frames[target], key));
                    if rank.2 >= OVERLAP_OF_A_KEY && !by_chance && best.is_none_or(|(best, _, _)| rank > best)
                    {
                        best = Some((rank, column, key));
                    }
                }
            }
            if let Some((_, column, key)) = best {
                mappings[index].assign(field, column);
                mappings[target].assign("id", key);
                settled[target] = true;
            }
        }
    }
}

/// A table that needs ids takes the first column that could be them. One that needs an amount takes the likeliest,
/// until the user is asked.
pub fn fill_gaps(frame: &Frame, mapping: &mut Mapping, spec: &TableSpec, overrides: &Overrides) {
    let is_open = |mapping: &Mapping, column: usize| {
        mapping.columns[column].is_none()
            && overrides.column(frame, column).is_none()
            && !frame.headings[column].is_hidden
    };
    if spec.has_role(Role::Id) && references(spec).count() < 2 && mapping.column_of("id").is_none() {
        let is_name = |&column: &usize| {
            frame.is_counting(column) || frame.filled(column).any(|cell| !looks_numeric(cell))
        };
        if let Some(column) = key_columns(frame).filter(is_name).find(|&column| is_open(mapping, column)) {
            mapping.assign("id", column);
        }
    }
    let is_lacking =
        lacks_amount(mapping, spec) && frame.sheet.records.is_none() && references(spec).count() >= 2;
    if let Some(field) = main_amount(spec).filter(|_| is_lacking) {
        let columns = doubtful::columns_for(frame, mapping, field, overrides, true);
        if let Some(&first) = columns.first() {
            mapping.assign(field.name, first);
            let is_plain = columns.len() == 1
                && frame.headings[first].says_nothing()
                && !frame.headings[first].is_hidden;
            mapping.tentative = Some(field.name).filter(|_| !is_plain);
        }
    }
}

/// What the rows of a table mainly state, such as a demand's size.
pub fn main_amount(spec: &TableSpec) -> Option<&Field> {
    let is_amount = |field: &&Field| {
        matches!(field.kind, Kind::Number { .. }) && (field.required || field.role == Some(Role::Demand))
    };
    spec.columns.iter().find(is_amount)
}

pub fn lacks_amount(mapping: &Mapping, spec: &TableSpec) -> bool {
    let is_given = |field: &Field| mapping.column_of(field.name).is_some();
    let has_demand = spec.columns.iter().any(|field| field.role == Some(Role::Demand) && is_given(field));
    main_amount(spec).is_some_and(|field| !is_given(field) && !has_demand)
}
