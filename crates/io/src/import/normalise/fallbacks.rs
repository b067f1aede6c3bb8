//! Fills in what the planner needs and the files lack, as its description says.
//!
//! A spreadsheet's column is filled only if it is wholly absent, since a gap in it is a mistake to report.
//! A topology leaves out attributes freely, so there each gap is filled.

use trunkline_core::contract::{Description, Fallback, Kind, Need, Part, Quantity, Unit, Words, shorten};
use trunkline_core::geo::METRES_PER_MILE;
use trunkline_core::table::{Cell, Table};
use trunkline_run::order::Order;

use super::lengths::median;
use super::network::{Network, distance, position, ruler};
use super::{candidates, catalogue, gravity, neighbours, town};
use crate::import::draft::Draft;
use crate::import::units::{Family, PlanUnits};
use crate::import::words::counted;
use crate::import::working::LENGTH;

/// The length of a link in a network where no link has one.
const MILES_WITHOUT_ANY_LENGTH: f64 = 100.0;
const MAX_CENTRES_TRIED: usize = 500;

pub fn apply(draft: &mut Draft, planner: &Description) {
    let places_only = draft.options.places_only;
    for spec in draft.description.tables.iter().filter(|spec| places_only && spec.required) {
        draft.table_mut(spec.name);
    }
    for fallback in &draft.description.fallbacks {
        match *fallback {
            Fallback::Neighbours | Fallback::Gravity { .. } if places_only => {}
            Fallback::Starting { setting, value } => {
                if places_only && !draft.plan.settings.contains_key(setting) {
                    draft.assume_setting(
                        setting,
                        value.into(),
                        "This is only a value to start from.".to_owned(),
                    );
                }
            }
            Fallback::Value { table, column, ref value, unless } => fill(draft, table, column, value, unless),
            Fallback::Bandwidth { table, column, megabits } => {
                let rate = PlanUnits::of(&draft.plan)
                    .capacity
                    .filter(|unit| places_only && unit.family == Family::Sized);
                let value = rate.map_or(megabits, |unit| rounded(megabits * 1e6 / unit.total()));
                fill(draft, table, column, &value.into(), &[])
            }
            Fallback::ByLength { column, .. } if catalogue::prices(draft, column) => {}
            Fallback::ByLength { column, per_mile } => by_length(draft, column, per_mile, None),
            Fallback::Unmeasured { column, per_mile, unless } => {
                if planner.table_for(Part::Links).is_some_and(|links| links.column(LENGTH).is_none()) {
                    by_stated_length(draft, column, per_mile);
                }
                by_length(draft, column, per_mile, Some(unless))
            }
            Fallback::Gravity { column, mean, within } => gravity::add_demands(draft, column, mean, within),
            Fallback::Rows { table, ref rows } => add_rows(draft, table, rows),
            Fallback::Candidates { table, from, unless } => candidates::copy(draft, table, from, unless),
            Fallback::Central { setting } => choose_central(draft, setting),
            // These are made as the lines are joined.
            Fallback::Junctions { .. } => {}
            Fallback::Drops { .. } => _ = town::lock_out_unreached(draft),
            Fallback::Exchange { .. } => _ = town::add_exchange(draft),
            Fallback::Sites { column } => _ = town::add_sites(draft, column),
            Fallback::Classes { column, table } => _ = town::list_classes(draft, column, table),
            Fallback::Setting { setting, value, need } => _ = add_setting(draft, setting, value, need),
            Fallback::RowsPerMetre { table, ref rows } => _ = add_rows_per_metre(draft, table, rows),
            Fallback::Neighbours => _ = neighbours::join_if_unlinked(draft),
            Fallback::BesideLargest { column, value } => {
                _ = neighbours::add_beside_largest(draft, column, value)
            }
            Fallback::BestConnected { column, value } => mark_best_connected(draft, column, value),
        }
    }
}

/// The rows that have none of these columns, where they may be filled.
fn rows_lacking(draft: &Draft, name: &'static str, columns: &[&str]) -> Vec<usize> {
    let table = draft.table(name);
    let is_topology = draft.foreign_sheets(name).all(|sheet| sheet.frame.sheet.records.is_some());
    // Where a row may give one of several columns, it may as well give none.
    let fills_gaps = is_topology && columns.len() == 1;
    if !draft.is_new(name) || (!fills_gaps && columns.iter().any(|column| table.has_values(column))) {
        return Vec::new();
    }
    (0..table.len()).filter(|&row| columns.iter().all(|column| table.cell(row, column).is_empty())).collect()
}

fn fill(draft: &mut Draft, table: &'static str, column: &str, value: &Cell, unless: &[&str]) {
    let rows = rows_lacking(draft, table, &[&[column], unless].concat());
    let text = format!("The {column} of {} is a placeholder: {value}.", counted(rows.len(), "row"));
    draft.assume(table, column, rows.into_iter().map(|row| (row, value.clone())).collect(), text);
}

/// A planner with no column for a length would measure the straight line, though the file states a longer way.
fn by_stated_length(draft: &mut Draft, column: &str, per_mile: f64) {
    let Some(network) = Network::of(draft).filter(|network| draft.is_new(network.links.name)) else { return };
    let name = network.links.name;
    let per_mile = draft
        .description
        .value_in(&draft.plan, &format!("{column}_per_mile"))
        .as_number()
        .unwrap_or(per_mile);
    let mut cells = Vec::new();
    for (edge, miles) in network.stated_miles(draft).into_iter().enumerate() {
        if draft.table(name).cell(network.rows[edge], column).is_empty() {
            network.check_length(draft, edge);
            cells.extend(
                miles.map(|miles| (network.rows[edge], shorten(per_mile * miles, f64::round).into())),
            );
        }
    }
    let rate = rate_text(draft, per_mile);
    let text =
        format!("The {column} of {} follows from the stated length, at {rate}.", counted(cells.len(), "row"));
    draft.assume(name, column, cells, text);
}

/// With `unless`, only links that the planner cannot measure are filled, and only if they lack one of those columns.
fn by_length(draft: &mut Draft, column: &str, per_mile: f64, unless: Option<&[&str]>) {
    let Some(network) = Network::of(draft) else { return };
    let (name, measured, known) =
        (network.links.name, network.measured_miles(draft), network.known_miles(draft));
    let typical = median(known.iter().flatten().copied().collect());
    let lacking = rows_lacking(draft, name, &[column]);
    let is_needed = |&edge: &usize| {
        let (row, table) = (network.rows[edge], draft.table(name));
        let does_without = |unless: &[&str]| {
            measured[edge].is_some()
                || (!unless.is_empty() && unless.iter().all(|other| !table.cell(row, other).is_empty()))
        };
        lacking.binary_search(&row).is_ok() && !unless.is_some_and(does_without)
    };
    let edges: Vec<usize> = (0..known.len()).filter(is_needed).collect();
    edges.iter().for_each(|&edge| network.check_length(draft, edge));

    let is_length = network.links.column(column).is_some_and(|field| field.unit.quantity == Quantity::Length);
    let rate = if is_length { per_mile / ruler(draft).in_miles(1.0) } else { per_mile };
    let usual_miles = typical.unwrap_or(MILES_WITHOUT_ANY_LENGTH);
    let cells = edges
        .iter()
        .map(|&edge| (network.rows[edge], rounded(rate * known[edge].unwrap_or(usual_miles)).into()));
    let unknown = edges.iter().filter(|&&edge| known[edge].is_none()).count();
    let basis = if typical.is_some() { "the median of the others" } else { "a placeholder" };
    let priced = (!is_length).then(|| {
        format!(
            "The {column} of {} is a placeholder: {}.",
            counted(edges.len(), "row"),
            rate_text(draft, per_mile)
        )
    });
    let guessed = (unknown > 0).then(|| {
        format!(
            "With no length and no positions, {} counted as {usual_miles:.0} miles, {basis}.",
            counted(unknown, "link")
        )
    });
    draft.assume(
        name,
        column,
        cells.collect(),
        priced.into_iter().chain(guessed).collect::<Vec<_>>().join(" "),
    );
}

fn rate_text(draft: &Draft, per_mile: f64) -> String {
    Words::new(&draft.plan, draft.description).given(&per_mile.into(), Unit::plain("per mile"))
}

/// To three figures, since more would look like a measurement.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

fn add_rows(draft: &mut Draft, name: &'static str, rows: &Table) {
    if !draft.table(name).is_empty() {
        return;
    }
    for source in 0..rows.len() {
        let row = draft.add_row(name);
        for (column, cell) in rows.row(source) {
            draft.table_mut(name).set(row, column, cell.clone());
        }
    }
    draft.assume_rows(name, format!("No {name} were given. These are placeholders."));
}

/// From a price per metre to one per the plan's unit.
fn in_plans_unit(draft: &Draft, cell: Cell, unit: Unit) -> Cell {
    let metres = ruler(draft).in_miles(1.0) * METRES_PER_MILE;
    let per_metre = cell.as_number().filter(|_| unit == Unit::MONEY_PER_LENGTH);
    per_metre.map_or(cell, |price| rounded(price * metres).into())
}

fn add_setting(draft: &mut Draft, setting: &str, value: f64, need: Need) -> Option<()> {
    let [nodes, name] = [Part::Nodes, Part::Links].map(|part| Some(draft.description.table_for(part)?.name));
    let (nodes, links, field) =
        (draft.table(nodes?), draft.table(name?), draft.description.setting(setting)?);
    let has = |table: &Table, row, flag| *table.cell(row, flag) == Cell::Flag(true);
    let unpriced = |column, flag, is_flagged| {
        let is_priced = town::priced_by_class(draft);
        (0..links.len()).any(|row| {
            has(links, row, flag) == is_flagged
                && links.cell(row, column).is_empty()
                && !is_priced(links, row)
        })
    };
    let is_needed = match need {
        // A plan that is started from nothing will have links.
        Need::Unpriced { is_flagged: false, .. } if draft.options.places_only && links.is_empty() => true,
        Need::Unpriced { column, flag, is_flagged } => unpriced(column, flag, is_flagged),
        Need::SiteWithout(flag, table) => {
            draft.table(table).is_empty() && (0..nodes.len()).any(|row| has(nodes, row, flag))
        }
    };
    let is_new = draft.is_new(name?) || draft.options.places_only;
    (is_needed && is_new && draft.plan.settings.get(setting).is_none_or(Cell::is_empty)).then_some(())?;
    let value = in_plans_unit(draft, value.into(), field.unit);
    let shown = Words::new(&draft.plan, draft.description).given(&value, field.unit);
    draft.assume_setting(setting, value, format!("It was not given, so it is a placeholder: {shown}."));
    Some(())
}

fn add_rows_per_metre(draft: &mut Draft, name: &'static str, rows: &Table) -> Option<()> {
    let (network, spec) = (Network::of(draft)?, draft.description.table(name)?);
    let is_measured = !network.rows.is_empty() && !network.known_miles(draft).contains(&None);
    (draft.is_new(network.links.name) && is_measured && !draft.plan.tables.contains_key(name))
        .then_some(())?;
    let mut rows = rows.clone();
    for field in &spec.columns {
        for row in 0..rows.len() {
            rows.set(row, field.name, in_plans_unit(draft, rows.cell(row, field.name).clone(), field.unit));
        }
    }
    add_rows(draft, name, &rows);
    Some(())
}

fn choose_central(draft: &mut Draft, setting: &str) {
    let Some(&Kind::Reference { table: name }) = draft.description.setting(setting).map(|field| &field.kind)
    else {
        return;
    };
    let (table, ruler) = (draft.table(name), ruler(draft));
    if table.is_empty() || draft.plan.settings.get(setting).is_some_and(|value| !value.is_empty()) {
        return;
    }
    let sample = (0..table.len()).step_by(table.len().div_ceil(MAX_CENTRES_TRIED));
    let placed: Vec<_> = sample.filter_map(|row| Some((row, position(table, row, &ruler)?))).collect();
    let remoteness = |from| placed.iter().filter_map(|&(_, to)| distance(&ruler, from, to)).sum::<f64>();
    let central =
        placed.iter().map(|&(row, place)| (remoteness(place), row)).min_by(|a, b| a.0.total_cmp(&b.0));
    let id = draft.id(name, central.map_or(0, |(_, row)| row));
    let text = format!(
        "It was not given, so it is {id}, the {} of the {name}.",
        if central.is_some() { "most central" } else { "first" }
    );
    draft.assume_setting(setting, id.into(), text);
}

/// How many of so many nodes get a special role.
pub fn select_few(nodes: usize) -> usize {
    const ONE_IN: usize = 5;
    const MOST: usize = 20;
    nodes.div_ceil(ONE_IN).min(MOST)
}

fn mark_best_connected(draft: &mut Draft, column: &str, value: &str) {
    let Some(network) = Network::of(draft) else { return };
    let name = network.nodes.name;
    let mut nodes = rows_lacking(draft, name, &[column]);
    if nodes.len() < draft.table(name).len() {
        return;
    }
    nodes.order_by_key(|&node| std::cmp::Reverse(network.degree(node)));
    nodes.truncate(select_few(nodes.len()));
    let cells: Vec<_> = nodes.into_iter().map(|node| (node, value.into())).collect();
    let text = format!(
        "No {column} was given, so the {} with the most links got \"{value}\".",
        counted(cells.len(), "node")
    );
    draft.assume(name, column, cells, text);
}
