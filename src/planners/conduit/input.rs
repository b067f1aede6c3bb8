//! Reads a checked plan, and applies the rules that span several cells.

use std::collections::BTreeMap;

use super::{Conduit, Edge, Node, NodeRole};
use crate::contract::{Input, Lock, Problem, Record};

/// Each cable keeps a label for every node, and the open hubs need a cable for every pair.
const MOST_LABELS: usize = 10_000_000;

pub fn read(input: &Input) -> Result<Conduit, Vec<Problem>> {
    let mut problems = Vec::new();
    let node_rows = input.rows("nodes");
    let mut plan = Conduit {
        nodes: node_rows.iter().map(|row| read_node(row, input.growth(), &mut problems)).collect(),
        edges: input
            .rows("edges")
            .iter()
            .map(|row| read_edge(row, &node_rows, input, &mut problems))
            .collect(),
        pair_demands: BTreeMap::new(),
        hub_demand: input.settings().number("hub_demand") * input.growth(),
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
    if most_cables(&plan).saturating_mul(plan.nodes.len()) > MOST_LABELS {
        let message = format!("(Users + pairs of candidate hubs) × nodes may be at most {MOST_LABELS}.");
        problems.push(Problem::in_table("nodes", message));
    }
    if problems.is_empty() { Ok(plan) } else { Err(problems) }
}

/// With every hub open.
pub fn most_cables(plan: &Conduit) -> usize {
    let count =
        |is: fn(&Conduit, usize) -> bool| (0..plan.nodes.len()).filter(|&node| is(plan, node)).count();
    let hubs = count(Conduit::is_hub_site);
    count(Conduit::is_user).saturating_add(hubs.saturating_mul(hubs.saturating_sub(1)) / 2)
}

fn read_node(row: &Record, growth: f64, problems: &mut Vec<Problem>) -> Node {
    let role = match row.text("role") {
        "hub" => NodeRole::Hub { cost: row.number("hub_cost"), lock: row.lock() },
        "junction" => NodeRole::Junction,
        _ => NodeRole::User { demand: row.number("demand") * growth },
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

fn read_edge(row: &Record, nodes: &[Record], input: &Input, problems: &mut Vec<Problem>) -> Edge {
    let (ruler, ends) = (input.ruler(), [row.reference("from"), row.reference("to")]);
    if ends[0] == ends[1] {
        problems.push(row.problem("to", "An edge joins two different nodes."));
    }
    let [from, to] = ends.map(|node| nodes[node].position(&ruler));
    let miles = row
        .optional_number("length")
        .or_else(|| Some(ruler.length(from?, to?)))
        .map(|length| ruler.in_miles(length));
    let mut cost = |column: &str, price: &str| {
        let cost = row.optional_number(column).or(miles.map(|miles| miles * input.settings().number(price)));
        problems.extend(
            cost.is_none()
                .then(|| row.problem(column, "Give this cost, a length, or positions for both nodes.")),
        );
        cost.unwrap_or(0.0)
    };
    Edge {
        id: row.id(),
        ends,
        conduit_cost: cost("conduit_cost", "conduit_per_mile"),
        cable_cost: cost("cable_cost", "cable_per_mile"),
        lock: row.lock(),
    }
}
