//! Setting and releasing a plan's locks and pins.

use trunkline_core::contract::{Description, Kind, Plan, Problem, Role, Row};
use trunkline_core::table::Cell;

use super::{RowName, Subject, Trial};

/// The plan without one row's lock or pin, or without any. `None` if there is none to release.
pub fn without_locks(subject: &Subject, only: Option<&RowName>) -> Result<Option<Trial>, Problem> {
    let (only, mut plan) = (only.map(|name| subject.find(name)).transpose()?, subject.plan.clone());
    let released = release(&mut plan, &subject.description, |row| only.is_none_or(|only| row == only));
    (released > 0).then(|| Trial::releasing(subject, plan)).transpose()
}

/// Returns how many there were.
pub(super) fn release(plan: &mut Plan, description: &Description, wanted: impl Fn(Row) -> bool) -> usize {
    let mut released = 0;
    for spec in &description.tables {
        let Some(table) = plan.tables.get_mut(spec.name) else { continue };
        for field in [Role::Lock, Role::Pin].into_iter().filter_map(|role| spec.column_for(role)) {
            for index in (0..table.len()).filter(|&index| wanted(Row::new(spec.name, index))) {
                let cell = table.cell(index, field.name);
                if !cell.is_empty() && cell.as_list() != Some(&[]) {
                    table.set(index, field.name, Cell::Empty);
                    released += 1;
                }
            }
        }
    }
    released
}

/// Locks a row in or out, if its table allows that.
pub(super) fn lock(plan: &mut Plan, description: &Description, row: Row, taken: bool) {
    if let Some((column, option)) = lock_cell(description, row, taken) {
        plan.tables[row.table].set(row.index, column, option.into());
    }
}

pub(super) fn can_lock(description: &Description, row: Row, taken: bool) -> bool {
    lock_cell(description, row, taken).is_some()
}

fn lock_cell(description: &Description, row: Row, taken: bool) -> Option<(&'static str, &'static str)> {
    let option = if taken { "in" } else { "out" };
    let field = description.table(row.table)?.column_for(Role::Lock)?;
    matches!(field.kind, Kind::Choice { options } if options.contains(&option))
        .then_some((field.name, option))
}

/// Whether a row is locked in, if it is locked at all.
pub(super) fn lock_of(subject: &Subject, row: Row) -> Option<bool> {
    let cell = subject.cell(row, subject.description.table(row.table)?.column_for(Role::Lock)?.name);
    (!cell.is_empty()).then(|| cell.as_text() == Some("in"))
}
