//! Which table each sheet is.

use std::collections::BTreeSet;

use trunkline_core::contract::{Description, Field, Part, Role, TableSpec};
use trunkline_run::order::Order;

use super::keys::{
    self, OVERLAP_OF_A_KEY, key_columns, lacks_amount, overlap, references, referring_columns,
};
use super::vocabulary::{part_aliases, table_aliases};
use super::{Columns, Overrides, columns, likeness};
use crate::import::ImportOptions;
use crate::import::frame::Frame;
use crate::import::words::{key, words};

/// The evidence for a sheet being a table.
mod weight {
    pub const OWN_NAME: f64 = 6.0;
    pub const NAME_AMONG_OTHERS: f64 = 4.0;
    pub const RELATED_NAME: f64 = 3.0;
    pub const CENTRAL_COLUMN: f64 = 2.0;
    pub const OTHER_COLUMN: f64 = 1.0;
    pub const COORDINATE: f64 = 0.5;
    pub const MISSING_REFERENCE: f64 = -5.0;
    pub const MISSING_AMOUNT: f64 = -4.0;
    /// Against a table that another sheet has: to add columns to it, or rows.
    pub const JOINED: f64 = 0.5;
    pub const APPENDED: f64 = -1.5;
    pub const NEEDED_FOR_REQUIRED: f64 = 1.0;
    pub const NEEDED_FOR_OPTIONAL: f64 = 3.5;
}

#[derive(Debug, Clone)]
pub struct Mapping {
    /// Absent for a sheet that is skipped.
    pub table: Option<&'static str>,
    pub columns: Columns,
    /// A field that has only the likeliest of the columns that could be it.
    pub tentative: Option<&'static str>,
}

impl Mapping {
    pub fn skipped(frame: &Frame) -> Self {
        Self { table: None, columns: vec![None; frame.headings.len()], tentative: None }
    }

    pub fn column_of(&self, field: &str) -> Option<usize> {
        self.columns.iter().position(|&name| name == Some(field))
    }

    pub(super) fn clear(&mut self, field: &str) {
        self.columns.iter_mut().filter(|name| **name == Some(field)).for_each(|name| *name = None);
    }

    pub(super) fn assign(&mut self, field: &'static str, column: usize) {
        self.clear(field);
        self.columns[column] = Some(field);
    }
}

struct Candidate {
    mapping: Mapping,
    evidence: f64,
}

/// The surest sheet chooses first.
pub fn guess(frames: &[Frame], description: &Description, overrides: &Overrides) -> Vec<Mapping> {
    let referring = referring_columns(frames);
    let candidates: Vec<_> = (0..frames.len())
        .map(|index| candidates(frames, index, &referring[index], description, overrides))
        .collect();
    let best =
        |index: usize| candidates[index].iter().map(|candidate| candidate.evidence).fold(f64::MIN, f64::max);
    let mut order: Vec<usize> = (0..frames.len()).collect();
    order.order_by(|&a, &b| best(b).total_cmp(&best(a)));

    let mut mappings: Vec<Mapping> = frames.iter().map(Mapping::skipped).collect();
    for index in order {
        let standing = |candidate: &Candidate| {
            let holder = mappings.iter().position(|mapping| mapping.table == candidate.mapping.table);
            let shared = holder.map_or(Some(0.0), |holder| {
                sharing(&frames[index], &candidate.mapping, &frames[holder], &mappings[holder])
            });
            shared
                .or(candidate.evidence.is_infinite().then_some(0.0))
                .map(|shared| candidate.evidence + shared)
        };
        let ranked =
            candidates[index].iter().rev().filter_map(|candidate| Some((standing(candidate)?, candidate)));
        if let Some((_, chosen)) = ranked.max_by(|a, b| a.0.total_cmp(&b.0)) {
            mappings[index] = chosen.mapping.clone();
        }
    }
    keys::align(frames, &mut mappings, description, overrides);
    mappings
}

/// How well the sheets suit a planner.
pub fn fit(frames: &[Frame], description: &Description) -> f64 {
    let options = ImportOptions::default();
    let overrides = Overrides(&options);
    let mappings = guess(frames, description, &overrides);
    let referring = referring_columns(frames);
    // Lines speak for a planner of networks, and not for one that could only measure along them.
    let specs =
        mappings.iter().map(|mapping| description.table(mapping.table?).filter(|spec| !spec.holds_lines()));
    let found: f64 = (0..)
        .zip(specs)
        .filter_map(|(index, spec)| evidence(&frames[index], &referring[index], &mappings[index], spec?))
        .sum();
    let is_lacking = |spec: &&TableSpec| {
        is_expected(spec) && mappings.iter().all(|mapping| mapping.table != Some(spec.name))
    };
    found - description.tables.iter().filter(is_lacking).count() as f64
}

/// Links are, even where the planner can make them up.
fn is_expected(spec: &TableSpec) -> bool {
    spec.required || spec.part == Some(Part::Links)
}

fn candidates(
    frames: &[Frame],
    index: usize,
    referring: &[usize],
    description: &Description,
    overrides: &Overrides,
) -> Vec<Candidate> {
    let frame = &frames[index];
    let chosen = overrides.table_of(&frame.sheet);
    let candidate = |spec: &TableSpec| {
        let fixed: Vec<_> =
            (0..frame.headings.len()).map(|column| overrides.field(frame, column, spec)).collect();
        let mut mapping =
            Mapping { table: Some(spec.name), columns: columns::guess(frame, spec, &fixed), tentative: None };
        // A drawn line has its ends. A lone "source" says where it came from, and "start" may be a date.
        let is_end = |column: usize| {
            fixed[column].is_some()
                || ["from", "to"].contains(&&*frame.headings[column].text)
                || referring.contains(&column)
        };
        if is_drawn(frame) && !["from", "to"].iter().all(|end| mapping.column_of(end).is_some_and(is_end)) {
            ["from", "to"].iter().for_each(|end| mapping.clear(end));
        }
        let had_id = mapping.column_of("id").is_some();
        keys::fill_gaps(frame, &mut mapping, spec, overrides);
        if let Some(chosen) = chosen {
            return (chosen == spec.name).then_some(Candidate { mapping, evidence: f64::INFINITY });
        }
        if frame.sheet.is_hidden {
            return None;
        }
        let guessed_id = if had_id || mapping.column_of("id").is_none() { 0.0 } else { weight::OTHER_COLUMN };
        let evidence = evidence(frame, referring, &mapping, spec)? - guessed_id;
        let needed =
            if is_expected(spec) { weight::NEEDED_FOR_REQUIRED } else { weight::NEEDED_FOR_OPTIONAL };
        let is_only_hope = frames.iter().filter(|frame| !frame.sheet.is_hidden).count() == 1
            && spec.part == Some(Part::Nodes);
        (evidence >= needed || is_only_hope).then_some(Candidate { mapping, evidence })
    };
    description.tables.iter().filter_map(candidate).collect()
}

/// `None` if the sheet cannot be this table. `referring` are its columns that hold other sheets' ids.
fn evidence(frame: &Frame, referring: &[usize], mapping: &Mapping, spec: &TableSpec) -> Option<f64> {
    let joins_two = references(spec).count() >= 2;
    if spec.holds_lines() {
        return is_drawn(frame).then_some(weight::NEEDED_FOR_OPTIONAL);
    }
    let suits = match frame.sheet.records.map(|records| records.part) {
        Some(Part::Nodes) => spec.has_role(Role::Position),
        Some(part) => spec.part == Some(part) && is_expected(spec),
        // Lengths between nodes are never their traffic.
        None if frame.is_matrix() && frame.headings[2].means("length") => {
            joins_two && spec.part != Some(Part::Demands)
        }
        None if frame.is_series => spec.part == Some(Part::Demands),
        None => joins_two || !has_two_ends(frame),
    };
    if !suits {
        return None;
    }
    let column_weight = |field: &Field| match field.role {
        _ if mapping.tentative == Some(field.name) => weight::OTHER_COLUMN,
        Some(Role::Position) => weight::COORDINATE,
        Some(Role::Id) => weight::OTHER_COLUMN,
        Some(Role::Demand) => weight::CENTRAL_COLUMN,
        _ if field.required || field.name == "length" => weight::CENTRAL_COLUMN,
        _ => weight::OTHER_COLUMN,
    };
    let matched: f64 =
        spec.columns.iter().filter(|field| mapping.column_of(field.name).is_some()).map(column_weight).sum();
    let unmatched = references(spec)
        .filter(|(field, _)| !is_drawn(frame) && field.required && mapping.column_of(field.name).is_none())
        .count();
    let by_value =
        referring.iter().filter(|&&column| mapping.columns[column].is_none()).count().min(unmatched);
    let needs_amount =
        frame.sheet.records.is_none() && !spec.has_role(Role::Position) && spec.part != Some(Part::Links);
    let lacking = (unmatched - by_value) as f64 * weight::MISSING_REFERENCE
        + if needs_amount && lacks_amount(mapping, spec) { weight::MISSING_AMOUNT } else { 0.0 };
    Some(name_evidence(frame, spec) + matched + by_value as f64 * weight::CENTRAL_COLUMN + lacking)
}

fn is_drawn(frame: &Frame) -> bool {
    frame.sheet.records.is_some_and(|records| records.as_drawn)
}

fn has_two_ends(frame: &Frame) -> bool {
    ["from", "to"].iter().all(|end| {
        frame
            .headings
            .iter()
            .any(|heading| heading.text.len() > 1 && heading.likeness_to(end) > likeness::NEAR)
    })
}

fn name_evidence(frame: &Frame, spec: &TableSpec) -> f64 {
    let name = frame.sheet.short_name();
    let singular = |word: &str| {
        word.strip_suffix("ies").map_or(word.trim_end_matches('s').to_owned(), |stem| format!("{stem}y"))
    };
    let given: Vec<String> = words(name).iter().map(|word| singular(word)).collect();
    let mut related = table_aliases(spec.name).chain(spec.part.into_iter().flat_map(part_aliases));
    let shape =
        if frame.is_matrix() && spec.part == Some(Part::Demands) { weight::OTHER_COLUMN } else { 0.0 };
    shape
        + if [spec.name, spec.label].iter().any(|own| singular(&key(own)) == singular(&key(name))) {
            weight::OWN_NAME
        } else if given.contains(&singular(&key(spec.name))) {
            weight::NAME_AMONG_OTHERS
        } else if related.any(|alias| given.iter().any(|word| word == alias)) {
            weight::RELATED_NAME
        } else {
            0.0
        }
}

/// What it is worth to share a table with the sheet that holds it. `None` if they have nothing in common.
fn sharing(frame: &Frame, mapping: &Mapping, holder: &Frame, held: &Mapping) -> Option<f64> {
    let fields = |mapping: &Mapping| mapping.columns.iter().flatten().copied().collect::<BTreeSet<_>>();
    let adds_fields = !fields(mapping).is_subset(&fields(held));
    let meets =
        |column| key_columns(holder).any(|key| overlap(frame, column, holder, key) >= OVERLAP_OF_A_KEY);
    let mut own_keys = key_columns(frame).filter(|&column| {
        mapping.columns[column] == Some("id")
            || (mapping.columns[column].is_none() && !frame.is_counting(column))
    });
    if adds_fields && held.column_of("id").is_some() && own_keys.any(meets) {
        Some(weight::JOINED)
    } else {
        let texts =
            |frame: &Frame| frame.headings.iter().map(|heading| key(&heading.text)).collect::<BTreeSet<_>>();
        (texts(frame) == texts(holder) || frame.sheet.records.is_some() || is_drawn(holder))
            .then_some(weight::APPENDED)
    }
}
