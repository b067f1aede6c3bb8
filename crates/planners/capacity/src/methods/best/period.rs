//! One period's flows and duals.

use trunkline_core::graph::{Hop, ShortestPaths};

use super::parameters::PARAMETERS;
use super::path_set::{PathSet, narrow};
use crate::methods::simplex_projection::SimplexProjection;
use crate::network::{Commodity, Network, Routing};

/// Sums of the same loads in another order may differ by this share.
pub const ROUNDING: f64 = 1e-13;

/// What a detour pays and may use, by edge.
pub struct DetourCosts {
    /// Loads up to here cost nothing more.
    pub held: Vec<f64>,
    /// In any scale.
    pub prices: Vec<f64>,
    pub ceilings: Vec<f64>,
}

/// The lists of numbers are by edge.
pub struct Period {
    /// Among the plan's periods.
    pub index: usize,
    /// By demand. One that needs nothing in this period has none.
    pub path_sets: Vec<Option<PathSet>>,
    pub loads: Vec<f64>,
    /// As they were when the duals last moved.
    pub earlier_loads: Vec<f64>,
    pub duals: Vec<f64>,
    /// The dual step sizes `σ_e`, before the common factor.
    pub dual_steps: Vec<f64>,
    /// Since the last restart.
    dual_sums: Vec<f64>,
}

impl Period {
    /// Each demand starts as in `start` if it has paths there, and otherwise as in `fallback`.
    pub fn new(
        network: &Network,
        index: usize,
        start: &Routing,
        fallback: &Routing,
        duals: Vec<f64>,
    ) -> Self {
        let path_set = |demand: usize| {
            let circuits = network.plan.demands[demand].circuits[index];
            let paths = if start[demand].is_empty() { &fallback[demand] } else { &start[demand] };
            (circuits > 0.0).then(|| PathSet::new(circuits, paths))
        };
        let zeros = || vec![0.0; network.graph.edge_count()];
        let mut period = Self {
            index,
            path_sets: (0..fallback.len()).map(path_set).collect(),
            loads: zeros(),
            earlier_loads: zeros(),
            duals,
            dual_steps: zeros(),
            dual_sums: zeros(),
        };
        period.measure_loads();
        period
    }

    fn measure_loads(&mut self) {
        self.loads.fill(0.0);
        self.path_sets.iter().flatten().for_each(|path_set| path_set.add_loads(&mut self.loads));
        self.earlier_loads.copy_from_slice(&self.loads);
    }

    /// Drops idle paths, and sets the step sizes for those that remain. Sets `touched` for each edge whose
    /// load is not sure to stay at zero.
    ///
    /// This is diagonal preconditioning (Pock and Chambolle 2011), weighted by
    /// `size_p = √(demand × typical)`: `τ_p = size_p / Σ_{e ∈ p} scale_e` and
    /// `σ_e = scale_e / (typical + Σ_{p ∋ e} size_p)`. The path of a demand that has only one does not count.
    pub fn size_steps(&mut self, mean_duals: &[f64], typical_circuits: f64, touched: &mut [bool]) {
        let scale = |(dual, mean)| PARAMETERS.own_share * dual + (1.0 - PARAMETERS.own_share) * mean;
        let scales: Vec<f64> = self.duals.iter().zip(mean_duals).map(scale).collect();
        let mut row_sums = vec![0.0; scales.len()];
        for path_set in self.path_sets.iter_mut().flatten() {
            path_set.review();
            path_set.size_steps((path_set.circuits * typical_circuits).sqrt(), &scales, &mut row_sums);
        }
        for (edge, row_sums) in row_sums.into_iter().enumerate() {
            touched[edge] |= row_sums > 0.0 || self.loads[edge] > 0.0;
            self.dual_steps[edge] = scales[edge] / (row_sums + typical_circuits);
        }
    }

    /// The primal step of every demand. Returns `Σ_p Δx_p² / τ`.
    pub fn step_flows(&mut self, step_size: f64, projection: &mut SimplexProjection) -> f64 {
        let path_sets = self.path_sets.iter_mut().flatten();
        path_sets.map(|path_set| path_set.step(&self.duals, step_size, &mut self.loads, projection)).sum()
    }

    pub fn record_duals(&mut self) {
        self.dual_sums.iter_mut().zip(&self.duals).for_each(|(sum, dual)| *sum += dual);
    }

    /// Moves to the mean flows and duals of the `steps` since the last restart.
    pub fn restart(&mut self, steps: u64) {
        self.path_sets.iter_mut().flatten().for_each(PathSet::restart);
        self.measure_loads();
        for (dual, sum) in self.duals.iter_mut().zip(&mut self.dual_sums) {
            *dual = std::mem::take(sum) / steps as f64;
        }
    }

    /// Diverts a commodity's flow from the edges that are above their ceilings.
    pub fn relieve(&mut self, commodity: &Commodity, detour_costs: &DetourCosts, tree: &mut ShortestPaths) {
        for source in &commodity.sources {
            let Some(path_set) = &mut self.path_sets[source.demand] else { continue };
            path_set.divert(&mut self.loads, &detour_costs.ceilings, |amount, loads| {
                let length = |Hop { edge, .. }| match loads[edge] + amount {
                    load if load > detour_costs.ceilings[edge] * (1.0 + ROUNDING) => f64::INFINITY,
                    load if load > detour_costs.held[edge] => detour_costs.prices[edge],
                    _ => PARAMETERS.free_share * detour_costs.prices[edge],
                };
                tree.grow_until(commodity.sink, length, |node, _| node == source.node);
                let found = tree.distance(source.node).is_finite();
                found.then(|| narrow(tree.path_from(source.node).map(|hop| hop.edge)))
            });
        }
    }

    /// Uses fewer paths, with no load above its limit.
    pub fn consolidate(&mut self, limits: &[f64]) {
        self.path_sets
            .iter_mut()
            .flatten()
            .for_each(|path_set| path_set.consolidate(&mut self.loads, limits));
        self.measure_loads();
    }

    /// Exact pricing: returns `Σ_k d_k dist_π(k)` over a commodity's demands, and considers those shortest
    /// paths.
    pub fn price_exactly(&mut self, commodity: &Commodity, margins: &[f64], tree: &mut ShortestPaths) -> f64 {
        tree.grow(commodity.sink, |hop| self.duals[hop.edge]);
        let mut total = 0.0;
        for source in &commodity.sources {
            let Some(path_set) = &mut self.path_sets[source.demand] else { continue };
            total += path_set.circuits * tree.distance(source.node);
            path_set.consider(&narrow(tree.path_from(source.node).map(|hop| hop.edge)), &self.duals, margins);
        }
        total
    }

    pub fn consider(&mut self, routing: &Routing, margins: &[f64]) {
        for (path_set, paths) in self.path_sets.iter_mut().zip(routing) {
            let Some(path_set) = path_set else { continue };
            for path in paths {
                path_set.consider(&narrow(path.edges.iter().copied()), &self.duals, margins);
            }
        }
    }

    pub fn routing(&self) -> Routing {
        self.path_sets
            .iter()
            .map(|path_set| path_set.as_ref().map(PathSet::flows).unwrap_or_default())
            .collect()
    }
}
