//! A design to and from the tables of a result.

use trunkline_core::contract::{DesignInput, Violation};
use trunkline_core::table::{Table, Tables, row};
use trunkline_run::order::Order;

use super::evaluate::Account;
use super::{Design, Region, Rehoming, peak};

pub fn read_offices(tables: &DesignInput) -> Vec<usize> {
    let mut offices: Vec<_> = tables.rows("rehomed").iter().map(|row| row.reference("office")).collect();
    offices.sort_unstable();
    offices
}

pub fn read_design(plan: &Rehoming, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
    let offices = read_offices(tables);
    let repeats = offices.chunk_by(|a, b| a == b).filter(|rows| rows.len() > 1);
    let mut violations: Vec<_> = repeats
        .map(|rows| format!("Office {} is listed more than once.", plan.offices[rows[0]].id))
        .collect();
    let candidate = match tables.rows("new_pop").as_slice() {
        [] if plan.candidates.len() == 1 => Some(0),
        [row] => (plan.candidates.iter())
            .position(|candidate| candidate.pop.as_ref().is_some_and(|pop| pop.row == row.reference("pop"))),
        _ => None,
    };
    match candidate {
        Some(candidate) if violations.is_empty() => {
            return Ok(Design { chosen: Region { candidate, offices }, rivals: Vec::new() });
        }
        Some(_) => {}
        None => violations.push("The table new_pop must name exactly one of the candidates.".to_owned()),
    }
    Err(violations)
}

pub fn tabulate(plan: &Rehoming, design: &Design) -> Tables {
    let candidate = &plan.candidates[design.chosen.candidate];
    let mut rehomed = Table::new(&["office", "saving", "peak", "load"]);
    for &index in &design.chosen.offices {
        let office = &plan.offices[index];
        rehomed.push(row![&office.id, candidate.savings[index], peak(&office.load), office.load.clone()]);
    }
    let mut tables = Tables::from([("rehomed".to_owned(), rehomed)]);
    if let Some(pop) = &candidate.pop {
        let mut new_pop = Table::new(&["pop"]);
        new_pop.push(row![&pop.id]);
        tables.insert("new_pop".to_owned(), new_pop);
    }
    tables.insert("ranking".to_owned(), ranking(plan, design));
    tables
}

fn ranking(plan: &Rehoming, design: &Design) -> Table {
    let regions = std::iter::once(&design.chosen).chain(&design.rivals);
    let mut ranked: Vec<_> = regions.map(|region| (region, Account::new(plan, region))).collect();
    ranked.order_by(|(_, a), (_, b)| b.net_saving().total_cmp(&a.net_saving()));
    let mut table = Table::new(&[
        "rank",
        "pop",
        "net_saving",
        "offices",
        "savings",
        "facility_cost",
        "technology",
        "trunks",
        "miles",
    ]);
    for (region, account) in ranked {
        let candidate = &plan.candidates[region.candidate];
        table.push(row![
            table.len() + 1,
            candidate.pop.as_ref().map(|pop| &pop.id),
            account.net_saving(),
            region.offices.len(),
            account.savings + 0.0,
            account.facility_cost,
            account.technology.map(|kind| &kind.id),
            account.trunks + 0.0,
            candidate.miles,
        ]);
    }
    table
}
