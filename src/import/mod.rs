//! From people's files to a plan. It works from a planner's description, never from its name.
//!
//! A sheet is cut down to its table (`frame`), matched to one of the planner's (`guessing`), read cell by
//! cell (`reading`, `intake`) into a `draft`, and then made whole (`mending`).

pub mod book;
mod design;
mod doubts;
mod draft;
mod frame;
mod guessing;
mod intake;
mod mending;
mod outcome;
mod paste;
mod reading;
mod settings;
#[cfg(test)]
mod tests;
mod towns;
mod words;

use indexmap::IndexMap;
use serde::Deserialize;

use crate::contract::{Description, Field, Part, Plan, Problem, Role};
use crate::formats::{Contents, Records, Sheet, SheetRow, file_stem};
use crate::table::Cell;
use book::Book;
use draft::Draft;
use frame::Frame;
use guessing::Overrides;

pub use design::read_design;
pub use outcome::{Imported, Question};
#[cfg(test)]
pub use outcome::{PreviewRow, Reply, SheetPreview};
pub use paste::{Paste, Pasted, paste};
pub use reading::{list_text, own_cell_text};
pub use settings::read_setting;
#[cfg(not(target_arch = "wasm32"))]
pub use towns::BUNDLED_TOWNS;

/// What the user has said about the files.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct ImportOptions {
    /// If absent, the one that a file names, or else the one that suits the files best.
    pub planner: Option<String>,
    /// Sheets to tables, and headings to columns, where the guess is wrong.
    #[cfg_attr(test, ts(optional, type = "Record<string, string>"))]
    pub map: IndexMap<String, String>,
    #[cfg_attr(test, ts(optional, type = "Record<string, Cell>"))]
    pub settings: IndexMap<String, Cell>,
    /// By the key of the question.
    #[cfg_attr(test, ts(optional, type = "Record<string, string>"))]
    pub answers: IndexMap<String, String>,
    /// A question with no answer takes its likeliest.
    #[cfg_attr(test, ts(as = "Option<bool>"))]
    pub guess: bool,
    /// A sheet adds to the rows of the plan among the files, and does not replace them.
    #[cfg_attr(test, ts(as = "Option<bool>"))]
    pub keep_rows: bool,
}

/// The files of one import, read but not yet understood.
#[derive(Default)]
pub struct Sources {
    /// A plan that the sheets add to.
    pub base: Option<Plan>,
    book: Option<Book>,
    title: Option<String>,
    sheets: Vec<Sheet>,
    notes: Vec<Problem>,
    /// For each map with lines: its file, and the sheets and notes for a planner whose links have shapes.
    drawings: Vec<(String, Vec<Sheet>, Vec<String>)>,
}

impl Sources {
    pub fn add(&mut self, file: &str, contents: Contents) {
        self.title = self.title.take().or(contents.title).or(Some(file_stem(file).replace('_', " ")));
        self.sheets.extend(contents.sheets);
        self.note(file, contents.notes);
        self.drawings.extend(contents.as_drawn.map(|(sheets, notes)| (file.to_owned(), sheets, notes)));
    }

    fn note(&mut self, file: &str, notes: Vec<String>) {
        self.notes.extend(notes.into_iter().map(|note| Problem::general(note).in_file(file)));
    }

    fn take_lines_as_drawn(&mut self) {
        for (file, sheets, notes) in std::mem::take(&mut self.drawings) {
            self.sheets.retain(|sheet| sheet.file != file);
            self.notes.retain(|note| note.place.origin.as_ref().is_none_or(|origin| origin.file != file));
            self.sheets.extend(sheets.into_iter().map(|sheet| Sheet { file: file.clone(), ..sheet }));
            self.note(&file, notes);
        }
    }

    /// Starts a plan for `planner` from one that has only the places, and perhaps the links, of another planner's.
    pub fn start_from(&mut self, mut places: Plan, planner: &str) {
        let parts = [("locations", Part::Nodes), ("links", Part::Links)];
        let sheets =
            std::mem::take(&mut places.tables).into_values().zip(parts).map(|(table, (name, part))| {
                let header = table.columns().iter().map(|column| column.as_str().into()).collect();
                let cells =
                    |row| table.columns().iter().map(|column| table.cell(row, column).clone()).collect();
                let rows = [header].into_iter().chain((0..table.len()).map(cells));
                Sheet {
                    file: format!("The {} plan", places.planner),
                    name: Some(name.to_owned()),
                    rows: (0..).zip(rows).map(|(number, cells)| SheetRow { number, cells }).collect(),
                    typed: true,
                    has_semicolons: false,
                    records: Some(Records { part, by_line: false, as_drawn: false }),
                }
            });
        self.sheets.splice(..0, sheets);
        places.planner = planner.to_owned();
        self.base = Some(places);
    }

    /// Once all are added, sets apart the sheets of a workbook that we wrote.
    pub fn find_book(&mut self) -> Result<(), Problem> {
        self.book = Book::take_from(&mut self.sheets)?;
        Ok(())
    }

    pub fn stated_planner(&self) -> Option<&str> {
        self.base.as_ref().or(self.book.as_ref().map(|book| &book.cover)).map(|plan| plan.planner.as_str())
    }

    pub fn likeliest_planner<'a>(&self, descriptions: &'a [Description]) -> Option<&'a Description> {
        /// The top of each sheet is enough to tell.
        const ROWS_READ: usize = 500;
        let fields: Vec<&Field> = descriptions.iter().flat_map(fields_of).collect();
        let top = |sheet: &Sheet| Sheet {
            rows: sheet.rows.iter().take(ROWS_READ).cloned().collect(),
            file: sheet.file.clone(),
            name: sheet.name.clone(),
            ..*sheet
        };
        let frames = Frame::find_all(self.sheets.iter().map(top).collect(), &fields);
        let fits =
            descriptions.iter().rev().map(|description| (guessing::fit(&frames, description), description));
        fits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, description)| description)
    }

    /// `check` returns what the planner finds wrong with the plan. `towns` is the packed list of towns.
    pub fn import(
        mut self,
        description: &Description,
        options: &ImportOptions,
        towns: Option<&[u8]>,
        check: impl Fn(&Plan) -> Vec<Problem>,
    ) -> Imported {
        if fields_of(description).any(|field| field.role == Some(Role::Shape)) {
            self.take_lines_as_drawn();
        }
        let is_own = self.stated_planner() == Some(description.name);
        let start = self.base.unwrap_or_else(|| Plan::new(description.name, self.title.unwrap_or_default()));
        let mut draft = Draft::new(description, start, options);
        draft.notes = self.notes;
        let design = self.book.and_then(|book| book.read_into(&mut draft, &mut self.sheets));

        let overrides = Overrides::new(&options.map);
        let (of_settings, others): (Vec<Sheet>, Vec<Sheet>) = self.sheets.into_iter().partition(|sheet| {
            overrides.table_of(sheet).is_none() && settings::holds_settings(sheet, description)
        });

        of_settings.iter().for_each(|sheet| settings::read_sheet(&mut draft, sheet));
        settings::apply_given(&mut draft);

        let fields: Vec<&Field> = fields_of(description).collect();
        let frames = Frame::find_all(others, &fields);

        let mappings = guessing::guess(&frames, description, &overrides);
        draft.problems.extend(overrides.problems(&frames, &mappings, description));
        intake::take_all(&mut draft, frames, &mappings);
        doubts::note(&mut draft);
        mending::mend(&mut draft, &towns::Towns::new(towns));
        Imported { design, is_own, ..outcome::finish(draft, check) }
    }
}

fn fields_of(description: &Description) -> impl Iterator<Item = &Field> {
    description.tables.iter().flat_map(|spec| &spec.columns)
}
