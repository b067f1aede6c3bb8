//! The user's corrections to the guesses.
//!
//! A key is `FILE`, `SHEET` or `FILE:SHEET`, mapped to a table; or `HEADING`, alone or after one of those and a
//! colon, mapped to a column. An empty value skips the sheet, or keeps the column as the user's own.
//! Units and filters have the keys of columns, and a cell has its column's key, a colon and the number of its row.

use trunkline_core::contract::{Description, Problem, TableSpec, suggestion};

use super::ImportOptions;
use super::frame::Frame;
use super::guessing::Mapping;
use crate::formats::{Sheet, file_name};

#[derive(Clone, Copy)]
pub struct Overrides<'a>(pub &'a ImportOptions);

impl<'a> Overrides<'a> {
    pub fn table_of(&self, sheet: &Sheet) -> Option<&'a str> {
        names_of(sheet).iter().find_map(|name| self.0.map.get(name)).map(String::as_str)
    }

    pub fn column(&self, frame: &Frame, column: usize) -> Option<&'a str> {
        if self.0.map.is_empty() {
            return None;
        }
        keys_of(frame, column).iter().find_map(|key| self.0.map.get(key)).map(String::as_str)
    }

    pub fn unit(&self, frame: &Frame, column: usize) -> Option<&'a str> {
        keys_of(frame, column).iter().find_map(|key| self.0.units.get(key)).map(String::as_str)
    }

    /// The values to skip, and the only ones to read.
    pub fn filters(&self, frame: &Frame, column: usize) -> [Option<&'a Vec<String>>; 2] {
        [&self.0.skip, &self.0.only].map(|given| {
            (!given.is_empty()).then(|| keys_of(frame, column).iter().find_map(|key| given.get(key)))?
        })
    }

    /// Those that may be of this sheet: each key, with its heading, its row and the new text.
    pub fn cells(&self, sheet: &Sheet) -> Vec<(&'a str, &'a str, usize, &'a str)> {
        let names = names_of(sheet);
        let parts = |(key, text): (&'a String, &'a String)| {
            let (column, row) = key.rsplit_once(':')?;
            let heading = names.iter().find_map(|name| column.strip_prefix(name.as_str())?.strip_prefix(':'));
            Some((key.as_str(), heading.unwrap_or(column), row.parse().ok()?, text.as_str()))
        };
        self.0.cells.iter().filter_map(parts).collect()
    }

    pub fn answer(&self, key: &str) -> Option<&'a str> {
        self.0.answers.get(key).map(String::as_str)
    }

    /// `Some(None)` keeps the column as the user's own. A field that this table lacks says nothing about it.
    pub fn field(&self, frame: &Frame, column: usize, spec: &TableSpec) -> Option<Option<&'static str>> {
        match self.column(frame, column)? {
            "" => Some(None),
            name => spec.column(name).map(|field| Some(field.name)),
        }
    }

    /// The corrections that came to nothing.
    pub fn problems(
        &self,
        frames: &[Frame],
        mappings: &[Mapping],
        description: &Description,
    ) -> Vec<Problem> {
        let columns = || {
            frames.iter().zip(mappings).flat_map(|(frame, mapping)| {
                (0..frame.headings.len()).map(move |column| (frame, mapping, column))
            })
        };
        let fault = |(key, value): (&String, &String)| {
            let mut named =
                columns().filter(|&(frame, _, column)| keys_of(frame, column).contains(key)).peekable();
            if frames.iter().any(|frame| names_of(&frame.sheet).contains(key)) {
                let tables: Vec<_> = description.tables.iter().map(|spec| spec.name).collect();
                (!value.is_empty() && !tables.contains(&value.as_str()))
                    .then(|| format!("There is no table \"{value}\". There are: {}.", tables.join(", ")))
            } else if named.peek().is_none() {
                let headings =
                    frames.iter().flat_map(|frame| &frame.headings).map(|heading| heading.text.as_str());
                let hint =
                    suggestion(key, headings.chain(frames.iter().map(|frame| frame.sheet.file.as_str())));
                Some(format!("No file, sheet or column has this name.{hint}"))
            } else {
                let fields = description.tables.iter().flat_map(|spec| &spec.columns).map(|field| field.name);
                let is_used = value.is_empty()
                    || named.any(|(_, mapping, column)| mapping.columns[column] == Some(value));
                (!is_used).then(|| {
                    format!(
                        "The table that its sheet is read as has no column \"{value}\".{}",
                        suggestion(value, fields.filter(|name| name != value))
                    )
                })
            }
            .map(|cause| Problem::general(format!("\"{key}\" cannot be mapped. {cause}")))
        };
        let is_column =
            |key: &String| columns().any(|(frame, _, column)| keys_of(frame, column).contains(key));
        let is_cell =
            |key: &String| frames.iter().any(|frame| frame.mended.iter().any(|(own, _)| own == key));
        let units = self.0.units.keys().filter(|key| !is_column(key));
        let cells = self.0.cells.keys().filter(|key| !is_cell(key));
        let units = units.map(|key| format!("\"{key}\" cannot be given a unit. No column has this name."));
        let cells = cells.map(|key| format!("\"{key}\" names no cell. Write it as FILE:HEADING:ROW."));
        let filters = self.0.skip.keys().chain(self.0.only.keys()).filter(|key| !is_column(key));
        let filters = filters.map(|key| format!("\"{key}\" cannot filter rows. No column has this name."));
        self.0
            .map
            .iter()
            .filter_map(fault)
            .chain(units.chain(cells).chain(filters).map(Problem::general))
            .collect()
    }
}

/// The most specific first.
fn names_of(sheet: &Sheet) -> Vec<String> {
    let bare = file_name(&sheet.file);
    match &sheet.name {
        Some(name) => vec![sheet.key(), format!("{bare}:{name}"), name.clone()],
        None => vec![sheet.key(), bare.to_owned()],
    }
}

fn keys_of(frame: &Frame, column: usize) -> Vec<String> {
    let heading = &frame.headings[column].text;
    names_of(&frame.sheet).iter().map(|name| format!("{name}:{heading}")).chain([heading.clone()]).collect()
}
