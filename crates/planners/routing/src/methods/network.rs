//! The plan as the methods see it: sizes in a natural unit, and delays in units of D₀.

use trunkline_core::contract::{Lock, Search};
use trunkline_core::graph::{Graph, ShortestPaths};
use trunkline_run::{Stopped, work};

use crate::{Path, Routing};

/// A common unit that the widest trunk holds more often than this is too fine to be of use.
const MAX_UNITS_PER_TRUNK: f64 = 20_000.0;
/// The relative error of sums and quotients of bandwidths.
pub const ROUNDING: f64 = 1e-10;

pub struct Network<'a> {
    pub plan: &'a Routing,
    pub search: &'a Search<Routing>,
    pub graph: Graph,
    /// By trunk, in the unit of `sizes`.
    pub capacities: Vec<f64>,
    /// By trunk, how many circuits it may carry: none if it is locked out.
    pub slots: Vec<u32>,
    pub delays: Vec<f64>,
    /// By circuit, its bandwidth.
    pub sizes: Vec<f64>,
    /// Whether all sizes are whole numbers, so that the peak utilisation takes only certain levels.
    pub whole_sizes: bool,
    /// By circuit, what a unit of its delay adds to D/D₀.
    pub weights: Vec<f64>,
    pub least_delays: Vec<f64>,
}

impl<'a> Network<'a> {
    pub async fn new(plan: &'a Routing, search: &'a Search<Routing>) -> Result<Self, Stopped> {
        let bandwidths = || plan.circuits.iter().map(|circuit| circuit.bandwidth);
        let widest = plan.trunks.iter().map(|trunk| trunk.bandwidth).fold(0.0, f64::max);
        let common = common_unit(&bandwidths().collect::<Vec<_>>(), widest / MAX_UNITS_PER_TRUNK);
        let unit = common.or(bandwidths().reduce(f64::max)).filter(|&unit| unit > 0.0).unwrap_or(1.0);
        let size =
            |bandwidth: f64| if common.is_some() { (bandwidth / unit).round() } else { bandwidth / unit };
        let slots = plan.trunks.iter().map(|trunk| match trunk.lock {
            Lock::Out => 0,
            _ => trunk.max_circuits.unwrap_or(u32::MAX).min(plan.circuits.len() as u32),
        });
        let mut network = Self {
            plan,
            search,
            graph: Graph::new(plan.nodes.len(), plan.trunks.iter().map(|trunk| trunk.ends)),
            capacities: plan.trunks.iter().map(|trunk| trunk.bandwidth / unit).collect(),
            slots: slots.collect(),
            delays: plan.trunks.iter().map(|trunk| trunk.delay).collect(),
            sizes: bandwidths().map(size).collect(),
            whole_sizes: common.is_some(),
            weights: Vec::new(),
            least_delays: Vec::new(),
        };
        network.least_delays = network.find_least_delays().await?;
        let least: f64 = plan
            .circuits
            .iter()
            .zip(&network.least_delays)
            .map(|(circuit, delay)| circuit.weight * delay)
            .sum();
        let reference = if least > 0.0 { least } else { 1.0 };
        network.weights = plan.circuits.iter().map(|circuit| circuit.weight / reference).collect();
        Ok(network)
    }

    async fn find_least_delays(&self) -> Result<Vec<f64>, Stopped> {
        let mut starting_at = vec![Vec::new(); self.graph.node_count()];
        (0..self.sizes.len()).for_each(|circuit| starting_at[self.ends(circuit)[0]].push(circuit));
        let (mut tree, mut delays) = (ShortestPaths::new(&self.graph), vec![0.0; self.sizes.len()]);
        for (source, circuits) in starting_at.iter().enumerate().filter(|(_, circuits)| !circuits.is_empty())
        {
            self.grow(&mut tree, source, |trunk| self.delays[trunk]).await?;
            circuits.iter().for_each(|&circuit| delays[circuit] = tree.distance(self.ends(circuit)[1]));
        }
        Ok(delays)
    }

    pub fn trunks(&self) -> std::ops::Range<usize> {
        0..self.capacities.len()
    }

    pub fn ends(&self, circuit: usize) -> [usize; 2] {
        self.plan.circuits[circuit].ends
    }

    pub fn mean_size(&self) -> f64 {
        self.sizes.iter().sum::<f64>() / self.sizes.len().max(1) as f64
    }

    pub fn is_required(&self, trunk: usize) -> bool {
        self.plan.trunks[trunk].lock == Lock::In
    }

    pub fn delay(&self, path: &[usize]) -> f64 {
        path.iter().map(|&trunk| self.delays[trunk]).sum()
    }

    /// The objective, from D/D₀ and U.
    pub fn score(&self, relative_delay: f64, peak: f64) -> f64 {
        self.plan.delay_weight * relative_delay + (1.0 - self.plan.delay_weight) * peak
    }

    /// The most load that keeps a trunk's utilisation within `peak`.
    pub fn limit(&self, trunk: usize, peak: f64) -> f64 {
        let limit = peak * self.capacities[trunk] * (1.0 + ROUNDING);
        if self.whole_sizes { limit.floor() } else { limit }
    }

    /// Counts visits to nodes, trunks or circuits towards the next checkpoint.
    pub async fn spend(&self, visits: usize) -> Result<(), Stopped> {
        self.search.run.spend(work::visits(visits)).await
    }

    pub async fn grow(
        &self,
        tree: &mut ShortestPaths<'_>,
        source: usize,
        length: impl Fn(usize) -> f64,
    ) -> Result<(), Stopped> {
        tree.grow(source, |hop| length(hop.edge));
        self.spend(self.graph.node_count() + self.graph.edge_count()).await
    }

    /// An infinite length bars a trunk.
    pub async fn shortest_path(
        &self,
        tree: &mut ShortestPaths<'_>,
        circuit: usize,
        length: impl Fn(usize) -> f64,
    ) -> Result<Option<Path>, Stopped> {
        let [from, to] = self.ends(circuit);
        tree.grow_until(to, |hop| length(hop.edge), |node, _| node == from);
        self.spend(self.graph.node_count() + self.graph.edge_count()).await?;
        Ok(tree.distance(from).is_finite().then(|| path_from(tree, from)))
    }
}

/// The trunks from `node` to the root of the tree.
pub fn path_from(tree: &ShortestPaths, node: usize) -> Path {
    tree.path_from(node).map(|hop| hop.edge).collect()
}

/// The largest number of which all `values` are multiples, if it is above `finest`: Euclid's algorithm.
fn common_unit(values: &[f64], finest: f64) -> Option<f64> {
    let largest = values.iter().copied().fold(0.0, f64::max);
    let mut unit = largest;
    for &value in values {
        let mut rest = value;
        while rest > finest / 2.0 {
            (unit, rest) = (rest, libm::remainder(unit, rest).abs());
        }
    }
    // Remainders gather rounding errors, which one division does not.
    let unit = largest / (largest / unit).round();
    let divides = |&value: &f64| libm::remainder(value, unit).abs() <= ROUNDING * value;
    (unit > finest && values.iter().all(divides)).then_some(unit)
}
