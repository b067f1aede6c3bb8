//! Reads a column of a sheet as a described field. What cannot be read stays as it is, for the check to name.

use std::collections::HashMap;

use trunkline_core::contract::{Field, Kind, Quantity};
use trunkline_core::table::Cell;

use super::entry::Entry;
use super::flags::{flags, is_dedicated};
use super::lists::{is_one_number, json_list, own_cell, span_of_years, split_names, split_numbers};
use super::numbers::Numeral;
use super::{DecimalMark, degrees, likelier_mark};
use crate::formats::UNCALCULATED;
use crate::import::units::{Conversion, Deferred, Dimension, Measure, PlanUnits, Term, without_noise};
use crate::import::words::key;

/// Those that don't end with "!" or "?", as all others do.
const PLAIN_ERRORS: [&str; 5] = ["#N/A", "#NV", "#N/D", "#GETTING_DATA", UNCALCULATED];

pub fn is_error(cell: &Cell) -> bool {
    cell.as_text().map(str::trim).is_some_and(|text| {
        let is_shouted =
            text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(char::is_lowercase);
        let is_numbered = text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok());
        is_shouted || is_numbered || PLAIN_ERRORS.contains(&text)
    })
}

/// Whether the field could take the cell, in some convention.
pub fn is_readable(cell: &Cell, field: &Field) -> bool {
    let mut units = PlanUnits::default();
    let mut reader = Reader::new(&mut units);
    reader.may_defer = &[Deferred::PerMile, Deferred::Erlangs];
    let read = reader.column(field, &[Entry::bare(cell.items().first().unwrap_or(cell))]).remove(0);
    let fits = |item: &Cell| match field.kind {
        Kind::Number { .. } => item.as_number().is_some(),
        Kind::Flag => matches!(item, Cell::Flag(_)),
        Kind::Choice { options } => item.as_text().is_some_and(|text| options.contains(&text)),
        Kind::Text | Kind::Reference { .. } => true,
    };
    read.items().iter().all(fits)
}

pub struct Reader<'a> {
    units: &'a mut PlanUnits,
    /// The decimal mark for a column that could have either.
    pub usual_mark: DecimalMark,
    /// Then a point may part thousands, even if the rest of the sheet has it as its decimal mark.
    pub has_semicolons: bool,
    /// Text keeps its spaces, and numbers their scale, as in a workbook that we wrote.
    pub exact: bool,
    /// The steps that the caller will take.
    pub may_defer: &'static [Deferred],
    /// By row, the step that its value still needs.
    pub deferred: HashMap<usize, Deferred>,
    /// By row, why a number was not read, where its unit is the cause.
    pub faults: HashMap<usize, String>,
    /// How ambiguous values were read.
    pub notes: Vec<String>,
}

impl<'a> Reader<'a> {
    pub fn new(units: &'a mut PlanUnits) -> Self {
        Self {
            units,
            usual_mark: DecimalMark::Point,
            has_semicolons: false,
            exact: false,
            may_defer: &[],
            deferred: HashMap::new(),
            faults: HashMap::new(),
            notes: Vec::new(),
        }
    }

    pub fn column(&mut self, field: &Field, entries: &[Entry]) -> Vec<Cell> {
        if !field.list {
            return self.items(field, entries);
        }
        let lists = self.split(field, entries);
        // In "10; 20 Gbit/s" the unit is that of all.
        let last_unit =
            |list: &Option<Vec<Cell>>| Some(Numeral::parse(list.as_ref()?.last()?.as_text()?)?.unit());
        let units: Vec<_> =
            lists.iter().map(|list| last_unit(list).filter(|unit| !unit.is_empty())).collect();
        let items = entries.iter().zip(&lists).zip(&units).flat_map(|((&entry, list), unit)| {
            list.iter().flatten().map(move |cell| Entry {
                cell,
                beside: unit.as_deref().or(entry.beside),
                ..entry
            })
        });
        let mut items = self.items(field, &items.collect::<Vec<_>>()).into_iter();
        lists
            .iter()
            .map(|list| list.as_ref().map_or(Cell::Empty, |list| items.by_ref().take(list.len()).collect()))
            .collect()
    }

    /// A column that no field describes. In a file without types, only what is plainly a number becomes one.
    pub fn own_cell(&self, cell: &Cell, typed: bool) -> Cell {
        let Some(text) = cell.as_text() else { return cell.clone() };
        let number = text
            .parse()
            .ok()
            .filter(|number: &f64| !typed && number.is_finite() && number.to_string() == text);
        own_cell(text).filter(|_| self.exact).or(number.map(Cell::Number)).unwrap_or_else(|| cell.clone())
    }

    fn split(&mut self, field: &Field, entries: &[Entry]) -> Vec<Option<Vec<Cell>>> {
        let cells = &cells_of(entries);
        let of_numbers = matches!(field.kind, Kind::Number { .. });
        let texts = || cells.iter().filter_map(|cell| cell.as_text()).filter(|text| !text.trim().is_empty());
        let are_single = of_numbers && texts().all(is_one_number);
        if let Some(text) =
            texts().find(|text| of_numbers && super::is_number(text) && split_numbers(text).len() > 1)
        {
            let reading = if are_single { "one number" } else { "a list" };
            self.notes.push(format!(
                "\"{text}\" was read as {reading}. Semicolons between the items leave no doubt."
            ));
        }
        let list = |cell: &&Cell| match cell {
            Cell::List(items) => Some(items.clone()),
            Cell::Text(text) if text.trim().is_empty() => None,
            Cell::Text(text) if field.name == "years" && span_of_years(text).is_some() => span_of_years(text),
            Cell::Text(text) if !are_single => Some(json_list(text).unwrap_or_else(|| {
                let items = if of_numbers { split_numbers(text) } else { split_names(text) };
                items.into_iter().map(Cell::from).collect()
            })),
            Cell::Empty => None,
            single => Some(vec![(*single).clone()]),
        };
        cells.iter().map(list).collect()
    }

    /// Cells that hold one value each.
    pub fn items(&mut self, field: &Field, entries: &[Entry]) -> Vec<Cell> {
        let cells = &cells_of(entries);
        let mut read = match field.kind {
            Kind::Number { .. } => self.numbers(field, entries),
            Kind::Flag => flags(field, cells),
            Kind::Choice { options } => cells.iter().map(|cell| choice(cell, options)).collect(),
            Kind::Text | Kind::Reference { .. } => cells.iter().map(|cell| self.name(cell)).collect(),
        };
        let is_blank = |cell: &&mut Cell| cell.as_text().is_some_and(|text| text.trim().is_empty());
        read.iter_mut().filter(is_blank).for_each(|cell| *cell = Cell::Empty);
        read
    }

    fn name(&self, cell: &Cell) -> Cell {
        match cell {
            Cell::Text(text) if !self.exact && text.trim().len() < text.len() => text.trim().into(),
            Cell::Number(_) | Cell::Flag(_) => cell.to_string().into(),
            _ => cell.clone(),
        }
    }

    fn numbers(&mut self, field: &Field, entries: &[Entry]) -> Vec<Cell> {
        let mark = self.decimal_mark(&cells_of(entries), hemispheres(field).is_some());
        let in_per_cent = self.are_percentages(field, entries, mark);
        // Neighbours nearly always have one unit, which is then worked out once.
        let mut last: Option<(&Measure, String, Result<Conversion, String>)> = None;
        let mut numbers = Vec::with_capacity(entries.len());
        for entry in entries {
            if let Some(value) = angle(entry, field, mark) {
                numbers.push(value.map_or_else(|| entry.cell.clone(), Cell::Number));
                continue;
            }
            let Some((value, unit)) = entry.amount(mark) else {
                numbers.push(entry.cell.clone());
                continue;
            };
            let known =
                last.take().filter(|(stated, own, _)| std::ptr::eq(*stated, entry.stated) && *own == unit);
            let (_, unit, conversion) = last.insert(known.unwrap_or_else(|| {
                let conversion = self.conversion(entry.measure(&unit, field), in_per_cent, field);
                (entry.stated, unit, conversion)
            }));
            numbers.push(match conversion {
                Ok(conversion) => {
                    self.deferred.extend(conversion.deferred.map(|step| (entry.row, step)));
                    Some(conversion.apply(value))
                        .filter(|value| value.is_finite())
                        .map_or_else(|| entry.cell.clone(), Cell::Number)
                }
                Err(cause) => {
                    self.faults.entry(entry.row).or_insert_with(|| cause.clone());
                    let unit =
                        if unit.is_empty() { entry.stated.to_string() } else { unit.replace('\n', " ") };
                    let as_shown = || format!("{} {}", without_noise(value), unit.trim()).into();
                    if entry.cell.as_text().is_some() && entry.stated.is_empty() {
                        entry.cell.clone()
                    } else {
                        as_shown()
                    }
                }
            });
        }
        numbers
    }

    fn conversion(&mut self, given: Measure, in_per_cent: bool, field: &Field) -> Result<Conversion, String> {
        let given = if in_per_cent { given.within(&Term::PER_CENT.into()) } else { given };
        let conversion =
            self.units.conversion(&given, field).and_then(|conversion| match conversion.deferred {
                Some(step) if !self.may_defer.contains(&step) => Err(step.refusal(field)),
                _ => Ok(conversion),
            });
        conversion.map_err(|cause| format!("This is in {given}, but {cause}."))
    }

    /// No angle has thousands, so there a lone mark is always the decimal one.
    fn decimal_mark(&mut self, cells: &[&Cell], of_angles: bool) -> DecimalMark {
        let texts = || cells.iter().filter_map(|cell| cell.as_text());
        if let Some(mark) = likelier_mark(texts()) {
            return mark;
        }
        let readings = |text| {
            let numeral = Numeral::parse(text)?;
            Some((text, numeral.value(DecimalMark::Point)?, numeral.value(DecimalMark::Comma)?))
        };
        let doubtful = texts().filter_map(readings).find(|(_, by_point, by_comma)| by_point != by_comma);
        if let Some((text, by_point, by_comma)) = doubtful.filter(|_| !of_angles) {
            let is_usual = self.usual_mark == DecimalMark::Point;
            let (taken, other) = if is_usual { (by_point, by_comma) } else { (by_comma, by_point) };
            if !is_usual || self.has_semicolons || text.contains(',') {
                self.notes.push(format!(
                    "\"{}\" was read as {taken}, not as {other}, and the rest of the column alike.",
                    text.trim()
                ));
            }
        }
        self.usual_mark
    }

    /// A share is at most 1, so a column of plain numbers that goes well past it is in per cent.
    fn are_percentages(&mut self, field: &Field, entries: &[Entry], mark: DecimalMark) -> bool {
        if field.unit.quantity != Quantity::Share || self.exact {
            return false;
        }
        let plain = entries.iter().filter(|entry| entry.stated.get(Dimension::Scale).is_none());
        let amounts = plain
            .filter_map(|entry| entry.amount(mark))
            .filter(|(value, unit)| *value != 0.0 && unit.is_empty());
        let values: Vec<f64> = amounts.map(|(value, _)| value).collect();
        let in_per_cent = 2 * values.iter().filter(|&&value| value > 1.0).count() > values.len();
        self.notes.extend(in_per_cent.then(|| "The values were read as percentages.".to_owned()));
        in_per_cent
    }
}

fn cells_of<'a>(entries: &[Entry<'a>]) -> Vec<&'a Cell> {
    entries.iter().map(|entry| entry.cell).collect()
}

/// The positive letter, and then the negative.
fn hemispheres(field: &Field) -> Option<[char; 2]> {
    match field.name {
        "lat" => Some(['N', 'S']),
        "lon" => Some(['E', 'W']),
        _ => None,
    }
}

/// `None` if the field is no angle, and `Some(None)` if the cell is none.
fn angle(entry: &Entry, field: &Field, mark: DecimalMark) -> Option<Option<f64>> {
    let text = entry.cell.as_text();
    if field.name == "utc_offset" {
        return text.and_then(degrees::utc_offset).map(Some);
    }
    let letters = hemispheres(field)?;
    let plain = || Numeral::parse(text?).filter(|numeral| numeral.unit().is_empty())?.value(mark);
    let angle = entry.cell.as_number().or_else(|| degrees::read(text?, letters)).or_else(plain);
    let is_reversed = entry.stated.get(Dimension::Direction) == Some(Term::REVERSED);
    Some(angle.map(|angle| if is_reversed { -angle.abs() } else { angle }))
}

fn choice(cell: &Cell, options: &[&str]) -> Cell {
    let given = match is_dedicated(cell).filter(|_| options == ["none", "dedicated"]) {
        Some(is_dedicated) => options[usize::from(is_dedicated)].to_owned(),
        None => key(&cell.to_string()),
    };
    options.iter().find(|option| key(option) == given).map_or_else(|| cell.clone(), |&option| option.into())
}
