//! After a failure, each period is routed afresh within the capacity that is held.

use trunkline_core::contract::{Damage, Resilience, Row, Stake, tidy};
use trunkline_run::Run;
use trunkline_search::recovery::{Exposure, Period, Rerouting, Residual, Rule, Stream};

use super::evaluate::{loads, loads_of, routes_during};
use super::{Capacity, Design, peak};

/// A design's own detours, which the evaluator has checked, answer the failures that it was made to survive.
pub struct Restoration<'a> {
    plan: &'a Capacity,
    design: &'a Design,
    rerouting: Rerouting<'a>,
}

impl<'a> Restoration<'a> {
    pub fn new(plan: &'a Capacity, design: &'a Design) -> Self {
        Self { plan, design, rerouting: rerouting(plan, design) }
    }

    /// The facilities that carry more than usual, if the design has detours that save all demand.
    fn planned_relief(&self, down: &[Row]) -> Option<Vec<Row>> {
        let Self { plan, design, .. } = self;
        let mut failures = plan.failures.iter().zip(&design.detours);
        let (failure, detours) = failures.find(|(failure, _)| {
            failure.nodes.is_empty() && Row::all("facilities", failure.facilities.iter().copied()) == down
        })?;
        let before = loads(plan, design);
        let after = loads_of(plan, routes_during(plan, design, failure, detours).into_iter());
        let rises = |&facility: &usize| tidy(peak(&after[facility])) > tidy(peak(&before[facility]));
        Some(Row::all("facilities", (0..plan.facilities.len()).filter(rises)))
    }
}

impl Resilience for Restoration<'_> {
    fn stake(&self) -> Stake {
        self.rerouting.stake()
    }

    fn exposed(&self) -> Vec<Row> {
        self.rerouting.exposed()
    }

    fn damage(&self, down: &[Row], thorough: Option<&Run>) -> Damage {
        match self.planned_relief(down) {
            Some(relief) => Damage { relief, ..Damage::certain(self.rerouting.hit_by(down), 0.0) },
            None => self.rerouting.damage(down, thorough),
        }
    }
}

fn rerouting<'a>(plan: &'a Capacity, design: &'a Design) -> Rerouting<'a> {
    let residuals: Vec<_> = design.held.iter().map(|held| Residual::of(held.iter().sum())).collect();
    let mut periods = vec![Period { residuals, streams: Vec::new() }; plan.periods];
    for (route, amount) in design.routes.iter().zip(needed_circuits(plan, design)) {
        let ends = plan.demands[route.demand].ends;
        periods[route.period].streams.push(Stream::new(ends, amount, &route.facilities));
    }
    Rerouting::new(Exposure::new(plan.graph(), "facilities", design.holders()), periods, Rule::AllMove)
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
