//! What an import hands back.

use std::collections::HashSet;

use serde::Serialize;

use super::draft::{Draft, TakenSheet};
use crate::contract::{MOST_PROBLEMS, Origin, Plan, Problem};
use crate::order::Order;
use crate::table::{MOST_COLUMNS, Tables};

const ROWS_PREVIEWED: usize = 5;
const FAULTY_ROWS_PREVIEWED: usize = 20;
const LETTERS_PREVIEWED: usize = 80;

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Imported {
    /// With every value that could not be read left in its cell, so that it can be mended there.
    pub plan: Plan,
    /// The decisions of the result that a workbook held.
    #[cfg_attr(test, ts(type = "Record<string, Record<string, Cell>[]> | null"))]
    pub design: Option<Tables>,
    /// Among the files is a plan or a workbook of this planner's.
    pub is_own: bool,
    /// Those that had to be interpreted. A workbook that we wrote has none.
    pub sheets: Vec<SheetPreview>,
    pub questions: Vec<Question>,
    /// What was skipped, changed, or looks like a mistake.
    pub notes: Vec<Problem>,
    pub problems: Vec<Problem>,
    /// Nothing is wrong but for settings that no file gives, which can be given later.
    pub is_usable: bool,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SheetPreview {
    /// Its name in a `map`.
    pub key: String,
    pub origin: Origin,
    pub table: Option<String>,
    pub headings: Vec<String>,
    /// For each heading, the described column that it is read as.
    pub columns: Vec<Option<String>>,
    /// For each heading, what it gives another table instead.
    pub lent: Vec<Option<String>>,
    pub row_count: usize,
    /// The first few, and those with problems.
    pub rows: Vec<PreviewRow>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct PreviewRow {
    pub number: usize,
    pub cells: Vec<String>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Question {
    pub key: String,
    pub text: String,
    /// The likeliest first.
    pub replies: Vec<Reply>,
    /// If not, it is an offer, and the first reply changes nothing.
    pub required: bool,
    /// The value of the reply that was taken.
    pub answer: Option<String>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Reply {
    pub value: String,
    pub label: String,
}

impl Question {
    pub(super) fn new<T: Into<String>>(
        key: String,
        text: String,
        replies: impl IntoIterator<Item = (T, T)>,
    ) -> Self {
        let replies =
            replies.into_iter().map(|(value, label)| Reply { value: value.into(), label: label.into() });
        Self { key, text, replies: replies.collect(), required: true, answer: None }
    }

    pub(super) fn offered(self) -> Self {
        Self { required: false, ..self }
    }
}

pub(super) fn finish(mut draft: Draft, check: impl Fn(&Plan) -> Vec<Problem>) -> Imported {
    put_in_order(&mut draft);
    for key in draft
        .options
        .answers
        .keys()
        .filter(|key| draft.questions.iter().all(|question| question.key != **key))
    {
        draft.notes.push(Problem::general(format!("Nothing asked \"{key}\", so its answer was not used.")));
    }
    let mut problems = std::mem::take(&mut draft.problems);
    for (name, _) in draft.plan.tables.iter().filter(|(_, table)| table.columns().len() > MOST_COLUMNS) {
        problems.push(Problem::in_table(name, format!("A table may have at most {MOST_COLUMNS} columns.")));
    }
    // The import's own account of a cell is the better one.
    let cell = |problem: &Problem| {
        Some((problem.place.table.clone()?, problem.place.row?, problem.place.column.clone()?))
    };
    let explained: HashSet<_> = problems.iter().filter_map(cell).collect();
    let found = check(&draft.plan)
        .into_iter()
        .filter(|problem| cell(problem).is_none_or(|cell| !explained.contains(&cell)));
    problems.extend(found.map(|problem| draft.located(problem)));
    let file_order = |origin: &Origin| draft.sheets.iter().position(|sheet| is_in(origin, sheet));
    problems.order_by_key(|problem| {
        problem.place.origin.as_ref().map(|origin| (file_order(origin), origin.row.or(origin.line)))
    });
    if problems.len() > MOST_PROBLEMS + 1 {
        problems.truncate(MOST_PROBLEMS);
        problems.push(Problem::general(format!("Only the first {MOST_PROBLEMS} problems are listed.")));
    }
    draft.notes.truncate(MOST_PROBLEMS);
    let sheets = draft
        .sheets
        .iter()
        .filter(|sheet| !sheet.is_ours)
        .map(|sheet| preview(&draft, sheet, &problems))
        .collect();
    let is_unset = |name: &String| !draft.plan.settings.contains_key(name);
    let is_usable = problems.iter().all(|problem| problem.place.setting.as_ref().is_some_and(is_unset));
    Imported {
        is_usable,
        plan: draft.plan,
        design: None,
        is_own: false,
        sheets,
        questions: draft.questions,
        notes: draft.notes,
        problems,
    }
}

/// As the description lists them, whatever the order of the files.
fn put_in_order(draft: &mut Draft) {
    let mut rest = std::mem::take(&mut draft.plan.tables);
    for spec in &draft.description.tables {
        if let Some(mut table) = rest.shift_remove(spec.name) {
            table.lead_with(spec.columns.iter().map(|field| field.name));
            draft.plan.tables.insert(spec.name.to_owned(), table);
        }
    }
    draft.plan.tables.extend(rest);
}

fn is_in(origin: &Origin, sheet: &TakenSheet) -> bool {
    let own = sheet.frame.origin(None, None);
    origin.file == own.file && origin.sheet == own.sheet
}

fn preview(draft: &Draft, sheet: &TakenSheet, problems: &[Problem]) -> SheetPreview {
    let frame = &sheet.frame;
    let origins = problems
        .iter()
        .filter_map(|problem| problem.place.origin.as_deref())
        .filter(|origin| is_in(origin, sheet));
    let faulty: HashSet<usize> = origins.filter_map(|origin| origin.row.or(origin.line)).collect();
    let later = frame
        .rows
        .iter()
        .skip(ROWS_PREVIEWED)
        .filter(|row| faulty.contains(&row.number))
        .take(FAULTY_ROWS_PREVIEWED);
    let rows = frame.rows.iter().take(ROWS_PREVIEWED).chain(later).map(|row| {
        let text = |column| row.cell(column).to_string().chars().take(LETTERS_PREVIEWED).collect();
        PreviewRow { number: row.number, cells: (0..frame.headings.len()).map(text).collect() }
    });
    let spec = sheet.table.as_deref().and_then(|table| draft.description.table(table));
    let described = |column: usize| {
        sheet.columns.get(column).filter(|name| spec.is_some_and(|spec| spec.column(name).is_some())).cloned()
    };
    let lent = |column: usize| {
        let place = (sheet.table.as_deref()?, sheet.columns.get(column)?);
        draft.lent.iter().find(|lent| (lent.table, &lent.column) == place).map(|lent| lent.used_as.clone())
    };
    SheetPreview {
        key: frame.sheet.key(),
        origin: frame.origin(None, None),
        table: sheet.table.clone(),
        headings: frame.headings.iter().map(|heading| heading.text.clone()).collect(),
        columns: (0..frame.headings.len()).map(described).collect(),
        lent: (0..frame.headings.len()).map(lent).collect(),
        row_count: frame.rows.len(),
        rows: rows.collect(),
    }
}
