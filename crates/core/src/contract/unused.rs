//! Warns of tables and columns that are kept, but look as if the planner should read them.

use super::{Description, Plan, Problem, TableSpec, suggestion};
use crate::table::Table;

/// Words of a heading that speak of a limit, a price, a load or a decision.
const MODEL_WORDS: &str = "bandwidth budget cap capacity capacities capex closed cost costs delay demand disabled \
    enabled erlangs exclude excluded existing fee fixed forbidden forced installed latency limit load lock locked \
    mandatory max maximum min minimum module modules must opex price prices priority protected protection radius \
    reach rent required revenue saving savings traffic weight";
const LENGTH_WORDS: &str = "distance km length miles";
/// A length only matters to a table that lacks one of these.
const FOLLOW_LENGTH: [&str; 2] = ["length", "delay"];

pub fn unused_parts(plan: &Plan, description: &Description) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for (name, table) in &plan.tables {
        let Some(spec) = description.table(name) else {
            let absent = description.tables.iter().map(|spec| spec.name);
            let hint = suggestion(name, absent.filter(|name| !plan.tables.contains_key(*name)));
            warnings.push(Problem::in_table(name, format!("The planner does not use this table.{hint}")));
            continue;
        };
        for column in table.columns().iter().filter(|column| spec.column(column).is_none()) {
            if let Some(hint) = hint_for(column, table, spec, description) {
                warnings.push(Problem::in_table(name, format!("The column \"{column}\" is not used.{hint}")));
            }
        }
    }
    warnings
}

/// `None` for a column that is only the user's own note.
fn hint_for(column: &str, table: &Table, spec: &TableSpec, description: &Description) -> Option<String> {
    let is_filled = |name: &str| (0..table.len()).any(|row| !table.cell(row, name).is_empty());
    let described = spec.columns.iter().map(|field| field.name);
    let misspelt =
        suggestion(column, described.filter(|known| !table.columns().iter().any(|own| own == known)));
    if !misspelt.is_empty() {
        return Some(misspelt);
    }
    let words = words_of(column);
    let has_word = |list: &str| list.split_whitespace().any(|word| words.iter().any(|own| own == word));
    let needs_length = || FOLLOW_LENGTH.iter().any(|name| spec.column(name).is_some() && !is_filled(name));
    let hint = if description.setting(column).is_some() {
        " That is a setting, with one value for the whole plan."
    } else if has_word(MODEL_WORDS) || (has_word(LENGTH_WORDS) && needs_length()) {
        " The design takes no account of it."
    } else {
        return None;
    };
    is_filled(column).then(|| hint.to_owned())
}

/// Parted at anything but a letter, and before the capital in `maxLoad`.
fn words_of(heading: &str) -> Vec<String> {
    let (mut spaced, mut follows_small) = (String::new(), false);
    for letter in heading.chars() {
        if follows_small && letter.is_ascii_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
        follows_small = letter.is_ascii_lowercase();
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}
