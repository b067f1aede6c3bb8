//! What every handover does with plans and tables.

use trunkline_core::contract::{ASSUMED, Assumption, Plan, RISK_GROUPS, is_assumed};
use trunkline_core::geo::{Position, Ruler};
use trunkline_core::table::{Cell, Table, Tables};
use trunkline_studies::{Subject, origin};

/// These mean the same to every planner.
pub const NODE_COLUMNS: [&str; 8] = ["id", "lat", "lon", "x", "y", "v", "h", RISK_GROUPS];

/// A plan with no tables yet, which says where it came from. `purpose` ends its title, and `carried` starts its notes.
pub fn begin(subject: &Subject, planner: &str, purpose: &str, carried: &str) -> Plan {
    let from = &subject.plan;
    let title = if from.title.is_empty() { "A design" } else { &from.title };
    let mut plan = Plan::new(planner, format!("{title}, {purpose}"));
    plan.notes = format!("{carried} {}", origin(subject));
    (plan.credit, plan.backdrop) = (from.credit.clone(), from.backdrop.clone());
    carry(subject, &mut plan, &["units", "currency", "capacity_unit", "earth_radius"]);
    plan
}

/// Those of these settings that the old plan gives.
pub fn carry(subject: &Subject, plan: &mut Plan, settings: &[&str]) {
    let given = |&name: &&str| Some((name.to_owned(), subject.plan.settings.get(name)?.clone()));
    plan.settings.extend(settings.iter().filter_map(given));
}

pub fn setting<'a>(subject: &'a Subject, name: &str) -> &'a Cell {
    subject.description.value_in(&subject.plan, name)
}

pub fn ruler(subject: &Subject) -> Ruler {
    let (units, radius) = (setting(subject, "units").as_text(), setting(subject, "earth_radius").as_number());
    Ruler::new(units.unwrap_or_default(), radius.unwrap_or_default())
}

pub fn position(ruler: &Ruler, table: &Table, row: usize) -> Option<Position> {
    ruler.position(|column| table.cell(row, column).as_number())
}

pub fn about(table: &str, text: impl Into<String>) -> Assumption {
    Assumption::new([None, Some(table), None], text.into())
}

pub fn table<'a>(tables: &'a Tables, name: &str) -> &'a Table {
    const NO_ROWS: &Table = &Table::EMPTY;
    tables.get(name).unwrap_or(NO_ROWS)
}

/// 0 if it is not given.
pub fn number(table: &Table, row: usize, column: &str) -> f64 {
    table.cell(row, column).as_number().unwrap_or_default()
}

pub fn numbers(cell: &Cell) -> Vec<f64> {
    cell.items().iter().filter_map(Cell::as_number).collect()
}

/// An id, however it is stored.
pub fn text(table: &Table, row: usize, column: &str) -> String {
    table.cell(row, column).to_string()
}

/// What was assumed there is marked here too.
pub fn copy(table: &Table, rows: impl Iterator<Item = usize>, columns: &[&str]) -> Table {
    let columns = Vec::from_iter(columns.iter().copied().filter(|column| table.has_values(column)));
    let mut copy = Table::new(&columns);
    for row in rows {
        let place = copy.add_row();
        columns.iter().for_each(|column| copy.set(place, column, table.cell(row, column).clone()));
        columns
            .iter()
            .filter(|column| is_assumed(table, row, column))
            .for_each(|column| mark(&mut copy, place, column));
    }
    copy
}

pub fn mark(table: &mut Table, row: usize, column: &str) {
    let marks = table.cell(row, ASSUMED).as_list().unwrap_or_default().iter().cloned();
    table.set(row, ASSUMED, marks.chain([column.into()]).collect());
}
