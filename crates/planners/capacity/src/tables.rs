//! A design to and from the tables of a result.

use std::collections::{HashMap, HashSet};

use trunkline_core::contract::{DesignInput, Record, Violation};
use trunkline_core::table::{Cell, Table, Tables, row};

use super::evaluate::{costs, loads};
use super::input::ends;
use super::{Capacity, Design, Failure, Route, TIERS, peak, unordered};

/// As far as it can be read, and what is wrong with the rest.
pub fn read_design(plan: &Capacity, tables: &DesignInput) -> (Design, Vec<Violation>) {
    let mut violations = Vec::new();
    let mut held = vec![None; plan.facilities.len()];
    for row in tables.rows("capacities") {
        let facility = row.reference("facility");
        if held[facility].replace(TIERS.map(|tier| row.number(tier))).is_some() {
            violations.push(format!("{} has more than one row of capacities.", plan.facilities[facility].id));
        }
    }
    let demands: HashMap<_, _> = plan.demands.iter().map(|demand| unordered(demand.ends)).zip(0..).collect();
    let mut read = |rows: &[Record]| read_routes(plan, &demands, rows, &mut violations);
    let routes = read(&tables.rows("routes"));
    let detours = rows_by_failure(plan, tables).iter().map(|rows| read(rows)).collect();
    let held = held.into_iter().map(Option::unwrap_or_default).collect();
    (Design { held, routes, detours }, violations)
}

/// Detours for failures that the plan need not survive are of no account.
fn rows_by_failure<'a>(plan: &Capacity, tables: &'a DesignInput) -> Vec<Vec<Record<'a>>> {
    let key = |failure: &Failure| (failure.is_group, failure.name.clone());
    let keys: Vec<_> = plan.failures.iter().map(key).collect();
    let mut by_failure = vec![Vec::new(); keys.len()];
    for row in tables.rows("detours") {
        let name = |column| row.names(column).pop().flatten();
        let key = name("failed").map(|id| (false, id)).or_else(|| Some((true, name("group")?)));
        if let Some(failure) = keys.iter().position(|known| Some(known) == key.as_ref()) {
            by_failure[failure].push(row);
        }
    }
    by_failure
}

fn read_routes(
    plan: &Capacity,
    demands: &HashMap<[usize; 2], usize>,
    rows: &[Record],
    violations: &mut Vec<Violation>,
) -> Vec<Route> {
    let (mut routes, mut seen) = (Vec::new(), HashSet::new());
    for row in rows {
        let (ends, period) = (ends(row), row.count("period") as usize);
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
        ("capacities", Some(capacities(plan, design))),
        ("routes", Some(routes(plan, design))),
        ("detours", (!plan.failures.is_empty()).then(|| detours(plan, design))),
        ("requirements", Some(requirements(plan))),
    ];
    tables.into_iter().filter_map(|(name, table)| Some((name.to_owned(), table?))).collect()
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
    design.routes.iter().for_each(|route| table.push(route_cells(plan, route)));
    table
}

fn detours(plan: &Capacity, design: &Design) -> Table {
    let mut table = Table::new(&["failed", "group", "period", "from", "to", "circuits", "facilities"]);
    for (Failure { name, is_group, .. }, detours) in plan.failures.iter().zip(&design.detours) {
        for detour in detours {
            let failure = row![(!is_group).then_some(name), is_group.then_some(name)];
            table.push(failure.into_iter().chain(route_cells(plan, detour)));
        }
    }
    table
}

fn route_cells(plan: &Capacity, route: &Route) -> [Cell; 5] {
    let [from, to] = plan.demands[route.demand].ends.map(|end| &plan.nodes[end]);
    let facilities: Cell = route.facilities.iter().map(|&index| &plan.facilities[index].id).collect();
    row![route.period + 1, from, to, route.circuits, facilities]
}

fn requirements(plan: &Capacity) -> Table {
    let mut table = Table::new(&["from", "to", "peak", "circuits"]);
    for demand in &plan.demands {
        let [from, to] = demand.ends.map(|end| &plan.nodes[end]);
        table.push(row![from, to, peak(&demand.circuits), demand.circuits.clone()]);
    }
    table
}
