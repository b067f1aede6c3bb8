//! A link's price per length, where the planner wants its whole cost.

use super::network::Network;
use crate::contract::{Field, Problem, Quantity};
use crate::geo::METRES_PER_MILE;
use crate::import::draft::Draft;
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
    let columns =
        draft.foreign_sheets(name).flat_map(|sheet| sheet.frame.headings.iter().zip(&sheet.columns));
    let mut priced: Vec<(&str, Measure)> = columns
        .filter_map(|(heading, column)| Some((network.links.column(column)?, heading.measure?)))
        .filter(|&(field, measure)| needs_length(measure, field))
        .map(|(field, measure)| (field.name, measure))
        .collect();
    priced.dedup_by_key(|&mut (column, _)| column);
    for (column, measure) in priced {
        for (&row, miles) in network.rows.iter().zip(network.known_miles(draft)) {
            match (draft.table(name).cell(row, column).as_number(), miles) {
                (Some(price), Some(miles)) => {
                    let cost = price * measure.size * METRES_PER_MILE * miles;
                    draft.table_mut(name).set(row, column, ((cost * 1e6).round() / 1e6).into());
                }
                (Some(_), None) => draft.report(Problem::in_cell(
                    name,
                    row,
                    column,
                    "A price per length needs a length, or positions at both ends.",
                )),
                (None, _) => {}
            }
        }
        draft.record_for(
            name,
            format!("The {column} is the file's price per {} times the link's length.", measure.name),
        );
    }
}
