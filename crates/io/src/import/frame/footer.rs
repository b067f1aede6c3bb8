//! Takes out the rows that are not data: totals, remarks, and the titles and headers of further blocks.

use trunkline_core::table::Cell;

use super::header::units_in_rows;
use super::{Frame, filled_cells, looks_numeric};
use crate::formats::SheetRow;
use crate::import::reading::{is_error, number_in};
use crate::import::words::{key, words};

const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "grandtotal",
    "subtotal",
    "soustotal",
    "sum",
    "summe",
    "zwischensumme",
    "gesamtsumme",
    "gesamt",
    "totale",
    "totaal",
];
/// A sum that a sheet shows may be rounded.
const SUM_TOLERANCE: f64 = 1e-3;

pub fn says_total(cell: &Cell) -> bool {
    cell.as_text().is_some_and(|text| TOTALS.contains(&key(text).as_str()))
}

pub fn drop_other_rows(frame: &mut Frame, header: &SheetRow) {
    let is_comment = |row: &SheetRow| {
        row.cell(0).as_text().is_some_and(|text| text.starts_with("# "))
            && !filled_cells(row).any(looks_numeric)
    };
    let is_lone = |row: &SheetRow| filled_cells(row).count() == 1 && filled_cells(header).count() > 1;
    let mut rows = std::mem::take(&mut frame.rows).into_iter().peekable();
    while let Some(row) = rows.next() {
        if is_lone(&row) && rows.peek().is_some_and(|next| next.cells == header.cells) {
            frame.note(Some(row.number), "This row was skipped, as the title of a block.".to_owned());
        } else if row.cells != header.cells && !is_comment(&row) {
            frame.rows.push(row);
        }
    }

    let remarks = frame.rows.iter().rev().take_while(|row| is_lone(row)).count();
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
        let remarks = frame.rows.split_off(first);
        frame.title_units.extend(units_in_rows(&remarks));
    }
    drop_totals(frame, false);
}

/// A place may be called Total. So the row must also add up, or have less in it than the one above, or be
/// the last. If `strictly`, it must do the first two.
pub fn drop_totals(frame: &mut Frame, strictly: bool) {
    if !frame.rows.iter().any(|row| total_label(row).is_some()) {
        return;
    }
    let (rows, mut whole, mut block) = (std::mem::take(&mut frame.rows), Sums::default(), Sums::default());
    let last = rows.last().map(|row| row.number);
    for row in rows {
        let is_total = total_label(&row).is_some_and(|label| {
            let is_sparser = frame
                .rows
                .last()
                .is_some_and(|above| filled_cells(&row).count() < filled_cells(above).count());
            let adds_up = block.are(&row) || whole.are(&row);
            if strictly {
                adds_up && is_sparser
            } else {
                adds_up || is_sparser || (says_total(label) && Some(row.number) == last)
            }
        });
        if is_total {
            frame.note(Some(row.number), "This row was skipped, as a total.".to_owned());
            block = Sums::default();
        } else {
            whole.add(&row);
            block.add(&row);
            frame.rows.push(row);
        }
    }
}

/// The row's only words, if they are such as "Total", "Total North" or "South total".
fn total_label(row: &SheetRow) -> Option<&Cell> {
    let mut labels = filled_cells(row).filter(|cell| !is_error(cell) && !looks_numeric(cell));
    let label = labels.next()?;
    let words = words(label.as_text()?);
    let is_total = [words.first()?, words.last()?].iter().any(|word| TOTALS.contains(&word.as_str()));
    (is_total && labels.all(says_total)).then_some(label)
}

/// Of each column.
#[derive(Default)]
struct Sums(Vec<f64>);

impl Sums {
    fn add(&mut self, row: &SheetRow) {
        self.0.resize(self.0.len().max(row.cells.len()), 0.0);
        self.0.iter_mut().zip(&row.cells).for_each(|(sum, cell)| *sum += number_in(cell).unwrap_or(0.0));
    }

    /// Whether the row has numbers, and each is its column's sum.
    fn are(&self, row: &SheetRow) -> bool {
        let mut pairs =
            row.cells.iter().zip(&self.0).filter_map(|(cell, sum)| Some((number_in(cell)?, sum))).peekable();
        pairs.peek().is_some() && pairs.all(|(total, sum)| (total - sum).abs() <= SUM_TOLERANCE * sum.abs())
    }
}
