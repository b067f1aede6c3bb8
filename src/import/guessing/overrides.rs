//! The user's corrections to the guesses.
//!
//! A key is `FILE`, `SHEET` or `FILE:SHEET`, mapped to a table; or `HEADING`, alone or after one of those and a
//! colon, mapped to a column. An empty value skips the sheet, or keeps the column as the user's own.

use indexmap::IndexMap;

use super::Mapping;
use crate::contract::{Description, Problem, TableSpec, suggestion};
use crate::formats::{Sheet, file_name};
use crate::import::frame::Frame;

#[derive(Debug, Default)]
pub struct Overrides(IndexMap<String, String>);

impl Overrides {
    pub fn new(map: &IndexMap<String, String>) -> Self {
        Self(map.clone())
    }

    pub fn table_of(&self, sheet: &Sheet) -> Option<&str> {
        names_of(sheet).iter().find_map(|name| self.0.get(name)).map(String::as_str)
    }

    pub(super) fn column(&self, frame: &Frame, column: usize) -> Option<&str> {
        keys_of(frame, column).iter().find_map(|key| self.0.get(key)).map(String::as_str)
    }

    /// `Some(None)` keeps the column as the user's own. A field that this table lacks says nothing about it.
    pub(super) fn field(
        &self,
        frame: &Frame,
        column: usize,
        spec: &TableSpec,
    ) -> Option<Option<&'static str>> {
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
        self.0.iter().filter_map(fault).collect()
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
