//! Restarted primal-dual hybrid gradient over path flows and tolls, with paths generated as it goes.
//!
//! Each facility has a toll in each period. Flows move towards lower tolls, and tolls towards higher loads.
//! Flows always meet the demands, and a facility's tolls never sum to more than its highest price, so any
//! point gives both a design and a bound.

use super::bundle::Bundle;
use super::level::Ramps;
use super::period::{Period, ROUNDING, Room};
use super::scout::{LANES, Scout};
use super::tolls::{Movement, step_tolls};
use crate::graph::ShortestPaths;
use crate::planners::capacity::network::{Network, Routing, typical};
use crate::planners::capacity::tariff::Tariff;
use crate::run::{Run, Stopped};

/// How much faster tolls move than flows, for each period.
const TOLL_WEIGHT: f64 = 0.5;
/// The stride grows by this factor at each step, up to a share of the longest that was stable.
const STRIDE_GROWTH: f64 = 1.02;
const STRIDE_SAFETY: f64 = 0.7;
const LONGEST_STRIDE: f64 = 10.0;
/// A facility's tolls are scaled as if they summed to at least this share of a typical price.
const MIN_RENT: f64 = 0.01;
/// The scout adds a share of each mean toll to its lengths. Most tolls are zero off the peak,
/// and paths would otherwise wander. The share shrinks with the gap.
const SMOOTHING_PER_GAP: f64 = 3.0;
const MIN_SMOOTHING: f64 = 1e-3;
const MAX_SMOOTHING: f64 = 0.1;
/// Paths stay out of play if all of them together could only close this share of the gap.
const MARGIN_PER_GAP: f64 = 0.3;
const WIDEST_GAP: f64 = 0.1;
/// Circuits priced at this multiple of their facility's rent are avoided. Flows only near their limits
/// gradually, and where the next tier is prohibitive, even a sliver of it would spoil the design.
const OVERPRICED: f64 = 2.0;
const EDGES_PER_CHECKPOINT: usize = 256;

/// The cost of the present flows, and the bound from the present tolls.
pub struct Bracket {
    pub cost: f64,
    pub bound: f64,
}

pub struct Saddle<'a> {
    network: &'a Network<'a>,
    tree: ShortestPaths<'a>,
    scout: Scout<'a>,
    periods: Vec<Period>,
    /// By edge.
    capacities: Vec<f64>,
    margins: Vec<f64>,
    /// The edges whose tolls can move.
    active: Vec<usize>,
    typical_circuits: f64,
    least_mean_toll: f64,
    stride: f64,
    tightest: Bracket,
}

impl<'a> Saddle<'a> {
    /// `start` has a routing for each of the plan's periods.
    pub fn new(network: &'a Network, binding: &[usize], start: Option<&[Routing]>, direct: &Routing) -> Self {
        let count = binding.len() as f64;
        let even_tolls = || network.tariffs.iter().map(|tariff| tariff.lowest_price() / count);
        let period = |&index: &usize| {
            let start = start.map_or(direct, |start| &start[index]);
            Period::new(network, index, start, direct, even_tolls().collect())
        };
        let cheapest = network
            .tariffs
            .iter()
            .filter_map(|tariff| tariff.bands.iter().map(|band| band.price).find(|&price| price > 0.0));
        Self {
            network,
            tree: ShortestPaths::new(&network.graph),
            scout: Scout::new(&network.graph),
            periods: binding.iter().map(period).collect(),
            capacities: vec![0.0; network.graph.edge_count()],
            margins: vec![0.0; network.graph.edge_count()],
            active: Vec::new(),
            typical_circuits: root_mean_square_demand(network),
            least_mean_toll: MIN_RENT * typical(cheapest) / count,
            stride: 1.0,
            tightest: Bracket { cost: f64::INFINITY, bound: network.lock_cost },
        }
    }

    pub fn path_count(&self) -> usize {
        self.periods.iter().flat_map(|period| period.bundles.iter().flatten()).map(Bundle::path_count).sum()
    }

    /// By binding period.
    pub fn routings(&self) -> Vec<Routing> {
        self.periods.iter().map(Period::routing).collect()
    }

    /// Considers the paths of a routing for each of the plan's periods.
    pub fn add_paths(&mut self, routings: &[Routing]) {
        self.periods.iter_mut().for_each(|period| period.consider(&routings[period.index], &self.margins));
    }

    /// Alternates scouting with a few steps, then restarts from the mean of those steps.
    ///
    /// Early on it is paths that are lacking, and later it is precision, so rounds grow longer.
    pub async fn round(&mut self, round: u64, run: &Run) -> Result<Bracket, Stopped> {
        let scoutings = (10 + round / 2).min(60);
        let steps_per_scouting = (5 + round / 10).min(20);

        let mean_tolls = self.mean_tolls();
        let gap = self.gap_per_toll(&mean_tolls);
        self.margins = mean_tolls.iter().map(|mean| MARGIN_PER_GAP * gap * mean).collect();
        let smoothing = (SMOOTHING_PER_GAP * gap).clamp(MIN_SMOOTHING, MAX_SMOOTHING);
        let orders = self.nodes_by_distance(&mean_tolls, run).await?;
        for _ in 0..scoutings {
            let mean_tolls = self.mean_tolls();
            self.find_paths(&orders, &mean_tolls, smoothing, run).await?;
            self.size_steps(&mean_tolls, run).await?;
            for _ in 0..steps_per_scouting {
                self.step(run).await?;
            }
        }
        self.restart(scoutings * steps_per_scouting, run).await?;

        let (cost, bound) = (self.cost(), self.bound(run).await?);
        self.tightest = Bracket { cost: cost.min(self.tightest.cost), bound: bound.max(self.tightest.bound) };
        Ok(Bracket { cost, bound })
    }

    /// The sum of an edge's tolls.
    fn rent(&self, edge: usize) -> f64 {
        self.periods.iter().map(|period| period.tolls[edge]).sum()
    }

    fn highest_load(&self, edge: usize) -> f64 {
        self.periods.iter().map(|period| period.loads[edge]).fold(0.0, f64::max)
    }

    /// By edge, and never zero.
    fn mean_tolls(&self) -> Vec<f64> {
        let mean = |edge| (self.rent(edge) / self.periods.len() as f64).max(self.least_mean_toll);
        (0..self.capacities.len()).map(mean).collect()
    }

    /// The distance from cost to bound, as a share of what the flows would pay at the mean tolls.
    fn gap_per_toll(&self, mean_tolls: &[f64]) -> f64 {
        let loads = self.periods.iter().flat_map(|period| period.loads.iter().zip(mean_tolls));
        let payment: f64 = loads.map(|(load, toll)| load * toll).sum();
        ((self.tightest.cost - self.tightest.bound).abs() / payment).min(WIDEST_GAP)
    }

    /// For each commodity, the nodes from its sink outwards.
    async fn nodes_by_distance(&mut self, lengths: &[f64], run: &Run) -> Result<Vec<Vec<u32>>, Stopped> {
        let mut orders = Vec::new();
        for commodity in &self.network.commodities {
            run.checkpoint().await?;
            let mut order = Vec::new();
            let record = |node, _| {
                order.push(node as u32);
                false
            };
            self.tree.grow_until(commodity.sink, |hop| lengths[hop.edge], record);
            orders.push(order);
        }
        Ok(orders)
    }

    async fn find_paths(
        &mut self,
        orders: &[Vec<u32>],
        mean_tolls: &[f64],
        smoothing: f64,
        run: &Run,
    ) -> Result<(), Stopped> {
        let mut edges = Vec::new();
        for periods in self.periods.chunks_mut(LANES) {
            for (lane, period) in periods.iter().enumerate() {
                let lengths = period.tolls.iter().zip(mean_tolls).map(|(toll, mean)| toll + smoothing * mean);
                self.scout.set_lengths(lane, lengths);
            }
            for (commodity, order) in self.network.commodities.iter().zip(orders) {
                run.checkpoint().await?;
                self.scout.explore(order);
                for source in &commodity.sources {
                    for (lane, period) in periods.iter_mut().enumerate() {
                        if let Some(bundle) = &mut period.bundles[source.demand]
                            && self.scout.descend(lane, source.node, commodity.sink, &mut edges)
                        {
                            bundle.consider(&edges, &period.tolls, &self.margins);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    async fn size_steps(&mut self, mean_tolls: &[f64], run: &Run) -> Result<(), Stopped> {
        let mut touched = vec![false; mean_tolls.len()];
        for period in &mut self.periods {
            run.checkpoint().await?;
            period.size_steps(mean_tolls, self.typical_circuits, &mut touched);
        }
        let raised = |edge| self.rent(edge) > (1.0 + ROUNDING) * self.network.tariffs[edge].lowest_price();
        self.active = (0..touched.len()).filter(|&edge| touched[edge] || raised(edge)).collect();
        Ok(())
    }

    async fn step(&mut self, run: &Run) -> Result<(), Stopped> {
        let weight = TOLL_WEIGHT * self.periods.len() as f64;
        let (mut ramps, mut movement) = (Ramps::default(), Movement::default());
        for period in &mut self.periods {
            run.checkpoint().await?;
            movement.distance += period.step_flows(self.stride / weight, &mut ramps);
        }
        let stride = self.stride * weight;
        for edges in self.active.chunks(EDGES_PER_CHECKPOINT) {
            run.checkpoint().await?;
            for &edge in edges {
                let (tariff, capacity) = (&self.network.tariffs[edge], &mut self.capacities[edge]);
                step_tolls(&mut self.periods, edge, tariff, capacity, stride, &mut ramps, &mut movement);
            }
        }
        self.periods.iter_mut().for_each(Period::record_tolls);

        // The longest stride for which this step would have been sure to make progress.
        let stable = self.stride * movement.distance / (2.0 * movement.interaction.abs());
        self.stride = (STRIDE_GROWTH * self.stride).min(STRIDE_SAFETY * stable).min(LONGEST_STRIDE);
        Ok(())
    }

    async fn restart(&mut self, steps: u64, run: &Run) -> Result<(), Stopped> {
        for period in &mut self.periods {
            run.checkpoint().await?;
            period.restart(steps);
        }
        let room = self.room();
        for period in &mut self.periods {
            for commodity in &self.network.commodities {
                run.checkpoint().await?;
                period.relieve(commodity, &room, &mut self.tree);
            }
        }
        let limit = |(edge, ceiling): (usize, &f64)| (1.0 + ROUNDING) * self.highest_load(edge).min(*ceiling);
        let limits: Vec<_> = room.ceilings.iter().enumerate().map(limit).collect();
        for period in &mut self.periods {
            run.checkpoint().await?;
            period.consolidate(&limits);
        }
        Ok(())
    }

    fn room(&self) -> Room {
        let prices = self.mean_tolls();
        let ceiling = |(tariff, mean_toll): (&Tariff, &f64)| {
            let too_dear = OVERPRICED * mean_toll * self.periods.len() as f64;
            let band = tariff.bands.iter().find(|band| band.price > too_dear);
            band.map_or(f64::INFINITY, |band| band.start * (1.0 - 2.0 * ROUNDING))
        };
        Room {
            held: (0..prices.len()).map(|edge| self.highest_load(edge)).collect(),
            ceilings: self.network.tariffs.iter().zip(&prices).map(ceiling).collect(),
            prices,
        }
    }

    fn cost(&self) -> f64 {
        let tariffs = self.network.tariffs.iter().enumerate();
        self.network.lock_cost
            + tariffs.map(|(edge, tariff)| tariff.cost(self.highest_load(edge))).sum::<f64>()
    }

    /// In any design, the flows pay at least their cheapest tolls, and no facility collects more than its
    /// cost plus the most that it could profit at these tolls.
    async fn bound(&mut self, run: &Run) -> Result<f64, Stopped> {
        let mut bound = self.network.lock_cost;
        for (edge, tariff) in self.network.tariffs.iter().enumerate() {
            let rent = self.rent(edge);
            // Only rounding can carry the rent this far, but the bound rests on it.
            if rent > tariff.highest_price() {
                self.periods
                    .iter_mut()
                    .for_each(|period| period.tolls[edge] *= tariff.highest_price() / rent);
            }
            bound -= tariff.profit(rent);
        }
        for period in &mut self.periods {
            for commodity in &self.network.commodities {
                run.checkpoint().await?;
                bound += period.least_payment(commodity, &self.margins, &mut self.tree);
            }
        }
        Ok(bound)
    }
}

/// The large demands make most of the cost, so they should set the scale of the steps.
fn root_mean_square_demand(network: &Network) -> f64 {
    let positive = || network.plan.all_circuits().filter(|&circuits| circuits > 0.0);
    (positive().map(|circuits| circuits * circuits).sum::<f64>() / positive().count() as f64).sqrt()
}
