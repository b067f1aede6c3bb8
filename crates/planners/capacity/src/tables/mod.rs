//! A design to and from the tables of a result.

mod holdings;
mod packed;
mod routes;

use trunkline_core::contract::{DesignInput, Record, Violation};
use trunkline_core::table::{Cell, Table, Tables};

use super::evaluate::Traffic;
use super::{Capacity, Design, Route, RouteSet};

/// Past either of these, a row for each route would make a result too large to save, and the routes are packed.
const MAX_DEMAND_PERIODS: usize = 500_000;
const MAX_FAILURE_ROUTINGS: usize = 2_000_000;

type Writer = fn(&Capacity, &Design) -> Table;

/// As far as it can be read, and what is wrong with the rest.
pub fn read_design(plan: &Capacity, tables: &DesignInput) -> (Design, Vec<Violation>) {
    let (mut violations, periods) = (Vec::new(), plan.periods);
    let empty = RouteSet { routes: Vec::new(), detours: vec![Vec::new(); plan.failures.len()] };
    let mut design = Design {
        holdings: holdings::read(plan, tables, &mut violations),
        common: Vec::new(),
        route_sets: vec![empty; plan.years.len() * periods],
        route_set_of: (0..plan.years.len())
            .map(|year| (year * periods..(year + 1) * periods).collect())
            .collect(),
    };
    let failures = routes::FailureNames::new(plan);
    routes::read(plan, tables, &failures, &mut design, &mut violations);
    packed::read(plan, tables, &failures, &mut design, &mut violations);
    routes::put_in_order(&mut design);
    (design, violations)
}

fn is_packed(plan: &Capacity) -> bool {
    let periods = plan.years.len() * plan.periods;
    periods * plan.demands.len() > MAX_DEMAND_PERIODS
        || periods * plan.failures.len() * plan.demands.len().max(plan.facilities.len())
            > MAX_FAILURE_ROUTINGS
}

/// For a result with packed routes: the last year's `requirements`, and its `routes` where a demand has a choice of ends.
pub fn omitted(plan: &Capacity, design: &Design) -> Tables {
    if !is_packed(plan) {
        return Tables::new();
    }
    let last = plan.years.len() - 1;
    let has_choice = |route: &Route| !plan.demands[route.demand].other_ends.is_empty();
    Tables::from([
        ("requirements".to_owned(), routes::requirements_from(plan, last)),
        ("routes".to_owned(), routes::some_routes(plan, Traffic::of_year(plan, design, last), has_choice)),
    ])
}

pub fn tabulate(plan: &Capacity, design: &Design) -> Tables {
    let is_packed = is_packed(plan);
    let has_orders = plan.has_catalogue || (plan.has_years() && !plan.modules.is_empty());
    let writers: [(&str, bool, Writer); 8] = [
        ("capacities", true, holdings::capacities),
        ("modules", has_orders, holdings::modules),
        ("ports", has_orders, holdings::ports),
        ("spending", plan.has_years(), holdings::spending_by_year),
        ("routes", !is_packed, routes::routes),
        ("detours", !is_packed && !plan.failures.is_empty(), routes::detours),
        ("packed_routes", is_packed, packed::write),
        ("requirements", !is_packed, |plan, _| routes::requirements_from(plan, 0)),
    ];
    let wanted = writers.into_iter().filter(|&(_, is_wanted, _)| is_wanted);
    wanted.map(|(name, _, write)| (name.to_owned(), write(plan, design))).collect()
}

/// A table that leaves out the columns which mean nothing in this plan.
struct Sheet {
    table: Table,
    is_shown: Vec<bool>,
}

impl Sheet {
    /// With years, `year` is shown.
    fn new(plan: &Capacity, columns: &[&str], hidden: &[(&str, bool)]) -> Self {
        let is_shown =
            |&column: &&str| !hidden.contains(&(column, true)) && (column != "year" || plan.has_years());
        let shown = Vec::from_iter(columns.iter().copied().filter(is_shown));
        Self { table: Table::new(&shown), is_shown: columns.iter().map(is_shown).collect() }
    }

    fn push(&mut self, cells: &[Cell]) {
        let shown = cells.iter().zip(&self.is_shown).filter(|&(_, &is_shown)| is_shown);
        self.table.push(shown.map(|(cell, _)| cell.clone()));
    }
}

/// The place of a row's year among the plan's. A row without one is of the first.
fn year_of(plan: &Capacity, row: &Record) -> Result<usize, Violation> {
    let Some(calendar) = row.optional_number("year") else { return Ok(0) };
    let place = plan.years.iter().position(|year| year.calendar == Some(calendar as u32));
    place.ok_or_else(|| format!("The plan has no year {calendar}."))
}

/// Once, however many rows have the same fault.
fn note(violations: &mut Vec<Violation>, violation: Violation) {
    if violations.last() != Some(&violation) {
        violations.push(violation);
    }
}
