//! A design to and from the tables of a result.

use std::collections::{HashMap, HashSet};

use super::evaluate::{costs, loads};
use super::input::ends;
use super::{Capacity, Design, Route, TIERS, peak, unordered};
use crate::contract::{DesignInput, Violation};
use crate::table::{Cell, Table, Tables, row};

pub fn read_design(plan: &Capacity, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
    let mut violations = Vec::new();
    let mut held = vec![None; plan.facilities.len()];
    for row in tables.rows("capacities") {
        let facility = row.reference("facility");
        if held[facility].replace(TIERS.map(|tier| row.number(tier))).is_some() {
            violations.push(format!("{} has more than one row of capacities.", plan.facilities[facility].id));
        }
    }
    let routes = read_routes(plan, tables, &mut violations);
    let held = held.into_iter().map(Option::unwrap_or_default).collect();
    if violations.is_empty() { Ok(Design { held, routes }) } else { Err(violations) }
}

pub fn read_routes(plan: &Capacity, tables: &DesignInput, violations: &mut Vec<Violation>) -> Vec<Route> {
    let demands: HashMap<_, _> = plan.demands.iter().map(|demand| unordered(demand.ends)).zip(0..).collect();
    let (mut routes, mut seen) = (Vec::new(), HashSet::new());
    for row in tables.rows("routes") {
        let (ends, period) = (ends(&row), row.count("period") as usize);
        let Some(&demand) = demands.get(&unordered(ends)).filter(|_| period <= plan.periods) else {
            violations.push(format!("In period {period}, there is no demand from {}.", plan.name_ends(ends)));
            continue;
        };
        let mut facilities = row.optional_references("facilities").unwrap_or_default();
        if ends != plan.demands[demand].ends {
            facilities.reverse();
        }
        if !seen.insert((period, demand, facilities.clone())) {
            violations
                .push(format!("In period {period}, a route from {} is repeated.", plan.name_ends(ends)));
        }
        routes.push(Route { period: period - 1, demand, circuits: row.number("circuits"), facilities });
    }
    routes
}

pub fn tabulate(plan: &Capacity, design: &Design) -> Tables {
    let tables = [
        ("capacities", capacities(plan, design)),
        ("routes", routes(plan, design)),
        ("requirements", requirements(plan)),
    ];
    tables.into_iter().map(|(name, table)| (name.to_owned(), table)).collect()
}

fn capacities(plan: &Capacity, design: &Design) -> Table {
    let mut table =
        Table::new(&["facility", "owned", "joint", "new", "from", "to", "cost", "utilisation", "load"]);
    for ((facility, held), load) in plan.facilities.iter().zip(&design.held).zip(loads(plan, design)) {
        let total: f64 = held.iter().sum();
        if total > 0.0 {
            let [from, to] = facility.ends.map(|end| &plan.nodes[end]);
            let cost: f64 = costs(facility, held).iter().sum();
            let utilisation = load.iter().sum::<f64>() / (total * plan.periods as f64);
            table.push(row![&facility.id, held[0], held[1], held[2], from, to, cost, utilisation, load]);
        }
    }
    table
}

fn routes(plan: &Capacity, design: &Design) -> Table {
    let mut table = Table::new(&["period", "from", "to", "circuits", "facilities"]);
    for route in &design.routes {
        let [from, to] = plan.demands[route.demand].ends.map(|end| &plan.nodes[end]);
        let facilities: Cell = route.facilities.iter().map(|&index| &plan.facilities[index].id).collect();
        table.push(row![route.period + 1, from, to, route.circuits, facilities]);
    }
    table
}

fn requirements(plan: &Capacity) -> Table {
    let mut table = Table::new(&["from", "to", "peak", "circuits"]);
    for demand in &plan.demands {
        let [from, to] = demand.ends.map(|end| &plan.nodes[end]);
        table.push(row![from, to, peak(&demand.circuits), demand.circuits.clone()]);
    }
    table
}
