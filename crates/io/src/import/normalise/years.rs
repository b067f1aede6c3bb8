//! Demand that is given year by year, or with its own rate of growth.

use trunkline_core::contract::{FIRST_YEAR, Field, Part, Problem, Role, TableSpec, shorten};
use trunkline_core::table::Cell;
use trunkline_run::order::Order;

use crate::import::Question;
use crate::import::draft::Draft;
use crate::import::guessing::Heading;
use crate::import::reading::{Entry, Reader};
use crate::import::taken::TakenSheet;
use crate::import::units::{Dimension, Measure, without_noise};
use crate::import::words::words;

pub const YEARS: &str = "years";
/// A planner with this setting has calendar years, and demand that grows from the first at one rate.
pub const YEARLY_GROWTH: &str = "yearly_growth";
/// A forecast that is this close to one rate was rounded from it.
const ROUNDING: f64 = 0.01;

pub fn take(draft: &mut Draft) {
    let mut headed = None;
    for sheet in (0..draft.sheets.len()).rev() {
        if let Some((spec, field, years)) = years_of(draft, &draft.sheets[sheet]) {
            headed = Some((spec, field, put_in_order(draft, sheet, [spec.name, field.name], &years)));
        }
    }
    match (headed.or_else(|| listed_by_stated_years(draft)), draft.description.setting(YEARLY_GROWTH)) {
        (Some((spec, field, years)), Some(_)) => take_forecast(draft, spec, field, &years),
        (Some((.., years)), None) => take_offsets(draft, &years),
        (None, Some(growth)) => _ = take_rates(draft, growth),
        (None, None) => {}
    }
}

/// Those that head a list of demand.
fn years_of<'a>(draft: &Draft<'a>, sheet: &TakenSheet) -> Option<(&'a TableSpec, &'a Field, Vec<f64>)> {
    let spec = draft.description.table(sheet.table.as_deref().filter(|_| !sheet.is_ours)?)?;
    let is_by_period = |field: &&Field| {
        field.list && field.role == Some(Role::Demand) && sheet.column_of(field.name).is_some()
    };
    let field = spec.columns.iter().find(is_by_period)?;
    let headings = sheet.frame.headings.iter().zip(&sheet.columns).filter(|(_, name)| *name == field.name);
    let is_year = |(stem, number): &(String, u64)| {
        *number > 1900 || ["fy", "year", "y", "yr", "jahr"].iter().any(|word| stem.ends_with(word))
    };
    let years: Vec<f64> = headings
        .map(|(heading, _)| Some(heading.numbered().filter(is_year)?.1 as f64))
        .collect::<Option<_>>()?;
    let are_distinct = (1..years.len()).all(|place| !years[..place].contains(&years[place]));
    (years.len() > 1 && are_distinct).then_some((spec, field, years))
}

/// Some sheets have the latest year first. Returns the years in order too.
fn put_in_order(draft: &mut Draft, sheet: usize, [table, column]: [&str; 2], years: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..years.len());
    order.order_by(|&a, &b| years[a].total_cmp(&years[b]));
    for row in 0..draft.table(table).len() {
        let is_its_own = draft.sources_of(table, row).iter().any(|source| source.sheet == sheet);
        if let Some(list) = draft
            .table(table)
            .cell(row, column)
            .as_list()
            .filter(|list| is_its_own && list.len() == years.len())
        {
            let ordered = order.iter().map(|&place| list[place].clone()).collect();
            draft.table_mut(table).set(row, column, ordered);
        }
    }
    order.into_iter().map(|place| years[place]).collect()
}

/// Lists in single cells, with a value for each of the plan's calendar years.
fn listed_by_stated_years<'a>(draft: &Draft<'a>) -> Option<(&'a TableSpec, &'a Field, Vec<f64>)> {
    draft.description.setting(YEARLY_GROWTH)?;
    let spec = draft.description.table_for(Part::Demands).filter(|spec| draft.is_new(spec.name))?;
    let field = spec.columns.iter().find(|field| field.list && field.role == Some(Role::Demand))?;
    let years = Vec::from_iter(draft.plan.settings.get(YEARS)?.items().iter().filter_map(Cell::as_number));
    let has_headings = draft
        .foreign_sheets(spec.name)
        .any(|sheet| sheet.columns.iter().filter(|name| *name == field.name).count() > 1);
    let fits = years.len() > 1
        && years.is_sorted_by(|a, b| a < b)
        && draft.table(spec.name).cell(0, field.name).items().len() == years.len();
    (fits && !has_headings).then_some((spec, field, years))
}

fn is_calendar(year: f64) -> bool {
    (1900.0..=2200.0).contains(&year)
}

/// Columns headed 2026, 2027 and 2030 are the years 0, 1 and 4, for a planner that asks for them.
fn take_offsets(draft: &mut Draft, years: &[f64]) {
    if draft.description.setting(YEARS).is_none() || draft.plan.settings.contains_key(YEARS) {
        return;
    }
    if is_calendar(years[0]) {
        draft.plan.settings.entry(FIRST_YEAR.to_owned()).or_insert(years[0].into());
    }
    let text = format!("They follow from the headings, with {} as year 0.", years[0]);
    draft.assume_setting(YEARS, years.iter().map(|year| year - years[0]).collect(), text);
}

/// The lists become the first year's demand and a rate, or else periods of one year.
fn take_forecast(draft: &mut Draft, spec: &TableSpec, field: &Field, headed: &[f64]) {
    let table = draft.table(spec.name);
    let numbers = |row: usize| {
        let list = table.cell(row, field.name).as_list().filter(|list| list.len() == headed.len())?;
        let numbers = list.iter().map(|item| item.as_number().filter(|&amount| amount >= 0.0));
        Some((row, numbers.collect::<Option<Vec<f64>>>()?))
    };
    let new_rows = Vec::from_iter((0..table.len()).filter(|&row| draft.sheet_of(spec.name, row).is_some()));
    // A list with a mistake in it stays, and so do the others, so that only the mistake is reported.
    let Some(lists) =
        new_rows.into_iter().map(numbers).collect::<Option<Vec<_>>>().filter(|lists| !lists.is_empty())
    else {
        return;
    };
    let setting = |name| draft.description.value_in(&draft.plan, name);
    let stated_years = Vec::from_iter(setting(YEARS).items().iter().filter_map(Cell::as_number));
    let stated_rate = setting(YEARLY_GROWTH).as_number().filter(|&rate| rate > 0.0);
    let first = [stated_years.first().copied(), setting(FIRST_YEAR).as_number()].into_iter().flatten().next();
    // "Year 1" is the plan's first year, if it has one.
    let Some(shift) = is_calendar(headed[0]).then_some(0.0).or(first.map(|first| first - headed[0])) else {
        let text = "Its years were read as periods, which all must be carried at once. To plan orders by year, give first_year with the import.";
        return draft.note(Problem::in_table(spec.name, text));
    };
    let years = Vec::from_iter(headed.iter().map(|year| year + shift));

    let rate = stated_rate.unwrap_or_else(|| rate_of_totals(&lists, &years));
    let start = stated_years.first().copied().unwrap_or(years[0]);
    let factors = Vec::from_iter(years.iter().map(|year| libm::pow(1.0 + rate, year - start)));
    let cover = |list: &[f64]| {
        let least = list.iter().zip(&factors).map(|(amount, factor)| amount / factor).fold(0.0, f64::max);
        // Or else 200 would become 200.03, and need a third module of 100.
        Some(list[0] / factors[0]).filter(|first| least <= first * (1.0 + ROUNDING)).unwrap_or(least)
    };
    let planned: f64 = lists.iter().map(|(_, list)| cover(list)).sum::<f64>() * factors.iter().sum::<f64>();
    let excess = (planned / lists.iter().flat_map(|(_, list)| list).sum::<f64>() - 1.0).max(0.0);
    let [per_cent, over] = [rate, excess].map(|share| (1000.0 * share).round() / 10.0);

    let text = format!(
        "Demand is given for each year from {} to {}. A plan with years has one rate of growth for all.",
        years[0],
        years[years.len() - 1]
    );
    let replies = [
        (
            "growth".to_owned(),
            format!(
                "Order by year, at {per_cent}% a year: every forecast is met to within 1%, and {over}% more is planned for"
            ),
        ),
        ("periods".to_owned(), "Order all at once, for the forecasts as they stand".to_owned()),
    ];
    let question = Question::new(YEARS.to_owned(), text, replies);
    if draft.ask(if excess <= ROUNDING { question.offered() } else { question }) == 1 {
        for name in [YEARS, YEARLY_GROWTH] {
            draft.plan.settings.shift_remove(name);
        }
        if years.windows(2).all(|pair| pair[1] == pair[0] + 1.0) {
            draft.plan.give(FIRST_YEAR, years[0].into());
        }
        return;
    }
    for (row, list) in &lists {
        draft.table_mut(spec.name).set(*row, field.name, vec![rounded_up(cover(list))].into());
    }
    draft.plan.settings.shift_remove(FIRST_YEAR);
    if stated_years.is_empty() {
        draft.plan.give(YEARS, years.into());
    }
    if stated_rate.is_none() {
        draft.assume_setting(
            YEARLY_GROWTH,
            rate.into(),
            "It is the rate at which the forecasts grow in all.".to_owned(),
        );
    }
    let text = format!(
        "Each is the least in {start} that meets its forecast in every year to within 1%, at {per_cent}% a year. In all, that is {over}% above the forecasts."
    );
    draft.record_for(spec.name, text);
}

/// From the first year with any demand to the last year, to a tenth of a per cent.
fn rate_of_totals(lists: &[(usize, Vec<f64>)], years: &[f64]) -> f64 {
    let (total, last) =
        (|year: usize| lists.iter().map(|(_, list)| list[year]).sum::<f64>(), years.len() - 1);
    let factor = |first: usize| libm::pow(total(last) / total(first), (years[last] - years[first]).recip());
    let rate = (0..last).find(|&year| total(year) > 0.0).map_or(0.0, |first| factor(first) - 1.0);
    (1e3 * rate.max(0.0)).round() / 1e3
}

fn rounded_up(amount: f64) -> f64 {
    shorten(without_noise(amount), f64::ceil)
}

/// A column of the demands such as "Growth (%/year)" or "CAGR".
fn take_rates(draft: &mut Draft, growth: &Field) -> Option<()> {
    let spec = draft.description.table_for(Part::Demands).filter(|spec| draft.is_new(spec.name))?;
    let table = draft.table(spec.name);
    let is_growth =
        |name: &&String| words(name).iter().any(|word| ["growth", "cagr"].contains(&word.as_str()));
    let name = table.columns().iter().find(is_growth)?.clone();
    let stated = Heading::new(&name).measure.get(Dimension::Scale).map_or(Measure::NONE, Measure::from);
    let entries = Vec::from_iter(
        (0..table.len()).map(|row| Entry { stated: &stated, ..Entry::bare(table.cell(row, &name)) }),
    );
    let cells = Reader::new(&mut draft.units.clone()).column(growth, &entries);
    let rates = Vec::from_iter(cells.iter().filter_map(Cell::as_number));
    let [least, most] = [f64::min, f64::max].map(|pick| rates.iter().copied().reduce(pick));
    let (least, most) = (least?, most?);
    if draft.plan.settings.contains_key(YEARLY_GROWTH) {
        draft.note(Problem::in_table(
            spec.name,
            format!("\"{name}\" is not used, since the plan has its {YEARLY_GROWTH}."),
        ));
        return None;
    }
    let mean = (1e4 * rates.iter().sum::<f64>() / rates.len() as f64).round() / 1e4;
    let shown = |rate: f64| format!("{}% a year", without_noise(100.0 * rate));
    let choices = [
        ("highest", "The highest", Some(most)),
        ("mean", "Their mean", Some(mean)),
        ("none", "No growth", None),
    ];
    let choices = Vec::from_iter(choices.into_iter().filter(|&(value, ..)| value != "mean" || least < most));
    let replies = choices.iter().map(|&(value, label, rate)| {
        (value.to_owned(), rate.map_or(label.to_owned(), |rate| format!("{label}: {}", shown(rate))))
    });
    let text =
        format!("Each demand has its own \"{name}\", and a plan has one rate for all. Which should it be?");
    let rate = choices[draft.ask(Question::new(YEARLY_GROWTH.to_owned(), text, replies))].2?;
    draft.assume_setting(YEARLY_GROWTH, rate.into(), format!("It is taken from the demands' \"{name}\"."));
    Some(())
}
