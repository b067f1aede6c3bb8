//! Reads a plan, with the rules that its description cannot state.

use std::collections::HashMap;

use indexmap::IndexMap;
use trunkline_core::contract::{Id, Input, Lock, Problem, Record, number, over_limit};
use trunkline_core::geo::Position;

use super::interworking::{self, MAX_CROSSINGS};
use super::{Crossing, Demand, Link, Port, Prices, Ring, Rings, Span, candidates, unordered};

/// Keeps loads and sizes far from the limits of their types, and whole in the simplex.
const MAX_DS3: f64 = 1e7;
const MAX_LINKS_TO_GENERATE_FROM: usize = 3000;
const MAX_SPANS: usize = 100_000;
/// So that a product or quotient that should be whole is not rounded past it.
const ROUNDING: f64 = 1e-9;

pub fn read(input: &Input) -> Result<Rings, Vec<Problem>> {
    let (settings, mut problems) = (input.settings(), Vec::new());
    let nodes: Vec<_> = input.rows("nodes").iter().map(Record::id).collect();
    let links = read_links(input, &mut problems);
    let demands = read_demands(input, &mut problems);
    if !problems.is_empty() {
        return Err(problems);
    }
    let rings = read_rings(input, nodes.len(), &links)?;
    let crossings = read_crossings(input, nodes.len(), &links, &rings)?;
    if !demands.is_empty() {
        rely_on_prices(&links, input);
    }
    Ok(Rings {
        nodes,
        links,
        rings,
        rings_are_generated: input.rows("rings").is_empty(),
        crossings,
        demands,
        prices: Prices {
            regenerator: settings.number("regenerator"),
            adm: settings.number("adm"),
            amplifier: settings.number("amplifier"),
            dwdm: settings.number("dwdm"),
            terminator: settings.number("terminator"),
            dacs: settings.number("dacs"),
        },
        ds3_per_ring: settings.count("ds3_per_ring"),
        rings_per_link: settings.count("rings_per_link"),
        slot_interchange: settings.flag("slot_interchange"),
        alpha: settings.number("alpha"),
        mixed_detail: settings.text("routing_detail") == "mixed",
    })
}

fn rely_on_prices(links: &[Link], input: &Input) {
    input.rely_on(["adm", "terminator", "dacs"]);
    for link in links {
        input.rely_on((link.regenerator_sites > 0.0).then_some("regenerator"));
        if link.unit_cost.is_none() {
            input.rely_on((link.amplifier_sites > 0.0).then_some("amplifier").into_iter().chain(["dwdm"]));
        }
    }
}

pub fn ends(row: &Record) -> [usize; 2] {
    ["from", "to"].map(|end| row.reference(end))
}

pub fn index_by_id<'a>(ids: impl Iterator<Item = &'a Id>) -> HashMap<&'a Id, usize> {
    ids.zip(0..).collect()
}

fn read_links(input: &Input, problems: &mut Vec<Problem>) -> Vec<Link> {
    let (settings, ruler) = (input.settings(), input.ruler());
    let positions: Vec<_> = input.rows("nodes").iter().map(|row| row.position(&ruler)).collect();
    let miles_per_unit = ruler.miles(Position::Plane { x: 0.0, y: 0.0 }, Position::Plane { x: 1.0, y: 0.0 });
    let link = |row: &Record| {
        let ends = ends(row);
        if ends[0] == ends[1] {
            problems.push(row.problem("to", "A link must join two different nodes."));
        }
        let measured = || Some(ruler.length(positions[ends[0]]?, positions[ends[1]]?));
        let length = row.optional_number("length").or_else(measured).unwrap_or_else(|| {
            problems
                .push(row.problem("length", "Give a length, or a position for both of the link's nodes."));
            0.0
        });
        let mesh_cost = row.optional_number("mesh_cost");
        let mesh_capacity = row.optional_number("mesh_capacity").map(|ds3| ds3 as u32);
        if mesh_cost.is_none() && mesh_capacity.is_some_and(|ds3| ds3 > 0) {
            problems
                .push(row.problem("mesh_cost", "A link with a mesh capacity needs a mesh cost, if only 0."));
        }
        let sites = |spacing| (length * miles_per_unit / settings.number(spacing) + ROUNDING).floor();
        Link {
            id: row.id(),
            ends,
            length,
            amplifier_sites: sites("amplifier_miles"),
            regenerator_sites: sites("regenerator_miles"),
            unit_cost: row.optional_number("unit_cost"),
            mesh_cost,
            mesh_capacity,
            is_locked_out: row.lock() == Lock::Out,
        }
    };
    input.rows("links").iter().map(link).collect()
}

fn read_demands(input: &Input, problems: &mut Vec<Problem>) -> Vec<Demand> {
    let (mut demands, rows) = (IndexMap::new(), input.rows("demands"));
    let ds3_of = |row: &Record| (row.number("ds3") * input.growth() - ROUNDING).ceil().max(0.0);
    let total: f64 = rows.iter().map(ds3_of).sum();
    if total > MAX_DS3 {
        let remedy = "Check the unit of the demands, or count them in a larger one.";
        problems.push(Problem::in_table("demands", over_limit(total, "DS3s after growth", MAX_DS3, remedy)));
        return Vec::new();
    }
    for (index, row) in rows.iter().enumerate() {
        let (ends, ds3) = (ends(row), ds3_of(row));
        if ends[0] == ends[1] {
            problems.push(row.problem("to", "A demand must join two different nodes."));
        } else if ds3 > 0.0 {
            let demand = demands.entry(unordered(ends)).or_insert(Demand { ends, ds3: 0, rows: Vec::new() });
            demand.ds3 += ds3 as u32;
            demand.rows.push(index);
        }
    }
    demands.into_values().collect()
}

fn read_rings(input: &Input, node_count: usize, links: &[Link]) -> Result<Vec<Ring>, Vec<Problem>> {
    let too_large = |message: String| Err(vec![Problem::in_table("rings", message)]);
    let (rows, mut rings, mut problems) = (input.rows("rings"), Vec::new(), Vec::new());
    if rows.is_empty() {
        if links.len() > MAX_LINKS_TO_GENERATE_FROM {
            let what = "links to generate rings from";
            return too_large(over_limit(
                links.len(),
                what,
                MAX_LINKS_TO_GENERATE_FROM,
                "List the candidates.",
            ));
        }
        rings = candidates::generate(node_count, links);
    }
    for row in rows {
        match candidates::ring_of(row.id(), &row.optional_references("links").unwrap_or_default(), links) {
            Some(ring) => rings.push(Ring { lock: row.lock(), ..ring }),
            None => problems
                .push(row.problem("links", "These must form one closed loop that passes no node twice.")),
        }
    }
    let spans: usize = rings.iter().map(|ring| ring.links.len()).sum();
    if spans > MAX_SPANS {
        return too_large(over_limit(
            spans,
            "links in all the candidate rings",
            MAX_SPANS,
            "List fewer rings.",
        ));
    }
    if problems.is_empty() { Ok(rings) } else { Err(problems) }
}

fn read_crossings(
    input: &Input,
    node_count: usize,
    links: &[Link],
    rings: &[Ring],
) -> Result<Option<Vec<Crossing>>, Vec<Problem>> {
    let (settings, rows) = (input.settings(), input.rows("crossings"));
    if !rows.is_empty() {
        let ids = index_by_id(rings.iter().map(|ring| &ring.id));
        let (mut crossings, mut problems) = (Vec::new(), Vec::new());
        for row in &rows {
            read_crossing(row, rings, &ids)
                .map_or_else(|bad| problems.push(bad), |good| crossings.push(good));
        }
        return if problems.is_empty() { Ok(Some(crossings)) } else { Err(problems) };
    }
    let mode = settings.text("interworking");
    if mode == "single" {
        return Ok(None);
    }
    interworking::generate(rings, links, node_count, mode == "extended").map(Some).map_err(|enough| {
        let message = format!(
            "The first {enough} of {} rings have more than {} crossings, which is the limit. \
             List fewer rings, or the crossings.",
            rings.len(),
            number(MAX_CROSSINGS as f64)
        );
        vec![settings.problem("interworking", message)]
    })
}

fn read_crossing(row: &Record, rings: &[Ring], ids: &HashMap<&Id, usize>) -> Result<Crossing, Problem> {
    let rings_in = |column: &str| -> Result<Vec<usize>, Problem> {
        let find = |id: Id| {
            ids.get(&id).copied().ok_or_else(|| row.problem(column, format!("No ring has the id \"{id}\".")))
        };
        row.names(column).into_iter().flatten().map(find).collect()
    };
    let port = |ring_column, node_column| {
        let port = Port { ring: rings_in(ring_column)?[0], node: row.reference(node_column) };
        let ring = &rings[port.ring];
        let off_ring = || row.problem(node_column, format!("This node is not on ring {}.", ring.id));
        ring.place_of_node(port.node).map(|_| port).ok_or_else(off_ring)
    };
    let ports = [port("from_ring", "from_node")?, port("to_ring", "to_node")?];
    if ports[0].ring == ports[1].ring {
        return Err(row.problem("to_ring", "A crossing must join two different rings."));
    }
    let (taken_rings, taken_links) =
        (rings_in("rings")?, row.optional_references("links").unwrap_or_default());
    if taken_rings.len() != taken_links.len() {
        return Err(row.problem("links", "List one link for each item of rings: they are read in pairs."));
    }
    let spans: Vec<_> =
        taken_rings.into_iter().zip(taken_links).map(|(ring, link)| Span { ring, link }).collect();
    if let Some(item) = spans.iter().position(|span| !rings[span.ring].links.contains(&span.link)) {
        let ring = &rings[spans[item].ring].id;
        return Err(row.problem("links", format!("Item {} is not a link of ring {ring}.", item + 1)));
    }
    Ok(Crossing { id: row.id(), ports, spans })
}
