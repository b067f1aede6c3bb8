//! A table with a row for each period, folded into one with a column for each.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use trunkline_core::contract::{Field, Role};
use trunkline_core::table::{Cell, MAX_COLUMNS};

use super::{Frame, looks_numeric};
use crate::formats::SheetRow;
use crate::import::guessing::Heading;
use crate::import::reading::number_in;
use crate::import::words::key;

pub const PERIOD_HEADINGS: [&str; 13] = [
    "hour",
    "period",
    "year",
    "time",
    "stunde",
    "jahr",
    "timestamp",
    "datetime",
    "date",
    "day",
    "week",
    "month",
    "interval",
];

/// A table with a mistake in those two columns is left as it is, so that the mistake is named where it stands.
pub fn fold(frame: &mut Frame, headings: &mut Vec<Heading>, fields: &[&Field]) -> Option<()> {
    let names = Vec::from_iter(headings.iter().map(|heading| heading.text.clone()));
    let when = names.iter().position(|name| PERIOD_HEADINGS.contains(&key(name).as_str()))?;
    let lists = || fields.iter().filter(|field| field.list && field.role == Some(Role::Demand));
    let is_amount = |&column: &usize| {
        lists().any(|field| headings[column].means(field.name) && headings[column].likeness(field) > 0)
            && !headings[column].is_hidden
            && frame.cells(column).all(looks_numeric)
    };
    let amount = (0..names.len()).filter(|&column| column != when).find(is_amount)?;
    // A date's first number does not order it.
    let is_date = |text: &str| text.matches(['-', '/', '.']).count() > 1;
    let period_of = |row: &SheetRow| {
        Some(Heading::new(Some(&row.cell(when).to_string()).filter(|text| !is_date(text))?).numbered()?.1)
    };
    let periods: Vec<u64> =
        frame.rows.iter().map(period_of).collect::<Option<BTreeSet<_>>>()?.into_iter().collect();
    let others: Vec<usize> = (0..names.len()).filter(|&column| column != when && column != amount).collect();
    let is_sound = frame.cells(amount).all(|cell| number_in(cell) >= Some(0.0));
    if !is_sound || periods.len() < 2 || names.len() + periods.len() > MAX_COLUMNS {
        return None;
    }

    let mut folded: IndexMap<Vec<String>, SheetRow> = IndexMap::new();
    for row in &frame.rows {
        let cells = || others.iter().map(|&column| row.cell(column));
        let target =
            folded.entry(cells().map(Cell::to_string).collect()).or_insert_with(|| row.select(&others));
        let slot = others.len() + periods.binary_search(&period_of(row)?).ok()?;
        let is_taken = !target.cell(slot).is_empty();
        target.copy(slot, row, amount);
        if is_taken || folded.len() * periods.len() > 2 * frame.rows.len() {
            return None;
        }
    }
    frame.rows = folded.into_values().collect();
    frame.note(
        None,
        format!("The rows were joined into one list for each, in the order of \"{}\".", names[when]),
    );
    let (name, unit) = names[amount].split_at(names[amount].find('(').unwrap_or(names[amount].len()));
    let by_period = periods.iter().map(|period| format!("{} {period} {unit}", name.trim()).trim().to_owned());
    *headings = others
        .iter()
        .map(|&column| headings[column].clone())
        .chain(by_period.map(|name| Heading::new(&name)))
        .collect();
    Some(())
}
