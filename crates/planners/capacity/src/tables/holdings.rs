//! The tables of what is held, ordered and spent.

use std::collections::BTreeMap;

use trunkline_core::contract::{DesignInput, Violation};
use trunkline_core::table::{Table, row};

use super::{Sheet, note, year_of};
use crate::evaluate::{Traffic, spending};
use crate::summary::{Costs, full_in, worst_loads};
use crate::{Capacity, Design, Holding, NEW, TIERS};

/// A year without a row for a facility holds what the year before did.
pub fn read(plan: &Capacity, tables: &DesignInput, violations: &mut Vec<Violation>) -> Vec<Vec<Holding>> {
    let mut stated = vec![vec![None; plan.facilities.len()]; plan.years.len()];
    for row in tables.rows("capacities") {
        let (facility, tiers) = (row.reference("facility"), TIERS.map(|tier| row.number(tier)));
        match year_of(plan, &row).map(|year| stated[year][facility].replace(tiers)) {
            Ok(None) => {}
            Ok(Some(_)) => violations
                .push(format!("{} has more than one row of capacities.", plan.facilities[facility].id)),
            Err(violation) => note(violations, violation),
        }
    }
    let mut holdings = vec![Vec::from_iter(plan.facilities.iter().map(Holding::empty)); plan.years.len()];
    if plan.has_catalogue {
        read_orders(plan, tables, &mut holdings, violations);
    }
    for (index, facility) in plan.facilities.iter().enumerate() {
        let mut tiers = [0.0; 3];
        for (holdings, stated) in holdings.iter_mut().zip(&stated) {
            tiers = stated[index].unwrap_or(tiers);
            let Holding { tiers: held, modules } = &mut holdings[index];
            *held = tiers;
            let offers = facility.offers.iter().flatten().zip(modules);
            if plan.has_catalogue {
                held[NEW] = held[NEW].max(offers.map(|(offer, count)| offer.capacity * *count).sum());
            } else {
                offers.for_each(|(offer, count)| *count = held[NEW] / offer.capacity);
            }
        }
    }
    holdings
}

fn read_orders(
    plan: &Capacity,
    tables: &DesignInput,
    holdings: &mut [Vec<Holding>],
    violations: &mut Vec<Violation>,
) {
    for row in tables.rows("modules") {
        let (index, name) =
            (row.reference("facility"), row.names("module").pop().flatten().unwrap_or_default());
        let facility = &plan.facilities[index];
        let offer = facility.offers.iter().flatten().position(|offer| plan.modules[offer.module] == name);
        let offer = offer.ok_or_else(|| format!("{} cannot have the module {name}.", facility.id));
        match offer.and_then(|offer| Ok((offer, year_of(plan, &row)?))) {
            Ok((offer, year)) => {
                holdings[year..]
                    .iter_mut()
                    .for_each(|later| later[index].modules[offer] += row.number("count"));
            }
            Err(violation) => note(violations, violation),
        }
    }
}

pub fn capacities(plan: &Capacity, design: &Design) -> Table {
    let columns =
        ["facility", "year", "owned", "joint", "new", "from", "to", "cost", "utilisation", "full_in", "load"];
    let mut sheet = Sheet::new(plan, &columns, &[("full_in", !plan.has_years())]);
    for (year, terms) in plan.years.iter().enumerate() {
        let loads = Vec::from_iter(Traffic::of_year(plan, design, year).map(|traffic| traffic.loads));
        let worst = plan.has_years().then(|| worst_loads(plan, design, year));
        for (index, (facility, Holding { tiers, .. })) in
            plan.facilities.iter().zip(&design.holdings[year]).enumerate()
        {
            let total: f64 = tiers.iter().sum();
            if total > 0.0 {
                let ([from, to], [owned, joint, new]) = (facility.ends.map(|end| &plan.nodes[end]), *tiers);
                let cost = terms.value * spending(plan, design, year, index).total();
                let load = Vec::from_iter(loads.iter().map(|loads| loads[index].needs(plan)));
                let utilisation = load.iter().sum::<f64>() / (total * plan.periods as f64);
                let full = worst.as_ref().and_then(|worst| full_in(plan, design, year, index, worst[index]));
                sheet.push(&row![
                    &facility.id,
                    terms.calendar,
                    owned,
                    joint,
                    new,
                    from,
                    to,
                    cost,
                    utilisation,
                    full,
                    load
                ]);
            }
        }
    }
    sheet.table
}

pub fn modules(plan: &Capacity, design: &Design) -> Table {
    let mut sheet =
        Sheet::new(plan, &["facility", "year", "module", "count", "from", "to", "capacity", "cost"], &[]);
    for (year, terms) in plan.years.iter().enumerate() {
        for (index, facility) in plan.facilities.iter().enumerate() {
            let (spent, [from, to]) =
                (spending(plan, design, year, index), facility.ends.map(|end| &plan.nodes[end]));
            for (place, offer) in facility.offers.iter().flatten().enumerate() {
                let count = spent.added.modules[place].round();
                let (name, capacity) = (&plan.modules[offer.module], count * offer.capacity);
                let cost = spent.modules[place] + spent.ports[place] + capacity * facility.tiers[NEW].price;
                if count > 0.0 {
                    sheet.push(&row![
                        &facility.id,
                        terms.calendar,
                        name,
                        count,
                        from,
                        to,
                        capacity,
                        terms.prices * cost
                    ]);
                }
            }
        }
    }
    sheet.table
}

/// By size, since a catalogue may name the same size differently on each facility.
pub fn ports(plan: &Capacity, design: &Design) -> Table {
    let mut sums = BTreeMap::<_, [f64; 2]>::new();
    for (year, terms) in plan.years.iter().enumerate() {
        for (index, facility) in plan.facilities.iter().enumerate() {
            let added = spending(plan, design, year, index).added.modules;
            for (offer, count) in
                facility.offers.iter().flatten().zip(added).filter(|&(_, count)| count > 0.5)
            {
                for node in facility.ends {
                    let [ports, cost] = sums.entry((node, year, offer.capacity.to_bits())).or_default();
                    *ports += count.round();
                    *cost += terms.prices * count * offer.port_cost;
                }
            }
        }
    }
    let mut sheet = Sheet::new(plan, &["node", "year", "capacity", "ports", "cost"], &[]);
    for ((node, year, capacity), [ports, cost]) in sums {
        sheet.push(&row![
            &plan.nodes[node],
            plan.years[year].calendar,
            f64::from_bits(capacity),
            ports,
            cost
        ]);
    }
    sheet.table
}

pub fn spending_by_year(plan: &Capacity, design: &Design) -> Table {
    let mut table = Table::new(&["year", "capacity", "ports", "fixed", "routing", "spent", "present_value"]);
    for (year, terms) in plan.years.iter().enumerate() {
        let costs = Costs::of_year(plan, design, year);
        let parts = [costs.tiers.iter().sum(), costs.ports, costs.fixed, costs.routing, costs.total()];
        let [capacity, ports, fixed, routing, spent] = parts.map(|cost| terms.prices * cost);
        table.push(row![terms.calendar, capacity, ports, fixed, routing, spent, terms.value * costs.total()]);
    }
    table
}
