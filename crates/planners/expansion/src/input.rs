//! Reads a checked plan, and applies the rules that span several cells.

use std::cell::OnceCell;

use trunkline_core::contract::{Input, Problem, Record, over_limit};

use super::{Expansion, Install, Link, Supply, System, installed, prices, routes, tandems};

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
    let [link_rows, system_rows, switch_rows] = ["links", "systems", "switches"].map(|name| input.rows(name));
    let node_ids = Vec::from_iter(input.rows("nodes").iter().map(Record::id));
    let (tandem_count, what) = match (switch_rows.len(), input.rows("tandems").len()) {
        (0, _) => (0, "links × systems × periods"),
        (_, listed) => (
            if listed == 0 { node_ids.len() } else { listed },
            "links and tandems × systems and switches × periods",
        ),
    };
    let kinds = system_rows.len() + switch_rows.len();
    let slots = (link_rows.len() + tandem_count).saturating_mul(kinds).saturating_mul(years.len());
    if slots > MAX_SLOTS {
        let remedy = "Use fewer periods or systems, or plan each region by itself.";
        return Err(vec![Problem::in_table("links", over_limit(slots, what, MAX_SLOTS, remedy))]);
    }

    let mut problems = Vec::new();
    let link = |row| Link {
        installed: vec![Install::default(); kinds],
        ..read_link(row, years.len(), system_rows.len(), input.growth(), &mut problems)
    };
    let links = link_rows.iter().map(link).collect();
    let mut systems =
        Vec::from_iter(system_rows.iter().map(|row| read_system(row, years.len(), &mut problems)));
    systems.extend(switch_rows.iter().map(|row| read_switch(row, years.len())));
    let mut plan = Expansion {
        node_ids,
        links,
        link_count: link_rows.len(),
        systems,
        system_count: system_rows.len(),
        routes: Vec::new(),
        has_automatic_routes: input.rows("alternates").is_empty(),
        has_automatic_tandems: false,
        discounts: years.iter().map(|&year| libm::pow(1.0 + settings.number("interest"), -year)).collect(),
        years,
        prices: Vec::new(),
        multiplexing: Vec::new(),
        max_route_length: settings.optional_number("max_route_length").map(|length| length as usize),
        standalone_costs: OnceCell::new(),
    };
    check_systems(&plan, &[system_rows, switch_rows].concat(), &mut problems);
    installed::read(&mut plan, input, &mut problems);
    routes::read(&mut plan, input, &mut problems);
    tandems::read(&mut plan, input, &mut problems);
    prices::read(&mut plan, input, &mut problems);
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
        is_tandem: false,
        ends,
        high_usage: row.text("kind") == "high_usage",
        circuits,
        lock: row.lock(),
        systems: 0..systems,
        installed: Vec::new(),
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

fn read_switch(row: &Record, periods: usize) -> System {
    let unlimited = Supply { total: f64::INFINITY, by_period: vec![f64::INFINITY; periods] };
    System {
        id: row.id(),
        capacity: row.number("capacity"),
        units: unlimited.clone(),
        circuits: unlimited,
        parity: 0.0,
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
    if plan.system_count == 0 && !plan.links.is_empty() {
        problems.push(Problem::in_table("systems", "At least one system is needed."));
    }
}
