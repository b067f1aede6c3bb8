//! The network as it is today.

use std::collections::{BTreeSet, HashMap};

use trunkline_core::contract::{Description, Kind, Plan, Problem, Quantity, Role, Row, id_of};
use trunkline_core::table::{Cell, Table, Tables};

use super::locks::{lock, release};
use super::{RowName, RowNames, Subject};

/// The plan that today's design is priced in: without its aims, and with as many sites as the design has.
pub fn plan_for_present(plan: &Plan, description: &Description, present: &Tables) -> Plan {
    let mut plan = plan.clone();
    drop_aims(&mut plan, description);
    let count = new_rows(&plan, description, present).unwrap_or_default();
    set_count(&mut plan, description, count);
    plan
}

/// Locks, a goal in place of the count, aims and protection say what is wanted, which today's network need not be.
fn drop_aims(plan: &mut Plan, description: &Description) {
    release(plan, description, |_| true);
    let count = description.setting_for(Role::Count).filter(|count| !description.applies(count, plan));
    if let Some(&[goal, by_count, ..]) = count.and_then(|count| count.only_where.as_deref()) {
        plan.give(goal, by_count.into());
    }
    // Where the plan holds today's design, that is always valid, and the failures only say how both are measured.
    let holds_today =
        description.results.iter().flat_map(|spec| &spec.columns).any(|column| !column.today_in.is_empty());
    if let Some(protection) = description.setting_for(Role::Protection).filter(|_| !holds_today) {
        plan.give(protection.name, protection.default.clone());
    }
    for aim in description.settings.iter().filter(|field| field.role == Some(Role::Aim)) {
        if aim.list {
            plan.give(aim.name, Cell::Empty);
        } else if let Kind::Number { min, max, .. } = aim.kind {
            plan.give(aim.name, if aim.unit.quantity == Quantity::Share { min } else { max }.into());
        }
    }
}

/// The rows of a design's first table, but for those that name something which the plan marks as existing.
fn new_rows(plan: &Plan, description: &Description, design: &Tables) -> Option<usize> {
    let (spec, rows) = (&description.results[0], design.get(description.results[0].name)?);
    let Kind::Reference { table } = spec.columns[0].kind else { return Some(rows.len()) };
    let (flag, sites) = (description.table(table)?.column_for(Role::Existing), plan.tables.get(table)?);
    let exists = |&site: &usize| flag.is_some_and(|flag| *sites.cell(site, flag.name) == Cell::Flag(true));
    let existing: Vec<_> =
        (0..sites.len()).filter(exists).map(|site| id_of(sites.cell(site, "id"))).collect();
    Some(
        (0..rows.len())
            .filter(|&row| !existing.contains(&id_of(rows.cell(row, spec.columns[0].name))))
            .count(),
    )
}

/// The plan with a design's own rows in place of candidates that it would generate, such as today's rings.
/// `None` unless a table of the design spells such rows out.
pub fn plan_with_own_candidates(plan: &Plan, description: &Description, design: &Tables) -> Option<Plan> {
    description.results.iter().find_map(|result| {
        let Kind::Reference { table: name } = result.columns[0].kind else { return None };
        let spec = description.table(name).filter(|_| plan.tables.get(name).is_none_or(Table::is_empty))?;
        let (rows, mut own) = (design.get(result.name)?, Table::default());
        for row in 0..rows.len() {
            own.add_row();
            for field in spec.columns.iter().filter(|field| field.required) {
                let column = if field.role == Some(Role::Id) { result.columns[0].name } else { field.name };
                own.set(
                    row,
                    field.name,
                    Some(rows.cell(row, column)).filter(|cell| !cell.is_empty())?.clone(),
                );
            }
        }
        Some(plan.clone().with_table(name, own))
    })
}

/// The rows that a design takes, from which it can be drawn again.
pub fn taken_rows(subject: &Subject) -> RowNames {
    subject.names(subject.design.choices().into_iter().flat_map(|choices| {
        let taken = choices.taken.into_iter().enumerate().filter(|&(_, taken)| taken == Some(true));
        taken.map(move |(index, _)| Row::new(choices.table, index))
    }))
}

/// The plan that has the drawn rows and no others, so that solving it fills in routes and sizes.
/// A table in which nothing is drawn stays free, but for the first if nothing is drawn at all.
pub fn plan_as_drawn(subject: &Subject, drawn: &RowNames) -> Result<Plan, Problem> {
    let mut rows = BTreeSet::new();
    for (table, ids) in drawn {
        // A town's network has tens of thousands of rows, too many to search for each.
        let all = subject.description.table(table).into_iter().flat_map(|spec| subject.rows(spec));
        let known: HashMap<_, _> = all.map(|row| (subject.id(row), row)).collect();
        for id in ids {
            let find = || subject.find(&RowName { table: table.clone(), id: id.clone() });
            rows.insert(known.get(id.as_str()).copied().map_or_else(find, Ok)?);
        }
    }
    let (description, mut plan, mut count) = (&subject.description, subject.plan.clone(), 0);
    drop_aims(&mut plan, description);
    for (position, choices) in subject.design.choices().iter().enumerate() {
        if !rows.iter().any(|row| row.table == choices.table) && (position > 0 || !rows.is_empty()) {
            continue;
        }
        for (index, _) in choices.taken.iter().enumerate().filter(|(_, taken)| taken.is_some()) {
            let row = Row::new(choices.table, index);
            let is_drawn = rows.contains(&row);
            count += usize::from(is_drawn);
            if !(choices.may_idle && is_drawn) {
                lock(&mut plan, description, row, is_drawn);
            }
        }
    }
    set_count(&mut plan, description, count);
    Ok(plan)
}

fn set_count(plan: &mut Plan, description: &Description, count: usize) {
    if let Some(field) = description.setting_for(Role::Count) {
        plan.give(field.name, count.into());
    }
}
