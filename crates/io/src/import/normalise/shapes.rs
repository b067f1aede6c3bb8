//! The courses of links, as a map draws them.

use trunkline_core::contract::{Part, Role};
use trunkline_core::geo::{Position, are_degrees};
use trunkline_core::table::Cell;

use super::links::ends;
use super::network::{points_in, position, ruler};
use crate::formats::{Point, SHAPE};
use crate::import::columns::scale;
use crate::import::draft::Draft;
use crate::import::units::Term;

/// A line has several if it has gaps. Each has two points or more.
pub fn stretches_in(cell: &Cell) -> Vec<Vec<Point>> {
    let has_gaps = cell.items().first().is_some_and(|item| item.as_list().is_some());
    let parts = if has_gaps { cell.items() } else { std::slice::from_ref(cell) };
    parts.iter().map(points_in).filter(|points| points.len() > 1).collect()
}

/// The links that have a course.
pub fn drawn_rows(draft: &Draft) -> Vec<usize> {
    let Some(links) = draft.description.table_for(Part::Links).filter(|links| links.has_role(Role::Shape))
    else {
        return Vec::new();
    };
    let table = draft.table(links.name);
    (0..table.len()).filter(|&row| !stretches_in(table.cell(row, SHAPE)).is_empty()).collect()
}

/// With no node to tell, coordinates in the range of degrees are degrees.
pub fn kind_of(draft: &Draft, rows: &[usize]) -> Position {
    let table = draft.table(draft.description.table_for(Part::Links).map_or("", |links| links.name));
    let points = rows.iter().flat_map(|&row| stretches_in(table.cell(row, SHAPE))).flatten();
    if are_degrees(points) {
        Position::Globe { lat: 0.0, lon: 0.0 }
    } else {
        Position::Plane { x: 0.0, y: 0.0 }
    }
}

/// A flat map's lines come in metres. A named end that has no position takes the line's.
pub fn prepare(draft: &mut Draft) -> Option<()> {
    let (nodes, links) =
        (draft.description.table_for(Part::Nodes)?.name, draft.description.table_for(Part::Links)?.name);
    let (rows, ids) = (drawn_rows(draft), draft.rows_by_id(nodes));
    let like = kind_of(draft, &rows);
    // Places with an x and a y of no stated unit are on the same map as the lines.
    let is_in_metres = matches!(like, Position::Plane { .. })
        && (draft.units.length.is_some() || !draft.table(nodes).has_values("x"));
    for row in rows {
        let is_drawn =
            draft.sheet_of(links, row).is_some_and(|sheet| draft.sheets[sheet].frame.sheet.records.is_some());
        if is_drawn && is_in_metres {
            let (unit, mut shape) = (
                draft.units.length.get_or_insert(Term::METRE).size,
                draft.table(links).cell(row, SHAPE).clone(),
            );
            scale(&mut shape, unit.recip());
            draft.table_mut(links).set(row, SHAPE, shape);
        }
        let points = stretches_in(draft.table(links).cell(row, SHAPE)).concat();
        for (id, point) in
            ends(draft.table(links), row).into_iter().zip([points[0], points[points.len() - 1]])
        {
            if let Some(&node) =
                ids.get(&id).filter(|&&node| position(draft.table(nodes), node, &ruler(draft)).is_none())
            {
                place(draft, nodes, node, like.like(point));
            }
        }
    }
    Some(())
}

pub fn place(draft: &mut Draft, nodes: &str, node: usize, position: Position) {
    let columns = if matches!(position, Position::Globe { .. }) { ["lon", "lat"] } else { ["x", "y"] };
    for (column, value) in columns.into_iter().zip(position.point()) {
        draft.set(nodes, node, column, value.into());
    }
}
