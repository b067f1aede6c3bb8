//! A link's price per length, where the planner wants its whole cost.

use super::network::Network;
use crate::contract::{Field, Problem, Quantity};
use crate::geo::METRES_PER_MILE;
use crate::import::draft::Draft;
use crate::import::frame::is_blank;
use crate::import::reading::{Dimension, Measure};

/// Whether values in this unit must be multiplied by their link's length to suit the field.
pub fn needs_length(measure: Measure, field: &Field) -> bool {
    measure.dimension == Dimension::PerLength
        && field.unit.quantity == Quantity::Money
        && !field.unit.suffix.contains("mile")
}

pub fn multiply_by_lengths(draft: &mut Draft) {
    let Some(network) = Network::of(draft) else { return };
    let name = network.links.name;
    for (&row, miles) in network.rows.iter().zip(network.known_miles(draft)) {
        for field in &network.links.columns {
            let Some(unit) =
                stated_unit(draft, name, row, field.name).filter(|&unit| needs_length(unit, field))
            else {
                continue;
            };
            match (draft.table(name).cell(row, field.name).as_number(), miles) {
                (Some(price), Some(miles)) => {
                    let cost = price * unit.size * METRES_PER_MILE * miles;
                    draft.table_mut(name).set(row, field.name, ((cost * 1e6).round() / 1e6).into());
                    draft.record_for(
                        name,
                        format!(
                            "The {} is the file's price per {} times the link's length.",
                            field.name, unit.name
                        ),
                    );
                }
                (Some(_), None) => draft.report(Problem::in_cell(
                    name,
                    row,
                    field.name,
                    "A price per length needs a length, or positions at both ends.",
                )),
                (None, _) => {}
            }
        }
    }
}

/// Whether the cell still holds a price per length.
pub fn is_per_length(draft: &Draft, table: &str, row: usize, field: &Field) -> bool {
    stated_unit(draft, table, row, field.name).is_some_and(|unit| needs_length(unit, field))
}

/// In the heading of the last sheet that gave the cell.
fn stated_unit(draft: &Draft, table: &str, row: usize, column: &str) -> Option<Measure> {
    let heading = draft.sources_of(table, row).iter().rev().find_map(|source| {
        let sheet = &draft.sheets[source.sheet];
        let index = sheet.columns.iter().position(|name| name == column)?;
        (!is_blank(sheet.frame.rows[source.row].cell(index))).then(|| &sheet.frame.headings[index])
    });
    heading?.measure
}
