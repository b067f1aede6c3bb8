//! Reads a column of a sheet as a described field. What cannot be read stays as it is, for the check to name.

use super::lists::{is_one_number, json_list, own_cell, split_names, split_numbers};
use super::numbers::Numeral;
use super::{DecimalMark, Dimension, Measure, PlanUnits, degrees, likelier_mark};
use crate::contract::{Field, Kind, Quantity, Role};
use crate::formats::UNCALCULATED;
use crate::import::words::key;
use crate::table::Cell;

const ERRORS: [&str; 10] =
    ["#N/A", "#NV", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", UNCALCULATED];
const YES: [&str; 10] = ["yes", "y", "true", "t", "1", "x", "✓", "ja", "wahr", "oui"];
const NO: [&str; 9] = ["no", "n", "false", "f", "0", "-", "nein", "falsch", "non"];

pub fn is_error(cell: &Cell) -> bool {
    cell.as_text().is_some_and(|text| ERRORS.contains(&text.trim()))
}

/// Whether the field could take the cell, in some convention.
pub fn is_readable(cell: &Cell, field: &Field) -> bool {
    let mut units = PlanUnits::default();
    let read = Reader::new(&mut units).column(field, None, &[cell]).remove(0);
    let fits = |item: &Cell| match field.kind {
        Kind::Number { .. } => item.as_number().is_some(),
        Kind::Flag => matches!(item, Cell::Flag(_)),
        Kind::Choice { options } => item.as_text().is_some_and(|text| options.contains(&text)),
        Kind::Text | Kind::Reference { .. } => true,
    };
    read.as_list().map_or_else(|| fits(&read), |items| items.iter().all(fits))
}

pub struct Reader<'a> {
    units: &'a mut PlanUnits,
    /// The decimal mark for a column that could have either.
    pub usual_mark: DecimalMark,
    /// Then a point may part thousands, even if the rest of the sheet has it as its decimal mark.
    pub has_semicolons: bool,
    /// Text keeps its spaces, and numbers their scale, as in a workbook that we wrote.
    pub exact: bool,
    /// How ambiguous values were read.
    pub notes: Vec<String>,
}

impl<'a> Reader<'a> {
    pub fn new(units: &'a mut PlanUnits) -> Self {
        Self { units, usual_mark: DecimalMark::Point, has_semicolons: false, exact: false, notes: Vec::new() }
    }

    /// `measure` is the unit in the column's heading.
    pub fn column(&mut self, field: &Field, measure: Option<Measure>, cells: &[&Cell]) -> Vec<Cell> {
        if !field.list {
            return self.items(field, measure, cells);
        }
        let lists = self.split(field, cells);
        let mut items =
            self.items(field, measure, &lists.iter().flatten().flatten().collect::<Vec<_>>()).into_iter();
        lists
            .iter()
            .map(|list| list.as_ref().map_or(Cell::Empty, |list| items.by_ref().take(list.len()).collect()))
            .collect()
    }

    /// The one of a sheet's titles that suits the field, if any does.
    pub fn unit_from_titles(&mut self, field: &Field, units: &[Measure]) -> Option<Measure> {
        let suits = |unit: &&Measure| {
            field.role != Some(Role::Position) && self.units.convert(1.0, **unit, field).is_some()
        };
        let unit = *units.iter().find(suits)?;
        self.notes.push(format!("It was read in {}, as the title says.", unit.name));
        Some(unit)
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

    fn split(&mut self, field: &Field, cells: &[&Cell]) -> Vec<Option<Vec<Cell>>> {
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
    pub fn items(&mut self, field: &Field, measure: Option<Measure>, cells: &[&Cell]) -> Vec<Cell> {
        let mut read = match field.kind {
            Kind::Number { .. } => self.numbers(field, measure, cells),
            Kind::Flag => flags(cells),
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

    fn numbers(&mut self, field: &Field, stated: Option<Measure>, cells: &[&Cell]) -> Vec<Cell> {
        let hemispheres = match field.name {
            "lat" => Some(['N', 'S']),
            "lon" => Some(['E', 'W']),
            _ => None,
        };
        let mark = self.decimal_mark(cells, hemispheres.is_some());
        let heading_unit = stated
            .and_then(|measure| self.applicable(measure, field))
            .or_else(|| self.percentages(field, cells, mark));
        let mut currency = None;
        let mut read = |cell: &Cell| {
            if let Some(angle) =
                cell.as_text().zip(hemispheres).and_then(|(text, letters)| degrees::read(text, letters))
            {
                return Some(if stated == Some(Measure::REVERSED) { -angle.abs() } else { angle });
            }
            if field.name == "utc_offset"
                && let Some(hours) = cell.as_text().and_then(degrees::utc_offset)
            {
                return Some(hours);
            }
            let (value, own_unit) = match cell {
                Cell::Number(value) => (*value, None),
                Cell::Text(text) => {
                    // "10G" is a rate, where a capacity is wanted.
                    let is_rate = field.unit.quantity == Quantity::Capacity
                        && text.trim_end().ends_with(['M', 'G', 'T']);
                    let text = format!("{}{}", text.trim_end(), if is_rate { "bps" } else { "" });
                    let numeral = Numeral::parse(&text)?;
                    // Amounts in two currencies cannot be compared.
                    if numeral.currency.is_some_and(|sign| *currency.get_or_insert(sign) != sign) {
                        return None;
                    }
                    (numeral.value(mark)?, numeral.measure)
                }
                _ => return None,
            };
            own_unit
                .or(heading_unit)
                .map_or(Some(value), |unit| self.units.convert(value, unit, field))
                .filter(|value| value.is_finite())
        };
        let numbers =
            cells.iter().map(|cell| read(cell).map_or_else(|| (*cell).clone(), Cell::Number)).collect();
        self.units.currency = self.units.currency.or(currency);
        numbers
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

    fn applicable(&mut self, measure: Measure, field: &Field) -> Option<Measure> {
        if self.units.convert(1.0, measure, field).is_some() {
            return Some(measure);
        }
        let per =
            if matches!(measure.dimension, Dimension::PerLength | Dimension::PerTime) { "per " } else { "" };
        self.notes.push(format!(
            "The heading says {per}{}, but the values were taken as they are, as {}.",
            measure.name, field.label
        ));
        None
    }

    /// A share is at most 1, so a column of plain numbers that goes well past it is in per cent.
    fn percentages(&mut self, field: &Field, cells: &[&Cell], mark: DecimalMark) -> Option<Measure> {
        if field.unit.quantity != Quantity::Share || self.exact {
            return None;
        }
        let plain = |cell: &&Cell| {
            cell.as_number().or_else(|| {
                Numeral::parse(cell.as_text()?).filter(|numeral| numeral.measure.is_none())?.value(mark)
            })
        };
        let values: Vec<f64> = cells.iter().filter_map(plain).filter(|&value| value != 0.0).collect();
        let in_per_cent = 2 * values.iter().filter(|&&value| value > 1.0).count() > values.len();
        in_per_cent
            .then(|| self.notes.push("The values were read as percentages.".to_owned()))
            .and(Measure::named("%"))
    }
}

/// In a column that only ticks some rows with an x, the others mean no.
fn flags(cells: &[&Cell]) -> Vec<Cell> {
    let words: Vec<String> = cells.iter().map(|cell| cell.to_string().trim().to_lowercase()).collect();
    let is_ticked = words.iter().all(|word| ["", "x", "✓"].contains(&word.as_str()))
        && words.iter().any(|word| !word.is_empty());
    let flag = |(word, cell): (&String, &&Cell)| match word.as_str() {
        word if YES.contains(&word) => Cell::Flag(true),
        word if NO.contains(&word) || is_ticked => Cell::Flag(false),
        _ => (*cell).clone(),
    };
    words.iter().zip(cells).map(flag).collect()
}

fn choice(cell: &Cell, options: &[&str]) -> Cell {
    let given = key(&cell.to_string());
    options.iter().find(|option| key(option) == given).map_or_else(|| cell.clone(), |&option| option.into())
}
