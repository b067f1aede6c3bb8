//! Links and nodes that are made up from where the nodes stand.

use trunkline_core::contract::{ASSUMED, Part, Role, TableSpec, is_assumed};
use trunkline_core::geo::{Position, neighbours};
use trunkline_core::table::Cell;

use super::fallbacks::{rounded, select_few};
use super::gravity::masses;
use super::network::{Network, all_positions, ruler};
use crate::import::draft::Draft;
use crate::import::words::counted;

pub fn join_if_unlinked(draft: &mut Draft) -> Option<()> {
    let (nodes, links) =
        (draft.description.table_for(Part::Nodes)?, draft.description.table_for(Part::Links)?);
    let positions =
        all_positions(draft, nodes.name).filter(|_| !draft.plan.tables.contains_key(links.name))?;
    join(draft, nodes, links, positions.into_iter().enumerate());
    Some(())
}

/// Adds a link between each two of these nodes that are neighbours.
pub fn join(
    draft: &mut Draft,
    nodes: &TableSpec,
    links: &TableSpec,
    places: impl Iterator<Item = (usize, Position)>,
) {
    let (rows, positions): (Vec<_>, Vec<_>) = places.unzip();
    let pairs = neighbours(&positions).into_iter().map(|pair| pair.map(|place| rows[place]));
    add_links(draft, nodes, links, pairs.collect(), "join neighbouring places in straight lines");
}

/// `purpose` completes "They …".
pub fn add_links(
    draft: &mut Draft,
    nodes: &TableSpec,
    links: &TableSpec,
    pairs: Vec<[usize; 2]>,
    purpose: &str,
) {
    let rows: Vec<_> = pairs.iter().map(|_| draft.add_row(links.name)).collect();
    let text = format!("Of the {}, {} were not given. They {purpose}.", links.name, pairs.len());
    for (end, column) in ["from", "to"].into_iter().enumerate() {
        let cells = rows.iter().zip(&pairs).map(|(&row, pair)| (row, draft.id(nodes.name, pair[end]).into()));
        draft.assume(links.name, column, cells.collect(), text.clone());
    }
}

/// A link that was made up is longer than the straight line, where the planner has a setting for that.
pub fn add_detours(draft: &mut Draft) {
    let detour = draft.description.value_in(&draft.plan, "detour").as_number();
    let Some((network, detour)) = detour.and_then(|detour| Some((Network::of(draft)?, detour))) else {
        return;
    };
    let (table, per_mile) = (draft.table(network.links.name), detour / ruler(draft).in_miles(1.0));
    let is_made_up = |row| is_assumed(table, row, "from") && table.cell(row, "length").is_empty();
    let lengths = network.rows.iter().zip(network.measured_miles(draft)).filter(|&(&row, _)| is_made_up(row));
    let cells = lengths.filter_map(|(&row, miles)| Some((row, rounded(per_mile * miles?).into()))).collect();
    draft.assume(
        network.links.name,
        "length",
        cells,
        format!("The {} that were not given count {detour} times the straight line.", network.links.name),
    );
}

/// The node beside a place gets the role, so that the place itself keeps its own.
pub fn add_beside_largest(draft: &mut Draft, column: &str, value: &str) -> Option<()> {
    let network = Network::of(draft)?;
    let (nodes, links) = (network.nodes, network.links);
    let has_links = !draft.table(links.name).is_empty();
    let is_topology = has_links
        && !links.column_for(Role::Shape).is_some_and(|shape| draft.table(links.name).has_values(shape.name));
    let is_given =
        draft.foreign_sheets(nodes.name).any(|sheet| sheet.columns.iter().any(|name| name == column));
    let table = draft.table(nodes.name);
    let has_any = (0..table.len()).any(|row| table.cell(row, column).as_text() == Some(value));
    let positions = all_positions(draft, nodes.name).filter(|_| !is_topology && !is_given && !has_any)?;
    let mut places: Vec<_> = (0..table.len()).filter(|&row| table.cell(row, column).is_empty()).collect();
    places.retain(|&row| !draft.sources_of(nodes.name, row).is_empty());

    let chosen = large_and_apart(draft, &network, &positions, places);
    let (mut cells, mut pairs) = (Vec::new(), Vec::new());
    for place in chosen {
        let (row, id) = (draft.add_row(nodes.name), format!("{} {value}", draft.id(nodes.name, place)));
        draft.set(nodes.name, row, "id", id.into());
        for field in nodes.columns.iter().filter(|field| field.role == Some(Role::Position)) {
            draft.set(nodes.name, row, field.name, draft.table(nodes.name).cell(place, field.name).clone());
        }
        draft.table_mut(nodes.name).set(row, ASSUMED, Cell::from(vec!["id"]));
        cells.push((row, value.into()));
        pairs.push([place, row]);
    }
    let text = format!(
        "No {column} was given, so a candidate {value} stands beside {}, large and well apart.",
        counted(cells.len(), "place")
    );
    draft.assume(nodes.name, column, cells, text);
    if has_links {
        let purpose = format!("join each of the {} to its place", counted(pairs.len(), value));
        add_links(draft, nodes, links, pairs, &purpose);
    }
    Some(())
}

/// The largest first, and then each time the one whose size and distance from those chosen count most.
fn large_and_apart(
    draft: &Draft,
    network: &Network,
    positions: &[Position],
    mut places: Vec<usize>,
) -> Vec<usize> {
    let (ruler, (masses, _), mut chosen) = (ruler(draft), masses(draft, network), Vec::<usize>::new());
    for _ in 0..select_few(places.len()) {
        let merit = |place: usize| {
            let distance =
                chosen.iter().map(|&other| ruler.length(positions[place], positions[other])).reduce(f64::min);
            (1.0 + masses[place]).sqrt() * distance.unwrap_or(1.0)
        };
        let best = (0..places.len()).rev().max_by(|&a, &b| merit(places[a]).total_cmp(&merit(places[b])));
        chosen.extend(best.map(|index| places.remove(index)));
    }
    chosen
}
