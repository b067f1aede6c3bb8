//! The routes of a large design as text, at about a letter for each hop. `docs/planners/capacity.md` has the format.

use std::fmt::Write;

use trunkline_core::contract::{DesignInput, Violation};
use trunkline_core::graph::Graph;
use trunkline_core::table::{Cell, Table};

use super::note;
use super::routes::FailureNames;
use crate::{Capacity, Design, Route};

/// A row's text ends soon after this many letters, since a cell of a spreadsheet holds 32,767.
const LETTERS_PER_ROW: usize = 20_000;

pub fn write(plan: &Capacity, design: &Design) -> Table {
    let (graph, mut table) = (plan.graph(), Table::new(&["periods", "failed", "group", "routes"]));
    let mut add = |periods: &Cell, failure, routes: &[Route]| {
        let (mut text, mut last_demand) = (String::new(), 0);
        for (place, route) in routes.iter().enumerate() {
            write_route(plan, &graph, route, std::mem::replace(&mut last_demand, route.demand), &mut text);
            if text.len() > LETTERS_PER_ROW || place + 1 == routes.len() {
                let [failed, group] = FailureNames::cells(failure);
                table.push([periods.clone(), failed, group, text.trim_end().into()]);
                (text, last_demand) = (String::new(), 0);
            }
        }
    };
    add(&Cell::Empty, None, &design.common);
    for (index, set) in design.route_sets.iter().enumerate() {
        let users = (1..).zip(design.route_set_of.iter().flatten()).filter(|&(_, &own)| own == index);
        let periods: Cell = users.map(|(period, _): (usize, _)| period).collect();
        if !periods.items().is_empty() {
            add(&periods, None, &set.routes);
            plan.failures
                .iter()
                .zip(&set.detours)
                .for_each(|(failure, routes)| add(&periods, Some(failure), routes));
        }
    }
    table
}

/// Such as `3:01(12)2*0.25`.
fn write_route(plan: &Capacity, graph: &Graph, route: &Route, last_demand: usize, text: &mut String) {
    _ = write!(text, "{}:", route.demand - last_demand);
    let mut at = plan.demands[route.demand].ends[0];
    for &facility in &route.facilities {
        let mut hops = graph.hops_from(at).iter().enumerate();
        let (place, hop) = hops.find(|(_, hop)| hop.edge == facility).expect("a valid route has no break");
        _ = if place < 10 { write!(text, "{place}") } else { write!(text, "({place})") };
        at = hop.node;
    }
    // Without the digits that only rounding has made.
    let share = Some((route.share * 1e6).round() / 1e6).filter(|short| (short - route.share).abs() < 1e-13);
    _ = if share == Some(1.0) {
        write!(text, " ")
    } else {
        write!(text, "*{} ", share.unwrap_or(route.share))
    };
}

pub fn read(
    plan: &Capacity,
    tables: &DesignInput,
    failures: &FailureNames,
    design: &mut Design,
    violations: &mut Vec<Violation>,
) {
    let graph = plan.graph();
    for row in tables.rows("packed_routes") {
        let periods = row.optional_numbers("periods").unwrap_or_default();
        let periods = Vec::from_iter(periods.into_iter().map(|period| period as usize - 1));
        let (failure, mut demand) = (failures.find(&row), 0);
        let routes =
            row.text("routes").split_whitespace().map(|text| read_route(plan, &graph, text, &mut demand));
        let routes = routes.collect::<Option<Vec<_>>>();
        let Some(routes) = routes.filter(|_| periods.iter().all(|&period| period < design.route_sets.len()))
        else {
            note(
                violations,
                "The packed routes are not those of this plan's demands and facilities.".to_owned(),
            );
            continue;
        };
        for &period in &periods {
            design.route_set_of[period / plan.periods][period % plan.periods] = periods[0];
        }
        match (periods.first(), failure) {
            (Some(&set), Some(failure)) => design.route_sets[set].detours[failure].extend(routes),
            _ if row.is_given("failed") || row.is_given("group") => {}
            (Some(&set), None) => design.route_sets[set].routes.extend(routes),
            (None, _) => design.common.extend(routes),
        }
    }
}

fn read_route(plan: &Capacity, graph: &Graph, text: &str, demand: &mut usize) -> Option<Route> {
    let (step, rest) = text.split_once(':')?;
    let (mut hops, share) = rest.split_once('*').unwrap_or((rest, "1"));
    *demand = demand.checked_add(step.parse().ok()?)?;
    let (mut at, mut facilities) = (plan.demands.get(*demand)?.ends[0], Vec::new());
    while !hops.is_empty() {
        let place;
        (place, hops) =
            hops.strip_prefix('(').map_or_else(|| hops.split_at_checked(1), |long| long.split_once(')'))?;
        let hop = graph.hops_from(at).get(place.parse::<usize>().ok()?)?;
        facilities.push(hop.edge);
        at = hop.node;
    }
    let share = share.parse().ok().filter(|share: &f64| share.is_finite() && *share >= 0.0)?;
    Some(Route { demand: *demand, share, facilities })
}
