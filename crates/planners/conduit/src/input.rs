//! Reads a checked plan, and applies the rules that span several cells.

use std::collections::BTreeMap;

use trunkline_core::contract::{Input, Lock, MAX_NAMED, Problem, Record, counted, over_limit};
use trunkline_core::geo::Position;

use super::candidates::{self, Candidate};
use super::{Conduit, Edge, Node, NodeRole};

/// Each candidate hub keeps its distance to every node.
const MAX_DISTANCES: usize = 20_000_000;
/// The open hubs need a cable for every pair.
const MAX_HUBS: usize = 300;

pub fn read(input: &Input) -> Result<Conduit, Vec<Problem>> {
    let mut problems = Vec::new();
    let node_rows = input.rows("nodes");
    let (settings, ruler, edge_rows) = (input.settings(), input.ruler(), input.rows("edges"));
    let positions: Vec<_> = node_rows.iter().map(|row| row.position(&ruler)).collect();
    let edges_are_generated = edge_rows.is_empty() && node_rows.len() > 1;
    let mut plan = Conduit {
        nodes: node_rows.iter().map(|row| read_node(row, input, &mut problems)).collect(),
        edges: match edges_are_generated {
            true => generate_edges(&node_rows, &positions, input, &mut problems),
            false => edge_rows.iter().map(|row| read_edge(row, &positions, input, &mut problems)).collect(),
        },
        edges_are_generated,
        has_assumed_edges: edges_are_generated || edge_rows.iter().any(|row| row.is_assumed("from")),
        max_reach: settings.optional_number("max_reach").unwrap_or(f64::INFINITY),
        pair_demands: BTreeMap::new(),
        hub_demand: settings.number("hub_demand") * input.growth(),
    };
    for row in &input.rows("hub_pairs") {
        let [from, to] = ["from", "to"].map(|end| row.reference(end));
        if from == to || !plan.is_hub_site(from) || !plan.is_hub_site(to) {
            problems.push(row.problem(
                if plan.is_hub_site(from) { "to" } else { "from" },
                "A pair is two different hubs.",
            ));
        } else if plan
            .pair_demands
            .insert([from.min(to), from.max(to)], row.number("demand") * input.growth())
            .is_some()
        {
            problems.push(row.problem("to", "An earlier row already gives this pair."));
        }
    }
    let hubs = (0..plan.nodes.len()).filter(|&node| plan.is_hub_site(node)).count();
    let most_hubs = MAX_HUBS.min(MAX_DISTANCES / plan.nodes.len().max(1));
    if hubs > most_hubs {
        let what = format!("candidate hubs among {} nodes", plan.nodes.len());
        let message =
            over_limit(hubs, &what, most_hubs, "Offer fewer hubs, or plan each district by itself.");
        problems.push(Problem::in_table("nodes", message));
    }
    input.rely_on(
        (plan.pair_demands.len() < hubs.saturating_mul(hubs.saturating_sub(1)) / 2).then_some("hub_demand"),
    );
    warn_of_idle_cells(&node_rows, input);
    if problems.is_empty() { Ok(plan) } else { Err(problems) }
}

/// A cell that only another role has a use for. Often the role is what is missing.
fn warn_of_idle_cells(nodes: &[Record], input: &Input) {
    for (column, role) in [("demand", "user"), ("hub_cost", "hub"), ("capacity", "hub")] {
        let is_idle =
            |row: &&Record| row.text("role") != role && row.is_given(column) && row.number(column) > 0.0;
        let mut idle = nodes.iter().filter(is_idle);
        if let Some(first) = idle.next() {
            let rows = counted(1 + idle.count(), ["row", "rows"]);
            input.warn(
                first.problem(column, format!("Only a {role} uses this column, so it is ignored in {rows}.")),
            );
        }
    }
}

/// With every hub open.
pub fn most_cables(plan: &Conduit) -> usize {
    let count =
        |is: fn(&Conduit, usize) -> bool| (0..plan.nodes.len()).filter(|&node| is(plan, node)).count();
    let hubs = count(Conduit::is_hub_site);
    count(Conduit::is_user).saturating_add(hubs.saturating_mul(hubs.saturating_sub(1)) / 2)
}

fn read_node(row: &Record, input: &Input, problems: &mut Vec<Problem>) -> Node {
    let own_or =
        |column, setting| row.optional_number(column).or_else(|| input.settings().optional_number(setting));
    input.rely_on((row.text("role") == "hub" && !row.is_given("hub_cost")).then_some("hub_cost"));
    let role = match row.text("role") {
        "hub" => NodeRole::Hub {
            cost: own_or("hub_cost", "hub_cost").unwrap_or_default(),
            capacity: own_or("capacity", "hub_capacity").unwrap_or(f64::INFINITY),
            lock: row.lock(),
        },
        "junction" => NodeRole::Junction,
        _ => NodeRole::User { demand: row.number("demand") * input.growth() },
    };
    if row.lock() != Lock::Free && !matches!(role, NodeRole::Hub { .. }) {
        problems.push(
            row.problem(
                "lock",
                "Only a hub can be locked. To keep cables away from here, lock its edges out.",
            ),
        );
    }
    Node { id: row.id(), role }
}

/// The cost of this length at a setting's price per mile.
fn priced(length: f64, price: &'static str, input: &Input) -> f64 {
    input.rely_on((length > 0.0).then_some(price));
    input.ruler().in_miles(length) * input.settings().number(price)
}

fn generate_edges(
    nodes: &[Record],
    positions: &[Option<Position>],
    input: &Input,
    problems: &mut Vec<Problem>,
) -> Vec<Edge> {
    let Some(positions) = positions.iter().copied().collect::<Option<Vec<_>>>() else {
        let unplaced = nodes.iter().zip(positions).filter(|(_, position)| position.is_none());
        let problem = |(row, _): (&Record, _)| {
            row.problem("id", "With no edges in the plan, each node needs a position.")
        };
        problems.extend(unplaced.take(MAX_NAMED).map(problem));
        return Vec::new();
    };
    let edge = |Candidate { id, ends, length }| Edge {
        id,
        ends,
        length: Some(length),
        existing: false,
        conduit_cost: priced(length, "conduit_per_mile", input),
        cable_cost: priced(length, "cable_per_mile", input),
        lock: Lock::Free,
    };
    let ids: Vec<_> = nodes.iter().map(Record::id).collect();
    candidates::generate(&ids, &positions, &input.ruler(), input.settings().number("detour"))
        .into_iter()
        .map(edge)
        .collect()
}

fn read_edge(
    row: &Record,
    positions: &[Option<Position>],
    input: &Input,
    problems: &mut Vec<Problem>,
) -> Edge {
    let (ends, existing) = ([row.reference("from"), row.reference("to")], row.flag("existing"));
    let length = row.link_length(ends.map(|end| positions[end]), &input.ruler(), problems);
    if length.is_none() && input.settings().optional_number("max_reach").is_some() {
        problems
            .push(row.problem("length", "A limit on the reach needs a length, or positions for both nodes."));
    }
    let mut cost = |column: &str, price: &'static str| {
        let cost = row.optional_number(column).or_else(|| Some(priced(length?, price, input)));
        problems.extend(
            cost.is_none()
                .then(|| row.problem(column, "Give this cost, a length, or positions for both nodes.")),
        );
        cost.unwrap_or(0.0)
    };
    Edge {
        id: row.id(),
        ends,
        length,
        existing,
        conduit_cost: if existing { 0.0 } else { cost("conduit_cost", "conduit_per_mile") },
        cable_cost: cost("cable_cost", "cable_per_mile"),
        lock: row.lock(),
    }
}
