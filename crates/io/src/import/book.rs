//! The workbook that we write: its layout, and how it is read back as the same plan.
//!
//! A set of CSV files has the same sheets, each in a file named `STEM-SHEET.csv`.

use indexmap::IndexMap;
use serde_json::{Map, Value};
use trunkline_core::contract::{ASSUMED, Assumption, Description, Plan, Problem, TableSpec};
use trunkline_core::table::{Cell, Tables};

use super::draft::Draft;
use super::frame::{Frame, Hidden};
use super::units::PlanUnits;
use super::{intake, settings};
use crate::formats::Sheet;

/// Keys and values: the format version, the planner, and which sheet holds which table.
pub const COVER: &str = "plan";
pub const SETTINGS: &str = "settings";
pub const ASSUMPTIONS: &str = "assumptions";
pub const RESULT: &str = "result";
/// What the columns mean. It is not read.
pub const GUIDE: &str = "guide";
/// A key on the cover that starts so names a table, and its value is the sheet.
pub const TABLE_KEY: &str = "table:";
/// A key that starts so is a member of the plan, and its value is JSON.
pub const JSON_KEY: &str = "json:";
/// With this key, the tables are read like anyone's sheets, since a user will have typed over them.
pub const TEMPLATE_KEY: &str = "template";
/// Ends the heading of a column that holds the rest of texts too long for one cell.
pub const CONTINUED: &str = " (rest of the cell)";

pub fn result_sheet(table: &str) -> String {
    format!("{RESULT}_{table}")
}

pub struct Book {
    /// A plan with no settings or tables.
    pub cover: Plan,
    pub is_template: bool,
    /// The sheet of each table that the plan had.
    listed: IndexMap<String, String>,
    sheets: IndexMap<String, Sheet>,
}

impl Book {
    pub(super) fn take_from(all: &mut Vec<Sheet>) -> Result<Option<Self>, Problem> {
        let is_cover = |sheet: &Sheet| {
            let has = |key: &str| sheet.rows.iter().take(10).any(|row| row.cell(0).as_text() == Some(key));
            has("trunkline") && has("planner")
        };
        let Some(index) = all.iter().position(is_cover) else { return Ok(None) };
        let cover = all.remove(index);
        if let Some(second) = all.iter().find(|sheet| is_cover(sheet)) {
            return Err(Problem::general("This is a second plan. Open one at a time.").in_file(&second.file));
        }

        let stem = cover.short_name().trim_end_matches(COVER).to_owned();
        let own_name = |sheet: &Sheet| {
            let is_beside = sheet.file == cover.file || (sheet.name.is_none() && cover.name.is_none());
            sheet.short_name().strip_prefix(&stem).filter(|_| is_beside).map(str::to_owned)
        };
        let mut sheets = IndexMap::new();
        for sheet in std::mem::take(all) {
            match own_name(&sheet) {
                Some(name) => _ = sheets.insert(name, rejoined(sheet)),
                None => all.push(sheet),
            }
        }
        let origin = cover.origin(None, None);
        Self::from_cover(&rejoined(cover), sheets)
            .map(Some)
            .map_err(|message| Problem::general(message).at(origin))
    }

    fn from_cover(cover: &Sheet, sheets: IndexMap<String, Sheet>) -> Result<Self, String> {
        let (mut members, mut listed, mut is_template) = (Map::new(), IndexMap::new(), false);
        for row in &cover.rows {
            let (key, value) = (row.cell(0).to_string(), row.cell(1).to_string());
            if let Some(table) = key.strip_prefix(TABLE_KEY) {
                listed.insert(table.to_owned(), value);
            } else if let Some(name) = key.strip_prefix(JSON_KEY) {
                let member = serde_json::from_str(&value)
                    .map_err(|_| format!("The value of \"{key}\" is damaged."))?;
                members.insert(name.to_owned(), member);
            } else if key == "trunkline" {
                members.insert(key, serde_json::from_str(&value).unwrap_or(Value::Null));
            } else if ["planner", "title", "notes"].contains(&key.as_str()) {
                members.insert(key, value.into());
            } else {
                is_template |= key == TEMPLATE_KEY;
            }
        }
        let cover = serde_json::from_value(members.into())
            .map_err(|error| format!("It cannot be opened: {error}."))?;
        Ok(Self { cover, is_template, listed, sheets })
    }

    /// Returns the result's tables. Sheets that must be guessed at go to `foreign`.
    pub(super) fn read_into(mut self, draft: &mut Draft, foreign: &mut Vec<Sheet>) -> Option<Tables> {
        let description = draft.description;
        let [settings, assumptions, result, _] =
            [SETTINGS, ASSUMPTIONS, RESULT, GUIDE].map(|name| self.sheets.shift_remove(name));
        let design = self.take_design(description).filter(|_| result.is_some());
        self.sheets.retain(|name, _| {
            !name.starts_with(&result_sheet("")) || self.listed.values().any(|sheet| sheet == name)
        });
        let is_same_planner = self.cover.planner == description.name;
        if is_same_planner {
            draft.plan = self.cover.clone();
            draft.units = PlanUnits::default();
            settings.iter().for_each(|sheet| settings::read_sheet(draft, sheet));
        }
        if self.is_template || !is_same_planner {
            foreign.extend(self.sheets.into_values().filter(|sheet| sheet.rows.len() > 1));
            return None;
        }

        draft.plan.assumptions = assumptions.map(read_assumptions).unwrap_or_default();
        for spec in &description.tables {
            if self.sheets.get(spec.name).is_some_and(|sheet| sheet.rows.len() > 1) {
                self.listed.entry(spec.name.to_owned()).or_insert(spec.name.to_owned());
            }
        }
        for (table, name) in &self.listed {
            match self.sheets.shift_remove(name) {
                Some(sheet) => {
                    let mut frame = Frame::under_first_row(sheet);
                    frame.drop_totals_that_add_up();
                    ask_about_hidden(draft, &mut frame, description.table(table));
                    draft.notes.append(&mut frame.notes);
                    intake::take_ours(draft, frame, table, description.table(table));
                }
                // A table with no columns leaves an empty sheet.
                None if description.table(table).is_none() => _ = draft.table_mut(table),
                None => draft
                    .report(Problem::in_table(table, format!("The sheet \"{name}\" is missing or empty."))),
            }
        }
        for sheet in self.sheets.values().filter(|sheet| sheet.rows.len() > 1) {
            draft.notes.push(
                Problem::general("It is not one of the plan's tables, and was skipped.")
                    .at(sheet.origin(None, None)),
            );
        }
        draft.units = PlanUnits::of(&draft.plan);
        design.filter(|_| foreign.is_empty())
    }

    pub(super) fn take_design(&mut self, description: &Description) -> Option<Tables> {
        let options = Default::default();
        let mut draft = Draft::new(description, self.cover.clone(), &options);
        for spec in description.results.iter().filter(|spec| spec.has_decisions()) {
            if let Some(sheet) = self.sheets.shift_remove(&result_sheet(spec.name)) {
                intake::take_ours(&mut draft, Frame::under_first_row(sheet), spec.name, Some(spec));
            }
        }
        Some(draft.plan.tables).filter(|tables| !tables.is_empty())
    }
}

/// The planner's own columns are read wherever they are, since the plan is not whole without them.
fn ask_about_hidden(draft: &mut Draft, frame: &mut Frame, spec: Option<&TableSpec>) {
    let mut hidden = Hidden::new(&frame.sheet, draft.overrides(), true);
    hidden.sift_rows(&mut frame.rows);
    for (column, heading) in frame.headings.iter_mut().enumerate() {
        let is_own = heading.text != ASSUMED && spec.is_none_or(|spec| spec.column(&heading.text).is_none());
        heading.is_hidden = is_own && frame.sheet.hides(column) && !hidden.keeps_column();
    }
    hidden.ask(draft, &frame.sheet);
}

/// Puts the pieces of long texts together again.
fn rejoined(mut sheet: Sheet) -> Sheet {
    let header = sheet.rows.first().map(|row| row.cells.clone()).unwrap_or_default();
    let continues = |&column: &usize| {
        let (own, before) = (header[column].to_string(), header[column - 1].to_string());
        own.strip_suffix(CONTINUED).is_some_and(|stem| before == stem || before == own)
    };
    for column in (1..header.len()).rev().filter(continues) {
        if column < sheet.hidden_columns.len() {
            sheet.hidden_columns.remove(column);
        }
        for (index, row) in sheet.rows.iter_mut().enumerate().filter(|(_, row)| row.cells.len() > column) {
            if column < row.styles.len() {
                row.styles.remove(column);
            }
            let rest = row.cells.remove(column);
            if index > 0 && !rest.is_empty() {
                row.cells[column - 1] = format!("{}{rest}", row.cells[column - 1]).into();
            }
        }
    }
    sheet
}

fn read_assumptions(sheet: Sheet) -> Vec<Assumption> {
    let given = |cell: &Cell| (!cell.is_empty()).then(|| cell.to_string());
    let assumptions = sheet.rows.iter().skip(1).map(|row| {
        let names = [0, 1, 2].map(|column| given(row.cell(column)));
        let mut assumption = Assumption::new(names.each_ref().map(Option::as_deref), row.cell(3).to_string());
        assumption.adopted |= !row.cell(4).is_empty();
        assumption
    });
    assumptions.collect()
}
