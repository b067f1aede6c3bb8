//! Checks and prices a design from the plan alone.

use std::collections::BTreeSet;

use trunkline_core::contract::{Lock, Violation, tidy};

use super::{Cable, Conduit, Design, NodeRole};

/// The share by which rounding may carry a load or a length past its limit.
pub const TOLERANCE: f64 = 2e-6;

pub fn evaluate(plan: &Conduit, design: &Design) -> Result<f64, Vec<Violation>> {
    let mut nodes = design.hubs.iter().chain(design.cables.iter().flat_map(|cable| &cable.ends));
    let mut edges = design.conduits.iter().chain(design.cables.iter().flat_map(|cable| &cable.edges));
    if nodes.any(|&node| node >= plan.nodes.len()) || edges.any(|&edge| edge >= plan.edges.len()) {
        return Err(vec!["The design does not belong to this plan.".to_owned()]);
    }
    let hubs: BTreeSet<usize> = design.hubs.iter().copied().collect();
    let conduits: BTreeSet<usize> = design.conduits.iter().copied().collect();
    let mut violations = Vec::new();
    if hubs.len() < design.hubs.len() || conduits.len() < design.conduits.len() {
        violations.push("A hub or a conduit is listed twice.".to_owned());
    }
    check_choices(plan, &hubs, &conduits, &mut violations);
    check_cables(plan, design, &hubs, &mut violations);
    let has_conduit = Vec::from_iter((0..plan.edges.len()).map(|edge| conduits.contains(&edge)));
    violations.extend(design.cables.iter().filter_map(|cable| check_path(plan, cable, &has_conduit).err()));
    check_limits(plan, design, &mut violations);
    if violations.is_empty() { Ok(costs(plan, design).iter().sum()) } else { Err(violations) }
}

/// Of hubs, conduit, users' cables, and cables between hubs.
pub fn costs(plan: &Conduit, design: &Design) -> [f64; 4] {
    let cables = |of_users: bool| {
        let chosen = design.cables.iter().filter(|cable| plan.is_user(cable.ends[0]) == of_users);
        chosen.map(|cable| cable_cost(plan, cable)).sum()
    };
    [
        design.hubs.iter().map(|&hub| hub_cost(plan, hub)).sum(),
        design.conduits.iter().map(|&edge| plan.edges[edge].conduit_cost).sum(),
        cables(true),
        cables(false),
    ]
}

pub fn hub_cost(plan: &Conduit, node: usize) -> f64 {
    if let NodeRole::Hub { cost, .. } = plan.nodes[node].role { cost } else { 0.0 }
}

pub fn cable_demand(plan: &Conduit, cable: &Cable) -> f64 {
    if let NodeRole::User { demand } = plan.nodes[cable.ends[0]].role {
        demand
    } else {
        plan.pair_demand(cable.ends)
    }
}

pub fn cable_cost(plan: &Conduit, cable: &Cable) -> f64 {
    cable_demand(plan, cable) * cable.edges.iter().map(|&edge| plan.edges[edge].cable_cost).sum::<f64>()
}

/// `None` unless all these edges have lengths.
pub fn length_of<'a>(plan: &Conduit, edges: impl IntoIterator<Item = &'a usize>) -> Option<f64> {
    edges.into_iter().map(|&edge| plan.edges[edge].length).sum()
}

fn check_limits(plan: &Conduit, design: &Design, violations: &mut Vec<Violation>) {
    let mut served = vec![0.0; plan.nodes.len()];
    for cable in design.cables.iter().filter(|cable| plan.is_user(cable.ends[0])) {
        served[cable.ends[1]] += cable_demand(plan, cable);
        if let Some(length) =
            length_of(plan, &cable.edges).filter(|&length| length > plan.max_reach * (1.0 + TOLERANCE))
        {
            let (user, reach) = (&plan.nodes[cable.ends[0]].id, plan.max_reach);
            violations.push(format!(
                "The cable from {user} has a length of {}, but the reach is {reach}.",
                tidy(length)
            ));
        }
    }
    for (node, served) in plan.nodes.iter().zip(served) {
        if let NodeRole::Hub { capacity, .. } = node.role
            && served > capacity * (1.0 + TOLERANCE)
        {
            violations.push(format!(
                "{} serves a demand of {}, but its capacity is {capacity}.",
                node.id,
                tidy(served)
            ));
        }
    }
}

fn check_choices(
    plan: &Conduit,
    hubs: &BTreeSet<usize>,
    conduits: &BTreeSet<usize>,
    violations: &mut Vec<Violation>,
) {
    let broken_lock = |lock, chosen, id: &str| match (lock, chosen) {
        (Lock::In, false) => Some(format!("{id} is locked in, but the design leaves it out.")),
        (Lock::Out, true) => Some(format!("{id} is locked out, but the design has it.")),
        _ => None,
    };
    for (index, node) in plan.nodes.iter().enumerate() {
        violations.extend(match node.role {
            NodeRole::Hub { lock, .. } => broken_lock(lock, hubs.contains(&index), &node.id),
            _ => hubs.contains(&index).then(|| format!("No hub may stand at {}.", node.id)),
        });
    }
    violations.extend(
        plan.edges
            .iter()
            .enumerate()
            .filter_map(|(index, edge)| broken_lock(edge.lock, conduits.contains(&index), &edge.id)),
    );
}

/// Exactly one cable for each user, and one for each pair of open hubs.
fn check_cables(plan: &Conduit, design: &Design, hubs: &BTreeSet<usize>, violations: &mut Vec<Violation>) {
    let mut users: BTreeSet<usize> = (0..plan.nodes.len()).filter(|&node| plan.is_user(node)).collect();
    let mut pairs: BTreeSet<[usize; 2]> =
        hubs.iter().flat_map(|&a| hubs.range(a + 1..).map(move |&b| [a, b])).collect();
    let id = |node: usize| &plan.nodes[node].id;
    for &Cable { ends: [from, to], .. } in &design.cables {
        if !hubs.contains(&to) {
            violations.push(format!(
                "The cable from {} ends at {}, which is not an open hub.",
                id(from),
                id(to)
            ));
        } else if !users.remove(&from) && !pairs.remove(&[from.min(to), from.max(to)]) {
            violations.push(format!(
                "The cable from {} to {} is repeated, or not called for.",
                id(from),
                id(to)
            ));
        }
    }
    violations.extend(users.into_iter().map(|user| format!("{} has no cable.", id(user))));
    violations
        .extend(pairs.into_iter().map(|[a, b]| format!("The hubs {} and {} have no cable.", id(a), id(b))));
}

fn check_path(plan: &Conduit, cable: &Cable, has_conduit: &[bool]) -> Result<(), Violation> {
    let fault =
        |what: &str, id: &str| Err(format!("The cable from {} {what} {id}.", plan.nodes[cable.ends[0]].id));
    let mut at = cable.ends[0];
    for index in &cable.edges {
        let edge = &plan.edges[*index];
        at = match edge.ends {
            _ if !has_conduit[*index] => return fault("finds no conduit on", &edge.id),
            [near, far] | [far, near] if near == at => far,
            _ => return fault("breaks at", &edge.id),
        };
    }
    if at == cable.ends[1] { Ok(()) } else { fault("stops at", &plan.nodes[at].id) }
}
