use std::cell::OnceCell;

use trunkline_core::contract::{Input, Problem, Record, over_limit};

use super::{Circuit, GraspSettings, Routing, Trunk};

const MAX_TRUNKS: usize = 20_000;
const MAX_CIRCUITS: usize = 100_000;
/// Pricing a design takes a tree of shortest paths from each node where a circuit starts.
const MAX_TREE_STEPS: usize = 10_000_000;
/// A path can be as long as there are nodes.
const MAX_HOPS: usize = 20_000_000;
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
    const REMEDY: &str = "Bundle those with the same ends, or plan each region by itself.";
    for (table, rows, most) in [("trunks", trunks, MAX_TRUNKS), ("circuits", circuits, MAX_CIRCUITS)] {
        if rows > most {
            return Err(Problem::in_table(table, over_limit(rows, table, most, REMEDY)));
        }
    }
    let most_trees = MAX_TREE_STEPS / (nodes + trunks).max(1);
    let most = if nodes > most_trees { most_trees } else { MAX_HOPS / nodes.max(1) };
    if circuits > most {
        let message =
            over_limit(circuits, &format!("circuits among {nodes} nodes and {trunks} trunks"), most, REMEDY);
        return Err(Problem::in_table("circuits", message));
    }
    Ok(())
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
    let rates =
        ["forward", "reverse"].into_iter().filter_map(|rate| row.optional_number(rate)).reduce(|a, b| a + b);
    let effective = match (row.optional_number("bandwidth"), rates) {
        (Some(bandwidth), None) => bandwidth,
        (None, Some(rates)) => rates / settings.number("overbooking"),
        _ => {
            problems.push(row.problem("bandwidth", "Give either a bandwidth, or forward and reverse rates."));
            0.0
        }
    };
    let bandwidth = effective * input.growth();
    let weight = if settings.text("delay_by") == "bandwidth" { bandwidth } else { 1.0 };
    let pinned = row.optional_references("path").filter(|path| !path.is_empty());
    Circuit { id: row.id(), ends: ends(row), bandwidth, weight, pinned }
}
