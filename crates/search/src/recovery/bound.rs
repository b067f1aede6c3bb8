//! A quick bound on what a packing must lose, from the cuts that one placement has filled.

use trunkline_core::graph::FewestHops;

use super::packing::{Packing, Request, Residual};

/// A cutset bound. Without the links that `is_full` picks, the network falls into parts. A part's excess is what
/// must leave it, less the residual capacity of its cut. The loss is at least
///
/// ```text
/// the requests with no path + max(the largest excess, Σ max(0, excess) / 2)
/// ```
///
/// Any choice of links gives a bound, and those that stopped a placement a good one.
pub fn least_lost(packing: &Packing, is_full: impl Fn(usize) -> bool) -> f64 {
    let (graph, residuals) = (packing.graph, &packing.residuals);
    let parts = graph.components_over(|link| !is_full(link));
    let mut has_path = path_test(packing);
    // What must leave each part, less the residual capacity of its cut.
    let (mut stranded, mut excess) = (0.0, vec![0.0; graph.node_count()]);
    for request in packing.requests.iter().filter(|request| parts[request.ends[0]] != parts[request.ends[1]])
    {
        if has_path(request) {
            request.ends.iter().for_each(|&end| excess[parts[end]] += request.amount);
        } else {
            stranded += request.amount;
        }
    }
    for (link, &Residual { amount, paths }) in residuals.iter().enumerate() {
        let [from, to] = graph.ends(link).map(|end| parts[end]);
        if from != to && paths >= 1.0 {
            excess[from] -= amount;
            excess[to] -= amount;
        }
    }
    // A request that is lost relieves two parts at most.
    let shared = excess.iter().map(|excess| excess.max(0.0)).sum::<f64>() / 2.0;
    stranded + excess.into_iter().fold(shared, f64::max)
}

/// Whether a request could be placed if it were the only one.
fn path_test<'a>(packing: &'a Packing) -> impl FnMut(&Request) -> bool + 'a {
    let parts = packing.graph.components_over(|link| packing.admits(packing.residuals[link], 0.0));
    let mut search = FewestHops::new(packing.graph);
    move |&Request { ends, amount }| {
        parts[ends[0]] == parts[ends[1]]
            && (!packing.is_whole
                || search.between(ends, |link| packing.admits(packing.residuals[link], amount)).is_some())
    }
}
