//! The routes of a design, and what each node, trunk and circuit does in it.

use trunkline_core::contract::{Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted};
use trunkline_core::graph::Graph;

use super::describe::DELAY;
use super::evaluate::{Usage, least_delays};
use super::{Circuit, Design, Path, Routing, failures};

pub const ROUTES: &str = "Routes";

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
        let (circuits, peak) = (counted(self.circuits.len(), ["circuit", "circuits"]), 100.0 * usage.peak());
        format!("Route the {circuits} over {trunks}, which fills the busiest to {peak:.1}%.")
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let graph = self.graph();
        let route = |(circuit, path): (usize, &Path)| self.route_item(&graph, circuit, path);
        vec![Stock::decided(ROUTES, None, design.paths.iter().enumerate().map(route))]
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let used = design.into_iter().flat_map(|design| design.paths.iter().flatten().copied());
        vec![Choices { may_idle: true, ..Choices::among("trunks", self.trunks.len(), used) }]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "nodes" if index < self.nodes.len() => node_facts(self, design, index),
            "trunks" if index < self.trunks.len() => trunk_facts(self, design, index),
            "circuits" if index < self.circuits.len() => vec![
                Fact::new("Bandwidth", self.circuits[index].bandwidth, Unit::CAPACITY),
                Fact::new("Delay", Usage::new(self, design).delays[index], DELAY),
                Fact::new("Least delay", least_delays(self)[index], DELAY),
                Fact::count("Trunks", design.paths[index].len()),
            ],
            _ => Vec::new(),
        }
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(failures::rerouting(self, design)))
    }
}

fn node_facts(plan: &Routing, design: &Design, node: usize) -> Vec<Fact> {
    let touches = |path: &Path| path.iter().any(|&trunk| plan.trunks[trunk].ends.contains(&node));
    let met = plan.circuits.iter().zip(&design.paths).filter(|(_, path)| touches(path));
    let (ending, passing): (Vec<_>, Vec<_>) =
        met.map(|(circuit, _)| circuit).partition(|circuit| circuit.ends.contains(&node));
    let bandwidth = |circuits: &[&Circuit]| circuits.iter().map(|circuit| circuit.bandwidth).sum();
    vec![
        Fact::new("Traffic ending here", bandwidth(&ending), Unit::CAPACITY),
        Fact::new("Traffic passing through", bandwidth(&passing), Unit::CAPACITY),
        Fact::count("Circuits ending here", ending.len()),
        Fact::count("Circuits passing through", passing.len()),
    ]
}

fn trunk_facts(plan: &Routing, design: &Design, index: usize) -> Vec<Fact> {
    let (trunk, usage) = (&plan.trunks[index], Usage::new(plan, design));
    vec![
        Fact::new("Load", usage.loads[index], Unit::CAPACITY),
        Fact::new("Utilisation", usage.utilisations[index], Unit::SHARE),
        Fact::count("Circuits", usage.counts[index] as usize),
        Fact::new("Spare", (trunk.bandwidth - usage.loads[index]).max(0.0), Unit::CAPACITY),
        Fact::new("Delay", trunk.delay, DELAY),
    ]
}
