//! Lists in one cell of a spreadsheet, read and written.
//!
//! A list that separators would garble is written as JSON.

use trunkline_core::table::Cell;

use super::is_number;

/// These part the stops of a path, where nothing else parts the names.
const ARROWS: [&str; 5] = ["->", "→", ">", " - ", " – "];
/// Where one of these occurs, commas are left to the items.
const STRONG_SEPARATORS: [char; 4] = [';', '|', '\t', '\n'];

pub fn json_list(text: &str) -> Option<Vec<Cell>> {
    text.starts_with('[').then(|| serde_json::from_str(text).ok()).flatten()
}

fn unbracketed(text: &str) -> &str {
    let text = text.trim();
    text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text)
}

pub fn split_names(text: &str) -> Vec<&str> {
    let separators: &[char] = if text.contains(STRONG_SEPARATORS) { &STRONG_SEPARATORS } else { &[','] };
    text.split(separators).map(str::trim).filter(|name| !name.is_empty()).collect()
}

/// "A > B > C". A plain hyphen and a space are the last resort, since names have them too.
pub fn split_stops(text: &str) -> Vec<&str> {
    let arrow = ARROWS.into_iter().chain(["-"]).find(|arrow| text.contains(arrow)).unwrap_or(" ");
    text.split(arrow).map(str::trim).collect()
}

/// An empty item is kept, so that it is reported and the later ones do not move up.
pub fn split_numbers(text: &str) -> Vec<&str> {
    let text = unbracketed(text).trim_end_matches(STRONG_SEPARATORS);
    if text.contains(STRONG_SEPARATORS) {
        text.split(STRONG_SEPARATORS).map(str::trim).collect()
    } else if text.contains(' ') {
        // In "1,200, 900" only the comma with a space parts two numbers.
        // A unit stays with its number.
        let starts_item = |&(at, _): &(usize, &str)| {
            text[at + 1..].starts_with(|letter: char| !letter.is_alphabetic() && letter != '%')
                || text[..at].ends_with(',')
        };
        let ends = text.match_indices(' ').filter(starts_item).map(|(at, _)| at).chain([text.len()]);
        let items = ends.scan(0, |start, end| Some(text[std::mem::replace(start, end)..end].trim()));
        items.map(|item| item.trim_end_matches(',')).filter(|item| !item.is_empty()).collect()
    } else {
        text.split(',').collect()
    }
}

/// "2026–2030" or "2026 to 2030", as each of those years.
pub fn span_of_years(text: &str) -> Option<Vec<Cell>> {
    let (first, last) = ["-", "–", "to", ".."].into_iter().find_map(|mark| text.split_once(mark))?;
    let [first, last] =
        [first, last].map(|year| year.trim().parse::<u32>().ok().filter(|year| (1900..=2200).contains(year)));
    Some((first?..=last?).map(Cell::from).collect()).filter(|_| first < last)
}

/// "1,200" is likelier one number, and "100,200,300" three. Nobody writes the 000 of "1,000,000" by itself.
pub fn is_one_number(text: &str) -> bool {
    let items = split_numbers(text);
    is_number(text) && (items.len() <= 2 || items[1..].iter().any(|item| item.starts_with('0')))
}

/// What stands in the cell of a described column.
pub fn list_text(items: &[Cell], of_numbers: bool) -> Cell {
    let is_plain = |item: &Cell| match item {
        Cell::Number(_) => of_numbers,
        Cell::Text(name) => !of_numbers && split_names(name) == [&**name] && !name.starts_with('['),
        _ => false,
    };
    match items {
        [only] if is_plain(only) => only.clone(),
        [_, ..] if items.iter().all(is_plain) => {
            items.iter().map(Cell::to_string).collect::<Vec<_>>().join("; ").into()
        }
        _ => to_json(&Cell::List(items.to_vec())),
    }
}

/// What stands in the cell of a user's own column, where nothing else says whether it is a list.
pub fn own_cell_text(cell: &Cell) -> Cell {
    match cell {
        Cell::List(_) => to_json(cell),
        Cell::Text(text) if own_cell(text).is_some() => to_json(cell),
        _ => cell.clone(),
    }
}

/// Undoes [`own_cell_text`]. `None` if the text stands for itself.
pub fn own_cell(text: &str) -> Option<Cell> {
    let quoted = || serde_json::from_str::<String>(text).ok().filter(|inner| own_cell(inner).is_some());
    json_list(text).map(Cell::List).or_else(|| text.starts_with('"').then(quoted)?.map(Cell::from))
}

fn to_json(cell: &Cell) -> Cell {
    serde_json::to_string(cell).expect("cells are plain data").into()
}
