//! Reads a checked plan, and applies the rules that span several cells.

use std::collections::{BTreeSet, HashMap};

use trunkline_core::contract::{Id, Input, Lock, MAX_PROBLEMS, Problem, Record, counted, over_limit};
use trunkline_core::geo::{Position, Ruler};

use super::{Bar, Cable, Edge, Fibre, Goal, Node, NodeRole, Size};

/// A worker holds a plan of this size, and its search, in about 1 GB.
const MAX_PREMISES: usize = 200_000;
const MAX_EDGES: usize = 1_000_000;
/// The price of every number of fibres up to this is tabulated.
const MAX_HOMES: f64 = 5e6;
/// A product is not rounded up for less than this share.
const NOISE: f64 = 1e-12;

pub fn read(input: &Input) -> Result<Fibre, Vec<Problem>> {
    let (settings, node_rows, edge_rows) = (input.settings(), input.rows("nodes"), input.rows("edges"));
    let mut problems = Vec::new();
    let nodes = Vec::from_iter(node_rows.iter().map(|row| read_node(row, input, &mut problems)));
    let homes = check_size(&nodes, edge_rows.len(), &mut problems);
    let cable = |row: &Record| Cable {
        id: row.id(),
        fibres: row.count("fibres"),
        cost_per_length: row.number("cost_per_length"),
    };
    let cables = Vec::from_iter(input.rows("cables").iter().map(cable));
    let max_reach = settings.optional_number("max_reach").unwrap_or(f64::INFINITY);

    let mut reader = EdgeReader::new(input, &node_rows, !cables.is_empty() || max_reach.is_finite());
    let edges = Vec::from_iter(edge_rows.iter().map(|row| reader.read(row, &mut problems)));
    if reader.unpriced > 0 {
        let message = format!(
            "A price is needed, since no cost or class prices {}.",
            counted(reader.unpriced, ["edge", "edges"])
        );
        problems.push(settings.problem("trench_per_length", message));
    }
    let used = BTreeSet::from_iter(edges.iter().map(|edge| &edge.class));
    for row in input.rows("classes").iter().filter(|row| !used.contains(&row.id()) && !edges.is_empty()) {
        input.warn(row.problem("id", "No edge has this class."));
    }
    input.rely_on(["split", "splitter_cost", "home_cost"].into_iter().filter(|_| homes > 0.0));
    let plan = Fibre {
        sizes: read_sizes(input, nodes.iter().any(|node| node.is_site)),
        has_lengths: reader.has_lengths,
        locks_lift_bars: settings.is_given("max_drop")
            || input.rows("classes").iter().any(|row| row.flag("barred")),
        goal: match settings.text("goal") {
            "budget" => Goal::Budget(settings.number("budget")),
            "share" => Goal::Homes(round_up(settings.number("target_share") * homes)),
            _ => Goal::Profit,
        },
        split: settings.count("split"),
        splitter_cost: settings.number("splitter_cost"),
        home_cost: settings.number("home_cost"),
        nodes,
        edges,
        cables,
        max_reach,
    };
    problems.truncate(MAX_PROBLEMS);
    if problems.is_empty() { Ok(plan) } else { Err(problems) }
}

fn round_up(amount: f64) -> u32 {
    (amount * (1.0 - NOISE)).ceil() as u32
}

/// Returns all the homes.
fn check_size(nodes: &[Node], edges: usize, problems: &mut Vec<Problem>) -> f64 {
    let premises = nodes.iter().filter(|node| node.role == NodeRole::Premises).count();
    let homes = nodes.iter().map(|node| f64::from(node.homes)).sum();
    let sizes = [
        ("nodes", premises as f64, "premises", MAX_PREMISES as f64),
        ("nodes", homes, "homes", MAX_HOMES),
        ("edges", edges as f64, "edges", MAX_EDGES as f64),
    ];
    for (table, found, what, limit) in sizes.into_iter().filter(|size| size.1 > size.3) {
        problems.push(Problem::in_table(
            table,
            over_limit(found, what, limit, "Plan each exchange's area by itself."),
        ));
    }
    homes
}

fn read_node(row: &Record, input: &Input, problems: &mut Vec<Problem>) -> Node {
    let role = match row.text("role") {
        "exchange" => NodeRole::Exchange,
        "junction" => NodeRole::Junction,
        _ => NodeRole::Premises,
    };
    let (is_premises, is_site) =
        (role == NodeRole::Premises, role != NodeRole::Exchange && row.flag("cabinet"));
    let (lock, goal) = (row.lock(), input.settings().text("goal"));
    if lock != Lock::Free && !is_premises && !is_site {
        problems.push(row.problem(
            "lock",
            "Only a premises or a cabinet site can be locked. To keep away from here, lock its edges out.",
        ));
    }
    let value = row.optional_number("value");
    Node {
        id: row.id(),
        role,
        homes: if is_premises { round_up(row.number("homes") * input.growth()).max(1) } else { 0 },
        value: value.filter(|_| is_premises && goal != "budget").unwrap_or(0.0),
        must_be_served: is_premises
            && (lock == Lock::In || (lock == Lock::Free && value.is_none() && goal == "profit")),
        is_site,
        premises_lock: if is_premises { lock } else { Lock::Free },
        cabinet_lock: if is_premises { Lock::Free } else { lock },
    }
}

fn read_sizes(input: &Input, has_sites: bool) -> Vec<Size> {
    let (settings, rows) = (input.settings(), input.rows("cabinet_sizes"));
    if rows.is_empty() {
        input.rely_on(has_sites.then_some("cabinet_cost"));
        let homes = settings.optional_number("cabinet_homes").map_or(u32::MAX, |homes| homes as u32);
        return vec![Size { id: "".into(), homes, cost: settings.number("cabinet_cost") }];
    }
    for name in ["cabinet_cost", "cabinet_homes"].into_iter().filter(|name| settings.is_given(name)) {
        input.warn(settings.problem(name, "It is ignored, since the table cabinet_sizes has rows."));
    }
    rows.iter()
        .map(|row| Size { id: row.id(), homes: row.count("homes"), cost: row.number("cost") })
        .collect()
}

struct EdgeReader<'a> {
    settings: Record<'a>,
    ruler: Ruler,
    positions: Vec<Option<Position>>,
    /// By id: the price, and whether it is barred.
    classes: HashMap<Id, (Option<f64>, bool)>,
    needs_lengths: bool,
    has_lengths: bool,
    /// How many need the setting's price, if that is missing.
    unpriced: usize,
}

impl<'a> EdgeReader<'a> {
    fn new(input: &'a Input, nodes: &[Record], needs_lengths: bool) -> Self {
        let class = |row: &Record| (row.id(), (row.optional_number("cost_per_length"), row.flag("barred")));
        let ruler = input.ruler();
        Self {
            settings: input.settings(),
            positions: nodes.iter().map(|row| row.position(&ruler)).collect(),
            ruler,
            classes: input.rows("classes").iter().map(class).collect(),
            needs_lengths,
            has_lengths: true,
            unpriced: 0,
        }
    }

    fn read(&mut self, row: &Record, problems: &mut Vec<Problem>) -> Edge {
        let ends = [row.reference("from"), row.reference("to")];
        let length = row.link_length(ends.map(|end| self.positions[end]), &self.ruler, problems);
        let (is_drop, existing) = (row.flag("drop"), row.flag("existing"));
        let class = row.names("class").into_iter().flatten().next().unwrap_or_default();
        let (class_price, is_barred) = self.classes.get(&class).copied().unwrap_or_default();
        let of_drops = |name| is_drop.then(|| self.settings.optional_number(name)).flatten();
        let (max_drop, stated) =
            (of_drops("max_drop"), if existing { Some(0.0) } else { row.optional_number("trench_cost") });
        let price = class_price
            .or_else(|| of_drops("drop_per_length"))
            .or_else(|| self.settings.optional_number("trench_per_length"));
        let bar = match row.lock() {
            Lock::Out => Some(Bar::Lock),
            Lock::In => None,
            Lock::Free if existing => None,
            Lock::Free if is_barred => Some(Bar::Class),
            Lock::Free => length.zip(max_drop).filter(|(length, most)| length > most).map(|_| Bar::LongDrop),
        };
        if length.is_none() && (self.needs_lengths || stated.is_none() || max_drop.is_some()) {
            problems.push(row.problem("length", "Give a length, or positions for both nodes."));
        }
        self.has_lengths &= length.is_some();
        self.unpriced += usize::from(stated.or(price).is_none() && bar.is_none() && length != Some(0.0));
        let length = length.unwrap_or(0.0);
        let trench_cost = stated.unwrap_or(length * price.unwrap_or(0.0));
        Edge {
            id: row.id(),
            ends,
            length,
            trench_cost,
            class,
            is_drop,
            existing,
            is_locked_in: row.lock() == Lock::In,
            bar,
        }
    }
}
