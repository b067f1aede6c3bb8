//! Takes out of a table what is not data: totals, footnotes, repeated headers, and empty or index columns.

use super::{Frame, filled_cells, is_blank, looks_numeric, unnamed};
use crate::contract::Problem;
use crate::formats::SheetRow;
use crate::import::reading::is_error;
use crate::import::words::{key, words};
use crate::table::Cell;

const TOTALS: [&str; 9] =
    ["total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totale", "totaal"];
/// What spreadsheets and data frames call a column that only counts the rows.
const INDEX_HEADINGS: [&str; 2] = ["", "unnamed0"];
const PAIR_HEADINGS: [&str; 8] =
    ["coordinates", "coords", "latlon", "latlong", "latlng", "position", "geometry", "wkt"];
/// A sum that a sheet shows may be rounded.
const SUM_TOLERANCE: f64 = 1e-3;

pub fn says_total(cell: &Cell) -> bool {
    cell.as_text().is_some_and(|text| TOTALS.contains(&key(text).as_str()))
}

pub fn drop_footer(frame: &mut Frame, header: &SheetRow) {
    let is_comment = |row: &SheetRow| {
        row.cell(0).as_text().is_some_and(|text| text.starts_with("# ")) && !is_error(row.cell(0))
    };
    frame.rows.retain(|row| row.cells != header.cells && !is_comment(row));

    let is_remark = |row: &SheetRow| filled_cells(row).count() == 1 && filled_cells(header).count() > 1;
    let remarks = frame.rows.iter().rev().take_while(|row| is_remark(row)).count();
    let is_apart = |&row: &usize| row > 0 && frame.rows[row].number > frame.rows[row - 1].number + 1;
    let is_sentence =
        |&row: &usize| filled_cells(&frame.rows[row]).any(|cell| cell.to_string().contains(": "));
    if let Some(first) =
        (frame.rows.len() - remarks..frame.rows.len()).find(|row| is_apart(row) || is_sentence(row))
    {
        frame.note(
            Some(frame.rows[first].number),
            "This and all below it were skipped, as remarks.".to_owned(),
        );
        frame.rows.truncate(first);
    }
    if frame.rows.last().is_some_and(is_total) {
        drop_total(frame);
    }
}

/// A row for a place that is called Total has other words in it, or does not end the table.
fn is_total(row: &SheetRow) -> bool {
    let mut labels = filled_cells(row).filter(|cell| !looks_numeric(cell) && !is_error(cell));
    let starts_so = |label: &Cell| {
        words(&label.to_string()).first().is_some_and(|word| word == "total")
            && row.cells.iter().any(is_blank)
    };
    labels.next().is_some_and(|label| says_total(label) || starts_so(label)) && labels.all(says_total)
}

pub fn drop_total_if_it_adds_up(frame: &mut Frame) {
    let Some((last, above)) =
        frame.rows.split_last().filter(|(last, above)| above.len() > 1 && is_total(last))
    else {
        return;
    };
    let adds_up = |(column, cell): (usize, &Cell)| {
        let sum: f64 = above.iter().filter_map(|row| row.cell(column).as_number()).sum();
        cell.as_number().is_some_and(|total| total != 0.0 && (total - sum).abs() <= SUM_TOLERANCE * sum.abs())
    };
    if last.cells.iter().enumerate().any(adds_up) {
        drop_total(frame);
    }
}

fn drop_total(frame: &mut Frame) {
    let number = frame.rows.pop().map(|row| row.number);
    frame.note(number, "This row was skipped, as a total.".to_owned());
}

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
    let is_empty = |column: usize| {
        frame.filled(column).next().is_none() && (!frame.rows.is_empty() || names[column].is_empty())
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
