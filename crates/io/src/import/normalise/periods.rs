//! Demands that are given for many times: gathered into lists, and brought down to one value where that is wanted.

use indexmap::{IndexMap, IndexSet};
use trunkline_core::contract::{Field, Part, Role, TableSpec};
use trunkline_core::table::Cell;

use super::links::{ends, terms};
use crate::import::Question;
use crate::import::draft::Draft;
use crate::import::frame::PERIOD_HEADINGS;
use crate::import::units::without_noise;
use crate::import::words::words;

/// A series that is longer than a day's hours may be wanted in short.
const HOURS_OF_A_DAY: usize = 24;
/// Rows that each have their own time, such as the day of their order, are no series.
const MIN_FILLED_SHARE: f64 = 0.25;

fn demands<'a>(draft: &Draft<'a>) -> Option<(&'a TableSpec, Vec<&'a Field>)> {
    let spec = draft.description.table_for(Part::Demands).filter(|spec| draft.is_new(spec.name))?;
    let is_given =
        |field: &&Field| field.role == Some(Role::Demand) && draft.table(spec.name).has_values(field.name);
    Some((spec, spec.columns.iter().filter(is_given).collect()))
}

/// Rows of one pair at different times must not be added up. A time that a pair has no row for has no traffic.
pub fn gather(draft: &mut Draft) -> Option<()> {
    let (spec, amounts) = demands(draft)?;
    let table = draft.table(spec.name);
    let is_time = |name: &&String| {
        spec.column(name).is_none()
            && words(name).iter().all(|word| {
                PERIOD_HEADINGS.contains(&word.as_str()) || ["of", "utc", "stamp"].contains(&word.as_str())
            })
    };
    let columns = Vec::from_iter(table.columns().iter().filter(is_time).cloned());
    let (mut times, mut pairs) = (IndexSet::new(), IndexMap::<_, Vec<(usize, usize)>>::new());
    for row in (0..table.len()).filter(|_| !columns.is_empty()) {
        let (time, _) = times
            .insert_full(Vec::from_iter(columns.iter().map(|column| table.cell(row, column).to_string())));
        pairs
            .entry((
                ends(table, row),
                terms(table, row),
                draft.id(spec.name, row),
                draft.sheet_of(spec.name, row),
            ))
            .or_default()
            .push((time, row));
    }
    let amount = |row: usize, field: &Field| match table.cell(row, field.name).items() {
        [only] => only.as_number().filter(|&value| value >= 0.0),
        _ => None,
    };
    let is_series = pairs.values().any(|rows| rows.iter().any(|&(time, _)| time != rows[0].0))
        && table.len() as f64 >= MIN_FILLED_SHARE * (times.len() * pairs.len()) as f64;
    // Rows with a mistake in them stay apart, so that it is reported where it is.
    if !is_series || !(0..table.len()).all(|row| amounts.iter().all(|field| amount(row, field).is_some())) {
        return None;
    }
    let list = |rows: &[(usize, usize)], field: &Field| {
        let mut list = vec![0.0; times.len()];
        rows.iter().for_each(|&(time, row)| list[time] += amount(row, field).unwrap_or(0.0));
        Cell::from(list)
    };
    let lists = Vec::from_iter(
        pairs
            .values()
            .flat_map(|rows| amounts.iter().map(move |field| (rows[0].1, field.name, list(rows, field)))),
    );
    let mut kept = vec![false; table.len()];
    for (row, name, list) in lists {
        kept[row] = true;
        draft.table_mut(spec.name).set(row, name, list);
    }
    draft.retain_rows(spec.name, &kept);
    columns.iter().for_each(|column| draft.table_mut(spec.name).move_column(column, None));
    draft.record_for(
        spec.name,
        format!("The rows of each pair are its {} periods, in the order of the file.", times.len()),
    );
    Some(())
}

pub fn reduce(draft: &mut Draft) -> Option<()> {
    let (spec, amounts) = demands(draft)?;
    for field in amounts {
        let table = draft.table(spec.name);
        let periods = (0..table.len())
            .filter_map(|row| Some(table.cell(row, field.name).as_list()?.len()))
            .max()
            .unwrap_or(0);
        if periods == 0 || (field.list && periods <= HOURS_OF_A_DAY) {
            continue;
        }
        let replies = [
            ("all", "Plan for each period"),
            ("peak", "The peak of each demand"),
            ("mean", "The mean of each demand"),
        ];
        let replies = &replies[usize::from(!field.list)..];
        let text = format!(
            "The demand is given for {periods} periods{}.",
            if field.list { "" } else { ", and this planner takes one figure" }
        );
        let question = Question::new("periods".to_owned(), text, replies.iter().copied());
        let (chosen, label) = if periods == 1 {
            replies[0]
        } else {
            replies[draft.ask(if field.list { question.offered() } else { question })]
        };
        if chosen == "all" {
            continue;
        }
        for row in 0..draft.table(spec.name).len() {
            let Some(items) = draft.table(spec.name).cell(row, field.name).as_list() else { continue };
            let values = items.iter().filter_map(Cell::as_number);
            let value = if chosen == "peak" {
                values.fold(0.0, f64::max)
            } else {
                without_noise(values.sum::<f64>() / items.len() as f64)
            };
            // A mistake takes the list's place, so that it is reported.
            let cell = items
                .iter()
                .find(|item| item.as_number().is_none_or(|value| value < 0.0))
                .cloned()
                .unwrap_or(value.into());
            draft.table_mut(spec.name).set(
                row,
                field.name,
                if field.list { vec![cell].into() } else { cell },
            );
        }
        if periods > 1 {
            draft.record_for(spec.name, format!("{label} over its {periods} periods was taken."));
        }
    }
    Some(())
}
