use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use trunkline_core::contract::{Id, Input, Problem, Record, over_limit};
use trunkline_core::graph::{Graph, ShortestPaths};

use super::{Circuit, GraspSettings, RiskGroup, Routing, Trunk};

const MAX_TRUNKS: usize = 20_000;
const MAX_CIRCUITS: usize = 250_000;
/// Pricing a design takes a tree of shortest paths from each node where a circuit starts.
const MAX_TREE_STEPS: usize = 10_000_000;
/// A path can be as long as there are nodes. Up to this product of circuits and nodes, that does no harm.
const MAX_POSSIBLE_HOPS: usize = 20_000_000;
/// Beyond it, the hops on the circuits' shortest paths are counted.
const MAX_HOPS: usize = 5_000_000;
const REMEDY: &str = "Bundle those with the same ends, or plan each region by itself.";
/// So that a load divided by a bandwidth stays finite.
const MIN_BANDWIDTH: f64 = 1e-9;

pub fn read(input: &Input) -> Result<Routing, Vec<Problem>> {
    let settings = input.settings();
    let [nodes, trunks, circuits] = ["nodes", "trunks", "circuits"].map(|name| input.rows(name));
    check_size(nodes.len(), trunks.len(), circuits.len()).map_err(|problem| vec![problem])?;

    let loops = trunks.iter().chain(&circuits).filter(|row| ends(row)[0] == ends(row)[1]);
    let mut problems: Vec<_> = loops.map(|row| row.problem("to", "Both ends are the same node.")).collect();
    let plan = Routing {
        nodes: nodes.iter().map(Record::id).collect(),
        trunks: trunks.iter().map(|row| read_trunk(input, row, &nodes, &mut problems)).collect(),
        circuits: circuits.iter().map(|row| read_circuit(input, row, &mut problems)).collect(),
        duplex: settings.flag("duplex"),
        risk_groups: risk_groups(&nodes, &trunks),
        delay_weight: settings.number("delay_weight"),
        grasp: GraspSettings {
            alpha: settings.number("alpha"),
            beta: settings.number("beta"),
            additive: settings.text("edge_length") == "additive",
        },
        least_delays: OnceCell::new(),
    };
    for (circuit, row) in plan.circuits.iter().zip(&circuits) {
        if let Some((fault, node)) = fault_in_pin(&plan, circuit) {
            problems.push(
                row.problem("path", format!("The path of {} {fault} {}.", circuit.id, plan.nodes[node])),
            );
        }
    }
    problems.extend(check_hops(&plan).err());
    if problems.is_empty() { Ok(plan) } else { Err(problems) }
}

/// What keeps a pinned path from being a simple path between its circuit's ends, and at which node.
fn fault_in_pin(plan: &Routing, circuit: &Circuit) -> Option<(&'static str, usize)> {
    let (mut at, mut passed) = (circuit.ends[0], Vec::new());
    for ends in circuit.pinned.as_ref()?.iter().map(|&trunk| plan.trunks[trunk].ends) {
        let Some(side) = ends.iter().position(|&end| end == at) else { return Some(("breaks off at", at)) };
        passed.push(std::mem::replace(&mut at, ends[1 - side]));
        if passed.contains(&at) {
            return Some(("comes back to", at));
        }
    }
    (at != circuit.ends[1]).then_some(("ends at the wrong node,", at))
}

fn check_size(nodes: usize, trunks: usize, circuits: usize) -> Result<(), Problem> {
    for (table, rows, most) in [("trunks", trunks, MAX_TRUNKS), ("circuits", circuits, MAX_CIRCUITS)] {
        if rows > most {
            return Err(Problem::in_table(table, over_limit(rows, table, most, REMEDY)));
        }
    }
    let most = MAX_TREE_STEPS / (nodes + trunks).max(1);
    if circuits.min(nodes) > most {
        let message =
            over_limit(circuits, &format!("circuits among {nodes} nodes and {trunks} trunks"), most, REMEDY);
        return Err(Problem::in_table("circuits", message));
    }
    Ok(())
}

fn check_hops(plan: &Routing) -> Result<(), Problem> {
    if plan.circuits.len() * plan.nodes.len() <= MAX_POSSIBLE_HOPS {
        return Ok(());
    }
    let (graph, mut hops) = (plan.graph(), 0.0);
    let circuits = Graph::new(plan.nodes.len(), plan.circuits.iter().map(|circuit| circuit.ends));
    let mut tree = ShortestPaths::new(&graph);
    for node in 0..plan.nodes.len() {
        tree.grow(node, |_| 1.0);
        for hop in circuits
            .hops_from(node)
            .iter()
            .filter(|hop| hop.node < node && tree.distance(hop.node).is_finite())
        {
            hops += tree.distance(hop.node) * plan.circuits[hop.edge].path_count() as f64;
        }
    }
    match hops as usize {
        ..=MAX_HOPS => Ok(()),
        hops => Err(Problem::in_table(
            "circuits",
            over_limit(hops, "hops on the circuits' shortest paths", MAX_HOPS, REMEDY),
        )),
    }
}

fn risk_groups(nodes: &[Record], trunks: &[Record]) -> Vec<RiskGroup> {
    let mut members: BTreeMap<Id, (BTreeSet<usize>, Vec<usize>)> = BTreeMap::new();
    for (index, node) in nodes.iter().enumerate() {
        node.risk_groups().for_each(|name| members.entry(name).or_default().1.push(index));
    }
    for (index, trunk) in trunks.iter().enumerate() {
        for row in [trunk].into_iter().chain(ends(trunk).map(|end| &nodes[end])) {
            row.risk_groups().for_each(|name| _ = members.entry(name).or_default().0.insert(index));
        }
    }
    let group = |(name, (trunks, nodes))| RiskGroup { name, trunks: Vec::from_iter(trunks), nodes };
    members.into_iter().map(group).collect()
}

fn ends(row: &Record) -> [usize; 2] {
    [row.reference("from"), row.reference("to")]
}

fn read_trunk(input: &Input, row: &Record, nodes: &[Record], problems: &mut Vec<Problem>) -> Trunk {
    let bandwidth = row.number("bandwidth");
    if bandwidth < MIN_BANDWIDTH {
        problems.push(row.problem("bandwidth", "A trunk needs some bandwidth. To close it, lock it out."));
    }
    let propagation = || {
        let ruler = input.ruler();
        let [from, to] = ends(row).map(|node| nodes[node].position(&ruler));
        Some(ruler.miles(from?, to?) * input.settings().number("delay_per_mile"))
    };
    let delay = row.optional_number("delay").or_else(propagation).unwrap_or_else(|| {
        problems.push(row.problem("delay", "A trunk needs a delay, or positions at both its ends."));
        0.0
    });
    let max_circuits = row.optional_number("max_circuits").map(|most| most as u32);
    Trunk { id: row.id(), ends: ends(row), bandwidth, max_circuits, delay, lock: row.lock() }
}

fn read_circuit(input: &Input, row: &Record, problems: &mut Vec<Problem>) -> Circuit {
    let settings = input.settings();
    let effective = match ["bandwidth", "forward", "reverse"].map(|column| row.optional_number(column)) {
        [Some(bandwidth), None, None] => [bandwidth, 0.0],
        [None, forward, reverse] if forward.or(reverse).is_some() => {
            let [forward, reverse] = [forward, reverse].map(Option::unwrap_or_default);
            let rates = if settings.flag("duplex") { [forward, reverse] } else { [forward + reverse, 0.0] };
            rates.map(|rate| rate / settings.number("overbooking"))
        }
        _ => {
            problems.push(row.problem("bandwidth", "Give either a bandwidth, or forward and reverse rates."));
            [0.0; 2]
        }
    };
    let rates = effective.map(|rate| rate * input.growth());
    Circuit {
        id: row.id(),
        ends: ends(row),
        rates,
        weight: if settings.text("delay_by") == "bandwidth" { rates[0] + rates[1] } else { 1.0 },
        pinned: row.optional_references("path").filter(|path| !path.is_empty()),
        max_delay: row.optional_number("max_delay").unwrap_or(f64::INFINITY),
        is_protected: row.text("protection") == "dedicated",
    }
}
