//! After a failure, the routers find the new shortest paths under the same metrics, whatever that congests.

use trunkline_core::contract::{Congestion, Damage, Resilience, Row, Stake, Unit, View};
use trunkline_run::Run;

use super::evaluate::{Routers, busiest, highest, peaks_in};
use super::upgrades::is_congested;
use super::view::{failure_view, takes_over};
use super::{Design, Igp, Peak};

pub struct Rerouting<'a> {
    routers: Routers<'a>,
    /// By arc, with nothing failed.
    usual: Vec<Peak>,
}

impl<'a> Rerouting<'a> {
    pub fn new(plan: &'a Igp, design: &Design) -> Self {
        let routers = Routers::new(plan, &design.metrics);
        Self { usual: peaks_in(plan, &routers.state), routers }
    }

    /// With those of the nodes.
    fn links_among(&self, down: &[Row]) -> Vec<usize> {
        let plan = self.routers.plan;
        let mut links = Row::indexes_in(down, "links", plan.links.len());
        for node in Row::indexes_in(down, "nodes", plan.nodes.len()) {
            links.extend(plan.exits[node].iter().map(|exit| exit.arc / 2));
        }
        links.into_iter().collect()
    }

    fn traffic_of(&self, demand: usize) -> f64 {
        let plan = self.routers.plan;
        plan.traffic[demand * plan.periods + plan.busiest_period]
    }
}

impl Resilience for Rerouting<'_> {
    fn stake(&self) -> Stake {
        let routed = self.routers.delays().into_iter().enumerate().filter(|(_, delay)| !delay.is_nan());
        Stake {
            label: "Traffic",
            unit: Unit::CAPACITY,
            total: routed.map(|(demand, _)| self.traffic_of(demand)).sum(),
            recovery: "The routers move to the new shortest paths under the same metrics, whatever that congests. \
                       Only traffic that has no path left counts as lost.",
        }
    }

    fn exposed(&self) -> Vec<Row> {
        let plan = self.routers.plan;
        [Row::all("links", 0..plan.links.len()), Row::all("nodes", 0..plan.nodes.len())].concat()
    }

    fn damage(&self, down: &[Row], _thorough: Option<&Run>) -> Damage {
        let (plan, mut hit, mut lost) = (self.routers.plan, 0.0, 0.0);
        let mut is_cut_off = vec![false; plan.nodes.len()];
        let state = self.routers.after(&self.links_among(down), &mut |demand, delay| {
            let traffic = self.traffic_of(demand);
            hit += traffic;
            if delay.is_none() && traffic > 0.0 {
                lost += traffic;
                [plan.demands[demand].from, plan.demands[demand].to]
                    .into_iter()
                    .for_each(|end| is_cut_off[end] = true);
            }
        });
        let after = peaks_in(plan, &state);
        let gains = |&link: &usize| {
            [2 * link, 2 * link + 1].iter().any(|&arc| takes_over(self.usual[arc], after[arc]))
        };
        let utilisation = highest(plan, &after);
        let link = busiest(plan, &after).map(|arc| plan.arc_name(arc)).unwrap_or_default();
        Damage {
            cut_off: Row::all("nodes", (0..plan.nodes.len()).filter(|&node| is_cut_off[node])),
            relief: Row::all("links", (0..plan.links.len()).filter(gains)),
            congestion: Some(Congestion {
                link,
                utilisation,
                is_over_threshold: is_congested(plan, utilisation),
            }),
            ..Damage::certain(hit, lost)
        }
    }

    fn view(&self, down: &[Row]) -> Option<View> {
        let (plan, links) = (self.routers.plan, self.links_among(down));
        let after = peaks_in(plan, &self.routers.after(&links, &mut |_, _| {}));
        Some(failure_view(plan, &self.usual, &after, &links))
    }
}
