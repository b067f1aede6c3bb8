//! After a failure, each period of the last year is routed afresh within the capacity that is held.

use trunkline_core::contract::{Damage, Resilience, Row, Stake, tidy};
use trunkline_run::Run;
use trunkline_search::recovery::{Exposure, Period, Rerouting, Residual, Rule, Stream, Terms};

use super::evaluate::{Load, Traffic};
use super::{Capacity, Design};

/// A design's own detours, which the evaluator has checked, answer the failures that it was made to survive.
pub struct Restoration<'a> {
    plan: &'a Capacity,
    periods: Vec<Traffic<'a>>,
    rerouting: Rerouting<'a>,
}

impl<'a> Restoration<'a> {
    pub fn new(plan: &'a Capacity, design: &'a Design) -> Self {
        let periods = Vec::from_iter(Traffic::of_year(plan, design, plan.years.len() - 1));
        let holdings = design.final_holdings().iter();
        let residuals = Vec::from_iter(holdings.map(|holding| Residual::of(holding.tiers.iter().sum())));
        let period = |traffic| Period { residuals: residuals.clone(), streams: streams(plan, traffic) };
        let exposure = Exposure::new(plan.graph(), "facilities", design.holders())
            .duplex(plan.is_duplex)
            .with_delays(plan.facilities.iter().map(|facility| facility.delay).collect());
        let rerouting = Rerouting::new(exposure, periods.iter().map(period).collect(), Rule::AllMove);
        Self { plan, periods, rerouting }
    }

    /// The facilities that carry more than usual, if the design has detours that save all demand.
    fn planned_relief(&self, down: &[Row]) -> Option<Vec<Row>> {
        let plan = self.plan;
        let failure = plan.failures.iter().position(|failure| {
            failure.nodes.is_empty() && Row::all("facilities", failure.facilities.iter().copied()) == down
        })?;
        let before = Vec::from_iter(self.periods.iter().map(|traffic| traffic.loads.clone()));
        let after = Vec::from_iter(self.periods.iter().map(|traffic| traffic.loads_in(failure)));
        let rises = |&facility: &usize| {
            let peak = |loads: &[Vec<Load>]| {
                loads.iter().map(|loads| loads[facility].needs(plan)).fold(0.0, f64::max)
            };
            tidy(peak(&after)) > tidy(peak(&before))
        };
        Some(Row::all("facilities", (0..plan.facilities.len()).filter(rises)))
    }
}

impl Resilience for Restoration<'_> {
    fn stake(&self) -> Stake {
        let stake = self.rerouting.stake();
        if self.plan.years.len() > 1 {
            Stake { label: "Peak traffic of the last year", ..stake }
        } else {
            stake
        }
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

fn streams<'a>(plan: &'a Capacity, traffic: &Traffic<'a>) -> Vec<Stream<'a>> {
    let mut streams = Vec::new();
    for routes in traffic.routes.chunk_by(|a, b| a.demand == b.demand) {
        let (demand, mut unrouted) = (&plan.demands[routes[0].demand], traffic.wanted(routes[0].demand));
        let terms = Terms { other_ends: &demand.other_ends, max_delay: demand.max_delay };
        let (working, backups) = routes.split_at(if demand.is_paired { 1 } else { routes.len() });
        for &route in working {
            // A design may route more than the demand, and the excess is nothing to lose.
            let amount = traffic.carried_by(route).min(unrouted);
            unrouted -= amount;
            let backup = backups.first().map(|&backup| &backup.facilities[..]);
            streams.push(Stream { terms, backup, ..Stream::new(demand.ends, amount, &route.facilities) });
        }
    }
    streams
}
