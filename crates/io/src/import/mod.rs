//! From people's files to a plan. It works from a planner's description, never from its name.
//!
//! A sheet is cut down to its table (`frame`), matched to one of the planner's (`guessing`), given its units
//! (`stated_units`), read (`columns`, `intake`) into a `draft`, and then made whole (`normalise`). At each step,
//! what the file settles is read, and what it leaves open is a question that must be answered.

mod asking;
pub mod book;
mod columns;
mod completion;
mod design;
mod draft;
mod filters;
mod frame;
mod guessing;
mod intake;
mod normalise;
mod outcome;
mod overrides;
mod paste;
mod preview;
mod reading;
mod settings;
mod stated_units;
mod taken;
mod towns;
mod units;
mod warnings;
mod words;
mod working;

pub use asking::{Form, Interview, Question};
use book::Book;
pub use completion::{Completed, Completion, complete};
pub use design::read_design;
use draft::Draft;
use frame::Frame;
use indexmap::IndexMap;
pub use outcome::Imported;
use overrides::Overrides;
pub use paste::{Paste, Pasted, Typed, paste, read_typed};
pub use reading::{list_text, own_cell_text};
use serde::Deserialize;
pub use settings::read_setting;
#[cfg(not(target_arch = "wasm32"))]
pub use towns::BUNDLED_TOWNS;
use trunkline_core::contract::{Description, Field, Part, Plan, Problem, Role};
use trunkline_core::table::{Cell, Table};

use crate::formats::{Contents, MODULES, Model, Records, SECOND_MODEL, Sheet, SheetRow, file_stem};

/// What the user has said about the files.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct ImportOptions {
    /// If absent, the one that a file names, or else the one that suits the files best.
    pub planner: Option<String>,
    /// Sheets to tables, and headings to columns, where the guess is wrong.
    #[cfg_attr(feature = "typescript", ts(optional, type = "Record<string, string>"))]
    pub map: IndexMap<String, String>,
    /// Headings to the units of their columns, where those are missing or wrong.
    #[cfg_attr(feature = "typescript", ts(optional, type = "Record<string, string>"))]
    pub units: IndexMap<String, String>,
    /// `HEADING:ROW` to the text that replaces that cell's.
    #[cfg_attr(feature = "typescript", ts(optional, type = "Record<string, string>"))]
    pub cells: IndexMap<String, String>,
    #[cfg_attr(feature = "typescript", ts(optional, type = "Record<string, Cell>"))]
    pub settings: IndexMap<String, Cell>,
    /// Headings to the values whose rows are left out, in place of the usual ones.
    #[cfg_attr(feature = "typescript", ts(optional, type = "Record<string, string[]>"))]
    pub skip: IndexMap<String, Vec<String>>,
    /// Headings to the only values whose rows are read.
    #[cfg_attr(feature = "typescript", ts(optional, type = "Record<string, string[]>"))]
    pub only: IndexMap<String, Vec<String>>,
    /// By the key of the question.
    #[cfg_attr(feature = "typescript", ts(optional, type = "Record<string, string>"))]
    pub answers: IndexMap<String, String>,
    /// A question with no answer takes its likeliest.
    #[cfg_attr(feature = "typescript", ts(as = "Option<bool>"))]
    pub guess: bool,
    /// A sheet adds to the rows of the plan among the files, and does not replace them.
    #[cfg_attr(feature = "typescript", ts(as = "Option<bool>"))]
    pub keep_rows: bool,
    /// The files only name places, and the user will enter the links and the traffic. So none are made up.
    #[cfg_attr(feature = "typescript", ts(as = "Option<bool>"))]
    pub places_only: bool,
    /// The user will be shown the map, and can place a node with a click. So where it stands is not asked.
    #[cfg_attr(feature = "typescript", ts(as = "Option<bool>"))]
    pub can_point: bool,
}

/// The files of one import, read but not yet understood.
#[derive(Default)]
pub struct Sources {
    /// A plan that the sheets add to.
    pub base: Option<Plan>,
    /// That plan was made from another planner's.
    is_handed_over: bool,
    book: Option<Book>,
    title: Option<String>,
    credit: Option<String>,
    sheets: Vec<Sheet>,
    /// Each with the name of its file.
    models: Vec<(String, Model)>,
    notes: Vec<Problem>,
}

impl Sources {
    pub fn add(&mut self, file: &str, mut contents: Contents) {
        self.models.extend(contents.model.take().map(|model| (file.to_owned(), model)));
        if contents.sheets.is_empty() {
            return;
        }
        self.title = self
            .title
            .take()
            .or(contents.title)
            .or(Some(file_stem(file).trim_end_matches(".osm").replace('_', " ")));
        self.credit = self.credit.take().or(contents.credit);
        // The first points of two maps are not one place.
        let is_numbered = |sheet: &Sheet| sheet.records.is_some_and(|records| records.is_numbered);
        if self.sheets.iter().any(is_numbered) {
            let rows = contents
                .sheets
                .iter_mut()
                .filter(|sheet| is_numbered(sheet))
                .flat_map(|sheet| &mut sheet.rows[1..]);
            rows.for_each(|row| row.set(0, format!("{} of {}", row.cell(0), file_stem(file)).into()));
        }
        self.sheets.extend(contents.sheets);
        self.notes.extend(contents.notes.into_iter().map(|note| Problem::general(note).in_file(file)));
    }

    /// Starts from `plan`, with the places, and perhaps then the links, that the planner `former` gave.
    pub fn start_from(&mut self, plan: Plan, former: &str, tables: impl IntoIterator<Item = Table>) {
        let parts = [("locations", Part::Nodes), ("links", Part::Links)];
        let sheets = tables.into_iter().zip(parts).map(|(table, (name, part))| {
            let header = table.columns().iter().map(|column| column.as_str().into()).collect();
            let cells = |row| table.columns().iter().map(|column| table.cell(row, column).clone()).collect();
            let rows = [header].into_iter().chain((0..table.len()).map(cells));
            Sheet {
                file: format!("The {former} plan"),
                name: Some(name.to_owned()),
                rows: (0..).zip(rows).map(|(number, cells)| SheetRow::new(number, cells)).collect(),
                typed: true,
                records: Some(Records { is_from_a_plan: true, ..Records::new(part, false) }),
                ..Sheet::default()
            }
        });
        self.sheets.splice(..0, sheets);
        (self.base, self.is_handed_over) = (Some(plan), true);
    }

    /// Once all are added, sets apart the sheets of a workbook that we wrote.
    pub fn find_book(&mut self) -> Result<(), Problem> {
        match &self.models[..] {
            [_, (second, _), ..] => return Err(Problem::general(SECOND_MODEL).in_file(second)),
            [(file, _)] if self.sheets.is_empty() => {
                return Err(Problem::general("This is a model file. Bring it together with its network.")
                    .in_file(file));
            }
            _ => {}
        }
        self.book = Book::take_from(&mut self.sheets)?;
        Ok(())
    }

    pub fn stated_planner(&self) -> Option<&str> {
        self.base.as_ref().or(self.book.as_ref().map(|book| &book.cover)).map(|plan| plan.planner.as_str())
    }

    fn has_lines(&self) -> bool {
        self.sheets.iter().any(|sheet| sheet.records.is_some_and(|records| records.as_drawn))
    }

    pub fn likeliest_planner<'a>(&self, descriptions: &'a [Description]) -> Option<&'a Description> {
        /// The top of each sheet is enough to tell.
        const ROWS_READ: usize = 500;
        if self.sheets.iter().any(filters::holds_buildings) && self.has_lines() {
            return descriptions.iter().find(|description| filters::digs_drops(description));
        }
        let offers_modules =
            |sheet: &Sheet| sheet.records.is_some() && sheet.rows[0].cells.contains(&MODULES.into());
        if !self.models.is_empty() || self.sheets.iter().any(offers_modules) {
            return descriptions.iter().find(|description| normalise::buys_modules(description));
        }
        let fields: Vec<&Field> = descriptions.iter().flat_map(fields_of).collect();
        let top = |sheet: &Sheet| Sheet {
            rows: sheet.rows.iter().take(ROWS_READ).cloned().collect(),
            file: sheet.file.clone(),
            name: sheet.name.clone(),
            hidden_columns: sheet.hidden_columns.clone(),
            ..*sheet
        };
        let mut sheets = Vec::from_iter(self.sheets.iter().map(top));
        sheets.iter_mut().for_each(Sheet::drop_outlines);
        let frames = Frame::find_all(sheets, &fields, Overrides(&ImportOptions::default()));
        let fits =
            descriptions.iter().rev().map(|description| (guessing::fit(&frames, description), description));
        fits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, description)| description)
    }

    /// `check` returns what the planner finds wrong with the plan. `towns` is the packed list of towns.
    pub fn import(
        mut self,
        description: &Description,
        options: &ImportOptions,
        interview: Interview,
        towns: Option<&[u8]>,
        check: impl Fn(&Plan) -> Vec<Problem>,
    ) -> Imported {
        let (own_description, description) = (description, &working::description(description, &self));
        let is_own = self.stated_planner() == Some(description.name) && !self.is_handed_over;
        let has_lines = self.has_lines();
        if !description.table_for(Part::Nodes).is_some_and(|nodes| nodes.has_role(Role::Shape)) {
            self.sheets.iter_mut().for_each(Sheet::drop_outlines);
        }
        let start = self.base.unwrap_or_else(|| Plan::new(description.name, self.title.unwrap_or_default()));
        let mut draft = Draft::new(description, start, options);
        (draft.notes, draft.model) = (self.notes, self.models.pop());
        (draft.questions, draft.problems) = (interview.questions, interview.problems);
        let design = self.book.and_then(|book| book.read_into(&mut draft, &mut self.sheets));

        let overrides = draft.overrides();
        let (of_settings, others): (Vec<Sheet>, Vec<Sheet>) = self.sheets.into_iter().partition(|sheet| {
            overrides.table_of(sheet).is_none() && settings::holds_settings(sheet, description)
        });

        of_settings.iter().for_each(|sheet| settings::read_sheet(&mut draft, sheet));
        settings::apply_given(&mut draft);
        normalise::town::choose_unit(&mut draft, has_lines);
        if let Some(credit) = self.credit.filter(|credit| !draft.plan.credit.contains(credit)) {
            let own = Some(std::mem::take(&mut draft.plan.credit)).filter(|own| !own.is_empty());
            draft.plan.credit = Vec::from_iter(own.into_iter().chain([credit])).join("; ");
        }

        let fields: Vec<&Field> = fields_of(description).collect();
        let mut frames = Frame::find_all(others, &fields, overrides);
        frames.iter_mut().for_each(|frame| filters::apply(&draft, frame));

        let mut mappings = guessing::guess(&frames, description, &overrides);
        filters::skip_other_layers(&draft, &frames, &mut mappings);
        draft.problems.extend(overrides.problems(&frames, &mappings, description));
        guessing::doubtful::ask(&mut draft, &frames, &mut mappings, &overrides);
        intake::take_all(&mut draft, frames, &mappings);
        warnings::note(&mut draft);
        normalise::normalise(&mut draft, own_description, &towns::Towns::new(towns));
        working::put_away(&mut draft, own_description);
        Imported { design, is_own, ..outcome::finish(draft, check) }
    }
}

fn fields_of(description: &Description) -> impl Iterator<Item = &Field> {
    description.tables.iter().flat_map(|spec| &spec.columns)
}
