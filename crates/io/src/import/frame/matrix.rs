//! A matrix with names on both edges, unfolded into rows of from, to and value.

use std::collections::HashSet;

use trunkline_core::table::Cell;

use super::{Frame, VALUE_COLUMN, footer, is_blank, looks_numeric};
use crate::formats::SheetRow;
use crate::import::guessing::Heading;
use crate::import::reading::number_in;
use crate::import::units::Dimension;
use crate::import::words::{key, loose_id, words};

/// The share of the names along the top that must also stand down the side, or in another sheet.
const NAMES_IN_COMMON: f64 = 0.6;
const CELLS_TRIED: usize = 10;
const LENGTH_WORDS: [&str; 6] = ["length", "lengths", "len", "distance", "distances", "dist"];
const NOTHING: [&str; 4] = ["-", "–", "—", "x"];

/// The column of names, and the columns of values.
pub struct Edges {
    side: usize,
    columns: Vec<usize>,
}

/// `is_known` tells the ids that other sheets list.
pub fn edges(frame: &Frame, header: &SheetRow, is_known: impl Fn(&str) -> bool) -> Option<Edges> {
    let side = frame.rows.first()?.cells.iter().position(|cell| !is_blank(cell))?;
    let is_name =
        |&column: &usize| !is_blank(header.cell(column)) && !footer::says_total(header.cell(column));
    let columns: Vec<usize> = (side + 1..header.cells.len()).filter(is_name).collect();
    let top = || columns.iter().map(|&column| header.cell(column));
    let body = || {
        frame
            .rows
            .iter()
            .flat_map(|row| columns.iter().map(|&column| row.cell(column)))
            .filter(|cell| !is_blank(cell))
    };
    let mostly = |count: usize, of: usize| count >= 2 && count as f64 >= NAMES_IN_COMMON * of as f64;

    let is_square = || {
        let down: HashSet<String> = frame.cells(side).map(id).collect();
        // Numbered sites with numbered hours look the same, but then the corner says what the side is.
        let corner = key(&header.cell(side).to_string());
        let are_hours = top().all(looks_numeric) && ["id", "site", "office"].contains(&corner.as_str());
        !are_hours
            && mostly(
                top().filter(|name| down.contains(&id(name))).count(),
                columns.len().max(frame.rows.len()),
            )
    };
    let names_known =
        || mostly(top().filter(|name| !looks_numeric(name) && is_known(&id(name))).count(), columns.len());
    // Distances may be to places that no other sheet lists.
    let is_to_new_places = || {
        let names_a_column = |name: &Cell| {
            ["length", "lat", "x", "to"].iter().any(|column| Heading::new(&name.to_string()).means(column))
        };
        let side_known = || frame.cells(side).filter(|name| is_known(&id(name))).count();
        holds_lengths(frame, header.cell(side)).is_some()
            && !top().any(names_a_column)
            && frame.rows.iter().take(CELLS_TRIED).all(|row| {
                columns
                    .iter()
                    .all(|&column| !is_known(&id(row.cell(column))) || looks_numeric(row.cell(column)))
            })
            && (is_blank(header.cell(side)) || frame.title_units.is_empty())
            && mostly(side_known(), frame.rows.len())
    };
    let is_matrix = (is_square() || names_known() || is_to_new_places())
        && 2 * body().filter(|cell| looks_numeric(cell)).count() >= body().count() / 2;
    is_matrix.then_some(Edges { side, columns })
}

/// Returns the new headings. Zero traffic is no row, but zero distance is one.
pub fn unfold(frame: &mut Frame, header: &SheetRow, Edges { side, mut columns }: Edges) -> Vec<String> {
    columns.retain(|&column| !frame.sheet.hides(column) || frame.hidden.keeps_column());
    let lengths = holds_lengths(frame, header.cell(side));
    let mut on_diagonal = false;
    for row in std::mem::take(&mut frame.rows) {
        for &column in &columns {
            let (from, to, value) = (row.cell(side), header.cell(column), row.cell(column));
            let is_nothing = is_blank(value) || NOTHING.contains(&value.to_string().trim());
            if is_nothing || (lengths.is_none() && number_in(value) == Some(0.0)) {
                continue;
            }
            if lengths.is_none() && id(from) == id(to) {
                on_diagonal = true;
                continue;
            }
            let mut unfolded = SheetRow::new(row.number, vec![from.clone(), to.clone()]);
            unfolded.copy(VALUE_COLUMN, &row, column);
            frame.rows.push(unfolded);
            frame.matrix_columns.push(to.to_string());
        }
    }
    let diagonal = if on_diagonal { " Its diagonal was left out." } else { "" };
    frame.note(None, format!("This is a matrix. Each value became a row.{diagonal}"));
    frame
        .title_units
        .extend(Some(Heading::new(&header.cell(side).to_string()).measure).filter(|unit| !unit.is_empty()));
    vec!["from".to_owned(), "to".to_owned(), lengths.unwrap_or_else(|| "value".to_owned())]
}

/// The heading for its values, if the sheet's name, its title or its corner says that they are lengths.
fn holds_lengths(frame: &Frame, corner: &Cell) -> Option<String> {
    let name = format!("{} {corner}", frame.sheet.short_name()).trim().to_owned();
    let mut units = [Heading::new(&name).measure].into_iter().chain(frame.title_units.iter().copied());
    let unit = units.find_map(|unit| unit.above(Dimension::Length));
    let says_distance = words(&name).iter().any(|word| LENGTH_WORDS.contains(&word.as_str()));
    unit.map(|unit| format!("distance ({})", unit.name)).or(says_distance.then(|| "distance".to_owned()))
}

fn id(cell: &Cell) -> String {
    loose_id(&cell.to_string())
}
