//! Settings from a sheet of names and values, or from text.

use super::draft::Draft;
use super::frame::is_blank;
use super::guessing::Heading;
use super::reading::{DecimalMark, Measure, PlanUnits, Reader};
use super::words::key;
use crate::contract::{Description, Field, Plan, Problem, Quantity};
use crate::formats::{Sheet, SheetRow};
use crate::table::Cell;

const SHEET_NAMES: [&str; 4] = ["settings", "parameters", "params", "options"];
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
        && (name == SHEET_NAMES[0]
            || (count > 0 && SHEET_NAMES.iter().any(|known| name.ends_with(known)))
            || (count >= 2 && 2 * count > sheet.rows.len()))
}

fn first_column(row: &SheetRow) -> usize {
    row.cells.iter().position(|cell| !is_blank(cell)).unwrap_or(0)
}

fn field_of<'a>(name: &Cell, description: &'a Description) -> Option<(&'a Field, Option<Measure>)> {
    let heading = Heading::new(name.as_text()?);
    let by_name = description.setting(&heading.text).map(|field| (field, None));
    by_name.or_else(|| {
        description
            .settings
            .iter()
            .find(|field| heading.is_named(field))
            .map(|field| (field, heading.measure))
    })
}

/// A row without a value is a title, or leaves its setting at the default.
pub fn read_sheet(draft: &mut Draft, sheet: &Sheet) {
    let is_units = |row: &&SheetRow| key(&row.cell(first_column(row)).to_string()) == "units";
    let header = sheet
        .rows
        .iter()
        .find(|row| FIRST_HEADINGS.contains(&key(&row.cell(first_column(row)).to_string()).as_str()));
    let column_headed = |name: &str| header?.cells.iter().position(|cell| key(&cell.to_string()) == name);
    let (unit_column, default_column) = (column_headed("unit"), column_headed("default"));
    // The unit of length comes first, since other values may be converted to it.
    for row in sheet.rows.iter().filter(is_units).chain(sheet.rows.iter().filter(|row| !is_units(row))) {
        let column = first_column(row);
        let (given, value) = (row.cell(column), row.cell(column + 1));
        if let Some(((field, _), shown)) =
            field_of(given, draft.description).zip(default_column.map(|column| row.cell(column)))
            && shown.as_number().is_some()
            && shown.as_number() != field.default.as_number()
            && is_blank(value)
        {
            let note =
                format!("The default column is not read. To change {}, fill in its value.", field.name);
            draft.notes.push(Problem::general(note).at(sheet.origin(Some(row.number), None)));
        }
        if is_blank(value) || FIRST_HEADINGS.contains(&key(&given.to_string()).as_str()) {
            continue;
        }
        let (origin, field) = (sheet.origin(Some(row.number), None), field_of(given, draft.description));
        let name = field.map_or(given.to_string(), |(field, _)| field.name.to_owned());
        let beside = unit_column.and_then(|column| Measure::named(row.cell(column).as_text()?));
        // In our own sheet that column only informs, and goes stale if the plan's units are changed.
        let (is_ours, plan_unit) =
            (default_column.is_some(), draft.units.length.map_or("mi", |unit| unit.name));
        let is_length = field.is_some_and(|(field, _)| field.unit.quantity == Quantity::Length);
        let mut reader = Reader::new(&mut draft.units);
        if is_ours && is_length && beside.is_some_and(|unit| unit.name != plan_unit) {
            reader.notes.push(format!(
                "The unit column is not read: {name} is in {plan_unit}, as the setting units says."
            ));
        }
        reader.exact = true;
        reader.usual_mark = if sheet.has_semicolons { DecimalMark::Comma } else { DecimalMark::Point };
        let cell = field.map_or_else(
            || value.clone(),
            |(field, measure)| {
                reader.column(field, measure.or(beside.filter(|_| !is_ours)), &[value]).remove(0)
            },
        );
        if name == "growth" && cell.as_number().is_some_and(|factor| factor < 1.0) && !is_ours {
            reader.notes.push(format!("Growth is a factor, so {cell} lowers the demand."));
        }
        draft.notes.extend(reader.notes.into_iter().map(|note| Problem::general(note).at(origin.clone())));
        if draft.setting_origins.insert(name.clone(), origin).is_some() {
            draft.report(Problem::in_setting(&name, "An earlier row already gives this setting."));
        }
        store(draft, name, cell);
    }
}

/// The ones given with the import win over any file's.
pub fn apply_given(draft: &mut Draft) {
    let (units, others): (Vec<_>, Vec<_>) =
        draft.options.settings.iter().partition(|(name, _)| *name == "units");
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
    field.map_or_else(|| value.clone(), |field| reader.column(field, None, &[value]).remove(0))
}
