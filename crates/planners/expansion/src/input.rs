//! Reads a checked plan, and applies the rules that span several cells.

use std::cell::OnceCell;

use trunkline_core::contract::{Input, Problem, Record, over_limit};
use trunkline_core::graph::{Graph, ShortestPaths};
use trunkline_run::order::Order;

use super::{Expansion, Install, Link, Prices, Route, Supply, System, installed};

/// Links × systems × periods. The model has two variables for each.
const MAX_SLOTS: usize = 200_000;
/// More units on one link than this are past what whole numbers and the solver's tolerances can tell apart.
pub const MAX_UNITS: f64 = 1e6;

pub fn read(input: &Input) -> Result<Expansion, Vec<Problem>> {
    let settings = input.settings();
    let years = settings.numbers("years");
    if years.is_empty() || !years.is_sorted_by(|earlier, later| earlier < later) {
        return Err(vec![
            settings.problem("years", "Give at least one year, and each later than the one before."),
        ]);
    }
    let (link_rows, system_rows) = (input.rows("links"), input.rows("systems"));
    let slots = link_rows.len().saturating_mul(system_rows.len()).saturating_mul(years.len());
    if slots > MAX_SLOTS {
        let remedy = "Use fewer periods or systems, or plan each region by itself.";
        let message = over_limit(slots, "links × systems × periods", MAX_SLOTS, remedy);
        return Err(vec![Problem::in_table("links", message)]);
    }

    let mut problems = Vec::new();
    let link = |row| read_link(row, years.len(), system_rows.len(), input.growth(), &mut problems);
    let links = link_rows.iter().map(link).collect();
    let systems = system_rows.iter().map(|row| read_system(row, years.len(), &mut problems)).collect();
    let mut plan = Expansion {
        node_count: input.rows("nodes").len(),
        links,
        systems,
        routes: Vec::new(),
        has_automatic_routes: input.rows("alternates").is_empty(),
        discounts: years.iter().map(|&year| libm::pow(1.0 + settings.number("interest"), -year)).collect(),
        years,
        prices: Vec::new(),
        max_route_length: settings.optional_number("max_route_length").map(|length| length as usize),
        standalone_costs: OnceCell::new(),
    };
    check_systems(&plan, &system_rows, &mut problems);
    installed::read(&mut plan, input, &mut problems);
    plan.prices = list_prices(&plan, input, &mut problems);
    override_prices(&mut plan, input, &mut problems);
    let alternates = input.rows("alternates");
    let routes = match alternates.is_empty() {
        true => shortest_routes(&plan.links, plan.node_count),
        false => alternates
            .iter()
            .filter_map(|row| read_route(row, &plan.links).map_err(|p| problems.push(p)).ok())
            .collect(),
    };
    routes.into_iter().for_each(|route| add_route(&mut plan, route));
    if problems.is_empty() { Ok(plan) } else { Err(problems) }
}

fn wrong_count(row: &Record, column: &str, count: usize, periods: usize) -> Problem {
    row.problem(
        column,
        format!(
            "There are {periods} periods, one for each value of the setting years, but {count} values here."
        ),
    )
}

fn read_link(row: &Record, periods: usize, systems: usize, growth: f64, problems: &mut Vec<Problem>) -> Link {
    let circuits: Vec<f64> = row.numbers("circuits").into_iter().map(|circuits| circuits * growth).collect();
    if circuits.len() != periods {
        problems.push(wrong_count(row, "circuits", circuits.len(), periods));
    }
    let ends = [row.reference("from"), row.reference("to")];
    if ends[0] == ends[1] {
        problems.push(row.problem("to", "A link joins two different nodes."));
    }
    Link {
        id: row.id(),
        ends,
        high_usage: row.text("kind") == "high_usage",
        circuits,
        lock: row.lock(),
        installed: vec![Install::default(); systems],
        routes: Vec::new(),
    }
}

fn read_system(row: &Record, periods: usize, problems: &mut Vec<Problem>) -> System {
    let mut supply = |total: &str, each: &str| {
        let by_period = match row.optional_numbers(each).unwrap_or_else(|| vec![f64::INFINITY])[..] {
            [limit] => vec![limit; periods],
            ref limits => limits.to_vec(),
        };
        if by_period.len() != periods {
            problems.push(wrong_count(row, each, by_period.len(), periods));
        }
        Supply { total: row.optional_number(total).unwrap_or(f64::INFINITY), by_period }
    };
    System {
        id: row.id(),
        capacity: row.number("capacity"),
        units: supply("total_units", "period_units"),
        circuits: supply("total_circuits", "period_circuits"),
        parity: row.number("parity"),
    }
}

fn check_systems(plan: &Expansion, rows: &[Record], problems: &mut Vec<Problem>) {
    let all_circuits: f64 =
        plan.links.iter().map(|link| link.circuits.iter().copied().fold(0.0, f64::max)).sum();
    let mut shares = 0.0;
    for (system, row) in plan.systems.iter().zip(rows) {
        shares += system.parity;
        if system.parity > 0.0 && shares > 1.0 + f64::EPSILON * rows.len() as f64 {
            problems.push(
                row.problem("parity", "With this one, the parity shares add up to more than the whole."),
            );
        }
        if all_circuits / system.capacity > MAX_UNITS {
            let (units, remedy) =
                (all_circuits / system.capacity, "Check the unit of its capacity, or remove it.");
            let message = over_limit(units, "units of this system in the requirements", MAX_UNITS, remedy);
            problems.push(row.problem("capacity", message));
        }
    }
    if rows.is_empty() && !plan.links.is_empty() {
        problems.push(Problem::in_table("systems", "At least one system is needed."));
    }
}

fn list_prices(plan: &Expansion, input: &Input, problems: &mut Vec<Problem>) -> Vec<Prices> {
    let (ruler, nodes) = (input.ruler(), input.rows("nodes"));
    let tariff = |row: &Record| {
        ["unit_cost", "circuit_cost", "unit_cost_per_mile", "circuit_cost_per_mile"]
            .map(|name| row.number(name))
    };
    let tariffs: Vec<[f64; 4]> = input.rows("systems").iter().map(tariff).collect();
    let by_length = tariffs.iter().any(|&[.., unit, circuit]| unit + circuit > 0.0);
    let mut prices = Vec::new();
    for (link, row) in plan.links.iter().zip(input.rows("links")) {
        let [from, to] = link.ends.map(|node| nodes[node].position(&ruler));
        let length = row.optional_number("length").or_else(|| Some(ruler.length(from?, to?)));
        if by_length && length.is_none() {
            problems.push(
                row.problem("length", "Prices per mile need this link's length, or positions for its nodes."),
            );
        }
        let miles = ruler.in_miles(length.unwrap_or(0.0));
        for &[unit, circuit, unit_per_mile, circuit_per_mile] in &tariffs {
            let price =
                Prices { unit: unit + unit_per_mile * miles, circuit: circuit + circuit_per_mile * miles };
            prices.extend(plan.periods().map(|_| price));
        }
    }
    prices
}

fn override_prices(plan: &mut Expansion, input: &Input, problems: &mut Vec<Problem>) {
    let scope = |row: &Record| {
        (row.optional_reference("link"), row.optional_number("period").map(|period| period as usize - 1))
    };
    let mut rows = input.rows("costs");
    rows.order_by_key(|row| (scope(row).0.is_some(), scope(row).1.is_some()));
    for row in &rows {
        let (link, period) = scope(row);
        if period.is_some_and(|period| period >= plan.years.len()) {
            problems.push(row.problem("period", format!("There are only {} periods.", plan.years.len())));
            continue;
        }
        for link in link.map_or(0..plan.links.len(), |link| link..link + 1) {
            for period in period.map_or(plan.periods(), |period| period..period + 1) {
                let slot = plan.slot(link, row.reference("system"), period);
                let prices = &mut plan.prices[slot];
                prices.unit = row.optional_number("unit_cost").unwrap_or(prices.unit);
                prices.circuit = row.optional_number("circuit_cost").unwrap_or(prices.circuit);
            }
        }
    }
}

/// The links may be listed in any order.
fn read_route(row: &Record, links: &[Link]) -> Result<Route, Problem> {
    let link = row.reference("link");
    let mut unused = row.optional_references("via").unwrap_or_default();
    if !links[link].high_usage {
        return Err(row.problem(
            "link",
            format!("{} is a final link, whose circuits cannot be rerouted.", links[link].id),
        ));
    }
    if let Some(&other) = unused.iter().find(|&&other| links[other].high_usage) {
        return Err(row.problem(
            "via",
            format!("{} is a high-usage link, which carries only its own circuits.", links[other].id),
        ));
    }
    let ([mut at, end], mut via) = (links[link].ends, Vec::new());
    while at != end
        && let Some(next) =
            unused.iter().position(|&other| links[other].ends.contains(&at) && !via.contains(&other))
    {
        let [from, to] = links[unused[next]].ends;
        at = if at == from { to } else { from };
        via.push(unused.remove(next));
    }
    if at == end && unused.is_empty() {
        Ok(Route { link, via })
    } else {
        Err(row
            .problem("via", format!("These links are not one path between the ends of {}.", links[link].id)))
    }
}

/// In a tree of final links there is only one path. A link that none serves has no alternate.
fn shortest_routes(links: &[Link], node_count: usize) -> Vec<Route> {
    let (high_usage, finals): (Vec<usize>, Vec<usize>) =
        (0..links.len()).partition(|&link| links[link].high_usage);
    let graph = Graph::new(node_count, finals.iter().map(|&link| links[link].ends));
    let mut paths = ShortestPaths::new(&graph);
    let route = |link: usize| {
        let [from, to] = links[link].ends;
        paths.grow(to, |_| 1.0);
        paths
            .distance(from)
            .is_finite()
            .then(|| Route { link, via: paths.path_from(from).map(|hop| finals[hop.edge]).collect() })
    };
    high_usage.into_iter().filter_map(route).collect()
}

fn add_route(plan: &mut Expansion, route: Route) {
    if plan.links[route.link].routes.iter().all(|&known| plan.routes[known].via != route.via) {
        for &link in route.via.iter().chain([&route.link]) {
            plan.links[link].routes.push(plan.routes.len());
        }
        plan.routes.push(route);
    }
}
