//! A design as a result's tables, and back.

use std::collections::HashMap;

use trunkline_core::contract::{DesignInput, Id, Record, Violation};
use trunkline_core::table::{Cell, Table, Tables, row};

use super::evaluate::{cable_cost, cable_demand, hub_cost};
use super::{Cable, Conduit, Design};

/// What runs in one conduit, or ends at one hub.
#[derive(Debug, Clone, Copy, Default)]
pub struct Load {
    pub cables: usize,
    pub demand: f64,
}

impl Load {
    fn add(&mut self, plan: &Conduit, cable: &Cable) {
        (self.cables, self.demand) = (self.cables + 1, self.demand + cable_demand(plan, cable));
    }
}

/// By edge.
pub fn edge_loads<'a>(plan: &Conduit, cables: impl IntoIterator<Item = &'a Cable>) -> Vec<Load> {
    let mut loads = vec![Load::default(); plan.edges.len()];
    for cable in cables {
        cable.edges.iter().for_each(|&edge| loads[edge].add(plan, cable));
    }
    loads
}

/// As far as it can be read, and what is wrong with the rest. No check has seen the ids of generated edges.
pub fn read_design(plan: &Conduit, tables: &DesignInput) -> (Design, Vec<Violation>) {
    let rows: HashMap<Id, usize> = plan.edges.iter().map(|edge| edge.id.clone()).zip(0..).collect();
    let mut violations = Vec::new();
    let mut edges = |row: &Record, column| -> Vec<usize> {
        let find = |id: Id| {
            let edge = rows.get(&id).copied();
            violations.extend(edge.is_none().then(|| format!("No edge has the id \"{id}\".")));
            edge
        };
        row.names(column).into_iter().flatten().filter_map(find).collect()
    };
    let conduits = tables.rows("conduits").iter().flat_map(|row| edges(row, "edge")).collect();
    let cable = |row: &Record| Cable {
        ends: [row.reference("from"), row.reference("to")],
        edges: edges(row, "edges"),
    };
    let cables = tables.rows("cables").iter().map(cable).collect();
    let hubs = tables.rows("hubs").iter().map(|row| row.reference("hub")).collect();
    (Design { hubs, conduits, cables }, violations)
}

pub fn tabulate(plan: &Conduit, design: &Design) -> Tables {
    let mut served = vec![Load::default(); plan.nodes.len()];
    let mut cables = Table::new(&["from", "to", "edges", "demand", "cost"]);
    for cable @ Cable { ends: [from, to], edges } in &design.cables {
        if plan.is_user(*from) {
            served[*to].add(plan, cable);
        }
        let edges: Cell = edges.iter().map(|&edge| &plan.edges[edge].id).collect();
        cables.push(row![
            &plan.nodes[*from].id,
            &plan.nodes[*to].id,
            edges,
            cable_demand(plan, cable),
            cable_cost(plan, cable)
        ]);
    }
    let mut hubs = Table::new(&["hub", "users", "demand", "cost"]);
    for &hub in &design.hubs {
        hubs.push(row![&plan.nodes[hub].id, served[hub].cables, served[hub].demand, hub_cost(plan, hub)]);
    }
    let (mut conduits, loads) =
        (Table::new(&["edge", "cables", "demand", "cost"]), edge_loads(plan, &design.cables));
    for &edge in &design.conduits {
        conduits.push(row![
            &plan.edges[edge].id,
            loads[edge].cables,
            loads[edge].demand,
            plan.edges[edge].conduit_cost
        ]);
    }
    [("hubs", hubs), ("conduits", conduits), ("cables", cables)]
        .into_iter()
        .map(|(name, table)| (name.to_owned(), table))
        .collect()
}
