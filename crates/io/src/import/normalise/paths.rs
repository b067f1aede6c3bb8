//! A route that is given by its nodes, where the planner wants its links.

use std::collections::HashMap;

use trunkline_core::contract::{Field, Kind, Part, Problem};
use trunkline_core::table::Cell;

use super::links::ends;
use crate::import::draft::Draft;
use crate::import::reading::split_stops;
use crate::import::words::{listing, loose_id};

pub fn of_nodes_to_links(draft: &mut Draft) -> Option<()> {
    let (nodes, links) =
        (draft.description.table_for(Part::Nodes)?.name, draft.description.table_for(Part::Links)?.name);
    let is_route =
        |field: &Field| field.list && matches!(field.kind, Kind::Reference { table } if table == links);
    draft.description.tables.iter().flat_map(|spec| &spec.columns).any(is_route).then_some(())?;
    let (link_ids, node_ids) = (draft.rows_by_id(links), draft.rows_by_id(nodes));
    let node_ids: HashMap<String, String> = node_ids.into_keys().map(|id| (loose_id(&id), id)).collect();
    let mut between: HashMap<[String; 2], Vec<String>> = HashMap::new();
    for row in 0..draft.table(links).len() {
        let [from, to] = ends(draft.table(links), row).map(|end| loose_id(&end));
        [[from.clone(), to.clone()], [to, from]]
            .into_iter()
            .for_each(|pair| between.entry(pair).or_default().push(draft.id(links, row)));
    }
    for spec in draft.description.tables.iter().filter(|spec| draft.is_new(spec.name)).collect::<Vec<_>>() {
        // A list of links that belongs to nothing else is a ring, which may leave out its last step.
        let is_ring =
            spec.columns.iter().all(|field| field.list || !matches!(field.kind, Kind::Reference { .. }));
        for field in spec.columns.iter().filter(|field| is_route(field)) {
            for row in 0..draft.table(spec.name).len() {
                let items = Vec::from_iter(
                    draft.table(spec.name).cell(row, field.name).items().iter().map(Cell::to_string),
                );
                let are_nodes = |stops: &Vec<String>| {
                    stops.len() > 1 && stops.iter().all(|stop| node_ids.contains_key(stop))
                };
                let parted = Vec::from_iter(items.iter().flat_map(|item| split_stops(item)).map(loose_id));
                let stops =
                    [items.iter().map(|item| loose_id(item)).collect(), parted].into_iter().find(are_nodes);
                let Some(mut stops) = stops.filter(|_| !items.iter().all(|item| link_ids.contains_key(item)))
                else {
                    continue;
                };
                if is_ring && stops.first() != stops.last() {
                    stops.push(stops[0].clone());
                }
                let link = |pair: &[String]| {
                    let [from, to] = [0, 1].map(|end| &node_ids[&pair[end]]);
                    match between.get(pair).map_or(&[][..], Vec::as_slice) {
                        [only] => Ok(Cell::from(only.as_str())),
                        [] => Err(format!("No link joins {from} and {to}.")),
                        several => Err(format!(
                            "{} all join {from} and {to}. Give the route by its links.",
                            listing(several)
                        )),
                    }
                };
                match stops.windows(2).map(link).collect() {
                    Ok(route) => draft.table_mut(spec.name).set(row, field.name, route),
                    Err(cause) => draft.report(Problem::in_cell(spec.name, row, field.name, cause)),
                }
            }
        }
    }
    Some(())
}
