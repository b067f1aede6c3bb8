//! Brings all traffic within the limits on new capacity, or proves that it cannot be.

use super::cuts::Cut;
use super::fitting::fit;
use super::traffic::{Schedule, fits, overflows};
use crate::contract::{Reason, Search, listed};
use crate::planners::capacity::Capacity;
use crate::planners::capacity::model::Layout;
use crate::planners::capacity::network::{Network, Situation};
use crate::planners::capacity::tariff::Band;
use crate::run::Stopped;

pub async fn meet(
    network: &Network<'_>,
    layout: &Layout<'_>,
    schedule: &mut Schedule<'_>,
    search: &Search<Capacity>,
) -> Result<(), Stopped> {
    let limits: Vec<f64> =
        network.tariffs.iter().map(|tariff| tariff.bands.last().map_or(0.0, |band| band.end)).collect();
    let price = layout.money_unit() / layout.circuit_unit;
    let beyond = |_| vec![Band { start: 0.0, end: f64::INFINITY, price }];
    let (mut rooms, mut is_refuted) = (limits.clone(), false);
    for traffic in &mut schedule.traffics {
        if fits(&traffic.loads(rooms.len()), &rooms) {
            continue;
        }
        let tolls = fit(network, layout, traffic, &rooms, &beyond, &search.run).await?;
        let loads = traffic.loads(rooms.len());
        if !is_refuted && !fits(&loads, &rooms) {
            let Some(cut) =
                Cut::metric(network, traffic.situation, &tolls).filter(|cut| cut.shortfall(&limits) > 0.0)
            else {
                search.warn(
                    "The limits on new capacity are so nearly enough that rounding hides whether they are.",
                );
                return Err(Stopped);
            };
            search.explain(bottleneck(network, traffic.situation, &cut));
            is_refuted = true;
        }
        rooms
            .iter_mut()
            .zip(loads)
            .filter(|(room, load)| overflows(*load, **room))
            .for_each(|(room, load)| *room = load);
    }
    if is_refuted { Err(search.refute(vec![fix(network, &limits, &rooms)])) } else { Ok(()) }
}

fn bottleneck(network: &Network, Situation { period, failure }: Situation, cut: &Cut) -> Reason {
    let rows = || cut.weights.iter().map(|&(edge, _)| network.facilities[edge]);
    let failed = failure.map(|failure| format!(" if {} fails", network.plan.failures[failure].title()));
    let text = format!(
        "Even with all the new capacity that they can get, these facilities cannot carry period {}{}: {}.",
        period + 1,
        failed.unwrap_or_default(),
        listed(rows().map(|row| &network.plan.facilities[row].id))
    );
    Reason::new(text).rows("facilities", rows())
}

fn fix(network: &Network, limits: &[f64], needed: &[f64]) -> Reason {
    let raise = |edge: usize| {
        let facility = network.facility(edge);
        let (circuits, module) = ((needed[edge] - limits[edge]) / facility.usable, facility.module);
        let amount = if module > 0.0 { module * (circuits / module).ceil() } else { circuits };
        Reason::raise("max_new", format!("facility {}", facility.id), amount)
            .rows("facilities", [network.facilities[edge]])
    };
    Reason::fix("", false, (0..limits.len()).filter(|&edge| needed[edge] > limits[edge]).map(raise).collect())
}
