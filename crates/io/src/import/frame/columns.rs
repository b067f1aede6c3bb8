//! Names a table's columns, and leaves out those that are empty or only count the rows.

use trunkline_core::contract::Problem;
use trunkline_core::table::Cell;

use super::{Frame, headings_of, is_blank, looks_numeric, unnamed};
use crate::formats::SheetRow;
use crate::import::guessing::Heading;
use crate::import::words::key;

/// What spreadsheets and data frames call a column that only counts the rows.
const INDEX_HEADINGS: [&str; 2] = ["", "unnamed0"];
const PAIR_HEADINGS: [&str; 10] = [
    "coordinates",
    "coordinate",
    "coords",
    "latlon",
    "latlong",
    "latlng",
    "latitudelongitude",
    "position",
    "location",
    "gps",
];
const REVERSED_PAIR_HEADINGS: [&str; 5] = ["lonlat", "longlat", "lnglat", "longitudelatitude", "xy"];

/// Returns the headings of the columns that stay.
pub fn name_columns(frame: &mut Frame, header: &SheetRow) -> Vec<Heading> {
    let width = frame.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let mut names: Vec<String> = header.cells.iter().map(|cell| cell.to_string().trim().to_owned()).collect();
    if !frame.sheet.typed && !names.is_empty() && width > names.len() {
        mend_overlong_rows(frame, &mut names);
    }
    names.resize(width.max(names.len()), String::new());

    let is_index = |column: usize| {
        let counts: Option<Vec<usize>> =
            frame.cells(column).map(|cell| cell.to_string().trim().parse().ok()).collect();
        INDEX_HEADINGS.contains(&key(&names[column]).as_str())
            && !header.cells.is_empty()
            && counts.is_some_and(|counts| counts.is_sorted_by(|a, b| a < b))
    };
    // An empty hour must be reported, or the later ones would move up.
    let stem = |column: usize| Some(Heading::new(names.get(column)?).numbered()?.0);
    let is_in_a_run = |column: usize| {
        stem(column).is_some_and(|own| {
            [column.wrapping_sub(1), column + 1].into_iter().any(|next| stem(next).as_ref() == Some(&own))
        })
    };
    let is_empty = |column: usize| {
        frame.filled(column).next().is_none()
            && !is_in_a_run(column)
            && (!frame.rows.is_empty() || names[column].is_empty())
    };
    let mut kept: Vec<usize> = (0..names.len()).filter(|&column| !is_empty(column)).collect();
    if kept.len() > 1 && is_index(kept[0]) {
        kept.remove(0);
    }
    // A hidden hour or year is part of its list, as a hidden row is of its table.
    let is_hidden_period =
        Vec::from_iter((0..names.len()).map(|column| frame.sheet.hides(column) && is_in_a_run(column)));
    kept.retain(|&column| !is_hidden_period[column] || frame.hidden.keeps_column());
    if !kept.iter().copied().eq(0..names.len()) {
        frame.rows.iter_mut().for_each(|row| *row = row.select(&kept));
    }
    let name =
        |&column: &usize| if names[column].is_empty() { unnamed(column) } else { names[column].clone() };
    let mut headings = headings_of(&Vec::from_iter(kept.iter().map(name)));
    for (heading, &column) in headings.iter_mut().zip(&kept) {
        heading.is_hidden = frame.sheet.hides(column) && !is_hidden_period[column];
    }
    split_pairs(frame, &mut headings);
    headings
}

/// R writes a header that is one short. Otherwise a stray separator has moved the row's cells.
fn mend_overlong_rows(frame: &mut Frame, names: &mut Vec<String>) {
    let is_overlong = |row: &&SheetRow| row.cells.iter().skip(names.len()).any(|cell| !is_blank(cell));
    let counts_rows =
        (1..).zip(frame.cells(0)).all(|(count, cell): (usize, _)| cell.to_string() == count.to_string());
    if counts_rows && frame.rows.iter().all(|row| is_overlong(&row)) {
        return names.insert(0, String::new());
    }
    for row in frame.rows.iter().filter(is_overlong) {
        let message = format!(
            "This row has {} cells, but the header has {}. Put quotes around a value that holds the separator.",
            row.cells.len(),
            names.len()
        );
        frame.problems.push(Problem::general(message).at(frame.sheet.origin(Some(row.number), None)));
    }
}

/// "47.37, 8.54" from a web map, or "POINT (8.54 47.37)" from a GIS, becomes two more columns.
fn split_pairs(frame: &mut Frame, headings: &mut Vec<Heading>) {
    let pair = |heading: &Heading, cell: &Cell| {
        let (text, name) = (cell.as_text()?.trim(), key(&heading.text));
        if let Some((_, point)) = text.to_uppercase().split_once("POINT") {
            let mut numbers = point.split_once('(')?.1.split([' ', ')']).filter(|number| !number.is_empty());
            return Some([Cell::from(numbers.next()?), numbers.next()?.into()])
                .filter(|pair| pair.iter().all(looks_numeric));
        }
        let is_reversed = REVERSED_PAIR_HEADINGS.iter().any(|known| name.ends_with(known));
        let text = text.trim_matches(['(', ')', '[', ']']);
        let (first, second) =
            [", ", ";", ",", " "].into_iter().find_map(|separator| text.split_once(separator))?;
        let [first, second] = [first, second].map(|half| Cell::from(half.trim()));
        let is_angle = |half: &Cell| looks_numeric(half) || half.to_string().contains('°');
        let is_pair = (is_reversed || PAIR_HEADINGS.iter().any(|known| name.starts_with(known)))
            && is_angle(&first)
            && is_angle(&second);
        is_pair.then_some(if is_reversed { [first, second] } else { [second, first] })
    };
    let holds_pairs = |&column: &usize| {
        let mut cells = frame.filled(column).peekable();
        !headings[column].is_hidden
            && cells.peek().is_some()
            && cells.all(|cell| pair(&headings[column], cell).is_some())
    };
    let is_placed = headings.iter().any(|heading| heading.means("lat"));
    let Some(column) =
        (0..headings.len()).find(holds_pairs).filter(|&column| !is_placed || headings[column].means("lat"))
    else {
        return;
    };
    for row in &mut frame.rows {
        let [lon, lat] = pair(&headings[column], row.cell(column)).unwrap_or_default();
        row.set(headings.len(), lat);
        row.set(headings.len() + 1, lon);
    }
    headings.extend(["Latitude", "Longitude"].map(Heading::new));
}
