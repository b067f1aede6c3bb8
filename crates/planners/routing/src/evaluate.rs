//! Checks and scores a design from the plan alone.

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};
use trunkline_core::contract::{Lock, Violation, tidy};

use super::{Circuit, Design, Path, RiskGroup, Routing};

/// The share by which rounding errors may carry a load past its trunk's bandwidth.
const OVERLOAD_TOLERANCE: f64 = 1e-6;
/// The same for a delay and its limit.
const DELAY_TOLERANCE: f64 = 1e-9;

/// What a design with sound paths puts on the network.
pub struct Usage {
    /// By trunk, from its first end and from its second. Unless it is duplex, all is in the first.
    pub directed_loads: Vec<[f64; 2]>,
    /// By trunk, in the direction that has more.
    pub loads: Vec<f64>,
    pub counts: Vec<u32>,
    pub utilisations: Vec<f64>,
    /// By circuit.
    pub delays: Vec<f64>,
    pub backup_delays: Vec<f64>,
    /// Weighted, of the first paths alone.
    pub working_delay: f64,
    /// D and D₀.
    pub total_delay: f64,
    pub least_total_delay: f64,
}

impl Usage {
    pub fn new(plan: &Routing, design: &Design) -> Self {
        let mut directed_loads = vec![[0.0_f64; 2]; plan.trunks.len()];
        let mut counts = vec![[0_u32; 2]; plan.trunks.len()];
        let circuits = plan.circuits.iter();
        for (circuit, path) in circuits.clone().zip(&design.paths).chain(circuits.zip(&design.backups)) {
            let ([forward, reverse], mut at) = (circuit.rates, circuit.ends[0]);
            for &trunk in path {
                let [first, second] = plan.trunks[trunk].ends;
                let direction = usize::from(plan.duplex && at != first);
                directed_loads[trunk][direction] += forward;
                directed_loads[trunk][1 - direction] += reverse;
                counts[trunk][direction] += 1;
                counts[trunk][1 - direction] += u32::from(reverse > 0.0);
                at = if at == first { second } else { first };
            }
        }
        let loads: Vec<_> = directed_loads.iter().map(|&[forward, reverse]| forward.max(reverse)).collect();
        let delay = |path: &Path| path.iter().map(|&trunk| plan.trunks[trunk].delay).sum::<f64>();
        let [delays, backup_delays] =
            [&design.paths, &design.backups].map(|paths| Vec::from_iter(paths.iter().map(delay)));
        let total = |delay_of: &dyn Fn(usize) -> f64| {
            plan.circuits.iter().enumerate().map(|(index, circuit)| circuit.weight * delay_of(index)).sum()
        };
        let mean = |index: usize| match plan.circuits[index].is_protected {
            true => delays[index].midpoint(backup_delays[index]),
            false => delays[index],
        };
        Self {
            directed_loads,
            counts: counts.into_iter().map(|[forward, reverse]| forward.max(reverse)).collect(),
            utilisations: loads
                .iter()
                .zip(&plan.trunks)
                .map(|(load, trunk)| load / trunk.bandwidth)
                .collect(),
            loads,
            working_delay: total(&|index| delays[index]),
            total_delay: total(&mean),
            least_total_delay: total(&|index| least_delays(plan)[index]),
            delays,
            backup_delays,
        }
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

/// The nodes along a circuit's path or backup, as `kind` says, or what is wrong with it.
pub fn follow(
    plan: &Routing,
    circuit: &Circuit,
    kind: &str,
    path: &[usize],
) -> Result<Vec<usize>, Violation> {
    let fault =
        |fault: &str, node: usize| Err(format!("The {kind} of {} {fault} {}.", circuit.id, plan.nodes[node]));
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

/// What is wrong with a circuit's backup, or with its having none.
fn check_backup(
    plan: &Routing,
    circuit: &Circuit,
    path: &[usize],
    backup: &[usize],
) -> Result<(), Violation> {
    let id = &circuit.id;
    match (circuit.is_protected, backup.is_empty()) {
        (false, true) => return Ok(()),
        (false, false) => return Err(format!("Circuit {id} has a backup, but is not protected.")),
        (true, true) => return Err(format!("Circuit {id} is protected, but has no backup.")),
        (true, false) => follow(plan, circuit, "backup", backup)?,
    };
    if let Some(&shared) = backup.iter().find(|trunk| path.contains(trunk)) {
        return Err(format!("The path and the backup of {id} share trunk {}.", plan.trunks[shared].id));
    }
    let cuts_both = |group: &&RiskGroup| {
        [path, backup]
            .iter()
            .all(|trunks| trunks.iter().any(|trunk| group.trunks.binary_search(trunk).is_ok()))
    };
    let spares_ends = |group: &&RiskGroup| circuit.ends.iter().all(|end| !group.nodes.contains(end));
    plan.risk_groups.iter().filter(spares_ends).find(cuts_both).map_or(Ok(()), |group| {
        Err(format!("The path and the backup of {id} share the risk group {}.", group.name))
    })
}

pub fn evaluate(plan: &Routing, design: &Design) -> Result<f64, Vec<Violation>> {
    if [design.paths.len(), design.backups.len()] != [plan.circuits.len(); 2]
        || design.all_trunks().any(|trunk| trunk >= plan.trunks.len())
    {
        return Err(vec!["The design is for another plan.".to_owned()]);
    }
    let (usage, mut violations) = (Usage::new(plan, design), Vec::new());
    for (index, (circuit, path)) in plan.circuits.iter().zip(&design.paths).enumerate() {
        violations.extend(follow(plan, circuit, "path", path).err());
        violations.extend(check_backup(plan, circuit, path, &design.backups[index]).err());
        for (kind, delay) in [("path", usage.delays[index]), ("backup", usage.backup_delays[index])] {
            if delay > circuit.max_delay * (1.0 + DELAY_TOLERANCE) {
                let Circuit { id, max_delay, .. } = circuit;
                violations.push(format!(
                    "The {kind} of {id} takes {} ms, but its limit is {max_delay} ms.",
                    tidy(delay)
                ));
            }
        }
        if circuit.pinned.as_ref().is_some_and(|pinned| pinned != path) {
            violations.push(format!("Circuit {} leaves its pinned path.", circuit.id));
        }
    }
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
