//! One period's flows and tolls.

use super::bundle::{Bundle, narrow};
use super::level::Ramps;
use crate::graph::{Hop, ShortestPaths};
use crate::planners::capacity::network::{Commodity, Network, Routing};

/// A toll moves in proportion to its scale: this much of itself, and the rest of its edge's mean toll.
const OWN_SHARE_OF_SCALE: f64 = 0.8;

/// Sums of the same loads in another order may differ by this share.
pub const ROUNDING: f64 = 1e-13;

/// Where diverted flow may go, by edge.
pub struct Room {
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
    pub bundles: Vec<Option<Bundle>>,
    pub loads: Vec<f64>,
    /// As they were when the tolls last moved.
    pub earlier_loads: Vec<f64>,
    pub tolls: Vec<f64>,
    /// The rise of a toll for each circuit of overload.
    pub toll_steps: Vec<f64>,
    /// Since the last restart.
    toll_sums: Vec<f64>,
}

impl Period {
    /// Each demand starts as in `start` if it has paths there, and otherwise as in `fallback`.
    pub fn new(
        network: &Network,
        index: usize,
        start: &Routing,
        fallback: &Routing,
        tolls: Vec<f64>,
    ) -> Self {
        let bundle = |demand: usize| {
            let circuits = network.plan.demands[demand].circuits[index];
            let paths = if start[demand].is_empty() { &fallback[demand] } else { &start[demand] };
            (circuits > 0.0).then(|| Bundle::new(circuits, paths))
        };
        let zeros = || vec![0.0; network.graph.edge_count()];
        let mut period = Self {
            index,
            bundles: (0..fallback.len()).map(bundle).collect(),
            loads: zeros(),
            earlier_loads: zeros(),
            tolls,
            toll_steps: zeros(),
            toll_sums: zeros(),
        };
        period.measure_loads();
        period
    }

    fn measure_loads(&mut self) {
        self.loads.fill(0.0);
        self.bundles.iter().flatten().for_each(|bundle| bundle.add_loads(&mut self.loads));
        self.earlier_loads.copy_from_slice(&self.loads);
    }

    /// Retires idle paths, and sizes the steps of flows and tolls for the paths that remain.
    /// Sets `touched` for each edge whose load is not sure to stay at zero.
    ///
    /// This is Pock and Chambolle's diagonal rule: a toll under many paths takes short steps,
    /// and so does a path over high tolls.
    pub fn size_steps(&mut self, mean_tolls: &[f64], typical_circuits: f64, touched: &mut [bool]) {
        let scale = |(toll, mean)| OWN_SHARE_OF_SCALE * toll + (1.0 - OWN_SHARE_OF_SCALE) * mean;
        let scales: Vec<f64> = self.tolls.iter().zip(mean_tolls).map(scale).collect();
        let mut crowding = vec![0.0; scales.len()];
        for bundle in self.bundles.iter_mut().flatten() {
            bundle.review();
            bundle.size_steps((bundle.circuits * typical_circuits).sqrt(), &scales, &mut crowding);
        }
        for (edge, crowding) in crowding.into_iter().enumerate() {
            touched[edge] |= crowding > 0.0 || self.loads[edge] > 0.0;
            self.toll_steps[edge] = scales[edge] / (crowding + typical_circuits);
        }
    }

    /// Returns the move's length, squared and over its step.
    pub fn step_flows(&mut self, stride: f64, ramps: &mut Ramps) -> f64 {
        let bundles = self.bundles.iter_mut().flatten();
        bundles.map(|bundle| bundle.step(&self.tolls, stride, &mut self.loads, ramps)).sum()
    }

    pub fn record_tolls(&mut self) {
        self.toll_sums.iter_mut().zip(&self.tolls).for_each(|(sum, toll)| *sum += toll);
    }

    /// Moves to the mean flows and tolls of the `steps` since the last restart.
    pub fn restart(&mut self, steps: u64) {
        self.bundles.iter_mut().flatten().for_each(Bundle::restart);
        self.measure_loads();
        for (toll, sum) in self.tolls.iter_mut().zip(&mut self.toll_sums) {
            *toll = std::mem::take(sum) / steps as f64;
        }
    }

    /// Diverts a commodity's flow from the edges that are above their ceilings.
    pub fn relieve(&mut self, commodity: &Commodity, room: &Room, tree: &mut ShortestPaths) {
        /// Among free edges, it still pays to take few.
        const FREE_SHARE: f64 = 0.01;
        for source in &commodity.sources {
            let Some(bundle) = &mut self.bundles[source.demand] else { continue };
            bundle.divert(&mut self.loads, &room.ceilings, |amount, loads| {
                let length = |Hop { edge, .. }| match loads[edge] + amount {
                    load if load > room.ceilings[edge] * (1.0 + ROUNDING) => f64::INFINITY,
                    load if load > room.held[edge] => room.prices[edge],
                    _ => FREE_SHARE * room.prices[edge],
                };
                tree.grow_until(commodity.sink, length, |node, _| node == source.node);
                let found = tree.distance(source.node).is_finite();
                found.then(|| narrow(tree.path_from(source.node).map(|hop| hop.edge)))
            });
        }
    }

    /// Uses fewer paths, with no load above its limit.
    pub fn consolidate(&mut self, limits: &[f64]) {
        self.bundles.iter_mut().flatten().for_each(|bundle| bundle.consolidate(&mut self.loads, limits));
        self.measure_loads();
    }

    /// The least that a commodity could pay in tolls. The paths that achieve it are considered for play.
    pub fn least_payment(&mut self, commodity: &Commodity, margins: &[f64], tree: &mut ShortestPaths) -> f64 {
        tree.grow(commodity.sink, |hop| self.tolls[hop.edge]);
        let mut payment = 0.0;
        for source in &commodity.sources {
            let Some(bundle) = &mut self.bundles[source.demand] else { continue };
            payment += bundle.circuits * tree.distance(source.node);
            bundle.consider(&narrow(tree.path_from(source.node).map(|hop| hop.edge)), &self.tolls, margins);
        }
        payment
    }

    pub fn consider(&mut self, routing: &Routing, margins: &[f64]) {
        for (bundle, paths) in self.bundles.iter_mut().zip(routing) {
            let Some(bundle) = bundle else { continue };
            for path in paths {
                bundle.consider(&narrow(path.edges.iter().copied()), &self.tolls, margins);
            }
        }
    }

    pub fn routing(&self) -> Routing {
        self.bundles.iter().map(|bundle| bundle.as_ref().map(Bundle::flows).unwrap_or_default()).collect()
    }
}
