//! A design as result tables and figures, and back.

use trunkline_core::contract::{DesignInput, Figures, Record, Violation};
use trunkline_core::table::{Table, Tables, row};
use trunkline_run::order::Order;

use super::evaluate::{Bill, homing_cost, loads_and_rooms, trunks_cost};
use super::{Access, Design, Homing, Trunks};

/// A row of `hubs` or `homings` is of the facility that has the size of the settings' one.
pub fn read_design(plan: &Access, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
    let id = |site: usize| &plan.sites[site].id;
    let (mut homings, mut trunks, mut violations) = (Vec::new(), Vec::new(), Vec::new());
    for (table, leg, column) in
        [("hubs", 1, "ds3"), ("trunks", 1, "count"), ("homings", 0, "ds1"), ("lines", 0, "count")]
    {
        let facilities = [&plan.lines, &plan.trunks][leg];
        let facility = |row: &Record| match column {
            "count" => facilities
                .iter()
                .position(|facility| facility.row == row.optional_reference("facility"))
                .ok_or_else(|| row.problem("facility", "It belongs to the other leg.")),
            _ => facilities
                .iter()
                .position(|facility| facility.circuits == plan.usual_circuits[leg])
                .ok_or_else(|| row.problem(column, "The catalogue has no facility of this size.")),
        };
        for row in &tables.rows(table) {
            let (hub, count) = (row.reference("hub"), row.count(column));
            match facility(row) {
                Err(problem) => violations.push(problem.to_string()),
                Ok(line) if leg == 0 => {
                    homings.push(Homing { site: row.reference("site"), hub, line, ds1: count })
                }
                Ok(trunk) => {
                    let stated = (table == "trunks").then(|| row.optional_number("multiplexers")).flatten();
                    trunks.push(Trunks {
                        hub,
                        trunk,
                        leased: count,
                        multiplexers: stated.map_or(count, |stated| stated as u32),
                    });
                }
            }
        }
    }
    homings.order_by(Ord::cmp);
    trunks.order_by(|a, b| (a.hub, a.trunk).cmp(&(b.hub, b.trunk)));
    for pair in trunks.windows(2).filter(|pair| (pair[0].hub, pair[0].trunk) == (pair[1].hub, pair[1].trunk))
    {
        let of = if plan.trunks.len() > 1 {
            format!(" with {}", plan.trunks[pair[0].trunk].id)
        } else {
            String::new()
        };
        violations.push(format!("Hub {} is listed more than once{of}.", id(pair[0].hub)));
    }
    for pair in homings.windows(2).filter(|pair| pair[0] == Homing { ds1: pair[0].ds1, ..pair[1] }) {
        let Homing { site, hub, line, .. } = pair[0];
        violations.push(format!(
            "The {}s from {} to {} are listed more than once.",
            plan.lines[line].id,
            id(site),
            id(hub)
        ));
    }
    homings.retain(|homing| homing.ds1 > 0);
    trunks.retain(|trunks| trunks.leased.max(trunks.multiplexers) > 0);
    if violations.is_empty() {
        Ok(Design { sites: plan.sites.len(), homings, trunks })
    } else {
        Err(violations)
    }
}

pub fn tabulate(plan: &Access, design: &Design) -> Tables {
    let id = |site: usize| &plan.sites[site].id;
    let length = |a, b| plan.ends(a, b).map(|(a, b)| plan.ruler.length(a, b));
    let ([has_lines, has_trunks], loads, counts) =
        (plan.catalogued(), loads_and_rooms(plan, design), design.ds1_by_hub());
    let mut hubs = match has_trunks {
        true => {
            ("trunks", Table::new(&["hub", "facility", "count", "multiplexers", "fill", "length", "cost"]))
        }
        false => ("hubs", Table::new(&["hub", "ds3", "ds1", "fill", "length", "cost"])),
    };
    for trunks @ &Trunks { hub, trunk, leased, multiplexers } in &design.trunks {
        let fill = loads[hub][0] as f64 / loads[hub][1].max(1) as f64;
        let (length, cost) = (length(hub, plan.pop), trunks_cost(plan, trunks));
        match has_trunks {
            true => {
                hubs.1.push(row![id(hub), &plan.trunks[trunk].id, leased, multiplexers, fill, length, cost])
            }
            false => hubs.1.push(row![id(hub), leased, counts[hub] as f64, fill, length, cost]),
        }
    }
    let mut homings = match has_lines {
        true => ("lines", Table::new(&["site", "hub", "facility", "count", "length", "cost"])),
        false => ("homings", Table::new(&["site", "hub", "ds1", "length", "cost"])),
    };
    for homing @ &Homing { site, hub, line, ds1 } in &design.homings {
        let (length, cost) = (length(site, hub), homing_cost(plan, homing));
        match has_lines {
            true => homings.1.push(row![id(site), id(hub), &plan.lines[line].id, ds1, length, cost]),
            false => homings.1.push(row![id(site), id(hub), ds1, length, cost]),
        }
    }
    let (size, each) = if has_lines { ("circuits", 1) } else { ("ds1", plan.lines[0].circuits) };
    let mut offices = Table::new(&["site", size, "minutes", "direct_share", "tandem_cost", "overflow"]);
    for (site, office) in Bill::new(plan, design).offices.into_iter().enumerate() {
        if office.minutes > 0.0 {
            let (size, direct) =
                (office.circuits as f64 / f64::from(each), 1.0 - office.tandem_minutes / office.minutes);
            offices.push(row![id(site), size, office.minutes, direct, office.tandem_cost, office.overflow]);
        }
    }
    let tables = [hubs, homings, ("offices", offices)];
    tables.into_iter().map(|(name, table)| (name.to_owned(), table)).collect()
}

pub fn figures(plan: &Access, design: &Design) -> Figures {
    let bill = Bill::new(plan, design);
    let minutes: f64 = bill.offices.iter().map(|office| office.minutes).sum();
    let tandem_minutes: f64 = bill.offices.iter().map(|office| office.tandem_minutes).sum();
    let [has_lines, has_trunks] = plan.catalogued();
    let figures = [
        ("cents_per_minute", 100.0 * bill.total() / minutes),
        ("direct_share", 1.0 - tandem_minutes / minutes),
        ("hubs", design.hubs().count() as f64),
        (if has_lines { "line_cost" } else { "ds1_cost" }, bill.ds1),
        (if has_trunks { "trunk_cost" } else { "ds3_cost" }, bill.ds3),
        ("tandem_cost", bill.tandem),
    ];
    figures.into_iter().filter(|(_, value)| value.is_finite()).collect()
}
