//! Why a plan has no design.
//!
//! All hubs are joined to each other, so the users and the locked hubs must lie in one component with a hub.

use trunkline_core::contract::{Lock, Reason, listed};
use trunkline_core::graph::{Graph, ShortestPaths};
use trunkline_search::severance::Severance;

use super::{Conduit, NodeRole};

/// The nodes of that component.
pub fn served_component(plan: &Conduit) -> Result<Vec<usize>, Vec<Reason>> {
    let nodes = 0..plan.nodes.len();
    let open = plan.edges.iter().filter(|edge| edge.lock != Lock::Out).map(|edge| edge.ends);
    let part = Graph::new(nodes.len(), open).components();
    let needed: Vec<_> =
        nodes.clone().filter(|&node| plan.is_user(node) || hub_lock(plan, node) == Some(Lock::In)).collect();
    let mut needed_in = vec![0; nodes.len()];
    needed.iter().for_each(|&node| needed_in[part[node]] += 1);
    // The few that are cut off are at fault, and not the many.
    let Some(&main) = needed.iter().rev().max_by_key(|&&node| needed_in[part[node]]) else {
        return Ok(Vec::new());
    };
    let apart: Vec<_> = needed.iter().copied().filter(|&node| part[node] != part[main]).collect();
    let may_open = |node| hub_lock(plan, node).is_some_and(|lock| lock != Lock::Out);
    let has_hub = nodes.clone().any(|node| may_open(node) && needed_in[part[node]] > 0);
    if apart.is_empty() && has_hub {
        return Ok(nodes.filter(|&node| part[node] == part[main]).collect());
    }

    let (id, mut reasons) = (|&node: &usize| &plan.nodes[node].id, Vec::new());
    if !apart.is_empty() {
        let text =
            format!("No path of edges joins these to {}: {}.", id(&main), listed(apart.iter().map(id)));
        reasons.push(Reason::new(text).rows("nodes", apart.iter().copied()));
    }
    if !has_hub {
        let text = format!("These users can reach no hub that may open: {}.", listed(needed.iter().map(id)));
        reasons.push(Reason::new(text).rows("nodes", needed));
    }
    reasons.push(fix(plan, main, &apart, has_hub));
    Err(reasons)
}

fn hub_lock(plan: &Conduit, node: usize) -> Option<Lock> {
    if let NodeRole::Hub { lock, .. } = plan.nodes[node].role { Some(lock) } else { None }
}

/// Joins `apart` to `main`, and a hub as well unless one of them has one within reach.
fn fix(plan: &Conduit, main: usize, apart: &[usize], has_hub: bool) -> Reason {
    let graph = Graph::new(plan.nodes.len(), plan.edges.iter().map(|edge| edge.ends));
    let (id, is_out) = (|node: usize| &plan.nodes[node].id, |edge: usize| plan.edges[edge].lock == Lock::Out);
    let is_barred = |hub| hub_lock(plan, hub) == Some(Lock::Out);
    let mut tree = ShortestPaths::new(&graph);
    tree.grow(main, |hop| f64::from(is_out(hop.edge)));
    // A new edge is the last resort, so it counts for more than any path.
    let locks_before =
        |hub| (tree.distance(hub).min(plan.nodes.len() as f64 + 1.0) + f64::from(is_barred(hub))) as usize;
    let hub = (0..plan.nodes.len())
        .filter(|&node| !has_hub && plan.is_hub_site(node))
        .min_by_key(|&hub| locks_before(hub));

    let pairs: Vec<_> = apart.iter().copied().chain(hub).map(|node| [node, main]).collect();
    let (mut changes, mut is_smallest) = (Vec::new(), has_hub || apart.is_empty());
    if let Some(severance) = Severance::find(&graph, is_out, &pairs) {
        is_smallest &= severance.is_fewest;
        changes = severance.changes(
            |edge| Reason::release(format!("edge {}", plan.edges[edge].id)).rows("edges", [edge]),
            |[from, to]| format!("add an edge from {} to {}", id(from), id(to)),
        );
    }
    match hub {
        Some(hub) if is_barred(hub) => {
            changes.push(Reason::release(format!("hub {}", id(hub))).rows("nodes", [hub]))
        }
        None if !has_hub => changes.push(Reason::new(format!("add a hub site with an edge to {}", id(main)))),
        _ => {}
    }
    Reason::fix("", is_smallest, changes)
}
