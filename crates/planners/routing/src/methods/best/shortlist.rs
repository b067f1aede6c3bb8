//! Enumerates routes by reduced cost: a route's length under the duals, less that of its commodity's
//! shortest.
//!
//! A design scores at least the Lagrangian bound plus the reduced costs of its routes. So one that beats the
//! incumbent has no route with a reduced cost above `incumbent − bound`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use trunkline_core::graph::{Graph, Hop, ShortestPaths};
use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::commodity::{Commodity, Route};
use super::duals::Duals;
use crate::Path;
use crate::methods::network::Network;

/// One commodity may have this many times its even share of the routes.
const SHARE_FACTOR: usize = 6;
/// For each route that a commodity may have, the partial paths that are tried.
const STEPS_PER_ROUTE: usize = 60;

pub struct Shortlist {
    pub routes: Vec<Route>,
    /// Every route that is left out has at least this reduced cost.
    pub least_reduced_cost_omitted: f64,
}

/// Lists each commodity's shortest route, and up to `budget` more with a reduced cost of at most
/// `max_reduced_cost`.
pub async fn list(
    network: &Network<'_>,
    commodities: &[Commodity],
    duals: &Duals<'_>,
    max_reduced_cost: f64,
    budget: usize,
) -> Result<Shortlist, Stopped> {
    let quota = 2 + budget.min(SHARE_FACTOR * budget / commodities.len().max(1));
    let mut tree = ShortestPaths::new(&network.graph);
    let (mut routes, mut alternatives, mut ranks) = (Vec::new(), Vec::new(), Vec::new());
    let mut least_reduced_cost_omitted = f64::INFINITY;
    for (index, commodity) in commodities.iter().enumerate() {
        let length = |trunk| duals.length(commodity, trunk);
        network.grow(&mut tree, commodity.ends[1], length).await?;
        let mut paths = Enumeration::new(&network.graph, commodity.ends);
        let mut found = 0;
        while let Some(reduced_cost) = paths.least_reduced_cost() {
            if reduced_cost > max_reduced_cost
                || found == quota
                || paths.steps.len() > STEPS_PER_ROUTE * quota
            {
                least_reduced_cost_omitted = least_reduced_cost_omitted.min(reduced_cost);
                break;
            }
            if let Some(path) = paths.advance(&tree, length) {
                let route = Route { commodity: index, path };
                if found == 0 {
                    routes.push(route);
                } else {
                    ranks.push((reduced_cost, alternatives.len()));
                    alternatives.push(route);
                }
                found += 1;
            }
            network.spend(STEPS_PER_ROUTE / 4).await?;
        }
    }
    ranks.order_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(&(reduced_cost, _)) = ranks.get(budget) {
        least_reduced_cost_omitted = least_reduced_cost_omitted.min(reduced_cost);
    }
    routes.extend(ranks.iter().take(budget).map(|&(_, index)| alternatives[index].clone()));
    Ok(Shortlist { routes, least_reduced_cost_omitted })
}

/// The simple paths between two nodes, shortest first: A* search over partial paths.
struct Enumeration<'a> {
    graph: &'a Graph,
    ends: [usize; 2],
    /// The last hop of each partial path, and the partial path before it.
    steps: Vec<(Hop, Option<usize>)>,
    /// By least reduced cost, whose bits sort as it does, and then the newest, so that ties are followed to their end.
    frontier: BinaryHeap<(Reverse<u64>, Option<usize>)>,
}

impl<'a> Enumeration<'a> {
    fn new(graph: &'a Graph, ends: [usize; 2]) -> Self {
        Self { graph, ends, steps: Vec::new(), frontier: BinaryHeap::from([(Reverse(0), None)]) }
    }

    fn least_reduced_cost(&self) -> Option<f64> {
        self.frontier.peek().map(|&(Reverse(bits), _)| f64::from_bits(bits))
    }

    fn hops_back(&self, last: Option<usize>) -> impl Iterator<Item = Hop> {
        std::iter::successors(last, |&step| self.steps[step].1).map(|step| self.steps[step].0)
    }

    /// Extends the best partial path, or returns it if it is whole. `tree` has the distances to the second end.
    fn advance(&mut self, tree: &ShortestPaths, length: impl Fn(usize) -> f64) -> Option<Path> {
        let (Reverse(bits), last) = self.frontier.pop()?;
        let at = last.map_or(self.ends[0], |step| self.steps[step].0.node);
        if at == self.ends[1] {
            let mut path: Path = self.hops_back(last).map(|hop| hop.edge).collect();
            path.reverse();
            return Some(path);
        }
        for &hop in self.graph.hops_from(at) {
            let detour = length(hop.edge) + tree.distance(hop.node) - tree.distance(at);
            if detour.is_finite()
                && hop.node != self.ends[0]
                && self.hops_back(last).all(|seen| seen.node != hop.node)
            {
                let reduced_cost = f64::from_bits(bits) + detour.max(0.0);
                self.frontier.push((Reverse(reduced_cost.to_bits()), Some(self.steps.len())));
                self.steps.push((hop, last));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use trunkline_core::contract::{Planner, Search, check_plan};
    use trunkline_run::Run;
    use trunkline_testing::{options, rng};

    use super::*;
    use crate::Routing;
    use crate::methods::best::range::PeakRange;
    use crate::methods::solution::PartialSolution;

    #[test]
    fn no_omitted_route_is_shorter_than_claimed() {
        let (plan, description) = (Routing::generate(50, &mut rng(1)), Routing::describe());
        let plan = Rc::new(Routing::read(&check_plan(&plan, &description).unwrap()).unwrap());
        let search =
            Search::new(Rc::clone(&plan), description.sense, Run::unlimited(), options("best").goal());
        let network = search.run.complete(Network::new(&plan, &search)).unwrap();
        let empty = PartialSolution::empty(&network);
        let commodities = Commodity::group(&empty);
        let prices: Vec<_> = network.trunks().map(|trunk| (trunk % 3) as f64 / 500.0).collect();
        let duals = Duals::new(&empty, PeakRange::whole(&empty), &prices, prices.clone());
        let list = |max_reduced_cost, budget| {
            search.run.complete(list(&network, &commodities, &duals, max_reduced_cost, budget)).unwrap()
        };
        let length = |route: &Route| {
            route.path.iter().map(|&trunk| duals.length(&commodities[route.commodity], trunk)).sum::<f64>()
        };

        let all = list(f64::INFINITY, 100_000);
        assert_eq!(all.least_reduced_cost_omitted, f64::INFINITY);
        for (max_reduced_cost, budget) in
            [(f64::INFINITY, 0), (f64::INFINITY, 20), (f64::INFINITY, 90), (0.005, 100_000)]
        {
            let short = list(max_reduced_cost, budget);
            let omitted = all.routes.iter().filter(|route| !short.routes.contains(route));
            let reduced_costs = omitted.map(|route| length(route) - length(&all.routes[route.commodity]));
            let least = reduced_costs.fold(f64::INFINITY, f64::min);
            let claimed = short.least_reduced_cost_omitted;
            assert!(
                least.is_finite() && (1e-9..least + 1e-12).contains(&claimed),
                "{budget}: {claimed} against {least}"
            );
        }
    }
}
