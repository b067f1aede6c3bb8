//! A link's price or delay per length, where the planner wants the whole.

use trunkline_core::contract::Problem;
use trunkline_core::table::Cell;

use super::network::Network;
use crate::import::draft::Draft;
use crate::import::units::Deferred;
use crate::import::working::LENGTH;

pub fn multiply_by_lengths(draft: &mut Draft) {
    if draft.sheets.iter().flat_map(|sheet| sheet.deferred.values()).all(|rows| rows.is_empty()) {
        return;
    }
    let Some(network) = Network::of(draft) else { return };
    let name = network.links.name;
    for (edge, miles) in network.known_miles(draft).into_iter().enumerate() {
        let row = network.rows[edge];
        for field in &network.links.columns {
            let is_per_mile = draft.deferred(name, row, field.name) == Some(Deferred::PerMile);
            let Some(per_mile) = draft.table(name).cell(row, field.name).as_number().filter(|_| is_per_mile)
            else {
                continue;
            };
            network.check_length(draft, edge);
            draft.awaits_length |=
                !matches!(draft.table(name).cell(row, LENGTH), Cell::Empty | Cell::Number(0.0..));
            if let Some(miles) = miles {
                // Each factor was rounded once already.
                let whole = format!("{:.11e}", per_mile * miles).parse().unwrap_or(per_mile * miles);
                draft.table_mut(name).set(row, field.name, whole.into());
                draft.record_for(
                    name,
                    format!("The {} is the file's figure per length times the link's length.", field.name),
                );
            } else if draft.table(name).cell(row, LENGTH).is_empty() {
                let message = "A figure per length needs a length, or positions at both ends.";
                draft.report(Problem::in_cell(name, row, field.name, message));
            }
        }
    }
}
