//! Lines that a planner only measures along. They stay as they are drawn, since it joins them itself.

use trunkline_core::contract::{Part, Problem};
use trunkline_core::geo::are_degrees;

use super::lines::is_off_ground;
use super::shapes::stretches_in;
use crate::formats::SHAPE;
use crate::import::columns::scale;
use crate::import::draft::Draft;
use crate::import::units::Term;
use crate::import::words::counted;

/// Each stretch of a line gets a row of its own.
pub fn prepare(draft: &mut Draft) -> Option<()> {
    let name = draft.description.tables.iter().find(|spec| spec.holds_lines())?.name;
    let places = draft.description.table_for(Part::Nodes)?.name;
    let is_drawn = |&row: &usize| {
        draft.sheet_of(name, row).is_some_and(|sheet| draft.sheets[sheet].frame.sheet.records.is_some())
    };
    let drawn = Vec::from_iter((0..draft.table(name).len()).filter(is_drawn));
    let stretches = Vec::from_iter(drawn.iter().map(|&row| stretches_in(draft.table(name).cell(row, SHAPE))));
    // A flat map's lines come in metres. Places with an x and a y of no stated unit are on the same map.
    let is_in_metres = !are_degrees(stretches.iter().flatten().flatten().copied())
        && (draft.units.length.is_some() || !draft.table(places).has_values("x"));
    for (&row, stretches) in drawn.iter().zip(stretches) {
        if is_off_ground(draft.table(name), row) {
            draft.table_mut(name).set(row, "off_ground", true.into());
        }
        for (place, points) in stretches.into_iter().enumerate() {
            let (own, mut shape) =
                (if place == 0 { row } else { draft.copy_row(name, row) }, points.concat().into());
            if is_in_metres {
                scale(&mut shape, draft.units.length.get_or_insert(Term::METRE).size.recip());
            }
            draft.table_mut(name).set(own, SHAPE, shape);
        }
    }
    let message = format!(
        "Distances are measured along the {}, and not in straight lines.",
        counted(drawn.len(), "line")
    );
    (!drawn.is_empty()).then(|| draft.note(Problem::in_table(name, message)))
}
