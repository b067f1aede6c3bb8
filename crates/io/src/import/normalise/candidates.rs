//! With no list of candidates, there is one at each place.

use trunkline_core::contract::{Fallback, Field, POSITION_PAIRS, Role, TableSpec};
use trunkline_core::table::{Cell, Table};

use crate::import::draft::{Draft, Lent};
use crate::import::guessing::{Heading, holds_statuses};

/// Each copied candidate is paired with every place, so a long list is thinned evenly.
const MAX_CANDIDATES: usize = 2_000;

/// The candidates' field that a column of the user's own stands for: a list of towns may also say what a site costs.
pub fn field_for<'a>(draft: &Draft<'a>, places: &TableSpec, column: &str) -> Option<&'a Field> {
    let candidates = draft.description.fallbacks.iter().find_map(|fallback| match *fallback {
        Fallback::Candidates { table, from, .. } if from == places.name => draft.description.table(table),
        _ => None,
    })?;
    let are_given = !draft.table(candidates.name).is_empty()
        || draft.sheets.iter().any(|sheet| sheet.table.as_deref() == Some(candidates.name));
    if are_given || places.column(column).is_some() {
        return None;
    }
    let heading = Heading::new(column);
    let mut sheets = draft.foreign_sheets(places.name);
    let is_status =
        sheets.any(|sheet| sheet.column_of(column).is_some_and(|index| holds_statuses(&sheet.frame, index)));
    let names =
        |field: &Field| heading.means(field.name) || (is_status && field.role == Some(Role::Existing));
    candidates.columns.iter().find(|field| places.column(field.name).is_none() && names(field))
}

pub fn copy(draft: &mut Draft, name: &'static str, from: &'static str, unless: Option<&str>) {
    let places = draft.table(from).clone();
    if places.is_empty()
        || !draft.table(name).is_empty()
        || unless.is_some_and(|column| places.has_values(column))
    {
        return;
    }
    let [spec, places_spec] =
        [name, from].map(|table| draft.description.table(table).expect("fallbacks name described tables"));
    let mut moved: Vec<(&String, &Field)> = Vec::new();
    for column in places.columns() {
        let is_new = |field: &&Field| moved.iter().all(|(_, taken)| taken.name != field.name);
        moved.extend(field_for(draft, places_spec, column).filter(is_new).map(|field| (column, field)));
    }
    // Places that say something of their sites are candidates by the user's choice.
    let step = if moved.is_empty() { places.len().div_ceil(MAX_CANDIDATES) } else { 1 };
    // A mistake in a place is reported once, not again in its copy.
    let firsts = draft.rows_by_id(from);
    let is_sound = |&row: &usize| {
        firsts.get(&places.cell(row, "id").to_string()) == Some(&row) && position_is_sound(&places, row)
    };
    let sources: Vec<_> = (0..places.len()).filter(is_sound).step_by(step).collect();
    for &source in &sources {
        let row = draft.add_row(name);
        for origin in draft.sources_of(from, source).to_vec() {
            draft.add_source(name, row, origin);
        }
        for field in spec.columns.iter().filter(|field| matches!(field.role, Some(Role::Id | Role::Position)))
        {
            draft.table_mut(name).set(row, field.name, places.cell(source, field.name).clone());
        }
    }
    let which = if step == 1 { "each".to_owned() } else { format!("one in {step}") };
    let mut text = format!("No {name} were given, so there is one at {which} of the {from}.");
    for (column, field) in &moved {
        text += &format!(" The column \"{column}\" gives \"{}\".", field.label);
    }
    draft.assume_rows(name, text);
    // These come afterwards, since they were given and must not be marked.
    for (column, field) in moved {
        let used_as = format!("{}: {}", spec.label, field.label);
        draft.lent.push(Lent { table: from, column: column.clone(), used_as, field });
        for (row, &source) in sources.iter().enumerate() {
            draft.table_mut(name).set(row, field.name, places.cell(source, column).clone());
            draft.table_mut(from).set(source, column, Cell::Empty);
        }
    }
}

fn position_is_sound(table: &Table, row: usize) -> bool {
    POSITION_PAIRS.into_iter().all(|(first, second)| {
        matches!(
            [first, second].map(|column| table.cell(row, column)),
            [Cell::Number(_), Cell::Number(_)] | [Cell::Empty, Cell::Empty]
        )
    })
}
