//! What the import would do for rows that were entered in the page.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use trunkline_core::contract::{Description, Plan, Problem, Role};

use super::draft::Draft;
use super::towns::Towns;
use super::{ImportOptions, Question, normalise};

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Completion {
    pub table: String,
    /// Of the rows that are new, or newly named.
    pub ids: Vec<String>,
    /// By the key of the question.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, string>"))]
    pub answers: IndexMap<String, String>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Completed {
    /// It holds only once every question has an answer.
    pub plan: Plan,
    pub questions: Vec<Question>,
    pub notes: Vec<String>,
}

/// Places get the positions of the towns that they name, and the first rows of a table its placeholders.
pub fn complete(
    plan: Plan,
    description: &Description,
    Completion { table, ids, answers }: &Completion,
    towns: &[u8],
) -> Result<Completed, Problem> {
    let spec =
        description.table(table).ok_or_else(|| Problem::in_table(table, "The planner has no such table."))?;
    let options = ImportOptions { answers: answers.clone(), places_only: true, ..ImportOptions::default() };
    let mut draft = Draft::new(description, plan, &options);
    let known = draft.rows_by_id(spec.name);
    let rows = Vec::from_iter(ids.iter().filter_map(|id| known.get(id).copied()));
    if spec.has_role(Role::Position) {
        normalise::place_rows(&mut draft, spec.name, &rows, &Towns::new(Some(towns)));
    }
    if rows.len() == draft.table(spec.name).len() {
        draft.count_as_new(spec.name);
        normalise::apply_fallbacks(&mut draft, description);
    }
    let notes = draft.notes.into_iter().map(|note| note.message).collect();
    Ok(Completed { plan: draft.plan, questions: draft.questions, notes })
}
