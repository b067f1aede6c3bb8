//! What a unit and a circuit cost in each slot.

use trunkline_core::contract::{Input, Problem, Record};
use trunkline_run::order::Order;

use super::{Expansion, Prices};

pub fn read(plan: &mut Expansion, input: &Input, problems: &mut Vec<Problem>) {
    plan.prices = vec![Prices::default(); plan.slot(plan.links.len(), 0, 0)];
    plan.multiplexing = plan.prices.clone();
    list_prices(plan, input, problems);
    override_prices(plan, input, problems);
    add_multiplexers(plan, input, problems);
    for (switch, row) in plan.switches().zip(input.rows("switches")) {
        for tandem in plan.tandems() {
            let slots = plan.slots(tandem, switch);
            plan.prices[slots].fill(stated(&row));
        }
    }
}

fn stated(row: &Record) -> Prices {
    Prices { unit: row.number("unit_cost"), circuit: row.number("circuit_cost") }
}

fn list_prices(plan: &mut Expansion, input: &Input, problems: &mut Vec<Problem>) {
    let (ruler, nodes) = (input.ruler(), input.rows("nodes"));
    let tariff = |row: &Record| {
        ["unit_cost", "circuit_cost", "unit_cost_per_mile", "circuit_cost_per_mile"]
            .map(|name| row.number(name))
    };
    let tariffs: Vec<[f64; 4]> = input.rows("systems").iter().map(tariff).collect();
    let by_length = tariffs.iter().any(|&[.., unit, circuit]| unit + circuit > 0.0);
    for (link, row) in input.rows("links").iter().enumerate() {
        let [from, to] = plan.links[link].ends.map(|node| nodes[node].position(&ruler));
        let length = row.optional_number("length").or_else(|| Some(ruler.length(from?, to?)));
        if by_length && length.is_none() {
            problems.push(
                row.problem("length", "Prices per mile need this link's length, or positions for its nodes."),
            );
        }
        let miles = ruler.in_miles(length.unwrap_or(0.0));
        for (system, &[unit, circuit, unit_per_mile, circuit_per_mile]) in tariffs.iter().enumerate() {
            let slots = plan.slots(link, system);
            plan.prices[slots].fill(Prices {
                unit: unit + unit_per_mile * miles,
                circuit: circuit + circuit_per_mile * miles,
            });
        }
    }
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
        for link in link.map_or(0..plan.link_count, |link| link..link + 1) {
            for period in period.map_or(plan.periods(), |period| period..period + 1) {
                let slot = plan.slot(link, row.reference("system"), period);
                let prices = &mut plan.prices[slot];
                prices.unit = row.optional_number("unit_cost").unwrap_or(prices.unit);
                prices.circuit = row.optional_number("circuit_cost").unwrap_or(prices.circuit);
            }
        }
    }
}

/// A link pays at both of its ends. A row for a node beats one for every node, and then likewise for a system.
fn add_multiplexers(plan: &mut Expansion, input: &Input, problems: &mut Vec<Problem>) {
    let (rows, mut at_nodes) = (input.rows("multiplexers"), vec![Vec::new(); plan.node_ids.len() + 1]);
    for row in &rows {
        let listed = &mut at_nodes[row.optional_reference("node").unwrap_or(plan.node_ids.len())];
        let system = row.optional_reference("system");
        if listed.iter().any(|&(other, _)| other == system) {
            problems.push(row.problem("node", "An earlier row is for the same node and system."));
        } else {
            listed.push((system, stated(row)));
        }
    }
    for slot in (0..plan.slot(plan.link_count, 0, 0)).filter(|_| !rows.is_empty()) {
        let (link, system, _) = plan.locate(slot);
        let at = |node: usize| {
            let of = |system| at_nodes[node].iter().find(|row| row.0 == system);
            of(Some(system)).or_else(|| of(None))
        };
        for node in plan.links[link].ends.into_iter().filter(|_| system < plan.system_count) {
            let Some((_, added)) = at(node).or_else(|| at(plan.node_ids.len())) else { continue };
            for prices in [&mut plan.prices[slot], &mut plan.multiplexing[slot]] {
                *prices = Prices { unit: prices.unit + added.unit, circuit: prices.circuit + added.circuit };
            }
        }
    }
}
