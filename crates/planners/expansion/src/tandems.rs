//! The switches at nodes. A tandem carries the circuits that are rerouted through its node, just as a final link
//! carries those rerouted over it. So it is kept as one more final link, whose systems are the switches.

use trunkline_core::contract::{Id, Input, Lock, Problem};
use trunkline_core::table::{Table, Tables, row};

use super::{Expansion, Install, Link, installed};

/// Adds the listed tandems. With switches but no such list, each node that a route passes through has one.
pub fn read(plan: &mut Expansion, input: &Input, problems: &mut Vec<Problem>) {
    let (rows, nodes) = (input.rows("tandems"), input.rows("nodes"));
    if plan.switches().is_empty() {
        let message = "A tandem needs a switch to choose from. List at least one, or remove the tandems.";
        return problems.extend((!rows.is_empty()).then(|| Problem::in_table("switches", message)));
    }
    let passed = Vec::from_iter((0..plan.routes.len()).map(|route| plan.stops(route)));
    let passes = |stops: &[usize], node: usize| {
        stops.get(1..stops.len() - 1).is_some_and(|between| between.contains(&node))
    };
    for row in &rows {
        let node = row.reference("node");
        if plan.tandem_at(node).is_some() {
            problems.push(row.problem("node", "This node has a tandem already."));
        }
        let tandem = add(plan, row.id(), node, row.lock());
        match row.optional_reference("switch") {
            Some(switch) => installed::add(plan, tandem, plan.switches().start + switch, row, problems),
            None if row.count("units") == 0 && row.number("circuits") == 0.0 => {}
            None => problems.push(row.problem("switch", "Say which switch is in place.")),
        }
    }
    for (node, row) in nodes.iter().enumerate().filter(|_| rows.is_empty()) {
        if passed.iter().any(|stops| passes(stops, node)) {
            add(plan, row.id(), node, Lock::Free);
            plan.has_automatic_tandems = true;
        }
    }
    for tandem in plan.tandems() {
        let node = plan.links[tandem].ends[0];
        for route in (0..passed.len()).filter(|&route| passes(&passed[route], node)) {
            plan.routes[route].via.push(tandem);
            plan.links[tandem].routes.push(route);
        }
    }
}

fn add(plan: &mut Expansion, id: Id, node: usize, lock: Lock) -> usize {
    plan.links.push(Link {
        id,
        is_tandem: true,
        ends: [node; 2],
        high_usage: false,
        circuits: vec![0.0; plan.years.len()],
        lock,
        systems: plan.switches(),
        installed: vec![Install::default(); plan.systems.len()],
        routes: Vec::new(),
    });
    plan.links.len() - 1
}

/// Each is named after its node.
pub fn generated(plan: &Expansion) -> Tables {
    let mut table = Table::new(&["id", "node"]);
    plan.links[plan.tandems()].iter().for_each(|tandem| table.push(row![&tandem.id, &tandem.id]));
    plan.has_automatic_tandems.then(|| ("tandems".to_owned(), table)).into_iter().collect()
}
