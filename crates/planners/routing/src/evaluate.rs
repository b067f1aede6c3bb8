//! Checks and scores a design from the plan alone.

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};
use trunkline_core::contract::{Lock, Violation, tidy};

use super::{Circuit, Design, Routing};

/// The share by which rounding errors may carry a load past its trunk's bandwidth.
const OVERLOAD_TOLERANCE: f64 = 1e-6;

/// What a design with sound paths puts on the network.
pub struct Usage {
    /// By trunk.
    pub loads: Vec<f64>,
    pub counts: Vec<u32>,
    pub utilisations: Vec<f64>,
    /// By circuit.
    pub delays: Vec<f64>,
    /// D and D₀.
    pub total_delay: f64,
    pub least_total_delay: f64,
}

impl Usage {
    pub fn new(plan: &Routing, design: &Design) -> Self {
        let (mut loads, mut counts) = (vec![0.0; plan.trunks.len()], vec![0; plan.trunks.len()]);
        for (circuit, path) in plan.circuits.iter().zip(&design.paths) {
            for &trunk in path {
                loads[trunk] += circuit.bandwidth;
                counts[trunk] += 1;
            }
        }
        let utilisations =
            loads.iter().zip(&plan.trunks).map(|(load, trunk)| load / trunk.bandwidth).collect();
        let delays: Vec<f64> = design
            .paths
            .iter()
            .map(|path| path.iter().map(|&trunk| plan.trunks[trunk].delay).sum())
            .collect();
        let total = |delays: &[f64]| {
            plan.circuits.iter().zip(delays).map(|(circuit, delay)| circuit.weight * delay).sum()
        };
        let (total_delay, least_total_delay) = (total(&delays), total(least_delays(plan)));
        Self { loads, counts, utilisations, delays, total_delay, least_total_delay }
    }

    /// U.
    pub fn peak(&self) -> f64 {
        self.utilisations.iter().copied().fold(0.0, f64::max)
    }
}

/// By circuit, with capacities and locks ignored.
pub fn least_delays(plan: &Routing) -> &[f64] {
    plan.least_delays.get_or_init(|| {
        let mut graph = UnGraph::<(), f64>::default();
        let nodes: Vec<NodeIndex> = plan.nodes.iter().map(|_| graph.add_node(())).collect();
        for trunk in &plan.trunks {
            graph.add_edge(nodes[trunk.ends[0]], nodes[trunk.ends[1]], trunk.delay);
        }
        let mut starting_at = vec![Vec::new(); nodes.len()];
        for (index, circuit) in plan.circuits.iter().enumerate() {
            starting_at[circuit.ends[0]].push(index);
        }
        let mut delays = vec![0.0; plan.circuits.len()];
        for (&source, circuits) in nodes.iter().zip(starting_at).filter(|(_, circuits)| !circuits.is_empty())
        {
            let reached = dijkstra(&graph, source, None, |edge| *edge.weight());
            for index in circuits {
                delays[index] =
                    reached.get(&nodes[plan.circuits[index].ends[1]]).copied().unwrap_or(f64::INFINITY);
            }
        }
        delays
    })
}

/// The nodes along a circuit's path, or what is wrong with it.
pub fn follow(plan: &Routing, circuit: &Circuit, path: &[usize]) -> Result<Vec<usize>, Violation> {
    let fault =
        |fault: &str, node: usize| Err(format!("The path of {} {fault} {}.", circuit.id, plan.nodes[node]));
    let [mut at, end] = circuit.ends;
    let mut nodes = vec![at];
    for &trunk in path {
        at = match plan.trunks[trunk].ends {
            [here, next] | [next, here] if here == at => next,
            _ => return fault("breaks off at", at),
        };
        if nodes.contains(&at) {
            return fault("comes back to", at);
        }
        nodes.push(at);
    }
    if at == end { Ok(nodes) } else { fault("ends at the wrong node,", at) }
}

pub fn evaluate(plan: &Routing, design: &Design) -> Result<f64, Vec<Violation>> {
    if design.paths.len() != plan.circuits.len()
        || design.paths.iter().flatten().any(|&trunk| trunk >= plan.trunks.len())
    {
        return Err(vec!["The design is for another plan.".to_owned()]);
    }
    let mut violations = Vec::new();
    for (circuit, path) in plan.circuits.iter().zip(&design.paths) {
        violations.extend(follow(plan, circuit, path).err());
        if circuit.pinned.as_ref().is_some_and(|pinned| pinned != path) {
            violations.push(format!("Circuit {} leaves its pinned path.", circuit.id));
        }
    }
    let usage = Usage::new(plan, design);
    for ((trunk, &load), &count) in plan.trunks.iter().zip(&usage.loads).zip(&usage.counts) {
        let mut breach = |breach: String| violations.push(format!("Trunk {} {breach}.", trunk.id));
        if load > trunk.bandwidth * (1.0 + OVERLOAD_TOLERANCE) {
            breach(format!("carries {}, but its bandwidth is {}", tidy(load), trunk.bandwidth));
        }
        if let Some(most) = trunk.max_circuits.filter(|&most| count > most) {
            breach(format!("carries {count} circuits, but its limit is {most}"));
        }
        match (trunk.lock, count) {
            (Lock::In, 0) => breach("is locked in, but carries nothing".to_owned()),
            (Lock::Out, 1..) => breach("is locked out, but is used".to_owned()),
            _ => {}
        }
    }
    if !violations.is_empty() {
        return Err(violations);
    }
    let reference = if usage.least_total_delay > 0.0 { usage.least_total_delay } else { 1.0 };
    Ok(plan.delay_weight * usage.total_delay / reference + (1.0 - plan.delay_weight) * usage.peak())
}
