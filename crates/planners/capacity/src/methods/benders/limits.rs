//! Phase one: brings every state within the limits on new capacity, or proves by a metric inequality that one
//! cannot fit.

use trunkline_core::contract::{Reason, listed};
use trunkline_run::Stopped;

use super::Benders;
use super::cuts::Cut;
use super::flow::overflows;
use super::states::Capacities;
use super::subproblem::Aim;
use crate::NEW;
use crate::network::{FailureState, Network};
use crate::purchase::Supplier;
use crate::tariff::Segment;

impl Benders<'_> {
    /// Returns whether any state had to be rerouted.
    pub(super) async fn keep_limits(&mut self) -> Result<bool, Stopped> {
        let (network, plan) = (self.network, self.network.plan);
        let capacities = |new: fn(&Supplier) -> f64| -> Capacities {
            let of_year = |year: &crate::Year| {
                network.suppliers.iter().map(|own| own.carries_with(new(own)) / year.growth).collect()
            };
            plan.years.iter().map(of_year).collect()
        };
        let (mut needed, limits) =
            (capacities(|supplier| supplier.most_new), capacities(|supplier| supplier.new_limit));
        let (mut has_moved, mut is_refuted) = (false, false);
        for flow in &mut self.states.flows {
            let year = flow.state.year;
            if flow.fits(network, &needed[year]) {
                continue;
            }
            has_moved = true;
            let duals = self.router.solve_subproblem(flow, &needed[year], Aim::Fit).await?;
            if !is_refuted && !flow.fits(network, &needed[year]) {
                let cut = self.router.metric_cut(flow, &duals, false).await?;
                if let Some(cut) = cut.filter(|cut| overflows(cut.rhs, cut.activity(&limits[year]))) {
                    self.search.explain(bottleneck(network, flow.state, &cut));
                    is_refuted = true;
                }
            }
        }
        if !is_refuted {
            return Ok(has_moved);
        }
        if self.has_pairs {
            self.settle_pairs(&mut needed).await?;
        }
        self.router.splits_pairs = false;
        let price = self.router.price_unit;
        let beyond = |_| vec![Segment { start: 0.0, end: f64::INFINITY, price }];
        for index in 0..self.states.flows.len() {
            let flow = &mut self.states.flows[index];
            if !flow.fits(network, &needed[flow.state.year]) {
                self.router.solve_subproblem(flow, &needed[flow.state.year], Aim::Cost(&beyond)).await?;
                self.raise(index, &mut needed, false);
            }
        }
        let last = plan.years.len() - 1;
        let changes = (0..network.facilities.len())
            .flat_map(|edge| changes(network, edge, needed[last][edge] * plan.years[last].growth));
        Err(self.search.refute(vec![Reason::fix("", false, changes.collect())]))
    }
}

fn bottleneck(network: &Network, FailureState { year, period, failure }: FailureState, cut: &Cut) -> Reason {
    let rows = || cut.weights.iter().map(|&(edge, _)| network.facilities[edge]);
    let failed = failure.map(|failure| format!(" if {} fails", network.plan.failures[failure].title()));
    let text = format!(
        "Even with all the new capacity that they can get, these facilities cannot carry the traffic of {}{}: {}.",
        network.plan.name_time(year, period),
        failed.unwrap_or_default(),
        listed(rows().map(|row| &network.plan.facilities[row].id))
    );
    Reason::new(text).rows("facilities", rows())
}

/// Those that let an edge carry a load.
fn changes(network: &Network, edge: usize, load: f64) -> Vec<Reason> {
    let (facility, supplier) = (network.facility(edge), &network.suppliers[edge]);
    let (name, mut new, mut changes) = (
        format!("facility {}", facility.id),
        (load - supplier.carries_with(0.0)) / facility.usable,
        Vec::new(),
    );
    if !overflows(load, supplier.carries_with(supplier.most_new)) {
        return changes;
    }
    if facility.offers.as_ref().is_some_and(Vec::is_empty) {
        changes.push(Reason::new(format!("offer a module on {name}")));
    } else if facility.offers.is_some() {
        let count = (new / supplier.largest()).ceil();
        new = count * supplier.largest();
        changes.extend(
            (count > facility.max_modules).then(|| Reason::new(format!("allow {count} modules on {name}"))),
        );
    }
    let lack = new - facility.tiers[NEW].circuits;
    changes.extend((lack > 0.0).then(|| Reason::raise("max_new", &name, lack)));
    changes.into_iter().map(|change| change.rows("facilities", [network.facilities[edge]])).collect()
}
