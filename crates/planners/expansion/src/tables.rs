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
    let mut read_install = |row: &Record, column, link, system| {
        let slot = plan.slot(link, system, period_of(row)?);
        if !slots.insert(slot) {
            let kind = if column == "link" { "system" } else { "switch" };
            return Err(breach(row, column, &format!("This {column}, {kind} and period are listed twice.")));
        }
        design.installs[slot] = Install { units: row.count("units"), circuits: row.number("circuits") };
        Ok(())
    };
    let mut readings = Vec::new();
    for row in &tables.rows("installs") {
        readings.push(read_install(row, "link", row.reference("link"), row.reference("system")));
    }
    for row in &tables.rows("switching") {
        readings.push(match plan.tandem_at(row.reference("node")) {
            Some(tandem) => {
                read_install(row, "node", tandem, plan.switches().start + row.reference("switch"))
            }
            None => Err(breach(row, "node", "This node has no tandem.")),
        });
    }
    let read_reroute = |row: &Record| {
        let (link, period, via) =
            (row.reference("link"), period_of(row)?, row.optional_references("via").unwrap_or_default());
        let matches = |&&index: &&usize| {
            let route = &plan.routes[index];
            route.link == link
                && route.hops == via.len()
                && route.final_links().iter().all(|other| via.contains(other))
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
    readings.extend(tables.rows("reroutes").iter().map(read_reroute));
    (design, readings.into_iter().filter_map(Result::err).collect())
}

pub fn tabulate(plan: &Expansion, design: &Design) -> Tables {
    let mut tables = vec![("installs", additions(plan, design, false)), ("reroutes", reroutes(plan, design))];
    tables.extend((!plan.tandems().is_empty()).then(|| ("switching", additions(plan, design, true))));
    tables.extend([("loads", link_loads(plan, design)), ("spending", spending(plan, design))]);
    tables.into_iter().map(|(name, table)| (name.to_owned(), table)).collect()
}

/// What the link's units can hold by the end of a period.
pub fn capacity(plan: &Expansion, design: &Design, link: usize, period: usize) -> f64 {
    let so_far = plan.link_slots(link).filter(|&slot| plan.locate(slot).2 <= period);
    let added = so_far
        .map(|slot| f64::from(design.installs[slot].units) * plan.systems[plan.locate(slot).1].capacity);
    plan.installed_capacity(link) + added.sum::<f64>()
}

/// Whether a link or a tandem has a unit by the last period.
pub fn is_equipped(plan: &Expansion, design: &Design, link: usize) -> bool {
    capacity(plan, design, link, plan.years.len() - 1) > 0.0
}

pub fn equipped_links(plan: &Expansion, design: &Design) -> impl Iterator<Item = usize> {
    (0..plan.link_count).filter(|&link| is_equipped(plan, design, link))
}

/// By period, before discounting.
pub fn paid(plan: &Expansion, design: &Design) -> Vec<f64> {
    let mut paid = vec![0.0; plan.years.len()];
    (0..plan.prices.len()).for_each(|slot| paid[plan.locate(slot).2] += cost(plan, design, slot));
    paid
}

/// On the links, or at the tandems.
fn additions(plan: &Expansion, design: &Design, at_tandems: bool) -> Table {
    let [place, kind] = if at_tandems { ["node", "switch"] } else { ["link", "system"] };
    let mut table = Table::new(&[place, kind, "period", "units", "circuits", "cost", "present_value"]);
    let is_listed = |&slot: &usize| {
        design.installs[slot] != Install::default()
            && plan.tandems().contains(&plan.locate(slot).0) == at_tandems
    };
    let mut slots: Vec<usize> = (0..plan.prices.len()).filter(is_listed).collect();
    slots.order_by_key(|&slot| plan.locate(slot).2);
    for slot in slots {
        let ((link, system, period), Install { units, circuits }) =
            (plan.locate(slot), design.installs[slot]);
        let (paid, worth) = (cost(plan, design, slot), present_value(plan, design, [slot]));
        table.push(row![
            if at_tandems { &plan.node_ids[plan.links[link].ends[0]] } else { &plan.links[link].id },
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
            let via: Cell = route.final_links().iter().map(|&link| &plan.links[link].id).collect();
            table.push(row![&plan.links[route.link].id, via, period + 1, circuits]);
        }
    }
    table
}

fn link_loads(plan: &Expansion, design: &Design) -> Table {
    let mut table = Table::new(&["link", "capacity", "load", "present_value"]);
    for (link, loads) in loads(plan, design).into_iter().enumerate().take(plan.link_count) {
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
