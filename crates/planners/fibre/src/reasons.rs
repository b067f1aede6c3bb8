//! Why a plan has no design, as far as that shows without a search.

use trunkline_core::contract::{Reason, listed, shorten};
use trunkline_core::graph::Graph;
use trunkline_search::severance::Severance;

use super::network::Network;
use super::{Bar, Goal};

pub fn check(network: &Network) -> Result<(), Vec<Reason>> {
    let mut reasons = cut_off(network);
    reasons.extend([loops(network), out_of_reach(network), too_few_homes(network)].into_iter().flatten());
    if reasons.is_empty() { Ok(()) } else { Err(reasons) }
}

fn names(network: &Network, nodes: &[usize]) -> String {
    listed(nodes.iter().map(|&node| &network.plan.nodes[node].id))
}

/// The nodes that a trench must reach.
fn needed(network: &Network) -> Vec<usize> {
    let mut is_needed = Vec::from_iter(network.plan.nodes.iter().map(|node| node.must_be_served));
    let locked =
        network.locked_edges().map(|edge| network.graph.ends(edge)[0]).chain(network.locked_cabinets());
    locked.for_each(|node| is_needed[node] = true);
    (0..is_needed.len()).filter(|&node| is_needed[node]).collect()
}

fn cut_off(network: &Network) -> Vec<Reason> {
    let (plan, mut apart) = (network.plan, needed(network));
    apart.retain(|&node| network.distances[node].is_infinite());
    let exchange = match network.exchanges.first() {
        _ if apart.is_empty() => return Vec::new(),
        Some(&exchange) => exchange,
        None => {
            return vec![
                Reason::new("The plan has no exchange. Give a node the role exchange.").rows("nodes", apart),
            ];
        }
    };
    let text = format!(
        "No street that may be dug joins these to an exchange: {}. A premises may be left out if it has a value, or is locked out.",
        names(network, &apart)
    );
    // Any exchange will do, so they count as joined to each other.
    let between_exchanges = network.exchanges.iter().map(|&other| [exchange, other]);
    let graph =
        Graph::new(plan.nodes.len(), plan.edges.iter().map(|edge| edge.ends).chain(between_exchanges));
    let pairs = Vec::from_iter(apart.iter().map(|&node| [exchange, node]));
    let severance =
        Severance::find(&graph, |edge| plan.edges.get(edge).is_some_and(|edge| edge.bar.is_some()), &pairs);
    let fix = severance.map(|severance| {
        let open = |edge: usize| {
            let id = &plan.edges[edge].id;
            match plan.edges[edge].bar {
                Some(Bar::Class) => Reason::new(format!("lock in edge {id}, whose class is barred")),
                Some(Bar::LongDrop) => {
                    Reason::new(format!("lock in edge {id}, which is longer than max_drop"))
                        .setting("max_drop")
                }
                _ => Reason::release(format!("edge {id}")),
            }
            .rows("edges", [edge])
        };
        let add = |[to, from]: [usize; 2]| {
            format!("add an edge from {} to {}", plan.nodes[from].id, plan.nodes[to].id)
        };
        Reason::fix(" that joins them", severance.is_fewest, severance.changes(open, add))
    });
    [Reason::new(text).rows("nodes", apart)].into_iter().chain(fix).collect()
}

fn loops(network: &Network) -> Option<Reason> {
    let (_, closing) = network.split_loops(network.locked_edges());
    let text = format!(
        "Edges that are locked in close a loop or join two exchanges. Release the locks on these: {}.",
        listed(closing.iter().map(|&edge| &network.plan.edges[edge].id))
    );
    (!closing.is_empty()).then(|| Reason::new(text).rows("edges", closing))
}

fn out_of_reach(network: &Network) -> Option<Reason> {
    let is_far =
        |&node: &usize| network.distances[node] > network.reach && network.distances[node].is_finite();
    let is_bound = |&node: &usize| network.plan.nodes[node].must_be_served || network.is_locked_open(node);
    let far = Vec::from_iter((0..network.distances.len()).filter(is_bound).filter(is_far));
    let longest = far.iter().map(|&node| network.distances[node]).reduce(f64::max)?;
    let text = format!(
        "No exchange is within reach of these: {}. Add one near them, or set max_reach to {}.",
        names(network, &far),
        shorten(longest, f64::ceil)
    );
    Some(Reason::new(text).setting("max_reach").rows("nodes", far))
}

fn too_few_homes(network: &Network) -> Option<Reason> {
    let Goal::Homes(target) = network.plan.goal else { return None };
    let text = format!(
        "The share to pass is {target} homes, but only {} are within reach of an exchange and not locked out.",
        network.homes
    );
    (network.homes < target).then(|| Reason::new(text).setting("target_share"))
}
