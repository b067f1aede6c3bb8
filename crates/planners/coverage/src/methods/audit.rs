//! Checks a node's bounds against a known optimum, where the tests give one.

use super::Context;
use super::instance::Instance;
use super::lagrangian::SubproblemSolution;
use super::node::Node;

/// The node's own bound, and those on which it opens and closes sites.
pub fn check(context: Context, root: &Instance, node: &Node, bound: f64, lagrangian: &SubproblemSolution) {
    let search = context.search;
    let Some((optimum, _)) = search.known_optimum() else { return };
    let sites = root.sites_in(optimum);
    let holds_optimum = sites.len() + root.opened.len() == optimum.open.len()
        && node.open.iter().all(|site| sites.contains(site))
        && sites.iter().all(|site| node.open.contains(site) || node.free.contains(site))
        && (node.required.iter())
            .all(|&area| root.sites_of.get(area as u32).iter().any(|site| sites.contains(site)));
    search.audit(bound, |_| holds_optimum);
    for (index, site) in (0..).zip(&node.free) {
        let is_open = sites.contains(site);
        let bound = if is_open { lagrangian.bound_if_open(index) } else { lagrangian.bound_if_closed(index) };
        search.audit(bound, |_| holds_optimum);
    }
}
