//! The tables with a row for each route.

use std::collections::{HashMap, HashSet};

use trunkline_core::contract::{DesignInput, Id, Record, Violation};
use trunkline_core::table::{Cell, Table, row};
use trunkline_run::order::Order;

use super::{Sheet, note, year_of};
use crate::evaluate::Traffic;
use crate::input::ends;
use crate::{Capacity, Demand, Design, Failure, Route, peak, unordered};

const ROUTE_COLUMNS: [&str; 7] = ["year", "period", "from", "to", "demand", "circuits", "facilities"];

/// The plan's failures, by the cells `failed` and `group`.
pub struct FailureNames(HashMap<(bool, Id), usize>);

impl FailureNames {
    pub fn new(plan: &Capacity) -> Self {
        Self(plan.failures.iter().map(|failure| (failure.is_group, failure.name.clone())).zip(0..).collect())
    }

    pub fn find(&self, row: &Record) -> Option<usize> {
        let name = |column| row.names(column).pop().flatten();
        let key = name("failed").map(|id| (false, id)).or_else(|| Some((true, name("group")?)))?;
        self.0.get(&key).copied()
    }

    pub fn cells(failure: Option<&Failure>) -> [Cell; 2] {
        [false, true].map(|is_group| {
            failure.filter(|failure| failure.is_group == is_group).map(|failure| &failure.name).into()
        })
    }
}

fn key(plan: &Capacity, ends: [usize; 2]) -> [usize; 2] {
    if plan.is_duplex { ends } else { unordered(ends) }
}

/// By demand: its number among those between the same nodes, from 1.
fn numbers(plan: &Capacity) -> Vec<usize> {
    let mut counts = HashMap::new();
    let number =
        |demand: &Demand| *counts.entry(key(plan, demand.ends)).and_modify(|count| *count += 1).or_insert(1);
    plan.demands.iter().map(number).collect()
}

pub fn read(
    plan: &Capacity,
    tables: &DesignInput,
    failures: &FailureNames,
    design: &mut Design,
    violations: &mut Vec<Violation>,
) {
    let keys =
        plan.demands.iter().zip(numbers(plan)).map(|(demand, number)| (key(plan, demand.ends), number));
    let (demands, mut seen): (HashMap<_, _>, _) = (keys.zip(0..).collect(), HashSet::new());
    let mut read_row = |row: &Record, failure: Option<usize>| {
        let (ends, year, period) = (ends(row), year_of(plan, row)?, row.count("period") as usize - 1);
        let breach = |what: &str, rest: &str| {
            format!("In {}, {what} from {}{rest}.", plan.name_time(year, period), plan.name_ends(ends))
        };
        let index =
            demands.get(&(key(plan, ends), row.count("demand") as usize)).filter(|_| period < plan.periods);
        let index: usize = *index.ok_or_else(|| breach("there is no demand", ""))?;
        let (demand, mut facilities) =
            (&plan.demands[index], row.optional_references("facilities").unwrap_or_default());
        if ends != demand.ends {
            facilities.reverse();
        }
        let is_new = seen.insert((year, period, failure, index, facilities.clone()));
        let (wanted, set) = (
            demand.circuits[period] * plan.years[year].growth,
            &mut design.route_sets[year * plan.periods + period],
        );
        if wanted > 0.0 {
            let routes = failure.map_or(&mut set.routes, |failure| &mut set.detours[failure]);
            routes.push(Route { demand: index, share: row.number("circuits") / wanted, facilities });
        }
        if is_new { Ok(()) } else { Err(breach("a route", " is repeated")) }
    };
    let usual = tables.rows("routes").into_iter().map(|row| (row, None));
    // Detours for failures that the plan need not survive are of no account.
    let detours =
        tables.rows("detours").into_iter().filter_map(|row| Some((row, Some(failures.find(&row)?))));
    for (row, failure) in usual.chain(detours) {
        read_row(&row, failure).unwrap_or_else(|violation| note(violations, violation));
    }
}

pub fn put_in_order(design: &mut Design) {
    let lists = design.route_sets.iter_mut().flat_map(|set| set.detours.iter_mut().chain([&mut set.routes]));
    lists.chain([&mut design.common]).for_each(|routes| routes.order_by_key(|route| route.demand));
}

/// The column `demand` is only shown where it tells demands apart.
fn sheet(plan: &Capacity, columns: &[&str], numbers: &[usize]) -> Sheet {
    Sheet::new(plan, columns, &[("demand", numbers.iter().all(|&number| number == 1))])
}

pub fn routes(plan: &Capacity, design: &Design) -> Table {
    some_routes(plan, Traffic::of_all(plan, design), |_| true)
}

pub fn some_routes<'a>(
    plan: &Capacity,
    times: impl Iterator<Item = Traffic<'a>>,
    is_listed: impl Fn(&Route) -> bool,
) -> Table {
    let numbers = numbers(plan);
    let mut sheet = sheet(plan, &ROUTE_COLUMNS, &numbers);
    for traffic in times {
        traffic
            .routes
            .iter()
            .filter(|route| is_listed(route))
            .for_each(|route| sheet.push(&route_cells(plan, &traffic, route, &numbers)));
    }
    sheet.table
}

pub fn detours(plan: &Capacity, design: &Design) -> Table {
    let (numbers, all) = (numbers(plan), Vec::from_iter(Traffic::of_all(plan, design)));
    let mut sheet = sheet(plan, &[&["failed", "group"], &ROUTE_COLUMNS[..]].concat(), &numbers);
    for (index, failure) in plan.failures.iter().enumerate() {
        for traffic in &all {
            for detour in traffic.detours_in(index).flatten() {
                sheet.push(
                    &[&FailureNames::cells(Some(failure)), &route_cells(plan, traffic, detour, &numbers)[..]]
                        .concat(),
                );
            }
        }
    }
    sheet.table
}

fn route_cells(plan: &Capacity, traffic: &Traffic, route: &Route, numbers: &[usize]) -> [Cell; 7] {
    let ([from, to], year) =
        (plan.demands[route.demand].ends.map(|end| &plan.nodes[end]), plan.years[traffic.year].calendar);
    let facilities: Cell = route.facilities.iter().map(|&index| &plan.facilities[index].id).collect();
    row![year, traffic.period + 1, from, to, numbers[route.demand], traffic.carried_by(route), facilities]
}

pub fn requirements_from(plan: &Capacity, first_year: usize) -> Table {
    let numbers = numbers(plan);
    let mut sheet = sheet(plan, &["year", "from", "to", "demand", "peak", "circuits"], &numbers);
    for year in &plan.years[first_year..] {
        for (demand, &number) in plan.demands.iter().zip(&numbers) {
            let [from, to] = demand.ends.map(|end| &plan.nodes[end]);
            let circuits = Vec::from_iter(demand.circuits.iter().map(|circuits| circuits * year.growth));
            sheet.push(&row![year.calendar, from, to, number, peak(&circuits), circuits]);
        }
    }
    sheet.table
}
