//! Yes and no, in the words that people use for them.

use trunkline_core::contract::{Field, Role};
use trunkline_core::table::Cell;

use crate::import::words::key;

const YES: [&str; 10] = ["yes", "y", "true", "t", "1", "x", "✓", "ja", "wahr", "oui"];
const NO: [&str; 9] = ["no", "n", "false", "f", "0", "-", "nein", "falsch", "non"];
/// What a column of statuses calls a thing that exists, and one that may be built.
const EXISTING: &str =
    "existing exists built live operational inservice onair active installed deployed bestand existant";
const TO_BE_BUILT: &str =
    "candidate planned proposed new potential possible option future tobuild notbuilt geplant";

/// In a column that only ticks some rows with an x, the others mean no.
pub fn flags(field: &Field, cells: &[&Cell]) -> Vec<Cell> {
    let words: Vec<String> = cells.iter().map(|cell| cell.to_string().trim().to_lowercase()).collect();
    let is_ticked = words.iter().all(|word| ["", "x", "✓"].contains(&word.as_str()))
        && words.iter().any(|word| !word.is_empty());
    let flag = |(word, cell): (&String, &&Cell)| match word.as_str() {
        word if YES.contains(&word) => Cell::Flag(true),
        word if NO.contains(&word) || is_ticked => Cell::Flag(false),
        word => exists(word)
            .filter(|_| field.role == Some(Role::Existing))
            .map_or_else(|| (*cell).clone(), Cell::Flag),
    };
    words.iter().zip(cells).map(flag).collect()
}

/// Of the choice `protection`, which people fill in as they would a flag, or with the name of the scheme.
pub fn is_dedicated(cell: &Cell) -> Option<bool> {
    let word = cell.to_string().trim().to_lowercase().replace(' ', "");
    let is_yes =
        YES.contains(&&*word) || ["1+1", "protected", "dedicated1+1", "1+1dedicated"].contains(&&*word);
    (is_yes || NO.contains(&&*word) || ["1+0", "unprotected"].contains(&&*word)).then_some(is_yes)
}

pub fn is_status(cell: &Cell) -> bool {
    cell.as_text().and_then(exists).is_some()
}

fn exists(status: &str) -> Option<bool> {
    let status = key(status);
    let is_in = |list: &str| list.split(' ').any(|word| word == status);
    (is_in(EXISTING) || is_in(TO_BE_BUILT)).then(|| is_in(EXISTING))
}
