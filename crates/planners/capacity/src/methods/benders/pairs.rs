//! Puts each 1+1 demand on one pair of routes, which it keeps in every failure of its period.
//!
//! The relaxation may split a demand among pairs. Each goes to the pair that had most of it. Those that then overload
//! a channel move, largest first, to the pair that adds least to what must be bought.

use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::Benders;
use super::flow::{DemandFlow, overflows};
use super::parameters::PARAMETERS;
use super::pricing::length_of;
use super::states::Capacities;
use crate::NEW;
use crate::network::Kind;

/// Capacity that is to spare costs this share of its price, so that routes stay short.
const SPARE_SHARE: f64 = 1e-3;

impl Benders<'_> {
    pub(super) async fn settle_pairs(&mut self, capacities: &mut Capacities) -> Result<(), Stopped> {
        let (network, per_period) = (self.network, self.states.per_period());
        for intact in (0..self.states.flows.len()).step_by(per_period) {
            self.route_state(intact, capacities, true).await?;
            let year = self.states.flows[intact].state.year;
            self.place_pairs(intact, &capacities[year]).await?;
            let (intact, failures) = self.states.flows[intact..intact + per_period].split_at_mut(1);
            for flow in failures {
                for demand in (0..flow.demands.len()).filter(|&demand| network.plan.demands[demand].is_paired)
                {
                    flow.demands[demand] = intact[0].demands[demand].clone();
                }
                self.router.measure_loads(flow).await?;
            }
        }
        Ok(())
    }

    async fn place_pairs(&mut self, index: usize, capacities: &[f64]) -> Result<(), Stopped> {
        let (network, router, flow) = (self.network, &mut self.router, &mut self.states.flows[index]);
        let (period, growth) = (flow.state.period, network.plan.years[flow.state.year].growth);
        let mut pairs =
            Vec::from_iter(network.commodities.iter().filter(|commodity| commodity.kind == Kind::Paired));
        for demand in pairs.iter().map(|pair| pair.sources[0].demand) {
            flow.demands[demand] = DemandFlow::whole(flow.demands[demand].key.clone());
        }
        router.measure_loads(flow).await?;
        let circuits = &router.circuits[period];
        pairs.order_by(|a, b| circuits[b.sources[0].demand].total_cmp(&circuits[a.sources[0].demand]));
        // To pass a capacity at all costs a module or the fixed cost, and then each circuit its price.
        let step = |edge: usize| {
            let (facility, supplier) = (network.facility(edge), &network.suppliers[edge]);
            let module =
                facility.offers.iter().flatten().map(|offer| supplier.price_of(offer)).reduce(f64::min);
            let is_closed = capacities[edge] * growth <= supplier.carries_with(0.0);
            module.unwrap_or(0.0) + if is_closed { facility.fixed_cost } else { 0.0 }
        };
        let steps = Vec::from_iter((0..capacities.len()).map(step));
        for _ in 0..PARAMETERS.pair_sweeps {
            for pair in &pairs {
                let (source, edge_of) = (&pair.sources[0], |channel| network.edge_of(channel));
                let (own, amount) = (&mut flow.demands[source.demand], circuits[source.demand]);
                own.add_loads(-amount, &mut flow.loads);
                let length = |(channel, &load): (usize, &f64)| {
                    let (edge, tariff) = (edge_of(channel), &network.tariffs[edge_of(channel)]);
                    let (facility, limit) =
                        (network.facility(edge), tariff.segments.last().map_or(0.0, |last| last.end));
                    let price = tariff.segments.last().map_or(facility.tiers[NEW].price, |last| last.price);
                    let over = |load: f64| {
                        if overflows(load, capacities[edge]) {
                            steps[edge] + price * growth * (load - capacities[edge])
                        } else {
                            0.0
                        }
                    };
                    let barred = if overflows(growth * (load + amount), limit) {
                        PARAMETERS.barred_price * router.price_unit
                    } else {
                        0.0
                    };
                    over(load + amount) - over(load)
                        + growth * amount * (facility.routing_cost + SPARE_SHARE * price + barred)
                };
                let lengths = Vec::from_iter(flow.loads.iter().enumerate().map(length));
                router.run.spend(router.pricer.grow(pair, &lengths)).await?;
                if router.pricer.length(source) < length_of(&own.key, &lengths) {
                    *own = DemandFlow::whole(router.pricer.path(source));
                }
                own.add_loads(amount, &mut flow.loads);
            }
        }
        router.measure_loads(flow).await
    }
}
