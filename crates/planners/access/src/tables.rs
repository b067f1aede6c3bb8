//! A design as result tables and figures, and back.

use std::collections::BTreeSet;

use trunkline_core::contract::{DesignInput, Figures, Violation};
use trunkline_core::table::{Table, Tables, row};

use super::evaluate::{Bill, homing_cost, hub_cost};
use super::{Access, Design, Homing};

pub fn read_design(plan: &Access, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
    let id = |site: usize| &plan.sites[site].id;
    let (mut ds3, mut homings, mut repeats) = (vec![None; plan.sites.len()], Vec::new(), Vec::new());
    for row in tables.rows("hubs") {
        let hub = row.reference("hub");
        if ds3[hub].replace(row.count("ds3")).is_some() {
            repeats.push(format!("Hub {} is listed more than once.", id(hub)));
        }
    }
    let mut pairs = BTreeSet::new();
    for row in tables.rows("homings") {
        let (site, hub) = (row.reference("site"), row.reference("hub"));
        if !pairs.insert((site, hub)) {
            repeats.push(format!("The DS1s from {} to {} are listed more than once.", id(site), id(hub)));
        }
        homings.push(Homing { site, hub, ds1: row.count("ds1") });
    }
    let ds3 = ds3.into_iter().map(Option::unwrap_or_default).collect();
    if repeats.is_empty() { Ok(Design::new(homings, ds3)) } else { Err(repeats) }
}

pub fn tabulate(plan: &Access, design: &Design) -> Tables {
    let id = |site: usize| &plan.sites[site].id;
    let length = |a, b| plan.ends(a, b).map(|(a, b)| plan.ruler.length(a, b));
    let loads = design.ds1_by_hub();
    let mut hubs = Table::new(&["hub", "ds3", "ds1", "fill", "length", "cost"]);
    for hub in design.hubs() {
        let (ds3, ds1) = (design.ds3[hub], loads[hub] as f64);
        let fill = ds1 / (f64::from(ds3) * f64::from(plan.ds1_per_ds3));
        hubs.push(row![id(hub), ds3, ds1, fill, length(hub, plan.pop), hub_cost(plan, hub, ds3)]);
    }
    let mut homings = Table::new(&["site", "hub", "ds1", "length", "cost"]);
    for homing @ &Homing { site, hub, ds1 } in &design.homings {
        homings.push(row![id(site), id(hub), ds1, length(site, hub), homing_cost(plan, homing)]);
    }
    let mut offices = Table::new(&["site", "ds1", "minutes", "direct_share", "tandem_cost", "overflow"]);
    for (site, office) in Bill::new(plan, design).offices.into_iter().enumerate() {
        if office.minutes > 0.0 {
            let (ds1, direct) = (office.ds1 as f64, 1.0 - office.tandem_minutes / office.minutes);
            offices.push(row![id(site), ds1, office.minutes, direct, office.tandem_cost, office.overflow]);
        }
    }
    let tables = [("hubs", hubs), ("homings", homings), ("offices", offices)];
    tables.into_iter().map(|(name, table)| (name.to_owned(), table)).collect()
}

pub fn figures(plan: &Access, design: &Design) -> Figures {
    let bill = Bill::new(plan, design);
    let minutes: f64 = bill.offices.iter().map(|office| office.minutes).sum();
    let tandem_minutes: f64 = bill.offices.iter().map(|office| office.tandem_minutes).sum();
    let figures = [
        ("cents_per_minute", 100.0 * bill.total() / minutes),
        ("direct_share", 1.0 - tandem_minutes / minutes),
        ("hubs", design.hubs().count() as f64),
        ("ds1_cost", bill.ds1),
        ("ds3_cost", bill.ds3),
        ("tandem_cost", bill.tandem),
    ];
    figures.into_iter().filter(|(_, value)| value.is_finite()).collect()
}
