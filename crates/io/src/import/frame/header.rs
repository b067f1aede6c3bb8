//! Finds a sheet's header among the titles above it. It may take two rows.

use trunkline_core::contract::Field;
use trunkline_core::table::Cell;

use super::{Frame, filled_cells, is_blank, looks_numeric};
use crate::formats::SheetRow;
use crate::import::guessing::Heading;
use crate::import::units::Measure;
use crate::import::words::key;

const ROWS_SEARCHED: usize = 25;
/// A row with more cells than this that name no field is told by these alone.
const CELLS_READ: usize = 40;

/// Removes the header and all above it from the frame's rows.
pub fn take(frame: &mut Frame, fields: &[&Field]) -> SheetRow {
    let Some(index) = find(&frame.rows[..frame.rows.len().min(ROWS_SEARCHED)], fields) else {
        return SheetRow::default();
    };
    let mut titles: Vec<SheetRow> = frame.rows.drain(..=index).collect();
    let mut header = titles.pop().unwrap_or_default();
    if let [lower, data, ..] = &frame.rows[..]
        && continues_header(&header, lower, data)
    {
        header = joined(&header, &frame.rows.remove(0), |_| true);
    } else if let Some(upper) = titles.pop_if(|upper| groups_columns(upper, &header)) {
        // An empty column is dropped, so nothing need be told from it.
        let used = (0..header.cells.len()).filter(|&column| frame.filled(column).next().is_some());
        let used = Vec::from_iter(used.map(|column| header.cell(column)));
        let repeats = |cell: &Cell| is_blank(cell) || used.iter().filter(|&&other| other == cell).count() > 1;
        header = joined(&upper, &header, repeats);
    }
    if let Some(wide) =
        titles.iter().find(|row| filled_cells(row).count() >= filled_cells(&header).count().max(2))
    {
        frame.note(
            Some(wide.number),
            format!("This was skipped, since the header seems to be row {}.", header.number),
        );
    }
    frame.title_units = units_in_rows(&titles);
    frame.title_units.extend(units_in(frame.sheet.short_name()));
    header
}

fn find(top: &[SheetRow], fields: &[&Field]) -> Option<usize> {
    let widths: Vec<usize> = top.iter().map(|row| filled_cells(row).count()).collect();
    let named: Vec<usize> = top.iter().map(|row| named_fields(row, fields)).collect();
    let widest = *widths.iter().max()?;
    let first_wide = widths.iter().position(|&width| 5 * width >= 3 * widest)?;

    // Of rows that name equally many fields, the first.
    let best_named = (0..top.len()).rev().max_by_key(|&row| named[row])?;
    let is_all_text = |row: usize| !filled_cells(&top[row]).any(looks_numeric);
    let is_data_below =
        is_all_text(first_wide) && !is_all_text(best_named) && widths[best_named] <= widths[first_wide];
    let is_better = named[best_named] > named[first_wide]
        && !is_data_below
        && (named[best_named] >= 2 || (widths[best_named] > widths[first_wide] && is_all_text(best_named)));
    Some(if is_better { best_named } else { first_wide })
}

fn named_fields(row: &SheetRow, fields: &[&Field]) -> usize {
    let texts = filled_cells(row).take(CELLS_READ).filter_map(|cell| cell.as_text());
    let headings: Vec<Heading> = texts.filter(|text| text.trim().len() > 1).map(Heading::new).collect();
    let names_one = |heading: &&Heading| fields.iter().any(|field| heading.is_called(field));
    headings.iter().filter(names_one).count()
}

/// A row of units or sub-headings has nothing of its own in the first column, and stands only above numbers.
fn continues_header(header: &SheetRow, lower: &SheetRow, data: &SheetRow) -> bool {
    let is_own = |&column: &usize| !is_blank(lower.cell(column)) && lower.cell(column) != header.cell(column);
    let own: Vec<usize> = (0..lower.cells.len()).filter(is_own).collect();
    let first = data.cells.iter().position(|cell| !is_blank(cell));
    // Numbers there are hours or years, under one title that spans them.
    let is_heading = |&column: &usize| {
        !looks_numeric(lower.cell(column)) || own.iter().any(|&other| is_blank(header.cell(other)))
    };
    let stands_on_number = |&column: &usize| looks_numeric(data.cell(column)) || is_blank(data.cell(column));
    own.first().copied() > first && own.iter().all(is_heading) && own.iter().all(stands_on_number)
}

/// Titles over groups of columns matter if the header needs them to tell its columns apart.
fn groups_columns(upper: &SheetRow, header: &SheetRow) -> bool {
    let names: Vec<String> = filled_cells(header).map(|cell| key(&cell.to_string())).collect();
    let has_repeats = names.iter().enumerate().any(|(index, name)| names[..index].contains(name));
    let fills_gaps =
        (0..header.cells.len()).any(|column| is_blank(header.cell(column)) && !is_blank(upper.cell(column)));
    upper.number + 1 == header.number && filled_cells(upper).count() > 1 && (has_repeats || fills_gaps)
}

/// An upper title reaches to the next one. `needs_title` tells the lower cells that get it.
fn joined(upper: &SheetRow, lower: &SheetRow, needs_title: impl Fn(&Cell) -> bool) -> SheetRow {
    let mut title = String::new();
    let heading = |column: usize| {
        let (above, below) = (upper.cell(column), lower.cell(column));
        if !is_blank(above) {
            title = above.to_string().trim().to_owned();
        }
        let own = below.to_string();
        let unit = own.trim().trim_matches(['(', ')', '[', ']']);
        match title.split_once('(').filter(|(_, rest)| Measure::named(rest.trim_end_matches(')')).is_some()) {
            _ if is_blank(below) => above.clone(),
            _ if above == below || title.is_empty() || !needs_title(below) => below.clone(),
            _ if Measure::named(unit).is_some() => format!("{title} ({unit})").into(),
            Some((name, unit)) => format!("{} {own} ({unit}", name.trim()).into(),
            None => format!("{} {own}", title.replace(['(', ')'], "")).into(),
        }
    };
    SheetRow::new(lower.number, (0..upper.cells.len().max(lower.cells.len())).map(heading).collect())
}

pub fn units_in_rows(rows: &[SheetRow]) -> Vec<Measure> {
    rows.iter()
        .filter(|row| !row.is_hidden)
        .flat_map(filled_cells)
        .filter_map(Cell::as_text)
        .flat_map(units_in)
        .collect()
}

/// "All capacities in Gbit/s", "Units: k€" or "Distances (km)". Each is the longest run of words that are all units.
fn units_in(title: &str) -> Vec<Measure> {
    const MAX_WORDS: usize = 7;
    let stated = [" in ", "(", ": "].into_iter().flat_map(|mark| title.split(mark).skip(1));
    let unit = |rest: &str| {
        let words = Vec::from_iter(rest.split([')', ';', ',']).next()?.split(' ').take(MAX_WORDS));
        // "Sites in US" has no microseconds.
        (1..=words.len())
            .rev()
            .find_map(|count| Measure::named(&words[..count].join(" ")))
            .filter(|_| !rest.starts_with("US ") && rest != "US")
    };
    stated.filter_map(unit).collect()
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
