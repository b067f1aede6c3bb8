//! The places of a plan, from which one for another planner can start.

use trunkline_core::contract::{ASSUMED, Part, Plan, Problem, Role, Row, TableSpec};
use trunkline_core::table::{Cell, Table};

use super::Subject;
use super::locks::lock_of;

const CARRIED_SETTINGS: [&str; 3] = ["units", "currency", "capacity_unit"];

/// A plan with a table of the sites, and then perhaps one of their links. With a design, only those that it uses.
pub fn places(subject: &Subject) -> Result<Plan, Problem> {
    let Subject { plan: whole, description, .. } = subject;
    let is_choice = |spec: &&TableSpec| spec.has_role(Role::Lock) && spec.has_role(Role::Position);
    let sites = description.tables.iter().find(is_choice).or(description.table_for(Part::Nodes));
    let sites = sites.ok_or_else(|| Problem::general("The plan has no sites."))?;

    let mut plan = Plan::new(description.name, whole.title.clone());
    plan.settings.extend(
        CARRIED_SETTINGS
            .into_iter()
            .filter_map(|name| Some((name.to_owned(), whole.settings.get(name)?.clone()))),
    );
    (plan.credit, plan.backdrop) = (whole.credit.clone(), whole.backdrop.clone());
    let choices = subject.design.choices();
    // Some planners choose only links, or nothing that has a place.
    let opens_sites =
        subject.result.objective.is_some() && choices.iter().any(|choices| choices.table == sites.name);
    plan.notes =
        format!("These are the {}. {}", if opens_sites { "open sites" } else { "sites" }, origin(subject));
    if opens_sites {
        return Ok(plan.with_table(sites.name, open_sites(subject, sites)?));
    }
    let links = description
        .table_for(Part::Links)
        .filter(|links| !subject.generated.iter().any(|name| name == links.name));
    for spec in [sites].into_iter().chain(links) {
        let taken =
            choices.iter().find(|choices| choices.table == spec.name && subject.result.objective.is_some());
        let rows = subject
            .rows(spec)
            .filter(|row| taken.is_none_or(|choices| choices.taken[row.index] != Some(false)));
        plan.tables.insert(spec.name.to_owned(), carried(subject, spec, &Vec::from_iter(rows)));
    }
    Ok(plan)
}

/// For the notes of the next plan: which plan or design this is, and then its own notes.
pub fn origin(Subject { plan, description, words, result, .. }: &Subject) -> String {
    let title = if plan.title.is_empty() { String::new() } else { format!(" \"{}\"", plan.title) };
    let source = match result.objective {
        Some(objective) => {
            let (figure, value) = (words.label(description.objective.label), words.objective(objective));
            format!("a design of the plan{title} for {} ({figure}: {value})", description.title)
        }
        None => format!("the plan{title} for {}", description.title),
    };
    let caveat = if result.placeholders.is_empty() { "" } else { " That design rests on placeholders." };
    format!("They come from {source}.{caveat} {}", plan.notes).trim_end().to_owned()
}

/// Each with the most telling figure of what it does.
fn open_sites(subject: &Subject, spec: &TableSpec) -> Result<Table, Problem> {
    let choices = subject.design.choices().into_iter().find(|choices| choices.table == spec.name);
    let is_open = |row: &Row| {
        choices.as_ref().is_some_and(|choices| choices.taken[row.index] == Some(true))
            || (subject.exists(*row) && lock_of(subject, *row) != Some(false))
    };
    let rows: Vec<_> = subject.rows(spec).filter(is_open).collect();
    let mut table = carried(subject, spec, &rows);
    for (index, &row) in rows.iter().enumerate() {
        subject
            .design
            .facts(row)
            .iter()
            .take(1)
            .for_each(|fact| table.set(index, &fact.label, fact.value.into()));
    }
    let is_none = "The design opens no sites. Leave the result out to start from all the plan's.";
    if rows.is_empty() { Err(Problem::general(is_none)) } else { Ok(table) }
}

/// What means the same to every planner, and the user's own columns.
fn carried(subject: &Subject, spec: &TableSpec, rows: &[Row]) -> Table {
    let is_carried = |column: &str, cell: &Cell| match spec.column(column).map(|field| field.role) {
        None => column != ASSUMED,
        Some(Some(Role::Id | Role::Position | Role::Risk)) => true,
        Some(Some(Role::Demand)) => cell.as_number().is_some(),
        Some(_) => ["from", "to", "length"].contains(&column),
    };
    let (mut table, demands) =
        (Table::default(), spec.columns.iter().filter(|field| field.role == Some(Role::Demand)));
    for row in rows {
        let index = table.add_row();
        for (column, cell) in
            subject.table(spec.name).row(row.index).filter(|&(column, cell)| is_carried(column, cell))
        {
            table.set(index, column, cell.clone());
        }
    }
    // The next planner may need a demand in every row, even at a site that has none.
    if let Some(field) = demands.clone().find(|field| table.has_values(field.name)) {
        for row in 0..table.len() {
            if demands.clone().all(|field| table.cell(row, field.name).is_empty()) {
                table.set(row, field.name, field.default.as_number().unwrap_or(0.0).into());
            }
        }
    }
    table
}
