//! A time series of traffic, with a row for each time and a column for each pair of nodes.

use std::collections::HashSet;

use trunkline_core::contract::{MAX_PROBLEMS, Problem};
use trunkline_core::table::Cell;

use super::{Frame, VALUE_COLUMN, footer, is_blank, looks_numeric};
use crate::formats::SheetRow;
use crate::import::guessing::Heading;
use crate::import::words::{counted, loose_id};

/// These leave no doubt that a heading names two ends.
const ARROWS: [&str; 7] = ["<->", "->", "→", "=>", " to ", ">", "↔"];
/// These part two ends only if both are known, or if the same names come up on either side.
const JOINTS: [&str; 8] = [" - ", " – ", "–", "_", "-", "|", "/", " "];
/// The time may take a few columns.
const MAX_LEADING_COLUMNS: usize = 4;
const ROWS_TRIED: usize = 5;

pub struct Pair {
    column: usize,
    ends: [String; 2],
    /// What stands in the heading's brackets.
    unit: Option<String>,
}

/// `is_known` tells the ids that other sheets list.
pub fn pairs(frame: &Frame, header: &SheetRow, is_known: impl Fn(&str) -> bool) -> Option<Vec<Pair>> {
    let named = (0..header.cells.len())
        .filter(|&column| !is_blank(header.cell(column)) && !footer::says_total(header.cell(column)));
    let named = Vec::from_iter(named.map(|column| (column, header.cell(column).to_string())));
    let by = |split: &dyn Fn(&str) -> Option<[String; 2]>| {
        let pair = |(column, text): &(usize, String)| {
            let (name, unit) = text.strip_suffix(')').and_then(|text| text.rsplit_once('(')).unzip();
            Some(Pair { column: *column, ends: split(name.unwrap_or(text))?, unit: unit.map(str::to_owned) })
        };
        let first = named.iter().take(MAX_LEADING_COLUMNS + 1).position(|heading| pair(heading).is_some())?;
        named[first..].iter().map(pair).collect::<Option<Vec<_>>>()
    };
    let known = |text: &str| {
        splits(text, &ARROWS)
            .chain(splits(text, &JOINTS))
            .find(|ends| ends.iter().all(|end| is_known(&loose_id(end))))
    };
    let by_joint = |joint: &str| {
        let pairs = by(&|text| splits(text, &[joint]).next().filter(|_| text.matches(joint).count() == 1))?;
        let sources: HashSet<&String> = pairs.iter().map(|pair| &pair.ends[0]).collect();
        (sources.len() > 1 && pairs.iter().any(|pair| sources.contains(&pair.ends[1]))).then_some(pairs)
    };
    let pairs = by(&known)
        .or_else(|| by(&|text| splits(text, &ARROWS).next()))
        .or_else(|| JOINTS.into_iter().find_map(by_joint))?;
    let cells =
        || frame.rows.iter().take(ROWS_TRIED).flat_map(|row| pairs.iter().map(|pair| row.cell(pair.column)));
    let are_known = pairs.iter().all(|pair| pair.ends.iter().all(|end| is_known(&loose_id(end))));
    // In a list of places or of demands, "Distance to exchange" and "8-9" name no pairs.
    let names_rows = |(_, text): &(usize, String)| {
        ["id", "from", "to"].iter().any(|column| Heading::new(text).means(column))
    };
    let is_series =
        (pairs.len() > 2 || are_known) && !named[..named.len() - pairs.len()].iter().any(names_rows);
    (is_series && 2 * cells().filter(|cell| looks_numeric(cell)).count() > cells().count()).then_some(pairs)
}

fn splits<'a>(text: &'a str, marks: &'a [&str]) -> impl Iterator<Item = [String; 2]> + 'a {
    let places = marks.iter().flat_map(|mark| text.match_indices(mark));
    let ends =
        places.map(|(at, mark)| [&text[..at], &text[at + mark.len()..]].map(|end| end.trim().to_owned()));
    ends.filter(|ends| ends.iter().all(|end| !end.is_empty()))
}

/// Returns the new headings. A pair that never has traffic is no row.
pub fn transpose(frame: &mut Frame, header: &SheetRow, mut pairs: Vec<Pair>) -> Vec<String> {
    pairs.retain(|pair| !frame.sheet.hides(pair.column) || frame.hidden.keeps_column());
    let times = std::mem::take(&mut frame.rows);
    let has_units = pairs.iter().any(|pair| pair.unit.is_some());
    for Pair { column, ends, unit } in
        pairs.into_iter().filter(|pair| loose_id(&pair.ends[0]) != loose_id(&pair.ends[1]))
    {
        let is_nothing =
            |time: &SheetRow| is_blank(time.cell(column)) || time.cell(column).to_string() == "0";
        let Some(first) = times.first().filter(|_| !times.iter().all(is_nothing)) else { continue };
        let (heading, mut values) = (header.cell(column).to_string(), Vec::with_capacity(times.len()));
        let row_of = |time: &SheetRow| {
            let mut row = SheetRow::new(time.number, ends.iter().map(|end| end.as_str().into()).collect());
            row.copy(VALUE_COLUMN, time, column);
            row
        };
        for time in &times {
            let (cell, is_sound) = (time.cell(column), looks_numeric(time.cell(column)));
            values.push(if is_sound { cell.clone() } else { Cell::Number(0.0) });
            if !is_sound && frame.strays.len() <= MAX_PROBLEMS {
                let message = match is_blank(cell) {
                    true => "A value is needed here. If it is zero, write 0.".to_owned(),
                    false => format!("Expected a number, but found the text \"{cell}\"."),
                };
                frame.problems.push(
                    Problem::general(message).at(frame.sheet.origin(Some(time.number), Some(&heading))),
                );
                frame.strays.push((row_of(time), heading.clone()));
            }
        }
        let mut row = row_of(first);
        row.cells[VALUE_COLUMN] = Cell::List(values);
        row.cells.push(unit.into());
        frame.rows.push(row);
        frame.matrix_columns.push(heading);
    }
    frame.is_series = true;
    frame.note(
        None,
        format!("This is a time series of {}. Each column became a demand.", counted(times.len(), "period")),
    );
    ["from", "to", "demand", "unit"].into_iter().take(3 + usize::from(has_units)).map(str::to_owned).collect()
}
