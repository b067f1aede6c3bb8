//! A design to and from the tables of a result.

use trunkline_core::contract::{DesignInput, Violation};
use trunkline_core::table::{Cell, Table, Tables, row};
use trunkline_run::order::Order;

use super::evaluate::{Usage, follow, least_delays};
use super::{Design, Path, Routing};

/// By circuit.
pub fn read_paths(
    plan: &Routing,
    tables: &DesignInput,
    violations: &mut Vec<Violation>,
) -> Vec<Option<Path>> {
    let mut paths = vec![None; plan.circuits.len()];
    for row in tables.rows("routes") {
        let circuit = row.reference("circuit");
        if paths[circuit].replace(row.optional_references("trunks").unwrap_or_default()).is_some() {
            violations.push(format!("Circuit {} has more than one route.", plan.circuits[circuit].id));
        }
    }
    paths
}

pub fn read_design(plan: &Routing, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
    let mut violations = Vec::new();
    let paths = read_paths(plan, tables, &mut violations);
    let unrouted = plan.circuits.iter().zip(&paths).filter(|(_, path)| path.is_none());
    violations.extend(unrouted.map(|(circuit, _)| format!("Circuit {} has no route.", circuit.id)));
    if violations.is_empty() {
        Ok(Design { paths: paths.into_iter().flatten().collect() })
    } else {
        Err(violations)
    }
}

pub fn tabulate(plan: &Routing, design: &Design) -> Tables {
    let usage = Usage::new(plan, design);
    let mut routes = Table::new(&["circuit", "trunks", "nodes", "bandwidth", "delay", "least_delay"]);
    for (index, (circuit, path)) in plan.circuits.iter().zip(&design.paths).enumerate() {
        let trunks: Cell = path.iter().map(|&trunk| &plan.trunks[trunk].id).collect();
        let nodes: Cell =
            follow(plan, circuit, path).into_iter().flatten().map(|node| &plan.nodes[node]).collect();
        routes.push(row![
            &circuit.id,
            trunks,
            nodes,
            circuit.bandwidth,
            usage.delays[index],
            least_delays(plan)[index]
        ]);
    }
    let mut loads = Table::new(&["trunk", "utilisation", "load", "bandwidth", "circuits", "max_circuits"]);
    for (utilisation, index) in busiest_first(&usage) {
        let trunk = &plan.trunks[index];
        loads.push(row![
            &trunk.id,
            utilisation,
            usage.loads[index],
            trunk.bandwidth,
            usage.counts[index],
            trunk.max_circuits
        ]);
    }
    Tables::from([("routes".to_owned(), routes), ("loads".to_owned(), loads)])
}

/// Each trunk's utilisation and row.
pub fn busiest_first(usage: &Usage) -> Vec<(f64, usize)> {
    let mut trunks: Vec<_> = usage.utilisations.iter().copied().zip(0..).collect();
    trunks.order_by(|a, b| b.0.total_cmp(&a.0));
    trunks
}
