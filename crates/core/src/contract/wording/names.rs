//! A plan's own names for its things, such as E1 for DS1, put in place of the planner's.

use super::exact;
use crate::contract::{Description, NAMES, Plan};
use crate::table::Cell;

/// The setting that turns periods into calendar years.
pub const FIRST_YEAR: &str = "first_year";

#[derive(Debug, Clone, Default)]
pub struct Names {
    /// The planner's word in lower case, and the plan's.
    words: Vec<(String, String)>,
    first_year: Option<f64>,
    /// The years from the first, by period. Without them, each period is a year.
    offsets: Option<Vec<f64>>,
    /// The plan's ids that hold one of the planner's words, and must stay as they are.
    ids: Vec<String>,
}

impl Names {
    pub fn new(plan: &Plan, description: &Description) -> Self {
        let given = |name| description.value_in(plan, name);
        let mut names = Self {
            first_year: given(FIRST_YEAR).as_number(),
            offsets: description
                .setting("years")
                // Where the setting may be left out, it lists calendar years, and periods are something else.
                .filter(|field| !field.default.is_empty())
                .map(|_| given("years").items().iter().filter_map(Cell::as_number).collect()),
            ..Self::default()
        };
        let settings = description.settings.iter().filter(|field| field.group == NAMES);
        for (usual, own) in
            settings.filter_map(|field| field.default.as_text().zip(given(field.name).as_text()))
        {
            names.add(usual, own.trim(), &plural(own.trim()));
        }
        // Where a circuit is no thing of its own, it is the unit of capacity.
        if let Some(unit) = given("capacity_unit").as_text()
            && description
                .settings
                .iter()
                .all(|field| field.group != NAMES || field.default != "circuit".into())
        {
            names.add("circuit", singular(unit), unit);
        }
        if names.first_year.is_some() && names.offsets.is_none() {
            names.add("period", "year", "years");
        }
        if !names.is_empty() {
            let ids =
                plan.tables.values().flat_map(|table| (0..table.len()).map(|row| table.cell(row, "id")));
            let ids = ids.filter_map(Cell::as_text).filter(|id| names.apply(id) != *id);
            names.ids = ids.map(str::to_owned).collect();
        }
        names
    }

    fn add(&mut self, usual: &str, one: &str, many: &str) {
        if usual != one && !one.is_empty() {
            let usual = usual.to_lowercase();
            self.words.extend([(format!("{usual}s"), many.to_owned()), (usual, one.to_owned())]);
        }
    }

    fn is_empty(&self) -> bool {
        self.words.is_empty() && self.first_year.is_none()
    }

    /// The calendar year of a period, counted from 1.
    pub fn year_of(&self, period: f64) -> Option<f64> {
        let offset = match &self.offsets {
            Some(offsets) => *offsets.get((period as usize).checked_sub(1)?)?,
            None => period - 1.0,
        };
        Some(self.first_year? + offset)
    }

    /// Only whole words change, so the name of a setting such as `ds1_fixed` stays.
    pub fn apply(&self, text: &str) -> String {
        if self.is_empty() {
            return text.to_owned();
        }
        let (mut named, mut rest) = (String::new(), text);
        while let Some(first) = rest.chars().next() {
            let id = self.ids.iter().filter(|id| starts_with_word(rest, id)).map(String::len).max();
            let length =
                match id.is_none().then(|| self.year_at(rest).or_else(|| self.word_at(rest))).flatten() {
                    Some((length, own)) => {
                        fit_article(&mut named, &own);
                        let follows_count =
                            named.strip_suffix(' ').is_some_and(|before| before.ends_with(char::is_numeric));
                        named += &if follows_count { after_count(&own) } else { own };
                        length
                    }
                    None => {
                        let word = rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len());
                        let length = id.unwrap_or(word.max(first.len_utf8()));
                        named += &rest[..length];
                        length
                    }
                };
            rest = &rest[length..];
        }
        named
    }

    /// The length of the planner's word at the start of the text, and what takes its place.
    fn word_at(&self, text: &str) -> Option<(usize, String)> {
        let (usual, own) = self.words.iter().find(|(usual, _)| {
            text.get(..usual.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(usual) && starts_with_word(text, start))
        })?;
        let is_abbreviation = usual.contains(|letter: char| letter.is_ascii_digit());
        // In lower case, an abbreviation is the name of a column.
        if is_abbreviation && text.starts_with(char::is_lowercase) {
            return None;
        }
        let is_plain = own.chars().all(|letter| letter.is_lowercase() || letter == ' ');
        let mut letters = own.chars();
        let own = match !is_abbreviation && is_plain && text.starts_with(char::is_uppercase) {
            true => letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect(),
            false => own.clone(),
        };
        Some((usual.len(), own))
    }

    /// The same for "year 3" or "period 2".
    fn year_at(&self, text: &str) -> Option<(usize, String)> {
        let (word, after) = text.split_once(' ')?;
        let end = after.find(|letter: char| !letter.is_ascii_digit() && letter != '.').unwrap_or(after.len());
        let digits = after[..end].trim_end_matches('.');
        let year = match word {
            "year" | "Year" if self.offsets.is_some() => self.first_year? + digits.parse::<f64>().ok()?,
            "period" | "Period" | "year" | "Year" => self.year_of(digits.parse().ok()?)?,
            _ => return None,
        };
        Some((word.len() + 1 + digits.len(), exact(year).replace(',', "")))
    }
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn starts_with_word(text: &str, word: &str) -> bool {
    text.strip_prefix(word).is_some_and(|rest| !rest.starts_with(is_in_word))
}

/// "a DS1" becomes "an E1", and "an OC-48" "a wavelength".
fn fit_article(before: &mut String, word: &str) {
    let is_spelt =
        !word.chars().nth(1).is_some_and(char::is_lowercase) && !word.starts_with(char::is_lowercase);
    let takes_an =
        word.starts_with(|letter| if is_spelt { "AEFHILMNORSX8" } else { "aeioAEIO" }.contains(letter));
    let start = before.trim_end().rfind(|letter| !is_in_word(letter)).map_or(0, |at| at + 1);
    if matches!(before.get(start..), Some("a " | "an " | "A " | "An ")) {
        before.truncate(start + 1);
        *before += if takes_an { "n " } else { " " };
    }
}

/// "3 10GEs" would read as one number, so it becomes "3 × 10GE".
pub(super) fn after_count(name: &str) -> String {
    let is_numbered = name.starts_with(char::is_numeric) && name.contains(char::is_alphabetic);
    if is_numbered { format!("× {}", singular(name)) } else { name.to_owned() }
}

fn plural(name: &str) -> String {
    if name.ends_with('s') || name.contains('/') { name.to_owned() } else { format!("{name}s") }
}

/// Rates such as Gbit/s and Mbps, and symbols such as ms, are no plurals.
pub(super) fn singular(name: &str) -> &str {
    let is_plural = name.len() > 2 && !name.contains(['/', ' ']) && !name.ends_with("bps");
    name.strip_suffix('s').filter(|_| is_plural).unwrap_or(name)
}
