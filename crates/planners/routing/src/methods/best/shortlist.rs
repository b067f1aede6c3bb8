//! Enumerates routes by reduced cost: a route's length under the duals, less that of its commodity's
//! shortest.
//!
//! A design scores at least the Lagrangian bound plus the reduced costs of its routes. So one that beats the
//! incumbent has no route with a reduced cost above `incumbent − bound`.

use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::commodity::{Commodity, Route};
use super::duals::Duals;
use super::enumeration::Enumeration;
use crate::methods::finder::{Finder, Found};
use crate::methods::network::Network;

/// One commodity may have this many times its even share of the routes.
const SHARE_FACTOR: usize = 6;

pub struct Shortlist {
    pub routes: Vec<Route>,
    /// Every route that is left out has at least this reduced cost.
    pub least_reduced_cost_omitted: f64,
}

/// Lists each commodity's shortest route, and up to `budget` more with a reduced cost of at most
/// `max_reduced_cost`.
pub async fn list(
    network: &Network<'_>,
    commodities: &[Commodity<'_>],
    duals: &Duals<'_>,
    max_reduced_cost: f64,
    budget: usize,
) -> Result<Shortlist, Stopped> {
    let quota = 2 + budget.min(SHARE_FACTOR * budget / commodities.len().max(1));
    let (mut enumeration, mut finder) = (Enumeration::new(network), Finder::new(network));
    let (mut routes, mut alternatives, mut ranks) = (Vec::new(), Vec::new(), Vec::new());
    let mut least_reduced_cost_omitted = f64::INFINITY;
    for (index, commodity) in commodities.iter().enumerate() {
        let length = |channel| duals.length(commodity, channel);
        // With no route found, `bound` is still what the Lagrangian bound counts for it.
        let Found { route: shortest, bound } = finder.shortest(commodity.terms, length).await?;
        if bound.is_infinite() {
            continue;
        }
        let listed = enumeration.routes(commodity.terms, &length, bound + max_reduced_cost, quota).await?;
        least_reduced_cost_omitted = least_reduced_cost_omitted.min((listed.least_omitted - bound).max(0.0));
        for (length, path) in listed.routes.into_iter().filter(|(_, path)| Some(path) != shortest.as_ref()) {
            ranks.push(((length - bound).max(0.0), alternatives.len()));
            alternatives.push(Route { commodity: index, path });
        }
        routes.extend(shortest.map(|path| Route { commodity: index, path }));
    }
    ranks.order_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(&(reduced_cost, _)) = ranks.get(budget) {
        least_reduced_cost_omitted = least_reduced_cost_omitted.min(reduced_cost);
    }
    routes.extend(ranks.iter().take(budget).map(|&(_, index)| alternatives[index].clone()));
    Ok(Shortlist { routes, least_reduced_cost_omitted })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::rc::Rc;

    use serde_json::json;
    use trunkline_core::contract::{Plan, Planner, Search, check_plan};
    use trunkline_run::Run;
    use trunkline_testing::{options, rng};

    use super::*;
    use crate::Routing;
    use crate::methods::best::range::PeakRange;
    use crate::methods::solution::PartialSolution;

    #[test]
    fn no_omitted_route_is_shorter_than_claimed() {
        let plan = Routing::generate(50, &mut rng(1));
        assert_claims_hold(plan.clone());
        let mut tables = json!(plan.tables);
        for (row, circuit) in tables["circuits"].as_array_mut().unwrap().iter_mut().enumerate() {
            (circuit["protection"], circuit["max_delay"]) =
                (json!(["dedicated", "none"][row % 2]), json!(45));
        }
        assert_claims_hold(crate::tests::plan(json!({"duplex": true}), tables));
    }

    fn assert_claims_hold(plan: Plan) {
        let description = Routing::describe();
        let plan = Rc::new(Routing::read(&check_plan(&plan, &description).unwrap()).unwrap());
        let search =
            Search::new(Rc::clone(&plan), description.sense, Run::unlimited(), options("best").goal());
        let network = search.run.complete(Network::new(&plan, &search)).unwrap();
        let empty = PartialSolution::empty(&network);
        let commodities = Commodity::group(&empty);
        let prices: Vec<_> = network.channels().map(|trunk| (trunk % 3) as f64 / 500.0).collect();
        let duals = Duals::new(&empty, PeakRange::whole(&empty), &prices, prices.clone());
        let list = |max_reduced_cost, budget| {
            search.run.complete(list(&network, &commodities, &duals, max_reduced_cost, budget)).unwrap()
        };
        let length = |route: &Route| {
            route.path.iter().map(|&trunk| duals.length(&commodities[route.commodity], trunk)).sum::<f64>()
        };

        let all = list(f64::INFINITY, 100_000);
        let listed = |routes: &[Route]| BTreeSet::from_iter(routes.iter().cloned());
        assert_eq!(listed(&all.routes).len(), all.routes.len());
        assert_eq!(all.least_reduced_cost_omitted, f64::INFINITY);
        let mut shortest = vec![f64::INFINITY; commodities.len()];
        all.routes
            .iter()
            .for_each(|route| shortest[route.commodity] = shortest[route.commodity].min(length(route)));
        for (max_reduced_cost, budget) in
            [(f64::INFINITY, 0), (f64::INFINITY, 20), (f64::INFINITY, 90), (0.005, 100_000)]
        {
            let short = list(max_reduced_cost, budget);
            let kept = listed(&short.routes);
            let omitted = all.routes.iter().filter(|route| !kept.contains(route));
            let reduced_costs = omitted.map(|route| length(route) - shortest[route.commodity]);
            let least = reduced_costs.fold(f64::INFINITY, f64::min);
            let claimed = short.least_reduced_cost_omitted;
            assert!(
                least.is_finite() && (1e-9..least + 1e-12).contains(&claimed),
                "{budget}: {claimed} against {least}"
            );
        }
    }
}
