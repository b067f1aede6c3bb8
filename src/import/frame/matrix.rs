//! A square matrix with names on both edges, unfolded into rows of from, to and value.

use std::collections::HashSet;

use super::{Frame, is_blank, looks_numeric, tidy};
use crate::formats::SheetRow;
use crate::import::reading::number_in;
use crate::import::words::{key, loose_id};
use crate::table::Cell;

/// The share of the names along the top that must also stand down the side. A few may be misspelt.
const NAMES_IN_COMMON: f64 = 0.6;
const NOTHING: [&str; 4] = ["-", "–", "—", "x"];

/// Returns the new headings, if the frame was a matrix.
pub fn unfold(frame: &mut Frame, header: &SheetRow) -> Option<Vec<String>> {
    let side = frame.rows.first()?.cells.iter().position(|cell| !is_blank(cell))?;
    let is_name = |&column: &usize| !is_blank(header.cell(column)) && !tidy::says_total(header.cell(column));
    let columns: Vec<usize> = (side + 1..header.cells.len()).filter(is_name).collect();
    let id = |cell: &Cell| loose_id(&cell.to_string());
    let down: HashSet<String> = frame.cells(side).map(id).collect();
    let in_common = columns.iter().filter(|&&column| down.contains(&id(header.cell(column)))).count();
    let body = || {
        frame
            .rows
            .iter()
            .flat_map(|row| columns.iter().map(|&column| row.cell(column)))
            .filter(|cell| !is_blank(cell))
    };
    let is_square =
        in_common >= 2 && in_common as f64 >= NAMES_IN_COMMON * columns.len().max(frame.rows.len()) as f64;
    // Numbered sites with numbered hours look the same, but then the corner says what the side is.
    let corner = key(&header.cell(side).to_string());
    let are_hours = columns.iter().all(|&column| looks_numeric(header.cell(column)))
        && ["id", "site", "office"].contains(&corner.as_str());
    if !is_square || are_hours || 2 * body().filter(|cell| looks_numeric(cell)).count() < body().count() / 2 {
        return None;
    }

    let mut on_diagonal = false;
    for row in std::mem::take(&mut frame.rows) {
        for &column in &columns {
            let (from, to, value) = (row.cell(side), header.cell(column), row.cell(column));
            if is_blank(value) || number_in(value) == Some(0.0) || NOTHING.contains(&value.to_string().trim())
            {
                continue;
            }
            if id(from) == id(to) {
                on_diagonal = true;
                continue;
            }
            frame
                .rows
                .push(SheetRow { number: row.number, cells: vec![from.clone(), to.clone(), value.clone()] });
            frame.matrix_columns.push(to.to_string());
        }
    }
    let diagonal = if on_diagonal { " Its diagonal was left out." } else { "" };
    frame.note(None, format!("This is a matrix. Each cell that is not zero became a row.{diagonal}"));
    Some(["from", "to", "value"].map(str::to_owned).into())
}
