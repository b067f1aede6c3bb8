//! A link that is listed from A to B and from B to A. As two cables, each would be the other's backup.

use std::collections::HashMap;

use trunkline_core::contract::{Field, Kind, Part, Quantity, Role, TableSpec};
use trunkline_core::table::{Cell, Table};

use super::both_ways::combined;
use super::links::ends;
use super::network::points_in;
use crate::formats::{MODULES, Records, SHAPE};
use crate::import::draft::Draft;
use crate::import::words::counted;

/// Two measurements of one cable.
const SAME_VALUE: f64 = 0.01;

pub fn merge(draft: &mut Draft) -> Option<()> {
    let spec = draft.description.table_for(Part::Links).filter(|spec| draft.is_new(spec.name))?;
    let pairs = opposite_pairs(draft, spec);
    let (&[first, _], table) = (pairs.first()?, draft.table(spec.name));
    let records =
        |row| draft.sheet_of(spec.name, row).and_then(|sheet| draft.sheets[sheet].frame.sheet.records);
    let is_directed = records(first).and_then(|records| records.is_directed);
    let given = (0..table.len()).filter(|&row| draft.sheet_of(spec.name, row).is_some()).count();
    let (are_all, are_alike) =
        (2 * pairs.len() == given, pairs.iter().all(|&pair| are_alike(table, spec, pair)));
    // In a graph without directions, parallel links start at either end.
    if is_directed == Some(false) && !(are_all && are_alike && pairs.len() > 1) {
        return None;
    }
    let is_road = spec.has_role(Role::Existing) && records(first).is_some_and(|records| records.as_drawn);
    let is_settled = are_alike
        && (is_directed == Some(true) || is_road || (is_directed.is_none() && are_all && pairs.len() > 1));
    if !is_settled {
        let [from, to] = ends(table, first);
        let text = format!(
            "Links are listed in both directions, as from {from} to {to} and back. Is that one cable, or two?"
        );
        let replies = [("one", "One cable, listed each way"), ("two", "Two cables, which can fail apart")];
        if draft.choose("link_directions".to_owned(), text, replies) == "two" {
            return None;
        }
    }

    let (mut kept, mut renamed) = (vec![true; draft.table(spec.name).len()], HashMap::new());
    for &[forward, backward] in &pairs {
        kept[backward] = false;
        renamed.insert(draft.id(spec.name, backward), draft.table(spec.name).cell(forward, "id").clone());
        let table = draft.table_mut(spec.name);
        for (field, reverse) in by_direction(spec) {
            let back = table.cell(backward, field.name).clone();
            if back != *table.cell(forward, field.name) {
                table.set(forward, reverse.name, back);
            }
        }
        for field in compared(spec) {
            let [a, b] = [forward, backward].map(|row| table.cell(row, field.name));
            let is_limit = field.unit.quantity == Quantity::Capacity && field.role != Some(Role::Demand)
                || field.name.starts_with("max_");
            let cell = match field.kind {
                Kind::Number { .. } => combined(a, b, if is_limit { f64::min } else { f64::max }),
                _ if field.role == Some(Role::Risk) && a != b => Some(union(a, b)),
                _ => None,
            };
            // A mistake in either stays, so that it is reported.
            let other = if a.is_empty() || b.as_text().is_some() && a.as_text().is_none() { b } else { a };
            table.set(forward, field.name, cell.unwrap_or_else(|| other.clone()));
        }
    }
    draft.retain_rows(spec.name, &kept);
    follow_renaming(draft, spec.name, &renamed);
    let differing = if are_alike {
        ""
    } else {
        " Where the two differ, it has the smaller capacity, and the larger of all else."
    };
    draft.record_for(
        spec.name,
        format!(
            "Each of {} listed in both directions is one cable.{differing}",
            counted(pairs.len(), "link")
        ),
    );
    Some(())
}

/// Each row with the first that runs the other way, along the same course if they have one.
fn opposite_pairs(draft: &Draft, spec: &TableSpec) -> Vec<[usize; 2]> {
    let (table, mut waiting, mut pairs) =
        (draft.table(spec.name), HashMap::<_, Vec<usize>>::new(), Vec::new());
    let bends = |row| {
        let points = if spec.has_role(Role::Shape) { points_in(table.cell(row, SHAPE)) } else { Vec::new() };
        points.get(1..points.len().saturating_sub(1)).unwrap_or_default().to_vec()
    };
    let is_foreign = |sheet: usize| {
        let is_settled = |records: Records| records.is_from_a_plan || records.is_paired;
        !draft.sheets[sheet].is_ours && !draft.sheets[sheet].frame.sheet.records.is_some_and(is_settled)
    };
    for row in (0..table.len()).filter(|&row| draft.sheet_of(spec.name, row).is_some_and(is_foreign)) {
        let [from, to] = ends(table, row);
        let others = waiting.entry([to.clone(), from.clone()]).or_default();
        let mirrors = |&other: &usize| bends(other).into_iter().rev().eq(bends(row));
        let is_alike = |other: &usize| mirrors(other) && are_alike(table, spec, [*other, row]);
        let is_same = |other: &usize| {
            is_alike(other)
                && by_direction(spec)
                    .all(|(field, _)| table.cell(*other, field.name) == table.cell(row, field.name))
        };
        match others
            .iter()
            .position(is_same)
            .or_else(|| others.iter().position(is_alike))
            .or_else(|| others.iter().position(mirrors))
        {
            Some(place) if from != to => pairs.push([others.remove(place), row]),
            _ => waiting.entry([from, to]).or_default().push(row),
        }
    }
    pairs
}

/// The columns that a link has for each direction, such as `metric` with `reverse_metric`.
fn by_direction(spec: &TableSpec) -> impl Iterator<Item = (&Field, &Field)> {
    spec.columns
        .iter()
        .filter_map(|reverse| Some((spec.column(reverse.name.strip_prefix("reverse_")?)?, reverse)))
}

fn compared(spec: &TableSpec) -> impl Iterator<Item = &Field> {
    let may_differ =
        |name: &str| by_direction(spec).any(|(field, reverse)| [field.name, reverse.name].contains(&name));
    spec.columns
        .iter()
        .filter(move |field| !["id", "from", "to", SHAPE].contains(&field.name) && !may_differ(field.name))
}

fn are_alike(table: &Table, spec: &TableSpec, [a, b]: [usize; 2]) -> bool {
    compared(spec).map(|field| field.name).chain([MODULES]).all(|name| {
        match [a, b].map(|row| table.cell(row, name)) {
            [Cell::Number(a), Cell::Number(b)] => (a - b).abs() <= SAME_VALUE * a.abs(),
            [a, b] => a == b,
        }
    })
}

fn union(a: &Cell, b: &Cell) -> Cell {
    a.items()
        .iter()
        .chain(b.items().iter().filter(|item| !a.items().contains(item)))
        .filter(|item| !item.is_empty())
        .cloned()
        .collect()
}

fn follow_renaming(draft: &mut Draft, links: &str, renamed: &HashMap<String, Cell>) {
    for spec in &draft.description.tables {
        for field in spec
            .columns
            .iter()
            .filter(|field| matches!(field.kind, Kind::Reference { table } if table == links))
        {
            for row in 0..draft.table(spec.name).len() {
                let cell = draft.table(spec.name).cell(row, field.name);
                let follow =
                    |item: &Cell| item.as_text().and_then(|id| renamed.get(id)).unwrap_or(item).clone();
                let cell =
                    cell.as_list().map_or_else(|| follow(cell), |items| items.iter().map(follow).collect());
                draft.table_mut(spec.name).set(row, field.name, cell);
            }
        }
    }
}
