//! A quick bound on what a packing must lose, from the cuts that one placement has filled.

use super::packing::{Finder, Packing, Request, Terms};

/// A cutset bound. Without the links that have a channel that `is_full`, the network falls into parts. A part's
/// excess is what must leave it, less the residual capacity of its cut. The loss is at least
///
/// ```text
/// the requests with no path + max(the largest excess, Σ max(0, excess) / 2)
/// ```
///
/// With duplex links, what must enter a part is an excess of its own. Any choice of links gives a bound, and those
/// that stopped a placement a good one.
pub fn least_lost(packing: &Packing, is_full: impl Fn(usize) -> bool) -> f64 {
    let (network, graph) = (packing.network, packing.network.graph());
    let is_parting =
        |link: usize| graph.ends(link).into_iter().any(|end| is_full(network.channel(link, end)));
    let parts = graph.components_over(|link| !is_parting(link));
    let [leaving, entering] = [0, network.channels_per_link - 1];
    let mut has_path = path_test(packing);
    let (mut stranded, mut excess) = (0.0, vec![[0.0; 2]; graph.node_count()]);
    for request @ &Request { ends, amount, terms } in &packing.requests {
        let [from, to] = ends.map(|end| parts[end]);
        if from == to || terms.other_ends.iter().any(|&end| parts[end] == from) {
            continue;
        } else if !has_path(request) {
            stranded += amount;
            continue;
        }
        excess[from][leaving] += amount;
        if terms.other_ends.iter().all(|&end| parts[end] == to) {
            excess[to][entering] += amount;
        }
    }
    for (channel, residual) in packing.residuals.iter().enumerate() {
        let (ends, way) = (graph.ends(network.link_of(channel)), channel % network.channels_per_link);
        let [from, to] = [ends[way], ends[1 - way]].map(|end| parts[end]);
        if from != to && residual.paths >= 1.0 {
            excess[from][leaving] -= residual.amount;
            excess[to][entering] -= residual.amount;
        }
    }
    // A request that is lost relieves two parts at most.
    let shared = excess.iter().flatten().map(|excess| excess.max(0.0)).sum::<f64>() / 2.0;
    stranded + excess.into_iter().flatten().fold(shared, f64::max)
}

/// Whether a request could be placed if it were the only one.
fn path_test<'a>(packing: &'a Packing) -> impl FnMut(&Request) -> bool + 'a {
    let (network, graph) = (packing.network, packing.network.graph());
    let admits = |channel: usize, amount| packing.admits(packing.residuals[channel], amount);
    let parts = graph.components_over(|link| {
        graph.ends(link).into_iter().any(|end| admits(network.channel(link, end), 0.0))
    });
    let mut finder = Finder::new(network);
    move |request @ &Request { ends, amount, terms: Terms { max_delay, .. } }| {
        request.sinks().into_iter().any(|sink| parts[sink] == parts[ends[0]])
            && (!packing.is_whole && max_delay.is_infinite()
                || finder.path(request, |channel| admits(channel, amount)).is_some())
    }
}
