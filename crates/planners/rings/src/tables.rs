//! A design to and from the tables of a result.

use std::collections::HashMap;

use indexmap::IndexMap;
use indexmap::map::Entry;
use trunkline_core::contract::{DesignInput, Id, Record, Violation};
use trunkline_core::table::{Cell, Table, Tables, row};

use super::evaluate::{Usage, bill, rings_on_links, stops, usage};
use super::input::{ends, index_by_id};
use super::{Block, Design, Hop, Ring, Rings, Route, unordered};

/// Finds what a result names, be it given or generated.
struct Reader<'a> {
    plan: &'a Rings,
    rings: HashMap<Id, usize>,
    crossings: HashMap<&'a Id, usize>,
    demands: HashMap<[usize; 2], usize>,
}

pub fn read_design(plan: &Rings, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
    let reader = Reader {
        plan,
        rings: rings_by_id(plan, tables)?,
        crossings: index_by_id(plan.crossings.iter().flatten().map(|crossing| &crossing.id)),
        demands: plan.demands.iter().map(|demand| unordered(demand.ends)).zip(0..).collect(),
    };
    let (mut sizes, mut violations) = (vec![None; plan.rings.len()], Vec::new());
    for row in tables.rows("ring_sizes") {
        for id in row.names("ring").into_iter().flatten() {
            match reader.rings.get(&id) {
                None => violations.push(format!("No ring has the id \"{id}\".")),
                Some(&ring) if sizes[ring].is_some() => {
                    violations.push(format!("Ring {id} has more than one size."))
                }
                Some(&ring) => sizes[ring] = Some(row.count("size")),
            }
        }
    }
    let has_slots =
        !plan.slot_interchange || tables.rows("routes").iter().any(|row| !slots_of(row).is_empty());
    let mut routes = IndexMap::<_, Route>::new();
    for row in tables.rows("routes").iter().filter(|row| row.count("ds3") > 0) {
        let added = reader.route(row, has_slots).and_then(|route| {
            match routes.entry((route.demand, route.hops.clone(), route.crossings.clone())) {
                Entry::Vacant(place) => _ = place.insert(route),
                // Rows of one route differ in their slots.
                Entry::Occupied(_) if route.blocks.is_empty() => return Err("is repeated".to_owned()),
                Entry::Occupied(mut known) => {
                    known.get_mut().ds3 = known.get().ds3.saturating_add(route.ds3);
                    known.get_mut().blocks.extend(route.blocks);
                }
            }
            Ok(())
        });
        violations
            .extend(added.err().map(|fault| format!("A route from {} {fault}.", plan.name_ends(ends(row)))));
    }
    let routes = routes.into_values().collect();
    let sizes = sizes.into_iter().map(Option::unwrap_or_default).collect();
    if violations.is_empty() {
        Ok(Design { sizes, routes, configurations: Vec::new() })
    } else {
        Err(violations)
    }
}

/// An edit to the plan renumbers generated rings, so a result's number means the ring that has its links.
fn rings_by_id(plan: &Rings, tables: &DesignInput) -> Result<HashMap<Id, usize>, Vec<Violation>> {
    let mut rings: HashMap<_, _> = plan.rings.iter().map(|ring| ring.id.clone()).zip(0..).collect();
    for row in tables.rows("ring_sizes").iter().filter(|_| plan.rings_are_generated) {
        let Some((id, links)) = row.names("ring").pop().flatten().zip(row.optional_references("links"))
        else {
            continue;
        };
        let ring = ring_over(plan, &links);
        rings.insert(
            id.clone(),
            ring.ok_or_else(|| vec![format!("No candidate has the links of ring {id}.")])?,
        );
    }
    Ok(rings)
}

fn ring_over(plan: &Rings, links: &[usize]) -> Option<usize> {
    let is_same =
        |ring: &Ring| ring.links.len() == links.len() && ring.links.iter().all(|link| links.contains(link));
    plan.rings.iter().position(is_same)
}

/// Only the sizes of the rings that the plan still has.
pub fn read_sizes(plan: &Rings, tables: &DesignInput) -> Design {
    let mut sizes = vec![0; plan.rings.len()];
    for row in tables.rows("ring_sizes") {
        let ring = match row.optional_references("links").filter(|_| plan.rings_are_generated) {
            Some(links) => ring_over(plan, &links),
            None => row
                .names("ring")
                .pop()
                .flatten()
                .and_then(|id| plan.rings.iter().position(|ring| ring.id == id)),
        };
        if let Some(ring) = ring {
            sizes[ring] = row.count("size");
        }
    }
    Design { sizes, routes: Vec::new(), configurations: Vec::new() }
}

/// Without the gaps of the mesh. What is no number becomes 0, which no ring has.
fn slots_of(row: &Record) -> Vec<u32> {
    row.names("slots").into_iter().flatten().map(|first| first.parse().unwrap_or(0)).collect()
}

impl Reader<'_> {
    fn route(&self, row: &Record, has_slots: bool) -> Result<Route, String> {
        let (plan, ends) = (self.plan, ends(row));
        let &demand = self.demands.get(&unordered(ends)).ok_or("has no demand")?;
        let find = |found: Option<&usize>, kind: &str, id: &Id| {
            found.copied().ok_or_else(|| format!("names an unknown {kind}, \"{id}\""))
        };
        let rings = row
            .names("rings")
            .into_iter()
            .map(|id| id.map(|id| find(self.rings.get(&id), "ring", &id)).transpose());
        let mut rings = rings.collect::<Result<Vec<_>, _>>()?;
        let crossings = row
            .names("crossings")
            .into_iter()
            .flatten()
            .map(|id| find(self.crossings.get(&id), "crossing", &id));
        let crossings = crossings.collect::<Result<Vec<_>, _>>()?;
        let nodes = row.optional_references("nodes").unwrap_or_default();
        if rings.is_empty() {
            // A spreadsheet cannot tell a list of empty items from no list.
            rings.resize(nodes.len().saturating_sub(1), None);
        }
        if nodes.len() != rings.len() + 1 || [nodes[0], nodes[rings.len()]] != ends {
            return Err("must list its nodes from end to end, and one ring per hop".to_owned());
        }

        let mut stated = row.optional_references("links").unwrap_or_default().into_iter();
        let (mut hops, mut listed, mut slots) = (Vec::new(), crossings.iter(), Vec::new());
        let mut given_slots = slots_of(row).into_iter();
        for (index, (&ring, pair)) in rings.iter().zip(nodes.windows(2)).enumerate() {
            let pair = [pair[0], pair[1]];
            let slot = if ring.is_some() { given_slots.next() } else { Some(0) };
            let changes_ring = index > 0 && ring.zip(rings[index - 1]).is_some_and(|(new, old)| new != old);
            if changes_ring && let Some((&crossing, all)) = listed.next().zip(plan.crossings.as_ref()) {
                let sides = all[crossing].ports.map(|port| port.node);
                if sides[0] != sides[1] && unordered(sides) == unordered(pair) {
                    continue;
                }
            }
            slots.extend(slot);
            let joins = |&link: &usize| unordered(plan.links[link].ends) == unordered(pair);
            let link = match (stated.next(), ring) {
                (Some(link), _) => Some(link).filter(joins),
                (None, Some(ring)) => plan.rings[ring].links.iter().copied().find(joins),
                (None, None) => {
                    (0..plan.links.len()).filter(|&link| plan.links[link].mesh_cost.is_some()).find(joins)
                }
            };
            hops.push(Hop {
                ring,
                link: link.ok_or_else(|| format!("has no link for its hop from {}", plan.name_ends(pair)))?,
            });
        }
        let mut route = Route { demand, ds3: row.count("ds3"), hops, crossings, blocks: Vec::new() };
        // A route on the mesh alone has no slot to give.
        if !slots_of(row).is_empty() || has_slots && route.hops.iter().all(|hop| hop.ring.is_none()) {
            let mut firsts = row
                .optional_numbers("crossing_slots")
                .unwrap_or_default()
                .into_iter()
                .map(|first| first as u32);
            let crossings = plan
                .crossings_of(&route)
                .map(|crossing| firsts.by_ref().take(crossing.spans.len()).collect())
                .collect();
            route.blocks.push(Block { ds3: route.ds3, hops: slots, crossings });
        }
        if ends != plan.demands[demand].ends {
            route.reverse();
        }
        Ok(route)
    }
}

pub fn generated(plan: &Rings) -> Tables {
    if !plan.rings_are_generated || plan.rings.is_empty() {
        return Tables::new();
    }
    let mut table = Table::new(&["id", "links"]);
    plan.rings.iter().for_each(|ring| table.push(row![&ring.id, link_ids(plan, ring)]));
    Tables::from([("rings".to_owned(), table)])
}

fn link_ids(plan: &Rings, ring: &Ring) -> Cell {
    ring.links.iter().map(|&link| &plan.links[link].id).collect()
}

pub fn tabulate(plan: &Rings, design: &Design) -> Tables {
    let usage = usage(plan, design);
    let mut materials = Table::new(&["item", "quantity", "cost"]);
    for item in bill(plan, design, &usage).into_iter().filter(|item| item.quantity > 0.0) {
        materials.push(row![item.name, item.quantity, item.cost]);
    }
    let tables = [
        ("ring_sizes", ring_sizes(plan, design, &usage)),
        ("routes", routes(plan, design)),
        ("link_sizes", link_sizes(plan, design, &usage)),
        ("materials", materials),
    ];
    let occasional =
        [("crossings_used", crossings_used(plan, design)), ("configurations", configurations(plan, design))];
    let occasional = occasional.into_iter().filter(|(_, table)| !table.is_empty());
    tables.into_iter().chain(occasional).map(|(name, table)| (name.to_owned(), table)).collect()
}

fn ring_sizes(plan: &Rings, design: &Design, usage: &Usage) -> Table {
    let mut table = Table::new(&["ring", "size", "links", "length", "utilisation", "load", "nodes"]);
    for ((ring, &size), loads) in
        plan.rings.iter().zip(&design.sizes).zip(&usage.spans).filter(|((_, size), _)| **size > 0)
    {
        let length: f64 = ring.links.iter().map(|&link| plan.links[link].length).sum();
        let loads: Vec<_> = loads.iter().map(|&load| load as f64).collect();
        let utilisation =
            loads.iter().copied().fold(0.0, f64::max) / (f64::from(size) * f64::from(plan.ds3_per_ring));
        let nodes: Cell = ring.nodes.iter().map(|&node| &plan.nodes[node]).collect();
        table.push(row![&ring.id, size, link_ids(plan, ring), length, utilisation, loads, nodes]);
    }
    table
}

fn routes(plan: &Rings, design: &Design) -> Table {
    let mut table =
        Table::new(&["from", "to", "ds3", "nodes", "rings", "links", "crossings", "slots", "crossing_slots"]);
    for route in &design.routes {
        let [from, to] = plan.demands[route.demand].ends.map(|end| &plan.nodes[end]);
        let stops = stops(plan, route).expect("the design is valid");
        let nodes: Cell =
            [from].into_iter().chain(stops.iter().map(|&(node, _)| &plan.nodes[node])).collect();
        let rings: Cell = stops.iter().map(|&(_, ring)| ring.map(|ring| &plan.rings[ring].id)).collect();
        let links: Cell = route.hops.iter().map(|hop| &plan.links[hop.link].id).collect();
        let crossings = plan
            .crossings
            .as_ref()
            .map(|all| route.crossings.iter().map(|&index| &all[index].id).collect::<Cell>());
        let mut push = |ds3: u32, slots: Option<Cell>, taken: Option<Cell>| {
            table.push(row![
                from,
                to,
                ds3,
                nodes.clone(),
                rings.clone(),
                links.clone(),
                crossings.clone(),
                slots,
                taken
            ])
        };
        if route.blocks.is_empty() {
            push(route.ds3, None, None);
        }
        for block in &route.blocks {
            let taken = plan.crossings.as_ref().map(|_| block.crossings.iter().flatten().copied().collect());
            push(block.ds3, Some(slots_by_stop(plan, route, block)), taken);
        }
    }
    table
}

/// A crossing that ends at another node is a stop too. It has the slot of the last link that it takes on the ring that it
/// enters, or else that of the next hop.
fn slots_by_stop(plan: &Rings, route: &Route, block: &Block) -> Cell {
    let (mut slots, mut crossings) = (Vec::new(), plan.crossings_of(route).zip(&block.crossings));
    for (index, (hop, &slot)) in route.hops.iter().zip(&block.hops).enumerate() {
        let changes_ring =
            index > 0 && hop.ring.zip(route.hops[index - 1].ring).is_some_and(|(new, old)| new != old);
        if changes_ring
            && let Some((crossing, firsts)) =
                crossings.next().filter(|(own, _)| own.ports[0].node != own.ports[1].node)
        {
            let entered = crossing.spans.iter().zip(firsts).rfind(|(span, _)| Some(span.ring) == hop.ring);
            slots.push(Some(entered.map_or(slot, |(_, &first)| first)));
        }
        slots.push(hop.ring.map(|_| slot));
    }
    slots.into_iter().collect()
}

fn link_sizes(plan: &Rings, design: &Design, usage: &Usage) -> Table {
    let mut table = Table::new(&["link", "from", "to", "size", "rings", "mesh"]);
    for ((link, rings), &mesh) in plan.links.iter().zip(rings_on_links(plan, design)).zip(&usage.mesh) {
        if rings + mesh > 0 {
            let [from, to] = link.ends.map(|end| &plan.nodes[end]);
            let size = rings.div_ceil(plan.rings_per_link.into());
            table.push(row![&link.id, from, to, size as f64, rings as f64, mesh as f64]);
        }
    }
    table
}

fn crossings_used(plan: &Rings, design: &Design) -> Table {
    let mut table =
        Table::new(&["crossing", "ds3", "from_ring", "from_node", "to_ring", "to_node", "rings", "links"]);
    let crossings = plan.crossings.as_deref().unwrap_or_default();
    let mut loads = vec![0.0; crossings.len()];
    for route in &design.routes {
        route.crossings.iter().for_each(|&crossing| loads[crossing] += f64::from(route.ds3));
    }
    for (crossing, ds3) in crossings.iter().zip(loads).filter(|&(_, ds3)| ds3 > 0.0) {
        let [from, to] = crossing.ports.map(|port| (&plan.rings[port.ring].id, &plan.nodes[port.node]));
        let rings: Cell = crossing.spans.iter().map(|span| &plan.rings[span.ring].id).collect();
        let links: Cell = crossing.spans.iter().map(|span| &plan.links[span.link].id).collect();
        table.push(row![&crossing.id, ds3, from.0, from.1, to.0, to.1, rings, links]);
    }
    table
}

fn configurations(plan: &Rings, design: &Design) -> Table {
    let mut table = Table::new(&["occurrences", "rings", "sizes", "cost"]);
    for found in &design.configurations {
        let built = plan.rings.iter().zip(&found.sizes).filter(|&(_, &size)| size > 0);
        let (rings, sizes): (Vec<_>, Vec<u32>) = built.map(|(ring, size)| (&ring.id, size)).unzip();
        table.push(row![found.occurrences, rings, sizes, found.cost]);
    }
    table
}
