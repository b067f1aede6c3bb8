//! The routes of a design, and what each node, trunk and circuit does in it.

use trunkline_core::contract::{
    Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted, percent,
};
use trunkline_core::graph::Graph;

use super::describe::DELAY;
use super::evaluate::{Usage, least_delays};
use super::{Circuit, Design, Path, Routing, failures};

pub const ROUTES: &str = "Routes";
pub const BACKUPS: &str = "Backups";

impl Routing {
    pub(super) fn route_item(&self, graph: &Graph, circuit: usize, path: &[usize]) -> Item {
        let Circuit { id, ends, .. } = &self.circuits[circuit];
        Item::new(id).along(graph, ends[0], path, |node| &self.nodes[node], |trunk| &self.trunks[trunk].id)
    }
}

impl Studied for Routing {
    fn recommendation(&self, design: &Design) -> String {
        let usage = Usage::new(self, design);
        let trunks = counted(usage.counts.iter().filter(|&&count| count > 0).count(), ["trunk", "trunks"]);
        let (circuits, peak) = (counted(self.circuits.len(), ["circuit", "circuits"]), percent(usage.peak()));
        let backups = match self.circuits.iter().filter(|circuit| circuit.is_protected).count() {
            0 => String::new(),
            count => format!(" and {}", counted(count, ["backup", "backups"])),
        };
        format!("Route the {circuits}{backups} over {trunks}, which fills the busiest to {peak}.")
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let graph = self.graph();
        let route = |(circuit, path): (usize, &Path)| self.route_item(&graph, circuit, path);
        let backups = design.backups.iter().enumerate().filter(|(_, backup)| !backup.is_empty());
        let backups = self.has_backups().then(|| Stock::decided(BACKUPS, None, backups.map(route)));
        [Stock::decided(ROUTES, None, design.paths.iter().enumerate().map(route))]
            .into_iter()
            .chain(backups)
            .collect()
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let used = design.into_iter().flat_map(Design::all_trunks);
        vec![Choices { may_idle: true, ..Choices::among("trunks", self.trunks.len(), used) }]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "nodes" if index < self.nodes.len() => node_facts(self, design, index),
            "trunks" if index < self.trunks.len() => trunk_facts(self, design, index),
            "circuits" if index < self.circuits.len() => circuit_facts(self, design, index),
            _ => Vec::new(),
        }
    }

    /// A circuit's backup. The map finds its first path in the result.
    fn path(&self, design: &Design, Row { table, index }: Row) -> Vec<Row> {
        let backup = design.backups.get(index).filter(|_| table == "circuits");
        Row::all("trunks", backup.into_iter().flatten().copied())
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(failures::rerouting(self, design)))
    }
}

fn node_facts(plan: &Routing, design: &Design, node: usize) -> Vec<Fact> {
    let touches =
        |&circuit: &usize| design.trunks(circuit).any(|trunk| plan.trunks[trunk].ends.contains(&node));
    let met = (0..plan.circuits.len()).filter(touches).map(|circuit| &plan.circuits[circuit]);
    let (ending, passing): (Vec<_>, Vec<_>) = met.partition(|circuit| circuit.ends.contains(&node));
    let bandwidth = |circuits: &[&Circuit]| circuits.iter().map(|circuit| circuit.bandwidth()).sum();
    vec![
        Fact::new("Traffic ending here", bandwidth(&ending), Unit::CAPACITY),
        Fact::new("Traffic passing through", bandwidth(&passing), Unit::CAPACITY),
        Fact::count("Circuits ending here", ending.len()),
        Fact::count("Circuits passing through", passing.len()),
    ]
}

fn trunk_facts(plan: &Routing, design: &Design, index: usize) -> Vec<Fact> {
    let (trunk, usage) = (&plan.trunks[index], Usage::new(plan, design));
    let mut facts = vec![
        Fact::new("Load", usage.loads[index], Unit::CAPACITY),
        Fact::new("Utilisation", usage.utilisations[index], Unit::SHARE),
        Fact::count("Circuits", usage.counts[index] as usize),
        Fact::new("Spare", (trunk.bandwidth - usage.loads[index]).max(0.0), Unit::CAPACITY),
        Fact::new("Delay", trunk.delay, DELAY),
    ];
    if plan.duplex {
        let from = |(end, load): (usize, f64)| Fact {
            label: format!("Load from {}", plan.nodes[end]),
            ..Fact::new("", load, Unit::CAPACITY)
        };
        facts.splice(..1, trunk.ends.into_iter().zip(usage.directed_loads[index]).map(from));
    }
    if plan.has_backups() {
        facts.push(Fact::count(
            "Backups",
            design.backups.iter().filter(|backup| backup.contains(&index)).count(),
        ));
    }
    facts
}

fn circuit_facts(plan: &Routing, design: &Design, index: usize) -> Vec<Fact> {
    let (circuit, usage) = (&plan.circuits[index], Usage::new(plan, design));
    let facts = [
        Some(Fact::new("Bandwidth", circuit.bandwidth(), Unit::CAPACITY)),
        Some(Fact::new("Delay", usage.delays[index], DELAY)),
        circuit.is_protected.then(|| Fact::new("Backup delay", usage.backup_delays[index], DELAY)),
        Some(Fact::new("Least delay", least_delays(plan)[index], DELAY)),
        Some(Fact::count("Trunks", design.paths[index].len())),
    ];
    facts.into_iter().flatten().collect()
}
