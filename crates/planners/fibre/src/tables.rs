//! A design as a result's tables, and back.

use trunkline_core::contract::DesignInput;
use trunkline_core::table::{Cell, Table, Tables, row};

use super::evaluate::{DISTRIBUTION, FEEDER, Takeoff, left_out};
use super::{Design, Fibre};

pub fn read_design(tables: &DesignInput) -> Design {
    Design {
        trenches: tables.rows("trenches").iter().map(|row| row.reference("edge")).collect(),
        served: tables
            .rows("served")
            .iter()
            .map(|row| [row.reference("premises"), row.reference("cabinet")])
            .collect(),
    }
}

pub fn tabulate(plan: &Fibre, design: &Design) -> Tables {
    let (takeoff, id) = (Takeoff::of_valid(plan, design), |node: usize| &plan.nodes[node].id);
    let known = |length: f64| plan.has_lengths.then_some(length);

    let columns = [
        "edge",
        "length",
        "feeder",
        "feeder_cables",
        "distribution",
        "distribution_cables",
        "cost",
        "cable_cost",
    ];
    let mut trenches = Table::new(&columns);
    for &edge in &design.trenches {
        let (own, fibres) = (&plan.edges[edge], takeoff.fibres[edge]);
        let cables = |tier: usize| {
            let ids =
                Vec::from_iter(takeoff.cable_sets.members(fibres[tier]).map(|cable| &plan.cables[cable].id));
            if ids.is_empty() { Cell::Empty } else { ids.into() }
        };
        trenches.push(row![
            &own.id,
            known(own.length),
            fibres[FEEDER],
            cables(FEEDER),
            fibres[DISTRIBUTION],
            cables(DISTRIBUTION),
            own.trench_cost,
            takeoff.cable_cost_on(plan, edge)
        ]);
    }
    let mut served = Table::new(&["premises", "cabinet", "homes", "length"]);
    for (&[premises, cabinet], &length) in design.served.iter().zip(&takeoff.path_lengths) {
        served.push(row![id(premises), id(cabinet), plan.nodes[premises].homes, known(length)]);
    }
    let mut cabinets = Table::new(&["cabinet", "exchange", "size", "homes", "splitters", "cost"]);
    for node in takeoff.splitter_sites() {
        let (size, splitters) = (takeoff.size_at(plan, node), takeoff.splitters_at(plan, node));
        cabinets.push(row![
            id(node),
            takeoff.trees.upward(node).last().map(id),
            size.map(|size| &size.id).filter(|id| !id.is_empty()),
            takeoff.homes_at[node],
            splitters,
            size.map_or(0.0, |size| size.cost) + plan.splitter_cost * f64::from(splitters)
        ]);
    }
    let mut unserved = Table::new(&["premises", "homes", "value"]);
    left_out(plan, design)
        .for_each(|node| unserved.push(row![id(node), plan.nodes[node].homes, plan.nodes[node].value]));
    let tables = [("trenches", trenches), ("served", served), ("cabinets", cabinets), ("left_out", unserved)];
    tables.into_iter().map(|(name, table)| (name.to_owned(), table)).collect()
}
