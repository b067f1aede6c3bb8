//! The time zone of each node, where demands in minutes need one.

use std::collections::BTreeSet;

use trunkline_core::contract::{Input, Problem, Record, listed};
use trunkline_core::geo::Position;

use super::ends;

/// The sun takes an hour to cross this many degrees, and at middle latitudes about this many miles.
const ZONE_DEGREES: f64 = 15.0;
const ZONE_MILES: f64 = 700.0;

/// By node. With none given, one zone is assumed only for nodes that are known to lie close together.
pub fn utc_offsets(input: &Input, demands: &[Record]) -> Result<Vec<f64>, Problem> {
    let (settings, nodes) = (input.settings(), input.rows("nodes"));
    let offset =
        |node: &Record| node.optional_number("utc_offset").or_else(|| settings.optional_number("utc_offset"));
    let calls = demands.iter().filter(|row| row.optional_number("minutes").is_some_and(|sum| sum > 0.0));
    let callers: BTreeSet<usize> = calls.flat_map(ends).collect();
    let lacking: Vec<&Record> =
        callers.iter().map(|&node| &nodes[node]).filter(|node| offset(node).is_none()).collect();
    if let Some(&first) = lacking.first() {
        if lacking.len() < callers.len() || !lie_within_one_zone(&lacking, input) {
            let message = format!(
                "Minutes need the time zone of each end, and these nodes have none: {}. Give each its UTC offset, \
                 or give the setting utc_offset if they share one.",
                listed(lacking.iter().map(|node| node.id()))
            );
            let place = if lacking.len() < callers.len() { first } else { &settings };
            return Err(place.problem("utc_offset", message));
        }
        input.rely_on(["utc_offset"]);
    }
    Ok(nodes.iter().map(|node| offset(node).unwrap_or(0.0)).collect())
}

fn lie_within_one_zone(nodes: &[&Record], input: &Input) -> bool {
    let ruler = input.ruler();
    let Some(positions) = nodes.iter().map(|node| node.position(&ruler)).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let [origin, _] = positions[0].point();
    let zones_east = |position: &Position| match *position {
        Position::Globe { lon, .. } => ((lon - origin + 180.0).rem_euclid(360.0) - 180.0) / ZONE_DEGREES,
        Position::Plane { x, .. } => ruler.in_miles(x - origin) / ZONE_MILES,
    };
    let zones = || positions.iter().map(zones_east);
    zones().fold(0.0, f64::max) - zones().fold(0.0, f64::min) < 1.0
}
