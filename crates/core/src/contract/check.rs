//! Checks a plan or a design against its description, and reports every problem at once.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::input::{RowsById, id_of};
use super::suggestion;
use super::unused::unused_parts;
use super::{Description, DesignInput, Field, Input, Kind, Plan, Problem, Role, TableSpec};
use crate::table::{Cell, Table, Tables};

/// Past this many, more problems tell the reader nothing, and each suggestion scans a whole table.
pub const MAX_PROBLEMS: usize = 200;
pub const POSITION_PAIRS: [(&str, &str); 3] = [("lat", "lon"), ("x", "y"), ("v", "h")];

pub fn check_plan<'a>(plan: &'a Plan, description: &'a Description) -> Result<Input<'a>, Vec<Problem>> {
    let mut problems = Vec::new();
    let ids = index_ids(plan, description, &mut problems);
    check_settings(plan, description, &ids, &mut problems);
    for spec in &description.tables {
        match plan.tables.get(spec.name) {
            Some(table) => check_table(table, spec, &ids, &mut problems),
            None if spec.required => {
                let message = format!("The plan has no such table. {}", spec.help);
                problems.push(Problem::in_table(spec.name, message));
            }
            None => {}
        }
    }
    check_positions(plan, description, &mut problems);
    let warnings = unused_parts(plan, description);
    if problems.is_empty() {
        return Ok(Input {
            description,
            plan,
            ids,
            warnings: warnings.into(),
            relied_on: Default::default(),
        });
    }
    problems.extend(warnings);
    if problems.len() > MAX_PROBLEMS {
        problems.truncate(MAX_PROBLEMS);
        problems.push(Problem::general(format!("Only the first {MAX_PROBLEMS} problems are listed.")));
    }
    Err(problems)
}

pub fn check_design<'a>(input: &'a Input, tables: &'a Tables) -> Result<DesignInput<'a>, Vec<Problem>> {
    let (mut problems, specs) = (Vec::new(), &input.description.results);
    // It would otherwise pass for the design that builds nothing.
    if !tables.is_empty() && specs.iter().all(|spec| !tables.contains_key(spec.name)) {
        let names: Vec<_> = specs.iter().filter(|spec| spec.has_decisions()).map(|spec| spec.name).collect();
        problems.push(Problem::general(format!("It has none of a design's tables: {}.", names.join(", "))));
    }
    for spec in specs {
        if let Some(table) = tables.get(spec.name) {
            check_table(table, spec, &input.ids, &mut problems);
        }
    }
    if problems.is_empty() { Ok(DesignInput { input, tables }) } else { Err(problems) }
}

/// A result's tables without the rows that are at fault, such as those that name something that is gone.
pub fn sound_rows(input: &Input, tables: &Tables) -> Tables {
    let mut sound = tables.clone();
    for spec in &input.description.results {
        let Some(table) = sound.get_mut(spec.name) else { continue };
        let is_sound = |row| {
            spec.decisions().all(|field| check_cell(table.cell(row, field.name), field, &input.ids).is_ok())
        };
        let kept: Vec<bool> = (0..table.len()).map(is_sound).collect();
        table.retain_rows(&kept);
    }
    sound
}

fn index_ids(plan: &Plan, description: &Description, problems: &mut Vec<Problem>) -> RowsById {
    let mut ids = RowsById::new();
    for spec in description.tables.iter().filter(|spec| spec.has_role(Role::Id)) {
        // An optional table with no rows is as good as absent.
        let table = plan.tables.get(spec.name).filter(|table| spec.required || !table.is_empty());
        let Some(table) = table else { continue };
        let mut rows = HashMap::with_capacity(table.len());
        for row in 0..table.len() {
            let Some(id) = id_of(table.cell(row, "id")).filter(|id| !id.is_empty()) else { continue };
            match rows.entry(id) {
                Entry::Vacant(free) => _ = free.insert(row),
                Entry::Occupied(taken) => {
                    let message = format!("Row {} already has the id \"{}\".", taken.get() + 1, taken.key());
                    problems.push(Problem::in_cell(spec.name, row, "id", message));
                }
            }
        }
        ids.insert(spec.name, rows);
    }
    ids
}

/// What is wrong with the settings of the business case. It does not keep the plan from being solved.
pub fn check_business(plan: &Plan, description: &Description) -> Vec<Problem> {
    let fault = |field: &Field| {
        let message = check_cell(plan.settings.get(field.name)?, field, &RowsById::new()).err()?;
        Some(Problem::in_setting(field.name, message))
    };
    description.settings.iter().filter(|field| field.role == Some(Role::Business)).filter_map(fault).collect()
}

fn check_settings(plan: &Plan, description: &Description, ids: &RowsById, problems: &mut Vec<Problem>) {
    let names = || description.settings.iter().map(|field| field.name);
    for name in plan.settings.keys().filter(|name| !names().any(|known| known == *name)) {
        let message =
            format!("The {} planner has no such setting.{}", description.name, suggestion(name, names()));
        problems.push(Problem::in_setting(name, message));
    }
    for field in description.settings.iter().filter(|field| field.role != Some(Role::Business)) {
        let cell = plan.settings.get(field.name).unwrap_or(&Cell::Empty);
        if (!cell.is_empty() || description.applies(field, plan))
            && let Err(message) = check_cell(cell, field, ids)
        {
            problems.push(Problem::in_setting(field.name, message));
        }
    }
}

fn check_table(table: &Table, spec: &TableSpec, ids: &RowsById, problems: &mut Vec<Problem>) {
    let given = |field: &&Field| table.columns().iter().any(|name| name == field.name);
    let (present, absent): (Vec<&Field>, Vec<&Field>) = spec.decisions().partition(given);
    for field in absent.into_iter().filter(|field| field.required && !table.is_empty()) {
        let message = format!("The column \"{}\" is missing.", field.name);
        problems.push(Problem::in_table(spec.name, message));
    }
    for row in 0..table.len() {
        if problems.len() > MAX_PROBLEMS {
            return;
        }
        for field in &present {
            if let Err(message) = check_cell(table.cell(row, field.name), field, ids) {
                problems.push(Problem::in_cell(spec.name, row, field.name, message));
            }
        }
    }
}

fn check_cell(cell: &Cell, field: &Field, ids: &RowsById) -> Result<(), String> {
    match cell {
        _ if cell.is_empty() && field.required => Err("A value is needed here.".to_owned()),
        _ if cell.is_empty() => Ok(()),
        Cell::List(items) if field.list => items.iter().enumerate().try_for_each(|(index, item)| {
            check_value(item, &field.kind, ids).map_err(|cause| format!("Item {}: {cause}", index + 1))
        }),
        _ => check_value(cell, &field.kind, ids),
    }
}

fn check_value(cell: &Cell, kind: &Kind, ids: &RowsById) -> Result<(), String> {
    let expected = |what: &str| Err(format!("Expected {what}, but found {}.", mention(cell)));
    match (kind, cell) {
        (&Kind::Number { min, max, whole }, &Cell::Number(number)) if number.is_finite() => {
            check_number(number, min, max, whole)
        }
        (Kind::Number { .. }, _) => expected("a number"),
        (Kind::Text, Cell::Text(_) | Cell::Number(_) | Cell::Empty) | (Kind::Flag, Cell::Flag(_)) => Ok(()),
        (Kind::Text, _) => expected("text"),
        (Kind::Flag, _) => expected("true or false"),
        (Kind::Choice { options }, Cell::Text(text)) if options.contains(&&**text) => Ok(()),
        (Kind::Choice { options }, _) => expected(&format!("\"{}\"", options.join("\" or \""))),
        (Kind::Reference { table }, _) => match (id_of(cell), ids.get(table)) {
            (None, _) => expected(&format!("an id from {table}")),
            (Some(id), Some(rows)) if !rows.contains_key(&id) => {
                let hint = suggestion(&id, rows.keys().map(|id| &**id));
                Err(format!("No row of {table} has the id \"{id}\".{hint}"))
            }
            // A missing table is reported once, not at each reference to it.
            _ => Ok(()),
        },
    }
}

fn check_number(number: f64, min: f64, max: f64, whole: bool) -> Result<(), String> {
    if number < 0.0 && min == 0.0 {
        Err(format!("It cannot be negative, but is {number}."))
    } else if number < min {
        Err(format!("It must be at least {min}, but is {number}."))
    } else if number > max {
        Err(format!("It must be at most {max}, but is {number}."))
    } else if whole && number.fract() != 0.0 {
        Err(format!("It must be a whole number, but is {number}."))
    } else {
        Ok(())
    }
}

fn mention(cell: &Cell) -> String {
    match cell {
        Cell::Empty => "nothing".to_owned(),
        Cell::Text(text) => format!("the text \"{text}\""),
        Cell::List(_) => "a list".to_owned(),
        Cell::Number(_) | Cell::Flag(_) => cell.to_string(),
    }
}

/// Coordinates come in pairs, and the whole plan uses one kind: there is no distance between two kinds.
fn check_positions(plan: &Plan, description: &Description, problems: &mut Vec<Problem>) {
    let mut plan_kind = None;
    for spec in description.tables.iter().filter(|spec| spec.has_role(Role::Position)) {
        let Some(table) = plan.tables.get(spec.name) else { continue };
        for row in 0..table.len() {
            let given = |column| !table.cell(row, column).is_empty();
            let whole_pair =
                POSITION_PAIRS.into_iter().find(|&(first, second)| given(first) && given(second));
            if let Some(kind @ (first, second)) = whole_pair {
                let (usual_first, usual_second) = *plan_kind.get_or_insert(kind);
                if first != usual_first {
                    let message = format!(
                        "This position is in {first} and {second}, but others are in {usual_first} and {usual_second}. Use one kind throughout."
                    );
                    problems.push(Problem::in_cell(spec.name, row, first, message));
                }
            } else if let Some((first, second)) =
                POSITION_PAIRS.into_iter().find(|&(a, b)| given(a) || given(b))
            {
                let message = format!("A position needs both {first} and {second}.");
                problems.push(Problem::in_cell(
                    spec.name,
                    row,
                    if given(first) { second } else { first },
                    message,
                ));
            }
        }
    }
}
