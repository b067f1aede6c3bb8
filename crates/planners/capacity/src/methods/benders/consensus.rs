//! Many states at once, by the alternating direction method of multipliers (ADMM; Boyd et al. 2011).
//!
//! Cutting planes learn of one state at a time, which is slow where thousands share the capacity. Here each round
//! moves every state's flow towards common capacities `y`, under the prices `π_cs = (λ_cs + ρ_e (load_cs − y_e))₊`.
//! Then `y_e` is set so that an edge's prices sum to what a circuit of it costs, and `λ ← π`. The prices of each state
//! are a Benders cut, so the bound still comes from the master. Each year is solved by itself.

use trunkline_run::Stopped;

use super::flow::overflows;
use super::gradient_projection::Penalty;
use super::parameters::PARAMETERS;
use super::root::has_stalled;
use super::states::Capacities;
use super::{Benders, Step};
use crate::methods::simplex_projection::SimplexProjection;
use crate::network::typical;
use crate::tariff::{Segment, Tariff};

struct Consensus {
    capacities: Capacities,
    /// By state and channel.
    multipliers: Vec<Vec<f64>>,
    /// A moving average of them, which gives a far better bound.
    means: Vec<Vec<f64>>,
    /// By year and edge, with loads divided by the year's growth.
    tariffs: Vec<Vec<Tariff>>,
    /// By edge: `ρ_e`, before the common factor.
    slopes: Vec<f64>,
    stiffness: f64,
}

impl Benders<'_> {
    fn consensus(&self, capacities: Capacities) -> Consensus {
        let (network, usual) = (self.network, typical(capacities[0].iter().copied()));
        let scale = |capacity: &f64| usual + PARAMETERS.own_scale * (capacity - usual);
        let tariff = |tariff: &Tariff, growth: f64| {
            let scaled = tariff.segments.iter().map(|&Segment { start, end, price }| Segment {
                start: start / growth,
                end: end / growth,
                price,
            });
            let mut segments = Vec::from_iter(scaled);
            let (start, price) = (
                segments.last().map_or(0.0, |last| last.end),
                PARAMETERS.barred_price.sqrt() * self.router.price_unit,
            );
            segments.extend(start.is_finite().then_some(Segment { start, end: f64::INFINITY, price }));
            Tariff { segments }
        };
        let of_year =
            |year: &crate::Year| network.tariffs.iter().map(|own| tariff(own, year.growth)).collect();
        let price = |tariff: &Tariff| {
            tariff
                .segments
                .last()
                .map_or(0.0, |last| last.price)
                .clamp(0.1 * self.router.price_unit, 10.0 * self.router.price_unit)
        };
        Consensus {
            multipliers: vec![vec![0.0; network.channel_count()]; self.states.flows.len()],
            means: vec![vec![0.0; network.channel_count()]; self.states.flows.len()],
            tariffs: network.plan.years.iter().map(of_year).collect(),
            slopes: network
                .tariffs
                .iter()
                .zip(&capacities[0])
                .map(|(tariff, capacity)| price(tariff) / scale(capacity))
                .collect(),
            stiffness: (PARAMETERS.first_stiffness / (self.order.len() / capacities.len()) as f64)
                .min(PARAMETERS.max_first_stiffness),
            capacities,
        }
    }

    /// Spreads the traffic of each intact state well within the capacities, and starts its failures from there. They then
    /// share most routes, which spares both rounds and memory.
    async fn start_flows(&mut self, consensus: &Consensus) -> Result<(), Stopped> {
        let (network, per_period) = (self.network, self.states.per_period());
        for flows in self.states.flows.chunks_mut(per_period).filter(|_| per_period > 1) {
            let (intact, failures) = flows.split_first_mut().expect("a chunk has a state");
            let capacities = &consensus.capacities[intact.state.year];
            let targets = Vec::from_iter(capacities.iter().map(|capacity| PARAMETERS.first_load * capacity));
            let penalty = Penalty {
                base: intact.by_channel(
                    network,
                    &Vec::from_iter(self.router.prices.iter().map(|price| PARAMETERS.pull * price)),
                    0.0,
                ),
                slopes: intact.by_channel(network, &consensus.slopes, 0.0),
                targets: intact.by_channel(network, &targets, 0.0),
                quantum: PARAMETERS.quantum * typical(capacities.iter().copied()),
                min_gain: 0.0,
            };
            for _ in 0..PARAMETERS.first_sweeps {
                self.router.sweep(intact, &penalty, None).await?;
            }
            self.router.measure_loads(intact).await?;
            for flow in failures {
                for (own, usual) in flow.demands.iter_mut().zip(&intact.demands) {
                    let is_down = |channel: &u32| flow.down.contains(&(*channel as usize));
                    if !own.key.is_empty() && !usual.paths().any(|(path, _)| path.iter().any(is_down)) {
                        *own = usual.clone();
                    }
                }
                self.router.measure_loads(flow).await?;
            }
        }
        Ok(())
    }

    /// One round, for the states of one year.
    async fn converge(
        &mut self,
        consensus: &mut Consensus,
        year: usize,
        round: usize,
    ) -> Result<(), Stopped> {
        let (network, Consensus { capacities, multipliers, tariffs, slopes, stiffness, .. }) =
            (self.network, consensus);
        let (per_year, slope) =
            (self.states.flows.len() / capacities.len(), |edge: usize| *stiffness * slopes[edge]);
        let own = year * per_year..(year + 1) * per_year;
        let (flows, multipliers, capacities) =
            (&mut self.states.flows[own.clone()], &mut multipliers[own], &mut capacities[year]);

        let mut projection = SimplexProjection::default();
        let per_edge = network.channel_count() / capacities.len();
        for (edge, capacity) in capacities.iter_mut().enumerate().filter(|_| round > PARAMETERS.held_rounds) {
            let places = || {
                (0..flows.len()).flat_map(|state| {
                    (edge * per_edge..(edge + 1) * per_edge).map(move |channel| (state, channel))
                })
            };
            let places =
                Vec::from_iter(places().filter(|&(state, channel)| !flows[state].down.contains(&channel)));
            projection.set(places.iter().map(|&(state, channel)| {
                (multipliers[state][channel] + slope(edge) * flows[state].loads[channel], slope(edge))
            }));
            *capacity = projection.capacity_to_hold(&tariffs[year][edge], *capacity);
            places
                .into_iter()
                .zip(projection.amounts(*capacity))
                .for_each(|((state, channel), price)| multipliers[state][channel] = price);
        }

        let (pull, quantum) = (
            PARAMETERS.pull / flows.len() as f64,
            PARAMETERS.quantum / round as f64 * typical(capacities.iter().copied()),
        );
        for (flow, multipliers) in flows.iter_mut().zip(multipliers.iter()) {
            let costs = self.router.routing_costs(flow.state).into_iter().zip(&self.router.prices);
            let base =
                Vec::from_iter(costs.map(|(cost, price)| cost / network.plan.periods as f64 + pull * price));
            let channels =
                || (0..multipliers.len()).map(|channel| (network.edge_of(channel), multipliers[channel]));
            let penalty = Penalty {
                base: flow.by_channel(network, &base, f64::INFINITY),
                quantum,
                min_gain: PARAMETERS.pull_hops * pull * self.router.price_unit,
                slopes: channels().map(|(edge, _)| slope(edge)).collect(),
                targets: channels()
                    .map(|(edge, multiplier)| capacities[edge] - multiplier / slope(edge))
                    .collect(),
            };
            let is_pressed = (0..multipliers.len()).any(|channel| {
                !flow.down.contains(&channel) && penalty.excess_price(channel, flow.loads[channel]) > 0.0
            });
            if is_pressed {
                self.router.sweep(flow, &penalty, None).await?;
            }
        }
        Ok(())
    }

    /// Pools the cut of each state of the last year that has prices. They hold in every year.
    async fn learn_from(&mut self, consensus: &Consensus) -> Result<(), Stopped> {
        let (periods, last) = (self.network.plan.periods as f64, consensus.capacities.len() - 1);
        for (flow, multipliers) in
            self.states.flows.iter().zip(&consensus.means).filter(|(flow, _)| flow.state.year == last)
        {
            let duals = Vec::from_iter(multipliers.iter().map(|price| price * periods));
            self.master.add_cuts(self.router.metric_cut(flow, &duals, true).await?);
        }
        Ok(())
    }

    /// The loads only near the capacities, so some pass into a band of price in which nothing should be held.
    async fn shed_slivers(&mut self, consensus: &Consensus) -> Result<(), Stopped> {
        for flow in &mut self.states.flows {
            self.router.measure_loads(flow).await?;
        }
        let mut limits = self.states.highest_loads();
        for ((limits, capacities), tariffs) in
            limits.iter_mut().zip(&consensus.capacities).zip(&consensus.tariffs)
        {
            let sliver = PARAMETERS.sliver * typical(capacities.iter().copied());
            for ((limit, &capacity), tariff) in limits.iter_mut().zip(capacities).zip(tariffs) {
                let mut starts = tariff.segments.iter().map(|segment| segment.start);
                let start = starts.find(|&start| !overflows(capacity, start) && *limit < start + sliver);
                *limit = start.unwrap_or(f64::INFINITY).min(*limit + PARAMETERS.headroom * sliver);
            }
        }
        for flow in
            self.states.flows.iter_mut().filter(|flow| !flow.fits(self.network, &limits[flow.state.year]))
        {
            self.router.squeeze(flow, &limits[flow.state.year]).await?;
        }
        Ok(())
    }

    /// Starts from a solution of the master, and ends when the rounds no longer gain.
    pub(super) async fn relax_by_consensus(&mut self, values: Option<&[f64]>) -> Result<(), Stopped> {
        let capacities =
            values.map_or_else(|| self.states.highest_loads(), |values| self.master.capacities(values));
        let (mut consensus, mut inverse_costs) = (self.consensus(capacities), Vec::new());
        self.start_flows(&consensus).await?;
        for round in 1.. {
            if !self.takes_round() {
                break;
            }
            for year in 0..consensus.capacities.len() {
                self.converge(&mut consensus, year, round).await?;
            }
            let (weight, prices) =
                ((PARAMETERS.recency / round as f64).min(1.0), consensus.multipliers.iter().flatten());
            consensus
                .means
                .iter_mut()
                .flatten()
                .zip(prices)
                .for_each(|(mean, price)| *mean += weight * (price - *mean));
            consensus.stiffness = (consensus.stiffness * PARAMETERS.stiffening).min(PARAMETERS.max_stiffness);
            let cost = self.fractional_cost(&self.states.highest_loads());
            self.search.trace(|| Step::Agree { round, cost });
            inverse_costs.push(inverse_costs.last().map_or(0.0, |&most: &f64| most).max(cost.recip()));
            if round % PARAMETERS.rounds_per_bound == 0 {
                self.learn_from(&consensus).await?;
                self.relax_by_cutsets().await?;
            }
            let is_close = self.master.has_integers
                && self
                    .search
                    .bound()
                    .is_some_and(|bound| cost <= bound * (1.0 + 2.0 * PARAMETERS.relaxation_gap));
            let is_done = is_close
                || cost == 0.0
                || round > 4 * PARAMETERS.rounds_per_bound && has_stalled(&inverse_costs);
            if !self.has_pairs && (is_done || round % PARAMETERS.rounds_per_design == 0) {
                self.shed_slivers(&consensus).await?;
                self.offer(None);
            }
            if is_done {
                break;
            }
        }
        self.shed_slivers(&consensus).await?;
        self.learn_from(&consensus).await
    }
}
