//! After a failure, each period is routed afresh within the capacity that is held.

use super::{Capacity, Design};
use crate::graph::Graph;
use crate::search::recovery::{Exposure, Period, Rerouting, Room, Rule, Stream};

pub fn rerouting<'a>(plan: &'a Capacity, design: &'a Design) -> Rerouting<'a> {
    let rooms: Vec<_> = design.held.iter().map(|held| Room::of(held.iter().sum())).collect();
    let mut periods = vec![Period { rooms, streams: Vec::new() }; plan.periods];
    for (route, amount) in design.routes.iter().zip(needed_circuits(plan, design)) {
        let ends = plan.demands[route.demand].ends;
        periods[route.period].streams.push(Stream { ends, amount, links: (&route.facilities).into() });
    }
    let graph = Graph::new(plan.nodes.len(), plan.facilities.iter().map(|facility| facility.ends));
    Rerouting::new(Exposure::new(graph, "facilities", design.holders()), periods, Rule::AllMove)
}

/// By route. A design may route more than the demand, and the excess is nothing to lose.
fn needed_circuits(plan: &Capacity, design: &Design) -> impl Iterator<Item = f64> {
    let mut unrouted: Vec<_> = plan.demands.iter().map(|demand| demand.circuits.clone()).collect();
    design.routes.iter().map(move |route| {
        let left = &mut unrouted[route.demand][route.period];
        let needed = route.circuits.min(*left);
        *left -= needed;
        needed
    })
}
