//! Where cabinets may stand: at street corners, and now and then along a street that has none.

use std::collections::HashMap;

use trunkline_core::table::Cell;
use trunkline_run::order::Order;

use super::super::network::Network;
use super::{Roles, drop_column, in_metres, metres_between};
use crate::import::draft::Draft;
use crate::import::words::counted;

/// The least distance from another site, in metres: for a corner, and for any other junction.
const SPACING: [f64; 2] = [50.0, 150.0];

pub fn add_sites(draft: &mut Draft, column: &'static str) -> Option<()> {
    let (roles, network, drop) = (Roles::of(draft)?, Network::of(draft)?, drop_column(draft)?);
    let is_given = draft.table(roles.nodes).has_values(column)
        || draft.foreign_sheets(roles.nodes).any(|sheet| sheet.column_of(column).is_some());
    if is_given || !draft.is_new(network.links.name) {
        return None;
    }
    let mut streets = vec![0; network.graph.node_count()];
    for (edge, &row) in network.rows.iter().enumerate() {
        if *draft.table(network.links.name).cell(row, drop) != Cell::Flag(true) {
            network.graph.ends(edge).into_iter().for_each(|node| streets[node] += 1);
        }
    }
    let is_corner = |node: usize| streets[node] > 2;
    let mut sites = Vec::from_iter((0..streets.len()).filter(|&node| roles.is(draft, node, roles.junction)));
    sites.order_by_key(|&node| std::cmp::Reverse(streets[node]));
    match in_metres(draft, &network) {
        None => sites.retain(|&node| is_corner(node)),
        Some((points, _)) => {
            let mut squares: HashMap<[i32; 2], Vec<[f64; 2]>> = HashMap::new();
            sites.retain(|&node| {
                let (point, spacing) = (points[node], SPACING[usize::from(!is_corner(node))]);
                let [x, y] = point.map(|metres| (metres / SPACING[1]).floor() as i32);
                let around = (0..9).map(|step| [x.wrapping_add(step % 3 - 1), y.wrapping_add(step / 3 - 1)]);
                let mut others = around.filter_map(|square| squares.get(&square)).flatten();
                let is_apart = others.all(|&other| metres_between(point, other) >= spacing);
                squares.entry([x, y]).or_default().extend(is_apart.then_some(point));
                is_apart
            });
        }
    }
    let text = format!(
        "No sites were given, so a {column} may stand at {}, at corners and along the streets.",
        counted(sites.len(), "junction")
    );
    draft.assume(roles.nodes, column, sites.into_iter().map(|node| (node, true.into())).collect(), text);
    Some(())
}
