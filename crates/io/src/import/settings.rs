//! Settings from a sheet of names and values, or from text.

use trunkline_core::contract::{Description, Field, Plan, Problem, Quantity, Unit};
use trunkline_core::table::Cell;
use trunkline_run::order::Order;

use super::Question;
use super::draft::Draft;
use super::frame::{Hidden, is_blank};
use super::guessing::Heading;
use super::guessing::vocabulary::settings_called;
use super::normalise::years::{YEARLY_GROWTH, YEARS};
use super::reading::{DecimalMark, Entry, Reader, number_in};
use super::stated_units::{ask_if_per_cent, unit_in, words_of};
use super::units::{Dimension, Measure, PlanUnits, Term, is_measured};
use super::words::{key, words};
use crate::formats::{Sheet, SheetRow};

const SHEET_NAMES: [&str; 4] = ["settings", "parameters", "params", "options"];
const SMALLEST_LARGE_SHARE: f64 = 0.05;
const FIRST_HEADINGS: [&str; 4] = ["setting", "parameter", "name", "key"];

pub fn holds_settings(sheet: &Sheet, description: &Description) -> bool {
    let name = key(sheet.short_name());
    let named = sheet
        .rows
        .iter()
        .take(description.settings.len())
        .filter(|row| field_of(row.cell(first_column(row)), description).is_some());
    let count = named.count();
    sheet.records.is_none()
        && !sheet.is_hidden
        && (name == SHEET_NAMES[0]
            || (count > 0 && SHEET_NAMES.iter().any(|known| name.ends_with(known)))
            || (count >= 2 && 2 * count > sheet.rows.len()))
}

fn first_column(row: &SheetRow) -> usize {
    row.cells.iter().position(|cell| !is_blank(cell)).unwrap_or(0)
}

fn field_of<'a>(name: &Cell, description: &'a Description) -> Option<&'a Field> {
    let heading = Heading::new(name.as_text()?);
    let named = description
        .setting(&heading.text)
        .or_else(|| description.settings.iter().find(|field| heading.is_named(field)));
    let called = settings_called(&words(&heading.text)).find_map(|name| description.setting(name));
    // "Traffic growth per year" has the label of the plain factor, with a unit.
    named.filter(|field| field.name != "growth" || called.is_none()).or(called)
}

/// The columns beside the names and the values.
struct Beside {
    unit: Option<usize>,
    /// Only our own sheet has it.
    default: Option<usize>,
}

/// A row without a value is a title, or leaves its setting at the default.
pub fn read_sheet(draft: &mut Draft, sheet: &Sheet) {
    let name_in = |row: &SheetRow| key(&row.cell(first_column(row)).to_string());
    let is_header = |row: &SheetRow| FIRST_HEADINGS.contains(&name_in(row).as_str());
    let header = sheet.rows.iter().find(|row| is_header(row));
    let column_headed = |names: &[&str]| {
        header?.cells.iter().position(|cell| names.contains(&key(&cell.to_string()).as_str()))
    };
    let beside = Beside { unit: column_headed(&["unit", "units"]), default: column_headed(&["default"]) };
    let mut rows = Vec::from_iter(sheet.rows.iter().filter(|row| !is_header(row)).cloned());
    for row in &rows {
        note_changed_default(draft, sheet, row, &beside);
    }
    rows.retain(|row| !is_blank(row.cell(first_column(row) + 1)));
    let mut hidden = Hidden::new(sheet, draft.overrides(), beside.default.is_some());
    hidden.sift_rows(&mut rows);
    hidden.ask(draft, sheet);
    // The units come first, since other values may be converted to them.
    rows.order_by_key(|row| {
        !names_a_unit(field_of(row.cell(first_column(row)), draft.description).map_or("", |field| field.name))
    });
    rows.iter().for_each(|row| read_row(draft, sheet, row, &beside));
}

fn names_a_unit(setting: &str) -> bool {
    ["units", "currency", "capacity_unit"].contains(&setting)
}

/// Our sheet may show a value that is stored in miles in another unit, which its unit column then names.
fn distance_in(unit: &str, field: &Field) -> Option<Term> {
    let words = Vec::from_iter(unit.split(' '));
    let is_named = |term: &Term| match field.unit.suffix {
        "mi" => unit == term.name,
        suffix => {
            suffix.contains(" mile")
                && words.windows(2).any(|pair| ["per", "and"].contains(&pair[0]) && pair[1] == term.name)
        }
    };
    let term = [Term::KILOMETRE, Term::METRE].into_iter().find(is_named)?;
    Some(Term { divides: field.unit.suffix != "mi", ..term })
}

fn note_changed_default(draft: &mut Draft, sheet: &Sheet, row: &SheetRow, beside: &Beside) {
    let column = first_column(row);
    let shown = beside.default.and_then(|column| row.cell(column).as_number());
    if let Some(field) = field_of(row.cell(column), draft.description)
        && shown.is_some_and(|shown| Some(shown) != field.default.as_number())
        && is_blank(row.cell(column + 1))
    {
        let note = format!("The default column is not read. To change {}, fill in its value.", field.name);
        draft.notes.push(Problem::general(note).at(sheet.origin(Some(row.number), None)));
    }
}

fn read_row(draft: &mut Draft, sheet: &Sheet, row: &SheetRow, beside: &Beside) {
    let (column, origin) = (first_column(row), sheet.origin(Some(row.number), None));
    let field = field_of(row.cell(column), draft.description);
    let name = field.map_or(row.cell(column).to_string(), |field| field.name.to_owned());
    if draft.setting_origins.insert(name.clone(), origin.clone()).is_some() {
        draft.report(Problem::in_setting(&name, "An earlier row already gives this setting."));
    }
    let Some(field) = field else { return store(draft, name, row.cell(column + 1).clone()) };
    let (unit, is_ours) =
        (beside.unit.and_then(|column| row.cell(column).as_text()), beside.default.is_some());
    let mut stated = unit_in(&Heading::new(&row.cell(column).to_string()), field);
    // In our own sheet that column only informs, and goes stale if the plan's units are changed.
    let (shown, plans) = (
        unit.and_then(Measure::named).unwrap_or_default(),
        draft.units.length.map_or("mi", |unit| unit.name),
    );
    if !is_ours {
        stated = stated.within(&shown);
        let written = Heading::new(&format!("{} ({})", row.cell(column), unit.unwrap_or_default()));
        if is_measured(field) && !written.has_only_plain_remarks(&words_of(field)) {
            let message = format!("\"{}\" is no unit that Trunkline knows.", written.remarks.join(" "));
            draft.report(Problem::in_setting(&name, message));
        }
    } else if let Some(term) = unit.and_then(|unit| distance_in(unit, field)) {
        stated = stated.with(term);
    } else if (field.unit.quantity == Quantity::Length || field.unit == Unit::MONEY_PER_LENGTH)
        && shown.get(Dimension::Length).is_some_and(|unit| unit.name != plans)
    {
        let per = if field.unit.quantity == Quantity::Length { "in" } else { "per" };
        let note =
            format!("The unit column is not read: {name} is {per} {plans}, as the setting units says.");
        draft.notes.push(Problem::general(note).at(origin.clone()));
    }
    let (value, format) =
        (&value_in(row, column + 1, field, beside), row.style(column + 1).format.as_deref());
    // A factor is never in per cent, so such a growth is read as the yearly one is, and then asked about.
    let is_per_cent = stated.above(Dimension::Scale) == Some(Term::PER_CENT)
        || value.to_string().contains('%')
        || format.is_some_and(|format| format.unit.contains('%'));
    let rate = draft.description.setting(YEARLY_GROWTH).filter(|_| name == "growth" && is_per_cent);
    let field = rate.unwrap_or(field);
    // A blocking of 0.5% is usual, but a share of 0.9% where 90% is usual is not.
    let is_small =
        number_in(value).is_some_and(|share| share > 0.0 && share < 1.0) && !value.to_string().contains('%');
    if is_small
        && format.is_none()
        && field.default.as_number().is_some_and(|usual| usual >= SMALLEST_LARGE_SHARE)
    {
        stated =
            ask_if_per_cent(draft, stated, field, format!("unit:{name}"), &format!("The setting {name}"));
    }
    let mut reader = Reader::new(&mut draft.units);
    reader.exact = true;
    reader.usual_mark = if sheet.has_semicolons { DecimalMark::Comma } else { DecimalMark::Point };
    let mut cell = reader.column(field, &[Entry { stated: &stated, format, ..Entry::bare(value) }]).remove(0);
    let (notes, faults) = (reader.notes, reader.faults);
    draft.notes.extend(notes.into_iter().map(|note| Problem::general(note).at(origin.clone())));
    faults.into_values().for_each(|cause| draft.report(Problem::in_setting(&name, cause)));
    if let Some(factor) =
        cell.as_number().filter(|&factor| rate.is_some() || name == "growth" && factor < 1.0 && !is_ours)
    {
        match ask_about_growth(draft, sheet, factor) {
            "increase" => cell = (1.0 + factor).into(),
            "yearly" => return store(draft, YEARLY_GROWTH.to_owned(), cell),
            _ => {}
        }
    }
    store(draft, name, cell);
}

/// A list of numbers may go on in the cells to the right.
fn value_in(row: &SheetRow, first: usize, field: &Field, beside: &Beside) -> Cell {
    let is_item = |&column: &usize| {
        ![beside.unit, beside.default].contains(&Some(column)) && number_in(row.cell(column)).is_some()
    };
    let items =
        Vec::from_iter((first..row.cells.len()).take_while(is_item).map(|column| row.cell(column).clone()));
    if field.list && items.len() > 1 { Cell::List(items) } else { row.cell(first).clone() }
}

fn ask_about_growth(draft: &mut Draft, sheet: &Sheet, factor: f64) -> &'static str {
    let mut replies =
        vec![("increase", "It is added: 0.2 is 20% more"), ("factor", "It is the factor: 0.2 is a fifth")];
    if draft.description.setting(YEARLY_GROWTH).is_some() {
        let gives_years = |row: &SheetRow| {
            field_of(row.cell(first_column(row)), draft.description).is_some_and(|field| field.name == YEARS)
        };
        let place = if sheet.rows.iter().any(gives_years) { 0 } else { replies.len() };
        replies.insert(place, ("yearly", "It is added in each year"));
    }
    let text =
        format!("The growth of {factor} may be meant as a share, but growth is a factor. What does it mean?");
    replies[draft.ask(Question::new("growth".to_owned(), text, replies.iter().copied()))].0
}

/// The ones given with the import win over any file's.
pub fn apply_given(draft: &mut Draft) {
    let (units, others): (Vec<_>, Vec<_>) =
        draft.options.settings.iter().partition(|(name, _)| names_a_unit(name));
    for (name, value) in units.into_iter().chain(others) {
        let cell = read_value(draft.description.setting(name), value, &mut draft.units);
        draft.setting_origins.remove(name);
        draft.plan.assumptions.retain(|assumption| assumption.setting.as_ref() != Some(name));
        store(draft, name.clone(), cell);
    }
}

fn store(draft: &mut Draft, name: String, cell: Cell) {
    draft.units.follow(&name, &cell);
    draft.plan.settings.insert(name, cell);
}

/// A value that is not of its setting's kind stays as it is, for the plan's check to report.
pub fn read_setting(field: Option<&Field>, text: &str, plan: &Plan) -> Cell {
    read_value(field, &text.into(), &mut PlanUnits::of(plan))
}

fn read_value(field: Option<&Field>, value: &Cell, units: &mut PlanUnits) -> Cell {
    let mut reader = Reader::new(units);
    reader.exact = true;
    field.map_or_else(|| value.clone(), |field| reader.column(field, &[Entry::bare(value)]).remove(0))
}
