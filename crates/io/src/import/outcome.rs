//! What an import hands back.

use std::collections::HashSet;

use serde::Serialize;
use trunkline_core::contract::{MAX_PROBLEMS, Origin, Plan, Problem};
use trunkline_core::table::{MAX_COLUMNS, Tables};
use trunkline_run::order::Order;

use super::Question;
use super::draft::Draft;
use super::preview::{SheetPreview, preview};
use super::units::Conversion;
use crate::formats::limits::check_count;

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Imported {
    /// With every value that could not be read left in its cell, so that it can be mended there.
    pub plan: Plan,
    /// The decisions of the result that a workbook held, or that another planner handed over.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, Record<string, Cell>[]> | null"))]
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
    /// What is wrong can be mended in the plan: its check finds that again, and no value awaits a change of unit.
    pub can_open: bool,
    pub to_place: Option<ToPlace>,
}

/// A node whose position was assumed, and which the user may well know. Its one link leads to the nearest junction.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct ToPlace {
    pub table: String,
    pub row: usize,
    /// What it is, such as "exchange".
    pub name: String,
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
    for (name, table) in &draft.plan.tables {
        let excess = check_count(table.columns().len(), "columns", MAX_COLUMNS).err();
        problems.extend(excess.map(|problem| Problem::in_table(name, problem.message)));
    }
    // The import's own account of a cell is the better one.
    let cell = |problem: &Problem| {
        Some((problem.place.table.clone()?, problem.place.row?, problem.place.column.clone()?))
    };
    let explained: HashSet<_> = problems.iter().filter_map(cell).collect();
    let settings: HashSet<_> = problems.iter().filter_map(|problem| problem.place.setting.clone()).collect();
    let checked = check(&draft.plan);
    let is_found_again = |problem: &Problem| {
        let is_same = |found: &Problem| {
            cell(problem).is_some_and(|own| cell(found) == Some(own))
                || (problem.place.setting.is_some() && found.place.setting == problem.place.setting)
        };
        checked.iter().any(is_same)
    };
    let are_found_again = problems.iter().all(is_found_again);
    let found = checked.into_iter().filter(|problem| {
        cell(problem).is_none_or(|cell| !explained.contains(&cell))
            && problem.place.setting.as_ref().is_none_or(|name| !settings.contains(name))
    });
    problems.extend(found.map(|problem| draft.located(problem)));
    let file_order = |origin: &Origin| draft.sheets.iter().position(|sheet| sheet.holds(origin));
    problems.order_by_key(|problem| {
        problem.place.origin.as_ref().map(|origin| (file_order(origin), origin.row.or(origin.line)))
    });
    if problems.len() > MAX_PROBLEMS + 1 {
        problems.truncate(MAX_PROBLEMS);
        problems.push(Problem::general(format!("Only the first {MAX_PROBLEMS} problems are listed.")));
    }
    draft.notes.truncate(MAX_PROBLEMS);
    let sheets = draft
        .sheets
        .iter()
        .filter(|sheet| !sheet.is_ours)
        .map(|sheet| preview(&draft, sheet, &problems))
        .collect();
    let is_unset = |name: &String| !draft.plan.settings.contains_key(name);
    let is_usable = problems.iter().all(|problem| problem.place.setting.as_ref().is_some_and(is_unset));
    let can_open = are_found_again
        && !draft.awaits_length
        && !problems.iter().any(|problem| awaits_conversion(&draft, problem));
    Imported {
        is_usable,
        can_open,
        to_place: draft.to_place,
        plan: draft.plan,
        design: None,
        is_own: false,
        sheets,
        questions: draft.questions,
        notes: draft.notes,
        problems,
    }
}

/// Typed into the plan, the value would be taken in the plan's unit and not in its column's.
fn awaits_conversion(draft: &Draft, problem: &Problem) -> bool {
    let converts = || {
        let (origin, name) = (problem.place.origin.as_deref()?, problem.place.column.as_deref()?);
        let sheet = draft.sheets.iter().find(|sheet| sheet.holds(origin))?;
        let field = draft.description.table(problem.place.table.as_deref()?)?.column(name)?;
        let conversion = draft.units.clone().conversion(&sheet.unit_of(sheet.column_of(name)?, field), field);
        Some(conversion != Ok(Conversion::NONE))
    };
    converts() == Some(true)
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
