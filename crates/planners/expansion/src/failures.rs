//! The circuits that a failure hits are rerouted in the residual capacity of the units that stand in that period.

use trunkline_search::recovery::{Exposure, Period, Rerouting, Residual, Rule, Stream};

use super::tables::{capacity, equipped_links};
use super::{Design, Expansion};

pub fn rerouting<'a>(plan: &'a Expansion, design: &'a Design) -> Rerouting<'a> {
    let period = |period: usize| Period {
        residuals: (0..plan.link_count)
            .map(|link| Residual::of(capacity(plan, design, link, period)))
            .collect(),
        streams: streams(plan, design, period),
    };
    let exposure = Exposure::new(plan.graph(), "links", equipped_links(plan, design));
    Rerouting::new(exposure, plan.periods().map(period).collect(), Rule::HitMoves)
}

/// Each link's requirement: on its alternate routes, and the rest on the link itself.
fn streams<'a>(plan: &'a Expansion, design: &Design, period: usize) -> Vec<Stream<'a>> {
    let mut direct: Vec<_> = plan.links[..plan.link_count].iter().map(|link| link.circuits[period]).collect();
    let mut streams = Vec::new();
    for (route, amounts) in plan.routes.iter().zip(&design.reroutes) {
        // A design may reroute more than is needed, and the excess is nothing to lose.
        let amount = amounts[period].min(direct[route.link]);
        direct[route.link] -= amount;
        streams.push(Stream::new(plan.links[route.link].ends, amount, route.final_links()));
    }
    for (link, amount) in direct.into_iter().enumerate() {
        streams.push(Stream::new(plan.links[link].ends, amount, vec![link]));
    }
    streams
}
