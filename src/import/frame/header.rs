//! Finds a sheet's header among the titles above it.

use super::{Frame, filled_cells, looks_numeric};
use crate::contract::Field;
use crate::formats::SheetRow;
use crate::import::guessing::Heading;

const ROWS_SEARCHED: usize = 25;
/// A row with more cells than this that name no field is told by these alone.
const CELLS_READ: usize = 40;

/// Removes the header and all above it.
pub fn take(rows: &mut Vec<SheetRow>, fields: &[&Field]) -> SheetRow {
    let top = &rows[..rows.len().min(ROWS_SEARCHED)];
    let widths: Vec<usize> = top.iter().map(|row| filled_cells(row).count()).collect();
    let named: Vec<usize> = top.iter().map(|row| named_fields(row, fields)).collect();
    let widest = widths.iter().copied().max().unwrap_or(0);
    let Some(first_wide) = widths.iter().position(|&width| 5 * width >= 3 * widest) else {
        return SheetRow::default();
    };

    // Of rows that name equally many fields, the first.
    let best_named = (0..top.len()).rev().max_by_key(|&row| named[row]).unwrap_or(first_wide);
    let is_all_text = |row: usize| !filled_cells(&top[row]).any(looks_numeric);
    let is_better = named[best_named] > named[first_wide]
        && (named[best_named] >= 2 || (widths[best_named] > widths[first_wide] && is_all_text(best_named)));
    rows.drain(..=if is_better { best_named } else { first_wide }).next_back().unwrap_or_default()
}

fn named_fields(row: &SheetRow, fields: &[&Field]) -> usize {
    let texts = filled_cells(row).take(CELLS_READ).filter_map(|cell| cell.as_text());
    let headings: Vec<Heading> = texts.filter(|text| text.trim().len() > 1).map(Heading::new).collect();
    let names_one = |heading: &&Heading| fields.iter().any(|field| heading.is_called(field));
    headings.iter().filter(names_one).count()
}

/// A first row with numbers in it that names nothing is data, unless those numbers count hours or years.
pub fn restore_if_data(frame: &mut Frame, header: SheetRow, fields: &[&Field]) -> SheetRow {
    let numbers: Vec<_> = filled_cells(&header).filter(|cell| looks_numeric(cell)).collect();
    let counts: Option<Vec<u32>> = numbers.iter().map(|cell| cell.to_string().trim().parse().ok()).collect();
    let in_even_steps = |counts: Vec<u32>| {
        counts.len() > 2
            && counts.windows(3).all(|three| {
                three[0] < three[1] && u64::from(three[0]) + u64::from(three[2]) == 2 * u64::from(three[1])
            })
    };
    if numbers.is_empty() || counts.is_some_and(in_even_steps) || named_fields(&header, fields) > 0 {
        return header;
    }
    frame.note(None, "There is no header, so the columns are named by their letters.".to_owned());
    frame.rows.insert(0, header);
    SheetRow::default()
}
