//! Lists by period, and the periods that they stand for.

use trunkline_core::contract::{FIRST_YEAR, Problem, Role, TableSpec, commonest};

use crate::import::draft::Draft;
use crate::import::taken::TakenSheet;

/// Names the odd rows, even if the first is one of them.
pub fn report_odd_lengths(draft: &mut Draft, spec: &TableSpec) {
    for field in spec.columns.iter().filter(|field| field.list && field.role == Some(Role::Demand)) {
        let table = draft.table(spec.name);
        let length =
            |row| Some((row, table.cell(row, field.name).as_list().filter(|items| !items.is_empty())?.len()));
        let lengths: Vec<(usize, usize)> = (0..table.len()).filter_map(length).collect();
        let Some(usual) = commonest(lengths.iter().map(|&(_, length)| length)) else { continue };
        for (row, length) in lengths.into_iter().filter(|&(_, length)| length != usual) {
            let message = format!("This list has {length} values, but the others have {usual}.");
            draft.report(Problem::in_cell(spec.name, row, field.name, message));
        }
    }
}

/// Columns headed 2026, 2027 and 2030 are the years 0, 1 and 4, for a planner that asks for them.
pub fn take_years(draft: &mut Draft) {
    const YEARS: &str = "years";
    let takes_offsets = draft.description.setting(YEARS).is_some_and(|field| !field.is_calendar_year());
    if !takes_offsets || draft.plan.settings.contains_key(YEARS) {
        return;
    }
    let years_of = |sheet: &TakenSheet| {
        let spec = draft.description.table(sheet.table.as_deref()?)?;
        let is_by_period = |name: &str| {
            spec.column(name).is_some_and(|field| field.list && field.role == Some(Role::Demand))
        };
        let headings = sheet.frame.headings.iter().zip(&sheet.columns).filter(|(_, name)| is_by_period(name));
        let is_year = |(stem, number): &(String, u64)| {
            *number > 1900 || ["fy", "year", "y", "yr", "jahr"].iter().any(|word| stem.ends_with(word))
        };
        let years: Vec<u64> = headings
            .map(|(heading, _)| Some(heading.numbered().filter(is_year)?.1))
            .collect::<Option<_>>()?;
        (years.len() > 1 && years.is_sorted()).then_some(years)
    };
    if let Some(years) = draft.sheets.iter().find_map(years_of) {
        if (1900..=2200).contains(&years[0]) {
            draft.plan.settings.entry(FIRST_YEAR.to_owned()).or_insert((years[0] as f64).into());
        }
        let offsets = years.iter().map(|year| (year - years[0]) as f64).collect();
        draft.assume_setting(
            YEARS,
            offsets,
            format!("They follow from the headings, with {} as year 0.", years[0]),
        );
    }
}
