//! Places the exchange, and names the premises that no street joins to one.

use trunkline_core::contract::{Fallback, Problem, Role, number};
use trunkline_core::geo::Position;
use trunkline_core::table::Cell;

use super::super::network::{Network, position, ruler};
use super::super::shapes::place;
use super::{Roles, drop_column, in_metres, metres_between};
use crate::formats::DistinctNames;
use crate::import::Question;
use crate::import::draft::Draft;
use crate::import::outcome::ToPlace;
use crate::import::words::listing;

const CENTRAL: &str = "central";
/// Further from any street than this, a position is a slip.
const FURTHEST_METRES: f64 = 20e3;

/// It is a node of its own with one link, so that it can be moved without bending a street.
pub fn add_exchange(draft: &mut Draft) -> Option<()> {
    let (roles, network) = (Roles::of(draft)?, Network::of(draft)?);
    let (nodes, count, name) = (roles.nodes, network.graph.node_count(), roles.exchange);
    let is_new = draft.is_new(nodes) || draft.is_new(network.links.name);
    if !is_new || network.rows.is_empty() || (0..count).any(|row| roles.is(draft, row, name)) {
        return None;
    }
    let assume_at = |draft: &mut Draft, row: usize, which: &str| {
        let text = format!("No {name} was given, so it is {}, {which}.", draft.id(nodes, row));
        draft.assume(nodes, roles.column, vec![(row, name.into())], text);
    };
    if draft.options.places_only {
        assume_at(draft, network.graph.ends(0)[0], "where the first link starts");
        return Some(());
    }

    let (map, answer) = (in_metres(draft, &network), draft.overrides().answer(name).unwrap_or_default());
    let named = (0..count).find(|&row| !answer.is_empty() && draft.id(nodes, row) == answer);
    let like = position(draft.table(nodes), 0, &ruler(draft)).filter(|_| map.is_some());
    let pointed = like.and_then(|like| position_in(answer, like));
    let is_given = named.is_some() || pointed.is_some();
    if is_given || !(draft.options.can_point && map.is_some()) {
        let form = match like {
            Some(Position::Globe { .. }) => "a node's id or \"LATITUDE,LONGITUDE\"",
            Some(Position::Plane { .. }) => "a node's id or \"X,Y\"",
            None => "a node's id",
        };
        let hint =
            if draft.options.can_point { String::new() } else { format!(" The answer may also be {form}.") };
        let replies =
            [(CENTRAL, "In the middle of the town")].into_iter().chain(is_given.then_some((answer, answer)));
        draft.ask(Question::new(name.to_owned(), format!("Where does the {name} stand?{hint}"), replies));
    }
    if let Some(row) = named {
        draft.set(nodes, row, roles.column, name.into());
        return Some(());
    }
    let Some((points, flat)) = map else {
        let busiest = (0..count).rev().max_by_key(|&node| network.degree(node))?;
        assume_at(draft, busiest, "which has the most links");
        return Some(());
    };

    let town = largest_part(draft, &network, &roles);
    let premises = Vec::from_iter(town.iter().copied().filter(|&node| roles.is_premises(draft, node)));
    let middle = |nodes: &[usize]| {
        [0, 1].map(|axis| nodes.iter().map(|&node| points[node][axis]).sum::<f64>() / nodes.len() as f64)
    };
    let goal = pointed.map_or_else(
        || middle(if premises.is_empty() { &town } else { &premises }),
        |position| flat.project(position.point()),
    );
    let rank = |node: usize| (roles.is_premises(draft, node), metres_between(points[node], goal));
    let nearest = town
        .iter()
        .copied()
        .min_by(|&a, &b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)))?;
    if pointed.is_some() && rank(nearest).1 > FURTHEST_METRES {
        let km = number((rank(nearest).1 / 1e3).round());
        draft.report(Problem::general(format!(
            "The {name} at {answer} would be {km} km from the nearest street. Are its two numbers swapped?"
        )));
    }

    let mut names = DistinctNames::default();
    let title = name[..1].to_uppercase() + &name[1..];
    (0..count)
        .map(|row| draft.id(nodes, row))
        .filter(|id| id.starts_with(&title))
        .for_each(|id| _ = names.claim(&id));
    let id = Cell::from(names.claim(&title));
    let at = pointed.or_else(|| position(draft.table(nodes), nearest, &ruler(draft)))?;
    let (row, link) = (draft.add_row(nodes), draft.add_row(network.links.name));
    draft.set(nodes, row, "id", id.clone());
    draft.set(nodes, row, roles.column, name.into());
    draft.set(network.links.name, link, "from", id);
    draft.set(network.links.name, link, "to", draft.id(nodes, nearest).into());
    if pointed.is_some() {
        place(draft, nodes, row, at);
        return Some(());
    }
    for field in network.nodes.columns.iter().filter(|field| field.role == Some(Role::Position)) {
        let cell = Some(draft.table(nodes).cell(nearest, field.name).clone()).filter(|cell| !cell.is_empty());
        let text = format!("No {name} was given, so one stands in the middle of the town.");
        draft.assume(nodes, field.name, Vec::from_iter(cell.map(|cell| (row, cell))), text);
    }
    draft.to_place = Some(ToPlace { table: nodes.to_owned(), row, name: name.to_owned() });
    Some(())
}

/// People write the latitude first.
fn position_in(text: &str, like: Position) -> Option<Position> {
    let (first, second) = text.split_once([',', ';'])?;
    let [first, second] =
        [first, second].map(|part| part.trim().parse().ok().filter(|value: &f64| value.is_finite()));
    Some(like.like(if matches!(like, Position::Globe { .. }) {
        [second?, first?]
    } else {
        [first?, second?]
    }))
}

/// The nodes of the joined part that has the most premises.
fn largest_part(draft: &Draft, network: &Network, roles: &Roles) -> Vec<usize> {
    let parts = network.graph.components();
    let mut sizes = vec![(0, 0); parts.len()];
    for (node, &part) in parts.iter().enumerate().filter(|&(node, _)| network.degree(node) > 0) {
        sizes[part] = (sizes[part].0 + usize::from(roles.is_premises(draft, node)), sizes[part].1 + 1);
    }
    let largest = (0..sizes.len()).rev().max_by_key(|&part| sizes[part]);
    (0..parts.len()).filter(|&node| Some(parts[node]) == largest).collect()
}

/// A premises without a value must be served, so one that is cut off would leave the whole town without a design.
pub fn lock_out_unreached(draft: &mut Draft) -> Option<()> {
    let (roles, network, drop) = (Roles::of(draft)?, Network::of(draft)?, drop_column(draft)?);
    let (lock, links) = (network.nodes.column_for(Role::Lock)?.name, draft.table(network.links.name));
    let is_of_a_map = draft.foreign_sheets(network.links.name).any(|taken| {
        taken.frame.sheet.records.is_some_and(|records| records.as_drawn && !records.is_from_a_plan)
    });
    let longest = draft.description.fallbacks.iter().find_map(|fallback| match *fallback {
        Fallback::Drops { longest, .. } => draft.plan.settings.get(longest)?.as_number(),
        _ => None,
    });
    let miles = longest.map(|longest| (ruler(draft).in_miles(longest), network.known_miles(draft)));
    let is_too_long = |edge: usize| {
        miles.as_ref().is_some_and(|(longest, miles)| miles[edge].is_some_and(|miles| miles > *longest))
            && *links.cell(network.rows[edge], drop) == Cell::Flag(true)
    };
    let parts = network.graph.components_over(|edge| !is_too_long(edge));
    let mut is_served = vec![false; parts.len()];
    (0..parts.len())
        .filter(|&node| roles.is(draft, node, roles.exchange))
        .for_each(|node| is_served[parts[node]] = true);
    let is_free = |node: usize| draft.table(roles.nodes).cell(node, lock).is_empty();
    let unreached = (0..parts.len())
        .filter(|&node| !is_served[parts[node]] && roles.is_premises(draft, node) && is_free(node));
    let unreached = Some(Vec::from_iter(unreached)).filter(|_| is_of_a_map && is_served.contains(&true))?;
    let text = format!(
        "No street{} joins {} premises to the {}: {}. Each is locked out. To serve one, add a link and release its lock.",
        if longest.is_some() { " within the longest drop" } else { "" },
        unreached.len(),
        roles.exchange,
        listing(&Vec::from_iter(unreached.iter().map(|&node| draft.id(roles.nodes, node))))
    );
    draft.assume(roles.nodes, lock, unreached.into_iter().map(|node| (node, "out".into())).collect(), text);
    Some(())
}
