//! Restarted primal-dual hybrid gradient (PDHG; Chambolle and Pock 2011), with column generation.
//!
//! With path flows `x`, capacities `y` and a dual `π_et ≥ 0` for each edge and period, it seeks a saddle
//! point of `Σ_e cost_e(y_e) + Σ_et π_et (load_et(x) − y_e)`. The flows always meet the demands, and an
//! edge's duals never sum to more than its highest price, so every iterate gives both a design and a bound.
//!
//! The restarts to the average, the primal weight and the adaptive step size are as in PDLP (Applegate et al.
//! 2021).

use trunkline_core::graph::ShortestPaths;
use trunkline_run::{Run, Stopped, work};

use super::duals::{Movement, step_duals};
use super::parameters::PARAMETERS;
use super::path_set::PathSet;
use super::period::{DetourCosts, Period, ROUNDING};
use super::pricing::{HeuristicPricer, LANES};
use crate::methods::simplex_projection::SimplexProjection;
use crate::network::{Network, Routing, typical};
use crate::tariff::Tariff;

/// The cost of the present flows, and the bound from the present duals.
pub struct Bounds {
    pub cost: f64,
    pub bound: f64,
}

pub struct Pdhg<'a> {
    network: &'a Network<'a>,
    tree: ShortestPaths<'a>,
    pricer: HeuristicPricer<'a>,
    periods: Vec<Period>,
    /// By edge.
    capacities: Vec<f64>,
    margins: Vec<f64>,
    /// The edges whose duals can move.
    active: Vec<usize>,
    typical_circuits: f64,
    min_mean_dual: f64,
    step_size: f64,
    sliver_per_gap: f64,
    best_bounds: Bounds,
}

impl<'a> Pdhg<'a> {
    /// `start` has a routing for each of the plan's periods.
    pub fn new(network: &'a Network, binding: &[usize], start: Option<&[Routing]>, direct: &Routing) -> Self {
        let count = binding.len() as f64;
        let even_duals = || network.tariffs.iter().map(|tariff| tariff.lowest_price() / count);
        let period = |&index: &usize| {
            let start = start.map_or(direct, |start| &start[index]);
            Period::new(network, index, start, direct, even_duals().collect())
        };
        let cheapest = network.tariffs.iter().filter_map(|tariff| {
            tariff.segments.iter().map(|segment| segment.price).find(|&price| price > 0.0)
        });
        Self {
            network,
            tree: ShortestPaths::new(&network.graph),
            pricer: HeuristicPricer::new(&network.graph),
            periods: binding.iter().map(period).collect(),
            capacities: vec![0.0; network.graph.edge_count()],
            margins: vec![0.0; network.graph.edge_count()],
            active: Vec::new(),
            typical_circuits: root_mean_square_demand(network),
            min_mean_dual: PARAMETERS.min_dual_sum * typical(cheapest) / count,
            step_size: 1.0,
            sliver_per_gap: PARAMETERS.sliver_per_gap,
            best_bounds: Bounds { cost: f64::INFINITY, bound: network.lock_cost },
        }
    }

    pub fn path_count(&self) -> usize {
        self.periods
            .iter()
            .flat_map(|period| period.path_sets.iter().flatten())
            .map(PathSet::path_count)
            .sum()
    }

    /// By binding period.
    pub fn routings(&self) -> Vec<Routing> {
        self.periods.iter().map(Period::routing).collect()
    }

    /// Considers the paths of a routing for each of the plan's periods.
    pub fn add_paths(&mut self, routings: &[Routing]) {
        self.periods.iter_mut().for_each(|period| period.consider(&routings[period.index], &self.margins));
    }

    /// Alternates heuristic pricing with a few steps, then restarts from the average of those steps.
    ///
    /// Early on it is paths that are lacking, and later it is precision, so rounds grow longer.
    pub async fn round(&mut self, round: u64, run: &Run) -> Result<Bounds, Stopped> {
        let pricings = PARAMETERS.pricings.in_round(round);
        let steps_per_pricing = PARAMETERS.steps_per_pricing.in_round(round);

        let mean_duals = self.mean_duals();
        let gap = self.scaled_gap(&mean_duals);
        self.margins = mean_duals.iter().map(|mean| PARAMETERS.margin_per_gap * gap * mean).collect();
        let smoothing =
            (PARAMETERS.smoothing_per_gap * gap).clamp(PARAMETERS.min_smoothing, PARAMETERS.max_smoothing);
        let orders = self.nodes_by_distance(&mean_duals, run).await?;
        for _ in 0..pricings {
            let mean_duals = self.mean_duals();
            self.find_paths(&orders, &mean_duals, smoothing, run).await?;
            self.size_steps(&mean_duals, run).await?;
            for _ in 0..steps_per_pricing {
                self.step(run).await?;
            }
        }
        self.restart(pricings * steps_per_pricing, run).await?;

        let (cost, bound) = (self.cost(), self.bound(run).await?);
        if cost >= self.best_bounds.cost {
            self.sliver_per_gap *= PARAMETERS.sliver_decay;
        }
        self.best_bounds =
            Bounds { cost: cost.min(self.best_bounds.cost), bound: bound.max(self.best_bounds.bound) };
        Ok(Bounds { cost, bound })
    }

    /// The sum of an edge's duals.
    fn dual_sum(&self, edge: usize) -> f64 {
        self.periods.iter().map(|period| period.duals[edge]).sum()
    }

    fn highest_load(&self, edge: usize) -> f64 {
        self.periods.iter().map(|period| period.loads[edge]).fold(0.0, f64::max)
    }

    /// By edge, and never zero.
    fn mean_duals(&self) -> Vec<f64> {
        let mean = |edge| (self.dual_sum(edge) / self.periods.len() as f64).max(self.min_mean_dual);
        (0..self.capacities.len()).map(mean).collect()
    }

    /// `|cost − bound| / Σ_et load_et mean_dual_e`, up to `max_gap`.
    fn scaled_gap(&self, mean_duals: &[f64]) -> f64 {
        let loads = self.periods.iter().flat_map(|period| period.loads.iter().zip(mean_duals));
        let weighted_load: f64 = loads.map(|(load, dual)| load * dual).sum();
        ((self.best_bounds.cost - self.best_bounds.bound).abs() / weighted_load).min(PARAMETERS.max_gap)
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
        mean_duals: &[f64],
        smoothing: f64,
        run: &Run,
    ) -> Result<(), Stopped> {
        let mut edges = Vec::new();
        for periods in self.periods.chunks_mut(LANES) {
            for (lane, period) in periods.iter().enumerate() {
                let lengths = period.duals.iter().zip(mean_duals).map(|(dual, mean)| dual + smoothing * mean);
                self.pricer.set_lengths(lane, lengths);
            }
            for (commodity, order) in self.network.commodities.iter().zip(orders) {
                run.checkpoint().await?;
                self.pricer.explore(order);
                for source in &commodity.sources {
                    for (lane, period) in periods.iter_mut().enumerate() {
                        if let Some(path_set) = &mut period.path_sets[source.demand]
                            && self.pricer.descend(lane, source.node, commodity.sink, &mut edges)
                        {
                            path_set.consider(&edges, &period.duals, &self.margins);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    async fn size_steps(&mut self, mean_duals: &[f64], run: &Run) -> Result<(), Stopped> {
        let mut touched = vec![false; mean_duals.len()];
        for period in &mut self.periods {
            run.checkpoint().await?;
            period.size_steps(mean_duals, self.typical_circuits, &mut touched);
        }
        let raised =
            |edge| self.dual_sum(edge) > (1.0 + ROUNDING) * self.network.tariffs[edge].lowest_price();
        self.active = (0..touched.len()).filter(|&edge| touched[edge] || raised(edge)).collect();
        Ok(())
    }

    async fn step(&mut self, run: &Run) -> Result<(), Stopped> {
        let weight = PARAMETERS.primal_weight * self.periods.len() as f64;
        let (mut projection, mut movement) = (SimplexProjection::default(), Movement::default());
        for period in &mut self.periods {
            run.checkpoint().await?;
            movement.distance += period.step_flows(self.step_size / weight, &mut projection);
        }
        let step_size = self.step_size * weight;
        for &edge in &self.active {
            run.spend(work::visits(self.periods.len())).await?;
            let (tariff, capacity) = (&self.network.tariffs[edge], &mut self.capacities[edge]);
            step_duals(&mut self.periods, edge, tariff, capacity, step_size, &mut projection, &mut movement);
        }
        self.periods.iter_mut().for_each(Period::record_duals);

        // The largest step size for which this step was sure to make progress: `η ‖Δz‖² / (2 |Δπ · Δload|)`.
        let stable = self.step_size * movement.distance / (2.0 * movement.interaction.abs());
        self.step_size = (PARAMETERS.step_growth * self.step_size)
            .min(PARAMETERS.step_safety * stable)
            .min(PARAMETERS.max_step_size);
        Ok(())
    }

    async fn restart(&mut self, steps: u64, run: &Run) -> Result<(), Stopped> {
        for period in &mut self.periods {
            run.checkpoint().await?;
            period.restart(steps);
        }
        let mut detour_costs = self.detour_costs();
        self.relieve(&detour_costs, run).await?;
        self.bar_slivers(&mut detour_costs.ceilings);
        self.relieve(&detour_costs, run).await?;
        let limit = |(edge, ceiling): (usize, &f64)| (1.0 + ROUNDING) * self.highest_load(edge).min(*ceiling);
        let limits: Vec<_> = detour_costs.ceilings.iter().enumerate().map(limit).collect();
        for period in &mut self.periods {
            run.checkpoint().await?;
            period.consolidate(&limits);
        }
        Ok(())
    }

    async fn relieve(&mut self, detour_costs: &DetourCosts, run: &Run) -> Result<(), Stopped> {
        for period in &mut self.periods {
            for commodity in &self.network.commodities {
                run.checkpoint().await?;
                period.relieve(commodity, detour_costs, &mut self.tree);
            }
        }
        Ok(())
    }

    /// Averages leave slivers of segments that the optimum does not hold. Their limit shrinks with the gap, and when the cost stalls, so that a
    /// small holding that the optimum does have is kept in the end.
    fn bar_slivers(&self, ceilings: &mut [f64]) {
        let money = self.sliver_per_gap * (self.best_bounds.cost - self.best_bounds.bound).abs()
            / ceilings.len() as f64;
        for (edge, (ceiling, tariff)) in ceilings.iter_mut().zip(&self.network.tariffs).enumerate() {
            let load = self.highest_load(edge);
            let sliver = |price: f64| (money / price).min(PARAMETERS.max_sliver * self.typical_circuits);
            if let Some(segment) = tariff
                .segments
                .iter()
                .find(|segment| segment.price > 0.0 && load <= segment.start + sliver(segment.price))
            {
                *ceiling = ceiling.min(segment.start * (1.0 - 2.0 * ROUNDING));
            }
        }
    }

    fn detour_costs(&self) -> DetourCosts {
        let prices = self.mean_duals();
        let ceiling = |(tariff, mean_dual): (&Tariff, &f64)| {
            let too_expensive = PARAMETERS.overpriced * mean_dual * self.periods.len() as f64;
            let segment = tariff.segments.iter().find(|segment| segment.price > too_expensive);
            segment.map_or(f64::INFINITY, |segment| segment.start * (1.0 - 2.0 * ROUNDING))
        };
        DetourCosts {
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

    /// The Lagrangian bound `lock_cost + Σ_kt d_kt dist_πt(k) − Σ_e cost*_e(Σ_t π_et)`, where `cost*` is the
    /// conjugate of an edge's cost. The distances are exact, over the whole network.
    async fn bound(&mut self, run: &Run) -> Result<f64, Stopped> {
        let mut bound = self.network.lock_cost;
        for (edge, tariff) in self.network.tariffs.iter().enumerate() {
            let dual_sum = self.dual_sum(edge);
            // Only rounding can carry the sum this far, but the bound rests on it.
            if dual_sum > tariff.highest_price() {
                self.periods
                    .iter_mut()
                    .for_each(|period| period.duals[edge] *= tariff.highest_price() / dual_sum);
            }
            bound -= tariff.profit(dual_sum);
        }
        for period in &mut self.periods {
            for commodity in &self.network.commodities {
                run.checkpoint().await?;
                bound += period.price_exactly(commodity, &self.margins, &mut self.tree);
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
