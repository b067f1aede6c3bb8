//! Settles the unit of each column before it is read, and asks where the files leave one open.

use std::ops::Range;

use trunkline_core::contract::{Field, Kind, Problem, Quantity, Role, TableSpec};
use trunkline_run::order::Order;

use super::Question;
use super::columns::{field_of, steps_for};
use super::draft::Draft;
use super::frame::is_blank;
use super::guessing::Heading;
use super::reading::number_in;
use super::taken::TakenSheet;
use super::units::{Dimension, Family, Measure, Phrase, Term, fits, is_measured, measure_of};
use super::words::{key, words};
use crate::projection::CoordinateSystem;

const UNIT_HEADINGS: [&str; 7] = ["unit", "units", "uom", "einheit", "currency", "ccy", "wahrung"];
const CELLS_TRIED: usize = 50;
/// Each in months.
const HORIZONS: [(&str, &str, f64); 4] =
    [("1y", "1 year", 12.0), ("3y", "3 years", 36.0), ("5y", "5 years", 60.0), ("10y", "10 years", 120.0)];

/// The columns of a sheet that give one field with numbers. Only a list has several.
struct Amounts<'a> {
    sheet: usize,
    columns: Vec<usize>,
    spec: &'a TableSpec,
    field: &'a Field,
}

impl Amounts<'_> {
    fn unit(&self, draft: &Draft) -> Measure {
        draft.sheets[self.sheet].unit_of(self.columns[0], self.field)
    }

    fn heading<'d>(&self, draft: &'d Draft) -> &'d Heading {
        &draft.sheets[self.sheet].frame.headings[self.columns[0]]
    }

    fn change(&self, draft: &mut Draft, change: impl Fn(Measure) -> Measure) {
        let measures = &mut draft.sheets[self.sheet].measures;
        self.columns.iter().for_each(|&column| measures[column] = change(measures[column]));
    }

    fn question(&self, draft: &Draft) -> [String; 2] {
        question_on(&draft.sheets[self.sheet], self.columns[0])
    }
}

/// The key of the question on a column's unit, and the column's name at the start of a sentence.
pub fn question_on(sheet: &TakenSheet, column: usize) -> [String; 2] {
    let (sheet, heading) = (&sheet.frame.sheet, &sheet.frame.headings[column].text);
    [
        format!("unit:{}:{heading}", sheet.short_name()),
        format!("The column \"{heading}\" of {}", sheet.title()),
    ]
}

pub fn settle(draft: &mut Draft, sheets: Range<usize>) {
    let mut all: Vec<Amounts> = sheets.clone().flat_map(|sheet| amounts_of(draft, sheet)).collect();
    all.order_by_key(|amounts| {
        draft.description.tables.iter().position(|spec| spec.name == amounts.spec.name)
    });
    all.iter().for_each(|amounts| state(draft, amounts));
    sheets.clone().for_each(|sheet| find_unit_columns(draft, sheet, &all));
    if draft.sheets[sheets].iter().any(|sheet| {
        sheet.table.is_some() && sheet.frame.sheet.records.is_some_and(|records| records.was_projected)
    }) {
        draft.units.length.get_or_insert(Term::METRE);
    }
    let has_capacity_unit = draft.units.capacity.is_some();
    ask_about_recurring_prices(draft, &all);
    // The plan counts as its amounts do, and its prices follow.
    all.order_by_key(|amounts| amounts.field.unit.quantity == Quantity::Money);
    all.retain(|amounts| is_convertible(draft, amounts));
    if !has_capacity_unit {
        ask_about_bare_capacities(draft, &all);
    }
    all.iter().for_each(|amounts| ask_about_scale(draft, amounts));
}

fn amounts_of<'a>(draft: &Draft<'a>, index: usize) -> Vec<Amounts<'a>> {
    let (sheet, mut all) = (&draft.sheets[index], Vec::<Amounts>::new());
    let Some(spec) = sheet.table.as_deref().and_then(|table| draft.description.table(table)) else {
        return all;
    };
    for column in 0..sheet.columns.len() {
        let Some(field) =
            field_of(draft, sheet, column).filter(|field| matches!(field.kind, Kind::Number { .. }))
        else {
            continue;
        };
        match all.iter_mut().find(|amounts| sheet.columns[amounts.columns[0]] == sheet.columns[column]) {
            Some(amounts) => amounts.columns.push(column),
            None => all.push(Amounts { sheet: index, columns: vec![column], spec, field }),
        }
    }
    all
}

/// Our own names state no unit but the field's, even if they are such as "circuits_per_ds1".
pub fn unit_in(heading: &Heading, field: &Field) -> Measure {
    let is_ours = [field.name, field.label].into_iter().any(|name| key(name) == key(&heading.text));
    let signs = [Dimension::Scale, Dimension::Money]
        .into_iter()
        .filter_map(|dimension| heading.measure.get(dimension));
    if is_ours { signs.fold(Measure::NONE, Measure::with) } else { heading.measure }
}

/// The user's word counts first, then the heading's, and then a title's.
fn state(draft: &mut Draft, amounts: &Amounts) {
    let (field, overrides) = (amounts.field, draft.overrides());
    let sheet = &draft.sheets[amounts.sheet];
    if let Some(text) = amounts.columns.iter().find_map(|&column| overrides.unit(&sheet.frame, column)) {
        return state_as_given(draft, amounts, text);
    }
    let wanted = measure_of(field);
    let suits = |unit: &&Measure| {
        let is_of_its_kind = unit.terms().any(|term| !term.divides && wanted.above(term.dimension).is_some());
        is_of_its_kind && fits(unit, field) && field.role != Some(Role::Position)
    };
    let title = sheet.frame.title_units.iter().find(suits).copied();
    let own = |column: usize| {
        let (heading, unit) = (&sheet.frame.headings[column], unit_in(&sheet.frame.headings[column], field));
        if amounts.columns.len() > 1 && heading.is_numbered_carrier() {
            unit.without(Dimension::Capacity)
        } else {
            unit
        }
    };
    let own = Vec::from_iter(amounts.columns.iter().map(|&column| own(column)));
    // "Year 1 (Gbit/s)" speaks for the years after it, and a heading with a unit of its own needs no title.
    let has_own = own[0].terms().any(|term| {
        !term.divides && term.dimension != Dimension::Money && wanted.above(term.dimension).is_some()
    });
    let title = title.filter(|_| !has_own);
    let context = own[0].within(&title.unwrap_or_default());
    if let Some(title) = title.filter(|_| context != own[0]) {
        let note = Problem::general(format!("It was read in {title}, as the title says."));
        draft.notes.push(note.at(sheet.frame.origin(None, Some(amounts.columns[0]))));
    }
    for (&column, own) in amounts.columns.iter().zip(own) {
        draft.sheets[amounts.sheet].measures[column] =
            if own.is_empty() || column == amounts.columns[0] { context } else { own };
    }
}

/// A position's unit may be its coordinate system, which is applied later.
fn state_as_given(draft: &mut Draft, amounts: &Amounts, text: &str) {
    let is_system = amounts.field.role == Some(Role::Position) && CoordinateSystem::named(text).is_ok();
    let unit = Measure::named(text).or((is_system || text.trim().is_empty()).then_some(Measure::NONE));
    if unit.is_none() {
        let message = format!(
            "\"{text}\" is no unit that Trunkline knows. Write one such as km, Gbit/s, DS1, % or k€ per km."
        );
        draft.report(
            Problem::general(message)
                .at(draft.sheets[amounts.sheet].frame.origin(None, Some(amounts.columns[0]))),
        );
    }
    amounts.change(draft, |_| unit.unwrap_or_default());
    // It is what the numbers mean as they are shown.
    for row in &mut draft.sheets[amounts.sheet].frame.rows {
        for &column in &amounts.columns {
            if let Some((value, format)) = row.cell(column).as_number().zip(row.style(column).format.clone())
            {
                row.cells[column] = (value * format.scale).into();
                row.style_mut(column).format = None;
            }
        }
    }
}

/// A column may give the unit or the currency of each row.
fn find_unit_columns(draft: &mut Draft, index: usize, all: &[Amounts]) {
    for column in 0..draft.sheets[index].columns.len() {
        let (sheet, frame) = (&draft.sheets[index], &draft.sheets[index].frame);
        let says_unit = words(&frame.headings[column].text)
            .last()
            .is_some_and(|word| UNIT_HEADINGS.contains(&word.as_str()));
        let first = says_unit.then(|| Measure::named(frame.filled(column).next()?.as_text()?)).flatten();
        let Some(unit) = first.filter(|_| field_of(draft, sheet, column).is_none()) else { continue };
        let takes = |amounts: &&Amounts| {
            amounts.sheet == index
                && draft.overrides().unit(frame, amounts.columns[0]).is_none()
                && amounts.field.role != Some(Role::Position)
                && is_measured(amounts.field)
                && fits(&unit, amounts.field)
        };
        let mut takers = Vec::from_iter(all.iter().filter(takes));
        let is_price = unit.above(Dimension::Money).is_some();
        takers.retain(|amounts| is_price == (amounts.field.unit.quantity == Quantity::Money));
        // "Demand unit" speaks of "Demand", and a bare "Unit" of all that it fits and that state none.
        let own = words(&frame.headings[column].text);
        let subject = own[..own.len() - 1].concat();
        let states_one = |amounts: &Amounts| {
            unit.terms().any(|term| sheet.measures[amounts.columns[0]].get(term.dimension).is_some())
        };
        takers.retain(|amounts| {
            if subject.is_empty() {
                !states_one(amounts)
            } else {
                key(&amounts.heading(draft).text) == subject
            }
        });
        let takers = Vec::from_iter(takers.iter().flat_map(|amounts| &amounts.columns).copied());
        let is_unknown = |row: &usize| {
            !takers.is_empty()
                && !is_blank(frame.rows[*row].cell(column))
                && Measure::named(&frame.rows[*row].cell(column).to_string()).is_none()
        };
        let unknown = (0..frame.rows.len()).filter(is_unknown).take(CELLS_TRIED).map(|row| {
            Problem::general(format!("\"{}\" is no unit that Trunkline knows.", frame.rows[row].cell(column)))
                .at(frame.origin(Some(row), Some(column)))
        });
        Vec::from_iter(unknown).into_iter().for_each(|problem| draft.report(problem));
        // Of two such columns, each has the numbers just before it.
        for taker in takers {
            let own = &mut draft.sheets[index].unit_columns[taker];
            *own = own.filter(|&earlier| earlier > taker).or(Some(column));
        }
    }
}

/// A price per month and one that is paid once can only be added over some span.
fn ask_about_recurring_prices(draft: &mut Draft, all: &[Amounts]) {
    let is_open = |amounts: &&Amounts| {
        amounts.field.unit.quantity == Quantity::Money
            && measure_of(amounts.field).get(Dimension::Period).is_none()
    };
    let period = |amounts: &Amounts| amounts.unit(draft).get(Dimension::Period);
    let recurring = all.iter().filter(is_open).find_map(|amounts| Some((amounts, period(amounts)?)));
    let Some(((recurring, period), other)) =
        recurring.zip(all.iter().filter(is_open).find(|amounts| period(amounts).is_none()))
    else {
        return;
    };
    let text = format!(
        "\"{}\" is paid per {}, but \"{}\" does not say how often. If that is paid once, over how long do the others count?",
        recurring.heading(draft).text,
        period.name,
        other.heading(draft).text
    );
    let same = ("same".to_owned(), format!("All prices are per {}", period.name));
    let horizons = HORIZONS
        .map(|(value, span, _)| (value.to_owned(), format!("It is paid once; count {span} of the others")));
    if let Some(chosen) = draft
        .ask(Question::new("recurring".to_owned(), text, [same].into_iter().chain(horizons)))
        .checked_sub(1)
    {
        let (_, span, months) = HORIZONS[chosen];
        draft.units.period = Some(Term::new(span, Dimension::Period, months));
        draft.record_for(
            recurring.spec.name,
            format!("Prices that recur are summed over {span}, with no interest."),
        );
    }
}

/// Returns false if the column is not to be read after all.
fn is_convertible(draft: &mut Draft, amounts: &Amounts) -> bool {
    let (field, [key, subject]) = (amounts.field, amounts.question(draft));
    let (sheet, unit) = (&draft.sheets[amounts.sheet], amounts.unit(draft));
    let origin = sheet.frame.origin(None, Some(amounts.columns[0]));
    let currency = sheet.measures[amounts.columns[0]].above(Dimension::Money);
    if let Some((own, other)) =
        currency.and_then(|own| Some((own.name, draft.units.other_currency(own.name)?)))
    {
        let message = format!(
            "This is in {own}, and another price is in {other}. A plan has one currency, so give this column's unit as what one {own} is worth, such as \"0.9 {other}\"."
        );
        draft.report(Problem::general(message).at(origin));
        amounts.change(draft, |unit| unit.without(Dimension::Money));
        return true;
    }
    if field.role == Some(Role::Position) && !is_measured(field) {
        return true;
    }
    let (stated, unknown) = (sheet.measures[amounts.columns[0]], unknown_unit(draft, amounts));
    // A unit in a cell is that cell's own matter. It only counts here as the first of its kind.
    let mut trial = draft.units.clone();
    let cause = trial.conversion(&stated, field).and_then(|conversion| match conversion.deferred {
        Some(step) if !steps_for(amounts.spec).contains(&step) => Err(step.refusal(field)),
        _ => Ok(()),
    });
    let doubt = match (cause, unknown) {
        (Err(cause), _) => format!("{subject} is in {stated}, but {cause}."),
        (_, Some(words)) => format!("{subject} states \"{words}\", which is no unit that Trunkline knows."),
        (Ok(()), None) => {
            let is_typed = stated.get(Dimension::Capacity).is_none();
            let first = unit
                .get(Dimension::Capacity)
                .filter(|_| is_typed)
                .map_or(unit, |term| unit.with(Term { count: 1.0, ..term }));
            _ = draft.units.conversion(&first, field);
            return true;
        }
    };
    let replies = [("skip", "Leave the column unused"), ("as-is", "Take the numbers as they stand")];
    if draft.choose(key, format!("{doubt} Give its unit, or say what to do with it."), replies) == "as-is" {
        amounts.change(draft, |unit| if fits(&unit, field) { unit } else { Measure::NONE });
        return true;
    }
    let sheet = &mut draft.sheets[amounts.sheet];
    amounts.columns.iter().for_each(|&column| {
        sheet.columns[column] = format!("{} (as given)", sheet.frame.headings[column].text)
    });
    false
}

/// The words that stand where a unit should, in the heading or in the number format.
fn unknown_unit(draft: &Draft, amounts: &Amounts) -> Option<String> {
    let (field, frame) = (amounts.field, &draft.sheets[amounts.sheet].frame);
    if !is_measured(field) || draft.overrides().unit(frame, amounts.columns[0]).is_some() {
        return None;
    }
    let mut heading = amounts.heading(draft).clone();
    let formats =
        frame.rows.iter().take(CELLS_TRIED).filter_map(|row| row.style(amounts.columns[0]).format.as_ref());
    heading.remarks.extend(
        formats
            .map(|format| Phrase::of_units(&format.unit).unknown)
            .find(|words| !words.is_empty())
            .into_iter()
            .flatten(),
    );
    let plans = draft.description.value_in(&draft.plan, "capacity_unit");
    let known = [words_of(field), words(&plans.to_string())].concat();
    let is_system = field.role == Some(Role::Position) && heading.text.to_uppercase().contains("EPSG");
    (!is_system && !heading.has_only_plain_remarks(&known)).then(|| heading.remarks.join(" "))
}

/// Those that may stand beside a field's unit, and say nothing new.
pub fn words_of(field: &Field) -> Vec<String> {
    let share = if field.unit.quantity == Quantity::Share { "share ratio" } else { "factor" };
    words(&format!("{} {} {} {share}", field.name, field.label, field.unit.suffix))
}

/// Where the files count in one unit, a capacity that states none is in that. Where they have several, it is open.
fn ask_about_bare_capacities(draft: &mut Draft, all: &[Amounts]) {
    let has_capacity = |amounts: &&Amounts| {
        measure_of(amounts.field).get(Dimension::Capacity).is_some_and(|own| own.family == Family::Generic)
    };
    let stated = |amounts: &Amounts| {
        amounts.unit(draft).get(Dimension::Capacity).filter(|term| term.family != Family::Generic)
    };
    let written = all.iter().filter(has_capacity).filter(|amounts| !amounts.heading(draft).is_implied);
    let written = written.filter_map(|amounts| {
        let is_typed =
            draft.sheets[amounts.sheet].measures[amounts.columns[0]].get(Dimension::Capacity).is_none();
        stated(amounts).map(|term| Term {
            count: if is_typed { 1.0 } else { term.count },
            divides: false,
            ..term
        })
    });
    let mut units: Vec<Term> = Vec::new();
    for unit in draft.units.capacity.into_iter().chain(written.filter(|term| term.family != Family::Erlangs))
    {
        units.extend(Some(unit).filter(|unit| units.iter().all(|other| other.total() != unit.total())));
    }
    let bare = Vec::from_iter(all.iter().filter(has_capacity).filter(|amounts| stated(amounts).is_none()));
    for amounts in bare.into_iter().filter(|_| units.len() > 1) {
        let ([key, subject], divides) =
            (amounts.question(draft), amounts.field.unit.quantity == Quantity::Money);
        let text = format!(
            "{subject} does not say {}, and the files have several units.",
            if divides { "what amount it is the price of" } else { "its unit" }
        );
        let replies =
            units.iter().map(|unit| (unit.label(), Measure::from(Term { divides, ..*unit }).to_string()));
        let chosen = units[draft.ask(Question::new(key, text, replies))];
        amounts.change(draft, |unit| unit.with(Term { divides, ..chosen }));
    }
}

/// Shares that look like fractions under a heading of per cent, and a title that speaks of thousands.
fn ask_about_scale(draft: &mut Draft, amounts: &Amounts) {
    let (field, [key, subject]) = (amounts.field, amounts.question(draft));
    let (sheet, column) = (&draft.sheets[amounts.sheet], amounts.columns[0]);
    if draft.overrides().unit(&sheet.frame, column).is_some() {
        return;
    }
    let stated = sheet.measures[column];
    if field.unit.quantity == Quantity::Share {
        let entries = || {
            (0..sheet.frame.rows.len())
                .map(|row| sheet.entry(row, column))
                .filter(|entry| !is_blank(entry.cell))
        };
        let is_plain = entries().all(|entry| entry.format.is_none() && !entry.cell.to_string().contains('%'));
        let values = Vec::from_iter(entries().filter_map(|entry| number_in(entry.cell)));
        if is_plain
            && values.iter().all(|&value| value <= 1.0)
            && values.iter().any(|value| value.fract() != 0.0)
        {
            let unit = ask_if_per_cent(draft, stated, field, key, &subject);
            amounts.change(draft, |_| unit);
        }
        return;
    }
    let bare_scale = |unit: &Measure| {
        unit.above(Dimension::Scale).filter(|term| unit.terms().count() == 1 && term.total() > 1.0)
    };
    let is_sum = field.unit.quantity == Quantity::Money || field.role == Some(Role::Demand);
    if let Some(scale) = sheet
        .frame
        .title_units
        .iter()
        .find_map(bare_scale)
        .filter(|_| is_sum && amounts.unit(draft).get(Dimension::Scale).is_none())
    {
        let text = format!("{subject} stands under a title that speaks of {}s. Is it in those?", scale.name);
        if draft.choose(key, text, [("yes", "Yes"), ("no", "No")]) == "yes" {
            amounts.change(draft, |unit| unit.with(scale));
        }
    }
}

/// For values of at most 1. `subject` starts the sentence.
pub fn ask_if_per_cent(
    draft: &mut Draft,
    stated: Measure,
    field: &Field,
    key: String,
    subject: &str,
) -> Measure {
    if field.unit.quantity != Quantity::Share || stated.above(Dimension::Scale) != Some(Term::PER_CENT) {
        return stated;
    }
    let text = format!("{subject} is said to be in per cent, but looks like a fraction. What is 0.5 there?");
    match draft.choose(key, text, [("fraction", "50%"), ("%", "0.5%")]) {
        "fraction" => stated.with(Term::new("fraction", Dimension::Scale, 1.0)),
        _ => stated,
    }
}
