//! Names a table's columns, and leaves out those that are empty or only count the rows.

use super::{Frame, is_blank, unnamed};
use crate::contract::Problem;
use crate::formats::SheetRow;
use crate::import::guessing::Heading;
use crate::import::words::key;
use crate::table::Cell;

/// What spreadsheets and data frames call a column that only counts the rows.
const INDEX_HEADINGS: [&str; 2] = ["", "unnamed0"];
const PAIR_HEADINGS: [&str; 8] =
    ["coordinates", "coords", "latlon", "latlong", "latlng", "position", "geometry", "wkt"];

/// Returns the headings of the columns that stay.
pub fn name_columns(frame: &mut Frame, header: &SheetRow) -> Vec<String> {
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
    if !kept.iter().copied().eq(0..names.len()) {
        for row in &mut frame.rows {
            row.cells = kept.iter().map(|&column| row.cell(column).clone()).collect();
        }
    }
    let mut names = kept
        .into_iter()
        .map(|column| if names[column].is_empty() { unnamed(column) } else { names[column].clone() })
        .collect();
    split_pairs(frame, &mut names);
    names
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
fn split_pairs(frame: &mut Frame, names: &mut Vec<String>) {
    let Some(column) = names.iter().position(|name| PAIR_HEADINGS.contains(&key(name).as_str())) else {
        return;
    };
    let pair = |cell: &Cell| {
        let text = cell.as_text()?.trim();
        let (lat, lon) = match text.strip_prefix("POINT") {
            Some(point) => {
                point.trim_matches([' ', '(', ')']).split_once(' ').map(|(lon, lat)| (lat, lon))?
            }
            None => text.split_once(", ").or(text.split_once(';')).or(text.split_once(','))?,
        };
        Some([lat, lon].map(|half| Cell::from(half.trim())))
    };
    if frame.filled(column).all(|cell| pair(cell).is_some()) {
        for row in &mut frame.rows {
            let halves = pair(row.cell(column)).unwrap_or_default();
            row.cells.resize(names.len(), Cell::Empty);
            row.cells.extend(halves);
        }
        names.extend(["Latitude", "Longitude"].map(str::to_owned));
    }
}
