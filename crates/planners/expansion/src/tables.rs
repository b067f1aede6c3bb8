//! A design as a result's tables, and back.

use std::collections::HashSet;

use trunkline_core::contract::{DesignInput, Record, Violation};
use trunkline_core::table::{Cell, Table, Tables, row};
use trunkline_run::order::Order;

use super::evaluate::{cost, loads, present_value};
use super::{Design, Expansion, Install};

/// The design of the rows that can be read, and what is wrong with the others.
pub fn read_design(plan: &Expansion, tables: &DesignInput) -> (Design, Vec<Violation>) {
    let mut design = plan.empty_design();
    let (mut slots, mut reroutes) = (HashSet::new(), HashSet::new());
    let breach = |row: &Record, column, message: &str| row.problem(column, message).to_string();
    let period_of = |row: &Record| {
        let period = row.count("period") as usize - 1;
        plan.periods()
            .contains(&period)
            .then_some(period)
            .ok_or_else(|| breach(row, "period", "The plan has no such period."))
    };
    let read_install = |row: &Record| {
        let slot = plan.slot(row.reference("link"), row.reference("system"), period_of(row)?);
        if !slots.insert(slot) {
            return Err(breach(row, "link", "This link, system and period are listed twice."));
        }
        design.installs[slot] = Install { units: row.count("units"), circuits: row.number("circuits") };
        Ok(())
    };
    let read_reroute = |row: &Record| {
        let (link, period, via) =
            (row.reference("link"), period_of(row)?, row.optional_references("via").unwrap_or_default());
        let matches = |&&index: &&usize| {
            let route = &plan.routes[index];
            route.link == link
                && route.via.len() == via.len()
                && route.via.iter().all(|other| via.contains(other))
        };
        let &route = plan.links[link]
            .routes
            .iter()
            .find(matches)
            .ok_or_else(|| breach(row, "via", "The link has no such route."))?;
        if !reroutes.insert((route, period)) {
            return Err(breach(row, "via", "This route and period are listed twice."));
        }
        design.reroutes[route][period] = row.number("circuits");
        Ok(())
    };
    let (install_rows, reroute_rows) = (tables.rows("installs"), tables.rows("reroutes"));
    let readings = install_rows.iter().map(read_install).chain(reroute_rows.iter().map(read_reroute));
    let violations = readings.filter_map(Result::err).collect();
    (design, violations)
}

pub fn tabulate(plan: &Expansion, design: &Design) -> Tables {
    let tables = [
        ("installs", installs as fn(_, _) -> _),
        ("reroutes", reroutes),
        ("loads", link_loads),
        ("spending", spending),
    ];
    tables.into_iter().map(|(name, table)| (name.to_owned(), table(plan, design))).collect()
}

/// Every slot of one link.
/// What the link's units can hold by the end of a period.
pub fn capacity(plan: &Expansion, design: &Design, link: usize, period: usize) -> f64 {
    let so_far = plan.link_slots(link).filter(|&slot| plan.locate(slot).2 <= period);
    let added = so_far
        .map(|slot| f64::from(design.installs[slot].units) * plan.systems[plan.locate(slot).1].capacity);
    plan.installed_capacity(link) + added.sum::<f64>()
}

/// The links that have a unit by the last period.
pub fn equipped_links(plan: &Expansion, design: &Design) -> impl Iterator<Item = usize> {
    (0..plan.links.len()).filter(|&link| capacity(plan, design, link, plan.years.len() - 1) > 0.0)
}

/// By period, before discounting.
pub fn paid(plan: &Expansion, design: &Design) -> Vec<f64> {
    let mut paid = vec![0.0; plan.years.len()];
    (0..plan.prices.len()).for_each(|slot| paid[plan.locate(slot).2] += cost(plan, design, slot));
    paid
}

fn installs(plan: &Expansion, design: &Design) -> Table {
    let mut table = Table::new(&["link", "system", "period", "units", "circuits", "cost", "present_value"]);
    let mut slots: Vec<usize> =
        (0..plan.prices.len()).filter(|&slot| design.installs[slot] != Install::default()).collect();
    slots.order_by_key(|&slot| plan.locate(slot).2);
    for slot in slots {
        let ((link, system, period), Install { units, circuits }) =
            (plan.locate(slot), design.installs[slot]);
        let (paid, worth) = (cost(plan, design, slot), present_value(plan, design, [slot]));
        table.push(row![
            &plan.links[link].id,
            &plan.systems[system].id,
            period + 1,
            units,
            circuits,
            paid,
            worth
        ]);
    }
    table
}

fn reroutes(plan: &Expansion, design: &Design) -> Table {
    let mut table = Table::new(&["link", "via", "period", "circuits"]);
    for (route, amounts) in plan.routes.iter().zip(&design.reroutes) {
        for (period, &circuits) in amounts.iter().enumerate().filter(|&(_, &circuits)| circuits > 0.0) {
            let via: Cell = route.via.iter().map(|&link| &plan.links[link].id).collect();
            table.push(row![&plan.links[route.link].id, via, period + 1, circuits]);
        }
    }
    table
}

fn link_loads(plan: &Expansion, design: &Design) -> Table {
    let mut table = Table::new(&["link", "capacity", "load", "present_value"]);
    for (link, loads) in loads(plan, design).into_iter().enumerate() {
        let capacities: Cell = plan.periods().map(|period| capacity(plan, design, link, period)).collect();
        let loads: Cell = loads.into_iter().map(|load| load.max(0.0)).collect();
        table.push(row![
            &plan.links[link].id,
            capacities,
            loads,
            present_value(plan, design, plan.link_slots(link))
        ]);
    }
    table
}

fn spending(plan: &Expansion, design: &Design) -> Table {
    let mut table = Table::new(&["period", "year", "cost", "present_value"]);
    for (period, paid) in paid(plan, design).into_iter().enumerate() {
        table.push(row![period + 1, plan.years[period], paid, paid * plan.discounts[period]]);
    }
    table
}
